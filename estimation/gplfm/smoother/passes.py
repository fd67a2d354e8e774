"""The compiled per-sample work: linear recursions at constant gain."""

import numpy as np
from numba import njit

from estimation.types import Array

BLOCK = 512


def sweep(
    matrix: Array, state: Array, inputs: Array, input_rows: Array, rows: Array, *, backward: bool
) -> tuple[Array, Array]:
    """Run x <- matrix x + inputs[t] @ input_rows over the samples.

    Returns rows @ x at each sample, (samples, rows), and the last x. Going forward, x is read
    before a sample's step; going backward, after it.
    """
    size = len(state)
    padded = -(-size // 4) * 4

    def widen(part: Array, height: int) -> Array:
        wide = np.zeros((height, padded))
        wide[: len(part), :size] = part
        return wide

    carried = widen(state[None], 1)[0]
    readings = np.empty((len(inputs), len(rows)))
    _sweep(
        widen(matrix.T, padded),
        carried,
        np.ascontiguousarray(inputs),
        widen(input_rows, len(input_rows)),
        np.ascontiguousarray(widen(rows, len(rows)).T),
        readings,
        backward,
    )
    return readings, carried[:size]


@njit(cache=True, fastmath=True)
def _sweep(
    columns: Array,
    state: Array,
    inputs: Array,
    input_rows: Array,
    readout: Array,
    readings: Array,
    backward: bool,
) -> None:
    # Blocks keep the states in cache, and leave all but the recursion itself to BLAS.
    count = len(inputs)
    states = np.empty((BLOCK + 1, len(state)))
    for done in range(0, count, BLOCK):
        length = min(BLOCK, count - done)
        first = count - done - length if backward else done
        driven = states[:length] if backward else states[1 : length + 1]
        if len(input_rows):
            np.dot(inputs[first : first + length], input_rows, driven)
        else:
            driven[:] = 0
        states[length if backward else 0] = state
        for step in range(length):
            source = length - step if backward else step
            _add_product(columns, states, source, source - 1 if backward else source + 1)
        state[:] = states[0 if backward else length]
        if readout.shape[1]:
            np.dot(states[:length], readout, readings[first : first + length])


@njit(cache=True, fastmath=True, inline="always")
def _add_product(columns: Array, states: Array, source: int, target: int) -> None:
    size = len(columns)
    for j in range(0, size, 4):
        a, b = states[source, j], states[source, j + 1]
        c, d = states[source, j + 2], states[source, j + 3]
        for i in range(size):
            states[target, i] += (
                a * columns[j, i]
                + b * columns[j + 1, i]
                + c * columns[j + 2, i]
                + d * columns[j + 3, i]
            )
