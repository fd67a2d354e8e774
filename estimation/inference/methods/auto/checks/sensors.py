"""Do the sensors agree with each other, and do they pass what the band asks for?"""

from dataclasses import dataclass

import numpy as np

from estimation.base.findings import listed
from estimation.base.types import Array
from estimation.inference.inputs.selection import Inputs
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.methods.auto.suspects import (
    LEAST_RISE,
    LEAST_SLOW_SWAY,
    MUCH_SLOW_SWAY,
    SLOW,
    slow_sway,
)
from estimation.inference.results.settings import Band
from estimation.inference.results.summary import Check, failed

# All thresholds here are assumed.
AGREEMENT, NOISE, SLOW_SIGNAL = "Leave one station out", "Noise", "Slow signal"
DOUBTFUL, CONTRADICTORY, NOISY = 0.12, 0.5, 0.2
"""Errors of a predicted sensor, beyond the expected, as shares of its signal."""
TOLERANCE = 0.03
LEAST_RISE_PITCHING = 0.35


@dataclass(frozen=True, eq=False)
class Disagreement:
    """Each channel's error when it is predicted from the other stations, as a share of its signal.

    The `coherent` part follows the prediction, as a wrong sign, gain or delay does. The
    `incoherent` part does not: it is noise, or another time's signal. Both are (channels,).
    """

    coherent: Array
    incoherent: Array

    @classmethod
    def of(cls, fit: Fit, damage: Array) -> "Disagreement":
        """`damage` is each bin's share of the fatigue, so that the frequencies that matter decide.

        With precision Q, a station's residual is r = Q_oo^-1 Q_o y, and its prediction y_o - r.
        """
        channels, data, centre = fit.model.channels, fit.data.density, fit.data.centre
        stations = np.array([channel.sensor.station for channel in channels])
        coherent, incoherent = np.zeros((2, len(channels)))
        if len(set(stations)) == 1:
            return cls(coherent, incoherent)
        identity, allowed = np.eye(len(channels)), TOLERANCE**2 * fit.data.power
        precision = np.linalg.inv(fit.spectrum.density + allowed[:, None] * identity)
        octaves = np.floor(np.log2(centre))
        by_octave = (np.unique(octaves)[:, None] == octaves) * damage
        for station in set(stations):
            own = np.flatnonzero(stations == station)
            expected = np.linalg.inv(precision[:, own][:, :, own])
            residual = expected @ precision[:, own]
            predicted = identity[own] - residual
            # The station's other axes set a floor, or a nearly still axis would fail on cross-talk.
            power = np.maximum(fit.data.power, np.einsum("bcc->bc", fit.spectrum.density).real)
            power = power[:, own] + 0.05 * power[:, own].sum(axis=1, keepdims=True)

            def product(left: Array, right: Array, power: Array = power) -> Array:
                return by_octave @ (np.einsum("bij,bjk,bik->bi", left, data, right.conj()) / power)

            size = np.maximum(product(predicted, predicted).real, 1e-300)
            following = np.abs(product(residual, predicted)) ** 2 / size
            unknown = np.einsum("bii->bi", expected).real - fit.spectrum.noise[own].T
            unknown = unknown * fit.excess[:, None]
            excess = product(residual, residual).real - by_octave @ (2 * unknown / power)
            coherent[own] = np.sqrt(np.clip(excess, 0, following).sum(axis=0))
            incoherent[own] = np.sqrt(np.maximum(excess - following, 0).sum(axis=0))
        return cls(coherent, incoherent)

    @property
    def typical(self) -> float:
        """Over all channels. A noisy one counts for less in the estimate, so not here either."""
        quiet = np.where(self.incoherent > NOISY, 0, self.incoherent)
        return float(np.sqrt(np.mean(self.coherent**2 + quiet**2)))


