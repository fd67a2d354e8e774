"""Joining SCADA signals, which may be slow and in a file of their own, to a record's grid."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimation.base.documents.explain import shorten
from estimation.base.findings import Finding, counted, doubt, note, warning
from estimation.base.types import Array, Mask
from estimation.field_data.clock.timed import Rows
from estimation.field_data.mapping import Target
from estimation.field_data.quality.faults import fill_values
from estimation.field_data.record import DIRECTIONS, ESSENTIAL_SIGNALS, SCADA_SIGNALS
from estimation.field_data.scada import sampling
from estimation.field_data.scada.faults import disagree, may_be_radians, mended_through_north
from estimation.field_data.state import on_compass
from estimation.field_data.stream import Stream
from estimation.field_data.ticks import DAY, SECOND, shown

SCADA_MARGIN = 1200 * SECOND
_POSSIBLE = {
    "yaw": (-1080, 1080),
    "wind_speed": (-1, 100),
    "rotor_speed": (-100, 100),
    "pitch": (-180, 360),
    "power": (-2000, 50_000),
    "wave_height": (0, 40),
    "wave_period": (0, 40),
    "wave_direction": (-360, 720),
}
_FASTEST_GENERATOR = 4000  # rpm; assumed
_ENOUGH_VALUES = 200
_RADIANS = (
    "it moves for hours but never passes 6.3, so it may be in radians. If so, give that unit in "
    "the heading or in a mapping."
)


class _Logged(NamedTuple):
    """A stream's rows around a record. `on_grid` marks one for each sample, if there are such."""

    seconds: Array
    parts: list[Array]
    on_grid: Mask | None


