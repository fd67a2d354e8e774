"""NI TDMS. Its times are UTC, and each block of each channel has its own start and step."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from nptdms.log import log_manager
from nptdms.scaling import get_scaling

from estimation.base.documents.explain import shorten
from estimation.base.findings import Finding, warning
from estimation.base.units import unit_factor
from estimation.field_data import limits
from estimation.field_data.formats.arrays import ColumnArray, FileArray, tables_of
from estimation.field_data.formats.block_times import StampedBlock, block_starts
from estimation.field_data.formats.headings import column_from, names_time, plain
from estimation.field_data.formats.table import Kind, RowSpacing, Table, Timing
from estimation.field_data.formats.tdms_segments import PropertyChange, SegmentedTdms
from estimation.field_data.scratch import Scratch

_KINDS: dict[str, Kind] = {"M": "utc", "O": "text"}
_KINDS.update(dict.fromkeys("fiub", "number"))
_START, _OFFSET, _STEP = "wf_start_time", "wf_start_offset", "wf_increment"
_FILE_DATES = ("wfstarttime", "starttime", "datetime")


def open_tdms(path: Path, scratch: Scratch) -> list[Table]:
    log_manager.set_level(logging.CRITICAL)
    # A file object keeps nptdms from trusting an index file that happens to lie beside it.
    file = SegmentedTdms(scratch.enter_context(path.open("rb")))
    findings = _cut_findings(file)
    is_whole, channels = not findings, []
    for group in file.groups():
        usable = []
        for each in filter(len, group.channels()):
            if fault := _fault(each, file.changes[each.path], group.properties, file.properties):
                findings.append(warning(f"left out, as {fault}.", each.name))
            elif each.dtype.kind in _KINDS:
                usable.append(each)
        columns = [column_from(each.name, _unit(each), _KINDS[each.dtype.kind]) for each in usable]
        timed = {
            len(e) for e, c in zip(usable, columns, strict=True) if c.kind == "utc" or names_time(c)
        }
        file_date = _file_date(group.properties, file.properties)
        for each, column in zip(usable, columns, strict=True):
            timing = _timing(each, file.changes[each.path], len(each) in timed, is_whole)
            if timing.start is None and file_date:
                timing = replace(timing, start=file_date, is_file_date=True)
            read = _reader(each, scratch)
            channels.append(ColumnArray(column, len(each), read, group.name, timing))
    return tables_of(channels, findings)


def _cut_findings(file: SegmentedTdms) -> list[Finding]:
    if unread := file.size - file.read_size:
        text = f"its last {unread:,} bytes are not a whole block, and are left out"
        return [warning(f"The file is cut short or damaged: {text}.")]
    if file.file_status.incomplete_final_segment:
        return [warning("The file is cut short: its last block is incomplete.")]
    return []


def _unit(channel: Any) -> str:
    keys = "unit_string", "NI_UnitDescription", "unit", "Unit", "units"
    return next((str(channel.properties[key]) for key in keys if channel.properties.get(key)), "")


def _time_unit(channel: Any) -> float | None:
    return unit_factor("time", str(channel.properties.get("wf_xunit_string") or "s"))


def _fault(channel: Any, changes: Sequence[PropertyChange], *outer: Mapping[str, Any]) -> str:
    """Why its numbers cannot be taken for values over time, if they cannot."""
    if str(channel.properties.get("wf_xunit_string")).lower() == "hz":
        return "it is a spectrum, not a signal over time"
    in_use: dict[str, Any] = {}
    for change in changes:
        for key, value in change.properties.items():
            is_scale = not key.startswith("wf_") and change.row < len(channel)
            if is_scale and change.row and in_use.get(key, value) != value:
                what = "unit" if key == "unit_string" else "scale"
                return f"the {what} changes after {change.row:,} samples"
            in_use[key] = value
    for properties in (channel.properties, *outer):
        kinds = [str(value) for key, value in properties.items() if key.endswith("]_Scale_Type")]
        if properties.get("NI_Scaling_Status") == "scaled":
            break
        if kinds and properties.get("NI_Number_Of_Scales") != 0:
            if _can_scale(properties):
                break
            return f"the values need a scale, '{shorten(', '.join(kinds))}', that cannot be applied"
    return ""


def _can_scale(properties: Mapping[str, Any]) -> bool:
    """npTDMS hands out raw values where it does not know a scale."""
    try:
        return get_scaling(properties, {}, {}) is not None
    except (KeyError, ValueError):
        return False


def _file_date(*levels: Mapping[str, Any]) -> int | None:
    for properties in levels:
        named = {plain(key): value for key, value in properties.items()}
        if ticks := next(filter(None, (_ticks(named.get(key)) for key in _FILE_DATES)), None):
            return ticks
    return None


def _ticks(moment: Any) -> int | None:
    # LabVIEW writes its own zero, 1904, where time is relative.
    dated = isinstance(moment, np.datetime64) and 1 <= moment.astype("M8[Y]").astype(int) < 200
    return int(moment.astype("M8[ns]").astype(np.int64)) if dated else None


def _timing(
    channel: Any, changes: Sequence[PropertyChange], has_time_channel: bool, is_whole: bool
) -> Timing:
    states = _states(changes, len(channel), is_whole)
    first, unit = states[0], _time_unit(channel) or 1.0
    start, offset = _ticks(first.get(_START)), unit * float(first.get(_OFFSET, 0))
    steps = [unit * float(state.get(_STEP, 0)) for state in states.values()]
    is_known = all(0 < step < np.inf for step in steps)
    # 1 is also what LabVIEW writes for unknown.
    if has_time_channel or not is_known or (steps[0] == 1 and not start):
        return Timing(offset=offset, start=start)
    counts = np.diff([*states, len(channel)])
    blocks = [
        StampedBlock(_seconds_after(first, state), unit * state.get(_OFFSET, 0), step, step * count)
        for state, step, count in zip(states.values(), steps, counts, strict=True)
    ]
    spacings = [RowSpacing(0, offset, steps[0])]
    for row, seconds, step in zip(states, block_starts(blocks), steps, strict=True):
        last = spacings[-1]
        if step != last.step or abs(seconds - last.seconds - (row - last.row) * step) > step / 100:
            spacings.append(RowSpacing(row, float(seconds), step))
    return Timing(steps[0], offset, start, later=tuple(spacings[1:]))


def _states(
    changes: Sequence[PropertyChange], length: int, is_whole: bool
) -> dict[int, dict[str, Any]]:
    """The waveform properties in force from each row on."""
    changes = [each for each in changes if {_START, _OFFSET, _STEP} & each.properties.keys()]
    # A program that sets the properties after writing the samples does so for every block.
    follows_samples = bool(changes) and changes[0].row > 0 and not changes[0].with_samples
    state: dict[str, Any] = {}
    for change in reversed(changes):
        state |= change.properties
    states, written, row = {0: state}, 0, 0
    for change in changes:
        if not follows_samples or change.with_samples:
            row = change.row
        elif change.row > written:
            row = written
        written = change.row
        state = state | change.properties
        if row < length:
            states[row] = state
        elif is_whole and _STEP in state and len({s.get(_STEP) for s in states.values()}) == 1:
            # No samples follow, so this step corrects the one before.
            states = {at: each | {_STEP: state[_STEP]} for at, each in states.items()}
    return states


def _seconds_after(first: Mapping[str, Any], state: Mapping[str, Any]) -> float:
    if not all(isinstance(each.get(_START), np.datetime64) for each in (first, state)):
        return 0.0
    if bool(_ticks(first[_START])) != bool(_ticks(state[_START])):
        return 0.0
    return float((state[_START] - first[_START]) / np.timedelta64(1, "s"))


def _reader(channel: Any, scratch: Scratch) -> Any:
    if len(channel) <= limits.CHUNK_VALUES // 20 or channel.dtype.kind == "O":
        return lambda rows: channel[rows]

    @cache
    def spilled() -> FileArray:
        # Any slice makes nptdms read a whole segment, and one segment may be the whole day.
        path, length = scratch.new_path(), 0
        with path.open("wb") as file:
            for chunk in channel.data_chunks():
                values = np.ascontiguousarray(chunk[:], channel.dtype)
                values.tofile(file)
                length += len(values)
        return FileArray(path, channel.dtype, 0, (length,))

    return lambda rows: spilled()[rows]
