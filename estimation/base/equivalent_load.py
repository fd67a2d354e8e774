"""The damage-equivalent load (DEL): the one range that, repeated, does a signal's damage.

    DEL = (sum of n S^m / N_eq)^(1/m)

S is a rainflow range and n its count, m the S-N `exponent` and N_eq the `reference_cycles`. It
follows from Miner's (1945) rule on a curve of one slope, with no mean-stress correction, and has
the signal's unit.
"""

from operator import mul
from typing import Any, Self

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from estimation.base.errors import InputError
from estimation.base.rainflow import NOT_FINITE, Cycles, count_cycles, count_into
from estimation.base.types import Array

EXPONENTS = (3, 4, 5)
INTERVAL_EXPONENT = 4
"""The only exponent for which an analysis computes intervals."""
# A gap shorter than this (s) hides no cycle of a tower, so it still counts as observed time.
BRIDGED_GAP = 0.25
# That length and this share are assumed.
LEAST_OBSERVED_SHARE = 0.5


def damage_equivalent_load(cycles: Cycles, reference_cycles: float, exponent: float = 4) -> float:
    """A range. For a 1 Hz equivalent, `reference_cycles` is the duration in seconds."""
    _check(reference_cycles, exponent)
    return float((cycles.counts @ cycles.ranges**exponent / reference_cycles) ** (1 / exponent))


def signal_dels(signals: ArrayLike, reference_cycles: float, exponent: float = 4) -> Array:
    """The DEL of each row of (rows, samples)."""
    _check(reference_cycles, exponent)
    rows = np.ascontiguousarray(signals, dtype=float)
    if rows.ndim != 2:
        raise ValueError(f"expected (rows, samples), not an array of shape {rows.shape}")
    return _dels(_range_power_sums(rows, float(exponent)), reference_cycles, exponent)


def heading_dels(faces: Array, headings: Array, reference_cycles: float) -> Array:
    """The DEL at m = 4 of cos(h) north + sin(h) east, for each h in degrees. `faces` is both."""
    sums = _turned_power_sums(np.ascontiguousarray(faces), np.radians(headings), 4.0)
    return _dels(sums, reference_cycles, 4)


def _dels(sums: Array, reference_cycles: float, exponent: float) -> Array:
    if np.isnan(sums).any():
        raise InputError(NOT_FINITE)
    return (sums / reference_cycles) ** (1 / exponent)


def del_across_gaps(signal: ArrayLike, sample_rate: float, exponent: float = 4) -> float | None:
    """The 1 Hz DEL of the time that was observed. None if under half of the samples are good."""
    values = np.asarray(signal, dtype=float)
    if np.isfinite(values).sum() < max(2, LEAST_OBSERVED_SHARE * len(values)):
        return None
    return damage_equivalent_load(*count_across_gaps(values, sample_rate), exponent)


def count_across_gaps(signal: Array, sample_rate: float) -> tuple[Cycles, float]:
    """The cycles, and the seconds that were observed, NaN marking lost samples.

    The good samples are counted in order, which invents no cycle, and gaps do not count as quiet
    time.
    """
    if (is_good := np.isfinite(signal)).all():
        return count_cycles(signal), len(signal) / sample_rate
    gaps = np.diff(np.flatnonzero(is_good)) - 1
    observed = is_good.sum() + gaps[gaps < BRIDGED_GAP * sample_rate].sum()
    return count_cycles(signal[is_good]), observed / sample_rate


