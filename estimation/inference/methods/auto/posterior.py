"""The estimate's error: its size at each sample, and draws of it. All counts here are assumed."""

from functools import cached_property

import numpy as np
from scipy.fft import irfft, next_fast_len
from scipy.ndimage import uniform_filter1d

from estimation.base.equivalent_load import signal_dels
from estimation.base.types import Array
from estimation.inference.gplfm.smoother.smooth import posterior_variance
from estimation.inference.gplfm.smoother.variance import PosteriorVariance
from estimation.inference.inputs.band import reshape_spectrum
from estimation.inference.inputs.selection import Inputs
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.methods.auto.statespace import SampledModel
from estimation.inference.methods.auto.wiener import Wiener
from estimation.inference.results.settings import Band

DRAW_PAIRS = 10
SAMPLES_PER_PERIOD = 40
"""Of the first mode, in the draws. They only give a ratio of DELs, so they can be coarse."""
SMALL_ERROR = 0.003
"""The share of the damaging power, missed, that moves a DEL far less than its other errors do."""
PEAKINESS = 1.5
"""A fourth power weighs Rayleigh amplitudes A unevenly: E[A^6] E[A^2] / E[A^4]^2."""
EDGE_PERIODS = 6
SMOOTHED_BINS, MOST_RESTORED = 5, 2.5


