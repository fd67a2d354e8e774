"""Picking the names and the units out of the lines above the data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from estimation.errors import InputError
from estimation.records.formats.headings import column_from, names_date, names_time
from estimation.records.formats.text.cells import kind_of
from estimation.records.formats.text.rows import SPACES, Body, split
from estimation.units import is_unit


@dataclass(frozen=True)
class Header:
    """One name and one unit, which may be empty, for each column of the data."""

    names: Sequence[str]
    units: Sequence[str]


def cells_of(line: str, body: Body) -> list[str]:
    """A header line's cells, without a comment mark before them or empty cells after them."""
    cells = split(re.sub(r"^ *(#+|%|//) *(?=[^\s,;])", "", line), body.delimiter)
    while cells and not cells[-1]:
        cells.pop()
    stamp_is_split = body.delimiter == SPACES and list(body.kinds[:2]) == ["moment"] * 2
    if stamp_is_split and len(cells) == len(body.kinds) - 1:
        cells.insert(0, "" if is_units_row(cells) else "date")
    return cells


def is_units_row(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-")]
    if any(
        names_time(column_from(cell)) and not is_unit(cell) and cell != "TS" for cell in filled[:1]
    ):
        return False
    units = sum(is_unit(cell) or cell[0] + cell[-1] in ("[]", "()") for cell in filled)
    return units > 0 and units >= len(filled) / 4


def find_header(lines: Sequence[str], body: Body) -> Header:
    width = len(body.kinds)
    rows = [cells for line in lines[: body.first] if (cells := cells_of(line, body))][-100:]
    needed = [index for index, kind in enumerate(body.kinds) if kind in ("number", "moment")]
    candidates = [i for i, row in enumerate(rows) if _could_name(row, needed) and len(row) <= width]
    if not candidates:
        _refuse_misfit(rows, body)
        return Header([f"column {number + 1}" for number in range(width)], [""] * width)
    # Of several lines that could be the names, a heading for the time marks the right one.
    at = max(
        candidates,
        key=lambda i: (_has_time(rows[i]), not is_units_row(rows[i]), _lies_on_units(rows, i), i),
    )
    around = [*rows[at + 1 :], *rows[max(at - 1, 0) : at]]
    units = next((row for row in around if is_units_row(row) and len(row) > 1), [])
    if body.delimiter == SPACES and units and len(units) != len(rows[at]):
        raise InputError(
            f"its units row has {len(units)} units for {len(rows[at])} columns, so it is unclear "
            "which is whose."
        )
    return Header(_padded(rows[at], width), _padded(units, width))


def _could_name(row: Sequence[str], needed: Sequence[int]) -> bool:
    if not needed or len(row) <= needed[-1]:
        return False
    cells = [row[index] for index in needed]
    words = sum(kind_of(cell) == "word" for cell in cells)
    return sum(map(bool, cells)) >= len(cells) / 2 and (words >= len(cells) / 2 or _has_time(row))


def _has_time(row: Sequence[str]) -> bool:
    columns = [column_from(cell) for cell in row if cell != "TS" and not is_unit(cell)]
    return any(names_time(column) or names_date(column) for column in columns)


def _lies_on_units(rows: Sequence[Sequence[str]], at: int) -> bool:
    return any(is_units_row(row) for row in rows[at + 1 : at + 2])


def _refuse_misfit(rows: Sequence[Sequence[str]], body: Body) -> None:
    for row in rows[-3:]:
        if len(row) > 1 and _has_time(row):
            hint = ""
            if body.delimiter == "," and len(row) < len(body.kinds):
                hint = (
                    " If commas are also the decimal mark, save it with semicolons between columns."
                )
            raise InputError(
                f"its header names {len(row)} columns, but its rows have {len(body.kinds)}.{hint}"
            )


def _padded(row: Sequence[str], width: int) -> list[str]:
    return [*row, *[""] * width][:width]
