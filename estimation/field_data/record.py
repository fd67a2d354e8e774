from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from estimation.base.findings import Finding
from estimation.base.types import Array

SCADA_SIGNALS = {
    "yaw": "deg",
    "wind_speed": "m/s",
    "rotor_speed": "rpm",
    "pitch": "deg",
    "power": "kW",
    "wave_height": "m",
    "wave_period": "s",
    "wave_direction": "deg",
}
"""Each SCADA signal of a record, with its unit. The waves' are Hs, Tp and where they come from."""

DIRECTIONS = ("yaw", "wave_direction")
"""The SCADA signals that count clockwise from North."""

ESSENTIAL_SIGNALS = ("yaw", "wind_speed", "rotor_speed")
"""Trouble with one of these is a warning; with any other SCADA signal, a note."""

SIMULATED_MARK = "simulated"
"""The column, or Parquet metadata key, that marks a record file as simulated."""

ROUNDING_SHARE = 1e-3
"""Assumed: rounding this far below a signal's own movement, 60 dB, changes no result."""


@dataclass(frozen=True)
class Record:
    """Signals on one even time grid. NaN marks a lost or rejected sample.

    `channels` maps sensor names to raw values in SI units (m/s2, strain), offsets included.
    SCADA signals are on the same grid, in the units of `SCADA_SIGNALS`. `warnings` holds the
    messages of the `findings`.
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
    findings: tuple[Finding, ...] = ()
    pitch: Array | None = None
    power: Array | None = None
    wave_height: Array | None = None
    wave_period: Array | None = None
    wave_direction: Array | None = None

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that make any number from this record untrustworthy."""
        return tuple(each.message for each in self.findings if each.severity == "doubt")

    @property
    def sample_count(self) -> int:
        return len(next(iter(self.channels.values())))

    @property
    def duration(self) -> float:
        return self.sample_count / self.sample_rate

    @property
    def time(self) -> Array:
        return np.arange(self.sample_count) / self.sample_rate

    @property
    def scada(self) -> dict[str, Array]:
        """The SCADA signals that are present."""
        signals = {name: getattr(self, name) for name in SCADA_SIGNALS}
        return {name: signal for name, signal in signals.items() if signal is not None}

    def rounded(self) -> "Record":
        """To 32-bit numbers, which take half the room. Rounding again changes nothing.

        A sensor keeps all its digits unless the rounding is far below its steps from sample to
        sample, as it is not on a large offset. A SCADA signal is judged by its spread.
        """
        channels = {name: _rounded(v, np.diff(v)) for name, v in self.channels.items()}
        scada: dict[str, Any] = {
            name: _rounded(v, v - v[np.isfinite(v).argmax()]) for name, v in self.scada.items()
        }
        return replace(self, channels=channels, **scada)


def _rounded(values: Array, movement: Array) -> Array:
    with np.errstate(over="ignore"):
        single = values.astype(np.float32).astype(float)
    error, size = (np.fmax(np.abs(each), 0).sum() for each in (single - values, movement))  # no NaN
    return single if error <= ROUNDING_SHARE * size else values
