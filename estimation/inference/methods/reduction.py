"""The beam in a few Ritz vectors, so that a change to the rotor's inertia is quick to solve.

A Rayleigh-Ritz reduction u = V q. V spans the lowest modes Phi, the static correction R = K^-1 F -
Phi Omega^-2 Phi' F of each load F, and K^-1 M R for the two loads at the top: the load-dependent
vectors of Wilson, Yuan and Dickens (1982). V' K V = I, so q is in J^0.5.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh

from estimation.base.types import Array
from estimation.base.units import GRAVITY
from estimation.design.beam import PLANES, Beam, Plane, build_beam
from estimation.design.modes import compute_modes
from estimation.design.sensor_kinds import observation_rows
from estimation.design.spec import Sensor, Structure

# Assumed, as are the two wave frequencies (Hz).
RITZ_MODES = 10
LOADS = ("force", "moment", "long_wave", "short_wave")
"""Of one plane: at the hub, then spread over the water's depth as by long and by short waves."""
WAVE_FREQUENCIES = (0.08, 0.35)


@dataclass(frozen=True, eq=False)
class Reduction:
    """`vectors`, (dofs, size), make the stiffness matrix the identity, in both planes.

    `loads` is (size, loads), and so also the static deflections. `masses` holds each plane's mass
    matrix without `inertias`, the rotary inertia that the turbine file puts at the top.

    `masses` is (2, size, size), in s^2; `inertias` is (2,), in kg m^2.
    """

    beam: Beam
    vectors: Array
    loads: Array
    masses: Array
    inertias: Array

    def modes(self, plane: int, inertia: float, count: int) -> tuple[Array, Array]:
        """Circular frequencies and mass-normalised shapes, positive at the top.

        Solves (M + inertia t t') x = x / omega^2, with t the top's rotation per coordinate. Returns
        omega, (count,), in rad/s, and the shapes, (size, count).
        """
        turning = self.loads[:, LOADS.index("moment")]
        values, shapes = np.linalg.eigh(self.masses[plane] + inertia * np.outer(turning, turning))
        omega, shapes = values[::-1][:count] ** -0.5, shapes[:, ::-1][:, :count]
        return omega, shapes * np.copysign(omega, self.loads[:, LOADS.index("force")] @ shapes)

    def sensor_rows(self, sensors: tuple[Sensor, ...]) -> tuple[Array, Array]:
        """What each sensor reads of the Ritz coordinates, and of their second derivatives.

        Both are (sensors, size).
        """
        return _sensor_rows(self, sensors)


@lru_cache(maxsize=32)
def _sensor_rows(reduction: Reduction, sensors: tuple[Sensor, ...]) -> tuple[Array, Array]:
    still, moving = observation_rows(reduction.beam, sensors)
    return still @ reduction.vectors, moving @ reduction.vectors


@lru_cache(maxsize=32)
def reduce_structure(structure: Structure) -> Reduction:
    modes = compute_modes(structure, "fa", RITZ_MODES)
    beam = modes.beam
    turning = beam.rotation(structure.top)
    loads = np.vstack([beam.sway(structure.top), turning, _waves(beam)]).T
    factor = cho_factor(beam.stiffness)
    deflections = cho_solve(factor, loads)
    missed = deflections - modes.shapes / modes.omega**2 @ (modes.shapes.T @ loads)
    vectors = np.hstack([modes.shapes, missed, cho_solve(factor, beam.mass @ missed[:, :2])])
    vectors = vectors[:, vectors.any(axis=0)]
    vectors /= np.sqrt((vectors * (beam.stiffness @ vectors)).sum(axis=0))
    energies, mixes = eigh(vectors.T @ beam.stiffness @ vectors)
    independent = energies > 1e-6
    vectors = vectors @ (mixes[:, independent] / np.sqrt(energies[independent]))

    on_top = [lump.inertia for lump in structure.masses if lump.elevation > structure.top - 1e-6]
    inertias = np.array([sum(i.fa for i in on_top), sum(i.ss for i in on_top)], dtype=float)
    masses = [
        vectors.T @ (plane.mass - inertia * turning.T @ turning) @ vectors
        for plane, inertia in zip((beam, build_beam(structure, "ss")), inertias, strict=True)
    ]
    return Reduction(beam, vectors, vectors.T @ loads, np.array(masses), inertias)


def load_index(plane: Plane, load: str) -> int:
    return PLANES.index(plane) * len(LOADS) + LOADS.index(load)


def water_depth(structure: Structure) -> float:
    return -structure.mudline if structure.mudline < 0 < structure.top else 0.0


def _waves(beam: Beam) -> Array:
    """Unit forces spread as Morison's inertia force is under linear waves.

    Returns (wave frequencies, dofs). At height s above the seabed in depth h, the force goes as D^2
    cosh(k s) (Morison and others 1950), with k = k0 / sqrt(tanh(k0 h)) and k0 = w^2 / g (Eckart
    1952).
    """
    structure = beam.structure
    depth = water_depth(structure)
    if not depth:
        return np.zeros((len(WAVE_FREQUENCIES), beam.mesh.dof_count))
    heights = (np.arange(40) + 0.5) / 40 * depth
    elevations = heights - depth
    diameters = np.array([structure.section_at(z).tube_at(z)[0] for z in elevations])
    deep = (2 * np.pi * np.array(WAVE_FREQUENCIES)[:, None]) ** 2 / GRAVITY
    wavenumber = deep / np.sqrt(np.tanh(deep * depth))  # Eckart's approximation
    spread = diameters**2 * np.cosh(wavenumber * heights)
    return spread / spread.sum(axis=1, keepdims=True) @ beam.sway(elevations)
