"""The most probable hyperparameters, by damped Fisher scoring."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.methods.auto.model import Model
from estimation.methods.auto.periodogram import Periodogram
from estimation.methods.auto.spectrum import Spectrum
from estimation.methods.auto.whittle import Whittle
from estimation.types import Array, Mask

MOST_STEPS = 40
ENOUGH = 0.2
"""A step that gains less log probability than this ends the search."""
LONGEST_STEP = 1.5


@dataclass(frozen=True, eq=False)
class Fit:
    """`cost` is the negative log posterior and `curvature` its own, over the `free` parameters."""

    model: Model
    data: Periodogram
    vector: Array
    free: Mask
    cost: float
    curvature: Array

    @cached_property
    def values(self) -> dict[str, float]:
        return self.model.space.values(self.vector)

    @cached_property
    def spectrum(self) -> Spectrum:
        """The fitted spectrum at the centres of the bins."""
        return Spectrum(self.model, self.values, 2 * np.pi * self.data.centre)

    @cached_property
    def covariance(self) -> Array:
        """Laplace's approximation, with zeros for what is held."""
        covariance = np.zeros((len(self.free),) * 2)
        covariance[np.ix_(self.free, self.free)] = np.linalg.inv(self.curvature)
        return covariance


def maximise(
    model: Model, data: Periodogram, vector: Array, free: Mask, steps: int | None = None
) -> Fit:
    space, omega = model.space, data.omega

    def evaluate(trial: Array) -> tuple[Whittle, float]:
        whittle = Whittle(Spectrum(model, space.values(trial), omega), data)
        return whittle, whittle.misfit + space.penalty(trial)[0]

    whittle, cost = evaluate(vector)
    restraint = 1.0
    for _ in range(steps or MOST_STEPS):
        gradient, curvature = whittle.score()
        _, prior_gradient, prior_curvature = space.penalty(vector)
        gradient, curvature = gradient + prior_gradient, curvature + prior_curvature
        nudged = vector - 1e-6 * np.sign(gradient)
        movable = free & (space.clip(nudged) == nudged)
        gradient, bowl = gradient[movable], curvature[np.ix_(movable, movable)]
        gain = 0.0
        while movable.any() and restraint < 1e6:
            damped = bowl + restraint * np.diag(1 + 0.003 * np.diag(bowl))
            trial = vector.copy()
            trial[movable] -= np.clip(
                np.linalg.solve(damped, gradient), -LONGEST_STEP, LONGEST_STEP
            )
            trial = np.where(free, space.clip(trial), vector)
            trial_whittle, trial_cost = evaluate(trial)
            if trial_cost < cost:
                gain = cost - trial_cost
                vector, whittle, cost = trial, trial_whittle, trial_cost
                restraint = max(restraint / 3, 1e-2)
                break
            restraint *= 6
        if gain < ENOUGH:
            break
    if not np.isfinite(cost):
        raise np.linalg.LinAlgError("the likelihood is not finite")
    return Fit(model, data, vector, free, cost, curvature[np.ix_(free, free)])
