"""The whole model of a record: structure, loads and sensors, with their hyperparameters."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.base.types import Array
from estimation.design.beam import PLANES
from estimation.design.directions import sensor_weights
from estimation.design.spec import Sensor, Structure
from estimation.inference.methods.auto.basis import MODES_PER_PLANE, Basis
from estimation.inference.methods.auto.chain import Chain, chains_of
from estimation.inference.methods.auto.channels import Channel
from estimation.inference.methods.auto.filters import Kernels, Values
from estimation.inference.methods.auto.loads import LoadModel, Rotation
from estimation.inference.methods.auto.parameters import Hyperparameter, ParameterSpace
from estimation.inference.methods.auto.priors import PRIORS, hyperparameter
from estimation.inference.methods.planes import PLANE_NAMES
from estimation.inference.methods.reduction import Reduction, reduce_structure

LEAST_GYRATION = 0.01
"""A radius of gyration for a file that gives the rotor none, as a share of the height. Assumed."""


@dataclass(frozen=True, eq=False)
class Model:
    """`as_documented` takes gains and headings as right, unless the others prove one wrong."""

    reduction: Reduction
    loads: LoadModel
    channels: tuple[Channel, ...]
    as_documented: bool = False
    learned_priors: tuple[Hyperparameter, ...] = ()

    @cached_property
    def space(self) -> ParameterSpace:
        meaning = "Direction of fore-aft, from the yaw"
        direction = hyperparameter("load_direction", "load_direction", "degrees", meaning)
        of_loads = [direction, *self.loads.parameters]
        learned = {prior.name: prior for prior in self.learned_priors}
        usual = *self.of_structure, *of_loads, *self.of_sensors
        return ParameterSpace(learned.get(prior.name, prior) for prior in usual)

    @property
    def usual_space(self) -> ParameterSpace:
        """`space` without what a leader taught."""
        return (replace(self, learned_priors=()) if self.learned_priors else self).space

    @property
    def on_the_beam(self) -> list[Channel]:
        """The channels of real sensors, without any that observes a load."""
        return [channel for channel in self.channels if channel.sensor.traits.is_structural]

    @cached_property
    def of_sensors(self) -> list[Hyperparameter]:
        return [p for part in self._sensor_parts for p in part.parameters(self.as_documented)]

    @cached_property
    def lone_station(self) -> Chain | None:
        """The chain of all sensors on the beam, if they share one. No other can vouch for it."""
        first, *others = {channel.chain for channel in self.on_the_beam}
        return None if others else first

    @property
    def _sensor_parts(self) -> list[Channel | Chain]:
        return [*self.channels, *self.chains]

    @cached_property
    def chains(self) -> tuple[Chain, ...]:
        return tuple(dict.fromkeys(channel.chain for channel in self.channels))

    @cached_property
    def known(self) -> dict[str, float]:
        """The values that the turbine file settles."""
        known = {name: value for part in self._sensor_parts for name, value in part.known().items()}
        if self.lone_station:
            # Its gains cannot be told from the loads, but its turn against the thrust can.
            known |= {channel.key("gain"): 1 for channel in self.on_the_beam}
            known |= {part.key("turn"): 0 for part in self.channels}
            if self.lone_station.sensor.frame == "nacelle":
                known["load_direction"] = 0
        if not any(chain.sensor.calibrated for chain in self.chains):
            known[self.chains[0].key("delay")] = 0  # Only differences of delay show.
        return known

    @property
    def suspected(self) -> set[str]:
        """The cut-offs of the filters that are allowed for, although nobody declared them."""
        return {c.key(s) for c in self.chains for s in c.stages if not c.declared(s)[0]}

    def suspecting(self, cutoffs: Collection[str]) -> "Model":
        """The model that allows for these undeclared filters, and no others."""
        sensors = [channel.sensor for channel in self.channels]
        chains = chains_of(sensors, self.chains[0].first_mode, cutoffs)
        channels = [replace(c, chain=chain) for c, chain in zip(self.channels, chains, strict=True)]
        return replace(self, channels=tuple(channels))

    @cached_property
    def nominal(self) -> Basis:
        """The basis of the turbine file as it stands."""
        return Basis.of(self.reduction, self.reduction.inertias)

    def basis(self, values: Values) -> Basis:
        inertias = np.array([values[f"{plane}_rotor_inertia"] for plane in PLANES])
        return Basis.of(self.reduction, inertias)

    def modes(self, basis: Basis, values: Values) -> tuple[Array, Array]:
        """Circular frequencies in rad/s and damping ratios, each (modes,).

        A frequency's shift changes the mode's mass, so static deflections stay the beam's.
        """
        return (
            basis.omega * [values[f"{label}_shift"] for label in basis.labels],
            np.array([values[f"{label}_damping"] for label in basis.labels]),
        )

    def on_soil(self, scale: float, values: Values) -> tuple["Model", dict[str, float]]:
        return self.on(self.reduction.beam.structure.with_soil_scale(scale), values)

    def on(self, structure: Structure, values: Values) -> tuple["Model", dict[str, float]]:
        """The model on other ground, with values that keep the fitted frequencies."""
        other = replace(self, reduction=reduce_structure(structure))
        ratios = self.basis(values).omega / other.basis(values).omega
        names = [f"{label}_shift" for label in self.nominal.labels]
        shifts = {name: values[name] * ratio for name, ratio in zip(names, ratios, strict=True)}
        return other, {**values, **shifts}

    @property
    def soil_scale(self) -> float:
        return self.reduction.beam.structure.soil.scale

    @cached_property
    def kernels(self) -> Kernels:
        """Of the sources, and then of each channel's errors."""
        errors = [kernel for channel in self.channels for kernel in channel.errors]
        return Kernels([*(source.kernel for source in self.loads.sources), *errors])

    def weights(self, values: Values) -> tuple[Array, Array]:
        """Each channel's weights on (FA, SS), and their slopes per degree of heading."""
        both = np.array([channel.weights(values) for channel in self.channels], dtype=float)
        return both[:, :2], both[:, 2:]

    def sensor_rows(self, basis: Basis, weights: Array) -> tuple[Array, Array, Array]:
        """Readings per modal displacement, modal acceleration and load: (channels, modes) twice,
        then (channels, loads). `weights`, (channels, 2), is how much of FA and SS each reads.
        """
        still, moving = (basis.rows(rows, weights) for rows in self._ritz_rows)
        direct = (weights[:, :, None] * self._load_rows[:, None]).reshape(len(weights), -1)
        modal = basis.is_modal
        return still[:, modal], moving[:, modal], still[:, ~modal] + direct

    @cached_property
    def _load_rows(self) -> Array:
        return np.array([c.on_loads(self.reduction.beam.structure) for c in self.channels])

    @cached_property
    def _ritz_rows(self) -> tuple[Array, Array]:
        return self.reduction.sensor_rows(tuple(channel.sensor for channel in self.channels))

    @cached_property
    def of_structure(self) -> list[Hyperparameter]:
        structure, found, new = self.reduction.beam.structure, [], hyperparameter
        # Blades bend, so the higher modes feel less of the rotor's inertia than a rigid one has.
        modal_mass = self.nominal.participation[0, 0] ** -2
        least = modal_mass * (LEAST_GYRATION * (structure.top - structure.mudline)) ** 2
        for plane, inertia in zip(PLANES, self.reduction.inertias, strict=True):
            name, rigid = f"{plane}_rotor_inertia", max(inertia, least)
            meaning = f"Effective {PLANE_NAMES[plane]} rotary inertia at the top"
            found.append(new("rotor_inertia", name, "kg m2", meaning, scale=rigid))
        for index, label in enumerate(self.nominal.labels):
            name, tied = f"{label}_shift", "fa1_shift" if label == "ss1" else None
            meaning = f"Frequency of mode {label.upper()} over the beam's"
            found.append(
                new(name if name in PRIORS else "shift", name, "", meaning, relative_to=tied)
            )
            damping = structure.damping[min(index % MODES_PER_PLANE, len(structure.damping) - 1)]
            name, meaning = f"{label}_damping", f"Damping ratio of mode {label.upper()}"
            found.append(
                new(name if name in PRIORS else "damping", name, "", meaning, scale=damping)
            )
        return found


def build_model(
    structure: Structure,
    sensors: Sequence[Sensor],
    yaw: float,
    sizes: Sequence[float],
    rotation: Rotation | None,
) -> Model:
    """`sizes` are the sensors' standard deviations, which only scale priors."""
    reduction = reduce_structure(structure)
    omega, _ = reduction.modes(0, reduction.inertias[0], 2)
    modes = tuple(omega / (2 * np.pi))
    channels = [
        Channel(sensor, chain, sensor_weights(sensor, yaw), size, modes)
        for sensor, chain, size in zip(sensors, chains_of(sensors, modes[0]), sizes, strict=True)
    ]
    return Model(reduction, LoadModel(reduction, rotation), tuple(channels))
