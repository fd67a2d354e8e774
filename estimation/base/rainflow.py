"""Rainflow counting by ASTM E1049, on exact values.

The four-point rule closes the cycles and leaves a residue. With the residue counted as half cycles
this gives the standard's table, and unlike the standard's own steps it can be resumed.

Of four successive reversals a, b, c, d, the pair b, c closes a cycle of range |c - b| if that
exceeds neither |b - a| nor |d - c| (Amzallag and others 1994).
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike, NDArray

from estimation.base.errors import InputError
from estimation.base.types import Array

GATHER = np.uint64(0x0102040810204080)
"""Times eight bytes of 0 or 1, it puts them into the top byte as bits."""
DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
"""Its top six bits differ for every shift, so they tell which bit it was multiplied by."""
BIT_OF = np.argsort(DE_BRUIJN << np.arange(64, dtype=np.uint64) >> np.uint64(58)).astype(np.uint64)
NOT_FINITE = "Cycles cannot be counted in a signal that has missing or infinite values."


@dataclass(frozen=True, eq=False)
class Cycles:
    """`closed` holds the range (twice the amplitude) of each full cycle.

    `residue` holds the reversals that are left over, in order, as levels.

    Both are one-dimensional, in the signal's unit.
    """

    closed: Array
    residue: Array

    @property
    def ranges(self) -> Array:
        return np.concatenate([self.closed, np.abs(np.diff(self.residue))])

    @property
    def counts(self) -> Array:
        """1 or 0.5 for each of `ranges`."""
        return np.repeat([1.0, 0.5], [len(self.closed), max(len(self.residue) - 1, 0)])


def count_cycles(signal: ArrayLike) -> Cycles:
    """Count a whole signal, (samples,). NaN is refused: see `equivalent_load.del_across_gaps`."""
    # Integers go to floats first: their differences would wrap around.
    values = np.ascontiguousarray(signal, dtype=float)
    if values.ndim != 1:
        raise ValueError(f"expected one signal, not an array of shape {values.shape}")
    points, closed = np.empty(len(values)), np.empty(len(values))
    closed_count, residue_count = count_into(values, points, closed)
    if closed_count < 0:
        raise InputError(NOT_FINITE)
    return Cycles(closed[:closed_count].copy(), points[:residue_count].copy())


def join_cycles(parts: Iterable[Cycles]) -> Cycles:
    """The count of consecutive signals on one datum, as if they had been counted as one.

    Their residues are joined in order and counted again (Marsh and others 2016, doi
    10.1016/j.ijfatigue.2015.10.007).
    """
    parts = list(parts)
    across = count_cycles(np.concatenate([[], *(part.residue for part in parts)]))
    return Cycles(np.concatenate([*(part.closed for part in parts), across.closed]), across.residue)


@njit(cache=True, nogil=True)
def count_into(signal: Array, points: Array, closed: Array) -> tuple[int, int]:
    """Count into two buffers as long as the signal, for compiled callers.

    Returns how many closed ranges start `closed` (-1 if the signal is not finite) and how many
    residue levels start `points`.
    """
    if len(signal) == 0:
        return 0, 0
    rising, finite, flat = _rises(signal)
    if not finite:
        return -1, 0
    left, found = _find_turns(signal, rising, points), 0
    if flat:
        left = _collapse_plateaus(points, left)
    while left > 32:
        before = left
        left, found = _close_innermost(points, left, closed, found)
        if 8 * (before - left) < before:
            break
    return _close_remaining(points, left, closed, found)


@njit(cache=True, nogil=True)
def _rises(signal: Array) -> tuple[NDArray[np.uint8], bool, bool]:
    """A byte for each step, 1 if it rises; whether all is finite; and whether a step is flat."""
    before, after = signal[:-1], signal[1:]
    rising = np.zeros(-(-len(after) // 64) * 64, np.uint8)
    finite, flat = abs(signal[0]) < np.inf, False
    for index in range(len(after)):
        rising[index] = after[index] > before[index]
        flat |= after[index] == before[index]
        finite &= abs(after[index]) < np.inf
    if len(after):
        rising[len(after) :] = rising[len(after) - 1]
    return rising, finite, flat


@njit(cache=True, nogil=True)
def _find_turns(signal: Array, rising: NDArray[np.uint8], points: Array) -> int:
    """The ends, and where rising starts or stops. A slow sway is passed 64 samples at a time."""
    points[0] = signal[0]
    if len(signal) == 1:
        return 1
    words, one = rising.view(np.uint64), np.uint64(1)
    count, carried = one, np.uint64(rising[0])
    for block in range(len(words) // 8):
        steps = np.uint64(0)
        for word in range(8):
            steps |= words[8 * block + word] * GATHER >> np.uint64(56) << np.uint64(8 * word)
        turns, carried = steps ^ (steps << one | carried), steps >> np.uint64(63)
        while turns:
            others = turns & (turns - one)
            bit = BIT_OF[(turns ^ others) * DE_BRUIJN >> np.uint64(58)]
            points[count] = signal[np.uint64(64 * block) + bit]
            count, turns = count + one, others
    points[count] = signal[-1]
    return int(np.int64(count)) + 1


@njit(cache=True, nogil=True)
def _collapse_plateaus(points: Array, count: int) -> int:
    """A flat step passed for a fall. No branch depends on one point, as turns are random."""
    first = 1
    while first < count and points[first] == points[0]:
        first += 1
    if first == count:
        return 1
    previous, rising, last = points[0], points[first] > points[0], np.uint64(1)
    for index in range(np.uint64(first), np.uint64(count)):
        value = points[index]
        now_rising = (value > previous) | (rising & (value >= previous))
        last += np.uint64(now_rising ^ rising)
        points[last] = previous = value
        rising = now_rising
    return int(np.int64(last)) + 1


@njit(cache=True, nogil=True)
def _close_innermost(points: Array, count: int, closed: Array, found: int) -> tuple[int, int]:
    """One branch-free sweep that closes every range lying within both of its neighbours."""
    one = np.uint64(1)
    kept, stored = one, np.uint64(found)
    start, end = points[1], points[2]
    before, span = abs(start - points[0]), abs(end - start)
    just_closed = False
    for index in range(np.uint64(3), np.uint64(count)):
        following = points[index]
        after = abs(following - end)
        # Strict on one side, so that two closing ranges never share a point.
        closes = (span <= before) & (span < after)
        closed[stored] = span
        stored += np.uint64(closes)
        points[kept] = start
        kept += one - np.uint64(closes | just_closed)
        start, end, before, span, just_closed = end, following, span, after, closes
    points[kept] = start
    kept += one - np.uint64(just_closed)
    points[kept] = end
    return int(np.int64(kept)) + 1, int(np.int64(stored))


@njit(cache=True, nogil=True)
def _close_remaining(points: Array, count: int, closed: Array, found: int) -> tuple[int, int]:
    """The four-point rule, with the start of `points` as its stack."""
    top = 0
    for index in range(count):
        value = points[index]
        while top >= 3:
            span = abs(points[top - 1] - points[top - 2])
            if span > abs(value - points[top - 1]) or span > abs(points[top - 2] - points[top - 3]):
                break
            closed[found] = span
            found += 1
            top -= 2
        points[top] = value
        top += 1
    return found, top
