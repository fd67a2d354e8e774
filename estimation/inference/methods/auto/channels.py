"""What stands between the structure and a sensor's numbers: gain, heading, filters and noise.

    reading = gain H(s) (weights . response) + L(s) (drift + wander + misfits) + white noise

H is the station's `Chain`, and L its low-pass alone.
"""

from dataclasses import dataclass
from functools import cached_property
from math import cos, radians, sin

from estimation.base.types import Array
from estimation.design.spec import Sensor, Structure
from estimation.inference.methods.auto.chain import Chain
from estimation.inference.methods.auto.filters import Kernel, Lag, Peak, Values
from estimation.inference.methods.auto.parameters import Hyperparameter
from estimation.inference.methods.auto.priors import hyperparameter
from estimation.inference.methods.reduction import LOADS

WANDER_TIME, DRIFT_TIME = 6.0, 1e5
"""Seconds, assumed. Drift is so slow that it is a random walk, and carries the unknown offset."""


@dataclass(frozen=True, eq=False)
class Channel:
    """`nominal` holds how much of FA and of SS the sensor reads according to the turbine file.

    `size` is its standard deviation, and `modes` the first two natural frequencies in Hz.
    """

    sensor: Sensor
    chain: Chain
    nominal: Array
    size: float
    modes: tuple[float, ...]

    def on_loads(self, structure: Structure) -> tuple[float, ...]:
        """What it reads of a plane's loads directly, and not through the beam."""
        return (0,) * len(LOADS)

    def key(self, quantity: str) -> str:
        return f"{self.sensor.name}.{quantity}"

    @cached_property
    def errors(self) -> tuple[Kernel, ...]:
        """Drift and wander together follow 1/f noise. Misfits are what the beam cannot explain."""
        return (
            Kernel(self.key("drift"), (Lag(DRIFT_TIME),)),
            Kernel(self.key("wander"), (Lag(WANDER_TIME),)),
            *(
                Kernel(name, (Peak(hertz, 0.5),))
                for name, hertz in zip(self.misfit_names, self.modes, strict=True)
            ),
        )

    @property
    def misfit_names(self) -> list[str]:
        return [self.key(f"misfit_{number + 1}") for number in range(len(self.modes))]

    @property
    def gain_sd(self) -> float:
        return self.sensor.gain_uncertainty or self.sensor.traits.gain_sd

    @property
    def heading_sd(self) -> float:
        return self.sensor.heading_uncertainty or self.sensor.traits.heading_sd

    def parameters(self, as_documented: bool) -> list[Hyperparameter]:
        sensor, key, new = self.sensor, self.key, hyperparameter
        name, unit, noise = sensor.name, sensor.traits.si_unit, key("noise")
        level = sensor.noise * sensor.to_si if sensor.noise else sensor.traits.noise
        drift = "thermal_drift" if sensor.traits.drifts_thermally else "drift"
        prefix = "documented_" if as_documented else ""
        gain, turn = (1, 1) if as_documented else (self.gain_sd, self.heading_sd)
        return [
            new("noise", noise, f"{unit}/Hz^0.5", f"White noise of {name}", scale=level),
            new("wander", key("wander"), unit, f"Wander of {name} over seconds", relative_to=noise),
            new(drift, key("drift"), unit, f"Drift of {name} over a day", relative_to=noise),
            new(f"{prefix}gain", key("gain"), "", f"Gain of {name}", widen=gain),
            new(f"{prefix}turn", key("turn"), "degrees", f"Heading error of {name}", widen=turn),
            *(
                new("misfit", misfit, unit, f"Misfit of {name} near mode {number}", scale=self.size)
                for number, misfit in enumerate(self.misfit_names, start=1)
            ),
        ]

    def known(self) -> dict[str, float]:
        """What a calibration has settled."""
        return {self.key("gain"): 1, self.key("turn"): 0} if self.sensor.calibrated else {}

    def turn(self, values: Values) -> float:
        """Degrees to add to the turbine file's heading."""
        return values[self.key("turn")] + values[self.chain.key("rotation")]

    def weights(self, values: Values) -> tuple[float, ...]:
        """The fitted weights on FA and SS, and then their slopes per degree of heading."""
        turn, gain = radians(self.turn(values) - values["load_direction"]), values[self.key("gain")]
        fa, ss = self.nominal.tolist()
        fa, ss = gain * (cos(turn) * fa + sin(turn) * ss), gain * (cos(turn) * ss - sin(turn) * fa)
        return fa, ss, radians(ss), -radians(fa)

    def as_fitted(self, values: Values) -> Sensor:
        """The sensor as the turbine file would have to describe it to match `values`."""
        sensor, of_chain = self.sensor, self.chain.key
        found: dict[str, float] = {
            "gain": (sensor.gain or 1) * values[self.key("gain")],
            "heading": (sensor.heading + self.turn(values)) % 360,
            "delay": (sensor.delay or 0) + values[of_chain("delay")],
            "noise": values[self.key("noise")] / sensor.to_si,
        }
        for stage in self.chain.stages:
            limit = "lowest_frequency" if stage == "high_pass" else "highest_frequency"
            found[limit] = values[of_chain(stage)]
            found[f"{stage}_order"] = round(values[of_chain(f"{stage}_order")])
        return sensor.model_copy(update=found)
