"""From signals to fitted hyperparameters: starts, gaps, and the guard against local minima."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from estimation.base.types import Array
from estimation.inference.gplfm.smoother.smooth import smooth
from estimation.inference.inputs.band import bridge_gaps
from estimation.inference.inputs.selection import Inputs
from estimation.inference.methods.auto.filters import Values
from estimation.inference.methods.auto.loads import Rotation
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.periodogram import Lines
from estimation.inference.methods.auto.pruning import audible
from estimation.inference.methods.auto.scoring import Fit, maximise, release_outliers
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.auto.start import first_values, structural_starts
from estimation.inference.methods.auto.statespace import sample_model
from estimation.inference.methods.auto.suspects import (
    noisy_starts,
    suspected_high_passes,
    suspected_low_passes,
)
from estimation.inference.methods.auto.wiener import Wiener
from estimation.inference.results.settings import Band

# All thresholds here are assumed.
TRIAL_STEPS, FREEING_STEPS = 4, 2
CONVINCING = 12.0
"""The log probability that a suspected fault must gain. No model is exact, so it is large."""
FAULTY_CHANNEL = 4.0
"""The negative log prior of a noisy channel: about one in fifty."""
PASSES_DC = 0.008
"""Hz. A high-pass fitted below this is none."""
PITCH_CONTROL = 0.04
"""Hz. Below this, pitch control evens out the thrust much as a high-pass on every sensor would."""
SAME_GAIN, SAME_HEADING = 0.03, 1.5
"""The spread of gains, and of heading errors in degrees, that a beam's own error can cause."""
LARGE_TURN = 5.0
"""Degrees: an accelerometer's usual heading error."""
BUTTERWORTH_LAG = 0.42
"""Delay times cut-off of a fourth-order low-pass, 2.613 / (2 pi)."""


