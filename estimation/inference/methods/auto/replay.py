"""A lesson's loads on any structure of the type, as DELs of the bending moment.

By the single-moment method (Larsen and Lutes 1991), a Gaussian moment of density S has, at m = 4,

    DEL^2 = 8 sqrt(2) integral of sqrt(f) S(f) df

so the squares of independent loads add. On the face at angle a from fore-aft, DEL^2 is
FA cos(a)^2 + SS sin(a)^2 + 2 shared sin(a) cos(a), and arrays list these three terms.

The waves go from the leader's depth to another as linear waves do: at wave number k in depth h
their force goes as tanh(k h), and acts h - tanh(k h / 2) / k above the seabed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from estimation.base.types import Array
from estimation.base.units import GRAVITY
from estimation.design.spec import Structure
from estimation.inference.methods.auto.loads import LoadModel, Rotation
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.transfer import values_on
from estimation.inference.methods.reduction import (
    LOADS,
    WAVE_FREQUENCIES,
    reduce_structure,
    water_depth,
)

FREQUENCIES = np.concatenate([np.geomspace(1 / 600, 0.1, 60)[:-1], np.geomspace(0.1, 5, 700)])
"""Hz, in steps finer than the peak of a mode with 1 % damping."""
_WEIGHTS = 8 * np.sqrt(2 * FREQUENCIES) * np.gradient(FREQUENCIES)
STRETCHES = np.geomspace(1 / 3, 3, 23)
"""Factors on the lesson's wave period."""
UNSTRETCHED = len(STRETCHES) // 2


class SquaredDels(NamedTuple):
    """In (N m)^2. `rotor` is (3, elevations), and `waves` is (STRETCHES, 3, elevations) for waves
    that push both planes in full and in step. `across` is the squared share that runs across them.
    """

    rotor: Array
    waves: Array
    across: float

    def at(self, misalignment: float) -> Array:
        """(3, elevations), in the lesson's own sea."""
        return (
            self.rotor + wave_shares(misalignment, self.across)[:, None] * self.waves[UNSTRETCHED]
        )


def wave_shares(misalignment: Array | float, across: Array | float) -> Array:
    """(..., 3), for waves from so many degrees clockwise of the wind."""
    cos, sin = np.cos(np.radians(misalignment)), np.sin(np.radians(misalignment))
    shares = cos**2 + across * sin**2, sin**2 + across * cos**2, (1 - across) * sin * cos
    return np.stack(shares, axis=-1)


def replay(
    structure: Structure, taught: Mapping[str, float], elevations: Sequence[float]
) -> SquaredDels:
    """`taught` are a lesson's values."""
    rate, reduction = taught.get("rotor_rate"), reduce_structure(structure)
    rotation = Rotation(rate, 0, int(taught["blades"])) if rate else None
    model = Model(reduction, LoadModel(reduction, rotation), ())
    values, omega = values_on(model, taught), 2 * np.pi * FREQUENCIES
    basis = model.basis(values)
    natural, damping = model.modes(basis, values)
    ratio = omega[:, None] / natural
    amplification = 1 / (1 - ratio**2 + 2j * damping * ratio)
    moments, transfers = reduction.beam.moment(elevations) @ reduction.vectors, []
    for plane, weights in enumerate(np.eye(2)):
        rows = basis.rows(moments, np.tile(weights, (len(moments), 1)))
        own = slice(plane * len(LOADS), (plane + 1) * len(LOADS))
        modal = rows[:, basis.is_modal].T[:, None] * basis.static[:, own, None]
        transfers.append(np.tensordot(amplification, modal, 1) + rows[:, ~basis.is_modal].T[own])
    transfer = np.stack(transfers)  # (planes, frequencies, loads, elevations)

    rotor, waves = np.zeros((3, len(moments))), np.zeros((len(STRETCHES), 3, len(moments)))
    products = (transfer[:, :, :2, None] * transfer[:, :, None, :2].conj()).real
    for source in model.loads.sources:
        density = source.kernel.density(omega, values)
        if not source.kernel.size.startswith("wave"):
            feeds = source.pattern(values).reshape(2, -1)[:, :2]
            summed = np.tensordot(density * _WEIGHTS, products, (0, 1))
            rotor[:2] += np.einsum("pi,pj,pijz->pz", feeds, feeds, summed)
        elif source.kernel.size == "wave" and "wave" in taught:
            size, short = _in_other_depth(taught, water_depth(structure))
            fa, ss = transfer[:, :, 2] * (1 - short[:, None]) + transfer[:, :, 3] * short[:, None]
            stretched = [s * np.interp(s * omega, omega, density, 0, 0) for s in STRETCHES]
            terms = np.stack([fa * fa.conj(), ss * ss.conj(), fa * ss.conj()], axis=1).real
            waves = np.tensordot(stretched * (size**2 * _WEIGHTS), terms, 1)
    across = (values["wave_across"] / values["wave"]) ** 2 if "wave" in values else 0.0
    return SquaredDels(rotor, waves, across)


def _in_other_depth(taught: Mapping[str, float], depth: float) -> tuple[Array, Array]:
    """The factor on the lesson's wave force, and the share of it that acts as short waves do."""

    def force_and_lever(frequency: Array, depth: float) -> tuple[Array, Array]:
        deep = (2 * np.pi * frequency) ** 2 / GRAVITY
        number = deep / np.sqrt(np.tanh(deep * depth))
        return np.tanh(number * depth), depth - np.tanh(number * depth / 2) / number

    ends, theirs = np.array(WAVE_FREQUENCIES), taught["water_depth"]
    assumed = np.interp(taught["wave_shortness"], (0, 1), force_and_lever(ends, theirs)[1])
    their_force, their_lever = force_and_lever(FREQUENCIES, theirs)
    force, lever = force_and_lever(FREQUENCIES, depth)
    short = np.interp(lever, force_and_lever(ends, depth)[1], (0, 1))
    return assumed / their_lever * force / their_force, short
