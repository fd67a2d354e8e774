"""The most probable hyperparameters, by Fisher scoring with Levenberg and Marquardt's damping.

    step = -(F + damping (I + 0.003 diag F))^-1 g

g is the gradient of the negative log posterior, and F the likelihood's Fisher information plus the
prior's curvature, both over the vector of `ParameterSpace`. The damping falls after a step that
lowers the cost, and rises until one does (Marquardt 1963). All limits here are assumed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.base.types import Array, Mask
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.periodogram import Periodogram
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.auto.whittle import Whittle

MOST_STEPS = 40
CONVERGED = 0.2
"""A step that gains less log probability than this ends the search."""
LONGEST_STEP = 1.5
"""In any entry of the vector."""
MOST_RESTARTS = 4
WORTH_A_RESTART = 3.0


@dataclass(frozen=True, eq=False)
class Fit:
    """`cost` is the negative log posterior. `gradient` is the likelihood's part of its slope,
    and `curvature` its whole curvature, over the `free` parameters. `whittle` may differ from
    `vector` by a turn or a delay of everything, which changes no signal.
    """

    model: Model
    data: Periodogram
    vector: Array
    free: Mask
    cost: float
    gradient: Array
    curvature: Array
    whittle: Whittle

    @cached_property
    def values(self) -> dict[str, float]:
        return self.model.space.values(self.vector)

    @cached_property
    def spectrum(self) -> Spectrum:
        """The fitted spectrum at the centres of the bins."""
        return Spectrum(self.model, self.values, 2 * np.pi * self.data.centre)

    @cached_property
    def excess(self) -> Array:
        """A bin with a peak that no load explains has errors this many times the model's."""
        return np.maximum(self.whittle.scales, 1)

    @cached_property
    def covariance(self) -> Array:
        """Laplace's approximation, with zeros for what is held."""
        covariance = np.zeros((len(self.free),) * 2)
        covariance[np.ix_(self.free, self.free)] = np.linalg.inv(self.curvature)
        return covariance


def maximise(
    model: Model,
    data: Periodogram,
    vector: Array,
    free: Mask,
    steps: int | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Fit:
    space, omega = model.space, data.omega

    def evaluate(trial: Array) -> tuple[Whittle, float]:
        whittle = Whittle(Spectrum(model, space.values(trial), omega), data)
        return whittle, whittle.misfit + float(space.costs(trial))

    whittle, cost = evaluate(vector)
    damping = 1.0
    for _ in range(steps or MOST_STEPS):
        tick()
        score, curvature = whittle.score(free)
        _, prior_gradient, prior_curvature = space.penalty(vector)
        gradient, curvature = score + prior_gradient, curvature + prior_curvature
        nudged = vector - 1e-6 * np.sign(gradient)
        movable = free & (space.clip(nudged) == nudged)
        gradient, information = gradient[movable], curvature[np.ix_(movable, movable)]
        gain = 0.0
        while movable.any() and damping < 1e6:
            damped = information + damping * np.diag(1 + 0.003 * np.diag(information))
            trial = vector.copy()
            trial[movable] -= np.clip(
                np.linalg.solve(damped, gradient), -LONGEST_STEP, LONGEST_STEP
            )
            trial = np.where(free, space.clip(trial), vector)
            trial_whittle, trial_cost = evaluate(trial)
            if trial_cost < cost:
                gain = cost - trial_cost
                vector, whittle, cost = trial, trial_whittle, trial_cost
                damping = max(damping / 3, 1e-2)
                break
            damping *= 6
        vector, saved = _turned_back(model, vector, free)
        cost -= saved
        if gain < CONVERGED:
            break
    if not np.isfinite(cost):
        raise np.linalg.LinAlgError("the likelihood is not finite")
    return Fit(model, data, vector, free, cost, score[free], curvature[np.ix_(free, free)], whittle)


def _turned_back(model: Model, vector: Array, free: Mask) -> tuple[Array, float]:
    """Turning all stations and the loads together changes no signal, so only the prior decides.

    Scoring steps converge slowly in that direction. Returns its optimum, and the cost saved.
    """
    space = model.space
    names = ["load_direction", *(chain.key("rotation") for chain in model.chains)]
    own = [space.index[name] for name in names]
    if not free[own].all():
        return vector, 0.0
    degrees = vector[own] * space.unit[own]
    turns = np.append(0, -np.append(degrees, np.linspace(degrees.min(), degrees.max(), 100)))
    trials = np.tile(vector, (len(turns), 1))
    trials[:, own] += turns[:, None] / space.unit[own]
    costs = space.costs(trials)
    return trials[costs.argmin()], float(costs[0] - costs.min())


def release_outliers(fit: Fit, tick: Callable[[], None] = lambda: None) -> Fit:
    """Restart with one heavy-tailed parameter at a time, such as a gain, at the data's own optimum.

    A narrow prior holds a local minimum that small steps never leave, even when the data would
    gain far more than its tail costs. The optimum is one Newton step on its profile likelihood.
    """
    space = fit.model.space
    indices = np.flatnonzero(fit.free)
    for _ in range(MOST_RESTARTS):
        penalty, _, prior_curvature = space.penalty(fit.vector)
        restarts = []
        for index, score in zip(indices, fit.gradient, strict=True):
            variance = fit.covariance[index, index]
            information = 1 / variance - prior_curvature[index, index]
            if space.heavy_tailed[index] and information > 0:
                shift = -score / information
                alone = fit.vector + shift * (np.arange(len(fit.vector)) == index)
                gain = -score * shift / 2 - (space.costs(alone) - penalty)
                restarts.append((gain, fit.vector + fit.covariance[index] * shift / variance))
        gain, vector = max(restarts, key=lambda restart: restart[0], default=(0, fit.vector))
        if gain < WORTH_A_RESTART:
            break
        near = np.clip(vector, fit.vector - LONGEST_STEP, fit.vector + LONGEST_STEP)
        vector = np.where(space.signed & space.heavy_tailed, vector, near)
        tried = maximise(
            fit.model,
            fit.data,
            np.where(fit.free, space.clip(vector), fit.vector),
            fit.free,
            tick=tick,
        )
        if tried.cost >= fit.cost:
            break
        fit = tried
    return fit
