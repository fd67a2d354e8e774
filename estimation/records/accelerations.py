"""The channels of a file that comes without a turbine, as modal analysis takes it."""

from collections.abc import Sequence

from estimation.records.clock.columns import time_columns
from estimation.records.formats.headings import with_trailing_unit
from estimation.records.formats.table import Table
from estimation.records.mapping import Match, Target, is_signal, mapping_of
from estimation.records.options import ReadOptions
from estimation.units import find_unit


def add_accelerations(
    tables: Sequence[Table], matches: Sequence[Match], options: ReadOptions
) -> None:
    """The columns in a unit of acceleration or, where none is, every column of measurements."""
    known: list[tuple[Match, Target]] = []
    unknown: list[tuple[Match, Target]] = []
    names = [column.name for table in tables for column in table.columns]
    for table, match in zip(tables, matches, strict=True):
        taken = {*time_columns(table, options), *(target.column for target in match.targets)}
        for index, column in enumerate(table.columns):
            mapped = mapping_of(column, options)
            if index in taken or not is_signal(column) or (mapped and not mapped.signal):
                continue
            unit = find_unit(
                with_trailing_unit(column, "acceleration", "strain").unit or ""
            ) or find_unit((mapped and mapped.unit) or "")
            name = column.name if names.count(column.name) == 1 else column.label
            name = (mapped and mapped.signal) or name
            factor = (unit.to_si if unit else 1) * (mapped.sign * mapped.gain if mapped else 1)
            target = Target(index, _unused(name, known + unknown, match), False, factor)
            (known if unit and unit.kind == "acceleration" else unknown).append((match, target))
    for match, target in known or unknown:
        match.targets.append(target)


def _unused(name: str, chosen: Sequence[tuple[Match, Target]], match: Match) -> str:
    taken = {target.signal for owner, target in chosen if owner is match}
    return name if name not in taken else f"{name} ({len(taken) + 1})"
