"""The pile in its ground: one model with a parameter vector, for many grounds at a time.

With x running from -1 at the mudline to 1 at the tip, and k0 the springs of `soil_springs`:

    profile    = scale exp(slope x + curvature (x^2 - 1/3)), and 0 above `scour`
    secant     = 1 / (1 + (softening strain / reference strain)^0.92)      Darendeli (2001)
    lateral    = profile secant ((1 - uniformity) k0 + uniformity mean of k0)
    rotational = rotation profile secant k0_rotational
    base       = base profile k0_base

The soil's strain is 1.3 sway / (2.5 D) (Kagawa and Kraft 1980), under a force at the top that
gives the soil's `cyclic_moment` at the mudline. A ground is a row of `soil.PARAMETERS`.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from estimation.base.types import Array
from estimation.design.mesh import Mesh, tube_at
from estimation.design.soil import PARAMETERS, Adjustments, Soil
from estimation.design.soil_springs import InitialSprings, initial_springs
from estimation.design.spec import Structure

SCALE, SLOPE, CURVATURE, UNIFORMITY, ROTATION, BASE, SOFTENING, SCOUR = range(len(PARAMETERS))
IN_SERVICE = Adjustments(rotation=0.25, base=0.5, softening=1)
"""For PISA's springs. Assumed: those along the wall and under the base yield at small movements."""
IDLING_STRESS = 1e6
"""Pa at the mudline: the load cycles that hold where no `cyclic_moment` is given. Assumed."""
ELEMENTS, ROUNDS = 16, 4


class Springs(NamedTuple):
    """Per metre of pile, (grounds, depths), in N/m2 and N. `base` is (grounds, 2): N/m and N m."""

    lateral: Array
    rotational: Array
    base: Array


class PileResponse(NamedTuple):
    """`flexibility`, (grounds,), is the sway in m that the foundation adds under 1 N at the top.

    `moments`, (grounds, depths, 2), are the bending moments at `Foundation.depths` under a unit
    moment and under a unit shear force at the mudline.
    """

    flexibility: Array
    moments: Array


def ground_of(soil: Soil) -> Array:
    """The turbine file's own parameter vector."""
    adjustments = soil.adjustments or (IN_SERVICE if soil.is_pisa else Adjustments())
    return np.array([soil.scale, *dict(adjustments).values(), soil.scour or 0])


def with_ground(structure: Structure, ground: Array) -> Structure:
    scale, *others, scour = ground.tolist()
    adjustments = Adjustments(**dict(zip(PARAMETERS[1:-1], others, strict=True)))
    usual = IN_SERVICE if structure.soil.is_pisa else Adjustments()
    return structure.with_soil(
        scale=scale, adjustments=None if adjustments == usual else adjustments, scour=scour or None
    )


