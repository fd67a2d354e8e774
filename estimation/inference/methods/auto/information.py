"""The sums over bins of tr(A_p A_q) that `whittle` needs, for every two parameters.

Most parameters only change densities. In each bin their A_p is then a weighted sum of a few shared
matrices, so the products of those are taken first. Matrices are packed as in `design_matrix`.
"""

from collections.abc import Container

import numpy as np
from numba import njit
from numpy.typing import NDArray

from estimation.base.types import Array, ComplexArray
from estimation.inference.methods.auto.derivatives import density_slopes
from estimation.inference.methods.auto.design_matrix import design_matrix, packed
from estimation.inference.methods.auto.spectrum import Spectrum


def trace_products(
    spectrum: Spectrum, whitening: ComplexArray, residual: ComplexArray, wanted: Container[str]
) -> tuple[Array, Array, Array]:
    """The sums of tr(A_p residual) and of tr(A_p A_q), and each bin's tr(A_p), (parameters, bins).

    Only the entries of `wanted` parameters are whole.
    """
    index, (channels, _, bins) = spectrum.model.space.index, whitening.shape
    feeds = len(spectrum.of_feeds)
    shared = 2 * feeds + channels
    design, names = design_matrix(spectrum, whitening, wanted, spare=2)
    design[-2] = packed(residual)  # It counts as one more parameter, the last.
    own = np.array([*(index[name] for name in names), len(index)])

    columns, of_densities, slopes = density_slopes(spectrum)
    # Each slope weighs a matrix at the lower points, and one at the upper. Noise has one for both.
    matrices = np.append(np.where(columns < feeds, columns, columns + feeds), columns + feeds)
    order = np.argsort(matrices, kind="stable")
    starts = np.searchsorted(matrices[order], np.arange(shared + 1))
    terms, points = order % len(columns), order // len(columns)
    weights = slopes.reshape(-1, 2, bins)[terms, points] / 2
    targets = np.array([index[name] for name in of_densities])[terms]

    of_rows = design[:-1, :: channels + 1].sum(axis=1)
    products, traces = np.zeros((len(index) + 1,) * 2), np.zeros((len(index) + 1, bins))
    traces[own] = of_rows[shared:]
    overlaps = _overlaps(design, shared)
    _add_shared(products, traces, overlaps, of_rows, own, starts, targets, weights)
    products += products.T
    flat = design[shared:-1].reshape(len(own), -1)
    products[np.ix_(own, own)] += flat @ flat.T
    return products[-1, :-1], products[:-1, :-1], traces[:-1]


@njit(cache=True, fastmath=True)
def _overlaps(design: Array, count: int) -> Array:
    """In each bin, the product of each of the first `count` rows with itself and all later ones.

    Two rows at a time halve the reading, so the last row is only there to fill up.
    """
    result = np.zeros((count + 1, len(design), design.shape[2]))
    for i in range(0, count, 2):
        for j in range(i, len(design) - 1, 2):
            for k in range(design.shape[1]):
                for b in range(design.shape[2]):
                    x, next_x = design[i, k, b], design[i + 1, k, b]
                    y, next_y = design[j, k, b], design[j + 1, k, b]
                    result[i, j, b] += x * y
                    result[i, j + 1, b] += x * next_y
                    result[i + 1, j, b] += next_x * y
                    result[i + 1, j + 1, b] += next_x * next_y
    return result


@njit(cache=True, fastmath=True)
def _add_shared(
    products: Array,
    traces: Array,
    overlaps: Array,
    of_rows: Array,
    own: NDArray[np.int64],
    starts: NDArray[np.int64],
    targets: NDArray[np.int64],
    weights: Array,
) -> None:
    """Add what involves a shared matrix, so that `products` and its transpose hold it together.

    Matrix i enters the parameter targets[t] with weights[t], for t from starts[i] to starts[i + 1].
    """
    shared, bins = len(starts) - 1, weights.shape[1]
    against = np.empty_like(traces)
    for i in range(shared):
        against[:] = 0
        for j, parameter in enumerate(own):
            for b in range(bins):
                against[parameter, b] = overlaps[i, shared + j, b]
        for j in range(i, shared):
            share = 0.5 if j == i else 1.0
            for term in range(starts[j], starts[j + 1]):
                parameter = targets[term]
                for b in range(bins):
                    against[parameter, b] += share * weights[term, b] * overlaps[i, j, b]
        sums = np.dot(weights[starts[i] : starts[i + 1]], against.T)
        for term in range(starts[i], starts[i + 1]):
            parameter = targets[term]
            for other in range(len(products)):
                products[parameter, other] += sums[term - starts[i], other]
            for b in range(bins):
                traces[parameter, b] += weights[term, b] * of_rows[i, b]
