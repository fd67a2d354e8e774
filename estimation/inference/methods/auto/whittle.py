"""Whittle's (1953) likelihood, with its gradient and Fisher information.

In bin b, S is the model's cross-spectrum and I the periodogram, both (C, C) for C channels, and w
the number of independent lines. Whittle's misfit is the sum of w (log det S + tr(S^-1 I)). Here
each bin has its own unknown scale, with an inverse-gamma prior of shape v, which integrates to a
complex multivariate Student density:

    misfit = sum of  w log det S + (w C + v) log(v + w tr(S^-1 I))

A peak that the model has no kernel for then costs a bounded amount, and the ratios between
channels, which decide the estimate, still count in full. With W the inverse Cholesky factor of S,
A_p = W (dS/dp) W^H and k = (w C + v) / (v + w tr(S^-1 I)):

    gradient_p     = sum of  w tr(A_p (1 - k W I W^H))
    information_pq = sum of  w tr(A_p A_q) - w^2 tr(A_p) tr(A_q) / (w C + v + 1)

The information leaves a factor (w C + v) / (w C + v + 1) off its first term, which shortens steps.
"""

from itertools import compress

import numpy as np

from estimation.base.types import Array, Mask
from estimation.inference.methods.auto.information import trace_products
from estimation.inference.methods.auto.periodogram import Periodogram
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.stacks import gram, inverse_root, product

TAIL = 6.0
"""v above. Assumed."""
TOLERANCE = 0.015
"""Noise added as a share of each signal, since no beam follows a tower more closely. Assumed."""


class Whittle:
    """`misfit` is the negative log-likelihood, but for a constant. `by_bin` is (bins,), and
    `whitened`, (C, C, bins), is W I W^H. `spectrum` must be taken at `data.omega`.
    """

    def __init__(self, spectrum: Spectrum, data: Periodogram) -> None:
        self.spectrum, self.data, bins = spectrum, data, len(data.centre)
        signal, noise = (
            (a[..., :bins] + a[..., bins:]) / 2 for a in (spectrum.signal, spectrum.noise)
        )
        self._whitening = inverse_root(signal, noise + TOLERANCE**2 * data.power.T)
        self.whitened = gram(product(self._whitening, data.stack), self._whitening)
        self._count = data.weight * len(noise) + TAIL
        self._spread = TAIL + data.weight * self.whitened.trace().real
        log_determinant = -2 * np.log(self._whitening.diagonal().real).sum(axis=1)
        self.by_bin = data.weight * log_determinant + self._count * np.log(self._spread)
        self.misfit = float(self.by_bin.sum())

    @property
    def scales(self) -> Array:
        """Each bin's most probable scale: how many times the model's power it holds."""
        return self._spread / self._count

    def score(self, free: Mask | None = None) -> tuple[Array, Array]:
        """The misfit's gradient and Fisher information: (parameters,) and its square.

        With `free`, only those entries are worked out.
        """
        space, weight = self.spectrum.model.space, self.data.weight
        wanted = space.index if free is None else set(compress(space.index, free))
        residual = np.eye(len(self.whitened))[:, :, None] - self.whitened / self.scales
        gradient, information, traces = trace_products(
            self.spectrum, self._whitening * weight**0.25, residual * np.sqrt(weight), wanted
        )
        traces *= np.sqrt(weight / (self._count + 1))
        information -= traces @ traces.T
        return gradient * space.unit, information * np.outer(space.unit, space.unit)