def check_agreement(fit: Fit, found: Disagreement, taught: bool) -> Check:
    """`taught` says that a leader's lessons and SCADA stand in for a second station.

    Gains, headings and filters are as fitted. `check_installation` judges those.
    """
    channels = fit.model.channels
    if len({channel.sensor.station for channel in channels}) == 1:
        if taught:
            reason = "There is one station. A leader's lessons help it to tell wind from waves."
            return Check(name=AGREEMENT, passed=None, reason=reason)
        reason = (
            "One station cannot be checked against another, and cannot tell wind from waves. "
            "A wrong gain or a locally tilting mount would go unseen: add a second station."
        )
        return failed(AGREEMENT, reason, "add_sensors")
    errors = found.coherent
    if (found.incoherent > NOISY).mean() > 1 / 3:
        errors = np.hypot(found.coherent, found.incoherent)
    name, error = channels[errors.argmax()].sensor.name, errors.max()
    if error <= DOUBTFUL:
        reason = "Each station is predicted from the others as well as the model expects."
        return Check(name=AGREEMENT, passed=True, reason=reason)
    causes = (
        "A sign, a unit, a heading or a clock is probably wrong, there or at another station"
        if error > CONTRADICTORY
        else "A sensor there or at another station is off, or the beam or the soil is"
    )
    reason = (
        f"The sensors disagree: predicted from the other stations, {name} is off by {error:.0%} "
        f"of its signal. {causes}. Calibrate the sensors to find out which."
    )
    facts = {"channels": [name], "size": 100 * error, "unit": "%"}
    return failed(AGREEMENT, reason, "calibrate", grave=error > CONTRADICTORY, **facts)


def check_noise(fit: Fit, found: Disagreement) -> Check | None:
    """Noise does no harm while two other stations can do without that channel."""
    sensors = [channel.sensor for channel in fit.model.channels]
    noisy = [s for s, share in zip(sensors, found.incoherent, strict=True) if share > NOISY]
    if not noisy:
        return None
    names, share = [sensor.name for sensor in noisy], min(found.incoherent.max(), 1)
    reason = (
        f"{listed(names)} {'is' if len(noisy) == 1 else 'are'} noisy: "
        f"up to {share:.0%} of the signal is unrelated to the other "
        "stations, so it counts for less. Check the cable and the mount."
    )
    if len({s.station for s in sensors} - {s.station for s in noisy}) >= 2:
        return Check(name=NOISE, passed=True, reason=reason)
    return failed(NOISE, reason, "calibrate", channels=names, size=100 * share, unit="%")


def check_slow_signal(fit: Fit, inputs: Inputs, band: Band, may_cut_off: bool) -> Check | None:
    """Slow bending reaches an accelerometer only as tilt. Is there unproven AC coupling?"""
    sway = slow_sway(fit)
    if sway is None or (band and band[0] > SLOW[1]):
        return None
    state, missing = inputs.conditions.state, sway.looks_cut_off
    if sway.of_gauge is None:
        may_pitch = state not in ("idling", "run-up") and sway.share > MUCH_SLOW_SWAY
        missing = sway.rise < (LEAST_RISE_PITCHING if may_pitch else LEAST_RISE)
        missing |= state in ("run-up", "production") and sway.share < LEAST_SLOW_SWAY
        missing &= may_cut_off
    if not missing:
        return Check(name=SLOW_SIGNAL, passed=True, reason="The accelerometers pass slow tilt.")
    reason = (
        f"{sway.station} shows too little of the wind's slow tilt. If it cuts off low frequencies, "
        "the DELs are too low: give its lowest_frequency in the turbine file, or calibrate it."
    )
    if sway.of_gauge is None and state == "production":
        reason += " Pitch control in high wind can look the same; a gauge would tell them apart."
    names = [c.sensor.name for c in fit.model.channels if c.sensor.station == sway.station]
    return failed(SLOW_SIGNAL, reason, "calibrate", grave=sway.of_gauge is not None, channels=names)
