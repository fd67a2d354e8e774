"""The smoother seen in frequency, where it is Wiener's (1949) non-causal filter.

With the loads' spectrum L, the sensors' transfer T and model spectrum S, and the periodogram I:

    filter    = L T^H S^-1
    recovered = filter I filter^H
    missed    = L - filter T L
"""

from dataclasses import dataclass

import numpy as np

from estimation.base.types import Array, ComplexArray
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.stacks import adjoint, gram, inverse_root, product


@dataclass(frozen=True, eq=False)
class Wiener:
    """Spectral densities of the loads, (loads, loads, bins), from which every coordinate follows.

    `missed` is that of the estimate's error. `expected` is the truth's, given the data: the sum of
    what is recovered and what is missed.
    """

    spectrum: Spectrum
    missed: ComplexArray
    expected: ComplexArray

    @classmethod
    def of(cls, spectrum: Spectrum, fit: Fit, tolerance: float = 0.0) -> "Wiener":
        """Of `spectrum` on the fit's data. `tolerance` adds noise of that share of each channel."""
        whitening = inverse_root(spectrum.signal, spectrum.noise + tolerance**2 * fit.data.power.T)
        seen = adjoint(product(whitening, spectrum.cross))
        weights = product(seen, whitening)
        missed = (spectrum.load_density - gram(seen, seen)) * fit.excess
        return cls(spectrum, missed, missed + gram(product(weights, fit.data.stack), weights))

    def missed_of(self, rows: Array) -> Array:
        return self._densities(self.missed, rows)

    def expected_of(self, rows: Array) -> Array:
        """(rows, bins), for rows over the coordinates."""
        return self._densities(self.expected, rows)

    def covariance(self, weights: Array) -> Array:
        """The coordinates' expected spectrum, summed over the bins with these weights."""
        count = len(self.spectrum.basis.is_modal)
        transfer = self.spectrum.to_rows(np.eye(count))
        weighted = product(transfer, self.expected * weights)
        return weighted.view(float).reshape(count, -1) @ transfer.view(float).reshape(count, -1).T

    def _densities(self, of_loads: ComplexArray, rows: Array) -> Array:
        transfer = self.spectrum.to_rows(rows)
        return np.maximum((product(transfer, of_loads) * transfer.conj()).real.sum(axis=1), 0)
