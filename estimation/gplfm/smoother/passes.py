"""The filter's and the smoother's passes over one stretch."""

from typing import NamedTuple

import numpy as np

from estimation.gplfm.smoother.recursion import Recursion
from estimation.gplfm.smoother.steady import SteadyFilter
from estimation.gplfm.smoother.stretch import Stretch
from estimation.types import Array

MEAN_TOLERANCE = 1e-12


class Filtered(NamedTuple):
    """A stretch's predictions and white innovations without its shift, and that shift so far."""

    predictions: Array
    innovations: Array
    shift: Array


class Passes:
    """The recursions of one steady filter, for outputs rows @ state."""

    def __init__(self, steady: SteadyFilter, rows: Array) -> None:
        loop, sensing = steady.closed_loop, steady.sensing
        channels, self._outputs = len(sensing), len(rows)
        self._memory = steady.memory(MEAN_TOLERANCE)
        reading = np.hstack([rows.T, -sensing.T])
        direct = np.hstack([np.zeros((channels, len(rows))), steady.whitening.T])
        correction = steady.covariance @ rows.T
        self._forward = Recursion(loop.T, steady.gain.T, reading, direct)
        self._echo = Recursion(loop.T, sensing[:0], reading, direct[:0])
        self._score = Recursion(loop, sensing, reading[:, :0], direct[:, :0])
        self._backward = Recursion(loop, sensing, loop @ correction, sensing @ correction)

    def filter(self, stretch: Stretch, state: Array, seen: Array) -> tuple[Filtered, Array]:
        """Also returns the predicted state at the stretch's end."""
        readings, state = self._forward.run(state, seen)
        predictions, innovations = readings[:, : self._outputs], readings[:, self._outputs :]
        _, score = self._score.run(np.zeros_like(state), innovations[: self._memory][::-1])
        shift = stretch.shift_covariance @ score
        return Filtered(predictions, innovations, shift), state + stretch.power @ shift

    def look_back(
        self, stretch: Stretch, filtered: Filtered, adjoint: Array
    ) -> tuple[Array, Array]:
        """Apply the final shift to `filtered` in place, and smooth.

        Returns the corrections to the predictions, and the adjoint at the stretch's start.
        """
        shift = filtered.shift + stretch.shift_covariance @ (stretch.power.T @ adjoint)
        echo, _ = self._echo.run(shift, np.empty((min(stretch.length, self._memory), 0)))
        filtered.predictions[: len(echo)] += echo[:, : self._outputs]
        filtered.innovations[: len(echo)] += echo[:, self._outputs :]
        corrections, adjoint = self._backward.run(adjoint, filtered.innovations[::-1])
        return corrections[::-1], adjoint
