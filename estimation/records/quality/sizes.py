"""Sizes that suggest a wrong unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estimation.records.findings import Finding, doubt, listed, warning
from estimation.records.record import Record
from estimation.records.state import conditions_of
from estimation.turbine.modes import compute_modes
from estimation.turbine.spec import Sensor, Turbine
from estimation.types import Array, ComplexArray
from estimation.units import GRAVITY


class _Sizes(NamedTuple):
    """Standard deviations in SI units."""

    least: float
    large: float
    most: float


# Least: under any sensor's own noise. Large: beyond a storm. Most: beyond g, or steel's yield.
_SIZES = {"acceleration": _Sizes(1e-5, 1.5, 10.0), "strain": _Sizes(2e-9, 6e-4, 2e-3)}
# Half of the smallest slip, g for m/s2, and above what wrong soil does to the first mode's shape.
_MISMATCH = 5.0
_QUIETEST_PRODUCTION = 0.015


def impossible_size(sensor: Sensor, values: Array) -> Finding | None:
    """Why a channel must be left out, if it must."""
    spread, sizes = _spread(values), _SIZES[sensor.kind]
    if sizes.least <= spread <= sizes.most:
        return None
    how = "small" if spread < sizes.least else "large"
    text = f"left out, as {_described(sensor, spread)} is impossibly {how}. Check its unit."
    return warning(text, sensor.name)


def doubtful_sizes(record: Record, turbine: Turbine) -> Iterator[Finding]:
    sensors = [sensor for sensor in turbine.sensors if sensor.name in record.channels]
    for sensor in sensors:
        if (spread := _spread(record.channels[sensor.name])) > _SIZES[sensor.kind].large:
            yield doubt(
                f"{_described(sensor, spread)} is more than a storm gives. Check its unit.",
                sensor.name,
            )
    yield from _too_quiet(record, turbine, sensors)
    yield from _mismatches(record, turbine, sensors)


def _too_quiet(record: Record, turbine: Turbine, sensors: list[Sensor]) -> Iterator[Finding]:
    """Catches g read as m/s2 where no gauge is there to disagree."""
    structure = turbine.structure
    high = [
        s
        for s in sensors
        if s.kind == "acceleration" and s.elevation > (structure.top + structure.mudline) / 2
    ]
    quiet = high and all(_spread(record.channels[s.name]) < _QUIETEST_PRODUCTION for s in high)
    if quiet and conditions_of(record, turbine.rotor).state == "production":
        text = f"under {_QUIETEST_PRODUCTION} m/s2 is too quiet for production. Check the unit."
        yield doubt(text, *(sensor.name for sensor in high))


def _mismatches(record: Record, turbine: Turbine, sensors: list[Sensor]) -> Iterator[Finding]:
    """At the first mode, every sensor must tell of the same sway as each two-axis station."""
    sway = _first_mode_sway(record, turbine, sensors)
    ratios: dict[str, dict[str, float]] = {name: {} for name in sway}
    for station in turbine.stations:
        own = [sensor for sensor in sensors if sensor.station == station and sensor.name in sway]
        if (reference := _both_planes(own, sway)) is None:
            continue
        for name in sway.keys() - {sensor.name for sensor in own}:
            weights, misfit, *_ = np.linalg.lstsq(reference, sway[name])
            if len(misfit) and misfit[0] < 0.2 * np.linalg.norm(sway[name]) ** 2:
                ratios[name][station] = float(np.linalg.norm(weights))
    for name, against in ratios.items():
        off = {station: r for station, r in against.items() if not 1 / _MISMATCH < r < _MISMATCH}
        if len(off) > len(against) / 2:
            ratio = float(np.median(list(off.values())))
            factor = f"{float(f'{max(ratio, 1 / ratio):.1g}'):,.0f}"
            yield doubt(
                f"about {factor} times {'larger' if ratio > 1 else 'smaller'} than fits with "
                f"{listed(list(off))} at the first mode. Check the units of both.",
                name,
            )


def _first_mode_sway(
    record: Record, turbine: Turbine, sensors: list[Sensor]
) -> dict[str, ComplexArray]:
    """Each sensor's spectrum around the first mode, scaled to that mode's amplitude."""
    structure, modes = turbine.structure, compute_modes(turbine.structure, "fa")
    frequency, shape, beam = modes.frequencies[0], modes.shapes[:, 0], modes.beam
    stride = max(int(record.sample_rate / (8 * frequency)), 1)
    count = record.sample_count // stride
    frequencies = np.fft.rfftfreq(max(count, 1), stride / record.sample_rate)
    band = np.abs(frequencies / frequency - 1) < 0.2
    if band.sum() < 12:
        return {}
    sway = {}
    for sensor in sensors:
        # Deeper down, the shape hangs on the soil too much to judge by.
        depth = (structure.mudline - sensor.elevation) / (structure.mudline - structure.tip)
        if (
            depth > (0.25 if sensor.kind == "strain" else -0.1)
            or sensor.lowest_frequency > frequency / 2
        ):
            continue
        if sensor.kind == "strain":
            moment_arm = (structure.top - sensor.elevation) / (structure.top - structure.mudline)
            gain = beam.strain(sensor.elevation) @ shape if moment_arm > 0.2 else 0.0
        else:
            inertial = (2 * np.pi * frequencies[band]) ** 2 * (beam.sway(sensor.elevation) @ shape)
            gain = inertial + GRAVITY * (beam.slope(sensor.elevation) @ shape)
        values = record.channels[sensor.name][: count * stride].reshape(count, stride).mean(axis=1)
        if np.all(gain) and np.isfinite(values).mean() > 0.9:
            centred = np.nan_to_num(values - np.nanmean(values))
            sway[sensor.name] = np.fft.rfft(centred * np.hanning(count))[band] / np.abs(gain)
    return sway


def _both_planes(station: list[Sensor], sway: dict[str, ComplexArray]) -> ComplexArray | None:
    """The sway along two square axes, (frequencies, 2), if the station sees both well."""
    headings = np.radians([sensor.heading for sensor in station])
    axes = np.column_stack([np.cos(headings), np.sin(headings)])
    if (
        len({(sensor.kind, sensor.frame) for sensor in station}) != 1
        or np.linalg.det(axes.T @ axes) < 0.5
    ):
        return None
    planes = np.linalg.lstsq(axes, np.array([sway[sensor.name] for sensor in station]))[0].T
    strong, weak = np.linalg.svd(planes, compute_uv=False)
    return planes if weak > strong / 20 else None


def _spread(values: Array) -> float:
    thinned = values[:: max(len(values) // 4000, 1)]
    thinned = thinned[np.isfinite(thinned)]
    return float(thinned.std() if len(thinned) > 100 else np.nanstd(values))


def _described(sensor: Sensor, spread: float) -> str:
    size = (
        f"{spread:.2g} m/s2" if sensor.kind == "acceleration" else f"{spread * 1e6:.2g} microstrain"
    )
    return f"a standard deviation of {size}"
