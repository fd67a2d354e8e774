"""Do the sensors agree with each other, and do they pass what the band asks for?"""

import numpy as np

from estimation.analysis.inputs import Inputs
from estimation.analysis.summary import Check
from estimation.methods.auto.scoring import Fit
from estimation.methods.auto.spectrum import Spectrum
from estimation.types import Array

AGREEMENT = "Leave one station out"
DOUBTFUL, CONTRADICTORY = 0.12, 0.8
"""Errors of a predicted sensor, beyond the expected, as shares of its signal."""
TOLERANCE = 0.03
SLOW_SIGNAL = "Slow signal"
SLOWEST, SLOW = (0.0, 0.0125), (0.025, 0.05)


def check_agreement(fit: Fit, damage: Array) -> Check:
    """Predict each station from the others, with the gains and headings of the turbine file.

    `damage` is each bin's share of the fatigue, so that the frequencies that matter decide.
    """
    channels = fit.model.channels
    stations = np.array([channel.sensor.station for channel in channels])
    if len(set(stations)) == 1:
        reason = (
            "One station cannot be checked against another, and cannot tell wind from waves. "
            "A wrong gain or a locally tilting mount would go unseen: add a second station."
        )
        return Check(name=AGREEMENT, passed=False, reason=reason)

    typical = fit.model.space.values(fit.model.space.centre)
    forgiven = [n for c in channels for n in (c.key("gain"), c.key("turn"), *c.misfit_names)]
    values = fit.values | {name: typical[name] for name in forgiven}
    density = Spectrum(fit.model, values, fit.spectrum.omega).density
    density = density + TOLERANCE**2 * fit.data.power[:, None] * np.eye(len(channels))
    precision = np.linalg.inv(density)
    errors = np.zeros(len(channels))
    for station in set(stations):
        own = np.flatnonzero(stations == station)
        expected = np.linalg.inv(precision[:, own][:, :, own])
        residual = expected @ precision[:, own]
        found = np.einsum("bij,bjk,bik->bi", residual, fit.data.density, residual.conj()).real
        # The station's other axes set a floor, or a nearly still axis would fail on cross-talk.
        power = np.maximum(fit.data.power, np.einsum("bcc->bc", density).real)[:, own]
        power += 0.05 * power.sum(axis=1, keepdims=True)
        excess = damage @ ((found - 2 * np.einsum("bii->bi", expected).real) / power)
        errors[own] = np.sqrt(np.maximum(excess, 0))

    name, error = channels[errors.argmax()].sensor.name, errors.max()
    if error <= DOUBTFUL:
        reason = "Each station is predicted from the others as well as the model expects."
        return Check(name=AGREEMENT, passed=True, reason=reason)
    causes = (
        "A sign, a unit, a heading or a clock is probably wrong"
        if error > CONTRADICTORY
        else "Check gains, headings, lower frequency limits and the soil scale"
    )
    reason = (
        f"The sensors disagree: predicted from the other stations, {name} is off by {error:.0%} "
        f"of its signal. {causes}, there or at another station."
    )
    return Check(name=AGREEMENT, passed=False, reason=reason, grave=bool(error > CONTRADICTORY))


def check_slow_signal(fit: Fit, inputs: Inputs) -> Check | None:
    """Without gauges, slow bending is seen only as tilt, which many accelerometers filter out.

    Wind always has most power at the slowest frequencies, so its absence gives them away.
    """
    sensors = inputs.sensors
    if any(sensor.kind == "strain" or sensor.lowest_frequency for sensor in sensors):
        return None
    top = max(sensor.elevation for sensor in sensors)
    power = fit.data.power[:, [sensor.elevation == top for sensor in sensors]].sum(axis=1)
    centre, width = fit.data.centre, fit.data.width
    slowest, slow = ((low < centre) & (centre <= high) for low, high in (SLOWEST, SLOW))
    if slowest.sum() < 2:
        reason = "The record is too short to tell whether the accelerometers pass slow tilt."
        return Check(name=SLOW_SIGNAL, passed=None, reason=reason)
    missing = power[slowest].mean() < np.average(power[slow], weights=width[slow])
    if inputs.conditions.state in ("run-up", "production"):
        # A rotor under load sways the top more slowly than it rings.
        still, moving, _ = fit.model.sensor_rows(
            fit.spectrum.basis, np.tile([1, 0], (len(sensors), 1))
        )
        index = int(np.argmax([sensor.elevation for sensor in sensors]))
        sway = power * width / (still[index, 0] - fit.spectrum.omega**2 * moving[index, 0]) ** 2
        missing |= sway[centre <= SLOW[1]].sum() < 0.03 * sway.sum()
    if not missing:
        return Check(name=SLOW_SIGNAL, passed=True, reason="The accelerometers pass slow tilt.")
    reason = (
        "The accelerometers show too little of the wind's slow tilt, so they probably cut off low "
        "frequencies and the DELs are too low. Give their lowest_frequency in the turbine file, "
        "or add a strain gauge ring."
    )
    return Check(name=SLOW_SIGNAL, passed=False, reason=reason)
