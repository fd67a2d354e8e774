"""The Kalman filter (Kalman 1960) and fixed-interval smoother.

The result is that of Rauch, Tung and Striebel (1965). It is computed in the adjoint form, which
inverts no state covariance (de Jong 1989; Durbin and Koopman 2012, chapter 4). For the A, Q, H and
R of `StateSpace`, with a the predicted state and P its covariance:

    S = H P H' + R,  K = A P H' S^-1,  L = A - K H
    forward     v[t] = y[t] - H a[t],  a[t+1] = A a[t] + K v[t]
    backward    r[t-1] = H' S^-1 v[t] + L' r[t],  N[t-1] = H' S^-1 H + L' N[t] L
    smoothed    mean = a[t] + P r[t-1],  covariance = P - P N[t-1] P

The adjoint r and the information N are zero after the last sample. Here P is held at its steady
state (`steady`), and an exact correction makes up for that in each run of samples with the same
channels present (`stretch`). `passes` gives the means and `variance` the variances. States are
scaled to unit prior variance. Tolerances in this folder are numerical, not statistical.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from estimation.base.types import Array, Mask
from estimation.inference.gplfm.smoother.passes import Passes
from estimation.inference.gplfm.smoother.steady import SteadyFilter
from estimation.inference.gplfm.smoother.stretch import Stretch
from estimation.inference.gplfm.smoother.variance import PosteriorVariance
from estimation.inference.gplfm.statespace import StateSpace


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

    `outputs` is (outputs, states). Measurements are in the units of `model.observation @ state`.
    """
    present = ~np.isnan(measurements)
    variance = posterior_variance(model, present)
    stretches, scale = variance.stretches, variance.scale
    rows = (np.eye(len(scale)) if outputs is None else outputs) * scale

    longest = {each.filter: each.length for each in sorted(stretches, key=lambda s: s.length)}
    passes = {steady: Passes(steady, rows, length) for steady, length in longest.items()}

    means = np.empty((len(measurements), len(rows)))
    state, pending = np.zeros(len(scale)), []
    for stretch in stretches:
        samples = slice(stretch.start, stretch.stop)
        seen = measurements[samples]
        if not stretch.filter.present.all():
            seen = seen.compress(stretch.filter.present, axis=1)
        filtered, state = passes[stretch.filter].filter(stretch, state, seen, means[samples])
        pending.append(filtered)

    innovations = np.full(measurements.shape, np.nan)
    adjoint = np.zeros(len(scale))
    for stretch in reversed(stretches):
        filtered, samples = pending.pop(), slice(stretch.start, stretch.stop)
        adjoint = passes[stretch.filter].smooth(stretch, filtered, adjoint)
        innovations[samples, stretch.filter.present] = filtered.innovations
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
