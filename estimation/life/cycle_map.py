"""One record's cycles over the whole structure, small enough to keep for every record.

Cycles are kept as bending moments, which run smoothly through joints where stress jumps. So a
coarse grid serves a hot spot at any elevation, including one that is defined later.
"""

import json
import zlib
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from estimation.base.errors import InputError
from estimation.base.rainflow import Cycles, count_cycles
from estimation.base.types import Array
from estimation.design.foundation import ROTATION, ground_of
from estimation.design.spec import Structure
from estimation.inference.results.result import Analysis

FORMAT = 2
# The opposite face sees the same ranges, so half a turn is enough.
HEADINGS = np.arange(0.0, 180.0, 15.0)
# Grid heights as shares of the free length: closer in the water and under the hub.
FREE_SHARES = (0.03, 0.08, 0.15, 0.23, 0.34, 0.48, 0.63, 0.77, 0.87, 0.94, 1.0)
ABOVE_A_KINK = (0.004, 0.012)
# Ranges under this share of the largest do no damage that shows in three digits.
NEGLIGIBLE = 1 / 128
STEPS_PER_OCTAVE = 128
SMALLEST_MOMENT = 2.0**-30


@dataclass(frozen=True, eq=False)
class Residues:
    """Each grid point's residue in MN m, one after another, and how long each is."""

    levels: Array
    lengths: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class CycleMap:
    """`ranges` is (elevations, headings, groups) in MN m, with residues as half cycles.

    Cycles are ranked by size and put in groups of `counts` cycles, each with the range that does
    the group's damage at m = 4. `uncertainty` is (elevations, 3), as the field gives it; the
    first release stored no third column. `residues` exist only where the level is known.
    """

    duration: float
    elevations: tuple[float, ...]
    ranges: Array
    uncertainty: Array | None
    residues: Residues | None

    @property
    def counts(self) -> Array:
        return np.diff(_group_edges()[: self.ranges.shape[-1] + 1]) / 2

    def ranges_at(self, elevations: tuple[float, ...]) -> Array:
        weights = elevation_weights(self.elevations, elevations)
        return np.maximum(np.tensordot(weights, self.ranges, 1), 0)

    def to_bytes(self) -> bytes:
        codes = np.round(STEPS_PER_OCTAVE * np.log2(np.maximum(self.ranges, SMALLEST_MOMENT)))
        # Neighbouring elevations, headings and groups are alike, so their differences pack well.
        for axis in range(codes.ndim):
            codes = np.diff(codes, axis=axis, prepend=0)
        numbers = codes.ravel()
        step = None
        if self.residues is not None:
            step = max(np.abs(self.residues.levels).max(), SMALLEST_MOMENT) / 30_000
            levels = np.round(self.residues.levels / step)
            numbers = np.concatenate([numbers, self.residues.lengths, levels])
        header = {
            "format": FORMAT,
            "duration": self.duration,
            "elevations": self.elevations,
            "uncertainty": None if self.uncertainty is None else self.uncertainty.round(4).tolist(),
            "shape": self.ranges.shape,
            "residue_step": step,
        }
        # With the sign in the lowest bit, a small number's other three bytes are zero.
        signed = numbers.astype("<i4")
        planes = ((signed << 1) ^ (signed >> 31)).view(np.uint8).reshape(-1, 4).T
        packer = zlib.compressobj(strategy=zlib.Z_RLE)
        parts = (json.dumps(header).encode() + b"\n", *(plane.tobytes() for plane in planes))
        blocks = [packer.compress(part) + packer.flush(zlib.Z_BLOCK) for part in parts]
        return b"".join(blocks) + packer.flush()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        try:
            text, _, body = zlib.decompress(content).partition(b"\n")
            header = json.loads(text)
        except (zlib.error, ValueError) as error:
            raise InputError("A run's stored cycles are damaged. Run it again.") from error
        if header["format"] not in (1, FORMAT):
            raise InputError("A run's cycles were stored by a newer Mudline. Upgrade this one.")
        numbers = np.frombuffer(body, np.uint8).reshape(4, -1).T.copy().view("<i4").ravel()
        if header["format"] > 1:
            numbers = (numbers >> 1) ^ -(numbers & 1)
        rows, columns, groups = header["shape"]
        steps, lengths, levels = np.split(numbers, rows * columns * np.array([groups, groups + 1]))
        codes = steps.reshape(header["shape"]).cumsum(axis=0).cumsum(axis=2)
        if header["format"] > 1:
            codes = codes.cumsum(axis=1)
        step, uncertainty = header["residue_step"], header["uncertainty"]
        return cls(
            header["duration"],
            tuple(header["elevations"]),
            np.exp2(codes / STEPS_PER_OCTAVE),
            None if uncertainty is None else np.array(uncertainty),
            None if step is None else Residues(levels * step, lengths.astype(np.int64)),
        )


