"""A few modes of each plane, plus the static deflection that they miss of each load.

    u = Phi q + (K^-1 - Phi Omega^-2 Phi') L f

for mass-normalised modes Phi, load vectors L and loads f. It is the mode-acceleration method
(Williams 1945), and makes static strain exact.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from estimation.base.types import Array, Mask
from estimation.design.beam import PLANES
from estimation.inference.methods.reduction import LOADS, Reduction
from estimation.inference.results.estimate import Shapes

MODES_PER_PLANE = 5
"""Assumed, for any sample rate: an accelerometer feels a mode's inertia far below that mode."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Each plane's coordinates are its modal displacements, then its loads.

    Arrays over coordinates, modes or loads list FA's, then SS's. `patterns` is (Ritz vectors,
    coordinates) and `participation` is (modes, loads).
    """

    reduction: Reduction
    patterns: Array
    omega: Array
    participation: Array
    is_modal: Mask

    @classmethod
    def of(cls, reduction: Reduction, inertias: Array) -> "Basis":
        return cls._of(reduction, tuple(inertias.tolist()))

    @classmethod
    @lru_cache(maxsize=64)
    def _of(cls, reduction: Reduction, inertias: tuple[float, ...]) -> "Basis":
        patterns, omegas = [], []
        participation = np.zeros((2, MODES_PER_PLANE, 2, len(LOADS)))
        for plane, inertia in enumerate(inertias):
            omega, shapes = reduction.modes(plane, inertia, MODES_PER_PLANE)
            participation[plane, :, plane] = shapes.T @ reduction.loads
            missed = reduction.loads - shapes / omega**2 @ participation[plane, :, plane]
            patterns += [shapes, missed]
            omegas.append(omega)
        return cls(
            reduction,
            np.hstack(patterns),
            np.concatenate(omegas),
            participation.reshape(2 * MODES_PER_PLANE, -1),
            np.array(([True] * MODES_PER_PLANE + [False] * len(LOADS)) * 2),
        )

    @cached_property
    def labels(self) -> list[str]:
        return [f"{plane}{n + 1}" for plane in PLANES for n in range(MODES_PER_PLANE)]

    @cached_property
    def static(self) -> Array:
        """Modal displacements under unit loads."""
        return self.participation / self.omega[:, None] ** 2

    def shapes(self, yaw: float) -> Shapes:
        fa, ss = np.hsplit(self.reduction.vectors @ self.patterns, 2)
        return Shapes(self.reduction.beam, fa, ss, yaw)

    def rows(self, ritz_rows: Array, weights: Array) -> Array:
        """Rows on the Ritz vectors as rows on the coordinates, read along (FA, SS) weights."""
        return ritz_rows @ self.patterns * np.repeat(weights, len(self.is_modal) // 2, axis=1)
