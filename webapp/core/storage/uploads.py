"""A large upload is hashed and packed as it arrives, so only what will be stored meets the disk."""

import hashlib
import io
from typing import Any

from django.core.files.uploadedfile import TemporaryUploadedFile, UploadedFile
from django.core.files.uploadhandler import MemoryFileUploadHandler, TemporaryFileUploadHandler

from webapp.core.storage.packing import CHUNK, frame_of, mark_of, unframed


class PackedUpload(UploadedFile):
    """Reads as it was sent. `frames` is the temporary file that holds it, packed."""

    checksum: str
    frames: TemporaryUploadedFile

    def close(self) -> None:
        self.frames.close()


class SmallUploadHandler(MemoryFileUploadHandler):
    # Django reads by its handlers' least size, and Gunicorn copies a megabyte for each read.
    chunk_size = CHUNK


class PackingUploadHandler(TemporaryFileUploadHandler):
    chunk_size = CHUNK

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.file.content_type = None  # or S3 would label the frames with it
        self.digest, self.waiting = hashlib.sha256(), bytearray()
        # The mark holds the checksum, so it is written again at the end.
        self.edges = [self.file.write(mark_of(self.digest.hexdigest()))]

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.digest.update(raw_data)
        self.waiting += raw_data
        while len(self.waiting) >= CHUNK:
            self._pack()

    def file_complete(self, file_size: int) -> PackedUpload:
        if self.waiting:
            self._pack()
        self.file.seek(0)
        self.file.write(mark_of(self.digest.hexdigest()))
        super().file_complete(self.edges[-1])
        original: Any = _Original(self.file, self.edges, file_size)
        upload = PackedUpload(original, self.file_name, self.content_type, file_size, self.charset)
        upload.checksum, upload.frames = self.digest.hexdigest(), self.file
        return upload

    def _pack(self) -> None:
        self.edges.append(self.edges[-1] + self.file.write(frame_of(self.waiting[:CHUNK])))
        del self.waiting[:CHUNK]


class _Original(io.BufferedIOBase):
    """Frame n lies between `edges` n and n + 1. Each but the last holds one CHUNK."""

    def __init__(self, frames: UploadedFile, edges: list[int], size: int) -> None:
        self.frames, self.edges, self.size, self.place = frames, edges, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.place = (0, self.place, self.size)[whence] + offset
        return self.place

    def read(self, size: int | None = -1) -> bytes:
        stop = self.size if size is None or size < 0 else min(self.place + size, self.size)
        pieces = []
        while self.place < stop:
            number, skipped = divmod(self.place, CHUNK)
            self.frames.seek(self.edges[number])
            frame = self.frames.read(self.edges[number + 1] - self.edges[number])
            chunk = unframed(frame, min(self.size - number * CHUNK, CHUNK))
            pieces.append(chunk[skipped : skipped + stop - self.place])
            self.place += len(pieces[-1])
        return b"".join(pieces)