def map_cycles(structure: Structure, analysis: Analysis) -> CycleMap:
    """Count the stress field that an analysis of this structure returned."""
    field, elevations = analysis.field, grid_elevations(structure)
    faces = np.column_stack([np.cos(np.radians(HEADINGS)), np.sin(np.radians(HEADINGS))])
    counted: list[Cycles] = []
    for elevation, stress in zip(elevations, field.components_at(elevations), strict=True):
        counted += [count_cycles(f @ stress) for f in faces * structure.section_modulus(elevation)]
    groups = [_group(cycles) for cycles in counted]
    ranges = np.zeros((len(groups), max(map(len, groups))))
    for row, found in zip(ranges, groups, strict=True):
        row[: len(found)] = found
    residues = [cycles.residue for cycles in counted]
    return CycleMap(
        duration=stress.shape[1] / field.sample_rate,
        elevations=elevations,
        ranges=ranges.reshape(len(elevations), len(HEADINGS), -1),
        uncertainty=_uncertainty(analysis, elevations),
        residues=Residues(np.concatenate(residues), np.array([len(r) for r in residues]))
        if field.level_known
        else None,
    )


@lru_cache(maxsize=16)
def elevation_weights(grid: tuple[float, ...], elevations: tuple[float, ...]) -> Array:
    """The matrix that interpolates values on a map's grid."""
    if min(elevations) < grid[0] - 1e-3 or max(elevations) > grid[-1] + 1e-3:
        raise InputError(
            f"A run's model reaches from {grid[0]:g} to {grid[-1]:g} m, which does not cover "
            f"{min(elevations):g} to {max(elevations):g} m. Analyse with the current model."
        )
    return CubicSpline(grid, np.eye(len(grid)))(elevations)


def at_headings(damage: Array, headings: ArrayLike) -> Array:
    """Damage at HEADINGS, on the last axis, taken to any headings by its Fourier series."""
    apart = np.radians(np.subtract.outer(HEADINGS, headings))
    orders = np.arange(len(HEADINGS) // 2 + 1)
    shares = np.where((orders == 0) | (orders == orders[-1]), 1, 2) / len(HEADINGS)
    # This root makes it like a variance, which is a plain sinusoid round the tube.
    return np.maximum(damage**0.4 @ (np.cos(2 * apart[..., None] * orders) @ shares), 0) ** 2.5


def grid_elevations(structure: Structure) -> tuple[float, ...]:
    """Closest just below the mudline, where the moment turns over."""
    mudline = structure.mudline
    # Rotational springs put a kink in the moment at the seabed, wherever scour leaves that.
    kinked = ground_of(structure.soil)[ROTATION] > 0
    buried = mudline - structure.embedded_length * np.linspace(1, 0, 21 if kinked else 11) ** 1.25
    shares = (*ABOVE_A_KINK, *FREE_SHARES) if kinked else FREE_SHARES
    free = mudline + (structure.top - mudline) * np.array(shares)
    return tuple(np.concatenate([buried, free]).tolist())


def _uncertainty(analysis: Analysis, elevations: tuple[float, ...]) -> Array | None:
    # The analysis has sampled these already; any other elevation would cost new samples.
    sampled = sorted(point.elevation for point in analysis.summary.profile)
    spreads = [analysis.field.del_uncertainty(elevation) for elevation in sampled]
    if None in spreads:
        return None
    return np.column_stack([np.interp(elevations, sampled, part) for part in np.array(spreads).T])


@cache
def _group_edges() -> NDArray[np.int64]:
    """In half cycles: the largest stand alone, and each later group is 30 % larger."""
    return np.unique(np.append(0, np.floor(1.3 ** np.arange(80)))).astype(np.int64)


def _group(cycles: Cycles) -> Array:
    open_ranges = np.abs(cycles.residue[1:] - cycles.residue[:-1])
    closed = cycles.closed[cycles.closed > NEGLIGIBLE * open_ranges.max(initial=0)]
    return group_ranges(np.concatenate([closed, closed, open_ranges]))


def group_ranges(half_cycles: Array) -> Array:
    powers = np.square(np.concatenate([half_cycles, [0]]) ** 2)
    powers.sort()
    edges = _group_edges()[: _group_edges().searchsorted(len(powers)) + 1]
    return (np.add.reduceat(powers[::-1], edges[:-1]) / (edges[1:] - edges[:-1])) ** 0.25
