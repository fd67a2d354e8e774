"""What other sensors would buy, under the loads that an `auto` run found.

A Gaussian posterior's variance does not depend on the measured values, so this needs neither a
record of those sensors nor a buried gauge. It leaves out the soil's and the beam's own errors.
"""

from collections.abc import Sequence

import numpy as np

from estimation.base.errors import InputError
from estimation.base.types import Frozen
from estimation.base.units import SensorKind
from estimation.design.spec import Sensor, Turbine
from estimation.inference.inputs.band import band_gain
from estimation.inference.methods.auto.loads import Rotation
from estimation.inference.methods.auto.model import build_model
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.auto.whittle import TOLERANCE
from estimation.inference.methods.stacks import adjoint, product
from estimation.inference.results.estimate import Point
from estimation.inference.results.summary import Summary

HEIGHTS = 7
SPLASH_ZONE = 4.0
"""Metres above mean water level from which sensors can be fitted and repaired."""
FREQUENCY_STEP = 0.01


class AddedStation(Frozen):
    """A station with two axes that is not installed, and the `strain_uncertainty` with it."""

    kind: SensorKind
    elevation: float
    uncertainty: float


def strain_uncertainty(turbine: Turbine, summary: Summary, stations: Sequence[str]) -> float:
    """The expected error of the strain at the worst buried point, as a share of that strain.

    Frequencies count by the damage that they do. The loads are those of `summary`.
    """
    return _uncertainty(turbine, summary, _sensors_of(turbine, stations))


def value_of_one_more_station(
    turbine: Turbine, summary: Summary, stations: Sequence[str]
) -> list[AddedStation]:
    """Accelerometers and gauge rings at heights above the splash zone, the best first."""
    structure, installed = turbine.structure, _sensors_of(turbine, stations)
    lowest = min(max(SPLASH_ZONE, structure.mudline + 1), structure.top)
    heights = lowest + (structure.top - lowest) * np.linspace(0, 0.95, HEIGHTS)
    kinds: dict[SensorKind, str] = {"acceleration": "m/s2", "strain": "strain"}
    options = []
    for kind, unit in kinds.items():
        for elevation in np.floor(heights).tolist():
            added = [
                Sensor(
                    name=f"added station, {h} degrees",
                    station="added",
                    kind=kind,
                    elevation=elevation,
                    heading=h,
                    unit=unit,
                )
                for h in (0, 90)
            ]
            uncertainty = _uncertainty(turbine, summary, [*installed, *added])
            options.append(AddedStation(kind=kind, elevation=elevation, uncertainty=uncertainty))
    return sorted(options, key=lambda option: option.uncertainty)


def _sensors_of(turbine: Turbine, stations: Sequence[str]) -> list[Sensor]:
    if unknown := set(stations) - set(turbine.stations):
        raise InputError(f"The turbine '{turbine.name}' has no station '{min(unknown)}'.")
    return [sensor for sensor in turbine.sensors if sensor.station in stations]


def _uncertainty(turbine: Turbine, summary: Summary, sensors: Sequence[Sensor]) -> float:
    if summary.settings.method != "auto":
        raise InputError("Sensors can be ranked only from a run by the auto method.")
    structure = turbine.structure.with_soil_scale(summary.soil_scale)
    yaw, rpm = summary.conditions.yaw or 0.0, abs(summary.conditions.rotor_speed or 0)
    rotation = None
    if "rotor_speed" in summary.parameters:
        rotation = Rotation(rpm / 60, 0, turbine.rotor.blades if turbine.rotor else 3)
    # Every sensor gets typical noise and no misfit, so that installed ones are not favoured.
    model = build_model(structure, sensors, yaw, [1e-30] * len(sensors), rotation)
    of_sensors = {p.name for p in model.of_sensors}
    fitted = {name: p.value for name, p in summary.parameters.items() if name not in of_sensors}
    fitted |= model.known | {"load_direction": 0}
    low, high = np.log([2 / summary.duration, 0.4 * summary.sample_rate])
    frequency = np.exp(np.arange(low, high, FREQUENCY_STEP))
    spectrum = Spectrum(
        model, model.space.values(model.space.vector(fitted)), 2 * np.pi * frequency
    )

    buried = [point for point in summary.profile if point.elevation <= structure.mudline]
    worst = max(buried, key=lambda point: point.del_mpa)
    rows = spectrum.basis.shapes(yaw).strain_rows([Point(worst.elevation, worst.heading)])
    strain = spectrum.to_rows(rows)
    cross = np.moveaxis(product(spectrum.cross, adjoint(strain)), 2, 0)
    power = (np.abs(spectrum.by_source(strain)) ** 2).sum(axis=(0, 1))
    density = spectrum.density * (1 + TOLERANCE**2 * np.eye(len(sensors)))
    seen = (cross.conj() * np.linalg.solve(density, cross)).real.sum(axis=(1, 2))
    weights = frequency**1.5 * band_gain(frequency, summary.settings.band, summary.sample_rate) ** 2
    return float(np.sqrt(max(1 - weights @ seen / (weights @ power), 0)))
