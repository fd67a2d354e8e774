"""Posterior variances, computed on request from a few matrices per stretch.

This is c (P - P N P) c' of `smooth`, for an output row c, in closed form. Within a stretch it is a
constant plus two transients that decay inward, one from each end. With P, L and the limit N of
`SteadyFilter`, t samples from the stretch's start and k to its end:

    b = c P,  u = c - b N,  p = u L^t,  q = b (L')^k
    variance = u b' + p F11 p' + 2 p F12 q' + q F22 q'

The blocks F, each (states, states), come from `_forms`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from estimation.base.types import Array
from estimation.inference.gplfm.smoother.steady import SteadyFilter
from estimation.inference.gplfm.smoother.stretch import Stretch
from estimation.inference.gplfm.smoother.transient import (
    TRANSIENT_TOLERANCE,
    Piece,
    times,
    transient_at,
    transient_pieces,
)

KNOTS_PER_OCTAVE = 3


@dataclass(frozen=True, eq=False)
class PosteriorVariance:
    """`scale`, (states,), holds the prior standard deviations by which the states were divided."""

    stretches: Sequence[Stretch]
    scale: Array

    def of(self, rows: Array) -> Array:
        """The exact variance of rows @ state at every sample, (samples, rows)."""
        variance = np.empty((self.stretches[-1].stop, len(rows)))
        for steady in dict.fromkeys(stretch.filter for stretch in self.stretches):
            own = [(s, after) for s, after in self._with_information if s.filter is steady]
            steps = steady.memory(TRANSIENT_TOLERANCE, max(s.length for s, _ in own))
            settled, from_start, from_end = _settled(steady, rows * self.scale)
            starts = transient_pieces(from_start, steady.squares, steps)
            ends = [
                Piece(-piece.stop, np.ascontiguousarray(piece.weights[:, ::-1]), piece.basis)
                for piece in transient_pieces(
                    from_end @ steady.closed_loop.T, [s.T for s in steady.squares], steps
                )
            ]
            for stretch, after in own:
                start_form, cross_form, end_form = _forms(stretch, after)
                part = variance[stretch.start : stretch.stop]
                placed = [end._replace(start=end.start + stretch.length) for end in ends]
                part[:] = settled
                for piece in starts:
                    _add(part, piece, start_form, piece)
                for piece in placed:
                    _add(part, piece, end_form, piece)
                for start, end in product(starts, placed):
                    _add(part, start, 2 * cross_form, end)
        return np.maximum(variance, 0, out=variance)

    def outline(self, rows: Array) -> Array:
        """As `of`, but exact only at knots that thin out away from gaps and ends, and linear
        between them. Its cost does not grow with the time that the filter takes to settle.
        """
        samples, values = [], []
        for stretch, after in self._with_information:
            steady = stretch.filter
            knots = _knots(stretch.length)
            settled, from_start, from_end = _settled(steady, rows * self.scale)
            first = transient_at(from_start, steady.squares, knots)
            last = transient_at(from_end, [s.T for s in steady.squares], stretch.length - knots)
            start_form, cross_form, end_form = _forms(stretch, after)
            samples.append(stretch.start + knots)
            values.append(
                settled
                + _bilinear(first, start_form, first)
                + 2 * _bilinear(first, cross_form, last)
                + _bilinear(last, end_form, last)
            )
        every, at = np.arange(self.stretches[-1].stop), np.concatenate(samples)
        columns = np.maximum(np.concatenate(values), 0).T
        return np.array([np.interp(every, at, column) for column in columns]).T

    @cached_property
    def _with_information(self) -> list[tuple[Stretch, Array]]:
        """Each stretch with the information in the innovations that follow it."""
        after = [np.zeros((len(self.scale),) * 2)]
        for stretch in self.stretches[:0:-1]:
            after.append(stretch.information_before(after[-1]))
        return list(zip(self.stretches, reversed(after), strict=True))


def _settled(steady: SteadyFilter, rows: Array) -> tuple[Array, Array, Array]:
    """The variance far from both ends, and the rows u and b."""
    from_end = rows @ steady.covariance
    from_start = rows - from_end @ steady.information
    return (from_start * from_end).sum(axis=1), from_start, from_end


def _forms(stretch: Stretch, information_after: Array) -> tuple[Array, Array, Array]:
    """F11, F12 and F22, for a stretch of n samples with shift covariance C.

    With J the information after it, X = C (L^n)', M = N L^n and E = I + M X:

        F11 = C - X J X',  F12 = C M' - X J E',  F22 = N + M C M' - E J E'
    """
    limit, shift = stretch.filter.information, stretch.shift_covariance
    coupling = limit @ stretch.power
    start_to_exit = shift @ stretch.power.T
    end_to_exit = np.eye(len(limit)) + coupling @ start_to_exit
    weighted = start_to_exit @ information_after
    return (
        shift - weighted @ start_to_exit.T,
        shift @ coupling.T - weighted @ end_to_exit.T,
        limit + coupling @ shift @ coupling.T - end_to_exit @ information_after @ end_to_exit.T,
    )


def _bilinear(left: Array, form: Array, right: Array) -> Array:
    return np.einsum("trs,trs->tr", times(left, form), right)


def _add(variance: Array, left: Piece, form: Array, right: Piece) -> None:
    """Add the bilinear form of two transients, over the samples that both cover."""
    start, stop = max(left.start, right.start, 0), min(left.stop, right.stop, len(variance))
    if start < stop:
        weighted = left.basis @ form @ right.basis.T @ right.between(start, stop)
        sums = np.einsum("rn,rn->n", left.between(start, stop), weighted)
        variance[start:stop] += sums.reshape(stop - start, -1)


def _knots(length: int) -> NDArray[np.int64]:
    count = 1 + int(KNOTS_PER_OCTAVE * np.log2(length))
    inward = np.geomspace(1, (length + 1) // 2, count).round().astype(np.int64) - 1
    return np.union1d(inward, length - 1 - inward)
