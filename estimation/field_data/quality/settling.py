"""Finding switch-on transients: a filter that settles as a record starts, or after a pause.

A transient starts far from the channel's level, dies away as a filter's free response does, and
leaves the vibration on top of it alone. A structure that swings rings on, and a rotor that starts
or stops changes the vibration. Every threshold here is assumed.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from estimation.base.types import Array, ComplexArray, Mask
from estimation.design.sensor_response import butterworth_poles
from estimation.field_data.quality.faults import median, runs_of

# Seconds: the shortest gap that counts as a pause, and the quiet that ends a transient.
_PAUSE, _QUIET = 1.0, 3.0
# Seconds. No tower comes to rest within the first, so any shape will do, such as an anti-alias
# filter's. No rotor stops within the second.
_BRIEF, _FASTEST_STOP = 1.0, 4.0
# Times the spread, which is 1.28 standard deviations of a Gaussian signal.
# A transient starts far and ends near. Beyond, its shape is plain to see. No rotor's load is huge.
_NEAR, _FAR, _BEYOND, _BEYOND_ON_AVERAGE, _HUGE = 2.8, 7.0, 20.0, 50.0, 1000.0
_FEWEST_MEANS, _MOST_MEANS = 24, 250
# Poles at a cut-off of 1: Butterworth filters, and two first-order stages in a row.
_FILTERS = (
    *(butterworth_poles(order) for order in (1, 2, 3, 4, 6)),
    *(np.array([-1, -1 / apart], complex) for apart in (1.5, 4, 10)),
)
_MODE_DAMPINGS, _UNDERSHOOT = (0.03, 0.1, 0.2), 0.04
# The share of a transient that its fit may miss, and the factors by which vibration may differ.
_MISFIT, _MORE_VIBRATION, _LESS_VIBRATION = 0.005, 1.6, 2.5


def switch_on_transients(values: Array, rate: float, motions: Sequence[Array]) -> Mask:
    """`motions` are the logger's accelerations, which show whether the rotor starts or stops."""
    found, finite = np.zeros(len(values), bool), np.isfinite(values)
    kept = values if finite.all() else values[finite]
    if len(kept) < max(10 * _QUIET * rate, 4 * _FEWEST_MEANS):
        return found
    level = median(kept[:: len(kept) // _MOST_MEANS | 1])
    spreads = _spreads(kept - level)
    for start, stop in _stretches(finite, rate):
        swing = values[start:stop][: len(values) // 2] - level
        if (lost := np.isnan(swing)).any():
            swing[lost] = np.interp(np.flatnonzero(lost), np.flatnonzero(~lost), swing[~lost])
        length = _settling_length(swing, rate, spreads, bool(motions))
        may_be_the_rotor = length > _FASTEST_STOP * rate and abs(swing[0]) < _HUGE * spreads[1]
        witnesses = [each[start:] for each in motions or [values]]
        if may_be_the_rotor and _vibration_changes(witnesses, length, rate):
            continue
        found[start : start + length] = True
    return found & finite


def _stretches(finite: Mask, rate: float) -> Iterable[tuple[int, int]]:
    """From the first sample, or the first after a pause, to the next pause."""
    if finite.all():
        return [(0, len(finite))]
    starts, stops = runs_of(finite).T
    paused = starts[1:] - stops[:-1] >= _PAUSE * rate
    return zip([starts[0], *starts[1:][paused]], [*stops[:-1][paused], stops[-1]], strict=True)


def _means(values: Array, width: int) -> Array:
    return values[: len(values) // width * width].reshape(-1, width).mean(axis=1)


def _spreads(swing: Array) -> dict[int, float]:
    """How far means over 1, 2, 4... samples usually stray. A slow transient shows in long ones."""
    spreads, width = {}, 1
    while len(swing) >= _FEWEST_MEANS:
        sizes = np.abs(swing[:: len(swing) // _MOST_MEANS | 1])
        sizes.sort()
        # A coarse converter may rest on one level nearly always.
        if spread := float(sizes[int(0.8 * len(sizes))]):
            spreads[width] = spread / width
        swing, width = swing[:-1:2] + swing[1::2], 2 * width
    return spreads


def _settling_length(swing: Array, rate: float, spreads: dict[int, float], witnessed: bool) -> int:
    """In samples; 0 where the stretch does not open with a transient."""
    far = {w: abs(swing[:w].sum() / w) / spread for w, spread in spreads.items() if w < len(swing)}
    if 1 not in far or far[width := max(far, key=far.__getitem__)] < _FAR:
        return 0
    fast, slow = (_until_quiet(swing, rate, each, spreads[each]) for each in (1, width))
    if not slow:
        return 0
    length = max(fast, slow) if far[1] >= _FAR else slow
    is_plain = far[1] > _BEYOND or far[width] > _BEYOND_ON_AVERAGE
    if length > _FASTEST_STOP * rate and not (is_plain or witnessed):
        return 0  # amid this much vibration, a shutdown would look the same
    swing = swing[: 3 * length + round(rate)]
    fitted = _free_response(swing, length)
    if length <= _BRIEF * rate and far[1] >= _FAR and (fitted is not None or far[1] > _BEYOND):
        return round(length + _BRIEF * rate)
    if fitted is None or not _falls_at_once(fitted):
        return 0
    rest = (swing - fitted)[:length]
    for each, spread in spreads.items():
        allowed = _MORE_VIBRATION * spread + _MISFIT * abs(fitted[0])
        if 4 * each <= length and np.sqrt(np.mean(_means(rest, each) ** 2)) > allowed:
            return 0
    return int(np.flatnonzero(np.abs(fitted) > spreads[width] / 2).max(initial=length)) + 1


def _falls_at_once(fitted: Array) -> bool:
    """A high-pass falls from its first instant, where a turbine's load bends over slowly."""
    half = int(np.argmax(fitted / fitted[0] < 0.5))
    return 0 < half < 3 or fitted[half // 3] / fitted[0] < 0.9


def _until_quiet(swing: Array, rate: float, width: int, spread: float) -> int:
    """Samples until the means keep near the level for as long again; 0 if they never do."""
    quiet = width * runs_of(np.abs(_means(swing, width)) < _NEAR * spread)
    lasting = quiet[:, 1] - quiet[:, 0] >= np.maximum(quiet[:, 0] / 2, _QUIET * rate)
    return int(quiet[lasting][0, 0]) if lasting.any() else 0


def _free_response(swing: Array, length: int) -> Array | None:
    """The closest sum of a[k] exp(w p[k] t), over the cut-off w and the filters' poles p.

    None if a mode's poles fit better.
    """
    width = max(len(swing) // _MOST_MEANS, 1)
    means = _means(swing, width)
    times = width * np.arange(len(means)) + (width - 1) / 2

    def terms(exponents: ComplexArray) -> Array:
        return np.exp(exponents.real) * np.cos(exponents.imag - np.pi / 4)

    def fit(poles: ComplexArray) -> tuple[float, ComplexArray, Array]:
        corner = 8 / length
        for factor, count in (16, 40), (1.15, 9), (1.035, 9):
            corners = corner * np.geomspace(1 / factor, factor, count)
            bases = terms(corners[:, None, None] * times[:, None] * poles)
            sizes = np.linalg.pinv(bases) @ means
            errors = np.mean((np.einsum("ctp,cp->ct", bases, sizes) - means) ** 2, axis=1)
            corner = corners[best := errors.argmin()]
        # A higher order must earn its freedom, or it would follow the vibration.
        return errors[best] * 1.2 ** len(poles), corner * poles, sizes[best]

    def response(poles: ComplexArray, sizes: Array) -> Array:
        return terms(np.arange(len(swing))[:, None] * poles) @ sizes

    fits = [fit(poles) for poles in _FILTERS]
    error, poles, sizes = min(fits, key=lambda each: each[0])
    if any(fit(np.array([1j, -1j]) - damping)[0] < error for damping in _MODE_DAMPINGS):
        return None
    fitted = response(poles, sizes)
    # Beyond the first order a high-pass swings through its level. A falling load does not.
    return fitted if (fitted / fitted[0]).min() < -_UNDERSHOOT else response(*fits[0][1:])


def _vibration_changes(signals: Sequence[Array], length: int, rate: float) -> bool:
    """Whether a quarter of the channels shake much more, or less, in the first `length` samples.

    Second differences over a tenth of a second see the vibration but hardly a slow transient.
    """
    lag, channels = max(round(rate / 10), 1), np.array([each[: 6 * length] for each in signals])
    channels = np.where(np.abs(channels) < 1e30, channels, np.nan)
    bends = np.abs(channels[:, 2 * lag :] - 2 * channels[:, lag:-lag] + channels[:, : -2 * lag])
    ratios = []
    for bend in bends:
        early, late = (part[np.isfinite(part)] for part in (bend[:length], bend[2 * length :]))
        if len(early) and len(late) and np.median(early) and np.median(late):
            ratios.append(np.median(early) / np.median(late))
    low, high = np.quantile(ratios or [1], (0.25, 0.75))
    return bool(high > _MORE_VIBRATION or low < 1 / _LESS_VIBRATION)
