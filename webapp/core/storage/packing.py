"""A stored file as Zstandard frames, which `zstd -d` also opens."""

import struct
from collections.abc import Iterator
from typing import IO

CHUNK = 1 << 20
# Higher levels take several times as long, and pack tables of digits no smaller.
LEVEL = 1
SKIPPABLE_FRAME = 0x184D2A50


class UnpackingError(ValueError):
    """The frames are damaged."""


def mark_of(checksum: str) -> bytes:
    """No file holds its own checksum, so none that is kept as it came can start like this."""
    return struct.pack("<II", SKIPPABLE_FRAME, len(checksum)) + checksum.encode()


def frame_of(chunk: bytes | bytearray) -> bytes:
    import pyarrow as pa

    return pa.Codec("zstd", LEVEL).compress(chunk, asbytes=True)


def unframed(frame: bytes, size: int) -> bytes:
    import pyarrow as pa

    return pa.Codec("zstd").decompress(frame, size, asbytes=True)


def unpacked(checksum: str, stored: IO[bytes]) -> Iterator[bytes]:
    """The original's chunks, whether it was packed or kept as it came."""
    import pyarrow as pa

    mark = mark_of(checksum)
    start = stored.read(len(mark))
    if start == mark:
        stored = pa.CompressedInputStream(pa.PythonFile(stored, "r"), "zstd")
    else:
        yield start
    try:
        while chunk := stored.read(CHUNK):
            yield chunk
    except OSError as error:
        # Arrow's own errors have no number, and those of a disk have.
        if error.errno or start != mark:
            raise
        raise UnpackingError(str(error)) from error
