"""Do the sensors agree with each other, and do they pass what the band asks for?"""

import numpy as np

from estimation.analysis.inputs import Inputs
from estimation.analysis.summary import Check
from estimation.methods.auto.scoring import Fit
from estimation.methods.auto.spectrum import Spectrum
from estimation.turbine.spec import Sensor
from estimation.types import Array

AGREEMENT = "Leave one station out"
DOUBTFUL, CONTRADICTORY = 0.12, 0.5
"""Errors of a predicted sensor, beyond the expected, as shares of its signal."""
TOLERANCE = 0.03
SLOW_SIGNAL = "Slow signal"
SLOWEST, SLOW = (0.0, 0.0125), (0.025, 0.05)
LOST_TILT = 0.3
LEAST_RISE, LEAST_RISE_PITCHING = 1.7, 0.35
"""From the slow to the slowest band. Pitch control evens out the slowest changes of thrust."""
LEAST_SLOW_SWAY, MUCH_SLOW_SWAY = 0.08, 0.25
"""The two bands' share of the sway. A cut-off seldom leaves much, and pitch control does."""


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
    """Slow bending reaches an accelerometer only as tilt, which many of them filter out."""
    passing = [s for s in inputs.sensors if s.kind == "acceleration" and not s.lowest_frequency]
    if not passing:
        return None
    centre, width = fit.data.centre, fit.data.width
    slowest, slow = ((low < centre) & (centre <= high) for low, high in (SLOWEST, SLOW))
    if slowest.sum() < 2 or not slow.any():
        reason = "The record is too short to tell whether the accelerometers pass slow tilt."
        return Check(name=SLOW_SIGNAL, passed=None, reason=reason)
    top = max(passing, key=lambda sensor: sensor.elevation)
    sway = _first_mode_density(fit, top)
    gauges = [s for s in inputs.sensors if s.kind == "strain" and not s.lowest_frequency]
    if gauges:
        # Drift and noise add to a gauge's slowest lines, so the comparison is made above those.
        bending = _first_mode_density(fit, min(gauges, key=lambda sensor: sensor.elevation))
        missing = sway[slow].sum() < LOST_TILT * bending[slow].sum()
    else:
        # Wind has most power at the slowest frequencies, and sways a loaded rotor there.
        state = inputs.conditions.state
        rise = sway[slowest].mean() / np.average(sway[slow], weights=width[slow])
        share = sway @ (width * (centre <= SLOW[1])) / (sway @ width)
        may_pitch = state not in ("idling", "run-up") and share > MUCH_SLOW_SWAY
        missing = rise < (LEAST_RISE_PITCHING if may_pitch else LEAST_RISE)
        missing |= state in ("run-up", "production") and share < LEAST_SLOW_SWAY
    if not missing:
        return Check(name=SLOW_SIGNAL, passed=True, reason="The accelerometers pass slow tilt.")
    reason = (
        f"{top.station} shows too little of the wind's slow tilt. It probably cuts off low "
        "frequencies, which spoils the DELs: give its lowest_frequency in the turbine file."
    )
    if not gauges and inputs.conditions.state == "production":
        reason += " Pitch control in high wind can look the same; a gauge would tell them apart."
    return Check(name=SLOW_SIGNAL, passed=False, reason=reason, grave=bool(gauges))


def _first_mode_density(fit: Fit, sensor: Sensor) -> Array:
    """The station's spectrum as if the first mode made all of it, up to twice that mode."""
    model, basis, omega = fit.model, fit.spectrum.basis, fit.spectrum.omega
    own = [
        index
        for index, channel in enumerate(model.channels)
        if (channel.sensor.kind, channel.sensor.elevation) == (sensor.kind, sensor.elevation)
    ]
    still, moving, _ = model.sensor_rows(basis, np.tile([1, 0], (len(model.channels), 1)))
    gain = still[own[0], 0] - omega**2 * moving[own[0], 0]
    return 2 * fit.data.power[:, own].mean(axis=1) / gain**2 * (omega < 2 * basis.omega[0])