@dataclass(frozen=True, eq=False)
class Foundation:
    """The embedded pile on a coarse mesh. Its last two degrees of freedom are the mudline's.

    `points` and `lengths` are the depths and weights of its quadrature, `sway` and `rotation` its
    shape functions there, (points, dofs), and `steel` its own stiffness.
    """

    structure: Structure
    mesh: Mesh
    points: Array
    lengths: Array
    sway: Array
    rotation: Array
    steel: Array

    @property
    def depths(self) -> Array:
        """Of the nodes, from the mudline down."""
        return self.structure.mudline - self.mesh.nodes[::-1]

    @property
    def diameter(self) -> float:
        middle = (self.structure.mudline + self.structure.tip) / 2
        return self.structure.section_at(middle).tube_at(middle)[0]

    @property
    def height(self) -> float:
        return self.structure.top - self.structure.mudline

    @property
    def cyclic_moment(self) -> float:
        usual = IDLING_STRESS * self.structure.section_modulus(self.structure.mudline)
        return self.structure.soil.cyclic_moment or usual

    def springs(self, grounds: Array, depths: Array, spans: Array | float = 0.0) -> Springs:
        """At (depths,). Each stands for `spans` metres, of which scour may take a part."""
        initial = self._initial(grounds, depths)
        shapes = self.mesh.shape_functions(self.structure.mudline - depths)
        deflection = self._deflection(grounds)[:, shapes.dofs]
        sway, turn = ((deflection * rows).sum(axis=2) for rows in (shapes.sway, shapes.rotation))
        return self._secant(grounds, initial, depths, spans, sway, turn)

    def respond(self, grounds: Array) -> PileResponse:
        """The moments follow by equilibrium with the springs' reactions above each node."""
        springs = self.springs(grounds, self.points, self.lengths)
        unit = self._solve(springs)
        forces = (springs.lateral * self.lengths)[..., None] * (self.sway @ unit)
        couples = (springs.rotational * self.lengths)[..., None] * (self.rotation @ unit)
        arms = self.depths[:, None] - self.points
        applied = np.column_stack([np.ones_like(self.depths), self.depths])
        moments = applied - np.maximum(arms, 0) @ forces - (arms > 0) @ couples
        at_top = np.array([self.height, 1])
        return PileResponse(unit[:, [-1, -2]] @ at_top @ at_top, moments)

    def moments_at(self, response: PileResponse, depths: ArrayLike) -> Array:
        """(grounds, depths, 2), between the nodes too."""
        return self._between_nodes(depths) @ response.moments

    @cached_property
    def _between_nodes(self) -> CubicSpline:
        return CubicSpline(self.depths, np.eye(len(self.depths)))

    def _deflection(self, grounds: Array) -> Array:
        """(grounds, dofs) under the cyclic load, by fixed-point iteration on the secant springs."""
        # A pile that turns about two thirds of its length is the first guess.
        pivot = self.structure.mudline - 2 / 3 * self.structure.embedded_length
        rigid = np.column_stack([self.mesh.nodes - pivot, np.ones_like(self.mesh.nodes)])
        deflection = np.tile(1e-5 * rigid.ravel(), (len(grounds), 1))
        if self.structure.soil.is_pisa or grounds[:, SOFTENING].any():
            initial = self._initial(grounds, self.points)
            for _ in range(ROUNDS):
                moved = deflection @ self.sway.T, deflection @ self.rotation.T
                springs = self._secant(grounds, initial, self.points, self.lengths, *moved)
                deflection = self._solve(springs) @ [1, 1 / self.height] * self.cyclic_moment
        return deflection

    def _initial(self, grounds: Array, depths: Array) -> InitialSprings:
        soil, sizes = self.structure.soil, (self.diameter, self.structure.embedded_length)
        initial = initial_springs(soil, depths, grounds[:, SCOUR], *sizes)
        if not grounds[:, UNIFORMITY].any():
            return initial
        share, whole = (
            grounds[:, [UNIFORMITY]],
            initial_springs(soil, self.points, np.zeros(1), *sizes),
        )
        lateral, rotational = (
            (1 - share) * own + share * np.average(everywhere[0], weights=self.lengths)
            for own, everywhere in zip(initial[:2], whole[:2], strict=True)
        )
        return initial._replace(lateral=lateral, rotational=rotational)

    def _secant(
        self,
        grounds: Array,
        initial: InitialSprings,
        depths: Array,
        spans: Array | float,
        sway: Array,
        turn: Array,
    ) -> Springs:
        scale, slope, curvature, _, rotation, base, softening, scour = grounds.T[..., None]
        x = 2 * depths / self.structure.embedded_length - 1
        present = np.clip(0.5 + (depths - scour) / np.maximum(spans, 1e-12), 0, 1)
        factor = scale * np.exp(slope * x + curvature * (x**2 - 1 / 3)) * present
        if softening.any():
            strain = 1.3 * np.abs(sway) / (2.5 * self.diameter)
            factor /= 1 + (softening * strain / initial.reference_strain) ** 0.92
        lateral = factor * initial.lateral
        sliding = initial.most_friction / np.maximum(np.abs(turn), 1e-30)
        by_friction = lateral * np.abs(sway) * np.minimum(scale * initial.friction, sliding)
        at_tip = base * scale * np.exp(slope + 2 / 3 * curvature) * initial.base
        return Springs(lateral, rotation * (factor * initial.rotational + by_friction), at_tip)

    def _solve(self, springs: Springs) -> Array:
        """(grounds, dofs, 2) under a unit moment and a unit shear force at the mudline."""
        stiffness = self.steel + spring_matrices(springs, self.lengths, self.sway, self.rotation)
        stiffness[:, [0, 1], [0, 1]] += springs.base
        return np.linalg.solve(stiffness, np.eye(len(self.steel))[:, [-1, -2]]).astype(float)


def spring_matrices(springs: Springs, lengths: Array, sway: Array, rotation: Array) -> Array:
    """The springs along the pile as (grounds, n, n), on any n shapes given as (depths, n)."""
    shapes, size = np.vstack([sway, rotation]), sway.shape[1]
    amounts = np.hstack([springs.lateral * lengths, springs.rotational * lengths])
    products = (shapes[:, :, None] * shapes[:, None]).reshape(len(shapes), -1)
    return (amounts @ products).reshape(-1, size, size)


@lru_cache(maxsize=32)
def foundation_of(structure: Structure) -> Foundation:
    nodes = np.linspace(structure.tip, structure.mudline, ELEMENTS + 1)
    half = (nodes[1] - nodes[0]) / 2
    mesh = Mesh(nodes, *np.array([tube_at(structure, z + half) for z in nodes[:-1]]).T)
    abscissae, weights = np.polynomial.legendre.leggauss(3)
    points = (nodes[:-1, None] + half * (1 + abscissae)).ravel()
    lengths, element = np.tile(half * weights, ELEMENTS), mesh.element_at(points)
    sway, slope, rotation, curvature = (
        mesh.rows(points, quantity) for quantity in ("sway", "slope", "rotation", "curvature")
    )
    steel = curvature.T * mesh.bending_stiffness[element] * lengths @ curvature
    steel += (slope - rotation).T * mesh.shear_stiffness[element] * lengths @ (slope - rotation)
    return Foundation(structure, mesh, structure.mudline - points, lengths, sway, rotation, steel)
