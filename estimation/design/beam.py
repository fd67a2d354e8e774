"""Stiffness and mass of the structure in one plane, and the rows that observe it.

A Timoshenko (1921) beam on Winkler springs, with sway w (m) and section rotation theta (rad) along
the elevation z (m). The matrices are those of the energies

    u' K u = integral of EI theta_z^2 + kappa G A (w_z - theta)^2 + k w^2 + k_m theta^2 - N w_z^2
    u' M u = integral of m w^2 + rho I theta^2

where _z is d/dz, k and k_m the `foundation`'s springs, N the weight above (N, only with
`self_weight`) and m the steel and added mass (kg/m). The tip has the base's springs. A
lumped mass at height h above its point adds mass (w + h
theta)^2 + inertia theta^2 to the second, and its weight takes mass g h theta^2 from the first.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from estimation.base.types import Array
from estimation.base.units import GRAVITY
from estimation.design.foundation import foundation_of, ground_of
from estimation.design.mesh import SHORTEST_ELEMENT, Mesh, ShapeFunctions, build_mesh, tube_at
from estimation.design.spec import Structure

Plane = Literal["fa", "ss"]
PLANES: tuple[Plane, Plane] = ("fa", "ss")


@dataclass(frozen=True, eq=False)
class Beam:
    """`stiffness` is the total; `soil_stiffness` is the soil's part of it.

    The methods take elevations and return rows, (elevations, dofs), that act on a displacement
    vector. A sway row is also the load vector of a unit force, a rotation row that of a moment.

    The matrices are (dofs, dofs), in SI units, for u = (w, theta) at each node from the tip up.
    `rotational_springs` is the mean k_m of each element.
    """

    structure: Structure
    mesh: Mesh
    stiffness: Array
    soil_stiffness: Array
    mass: Array
    rotational_springs: Array

    def sway(self, elevations: ArrayLike) -> Array:
        return self.mesh.rows(elevations, "sway")

    def slope(self, elevations: ArrayLike) -> Array:
        return self.mesh.rows(elevations, "slope")

    def rotation(self, elevations: ArrayLike) -> Array:
        return self.mesh.rows(elevations, "rotation")

    def strain(self, elevations: ArrayLike) -> Array:
        """On the outer face that positive sway points to.

        It is -radius moment / EI, with moment = EI theta_z of the element. Tension is positive.
        """
        points, known = np.ravel(elevations).tolist(), self._strain_rows
        if new := [z for z in dict.fromkeys(points) if z not in known]:
            known.update(zip(new, self._strain(np.array(new, dtype=float)), strict=True))
        return np.array([known[z] for z in points]).reshape(len(points), self.mesh.dof_count)

    @cached_property
    def _strain_rows(self) -> dict[float, Array]:
        """Every record of a turbine asks for the same few elevations."""
        return {}

    def _strain(self, points: Array) -> Array:
        # Going through the moment gives the local wall's strain, not the element's mean.
        local_stiffness = [tube_at(self.structure, z).bending_stiffness for z in points]
        radius = np.array([self.structure.section_at(z).tube_at(z)[0] / 2 for z in points])
        return -(radius / local_stiffness)[:, None] * self.moment(points)

    def moment(self, elevations: ArrayLike) -> Array:
        """EI theta_z in N m. A force at the top makes it positive.

        An element's moment changes only with its shear force, but rotational springs change it by
        k_m theta a metre too. A short Timoshenko element misses phi / (1 + phi) of that.
        """
        points, mesh = np.atleast_1d(np.asarray(elevations, dtype=float)), self.mesh
        element = mesh.element_at(points)
        rows = mesh.bending_stiffness[element][:, None] * mesh.rows(points, "curvature")
        if self.rotational_springs.any():
            length = np.diff(mesh.nodes)[element]
            middle = mesh.nodes[element] + length / 2
            phi = 12 * (mesh.bending_stiffness / mesh.shear_stiffness)[element] / length**2
            missed = self.rotational_springs[element] * (points - middle) * phi / (1 + phi)
            rows += missed[:, None] * mesh.rows(middle, "rotation")
        return rows

    def mudline_loads(self) -> Array:
        """The moment and the shear force that the structure puts on its foundation, (2, dofs)."""
        step = SHORTEST_ELEMENT / 4
        lower, upper = self.moment(self.structure.mudline + np.array([step, 2 * step]))
        return np.array([lower, (lower - upper) / step])


@lru_cache(maxsize=16)
def build_beam(structure: Structure, plane: Plane) -> Beam:
    mesh = build_mesh(structure)
    points, lengths = _quadrature(structure, mesh)
    element = mesh.element_at(points)
    shapes = mesh.shape_functions(points)

    def integrate(density: Array, weights: Array) -> Array:
        return _assemble(mesh, shapes, density * lengths, weights)

    buried = points < structure.mudline
    lateral, rotational = np.zeros((2, len(points)))
    ground, depths = ground_of(structure.soil)[None], structure.mudline - points[buried]
    springs = foundation_of(structure).springs(ground, depths)
    lateral[buried], rotational[buried], base = (each[0] for each in springs)
    soil = integrate(lateral, shapes.sway) + integrate(rotational, shapes.rotation)
    soil[[0, 1], [0, 1]] += base
    stiffness = (
        soil
        + integrate(mesh.bending_stiffness[element], shapes.curvature)
        + integrate(mesh.shear_stiffness[element], shapes.slope - shapes.rotation)
    )
    if structure.self_weight:
        stiffness -= integrate(_weight_above(structure, mesh, points), shapes.slope)

    per_metre = mesh.mass[element].copy()
    for added in structure.added_mass:
        per_metre[(added.bottom < points) & (points < added.top)] += added.per_metre
    mass = integrate(per_metre, shapes.sway)
    mass += integrate(mesh.rotary_inertia[element], shapes.rotation)

    for lump in structure.masses:
        at = mesh.shape_functions(lump.elevation)
        block, moving = np.ix_(at.dofs[0], at.dofs[0]), at.sway + lump.height * at.rotation
        turning = np.outer(at.rotation, at.rotation)
        mass[block] += np.outer(lump.mass * moving, moving)
        mass[block] += getattr(lump.inertia, plane) * turning
        if structure.self_weight:
            stiffness[block] -= lump.mass * GRAVITY * lump.height * turning
    by_element = np.bincount(element, rotational * lengths) / np.diff(mesh.nodes)
    return Beam(structure, mesh, stiffness, soil, mass, by_element)


def _quadrature(structure: Structure, mesh: Mesh) -> tuple[Array, Array]:
    """Gauss points and their weights, split wherever soil or added mass has a corner."""
    corners = [structure.mudline - depth for depth in structure.soil.corners]
    corners += [end for added in structure.added_mass for end in (added.bottom, added.top)]
    edges = np.union1d(mesh.nodes, np.clip(corners, structure.tip, structure.top))
    abscissae, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + abscissae)).ravel(), (half * weights).ravel()


def _assemble(mesh: Mesh, shapes: ShapeFunctions, amounts: Array, weights: Array) -> Array:
    matrix = np.zeros((mesh.dof_count, mesh.dof_count))
    blocks = amounts[:, None, None] * weights[:, :, None] * weights[:, None, :]
    np.add.at(matrix, (shapes.dofs[:, :, None], shapes.dofs[:, None, :]), blocks)
    return matrix


def _weight_above(structure: Structure, mesh: Mesh, points: Array) -> Array:
    """Axial force from steel and lumped masses. Water and soil plug carry their own weight."""
    below = np.append(0, np.cumsum(mesh.mass * np.diff(mesh.nodes)))
    above = below[-1] - np.interp(points, mesh.nodes, below)
    for lump in structure.masses:
        above += lump.mass * (points < lump.elevation)
    return GRAVITY * above
