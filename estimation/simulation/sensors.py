"""What a real sensor makes of the true signal."""

from zlib import crc32

import numpy as np

from estimation.simulation.grid import Grid
from estimation.simulation.scenario import Scenario
from estimation.turbine.spec import Sensor
from estimation.types import Array, ComplexArray

# In m/s2 and strain: white noise per root hertz, and the standard deviation of the offset.
NOISE = {"acceleration": 1e-4, "strain": 1e-8}
OFFSET = {"acceleration": 0.02, "strain": 2e-5}
# The 1/f drift has the density of the white noise at this frequency (Hz).
DRIFT_CORNER = 0.3


def measure(sensor: Sensor, truth: ComplexArray, scenario: Scenario, grid: Grid) -> Array:
    """The recorded samples, from the transform of the true signal."""
    # A stream per sensor, so that adding one sensor does not change the noise of the others.
    identity = crc32(sensor.name.encode())
    random = np.random.default_rng([scenario.seed, identity])
    if sensor.lowest_frequency:
        truth = truth * (1 - grid.low_pass(sensor.lowest_frequency))
    drift = scenario.drift**2 * DRIFT_CORNER / np.maximum(grid.frequency, grid.frequency[1])
    errors = grid.draw(NOISE[sensor.kind] ** 2 * (scenario.noise**2 + drift), random)
    zeroing = np.random.default_rng(identity) if sensor.holds_level else random
    return grid.signal(truth + errors)[grid.recorded] + zeroing.normal(0, OFFSET[sensor.kind])
