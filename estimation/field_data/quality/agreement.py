"""At the first mode, every sensor must tell of the same sway as each two-axis station."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from estimation.base.findings import Finding, doubt, listed
from estimation.base.types import ComplexArray
from estimation.design.modes import compute_modes
from estimation.design.sensor_kinds import observation_rows
from estimation.design.spec import Sensor, Structure, Turbine
from estimation.field_data.record import Record

# Half of the smallest slip, g for m/s2, and above what wrong soil does to the first mode's shape.
_MISMATCH = 5.0
_MOST_UNEXPLAINED = 0.2


def mismatches(record: Record, turbine: Turbine, sensors: list[Sensor]) -> Iterator[Finding]:
    """Fitting a sensor to a station's two axes gives its gain, whatever its heading or the yaw."""
    sway = _first_mode_sway(record, turbine.structure, sensors)
    ratios: dict[Sensor, dict[str, float]] = {sensor: {} for sensor in sway}
    spectra = np.array(list(sway.values())).T
    for station in turbine.stations:
        reference = _both_planes({s: own for s, own in sway.items() if s.station == station})
        if reference is None:
            continue
        weights, misfits, *_ = np.linalg.lstsq(reference, spectra)
        explained = misfits < _MOST_UNEXPLAINED * np.linalg.norm(spectra, axis=0) ** 2
        for index, (sensor, gain) in enumerate(
            zip(sway, np.linalg.norm(weights, axis=0), strict=True)
        ):
            if explained[index] and sensor.station != station:
                ratios[sensor][station] = gain
    for sensor, against in ratios.items():
        off = {station: r for station, r in against.items() if not 1 / _MISMATCH < r < _MISMATCH}
        if len(off) > len(against) / 2:
            ratio = float(np.median(list(off.values())))
            factor = float(f"{max(ratio, 1 / ratio):.1g}")
            yield doubt(
                f"about {factor:,.0f} times {'larger' if ratio > 1 else 'smaller'} than fits with "
                f"{listed(list(off))} at the first mode. Check the units of both.",
                sensor.name,
                remedy="calibrate",
            ).sized(ratio, "times")


def _first_mode_sway(
    record: Record, structure: Structure, sensors: list[Sensor]
) -> dict[Sensor, ComplexArray]:
    """Each sensor's spectrum around the first mode, scaled to that mode's amplitude."""
    frequency = compute_modes(structure, "fa").frequencies[0]
    stride = max(int(record.sample_rate / (8 * frequency)), 1)
    count = record.sample_count // stride
    frequencies = np.fft.rfftfreq(max(count, 1), stride / record.sample_rate)
    band = np.abs(frequencies / frequency - 1) < 0.2
    if band.sum() < 12:
        return {}
    centred, scales, omega = {}, [], 2 * np.pi * frequencies[band]
    for sensor, (inertial, static) in _gains(structure, tuple(sensors)).items():
        values = record.channels[sensor.name][: count * stride].reshape(-1, stride) @ np.ones(
            stride
        )
        valid = np.isfinite(values)
        if np.count_nonzero(valid) / count > 0.9 and sensor.lowest_frequency < frequency / 2:
            centred[sensor] = np.where(valid, values - values[valid].mean(), 0) / (sensor.gain or 1)
            scales.append(np.abs(inertial * omega**2 + static))
    spectra = np.fft.rfft(np.reshape(list(centred.values()), (-1, count)) * np.hanning(count))
    return {s: each[band] / scale for s, each, scale in zip(centred, spectra, scales, strict=True)}


@lru_cache(maxsize=8)
def _gains(structure: Structure, sensors: tuple[Sensor, ...]) -> dict[Sensor, tuple[float, float]]:
    """What a sensor reads of the first mode: the part times omega squared, and the rest."""
    modes = compute_modes(structure, "fa")
    beam, shape, gains = modes.beam, modes.shapes[:, 0], {}
    embedded, free = structure.mudline - structure.tip, structure.top - structure.mudline
    for sensor in sensors:
        height, traits = sensor.elevation - structure.mudline, sensor.traits
        # Lower down the shape hangs on the soil too much, and at the top there is no moment.
        if (traits.feels_motion and height > 0.1 * embedded) or (
            traits.feels_bending and -0.25 * embedded <= height < 0.8 * free
        ):
            still, moving = observation_rows(beam, [sensor])
            gains[sensor] = -(moving @ shape).item(), (still @ shape).item()
    return gains


def _both_planes(station: dict[Sensor, ComplexArray]) -> ComplexArray | None:
    """The sway along two square axes, (frequencies, 2), if the station sees both well."""
    headings = np.radians([sensor.heading for sensor in station])
    axes = np.column_stack([np.cos(headings), np.sin(headings)])
    if len({(s.kind, s.frame) for s in station}) != 1 or np.linalg.det(axes.T @ axes) < 0.5:
        return None
    planes = np.linalg.lstsq(axes, np.array(list(station.values())))[0].T
    strong, weak = np.linalg.svd(planes, compute_uv=False)
    return planes if weak > strong / 20 else None
