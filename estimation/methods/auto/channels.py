"""What stands between the structure and a sensor's numbers: gain, heading, cut-off and noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.methods.auto.filters import Kernel, Lag, Peak, Slopes, Values
from estimation.methods.auto.parameters import Hyperparameter
from estimation.methods.planes import SI_UNITS
from estimation.turbine.spec import Sensor
from estimation.types import Array, ComplexArray

TYPICAL_NOISE = {"acceleration": 1e-4, "strain": 2e-8}
WANDER_TIME = 6.0
DRIFT_TIME = 1e5
"""So long that the drift is a random walk, which also carries the sensor's unknown offset."""
GAIN_SPREAD, HEADING_SPREAD = 0.001, 0.1
"""Narrow, with heavy tails: a sensor is taken as calibrated unless the others prove it is not."""


@dataclass(frozen=True, eq=False)
class Channel:
    """`nominal` holds how much of FA and of SS the sensor reads according to the turbine file.

    `size` is its standard deviation, and `modes` the first two natural frequencies in Hz.
    """

    sensor: Sensor
    nominal: Array
    size: float
    modes: tuple[float, ...]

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

    def parameters(self) -> list[Hyperparameter]:
        name, kind, key = self.sensor.name, self.sensor.kind, self.key
        unit, noise, new = SI_UNITS[kind], key("noise"), Hyperparameter
        # Gauges also follow the temperature, which can be far above their electrical drift.
        thermal = kind == "strain"
        found = [
            new(noise, f"{unit}/Hz^0.5", f"White noise of {name}", TYPICAL_NOISE[kind], 1.5),
            new(key("wander"), unit, f"Wander of {name} over seconds", 0.7, 1, noise),
            new(
                key("drift"),
                unit,
                f"Drift of {name} over a day",
                30,
                1,
                noise,
                heavy_tailed=thermal,
            ),
            new(key("gain"), "", f"Gain of {name}", 1, GAIN_SPREAD, heavy_tailed=True, reach=3),
            new(
                key("turn"),
                "degrees",
                f"Heading error of {name}",
                0,
                HEADING_SPREAD,
                signed=True,
                heavy_tailed=True,
            ),
            *(
                new(misfit, unit, f"Misfit of {name} near mode {number}", 1e-3 * self.size, 1.5)
                for number, misfit in enumerate(self.misfit_names, start=1)
            ),
        ]
        if cutoff := self.sensor.lowest_frequency:
            meaning = f"Sharpness of {name}'s lower limit: 0 is first order, 1 second"
            found += [
                new(key("cutoff"), "Hz", f"Lower limit of {name}", cutoff, 0.1, heavy_tailed=True),
                new(key("order"), "", meaning, 0.1, 1.5),
            ]
        return found

    def weights(self, values: Values) -> tuple[Array, Array]:
        """The fitted weights, and their slope per degree of heading."""
        turn = np.radians(values[self.key("turn")])
        across = np.array([self.nominal[1], -self.nominal[0]])
        gain, cos, sin = values[self.key("gain")], np.cos(turn), np.sin(turn)
        return (
            gain * (cos * self.nominal + sin * across),
            np.radians(gain * (cos * across - sin * self.nominal)),
        )

    def high_pass(self, values: Values) -> tuple[float, float]:
        """(a, b) of the response s^2 / (s^2 + a s + b), which spans first and second order."""
        rate = 2 * np.pi * values[self.key("cutoff")]
        return rate, values[self.key("order")] * rate**2 / 2

    def response(
        self, omega: Array, values: Values
    ) -> tuple[ComplexArray, dict[str, ComplexArray]]:
        """The high-pass response, and the slopes of its logarithm."""
        a, b = self.high_pass(values)
        denominator = b - omega**2 + 1j * a * omega
        return -(omega**2) / denominator, {
            self.key("cutoff"): -(1j * a * omega + 2 * b) / denominator,
            self.key("order"): -b / denominator,
        }

    def noise(self, omega: Array, values: Values) -> tuple[Array, Slopes]:
        white = values[self.key("noise")] ** 2
        parts = {kernel.size: kernel.density(omega, values)[0] for kernel in self.errors}
        total = white + np.sum(list(parts.values()), axis=0)
        shares = [(name, 2 * part / total) for name, part in parts.items()]
        return total, [(self.key("noise"), 2 * white / total), *shares]
