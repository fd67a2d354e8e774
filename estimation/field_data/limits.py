"""How large an input may be. A day at 50 Hz with 30 channels is well inside all of these."""

from estimation.base.errors import InputError

FILE_BYTES = 8 * 10**9
UNPACKED_BYTES = 32 * 10**9
COMPRESSION_RATIO = 200
ARCHIVE_MEMBERS = 20_000
ARCHIVE_NESTING = 3
COLUMNS = 2000
LINE_BYTES = 10**6
FILE_VALUES = 2 * 10**9
# A spreadsheet, and a record that is analysed whole, must fit in memory.
SHEET_CELLS = 40 * 10**6
RECORD_VALUES = 200 * 10**6

CHUNK_VALUES = 1_000_000
"""Not a limit on input: how much of a file is in memory at a time."""


def check_count(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it has more than the limit of {limit:,} {what}.")


def check_size(size: float, limit: int, verb: str = "it is") -> None:
    if size > limit:
        raise InputError(f"{verb} more than the limit of {limit / 1e9:g} GB.")


def chunk_rows(column_count: int) -> int:
    return max(CHUNK_VALUES // max(column_count, 1), 1)