def join_scada(
    streams: Sequence[Stream], start: int, times: Array, findings: list[Finding]
) -> dict[str, Array]:
    """Each signal at `times`, in seconds from `start`. Later streams only fill gaps."""
    signals: dict[str, Array] = {}
    exports: dict[str, str] = {}  # the SCADA file that each signal came from
    offered, explained = set(), set()
    stop = start + int(times[-1] * SECOND)
    for stream in (each for each in streams if any(target.is_scada for target in each.targets)):
        near = _rows(
            stream.between(start - SCADA_MARGIN, stop + SCADA_MARGIN), stream, start, times
        )
        for row, target in enumerate(stream.targets):
            name, known = target.signal, signals.get(target.signal)
            is_whole = known is not None and np.isfinite(known).all()
            is_rival = not stream.sensors and exports.get(name, stream.source) != stream.source
            if not target.is_scada or (is_whole and not is_rival):
                continue
            own: list[Finding] = [] if is_whole else findings
            offered.add(name)
            rows = near
            if not stream.sensors and _count(near, row) < _ENOUGH_VALUES:
                # A slow signal shows how it is logged, and when it last changed, only over hours.
                rows = _rows(stream.between(start - DAY, stop + DAY // 4), stream, start, times)
            if not rows.parts:
                continue
            seconds, logged = rows.seconds, np.concatenate([part[row] for part in rows.parts])
            if refusal := generator_speed(target, logged):
                own.append(refusal)
                explained.add(name)
                continue
            values = possible_values(target, logged, (seconds >= 0) & (seconds <= times[-1]), own)
            joined = _at_times(name, rows, values, times, stream, start, own)
            joined = on_compass(joined) if name in DIRECTIONS else joined
            if name == "yaw" and abs(target.factor) == 1 and may_be_radians(seconds, logged):
                own.append(doubt(_RADIANS, name))
            if known is None and not stream.sensors:
                exports[name] = stream.source
            elif known is not None and is_rival and disagree(name, known, joined):
                files = f"{shorten(exports[name], 80)} and {shorten(stream.source, 80)}"
                text = f"{files} disagree, and the first is used. Are both this turbine's?"
                findings.append(warning(text, name))
            signals[name] = joined if known is None else np.where(np.isfinite(known), known, joined)
    for name in sorted(offered):
        missing = np.count_nonzero(np.isnan(signals[name])) / len(times) if name in signals else 1.0
        if missing == 1:
            signals.pop(name, None)
            if name not in explained:
                findings.append(_trouble("no value covers the time of this record.", name))
        elif missing > 0.01:
            findings.append(_trouble(f"unknown for {missing:.0%} of the record.", name))
    return signals


def generator_speed(target: Target, logged: Array) -> Finding | None:
    """Why a rotor speed is left out whole: at idling, a generator's would pass for production."""
    if target.signal != "rotor_speed":
        return None
    with np.errstate(invalid="ignore", over="ignore"):
        speeds = np.abs(logged[np.isfinite(logged) & ~fill_values(logged)] * target.factor)
    fast = speeds[(speeds > _POSSIBLE["rotor_speed"][1]) & (speeds < _FASTEST_GENERATOR)]
    if len(fast) <= 0.2 * len(speeds):
        return None
    text = (
        f"left out, as about {np.median(fast):.0f} rpm is a generator's speed. Give the gearbox "
        "ratio (--gearbox-ratio, or under Columns and options)."
    )
    return warning(text, target.signal)


def possible_values(
    target: Target, logged: Array, reported: np.ndarray, findings: list[Finding]
) -> Array:
    """In our units, with NaN for the impossible. Those that are `reported` give a finding."""
    low, high = _POSSIBLE[target.signal]
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = logged * target.factor
        bad = fill_values(logged) | (scaled < low) | (scaled > high)
    if (inside := bad & reported).any():
        text = (
            f"ignored {counted(int(inside.sum()), 'impossible value')} such as "
            f"{scaled[inside][0]:g} {SCADA_SIGNALS[target.signal]}."
        )
        findings.append(_trouble(text, target.signal))
    return np.where(bad, np.nan, scaled + target.offset)


def _trouble(text: str, name: str) -> Finding:
    return (warning if name in ESSENTIAL_SIGNALS else note)(text, name)


def _rows(parts: Sequence[Rows], stream: Stream, start: int, times: Array) -> _Logged:
    if not parts:
        return _Logged(np.empty(0), [], None)
    seconds = (np.concatenate([part.ticks for part in parts]) - start) / SECOND
    slack = times[1] / 2
    own = (seconds > -slack) & (seconds < times[-1] + slack)
    fits = np.count_nonzero(own) == len(times) and np.abs(seconds[own] - times).max() < slack
    values = [_without_zero_fill(part, stream) for part in parts]
    return _Logged(seconds, values, own if fits else None)


def _count(rows: _Logged, row: int) -> int:
    """Of a signal's values up to the record's start."""
    logged = np.concatenate([part[row] for part in rows.parts] or [[]])
    return int(np.isfinite(logged[rows.seconds <= 0]).sum())


def _without_zero_fill(rows: Rows, stream: Stream) -> Array:
    """Zero is a fine yaw, but not where every sensor beside it reads exactly zero too."""
    if not stream.sensors or rows.values[0].all():
        return rows.values
    return np.where(rows.values.any(axis=0), rows.values, np.nan)


def _at_times(
    name: str,
    logged: _Logged,
    values: Array,
    times: Array,
    stream: Stream,
    start: int,
    findings: list[Finding],
) -> Array:
    seconds, valid = logged.seconds, np.isfinite(values)
    if logged.on_grid is not None and valid[logged.on_grid].all():
        return values[logged.on_grid]
    rows, every = np.unique(seconds), (seconds[valid], values[valid])
    seconds, first = np.unique(seconds[valid], return_index=True)
    values = values[valid][first]
    if not len(values):
        return np.full(len(times), np.nan)
    logging = sampling.logging_of(seconds, rows)
    if logging == "sampled":
        unwrapped = np.unwrap(values, period=360) if name in DIRECTIONS else values
        return sampling.interpolated(seconds, unwrapped, times)
    if logging == "on change":
        joined = sampling.held(name, seconds, values, rows, times)
        joined[times > (stream.last - start) / SECOND + sampling.USUAL_PERIOD] = np.nan
        if np.isfinite(joined).any():
            findings.append(note("logged on change, so each value holds until the next.", name))
        return joined
    period = sampling.period_of(seconds, rows)
    numbers = sampling.period_at(seconds - period * stream.stamps_end_of_period, period, times)
    mended = mended_through_north(values) if name in DIRECTIONS else values
    report = doubt if name in ESSENTIAL_SIGNALS else note
    for used in map(int, np.unique(numbers[numbers >= 0])):
        when = shown(start + round(seconds[used] * SECOND), stream.dated)
        if np.ptp(every[1][every[0] == seconds[used]]) > 1e-3:
            findings.append(report(f"has different values for {when}; the first is used.", name))
        if mended[used] != values[used]:
            text = (
                f"the mean of {values[used]:.0f} degrees at {when} lies between values near North, "
                f"as a plain mean of 359 and 1 does. {round(mended[used]) % 360} degrees is used."
            )
            findings.append(report(text, name))
    return np.where(numbers >= 0, mended[numbers], np.nan)
