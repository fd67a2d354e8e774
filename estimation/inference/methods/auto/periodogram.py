"""The inputs' cross-periodogram on a few hundred bins, whatever the record's length.

    X(f) = sqrt(2 / (rate sum h^2)) sum over t of h_t (y_t - level) exp(-2 pi i f t / rate)

h is Tukey's taper. A bin holds the mean of X X^H over its lines (Daniell 1946). The sizes of the
bins, as shares of their frequency, and all other limits here are assumed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import rfft

from estimation.base.types import Array, ComplexArray
from estimation.inference.inputs.band import band_gain
from estimation.inference.results.settings import Band

TAPERED_SHARE = 0.5
WIDEST_BIN = 0.07
NARROWEST_BIN = 0.006
HIGHEST_FREQUENCY = 12.0
FIRST_LINE = 2
MOST_LINES = 15.0
FADE_FROM = 8.0
"""High frequencies have most of the lines, the worst model and little of the damage. So a bin
counts as at most MOST_LINES lines, and fades above this many times the first mode's frequency."""


@dataclass(frozen=True, eq=False)
class Periodogram:
    """`density` is (bins, channels, channels), one-sided per Hz; `width` is each bin's, in Hz.

    A model's spectrum, averaged at `centre` plus and minus `blur`, is blurred as the bin and the
    taper blur the data. `weight` is the number of independent lines that a bin counts as.
    """

    centre: Array
    width: Array
    blur: Array
    weight: Array
    density: ComplexArray

    @property
    def omega(self) -> Array:
        """The lower point of every bin, and then the upper, in rad/s."""
        return 2 * np.pi * np.append(self.centre - self.blur, self.centre + self.blur)

    @cached_property
    def power(self) -> Array:
        return np.einsum("bcc->bc", self.density).real

    def passed(self, band: Band, sample_rate: float) -> Array:
        """A density's sum with these is its variance in the band."""
        return self.width * band_gain(self.centre, band, sample_rate) ** 2

    def damage_weights(self, band: Band, sample_rate: float) -> Array:
        """A density's sum with these goes as DEL squared (the single-moment rule for m = 4)."""
        return self.passed(band, sample_rate) * np.sqrt(self.centre)

    @cached_property
    def stack(self) -> ComplexArray:
        """`density` with the bins last."""
        return np.ascontiguousarray(np.moveaxis(self.density, 0, 2))


@dataclass(frozen=True, eq=False)
class Lines:
    """Fourier terms, (lines, channels), scaled so that their squares are densities."""

    spacing: float
    terms: ComplexArray

    @classmethod
    def of(cls, signals: Array, sample_rate: float) -> "Lines":
        count = signals.shape[1]
        inward = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
        taper = np.sin(np.pi / 2 * np.minimum(2 * inward / (TAPERED_SHARE * count), 1)) ** 2
        level = signals @ taper / taper.sum()
        terms = rfft((signals - level[:, None]) * taper)
        # Loggers' anti-aliasing filters bend the spectrum above 0.4 of the sample rate.
        last = int(min(0.4 * sample_rate, HIGHEST_FREQUENCY) * count / sample_rate)
        scale = np.sqrt(2 / (sample_rate * (taper @ taper)))
        return cls(sample_rate / count, scale * terms[:, :last].T)

    @property
    def frequency(self) -> Array:
        return self.spacing * np.arange(len(self.terms), dtype=float)

    def binned(self, peaks: Array, first_mode: float) -> Periodogram:
        """Bins are a fixed share of their frequency, and narrow towards `peaks` (Hz)."""
        frequency = self.frequency[FIRST_LINE:]
        nearness = np.abs(frequency / peaks[:, None] - 1).min(axis=0)
        share = np.minimum(NARROWEST_BIN + nearness / 2, WIDEST_BIN)
        position = np.cumsum(np.minimum(self.spacing / (share * frequency), 1))
        starts = np.flatnonzero(np.diff(np.floor(position - 1e-9), prepend=-1))
        counts = np.diff(starts, append=len(frequency))
        terms = self.terms[FIRST_LINE:].T
        sums = [np.add.reduceat(row * terms.conj(), starts, axis=1) for row in terms]
        taper_variance = 1 / (TAPERED_SHARE * (8 - 5 * TAPERED_SHARE))
        centre = frequency[starts] + (counts - 1) / 2 * self.spacing
        independent = 0.75 * counts  # The taper ties neighbouring lines together.
        fading = 1 + (centre / (FADE_FROM * first_mode)) ** 2
        return Periodogram(
            centre=centre,
            width=counts * self.spacing,
            blur=self.spacing * np.sqrt((counts**2 - 1) / 12 + taper_variance),
            weight=independent / (1 + independent / MOST_LINES) / fading,
            density=np.moveaxis(np.array(sums) / counts, 2, 0),
        )
