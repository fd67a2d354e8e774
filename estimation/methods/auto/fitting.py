"""From signals to fitted hyperparameters: starts, gaps, and the guard against local minima."""

import numpy as np

from estimation.analysis.band import bridge_gaps
from estimation.analysis.inputs import Inputs
from estimation.gplfm.smoother.smooth import smooth
from estimation.methods.auto.filters import Values
from estimation.methods.auto.loads import Rotation
from estimation.methods.auto.model import Model
from estimation.methods.auto.periodogram import Lines
from estimation.methods.auto.scoring import Fit, maximise
from estimation.methods.auto.spectrum import Spectrum
from estimation.methods.auto.start import find_peaks, first_values
from estimation.methods.auto.statespace import sample_model
from estimation.turbine.beam import PLANES
from estimation.types import Array

FLEXIBLE_ROTOR = 0.05
"""The share of a rigid rotor's inertia that the second start assumes."""
TRIAL_STEPS = 4
GAP_ROUNDS = 2


def fit_record(model: Model, inputs: Inputs, rotation: Rotation | None, held: Values) -> Fit:
    """Fit every hyperparameter that is not `held`."""
    lines = Lines.of(bridge_gaps(inputs.values), inputs.sample_rate)
    harmonics = rotation.rate * np.array(rotation.multiples) if rotation else np.empty(0)
    starts = [{**start, **held} for start in _starts(model, lines, harmonics)]
    peaks = [_frequencies(model, start) for start in starts]
    first_mode, fine_near = peaks[0][0], np.concatenate([*peaks, harmonics])
    data = lines.binned(fine_near, first_mode)
    free = np.array([name not in held for name in model.space.index])
    vectors = [model.space.vector(first_values(model, data, start)) for start in starts]

    # Straight lines across a gap spread power over all frequencies. The model's own guess does not.
    gap_rounds = GAP_ROUNDS if np.isnan(inputs.values).any() else 0
    for done in range(max(gap_rounds, 1)):
        if gap_rounds:
            guess = Spectrum(model, model.space.values(vectors[0]), 2 * np.pi * data.centre)
            lines = Lines.of(_fill_gaps(inputs, guess), inputs.sample_rate)
            data = lines.binned(fine_near, first_mode)
        if len(vectors) > 1:
            trials = [maximise(model, data, vector, free, TRIAL_STEPS) for vector in vectors]
            vectors = [min(trials, key=lambda trial: trial.cost).vector]
        steps = TRIAL_STEPS if done < gap_rounds - 1 else None
        fit = maximise(model, data, vectors[0], free, steps)
        vectors = [fit.vector]
    return fit


def _starts(model: Model, lines: Lines, harmonics: Array) -> list[dict[str, float]]:
    """A rigid rotor, and a flexible one if that moves the second mode out of the fit's reach."""
    typical = model.space.values(model.space.centre)
    starts = []
    for share in (1, FLEXIBLE_ROTOR):
        inertias = {f"{p}_rotor_inertia": share * typical[f"{p}_rotor_inertia"] for p in PLANES}
        basis = model.basis(inertias)
        moved = (basis.omega / model.nominal.omega).reshape(2, -1)[:, :2].max()
        if share == 1 or moved > 1.03:
            starts.append(inertias | find_peaks(model, basis, lines, harmonics))
    return starts


def _frequencies(model: Model, start: Values) -> Array:
    values = model.space.values(model.space.vector(start))
    return model.modes(model.basis(values), values)[0] / (2 * np.pi)


def _fill_gaps(inputs: Inputs, guess: Spectrum) -> Array:
    sampled = sample_model(guess, inputs.sample_rate).state_space
    expected = smooth(sampled, inputs.values.T, sampled.observation).means.T
    return np.where(np.isnan(inputs.values), expected, inputs.values)
