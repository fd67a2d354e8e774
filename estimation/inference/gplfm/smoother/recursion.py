"""The compiled per-sample work: a linear recursion with constant matrices."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit

from estimation.base.types import Array

SHORT_STRIDE, LONG_STRIDE, MANY_STATES = 6, 12, 48
LONGEST_STRIDE = 48
"""Without inputs or without readings, a longer stride adds no work for each sample."""
BLOCK = 128
WORTH_STRIDING = 256


class Step(NamedTuple):
    """Matrices that act on row vectors. `readout` takes the state and then the input."""

    transition: Array
    gain: Array
    readout: Array


class Recursion:
    """A linear time-invariant system, on row vectors x, (states,), and u, (inputs,).

        x[t+1] = x[t] @ transition + u[t] @ gain
        reading[t] = x[t] @ reading + u[t] @ direct

    Only the state update is sequential. Taking several samples in one step leaves nearly all of the
    work to BLAS.
    """

    def __init__(self, transition: Array, gain: Array, reading: Array, direct: Array) -> None:
        parts = transition, gain, np.vstack([reading, direct])
        self._step = Step(*map(np.ascontiguousarray, parts))
        long = LONG_STRIDE if direct.size else LONGEST_STRIDE
        self._samples = long if len(transition) > MANY_STATES else SHORT_STRIDE

    def run(self, state: Array, inputs: Array) -> tuple[Array, Array]:
        """The readings, (samples, outputs), and the state after the last sample."""
        count, width = inputs.shape
        state, inputs = state.copy(), np.ascontiguousarray(inputs)
        readings = np.empty((count, self._step.readout.shape[1]))
        strides = count // self._samples if count >= WORTH_STRIDING else 0
        done = strides * self._samples
        if strides:
            _run(
                *self._stride,
                state,
                inputs[:done].reshape(strides, self._samples * width),
                readings[:done].reshape(strides, self._samples * readings.shape[1]),
            )
        _run(*self._step, state, inputs[done:], readings[done:])
        return readings, state

    @cached_property
    def _stride(self) -> Step:
        """The same system, with a stride's inputs and readings each in one row."""
        transition, gain, readout = self._step
        count, size, width = self._samples, len(transition), len(gain)
        readings, gains = [readout[:size]], [gain]
        for _ in range(count - 1):
            readings.append(transition @ readings[-1])
            gains.append(gains[-1] @ transition)
        impulse = np.hstack([readout[size:], gain @ np.hstack(readings[:-1])])
        direct, outputs = np.zeros((count, width, impulse.shape[1])), readout.shape[1]
        for sample in range(count):
            direct[sample, :, sample * outputs :] = impulse[:, : (count - sample) * outputs]
        readout = np.vstack([np.hstack(readings), *direct])
        return Step(np.linalg.matrix_power(transition, count), np.vstack(gains[::-1]), readout)


@njit(cache=True, fastmath=True)
def _run(
    transition: Array, gain: Array, readout: Array, state: Array, inputs: Array, readings: Array
) -> None:
    size = len(state)
    joint, driven = np.empty((BLOCK, len(readout))), np.zeros((BLOCK, size))
    for first in range(0, len(inputs), BLOCK):
        length = min(BLOCK, len(inputs) - first)
        if len(gain):
            np.dot(inputs[first : first + length], gain, driven[:length])
        for step in range(length):
            for i in range(size):
                joint[step, i] = state[i]
                state[i] = driven[step, i]
            for i in range(len(gain)):
                joint[step, size + i] = inputs[first + step, i]
            # Four rows at a time, as storing the state costs more than the products do.
            for j in range(0, size - 3, 4):
                a, b, c, d = (
                    joint[step, j],
                    joint[step, j + 1],
                    joint[step, j + 2],
                    joint[step, j + 3],
                )
                rows = transition[j : j + 4]
                for i in range(size):
                    state[i] += a * rows[0, i] + b * rows[1, i] + c * rows[2, i] + d * rows[3, i]
            for j in range(size - size % 4, size):
                weight = joint[step, j]
                for i in range(size):
                    state[i] += weight * transition[j, i]
        if readings.shape[1]:
            np.dot(joint[:length], readout, readings[first : first + length])