class DelSum:
    """The 1 Hz DEL of several records together. Everything that combines DELs goes through it.

    Damage adds up (Palmgren-Miner), so with durations T in s: DEL = (sum T DEL^m / sum T)^(1/m).
    The ends of the intervals combine by the same formula. That takes all records to err the same
    way, as errors of soil and model make them. There is an interval only if every record has one.
    """

    def __init__(self, exponent: float | Array = INTERVAL_EXPONENT) -> None:
        self.exponent, self.duration = exponent, 0.0
        self._damage: Any = 0.0
        self._ends: list[float] | None = [0.0, 0.0]

    def add(self, dels: Any, duration: float | Array, interval: Any = None) -> Self:
        """One record, with a DEL or an array of them; or many, with all arrays (records,)."""
        weigh = np.dot if isinstance(duration, np.ndarray) else mul
        self.duration += duration.sum() if isinstance(duration, np.ndarray) else duration
        self._damage += weigh(duration, dels**self.exponent)
        if self._ends and interval is not None:
            self._ends[0] += weigh(duration, interval[0] ** self.exponent)
            self._ends[1] += weigh(duration, interval[1] ** self.exponent)
        else:
            self._ends = None
        return self

    @property
    def value(self) -> Any:
        return self._del(self._damage)

    @property
    def interval(self) -> tuple[float, float] | None:
        return (self._del(self._ends[0]), self._del(self._ends[1])) if self._ends else None

    def _del(self, damage: Any) -> Any:
        return (damage / self.duration) ** (1 / self.exponent)


def combine_dels(dels: ArrayLike, exponent: float = 4, durations: ArrayLike | None = None) -> float:
    """The 1 Hz DEL of several records together: damage adds up, so average DEL^m, never DEL."""
    values = np.ravel(dels).astype(float)
    if values.size == 0 or not np.isfinite(values**exponent).all():
        raise InputError("DELs cannot be combined when there are none or one is missing.")
    seconds = np.ones(values.size) if durations is None else np.ravel(durations).astype(float)
    if seconds.size != values.size or not seconds.sum():
        raise InputError("DELs are combined with one duration each, and not all may be zero.")
    return float(DelSum(exponent).add(values, seconds).value)


def _check(reference_cycles: float, exponent: float) -> None:
    if not (0 < reference_cycles < np.inf and 0 < exponent < np.inf):
        raise InputError("The exponent and the reference cycles of a DEL must be above zero.")


@njit(cache=True, nogil=True)
def _range_power_sums(signals: Array, exponent: float) -> Array:
    points, closed = np.empty(signals.shape[1]), np.empty(signals.shape[1])
    sums = np.empty(len(signals))
    for row in range(len(signals)):
        sums[row] = _range_power_sum(signals[row], exponent, points, closed)
    return sums


@njit(cache=True, nogil=True)
def _turned_power_sums(faces: Array, angles: Array, exponent: float) -> Array:
    signal, points, closed = (
        np.empty_like(faces[0]),
        np.empty_like(faces[0]),
        np.empty_like(faces[0]),
    )
    sums = np.empty(len(angles))
    for index, angle in enumerate(angles):
        cos, sin = np.cos(angle), np.sin(angle)
        for sample in range(len(signal)):
            signal[sample] = cos * faces[0, sample] + sin * faces[1, sample]
        sums[index] = _range_power_sum(signal, exponent, points, closed)
    return sums


@njit(cache=True, nogil=True)
def _range_power_sum(signal: Array, exponent: float, points: Array, closed: Array) -> float:
    """NaN if the signal is not finite."""
    closed_count, residue_count = count_into(signal, points, closed)
    if closed_count < 0:
        return np.nan
    halves = points[: max(residue_count - 1, 0)]
    for index in range(len(halves)):
        halves[index] = abs(points[index + 1] - points[index])
    return _power_sum(closed[:closed_count], exponent) + _power_sum(halves, exponent) / 2


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _power_sum(ranges: Array, exponent: float) -> float:
    total = 0.0
    if exponent in (3, 4, 5):  # The usual ones: products are far cheaper than a general power.
        for index in range(len(ranges)):
            size = ranges[index]
            total += size**3 * (size if exponent > 3 else 1.0) * (size if exponent > 4 else 1.0)
    else:
        for index in range(len(ranges)):
            total += ranges[index] ** exponent
    return total
