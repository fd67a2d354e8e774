"""Sizes that suggest a wrong unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estimation.records.findings import Finding, doubt, warning
from estimation.records.quality.agreement import mismatches
from estimation.records.record import Record
from estimation.records.state import conditions_of
from estimation.turbine.spec import Sensor, Turbine
from estimation.types import Array


class _Sizes(NamedTuple):
    """Standard deviations in SI units."""

    least: float
    large: float
    most: float


# Least: under any sensor's own noise. Large: beyond a storm. Most: beyond g, or steel's yield.
_SIZES = {"acceleration": _Sizes(1e-5, 1.5, 10.0), "strain": _Sizes(2e-9, 6e-4, 2e-3)}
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
    yield from mismatches(record, turbine, sensors)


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


def _spread(values: Array) -> float:
    thinned = values[:: max(len(values) // 4000, 1)]
    thinned = thinned[np.isfinite(thinned)]
    return float(thinned.std() if len(thinned) > 100 else np.nanstd(values))


def _described(sensor: Sensor, spread: float) -> str:
    size = (
        f"{spread:.2g} m/s2" if sensor.kind == "acceleration" else f"{spread * 1e6:.2g} microstrain"
    )
    return f"a standard deviation of {size}"
