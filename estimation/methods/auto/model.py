"""The whole model of a record: structure, loads and sensors, with their hyperparameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.methods.auto.basis import MODES_PER_PLANE, Basis
from estimation.methods.auto.channels import Channel
from estimation.methods.auto.filters import Values
from estimation.methods.auto.loads import LoadModel, Rotation
from estimation.methods.auto.parameters import Hyperparameter, ParameterSpace
from estimation.methods.planes import PLANE_NAMES
from estimation.methods.reduction import Reduction, reduce_structure
from estimation.turbine.beam import PLANES
from estimation.turbine.directions import sensor_weights
from estimation.turbine.spec import Sensor, Structure
from estimation.types import Array

HIGHER_SHIFT = 0.005
"""The prior's scale for a higher mode's frequency; its heavy tail lets a clear peak win."""


@dataclass(frozen=True, eq=False)
class Model:
    reduction: Reduction
    loads: LoadModel
    channels: tuple[Channel, ...]

    @cached_property
    def space(self) -> ParameterSpace:
        of_channels = [p for channel in self.channels for p in channel.parameters()]
        return ParameterSpace([*self._structure_parameters(), *self.loads.parameters, *of_channels])

    @cached_property
    def nominal(self) -> Basis:
        """The basis of the turbine file as it stands."""
        return Basis.of(self.reduction, self.reduction.inertias)

    def basis(self, values: Values) -> Basis:
        inertias = np.array([values[f"{plane}_rotor_inertia"] for plane in PLANES])
        return Basis.of(self.reduction, inertias)

    def modes(self, basis: Basis, values: Values) -> tuple[Array, Array]:
        """Circular frequencies and damping ratios.

        A frequency's shift changes the mode's mass, so static deflections stay the beam's.
        """
        return (
            basis.omega * [values[f"{label}_shift"] for label in basis.labels],
            np.array([values[f"{label}_damping"] for label in basis.labels]),
        )

    def on_soil(self, scale: float, values: Values) -> tuple["Model", dict[str, float]]:
        """The model on another soil, with values that keep the fitted frequencies."""
        structure = self.reduction.beam.structure.with_soil_scale(scale)
        other = replace(self, reduction=reduce_structure(structure))
        ratios = self.basis(values).omega / other.basis(values).omega
        names = [f"{label}_shift" for label in self.nominal.labels]
        shifts = {name: values[name] * ratio for name, ratio in zip(names, ratios, strict=True)}
        return other, {**values, **shifts}

    @property
    def soil_scale(self) -> float:
        return self.reduction.beam.structure.soil.scale

    def sensor_rows(self, basis: Basis, weights: Array) -> tuple[Array, Array, Array]:
        """Rows on modal displacements, on modal accelerations and on loads, for (channels, 2)."""
        still, moving = (basis.rows(rows, weights) for rows in self._ritz_rows)
        return still[:, basis.is_modal], moving[:, basis.is_modal], still[:, ~basis.is_modal]

    @cached_property
    def _ritz_rows(self) -> tuple[Array, Array]:
        return self.reduction.sensor_rows(tuple(channel.sensor for channel in self.channels))

    def _structure_parameters(self) -> list[Hyperparameter]:
        structure, found = self.reduction.beam.structure, []
        # Blades bend, so the higher modes feel less of the rotor's inertia than a rigid one has.
        modal_mass = self.nominal.participation[0, 0] ** -2
        least = modal_mass * (0.01 * (structure.top - structure.mudline)) ** 2
        for plane, inertia in zip(PLANES, self.reduction.inertias, strict=True):
            meaning = f"Effective {PLANE_NAMES[plane]} rotary inertia at the top"
            found.append(
                Hyperparameter(
                    f"{plane}_rotor_inertia",
                    "kg m2",
                    meaning,
                    max(inertia, least),
                    0.2,
                    heavy_tailed=True,
                    reach=6,
                )
            )
        for index, label in enumerate(self.nominal.labels):
            meaning = f"Frequency of mode {label.upper()} over the beam's"
            tied = "fa1_shift" if label == "ss1" else None
            spread = 0.01 if tied else 0.03 if index == 0 else HIGHER_SHIFT
            found.append(
                Hyperparameter(
                    f"{label}_shift", "", meaning, 1, spread, tied, heavy_tailed=True, reach=0.4
                )
            )
            damping = structure.damping[min(index % MODES_PER_PLANE, len(structure.damping) - 1)]
            # The turning rotor adds much to the first fore-aft mode's damping.
            typical, spread = (2 * damping, 0.8) if index == 0 else (damping, 0.6)
            meaning = f"Damping ratio of mode {label.upper()}"
            found.append(
                Hyperparameter(f"{label}_damping", "", meaning, typical, spread, reach=2.5)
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
        Channel(sensor, sensor_weights(sensor, yaw), size, modes)
        for sensor, size in zip(sensors, sizes, strict=True)
    ]
    return Model(reduction, LoadModel(reduction, rotation), tuple(channels))
