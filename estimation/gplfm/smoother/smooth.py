"""The Kalman filter and Rauch-Tung-Striebel smoother, in its inversion-free adjoint form."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from estimation.gplfm.smoother.passes import sweep
from estimation.gplfm.smoother.steady import SteadyFilter
from estimation.gplfm.smoother.stretch import Stretch
from estimation.gplfm.smoother.variance import PosteriorVariance
from estimation.gplfm.statespace import StateSpace
from estimation.types import Array, Mask


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`means` is (samples, outputs). `innovations`, (samples, channels), are white with unit
    variance if the model is right, and NaN in gaps. `variance.of(rows)` gives variances.
    """

    means: Array
    innovations: Array
    variance: PosteriorVariance


def smooth(model: StateSpace, measurements: Array, outputs: Array | None = None) -> Smoothed:
    """Posterior means of outputs @ state (default: the state), given (samples, channels).

    NaN marks a gap in that channel alone.
    """
    present = ~np.isnan(measurements)
    variance = posterior_variance(model, present)
    stretches, scale = variance.stretches, variance.scale
    rows = (np.eye(len(scale)) if outputs is None else outputs) * scale

    state = np.zeros(len(scale))
    filtered = []
    for stretch in stretches:
        seen = measurements[stretch.start : stretch.stop, stretch.filter.present]
        state, *passed = _filter(stretch, state, seen, rows)
        filtered.append(passed)

    means = np.empty((len(measurements), len(rows)))
    innovations = np.full(measurements.shape, np.nan)
    adjoint = np.zeros(len(scale))
    for stretch in reversed(stretches):
        predictions, errors, shift = filtered.pop()
        adjoint, corrections = _look_back(stretch, adjoint, predictions, errors, shift, rows)
        np.add(predictions, corrections, out=means[stretch.start : stretch.stop])
        innovations[stretch.start : stretch.stop, stretch.filter.present] = errors
    return Smoothed(means, innovations, variance)


def posterior_variance(model: StateSpace, present: Mask) -> PosteriorVariance:
    """Variances depend only on which of (samples, channels) are present, not on their values."""
    scale = np.sqrt(np.diag(model.initial_covariance))
    return PosteriorVariance(_stretches(_in_units_of(model, scale), present), scale)


def pattern_changes(present: Mask) -> list[int]:
    """The samples at which the set of present channels changes."""
    changed = np.flatnonzero(present[1:] != present[:-1]) // present.shape[1]
    return (np.unique(changed) + 1).tolist()


def _in_units_of(model: StateSpace, scale: Array) -> StateSpace:
    squares = np.outer(scale, scale)
    return StateSpace(
        model.transition * scale / scale[:, None],
        model.process_noise / squares,
        model.observation * scale,
        model.measurement_noise,
        model.initial_covariance / squares,
    )


def _stretches(model: StateSpace, present: Mask) -> list[Stretch]:
    filters: dict[bytes, SteadyFilter] = {}
    stretches = []
    covariance = model.initial_covariance
    for start, stop in pairwise([0, *pattern_changes(present), len(present)]):
        pattern = present[start].tobytes()
        if pattern not in filters:
            filters[pattern] = SteadyFilter(model, present[start].copy())
        stretches.append(Stretch.entered_with(start, stop, filters[pattern], covariance))
        covariance = stretches[-1].exit_covariance
    return stretches


def _filter(
    stretch: Stretch, state: Array, seen: Array, rows: Array
) -> tuple[Array, Array, Array, Array]:
    """The exit state; then predictions and innovations before the shift; then the shift."""
    steady = stretch.filter
    readout = np.vstack([rows, steady.sensing])
    readings, state = sweep(steady.closed_loop, state, seen, steady.gain.T, readout, backward=False)
    predictions = readings[:, : len(rows)]
    errors = seen @ steady.whitening.T - readings[:, len(rows) :]
    head = errors[: steady.mean_memory]
    _, score = sweep(
        steady.closed_loop.T, np.zeros_like(state), head, steady.sensing, rows[:0], backward=True
    )
    shift = stretch.shift_covariance @ score
    return state + stretch.power @ shift, predictions, errors, shift


def _look_back(
    stretch: Stretch, adjoint: Array, predictions: Array, errors: Array, shift: Array, rows: Array
) -> tuple[Array, Array]:
    """Apply the final shift to `predictions` and `errors` in place, then run the backward pass."""
    steady = stretch.filter
    shift = shift + stretch.shift_covariance @ (stretch.power.T @ adjoint)
    head = min(stretch.length, steady.mean_memory)
    readout = np.vstack([rows, steady.sensing])
    echo, _ = sweep(
        steady.closed_loop, shift, np.empty((head, 0)), rows[:0], readout, backward=False
    )
    predictions[:head] += echo[:, : len(rows)]
    errors[:head] -= echo[:, len(rows) :]
    corrections, adjoint = sweep(
        steady.closed_loop.T,
        adjoint,
        errors,
        steady.sensing,
        rows @ steady.covariance,
        backward=True,
    )
    return adjoint, corrections