class Posterior:
    """Away from gaps and ends the error is stationary, with the Wiener filter's spectrum.

    That form can be cut to the analysis band. The smoother adds what gaps and ends cost.
    """

    def __init__(
        self,
        fit: Fit,
        sampled: SampledModel,
        variance: PosteriorVariance,
        inputs: Inputs,
        band: Band,
    ) -> None:
        self.fit, self._sampled, self._variance, self._inputs = fit, sampled, variance, inputs
        self.wiener = Wiener.of(fit.spectrum, fit)
        self._passed = fit.data.passed(band, inputs.sample_rate)
        self.damage_weights = fit.data.damage_weights(band, inputs.sample_rate)
        self._period = 2 * np.pi * inputs.sample_rate / fit.model.nominal.omega[0]
        self._has_gaps = len(variance.stretches) > 1

    def sd(self, rows: Array) -> Array:
        """(rows, samples)."""
        whole = self._without_gaps.outline(rows @ self._sampled.coordinates).T
        edge = min(int(EDGE_PERIODS * self._period), whole.shape[1] // 2)
        excess = self._gap_variance(rows, whole)
        excess[:, :edge] += np.maximum(whole[:, :edge] - whole[:, [edge]], 0)
        excess[:, -edge:] += np.maximum(whole[:, -edge:] - whole[:, [-edge]], 0)
        excess += (self.wiener.missed_of(rows) @ self._passed)[:, None]
        return np.sqrt(excess, out=excess)

    def restored(self, coordinates: Array) -> Array:
        """Each plane's coordinates with the spectrum that the posterior expects at the mudline.

        A posterior mean leaves out what the sensors cannot see, and so does too little damage.
        This multiplies each frequency by sqrt((recovered + missed) / recovered).
        """
        reduction, centres = self.fit.model.reduction, self.fit.data.centre
        moment = reduction.beam.moment([reduction.beam.structure.mudline] * 2) @ reduction.vectors
        rows = self.fit.spectrum.basis.rows(moment, np.eye(2))
        expected, missed = (
            uniform_filter1d(density(rows), SMOOTHED_BINS)
            for density in (self.wiener.expected_of, self.wiener.missed_of)
        )
        gains = np.sqrt(expected / np.maximum(expected - missed, expected / MOST_RESTORED**2))

        def scaled(frequency: Array, terms: Array) -> Array:
            by_plane = [np.interp(frequency, centres, gain, right=1) for gain in gains]
            return terms * np.repeat(by_plane, len(terms) // 2, axis=0)

        return reshape_spectrum(coordinates, self._inputs.sample_rate, scaled)

    def del_errors(self, rows: Array, coordinates: Array) -> tuple[Array, Array]:
        """The mean and the variance of log(DEL of a posterior draw / DEL of the estimate).

        A small error needs no draws. With each bin's shares s of the damage and e of it missed,
        and its n lines, the mean is sum(e) / 2 and the variance PEAKINESS sum(s e / (2 n)).
        """
        weights = self.damage_weights
        signal, missed = (
            self.wiener.expected_of(rows) * weights,
            self.wiener.missed_of(rows) * weights,
        )
        signal, missed = np.array([signal, missed]) / (signal.sum(axis=1, keepdims=True) + 1e-300)
        lines = self.fit.data.width * self._inputs.duration
        mean, variance = missed.sum(axis=1) / 2, PEAKINESS * (signal * missed) @ (0.5 / lines)
        if (drawn := self._has_gaps | (missed.sum(axis=1) > SMALL_ERROR)).any():
            ratios = self.log_del_ratios(rows[drawn], coordinates)
            mean[drawn], variance[drawn] = ratios.mean(axis=1), ratios.var(axis=1)
        return mean, variance

    def log_del_ratios(self, rows: Array, coordinates: Array) -> Array:
        """log(DEL of a posterior draw / DEL of the estimate), (rows, draws)."""
        stride = max(1, int(self._period / SAMPLES_PER_PERIOD))
        estimates = rows @ coordinates[:, ::stride]
        draw = _Draws(estimates.shape[1], self._inputs.sample_rate / stride, self.fit.data.centre)
        passed = self._passed / self.fit.data.width
        missed, signal = (
            self.wiener.missed_of(rows) * passed,
            self.wiener.expected_of(rows) * passed,
        )
        if self._has_gaps:
            whole = self._without_gaps.outline(rows @ self._sampled.coordinates).T
            lost = self._gap_variance(rows, whole)[:, ::stride]
            envelope = np.sqrt(lost / np.maximum(signal @ self.fit.data.width, 1e-300)[:, None])
        ratios = np.zeros((len(rows), 2 * DRAW_PAIRS))
        for index, estimate in enumerate(estimates):
            errors = draw.with_density(missed[index])
            if self._has_gaps:
                errors += envelope[index] * draw.with_density(signal[index])[::-1]
            dels = signal_dels(np.vstack([estimate, estimate + errors, estimate - errors]), 1)
            if dels.all():
                ratios[index] = np.log(dels[1:] / dels[0])
        return ratios

    @cached_property
    def _without_gaps(self) -> PosteriorVariance:
        if not self._has_gaps:
            return self._variance
        present = np.ones(self._inputs.values.T.shape, dtype=bool)
        return posterior_variance(self._sampled.state_space, present)

    def _gap_variance(self, rows: Array, without_gaps: Array) -> Array:
        """What gaps add, scaled by the band's share of the signal."""
        if not self._has_gaps:
            return np.zeros_like(without_gaps)
        added = self._variance.outline(rows @ self._sampled.coordinates).T - without_gaps
        signal = self.wiener.expected_of(rows)
        share = signal @ self._passed / np.maximum(signal @ self.fit.data.width, 1e-300)
        return np.maximum(added, 0) * share[:, None]


class _Draws:
    """Gaussian signals of a given spectrum, from one seeded set of random terms."""

    def __init__(self, count: int, sample_rate: float, centres: Array) -> None:
        self._count, self._length, self._centres = count, next_fast_len(count, real=True), centres
        self._frequency = np.fft.rfftfreq(self._length, 1 / sample_rate)
        normal = np.random.default_rng(0).standard_normal((DRAW_PAIRS, len(self._frequency), 2))
        self._terms = normal.view(complex)[..., 0] * np.sqrt(self._length * sample_rate) / 2

    def with_density(self, density: Array) -> Array:
        amplitude = np.interp(self._frequency, self._centres, np.sqrt(density), left=0, right=0)
        return irfft(self._terms * amplitude, self._length)[:, : self._count]
