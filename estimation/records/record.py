from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from estimation.types import Array


@dataclass(frozen=True)
class Record:
    """Signals on one even time grid. NaN marks a lost or rejected sample.

    `channels` maps sensor names to raw values in SI units (m/s2, strain), offsets included.
    SCADA signals are on the same grid, in degrees, m/s and rpm.
    """

    name: str
    sample_rate: float
    channels: Mapping[str, Array]
    yaw: Array | None = None
    wind_speed: Array | None = None
    rotor_speed: Array | None = None
    start: datetime | None = None
    warnings: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def sample_count(self) -> int:
        return len(next(iter(self.channels.values())))

    @property
    def duration(self) -> float:
        return self.sample_count / self.sample_rate

    @property
    def time(self) -> Array:
        return np.arange(self.sample_count) / self.sample_rate
