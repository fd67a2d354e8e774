"""What the turbine was doing during a record."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from estimation.base.types import Array, Frozen
from estimation.design.spec import Rotor
from estimation.field_data.record import Record

State = Literal["idling", "run-up", "production", "unknown"]
Event = Literal["start", "stop"]


class Conditions(Frozen):
    """Record means, or None where the signal is missing. `yaw_spread` is a standard deviation.

    `event` says that the rotor starts or stops within the record.
    """

    state: State
    yaw: float | None
    yaw_spread: float | None
    wind_speed: float | None
    rotor_speed: float | None
    pitch: float | None = None
    power: float | None = None
    wave_height: float | None = None
    wave_period: float | None = None
    wave_direction: float | None = None
    event: Event | None = None


def conditions_of(record: Record, rotor: Rotor | None) -> Conditions:
    rotor_speed = mean_of(record.rotor_speed)
    yaw = spread = None
    if record.yaw is not None and np.isfinite(record.yaw).any():
        yaw = circular_mean(record.yaw)
        spread = float(np.sqrt(_skipping_nan(angle_between(record.yaw, yaw) ** 2)))
    return Conditions(
        state=operating_state(rotor_speed, rotor),
        yaw=yaw,
        yaw_spread=spread,
        wind_speed=mean_of(record.wind_speed),
        rotor_speed=rotor_speed,
        pitch=mean_of(record.pitch),
        power=mean_of(record.power),
        wave_height=mean_of(record.wave_height),
        wave_period=mean_of(record.wave_period),
        wave_direction=mean_of(record.wave_direction, circular_mean),
        event=_event(record.rotor_speed, rotor),
    )


def _event(rotor_speed: Array | None, rotor: Rotor | None) -> Event | None:
    """A rotor that both idles and turns at least twice as fast. Of both, the stop counts."""
    if rotor_speed is None or rotor is None or not np.isfinite(rotor_speed).any():
        return None
    speeds = np.abs(rotor_speed[np.isfinite(rotor_speed)])
    idling = np.flatnonzero(speeds < rotor.idling_below_rpm)
    turning = np.flatnonzero(speeds > min(2 * rotor.idling_below_rpm, rotor.production_above_rpm))
    # A few samples are a glitch.
    if min(len(idling), len(turning)) < 0.005 * len(speeds):
        return None
    return "stop" if idling[-1] > turning[0] else "start"


def operating_state(rotor_speed: float | None, rotor: Rotor | None) -> State:
    if rotor_speed is None or rotor is None:
        return "unknown"
    if abs(rotor_speed) < rotor.idling_below_rpm:
        return "idling"
    return "production" if abs(rotor_speed) > rotor.production_above_rpm else "run-up"


def circular_mean(degrees: Array) -> float:
    """The mean direction in [0, 360), skipping NaN: 359 and 1 give 0."""
    radians = np.radians(degrees)
    mean = np.degrees(np.arctan2(_skipping_nan(np.sin(radians)), _skipping_nan(np.cos(radians))))
    return round(float(mean), 9) % 360


def angle_between(degrees: Array, reference: float) -> Array:
    """The signed turn from `reference`, in [-180, 180)."""
    return on_compass(degrees - reference + 180) - 180


def on_compass(degrees: Array) -> Array:
    """In [0, 360). A remainder is slow to take, and few directions need it."""
    turned = np.array(degrees, float)
    return np.remainder(turned, 360, out=turned, where=(turned <= 0) | (turned >= 360))


def _skipping_nan(values: Array) -> float:
    return float(np.nanmean(values) if np.isnan(values).any() else values.mean())


def mean_of(
    signal: Array | None, average: Callable[[Array], float] = _skipping_nan
) -> float | None:
    if signal is None or not np.isfinite(signal).any():
        return None
    return float(average(signal))
