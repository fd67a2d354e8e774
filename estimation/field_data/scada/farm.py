"""One turbine's part of a farm's export, which names turbines in rows, headings, tags or titles."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from estimation.base.documents.explain import shorten
from estimation.base.errors import InputError
from estimation.base.findings import listed, warning
from estimation.base.units import is_unit
from estimation.design.spec import Turbine
from estimation.field_data.clock.columns import time_columns
from estimation.field_data.formats.headings import column_from, plain
from estimation.field_data.formats.table import Cells, Column, Table, labels_of
from estimation.field_data.mapping import claims_in, signals_of
from estimation.field_data.options import ReadOptions
from estimation.field_data.record import SCADA_SIGNALS
from estimation.field_data.scada.tags import rows_of, with_tags_as_columns
from estimation.field_data.scada_words import (
    has_form_of,
    is_named_in,
    is_same_name,
    names_of,
    signal_named,
    sister_named_in,
    turbines_called,
)

_ID = r"(?:name|id|no|nr|number|code)"
_TURBINE = rf"(?:wind[ _]?)?(?:turbine|turb|wtg|wec|wea|wt|asset|anlage)[ _]?{_ID}?"
_MACHINE = rf"(unit|station|plant|device|machine|system|source){_ID}?"
_MAYBE_TURBINE = rf"{_MACHINE}|name|id|indexlevel\d"
_NUMBERED = re.compile(r"(?:.*[\W_])?([^\W\d_]+)[-_ ]?\d{1,3}")
_NO_TURBINE = re.compile(
    r"(?i)bl(a?de?)?|anemo\w*|sensor|ch(an(nel)?)?|buoy|mast|lidar|col(umn)?|avg|mean|level|hm"
)
_MOST_TURBINES = 2000


class OtherTurbine(InputError):
    """The file does not say which of its data, if any, is this turbine's."""


def own_tables(
    tables: Sequence[Table], file_name: str, turbine: Turbine | None, options: ReadOptions
) -> list[Table]:
    """Without other turbines' tables, rows and columns, and with a column for each tag."""
    kept, refusals = [], []
    exports = [FarmTable(table, turbine, options) for table in tables]
    ours = [each.headings for each in exports if each.is_called_ours(each.table.name)]
    for export in exports:
        # Beside this turbine's sheet, one like it is another turbine's, or the farm's mean.
        is_twin = export.headings in ours and not export.is_called_ours(export.table.name)
        if is_twin and not export.has_sensors:
            continue
        try:
            kept.append(export.own_part(file_name))
        except OtherTurbine as refusal:
            refusals.append(refusal)
    if refusals and not kept:
        names = [name for export in exports for name in export.turbines]
        raise exports[0].refusal(names) if names and len(exports) > 1 else refusals[0]
    return kept


