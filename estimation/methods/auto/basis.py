"""A few modes of each plane, plus the static deflection that they miss of each load."""

from dataclasses import dataclass

import numpy as np

from estimation.analysis.estimate import Shapes
from estimation.methods.reduction import LOADS, Reduction
from estimation.turbine.beam import PLANES
from estimation.types import Array

MOST_MODES = 5
HIGHEST_MODE = 0.45
"""As a share of the sample rate. Modes above it count as static."""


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
    is_modal: Array

    @classmethod
    def of(cls, reduction: Reduction, inertias: Array, modes_per_plane: int) -> "Basis":
        patterns, omegas = [], []
        participation = np.zeros((2, modes_per_plane, 2, len(LOADS)))
        for plane, inertia in enumerate(inertias):
            omega, shapes = reduction.modes(plane, inertia, modes_per_plane)
            participation[plane, :, plane] = shapes.T @ reduction.loads
            missed = reduction.loads - shapes / omega**2 @ participation[plane, :, plane]
            patterns += [shapes, missed]
            omegas.append(omega)
        return cls(
            reduction,
            np.hstack(patterns),
            np.concatenate(omegas),
            participation.reshape(2 * modes_per_plane, -1),
            np.tile(np.arange(modes_per_plane + len(LOADS)) < modes_per_plane, 2),
        )

    @property
    def labels(self) -> list[str]:
        return [f"{plane}{n + 1}" for plane in PLANES for n in range(len(self.omega) // 2)]

    @property
    def static(self) -> Array:
        """Modal displacements under unit loads."""
        return self.participation / self.omega[:, None] ** 2

    def shapes(self, yaw: float) -> Shapes:
        fa, ss = np.hsplit(self.reduction.vectors @ self.patterns, 2)
        return Shapes(self.reduction.beam, fa, ss, yaw)

    def rows(self, ritz_rows: Array, weights: Array) -> Array:
        """Rows on the Ritz vectors as rows on the coordinates, read along (FA, SS) weights."""
        return ritz_rows @ self.patterns * np.repeat(weights, len(self.is_modal) // 2, axis=1)


def modes_to_keep(reduction: Reduction, sample_rate: float) -> int:
    highest, _ = reduction.modes(0, 0.0, MOST_MODES)
    return max(1, int((highest < 2 * np.pi * HIGHEST_MODE * sample_rate).sum()))
