"""Faults of SCADA signals that give possible, but wrong, values. All thresholds are assumed."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.base.errors import InputError
from estimation.base.findings import Finding, doubt
from estimation.base.types import Array
from estimation.design.modes import compute_modes
from estimation.design.spec import Turbine
from estimation.field_data.record import DIRECTIONS, Record
from estimation.field_data.scada.sampling import AVERAGED_FROM
from estimation.field_data.state import angle_between, mean_of
from estimation.field_data.stream import Stream
from estimation.field_data.ticks import DAY, SECOND, Ticks, shown

_QUICKEST_CHANGE = {"yaw": 5.0, "wind_speed": 5.0, "rotor_speed": 5.0}  # under one stamp
_LEAST_ALTERNATION = {"yaw": 3.0, "wind_speed": 2.0, "rotor_speed": 2.0}
_AGREE_WITHIN = {"yaw": 5.0, "wind_speed": 0.5, "rotor_speed": 0.5}
_NEAR_NORTH, _LONE_LEAP, _LONG_LEAP, _LONGEST_RUN = 20.0, 25.0, 60.0, 4
_SPEED_UNITS = {"rad/s": 30 / np.pi, "Hz": 60.0}
_FASTEST_ROTOR = 30.0  # rpm
_PRODUCING = 200.0  # kW
_CLEAR_LINE = 5.0  # times the spectrum on either side


def refuse_unnamed_turbines(streams: Sequence[Stream]) -> None:
    """Rows of several turbines, on any day of the file: any one of them would pass."""
    start: int | None = min((stream.first for stream in streams), default=None)
    is_first = True
    while start is not None:
        parts = [(stream, stream.between(start, start + DAY)) for stream in streams]
        for name in _QUICKEST_CHANGE:
            found = [
                (part.ticks, part.values[row] * target.factor)
                for stream, own in parts
                for row, target in enumerate(stream.targets)
                if target.signal == name
                for part in own
            ]
            if found:
                ticks, values = map(np.concatenate, zip(*found, strict=True))
                order = np.flatnonzero(np.abs(values) < 1e9)
                order = order[ticks[order].argsort(kind="stable")]
                _refuse_mixed(name, ticks[order], values[order], streams[0].dated, is_first)
        following = (stream.next_time(start + DAY) for stream in streams)
        start, is_first = min((t for t in following if t is not None), default=None), False


def _refuse_mixed(name: str, ticks: Ticks, values: Array, dated: bool, is_first: bool) -> None:
    if len(ticks) < 2:
        return
    advice = "If it holds several turbines, add a column 'turbine' or export only this one."
    stamps, starts = np.unique(ticks, return_index=True)
    apart = np.maximum.reduceat(
        _distance(name, values, values[starts].repeat(np.diff([*starts, len(ticks)]))), starts
    )
    # Fast values may share a rounded stamp, but then they lie close together.
    is_fast = len(stamps) > 1 and np.median(np.diff(stamps)) < AVERAGED_FROM * SECOND
    clashes = apart > (_QUICKEST_CHANGE[name] if is_fast else 1e-3)
    if clashes.mean() > 0.5 and (is_first or clashes.sum() > 2):
        first = shown(stamps[clashes.argmax()], dated)
        raise InputError(
            f"it has rows with different values for one time, first at {first}. {advice}"
        )
    if len(values) >= 12 and len(stamps) > 0.9 * len(ticks):
        values = values[:2000]
        lags = range(1, min(len(values) // 4, 100) + 1)
        changes = [np.median(_distance(name, values[lag:], values[:-lag])) for lag in lags]
        if (
            changes[0] > _LEAST_ALTERNATION[name]
            and min(changes[1:]) < changes[0] / 5
            and _zigzags(name, values)
        ):
            raise InputError(
                f"its {name.replace('_', ' ')} jumps to and fro from row to row, from "
                f"{shown(stamps[0], dated)}. {advice}"
            )


def _zigzags(name: str, values: Array) -> bool:
    steps = angle_between(np.diff(values), 0) if name in DIRECTIONS else np.diff(values)
    return bool(np.mean(steps[1:] * steps[:-1] < 0) > 0.5)


def _distance(name: str, one: Array, other: Array) -> Array:
    return np.abs(angle_between(one - other, 0) if name in DIRECTIONS else one - other)


def disagree(name: str, one: Array, other: Array) -> bool:
    """Whether two files' values for the same times are too far apart to be one turbine's."""
    both = np.isfinite(one) & np.isfinite(other)
    if name not in _AGREE_WITHIN or not both.any():
        return False
    apart = angle_between(one[both] - other[both], 0) if name == "yaw" else (one - other)[both]
    return bool(abs(apart.mean()) > _AGREE_WITHIN[name])


def may_be_radians(seconds: Array, yaw: Array) -> bool:
    """A nacelle near North would now and then read 359, or over 6.3."""
    known = yaw[np.isfinite(yaw)]
    if len(known) < 12 or np.ptp(seconds) < 3 * 3600 or np.abs(known).max() > 2 * np.pi + 0.01:
        return False
    return len(np.unique(known)) > 5 and bool(
        (np.abs(known * 10 - np.rint(known * 10)) > 0.01).any()
    )


def mended_through_north(means: Array) -> Array:
    """A plain mean of 359 and 1 is 180. A leap from North and back is interpolated over."""
    turns, mended = angle_between(means, 0), means.copy()
    near = np.flatnonzero(np.abs(turns) <= _NEAR_NORTH)
    for before, after in zip(near[:-1], near[1:], strict=True):
        between = np.arange(before + 1, after)
        if 0 < len(between) <= _LONGEST_RUN:
            line = np.interp(between, [before, after], turns[[before, after]])
            leaps = np.abs(angle_between(means[between] - line, 0))
            if leaps.max() > (_LONE_LEAP if len(between) == 1 else _LONG_LEAP):
                mended[between] = line % 360
    return mended


def doubtful_rotor_speed(
    record: Record, turbine: Turbine, ratio: float | None = None
) -> Iterator[Finding]:
    """A speed in rad/s reads as idling, which is also a true state: so power or 3P must show it."""
    idling = turbine.rotor.idling_below_rpm if turbine.rotor else 3.0
    speed = abs(mean_of(record.rotor_speed) or 0)
    advice = "give its unit in the heading or in a mapping"
    readings = [(f"In {unit}", factor, advice) for unit, factor in _SPEED_UNITS.items()]
    if ratio:
        readings.insert(0, ("Without the gearbox ratio", ratio, "give that only for the generator"))
    for how, factor, advice in readings:
        if not speed < idling < speed * factor < _FASTEST_ROTOR:
            continue
        if (power := mean_of(record.power) or 0) > _PRODUCING:
            sign = f"the turbine makes {power:.0f} kW"
        elif _shows_blade_passing(record, turbine, speed * factor):
            sign = "the vibration shows the blades passing faster"
        else:
            continue
        text = (
            f"{speed:.3g} rpm would be idling, but {sign}. {how} it would be "
            f"{speed * factor:.3g} rpm: {advice}."
        )
        yield doubt(text, "rotor_speed")
        return


def _shows_blade_passing(record: Record, turbine: Turbine, rpm: float) -> bool:
    """Whether the spectrum of a sensor has a line there, or at twice that, where no mode is."""
    passing = rpm / 60 * (turbine.rotor.blades if turbine.rotor else 3)
    modes = compute_modes(turbine.structure, "fa").frequencies[:4]
    frequencies = np.fft.rfftfreq(record.sample_count, 1 / record.sample_rate)
    window, ratios = np.hanning(record.sample_count), []
    for line in (passing, 2 * passing):
        offset = frequencies / line - 1
        bands = [np.abs(offset - at) < 0.04 for at in (0, -0.15, 0.15)]
        if (
            line < modes[0]
            or (np.abs(line / modes - 1) < 0.25).any()
            or min(map(np.sum, bands)) < 5
        ):
            continue
        for values in record.channels.values():
            power = np.abs(np.fft.rfft(np.nan_to_num(values - np.nanmean(values)) * window)) ** 2
            on, *beside = (power[band].mean() for band in bands)
            ratios.append(on > _CLEAR_LINE * max(beside))
    return sum(ratios) >= min(2, len(record.channels))
