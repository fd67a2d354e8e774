"""Undoing a delay and a low-pass filter."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.ndimage import binary_dilation
from scipy.signal import lfilter, lfiltic

from estimation.base.types import Array, ComplexArray
from estimation.design.spec import Sensor
from estimation.field_data.corrections import corrected_signal
from estimation.field_data.record import Record
from estimation.inference.inputs.band import bridge_gaps

RESTRAINT = 0.03
"""Where a filter lets less than about this share through, the signal is taken as lost. Assumed."""
RINGING = 0.3
"""Seconds over which the inverse of a low-pass spreads a sample. Assumed."""
NEGLIGIBLE_DELAY = 1e-4
"""Seconds: a phase of 0.2 % at 3 Hz."""
PREDICTED, PREDICTION_ORDER = 4.0, 24
"""Seconds added at each end by linear prediction, since a mirror image would ring."""


def timely_signal(sensor: Sensor, record: Record) -> Array:
    """The sensor's corrected signal, moved back by its declared delay."""
    signal, delay = corrected_signal(sensor, record), sensor.delay or 0
    if abs(delay) <= NEGLIGIBLE_DELAY:
        return signal
    return equalise(signal[None], record.sample_rate, delay)[0]


def equalise(
    signals: Array,
    sample_rate: float,
    delay: float,
    low_pass: Callable[[Array], ComplexArray] | None = None,
) -> Array:
    """(channels, samples) as they were before a delay in s and a response L at omega in rad/s.

    The inverse is Tikhonov's: exp(i omega delay) conj(L) / (|L|^2 + r^2 (1 - |L|^2)). Gaps move
    with the signal, and grow by what the inverse spreads into them. What was never recorded,
    because of the delay, is a gap too, unless it is brief.
    """
    count, margin = signals.shape[1], int((PREDICTED + abs(delay)) * sample_rate)
    bridged = bridge_gaps(signals)
    levels = bridged.mean(axis=1, keepdims=True)
    extended = [
        np.concatenate([_predict(row[::-1], margin)[::-1], row, _predict(row, margin)])
        for row in bridged - levels
    ]
    length = next_fast_len(count + 2 * margin, real=True)
    omega = 2 * np.pi * rfftfreq(length, 1 / sample_rate)
    inverse = np.exp(1j * omega * delay)
    if low_pass:
        passed = low_pass(omega)
        power = np.abs(passed) ** 2
        inverse *= passed.conj() / (power + RESTRAINT**2 * (1 - power))
    restored = irfft(rfft(extended, length) * inverse, length)[:, margin : margin + count] + levels

    spread, shift = int(RINGING * sample_rate), round(delay * sample_rate)
    lost = np.isnan(signals)
    if lost.any():
        lost = binary_dilation(lost, np.ones((1, 2 * spread + 1)))
    if abs(shift) > spread:
        lost = np.pad(lost, ((0, 0), (abs(shift),) * 2), constant_values=True)
        lost = lost[:, abs(shift) + shift :][:, :count]
    restored[lost] = np.nan
    return restored


def _predict(signal: Array, count: int) -> Array:
    """The next samples by a least-squares autoregression, kept from growing, and faded to zero."""
    recent = signal[-60 * PREDICTION_ORDER :]
    order, level = min(PREDICTION_ORDER, len(recent) // 4), recent.mean()
    windows = np.ascontiguousarray(sliding_window_view(recent - level, order + 1)[:, ::-1])
    sums = windows.T @ windows
    denominator = np.append(1, -np.linalg.pinv(sums[1:, 1:], 1e-12, hermitian=True) @ sums[1:, 0])
    if np.abs(poles := np.roots(denominator)).max(initial=0) > 1:
        denominator = np.poly(poles / np.maximum(np.abs(poles), 1)).real
    state = lfiltic([1], denominator, recent[: -order - 1 : -1] - level)
    predicted = level + lfilter([1], denominator, np.zeros(count), zi=state)[0]
    return predicted * np.sin(np.pi / 2 * np.minimum(np.linspace(2, 0, count), 1)) ** 2
