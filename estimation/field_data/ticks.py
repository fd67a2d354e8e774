"""Time as whole nanoseconds: since 1970 where it is dated, else since the logger's own zero."""

from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from estimation.base.types import Array

Ticks = NDArray[np.int64]

SECOND = 10**9
HOUR = 3600 * SECOND
DAY = 24 * HOUR
WINDOWS_TICK = SECOND // 64
NO_TIME = np.iinfo(np.int64).min
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def ticks_of(values: Array, unit: float = SECOND) -> Ticks:
    """Whole units and fractions apart, or a large epoch would cost the fraction its digits."""
    with np.errstate(over="ignore", invalid="ignore"):
        valid = np.abs(values * unit) < 4.6e18
    values = np.where(valid, values, 0)
    whole = np.floor(values)
    ticks = whole.astype(np.int64) * int(unit) + np.rint((values - whole) * unit).astype(np.int64)
    return np.where(valid, ticks, NO_TIME)


def as_datetime(ticks: int) -> datetime:
    return _EPOCH + timedelta(microseconds=(int(ticks) + 500) // 1000)


def as_ticks(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def shown(ticks: int, dated: bool = True) -> str:
    return f"{as_datetime(ticks):%Y-%m-%d %H:%M:%S}" if dated else f"{ticks / SECOND:g} s"
