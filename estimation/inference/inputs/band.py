"""The analysis band: a sixth-order Butterworth filter, run forward and back.

It is applied to the signal's cosine transform. That mirrors the signal at both ends, where padding
by point reflection would add a step and so a false cycle.

The order is that of Zou, Lourens and Cicirello (2023).
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct, next_fast_len

from estimation.base.types import Array
from estimation.inference.results.settings import Band

ORDER = 6


def band_gain(frequency: Array, band: Band, sample_rate: float) -> Array:
    """The amplitude gain, which is a half at each edge. The full band passes all but the mean.

        gain = 1 / (1 + x^(2 ORDER)),  x = (W - Wl Wh / W) / (Wh - Wl),  W = tan(pi f / sample_rate)

    This is |H|^2 of the bilinear Butterworth filter; Wl and Wh are W at the band's edges. A
    high-pass has x = Wl / W. Frequencies are in Hz.
    """
    low, high = band or (0, np.inf)
    warped = np.tan(np.pi * np.clip(frequency / sample_rate, 1e-12, 0.5 - 1e-12))
    lower = np.tan(np.pi * low / sample_rate)
    if high >= sample_rate / 2:
        distance = lower / warped
    else:
        upper = np.tan(np.pi * high / sample_rate)
        distance = (warped - lower * upper / warped) / (upper - lower)
    return (frequency > 0) / (1 + (distance * distance) ** ORDER)


def band_pass(signals: Array, band: Band, sample_rate: float) -> Array:
    """Filter along the last axis. NaN stays NaN, and does not spread."""
    if band is None:
        return signals - np.nanmean(signals, axis=-1, keepdims=True)
    bridged = bridge_gaps(signals)

    def in_band(frequency: Array, terms: Array) -> Array:
        terms *= _line_gains(len(frequency), band, sample_rate)
        return terms

    filtered = reshape_spectrum(bridged, sample_rate, in_band)
    if bridged is not signals:
        filtered[np.isnan(signals)] = np.nan
    return filtered


@lru_cache(maxsize=8)
def _line_gains(count: int, band: Band, sample_rate: float) -> Array:
    return band_gain(_line_frequencies(count, sample_rate), band, sample_rate)


def _line_frequencies(count: int, sample_rate: float) -> Array:
    return np.arange(count) * sample_rate / (2 * count)


def reshape_spectrum(
    signals: Array, sample_rate: float, change: Callable[[Array, Array], Array]
) -> Array:
    """Apply change(frequencies, cosine terms) along the last axis, without shifting phase."""
    count = length = signals.shape[-1]
    if next_fast_len(count, real=True) != count:
        length = next_fast_len(count + count // 8, real=True)
        padding = [(0, 0)] * (signals.ndim - 1) + [(0, length - count)]
        signals = np.pad(signals, padding, mode="symmetric")
    frequency = _line_frequencies(length, sample_rate)
    return idct(change(frequency, dct(signals)), overwrite_x=True)[..., :count]


def bridge_gaps(signals: Array) -> Array:
    """Straight lines across NaN, along the last axis."""
    if not np.isnan(signals).any():
        return signals
    bridged = signals.copy()
    samples = np.arange(signals.shape[-1])
    for row in np.atleast_2d(bridged):
        lost = np.isnan(row)
        row[lost] = 0 if lost.all() else np.interp(samples[lost], samples[~lost], row[~lost])
    return bridged
