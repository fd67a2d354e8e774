"""SCADA's thrust as one more channel of the model: an observation of the slow hub force.

    reading = gain (FA hub force + FA hub moment / height), delayed, + errors

Its slow error is the law's own. From the first mode up it is blind: the tower's motion is in the
rotor's speed, and one-second values hold nothing faster. Two fixed, large errors say so. All sizes
here are assumed.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from estimation.design.sensor_kinds import KINDS, Traits
from estimation.design.spec import Sensor, Structure
from estimation.inference.inputs.scada_thrust import ScadaThrust
from estimation.inference.inputs.selection import Inputs
from estimation.inference.methods.auto.chain import Chain
from estimation.inference.methods.auto.channels import DRIFT_TIME, WANDER_TIME, Channel
from estimation.inference.methods.auto.filters import Kernel, Lag, Peak, Values
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.parameters import Hyperparameter
from estimation.inference.methods.auto.priors import hyperparameter
from estimation.inference.methods.auto.scoring import Fit, maximise

NAME = "SCADA thrust"
BLIND = 0.5
"""The fixed errors' peak density, as a share of the rated thrust per root Hz."""


class _ThrustSensor(Sensor):
    """It is in no turbine file, and feels nothing of the beam."""

    @property
    def traits(self) -> Traits:
        return replace(KINDS["temperature"], name="thrust", si_unit="N")


@dataclass(frozen=True, eq=False)
class _ThrustChain(Chain):
    def parameters(self, as_documented: bool) -> list[Hyperparameter]:
        delay = hyperparameter("scada_delay", self.key("delay"), "s", f"Delay of {NAME}")
        return [super().parameters(True)[0], delay]

    def known(self) -> dict[str, float]:
        return {self.key("rotation"): 0}


@dataclass(frozen=True, eq=False)
class ThrustChannel(Channel):
    thrust: ScadaThrust

    def on_loads(self, structure: Structure) -> tuple[float, ...]:
        return 1, 1 / (structure.top - structure.mudline), 0, 0

    def weights(self, values: Values) -> tuple[float, ...]:
        """Thrust lies along fore-aft, wherever that points."""
        return values[self.key("gain")], 0, 0, 0

    @cached_property
    def errors(self) -> tuple[Kernel, ...]:
        at_mode, above = Peak(self.modes[0], 0.15), Peak(3 * self.modes[0], 1)
        return (
            Kernel(self.key("drift"), (Lag(DRIFT_TIME),)),
            Kernel(self.key("wander"), (Lag(WANDER_TIME),)),
            Kernel(self.key("misfit_1"), (at_mode, at_mode)),
            Kernel(self.key("misfit_2"), (above, above, above)),
        )

    def parameters(self, as_documented: bool) -> list[Hyperparameter]:
        key, new, thrust = self.key, hyperparameter, self.thrust
        slow = max(thrust.error * self.size, 1e-3 * thrust.rated)
        return [
            new(
                "scada_noise",
                key("noise"),
                "N/Hz^0.5",
                f"White noise of {NAME}",
                scale=thrust.rated,
            ),
            new("scada_error", key("wander"), "N", f"Slow error of {NAME}", scale=slow),
            new("scada_error", key("drift"), "N", f"Drift of {NAME} over a day", scale=slow),
            new("gain", key("gain"), "", f"Gain of {NAME}", widen=thrust.gain_sd),
            new("documented_turn", key("turn"), "degrees", f"Heading error of {NAME}"),
            *(new("misfit", name, "N", f"Blindness of {NAME}") for name in self.misfit_names),
        ]

    def known(self) -> dict[str, float]:
        # A fitted gain would make up for the thrust's faster part, and spoil the slow one.
        known = {self.key("turn"): 0.0, self.key("gain"): 1.0}
        for kernel in self.errors[2:]:
            known[kernel.size] = (
                BLIND * self.thrust.rated * np.sqrt(kernel.filters[0].bandwidth({}))
            )
        return known


def with_thrust(model: Model, inputs: Inputs, thrust: ScadaThrust) -> tuple[Model, Inputs]:
    top, modes = model.reduction.beam.structure.top, model.channels[0].modes
    place: dict[str, Any] = {
        "kind": "temperature",
        "elevation": top,
        "heading": 180,
        "frame": "nacelle",
    }
    sensor = _ThrustSensor.model_construct(name=NAME, station=NAME, unit="N", **place)
    chain, along = _ThrustChain(NAME, sensor, (), modes[0]), np.array([1.0, 0.0])
    channel = ThrustChannel(sensor, chain, along, float(thrust.force.std()), modes, thrust)
    return replace(model, channels=(*model.channels, channel)), replace(
        inputs,
        sensors=(*inputs.sensors, sensor),
        values=np.vstack([inputs.values, thrust.force - thrust.force.mean()]),
        means=np.append(inputs.means, thrust.force.mean()),
        weights=np.vstack([inputs.weights, along]),
    )


def gain_felt(fit: Fit) -> float:
    """The gain that the sensors would give the thrust, if it were free."""
    name = f"{NAME}.gain"
    free = fit.free | (np.array(list(fit.model.space.index)) == name)
    return maximise(fit.model, fit.data, fit.vector, free, steps=5).values[name]
