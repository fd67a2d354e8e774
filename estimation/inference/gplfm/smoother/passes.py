"""The forward and backward passes over one stretch, in the symbols of `steady` and `stretch`."""

from typing import NamedTuple

import numpy as np

from estimation.base.types import Array
from estimation.inference.gplfm.smoother.recursion import BLOCK, LONG_STRIDE, Recursion
from estimation.inference.gplfm.smoother.steady import SteadyFilter
from estimation.inference.gplfm.smoother.stretch import Stretch

MEAN_TOLERANCE = 1e-12
# What is worked out for this many samples stays in the cache until it is added to the result.
CHUNK = 2 * LONG_STRIDE * BLOCK


class Filtered(NamedTuple):
    """Predicted means and white innovations without the shift, and the shift's estimate so far.

    `means` is a view of the result, which `smooth` smooths in place.

    Shapes: `means` (samples, outputs), `innovations` (samples, present channels), `shift`
    (states,).
    """

    means: Array
    innovations: Array
    shift: Array


class Passes:
    """One steady filter's recursions, for outputs rows @ state; `rows` is (outputs, states).

    `longest` is the length of its longest stretch.
    """

    def __init__(self, steady: SteadyFilter, rows: Array, longest: int) -> None:
        loop, sensing = steady.closed_loop, steady.sensing
        channels, self._outputs = len(sensing), len(rows)
        self._memory = steady.memory(MEAN_TOLERANCE, longest)
        reading = np.hstack([rows.T, -sensing.T])
        direct = np.hstack([np.zeros((channels, len(rows))), steady.whitening.T])
        correction = steady.covariance @ rows.T
        self._forward = Recursion(loop.T, steady.gain.T, reading, direct)
        self._transient = Recursion(loop.T, sensing[:0], reading, direct[:0])
        self._score = Recursion(loop, sensing, reading[:, :0], direct[:, :0])
        self._backward = Recursion(loop, sensing, loop @ correction, sensing @ correction)

    def filter(
        self, stretch: Stretch, state: Array, seen: Array, means: Array
    ) -> tuple[Filtered, Array]:
        """Predicts into `means`. Also returns the predicted state at the stretch's end.

            e[t] = W y[t] - G a[t],  a[t+1] = L a[t] + K y[t]
            shift d = C sum over t of (G L^t)' e[t],  state at the end = a[n] + L^n d

        `state` is a[0], (states,); `seen` is y, (samples, present channels).
        """
        innovations = np.empty(seen.shape)
        for chunk in _chunks(stretch.length):
            readings, state = self._forward.run(state, seen[chunk])
            means[chunk] = readings[:, : self._outputs]
            innovations[chunk] = readings[:, self._outputs :]
        _, score = self._score.run(np.zeros_like(state), innovations[: self._memory][::-1])
        shift = stretch.shift_covariance @ score
        return Filtered(means, innovations, shift), state + stretch.power @ shift

    def smooth(self, stretch: Stretch, filtered: Filtered, adjoint: Array) -> Array:
        """Shift and smooth `filtered` in place. Returns the adjoint at the stretch's start.

        d <- d + C (L^n)' r                         r is `adjoint`, (states,), at the end
        a[t] <- a[t] + L^t d,  e[t] <- e[t] - G L^t d
        r[t-1] = G' e[t] + L' r[t],  mean[t] = rows (a[t] + P r[t-1])
        """
        means, innovations, shift = filtered
        shift = shift + stretch.shift_covariance @ (stretch.power.T @ adjoint)
        for chunk in _chunks(min(stretch.length, self._memory)):
            transient, shift = self._transient.run(shift, innovations[chunk, :0])
            means[chunk] += transient[:, : self._outputs]
            innovations[chunk] += transient[:, self._outputs :]
        for chunk in reversed(_chunks(stretch.length)):
            corrections, adjoint = self._backward.run(adjoint, innovations[chunk][::-1])
            means[chunk] += corrections[::-1]
        return adjoint


def _chunks(length: int) -> list[slice]:
    return [slice(first, min(first + CHUNK, length)) for first in range(0, length, CHUNK)]
