"""Files named by the SHA-256 of their content, on disk or in S3. That content never changes."""

import errno
import hashlib
import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage
from psycopg2.errors import DiskFull

from webapp.core.storage.packing import CHUNK, UnpackingError, frame_of, mark_of, unpacked
from webapp.core.storage.uploads import PackedUpload

IN_MEMORY = 16 << 20
CHANGED = "no longer matches its checksum"


class DamagedFileError(OSError):
    """A stored file is missing or no longer matches its checksum."""

    def __init__(self, checksum: str, damage: str = CHANGED) -> None:
        super().__init__(f"The stored file {checksum} {damage}.")
        self.damage = damage


def checksum_of(content: IO[bytes] | File) -> str:
    if isinstance(content, PackedUpload):
        return content.checksum
    content.seek(0)
    digest = hashlib.sha256()
    while chunk := content.read(CHUNK):
        digest.update(chunk)
    content.seek(0)
    return digest.hexdigest()


def store(content: bytes | IO[bytes] | File, checksum: str = "") -> str:
    """Keep bytes or a seekable file, streaming it. Returns the checksum that fetches it again.

    Give its `checksum` if that is at hand. A damaged copy is replaced.
    A row must name the file within `removal.GRACE`.
    """
    from webapp.core.storage.models import UnnamedFile

    source = io.BytesIO(content) if isinstance(content, bytes) else content
    checksum = checksum or checksum_of(source)
    UnnamedFile.objects.filter(pk=checksum).delete()
    write_file(checksum, source)
    return checksum


def write_file(checksum: str, source: IO[bytes] | File) -> None:
    """Compressed, if that makes it smaller. It needs no database."""
    if default_storage.exists(name_of(checksum)) and not damage_to(checksum):
        return
    with _packed(checksum, source) as frames:
        smaller = min(File(source), frames, key=lambda file: file.seek(0, io.SEEK_END))
        smaller.seek(0)
        default_storage.save(name_of(checksum), smaller)


@contextmanager
def _packed(checksum: str, source: IO[bytes] | File) -> Iterator[File]:
    if isinstance(source, PackedUpload):
        yield source.frames
        return
    with tempfile.SpooledTemporaryFile(IN_MEMORY) as frames:
        frames.write(mark_of(checksum))
        for chunk in File(source).chunks(CHUNK):
            frames.write(frame_of(chunk))
        yield File(frames)


def open_stored(checksum: str) -> File:
    """At its start, once all of it has been checked."""
    with ExitStack() as unless_whole:
        copy = unless_whole.enter_context(tempfile.SpooledTemporaryFile(IN_MEMORY))
        for chunk in _checked_chunks(checksum):
            copy.write(chunk)
        unless_whole.pop_all()
    whole = File(copy, checksum)
    whole.size = copy.tell()
    whole.seek(0)
    return whole


def read_stored(checksum: str) -> bytes:
    return b"".join(_checked_chunks(checksum))


def damage_to(checksum: str) -> str | None:
    """What is wrong with a stored file, as the end of a sentence."""
    try:
        for _ in _checked_chunks(checksum):
            pass
    except DamagedFileError as error:
        return error.damage
    except OSError as error:
        if error.errno != errno.EIO:
            raise
        return "cannot be read from its disk"
    return None


def _checked_chunks(checksum: str) -> Iterator[bytes]:
    """Trust none of them before the last has come."""
    digest = hashlib.sha256()
    try:
        with default_storage.open(name_of(checksum)) as stored:
            for chunk in unpacked(checksum, stored):
                digest.update(chunk)
                yield chunk
    except FileNotFoundError as error:
        raise DamagedFileError(checksum, "is missing") from error
    except UnpackingError as error:
        raise DamagedFileError(checksum, CHANGED) from error
    if digest.hexdigest() != checksum:
        raise DamagedFileError(checksum, CHANGED)


@contextmanager
def local_copy(checksum: str, file_name: str) -> Iterator[Path]:
    """A path to read the file from, for readers that need one and that name it in messages."""
    with tempfile.TemporaryDirectory(prefix="mudline-") as folder:
        path = Path(folder) / safe_file_name(file_name)
        with path.open("wb") as copy:
            copy.writelines(_checked_chunks(checksum))
        yield path


def stored_checksums() -> Iterator[str]:
    """Whatever else lies in the folder or the bucket is not Mudline's."""
    try:
        folders = default_storage.listdir("")[0]
    except FileNotFoundError:
        return
    for folder in sorted(name for name in folders if re.fullmatch("[0-9a-f]{2}", name)):
        names = default_storage.listdir(folder)[1]
        yield from sorted(name for name in names if re.fullmatch(folder + "[0-9a-f]{62}", name))


def name_of(checksum: str) -> str:
    return f"{checksum[:2]}/{checksum}"


LONGEST_NAME_BYTES = 200


def safe_file_name(name: str) -> str:
    """A user's text as one file name that is harmless on any system, in a header or an archive."""
    plain = re.sub(r"[^\w .,()+-]+", "_", name).lstrip(" .+-").rstrip(" .")
    # The end is kept, as it holds the extension.
    return plain.encode()[-LONGEST_NAME_BYTES:].decode(errors="ignore") or "file"


def explain_storage_failure(error: BaseException) -> str | None:
    """A sentence for the user if the disk is full or a stored file is damaged."""
    if isinstance(error, DamagedFileError):
        return (
            f"{error} If it is a raw file, upload it again to repair it. Otherwise ask the "
            "server's operator to take it from a backup."
        )
    no_room = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if getattr(error, "errno", None) in no_room or isinstance(error.__cause__, DiskFull):
        return "The server's disk is full, so this was not stored. Free some space and try again."
    return None
