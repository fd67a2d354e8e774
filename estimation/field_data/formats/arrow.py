"""Arrow to NumPy by the buffers: `Array.to_numpy` imports pandas, which outlasts a whole read."""

import numpy as np
import pyarrow as pa

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_FLOATS = {pa.float32(): "f4", pa.float64(): "f8"}


def to_numpy(array: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Timestamps as datetime64[ns] with NaT; anything else as float64 with NaN, to read only."""
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_timestamp(array.type):
        ticks, scale = _values(array, "i8"), _NANOSECONDS[array.type.unit]
        stamps = (ticks * scale).view("M8[ns]")
        stamps[_nulls(array) | (np.abs(ticks) > (2**63 - 1) // scale)] = np.datetime64("NaT")
        return stamps
    if array.type not in _FLOATS:
        array = array.cast(pa.float64(), safe=False)
    with np.errstate(invalid="ignore"):
        numbers = _values(array, _FLOATS[array.type]).astype(float, copy=False)
    return np.where(_nulls(array), np.nan, numbers) if array.null_count else numbers


def _values(array: pa.Array, dtype: str) -> np.ndarray:
    content = array.buffers()[1] or b""
    return np.frombuffer(content, dtype, array.offset + len(array))[array.offset :]


def _nulls(array: pa.Array) -> np.ndarray:
    if not array.null_count:
        return np.zeros(len(array), bool)
    valid = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return valid[array.offset : array.offset + len(array)] == 0
