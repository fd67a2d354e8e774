"""Small matrices, one for each frequency, as arrays of (rows, columns, frequencies).

With the frequencies last, the compiler works on several at once. NumPy would call BLAS for each.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from estimation.base.types import Array

Stack = NDArray[Any]
"""Real or complex. A product has the type of its left factor."""


def adjoint(stack: Stack) -> Stack:
    return np.conjugate(stack.swapaxes(0, 1), order="C")


def mix(weights: Array, stack: Stack) -> Stack:
    """weights @ stack, for real weights that are the same at every frequency."""
    return (weights @ stack.view(float)).view(stack.dtype)


@njit(cache=True, fastmath=True)
def product(left: Stack, right: Stack) -> Stack:
    result = np.zeros((left.shape[0], right.shape[1], left.shape[2]), left.dtype)
    for i in range(left.shape[0]):
        for j in range(right.shape[1]):
            total = result[i, j]
            for k in range(left.shape[1]):
                x, y = left[i, k], right[k, j]
                for f in range(len(total)):
                    total[f] += x[f] * y[f]
    return result


@njit(cache=True, fastmath=True)
def gram(left: Stack, right: Stack) -> Stack:
    """left @ right^H, where that is known to be Hermitian."""
    result = np.zeros((len(left), len(left), left.shape[2]), left.dtype)
    for i in range(len(left)):
        for j in range(i + 1):
            total, mirror = result[i, j], result[j, i]
            for k in range(left.shape[1]):
                x, y = left[i, k], right[j, k]
                for f in range(len(total)):
                    total[f] += x[f] * y[f].conjugate()
            if j < i:
                for f in range(len(total)):
                    mirror[f] = total[f].conjugate()
    return result


@njit(cache=True, fastmath=True, error_model="numpy")
def inverse_root(signal: Stack, noise: Array) -> Stack:
    """The inverse Cholesky factor of signal + diag(noise). `noise` is (rows, frequencies).

    The noise is added last, so that rounding in a far larger signal cannot make a pivot negative.
    """
    size, count = noise.shape
    root, inverse = signal.copy(), np.zeros_like(signal)
    reciprocal = np.empty_like(noise)
    for i in range(size):
        for j in range(i + 1):
            entry = root[i, j]
            for k in range(j):
                x, y = root[i, k], root[j, k]
                for f in range(count):
                    entry[f] -= x[f] * y[f].conjugate()
            if j < i:
                for f in range(count):
                    entry[f] *= reciprocal[j, f]
        for f in range(count):
            reciprocal[i, f] = 1 / np.sqrt(max(root[i, i, f].real, 0) + noise[i, f])
            inverse[i, i, f] = reciprocal[i, f]
        for j in range(i):
            entry = inverse[i, j]
            for k in range(j, i):
                x, y = root[i, k], inverse[k, j]
                for f in range(count):
                    entry[f] -= x[f] * y[f] * reciprocal[i, f]
    return inverse
