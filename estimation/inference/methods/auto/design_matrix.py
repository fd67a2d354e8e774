"""The matrices A_p = W (dS/dp) W^H of `whittle`, for every bin.

A Hermitian (C, C) matrix is packed as C^2 real numbers of the same norm: real parts on and below
the diagonal, imaginary parts above. Then tr(A B) is a dot product. Most of a fit's time is spent
here, so bins run along the last axis and real and imaginary parts are kept apart, which lets the
compiler work on several bins at once.
"""

from collections.abc import Container

import numpy as np
from numba import njit
from numpy.typing import NDArray

from estimation.base.types import Array, ComplexArray
from estimation.inference.methods.auto.derivatives import derivatives
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.stacks import mix

ROOT_TWO = np.sqrt(2.0)


def packed(matrices: ComplexArray) -> Array:
    """(C, C, bins) as (C^2, bins)."""
    below = np.tri(len(matrices), k=-1)[:, :, None]
    on_real = ROOT_TWO * below + np.eye(len(matrices))[:, :, None]
    square = on_real * matrices.real - ROOT_TWO * below.swapaxes(0, 1) * matrices.imag
    return square.reshape(-1, matrices.shape[2])


def design_matrix(
    spectrum: Spectrum, whitening: ComplexArray, wanted: Container[str], spare: int
) -> tuple[Array, list[str]]:
    """(rows, C^2, bins), and the names of the parameters that have a row of their own.

    The rows are W g g^H W^H for each feed's column g at the lower points, then at the upper, then
    for each channel's noise; each name's `derivatives`; and `spare` zeros.
    """
    (channels, _, bins), feeds = whitening.shape, len(spectrum.of_feeds)
    fed = mix(spectrum.patterns.T, spectrum.transfer)
    picks = np.repeat(np.eye(channels, dtype=complex)[:, :, None], 2 * bins, axis=2)
    groups = list(derivatives(spectrum, fed, picks, wanted))
    names = list(dict.fromkeys(name for terms in groups for name in terms.names if name in wanted))
    rows = {name: row for row, name in enumerate(names, start=2 * feeds + channels)}
    design = np.zeros((2 * feeds + channels + len(names) + spare, channels**2, bins))
    parts = np.array([whitening.real, whitening.imag])
    for first, columns, start in ((0, fed, 0), (feeds, fed, bins), (2 * feeds, picks, 0)):
        _squares(design[first:], parts, columns, start)
    for left, right, pairs, of_terms, slopes in groups:
        targets = np.array([rows.get(name, -1) for name in of_terms])
        _add_terms(design, parts, left, right, np.array(pairs), targets, slopes / 2)
    return design, names


@njit(cache=True, fastmath=True)
def _squares(design: Array, whitening: Array, columns: ComplexArray, start: int) -> None:
    x = np.empty(whitening.shape[:1] + whitening.shape[2:])
    for column in range(columns.shape[1]):
        _whiten(x, whitening, columns, column, start)
        _product(design[column], x, x / 2)


@njit(cache=True, fastmath=True)
def _add_terms(
    design: Array,
    whitening: Array,
    left: ComplexArray,
    right: ComplexArray,
    pairs: NDArray[np.int64],
    targets: NDArray[np.int64],
    slopes: Array,
) -> None:
    """Add `Terms` at both points of each bin, to the rows `targets`, or to none for -1."""
    size, bins = design.shape[1:]
    x, y = np.empty((2, len(left), bins)), np.empty((2, len(left), bins))
    products, done = np.empty((2, size, bins)), -1
    for term in np.flatnonzero(targets >= 0):
        if pairs[term] != done:
            done = pairs[term]
            for point in range(2):
                _whiten(x, whitening, left, done, point * bins)
                _whiten(y, whitening, right, done, point * bins)
                _product(products[point], x, y)
        row, lower, upper = design[targets[term]], slopes[term, :bins], slopes[term, bins:]
        for k in range(size):
            for b in range(bins):
                row[k, b] += lower[b] * products[0, k, b] + upper[b] * products[1, k, b]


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
