"""The matrices A_p = W (dS/dp) W^H of `whittle`, for every parameter p and bin.

A Hermitian (C, C) matrix is packed as C^2 real numbers of the same norm: real parts on and below
the diagonal, imaginary parts above. Then tr(A B) is a dot product. Most of a fit's time is spent
here, so bins run along the last axis and real and imaginary parts are kept apart, which lets the
compiler work on several bins at once.
"""

from collections.abc import Mapping

import numpy as np
from numba import njit
from numpy.typing import NDArray

from estimation.base.types import Array, ComplexArray
from estimation.inference.methods.auto.derivatives import derivatives
from estimation.inference.methods.auto.spectrum import Spectrum

ROOT_TWO = np.sqrt(2.0)


def packed(matrices: ComplexArray) -> Array:
    """(C, C, bins) as (C^2, bins)."""
    below = np.tri(len(matrices), k=-1)[:, :, None]
    on_real = ROOT_TWO * below + np.eye(len(matrices))[:, :, None]
    square = on_real * matrices.real - ROOT_TWO * below.swapaxes(0, 1) * matrices.imag
    return square.reshape(-1, matrices.shape[2])


def design_matrix(spectrum: Spectrum, whitening: ComplexArray, rows: Mapping[str, int]) -> Array:
    """(rows, C^2, bins), by the names in `rows`. `whitening` is (C, C, bins)."""
    channels, _, bins = whitening.shape
    design = np.zeros((len(rows), channels**2, bins))
    parts = np.array([whitening.real, whitening.imag])
    for left, right, pairs, names, slopes in derivatives(spectrum, rows):
        targets = np.array([rows.get(name, -1) for name in names])
        _add_terms(design, parts, left, right, left is right, np.array(pairs), targets, slopes)
    return design


@njit(cache=True, fastmath=True)
def _add_terms(
    design: Array,
    whitening: Array,
    left: ComplexArray,
    right: ComplexArray,
    same: bool,
    pairs: NDArray[np.int64],
    targets: NDArray[np.int64],
    slopes: Array,
) -> None:
    """Add the mean over each bin's two points of `Terms`, to the rows `targets`, or none for -1."""
    size, bins = design.shape[1:]
    x, y = np.empty((2, len(left), bins)), np.empty((2, len(left), bins))
    products, summed = np.empty((2, size, bins)), np.zeros(2 * bins)
    # Terms of one pair share its product, and those of one row too are summed before it is added.
    keys = pairs * (len(design) + 1) + targets
    order, done = np.argsort(keys, kind="mergesort"), -1
    order = order[targets[order] >= 0]
    for place, term in enumerate(order):
        pair, row = pairs[term], targets[term]
        for point in range(2 * bins):
            summed[point] += slopes[term, point] / 2
        if place + 1 < len(order) and keys[order[place + 1]] == keys[term]:
            continue
        if pair != done:
            for point in range(2):
                _whiten(x, whitening, left, pair, point * bins)
                if not same:
                    _whiten(y, whitening, right, pair, point * bins)
                _product(products[point], x, x if same else y)
            done = pair
        _add_weighted(design[row], products[0], products[1], summed[:bins], summed[bins:])
        summed[:] = 0


@njit(cache=True, fastmath=True)
def _add_weighted(rows: Array, one: Array, other: Array, first: Array, second: Array) -> None:
    for k in range(len(rows)):
        for b in range(len(first)):
            rows[k, b] += first[b] * one[k, b] + second[b] * other[k, b]


@njit(cache=True, fastmath=True)
def _whiten(
    result: Array, whitening: Array, vectors: ComplexArray, column: int, start: int
) -> None:
    """W v from omega number `start` on, as (real and imaginary, C, bins)."""
    channels, bins = whitening.shape[2:]
    result[:] = 0
    for k in range(channels):
        v = vectors[k, column, start : start + bins]
        for i in range(k, channels):
            w_real, w_imaginary = whitening[0, i, k], whitening[1, i, k]
            to_real, to_imaginary = result[0, i], result[1, i]
            for b in range(bins):
                to_real[b] += w_real[b] * v[b].real - w_imaginary[b] * v[b].imag
                to_imaginary[b] += w_real[b] * v[b].imag + w_imaginary[b] * v[b].real


@njit(cache=True, fastmath=True)
def _product(rows: Array, x: Array, y: Array) -> None:
    """x y^H + y x^H, packed."""
    size, bins = x.shape[1:]
    for i in range(size):
        xr, xi, yr, yi = x[0, i], x[1, i], y[0, i], y[1, i]
        diagonal = rows[i * size + i]
        for b in range(bins):
            diagonal[b] = 2 * (xr[b] * yr[b] + xi[b] * yi[b])
        for j in range(i):
            ur, ui, vr, vi = x[0, j], x[1, j], y[0, j], y[1, j]
            below, above = rows[i * size + j], rows[j * size + i]
            for b in range(bins):
                real = xr[b] * vr[b] + xi[b] * vi[b] + yr[b] * ur[b] + yi[b] * ui[b]
                below[b] = ROOT_TWO * real
            for b in range(bins):
                imaginary = xi[b] * vr[b] - xr[b] * vi[b] + yi[b] * ur[b] - yr[b] * ui[b]
                above[b] = ROOT_TWO * imaginary