class RecordFit:
    """`best` is the fit of `model`, over every hyperparameter that is not `held`.

    It allows for the undeclared filters that the record proves. `may_cut_off` says that the
    likelihood leans towards AC coupling without proving it. `tick` is called at every step.
    Without `search`, the model is taken as it is, and no fault is looked for.
    """

    def __init__(
        self,
        model: Model,
        inputs: Inputs,
        rotation: Rotation | None,
        held: Values,
        tick: Callable[[], None] = lambda: None,
        *,
        search: bool = True,
    ) -> None:
        self._inputs, self._held, self._tick = inputs, held, tick
        self._noisy: dict[str, float] = {}
        self.may_cut_off = False
        self._harmonics = rotation.rate * np.array(rotation.multiples) if rotation else np.empty(0)
        self._lines = Lines.of(bridge_gaps(inputs.values), inputs.sample_rate)
        first = replace(model, as_documented=search or model.as_documented)
        starts = structural_starts(first, self._lines, self._harmonics)
        peaks = [_frequencies(first, {**start, **held}) for start in starts]
        self._bins = np.concatenate([*peaks, self._harmonics]), peaks[0][0]
        self._data = self._lines.binned(*self._bins)
        if np.isnan(inputs.values).any():
            # Straight lines across a gap spread power over all frequencies; the model's guess
            # does not, and improves with the model.
            self._fill_gaps(model, self._first_vector(model, starts[0]))
            self._fill_gaps(model, self.afresh(model, steps=TRIAL_STEPS).vector)
        fit = self._best_of(first, starts)
        if search and fit.free.any():
            fit = self._with_noisy_channels(self._as_installed(fit))
            fit = self._with_low_passes(self._with_high_passes(fit))
            if fit.model.as_documented and fit.model.suspected:
                fit = self._as_installed(fit)
        self.best = _in_step(release_outliers(fit, tick), held)

    def afresh(self, model: Model, typical: Collection[str] = (), steps: int | None = None) -> Fit:
        """Fit this or a changed model from its own starts. Names in `typical` stay typical."""
        starts = structural_starts(model, self._lines, self._harmonics)
        return self._best_of(model, starts, typical, steps)

    def _best_of(
        self,
        model: Model,
        starts: list[dict[str, float]],
        typical: Collection[str] = (),
        steps: int | None = None,
    ) -> Fit:
        vectors = [self._first_vector(model, start | self._noisy) for start in starts]
        if len(vectors) > 1:
            trials = [self._maximise(model, vector, typical, TRIAL_STEPS) for vector in vectors]
            vectors = [min(trials, key=lambda trial: trial.cost).vector]
        return self._maximise(model, vectors[0], typical, steps)

    def soften_ground(self, band: Band) -> None:
        """Refit `best` on the ground as the record's own load cycles in this band leave it."""
        fit, reduction = self.best, self.best.model.reduction
        structure = reduction.beam.structure
        if not structure.soil.softens:
            return
        moment = reduction.beam.moment([structure.mudline] * 2) @ reduction.vectors
        densities = Wiener.of(fit.spectrum, fit).expected_of(
            fit.spectrum.basis.rows(moment, np.eye(2))
        )
        passed = fit.data.passed(band, self._inputs.sample_rate)
        amplitude = np.sqrt(2 * densities.sum(axis=0) @ passed)
        self.best = _in_step(
            self._from(*fit.model.on(structure.under(amplitude), fit.values)), self._held
        )

    def _with_noisy_channels(self, fit: Fit) -> Fit:
        self._noisy = noisy_starts(fit.model, self._data)
        if self._noisy:
            tried = self.afresh(fit.model)
            # Judged where the noise was seen. Far above, a logger's low-pass would decide.
            seen = self._data.centre < fit.model.channels[0].modes[1]
            if (fit.whittle.by_bin - tried.whittle.by_bin)[seen].sum() > FAULTY_CHANNEL:
                return tried
        self._noisy = {}
        return fit

    def _with_high_passes(self, fit: Fit) -> Fit:
        if not (suspects := suspected_high_passes(fit)):
            return fit
        tried = self.afresh(fit.model.suspecting(fit.model.suspected | suspects))
        needless = {name for name in suspects if tried.values[name] < PASSES_DC}
        if needless == suspects:
            return fit
        if needless:
            tried = self._from(
                tried.model.suspecting(tried.model.suspected - needless), tried.values
            )
        witnessed = any("high_pass" not in chain.stages for chain in tried.model.chains)
        telling = witnessed or max(tried.values[n] for n in suspects - needless) > PITCH_CONTROL
        if telling and tried.cost < fit.cost - CONVINCING:
            return tried
        self.may_cut_off = tried.cost < fit.cost
        return fit

    def _with_low_passes(self, fit: Fit) -> Fit:
        if not (suspects := suspected_low_passes(fit)):
            return fit
        model, values = fit.model.suspecting(fit.model.suspected | suspects), dict(fit.values)
        delays = {chain: values[chain.key("delay")] for chain in model.chains}
        earliest = min(delays.values())
        for chain, delay in delays.items():
            values[chain.key("delay")] = (
                0 if chain.key("low_pass") in suspects else delay - earliest
            )
            values.setdefault(chain.key("low_pass"), BUTTERWORTH_LAG / max(delay - earliest, 0.02))
        tried = self._from(model, values)
        return tried if tried.cost < fit.cost - CONVINCING else fit

    def _as_installed(self, fit: Fit) -> Fit:
        """Sensors that agree as well as the beam can tell stay as documented. Others are freed."""
        channels, model = fit.model.channels, replace(fit.model, as_documented=False)
        if all(channel.sensor.calibrated for channel in channels):
            return fit
        if model.lone_station:
            return self._turned(fit, model)
        if model.suspected:
            return self._from(model, fit.values)
        values = self._from(model, fit.values, steps=FREEING_STEPS).values
        gains = np.log([values[channel.key("gain")] for channel in channels])
        turns = [channel.turn(values) for channel in channels]
        # The loads have bent to the wrong sensors, so nothing is carried over.
        return (
            self.afresh(model) if np.ptp(gains) > SAME_GAIN or np.ptp(turns) > SAME_HEADING else fit
        )

    def _turned(self, fit: Fit, freed: Model) -> Fit:
        """The documented prior's tails reach a small turn, which a rotor's coupling can mimic."""
        name = freed.chains[0].key("rotation")
        if abs(self._from(freed, fit.values, steps=FREEING_STEPS).values[name]) < SAME_HEADING:
            return fit
        tried = self.afresh(freed)
        large = abs(tried.values[name]) > LARGE_TURN
        return tried if large and tried.cost < fit.cost - CONVINCING else fit

    def _from(self, model: Model, values: Values, steps: int | None = None) -> Fit:
        vector = model.space.vector({**values, **model.known, **self._held})
        return self._maximise(model, vector, steps=steps)

    def _maximise(
        self, model: Model, vector: Array, typical: Collection[str] = (), steps: int | None = None
    ) -> Fit:
        fixed = {*self._held, *model.known, *typical}
        free = np.array([name not in fixed for name in model.space.index])
        vector = np.where(free, model.space.clip(vector), vector)
        return maximise(model, self._data, vector, free, steps, self._tick)

    def _first_vector(self, model: Model, start: Values) -> Array:
        known = {**start, **model.known, **self._held}
        return model.space.vector(first_values(model, self._data, known))

    def _fill_gaps(self, model: Model, vector: Array) -> None:
        signals, sample_rate = self._inputs.values, self._inputs.sample_rate
        guess = Spectrum(model, model.space.values(vector), 2 * np.pi * self._data.centre)
        sampled = sample_model(guess, sample_rate, audible(guess)).state_space
        expected = smooth(sampled, signals.T, sampled.observation).means.T
        self._lines = Lines.of(np.where(np.isnan(signals), expected, signals), sample_rate)
        self._data = self._lines.binned(*self._bins)


def _in_step(fit: Fit, held: Values) -> Fit:
    """Only differences of delay show. Most chains, or else the earliest, are taken as on time."""
    names = [chain.key("delay") for chain in fit.model.chains]
    settled = any(
        c.sensor.calibrated or not c.sensor.traits.is_structural for c in fit.model.chains
    )
    if settled or any(name in held for name in names):
        return fit
    on_time = sorted(fit.values[name] for name in names)[(len(names) - 1) // 2]
    delays = {name: fit.values[name] - on_time for name in names}
    return replace(fit, vector=fit.model.space.vector(fit.values | delays))


def _frequencies(model: Model, start: Values) -> Array:
    values = model.space.values(model.space.vector(start))
    return model.modes(model.basis(values), values)[0] / (2 * np.pi)
