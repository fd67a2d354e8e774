"""Sizes that suggest a wrong unit."""

from collections.abc import Iterator, Mapping

import numpy as np

from estimation.base.findings import Finding, doubt, warning
from estimation.base.types import Array
from estimation.design.spec import Sensor, Turbine
from estimation.field_data.quality.agreement import mismatches
from estimation.field_data.record import Record
from estimation.field_data.state import conditions_of

_QUIETEST_PRODUCTION = 0.015


def impossible_size(sensor: Sensor, spread: float) -> Finding | None:
    """Why a channel must be left out, if it must."""
    sizes = sensor.traits.sizes
    if sizes.least <= spread <= sizes.most:
        return None
    how = "small" if spread < sizes.least else "large"
    text = f"left out, as {_described(sensor, spread)} is impossibly {how}. Check its unit."
    return warning(text, sensor.name)


def doubtful_sizes(
    record: Record, turbine: Turbine, spreads: Mapping[str, float]
) -> Iterator[Finding]:
    sensors = [sensor for sensor in turbine.sensors if sensor.name in record.channels]
    for sensor in sensors:
        if (spread := spreads[sensor.name]) > sensor.traits.sizes.large:
            yield doubt(
                f"{_described(sensor, spread)} is more than a storm gives. Check its unit.",
                sensor.name,
            )
    yield from _too_quiet(record, turbine, sensors, spreads)
    yield from mismatches(record, turbine, sensors)


def _too_quiet(
    record: Record, turbine: Turbine, sensors: list[Sensor], spreads: Mapping[str, float]
) -> Iterator[Finding]:
    """Catches g read as m/s2 where no gauge is there to disagree."""
    structure = turbine.structure
    high = [
        s
        for s in sensors
        if s.traits.feels_motion and s.elevation > (structure.top + structure.mudline) / 2
    ]
    quiet = high and all(
        spreads[s.name] < _QUIETEST_PRODUCTION * abs(s.response(structure)) for s in high
    )
    if quiet and conditions_of(record, turbine.rotor).state == "production":
        text = f"under {_QUIETEST_PRODUCTION} m/s2 is too quiet for production. Check the unit."
        yield doubt(text, *(sensor.name for sensor in high))


def spread_of(sensor: Sensor, values: Array) -> float:
    thinned = values[:: max(len(values) // 4000, 1)]
    thinned = thinned[np.isfinite(thinned)]
    return float(thinned.std() if len(thinned) > 100 else np.nanstd(values)) / abs(sensor.gain or 1)


def _described(sensor: Sensor, spread: float) -> str:
    traits = sensor.traits
    return f"a standard deviation of {spread * traits.shown_per_si:.2g} {traits.shown_unit}"