class FarmTable:
    """A table that may hold several turbines. Ours is `scada_turbine`, else the turbine's name."""

    def __init__(self, table: Table, turbine: Turbine | None, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.name = options.scada_turbine or (turbine.name if turbine else None)
        self.names = names_of(turbine.name if turbine else None, options.scada_turbine)
        self.headings = [column.label for column in table.columns]
        self.signals = signals_of(turbine)
        self.clock = time_columns(table, options)
        self.has_sensors = self._claims_sensors(table)

    @property
    def turbines(self) -> list[str]:
        in_rows = self._in_rows[1] if self._in_rows else []
        return in_rows or self._in_headings(self._untagged(self.table)) or self._in_titles

    def own_part(self, file_name: str) -> Table:
        table = self.table
        if self._in_rows:
            index, names = self._in_rows
            chosen = self._chosen(names)
            table = _with_rows(table, index, chosen) if len(names) > 1 else table
        table = self._untagged(table)
        if names := self._in_headings(table):
            return self._with_own_columns(table, names)
        if not self._in_rows and not self.has_sensors and self.name and self._holds_scada(table):
            names = self._in_titles or self._sister(file_name)
            if not all(map(self.is_called_ours, names)):
                self._chosen(names)
        return table

    def is_called_ours(self, text: str) -> bool:
        return any(is_named_in(text, name) for name in self.names)

    def _sister(self, path: str) -> list[str]:
        """Of the sheet, the titles, the file and its folders, the nearest that names one counts."""
        titles = self.table.remarks
        for text in (self.table.name, titles, *reversed(path.split("/"))):
            if self.is_called_ours(text):
                break
            sisters = (sister_named_in(text, name, strict=text is titles) for name in self.names)
            if sister := next(filter(None, sisters), None):
                return [sister]
        return []

    def refusal(self, names: Collection[str]) -> OtherTurbine:
        held = listed(sorted(set(names)), 12)
        how = "(--scada-turbine, or under Columns and options)"
        if len(set(names)) == 1:
            return OtherTurbine(
                f"it holds turbine {held}, not {shorten(self.name or '')}. If they are the same, "
                f"give that name {how}."
            )
        which = f", and it is unclear which is {shorten(self.name)}" if self.name else ""
        return OtherTurbine(f"it holds several turbines ({held}){which}. Name the one {how}.")

    def _chosen(self, names: Sequence[str]) -> str:
        called = turbines_called(self.name, names) if self.name else names
        if len(called) == 1:
            return called[0]
        if self.has_sensors and len(names) == 1:
            # A logger may go by another name than its turbine, and its columns did match.
            if self.name and sister_named_in(names[0], self.name):
                text = f"The file says that it is from turbine {shorten(names[0])}."
                self.table.findings.append(warning(text))
            return names[0]
        raise self.refusal(names)

    @cached_property
    def _in_rows(self) -> tuple[int, list[str]] | None:
        """The column that names each row's turbine, and the names in it."""
        others = [(i, c) for i, c in enumerate(self.table.columns) if i not in self.clock]
        headed = [i for i, column in others if re.fullmatch(_TURBINE, plain(column.name))]
        texts = [i for i, c in others if c.kind == "text" and not c.holds_moments]
        numbered = [i for i, c in others if re.fullmatch(_MACHINE, plain(c.name))]
        unsure = [] if self.has_sensors else [i for i in (*texts, *numbered) if i not in headed]
        found = {i: names for i in (*headed, *unsure) if (names := self._names_in(i))}
        for index, names in found.items():
            called = turbines_called(self.name, names) if self.name else []
            if called and (index in headed or not self._is_tag(called[0])):
                return index, names
        for index, names in sorted(found.items(), key=lambda each: each[0] not in texts):
            heading = plain(self.table.columns[index].name)
            are_names = all(_is_numbered(n) or has_form_of(n, self.name or "") for n in names)
            are_serials = len(names) > 1 and re.fullmatch(r"(station|plant|unit)(id|no)", heading)
            maybe = (re.fullmatch(_MAYBE_TURBINE, heading) and are_names) or are_serials
            if index in headed or (maybe and not any(map(self._is_signal, names))):
                return index, names
        return None

    def _names_in(self, index: int) -> list[str]:
        names: set[str] = set()
        for (cells,) in self.table.read([index]):
            names.update(labels_of(cells)[0])
            is_reading = isinstance(cells, np.ndarray) and (cells % 1 > 0).any()
            if is_reading or len(names) > _MOST_TURBINES:
                return []
        return sorted(names - {""})

    @cached_property
    def _in_titles(self) -> list[str]:
        said = re.findall(
            rf"(?im)^[\W_]*{_TURBINE}[\" ]*[:=,;\t][\" \t,;]*([^\r\n,;\t\"]+)", self.table.remarks
        )
        names = [name.strip() for name in said if name.strip()]
        return names or ([self.table.name] if _is_numbered(self.table.name, sheet=True) else [])

    def _untagged(self, table: Table) -> Table:
        if self.has_sensors:
            return table
        untagged = with_tags_as_columns(table, self.clock)
        if untagged is not table and self._claims_sensors(untagged):
            raise InputError("it has a row for each value of a sensor. Give each sensor a column.")
        return untagged

    def _in_headings(self, table: Table) -> list[str]:
        names = set()
        for column in table.columns:
            if self._is_signal(_heading(column)):
                continue
            for name, rest in _splits(column):
                if not self._is_signal(rest):
                    continue
                is_ours = self.name and plain(name) and turbines_called(self.name, [name])
                # In `TP_SG_LAT014`, TP is the transition piece and no wave period.
                is_vague = plain(rest) in ("tp", "hs") and not is_ours
                if (is_ours or _is_numbered(name)) and not is_vague:
                    names.add(name)
                    break
        return sorted(names)

    def _with_own_columns(self, table: Table, names: Sequence[str]) -> Table:
        """Ours lose the turbine's name. A column that is mapped by its whole heading stays."""
        given = {plain(mapped.column) for mapped in self.options.columns}
        given |= {plain(signal.column) for signal in self.signals}
        headings = [{plain(c.label), plain(_heading(c))} for c in table.columns]
        whole = {index for index, spellings in enumerate(headings) if spellings & given}
        try:
            ours: str | None = self._chosen(names) if not self.has_sensors else None
        except OtherTurbine:
            if not whole - set(time_columns(table, self.options)):
                raise
            ours = None
        if self.has_sensors and self.name:
            ours = next(iter(turbines_called(self.name, names)), None)
        if ours is None:
            return table
        columns = {}
        for index, column in enumerate(table.columns):
            owner, rest = next((each for each in _splits(column) if each[0] in names), ("", ""))
            if owner == ours and index not in whole:
                columns[index] = replace(column, name=rest, unit=_unit(column))
            elif index in whole or not owner:
                columns[index] = column
        places = list(columns)
        return replace(
            table,
            columns=list(columns.values()),
            titles=table.remarks,
            read=lambda wanted: table.read([places[index] for index in wanted]),
        )

    def _is_tag(self, name: str) -> bool:
        rests = (rest for _, rest in _splits(column_from(name)))
        return any(map(self._is_signal, (name, *rests)))

    def _is_signal(self, name: str) -> bool:
        return plain(name) in self._scada_columns or bool(signal_named(name))

    @cached_property
    def _scada_columns(self) -> set[str]:
        mapped = (each.column for each in self.options.columns if each.signal in SCADA_SIGNALS)
        named = (each.column for each in self.signals if each.quantity in SCADA_SIGNALS)
        return set(map(plain, (*mapped, *named)))

    def _holds_scada(self, table: Table) -> bool:
        return any(self._is_signal(column.name) for column in table.columns)

    def _claims_sensors(self, table: Table) -> bool:
        sensors = [signal for signal in self.signals if signal.quantity not in SCADA_SIGNALS]
        return bool(claims_in([table], sensors, self.options)[0])


def _is_numbered(name: str, sheet: bool = False) -> bool:
    """Whether it looks like a turbine's name, as A07 and `WTG 3` do and `Blade 1` does not."""
    found = _NUMBERED.fullmatch(name)
    if not found or _NO_TURBINE.fullmatch(found[1]):
        return False
    return not sheet or bool(re.fullmatch(rf"(?i)[a-pr-z]|{_TURBINE}", found[1]))


def _unit(column: Column) -> str | None:
    """None for `yaw (A07)`, whose brackets hold a turbine."""
    is_name = column.unit and _is_numbered(column.unit) and not is_unit(column.unit)
    return None if is_name else column.unit


def _heading(column: Column) -> str:
    own = column_from(column.label)
    return own.name if _unit(own) == own.unit else f"{own.unit} {own.name}"


def _splits(column: Column) -> Iterator[tuple[str, str]]:
    """Each way to read a heading as a turbine's name and the rest, the shortest name first."""
    heading = re.sub(r"^[\W_]+|[\W_]+$", "", _heading(column))
    cuts = list(re.finditer(r"[\W_]+|(?<=\d)(?=[A-Z][a-z])", heading))[:12]
    for cut in cuts:
        yield heading[: cut.start()], heading[cut.end() :]
    for cut in reversed(cuts):
        yield heading[cut.end() :], heading[: cut.start()]


def _with_rows(table: Table, index: int, name: str) -> Table:
    def read(wanted: Sequence[int]) -> Iterator[list[Cells]]:
        was_ours = False
        for *cells, owners in table.read([*wanted, index]):
            names, places = labels_of(owners)
            kept = np.array([is_same_name(each, name) for each in names], bool)[places]
            named = np.array(list(map(bool, names)), bool)[places]
            if 2 * named.sum() < len(named):  # only each turbine's first row has its name
                kept = np.append(was_ours, kept[named])[named.cumsum()]
            was_ours = bool(kept[-1]) if len(kept) else was_ours
            if kept.any():
                yield [rows_of(each, kept) for each in cells]

    return replace(table, read=read)
