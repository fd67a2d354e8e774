"""Quick signs of what the turbine file leaves out. Each only earns a trial by the likelihood."""

import numpy as np

from estimation.base.types import Array, Mask
from estimation.inference.inputs.selection import colocated
from estimation.inference.methods.auto.chain import Chain
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.periodogram import Periodogram
from estimation.inference.methods.auto.scoring import Fit

# All thresholds here are assumed.
SLOWEST, SLOW = (0.0, 0.0125), (0.025, 0.05)
"""Bands in Hz."""
LOST_TILT = 0.3
"""Of the slow sway that a gauge shows."""
LEAST_RISE = 1.7
"""In density, from the slow band to the slowest, where wind has most of its power."""
LEAST_RISE_WITH_SWAY, MUCH_SLOW_SWAY = 0.8, 0.25
"""Pitch control evens out the slowest changes of thrust, but leaves much slow sway."""
LEAST_SLOW_SWAY = 0.08
"""The share of a loaded rotor's sway that lies in and below the slow band."""
OUT_OF_STEP = 0.01
"""Seconds between two chains."""
RAISED_FLOOR, ABOVE_THE_OTHERS = 3.0, 1.8
"""In amplitude between the peaks: over the station's quietest axis, and over others' such ratio."""
SHARED, LINES_FOR_COHERENCE = 0.8, 4
"""A floor this coherent with another channel is motion. Fewer lines look coherent by chance."""


class SlowSway:
    """How much slow tilt the highest motion sensor without a high-pass shows.

    `rise` and `share` go with LEAST_RISE and LEAST_SLOW_SWAY. `of_gauge` is its slow sway over a
    gauge's, if there is one.
    """

    def __init__(self, fit: Fit, chain: Chain) -> None:
        centre, width = fit.data.centre, fit.data.width
        slowest, slow = ((low < centre) & (centre <= high) for low, high in (SLOWEST, SLOW))
        sway = _first_mode_density(fit, chain)
        self.station = chain.sensor.station
        self.rise = sway[slowest].mean() / np.average(sway[slow], weights=width[slow])
        self.share = sway @ (width * (centre <= SLOW[1])) / (sway @ width)
        self.of_gauge = None
        if gauges := [c for c in _passing_dc(fit.model) if c.sensor.traits.feels_bending]:
            # Drift and noise add to a gauge's slowest lines, so the comparison is made above those.
            bending = _first_mode_density(fit, min(gauges, key=lambda c: c.sensor.elevation))
            self.of_gauge = sway[slow].sum() / bending[slow].sum()

    @property
    def looks_cut_off(self) -> bool:
        if self.of_gauge is not None:
            return bool(self.of_gauge < LOST_TILT)
        least = LEAST_RISE_WITH_SWAY if self.share > MUCH_SLOW_SWAY else LEAST_RISE
        return bool(self.rise < least or self.share < LEAST_SLOW_SWAY)


def slow_sway(fit: Fit) -> SlowSway | None:
    """None if no motion sensor is taken to pass DC, or if the record is too short to tell."""
    moving = [chain for chain in _passing_dc(fit.model) if chain.sensor.traits.feels_motion]
    if not moving or (fit.data.centre <= SLOWEST[1]).sum() < 2:
        return None
    return SlowSway(fit, max(moving, key=lambda chain: chain.sensor.elevation))


def suspected_high_passes(fit: Fit) -> set[str]:
    """AC coupling takes slow tilt away, and makes a station lead the others in phase."""
    moving = [c for c in _passing_dc(fit.model) if c.sensor.traits.feels_motion]
    sway, delays = slow_sway(fit), _delays(fit)
    leading = any(delays[chain] < max(delays.values()) - OUT_OF_STEP for chain in moving)
    if leading or (sway and sway.looks_cut_off):
        return {chain.key("high_pass") for chain in moving if not chain.sensor.calibrated}
    return set()


def suspected_low_passes(fit: Fit) -> set[str]:
    """Only a lag behind another station tells a low-pass from loads that fade with frequency."""
    delays = _delays(fit)
    return {
        chain.key("low_pass")
        for chain, delay in delays.items()
        if delay > min(delays.values()) + OUT_OF_STEP
        and not ("low_pass" in chain.stages or chain.sensor.calibrated)
    }


def noisy_starts(model: Model, data: Periodogram) -> dict[str, float]:
    """First sizes for the errors of each axis whose floor is far above its partner's.

    A size that starts small has no gradient, so the loads would be fitted to that noise.
    """
    modes, starts = model.channels[0].modes, {}
    between = (data.centre > modes[0] / 5) & (data.centre < modes[1])
    ratios, by_station = np.ones(len(model.channels)), []
    for members in colocated(tuple(channel.sensor for channel in model.channels)):
        power = data.power[between][:, members]
        ratios[members] = np.sqrt(np.median(power / power.min(axis=1, keepdims=True), axis=0))
        by_station.append(ratios[members].max())
    # What the other stations show too is the loads' doing.
    of_loads = np.median(sorted(by_station)[:-1]) if len(by_station) > 1 else 1
    raised = ratios > max(RAISED_FLOOR, ABOVE_THE_OTHERS * of_loads)
    for index in np.flatnonzero(raised & (_coherence(data, between) < SHARED)):
        for kernel, hertz in zip(model.channels[index].errors[1:], (0.03, *modes), strict=True):
            if (near := np.abs(np.log(data.centre / hertz)) < 0.7).any():
                unit = kernel.density(np.array([2 * np.pi * hertz]), {kernel.size: 1})[0]
                floor = np.quantile(data.power[near, index], 0.3)
                starts[kernel.size] = float(np.sqrt(floor / unit))
    return starts


def _coherence(data: Periodogram, band: Mask) -> Array:
    """Each channel's squared coherence with its closest fellow: the median over the band."""
    chosen = band & (data.width >= LINES_FOR_COHERENCE * data.width.min())
    power = data.power[chosen]
    squares = np.abs(data.density[chosen]) ** 2 / (power[:, :, None] * power[:, None])
    others = squares * (1 - np.eye(power.shape[1]))
    return np.median(others.max(axis=2), axis=0) if chosen.any() else np.zeros(power.shape[1])


def _passing_dc(model: Model) -> list[Chain]:
    return [chain for chain in model.chains if "high_pass" not in chain.stages]


def _delays(fit: Fit) -> dict[Chain, float]:
    return {chain: fit.values[chain.key("delay")] for chain in fit.model.chains}


def _first_mode_density(fit: Fit, chain: Chain) -> Array:
    """The chain's spectrum as if the first mode made all of it, up to twice that mode."""
    model, basis, omega = fit.model, fit.spectrum.basis, fit.spectrum.omega
    own = [index for index, channel in enumerate(model.channels) if channel.chain is chain]
    still, moving, _ = model.sensor_rows(basis, np.tile([1, 0], (len(model.channels), 1)))
    gain = still[own[0], 0] - omega**2 * moving[own[0], 0]
    return 2 * fit.data.power[:, own].mean(axis=1) / gain**2 * (omega < 2 * basis.omega[0])
