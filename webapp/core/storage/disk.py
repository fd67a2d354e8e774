import errno
import os
import secrets
from contextlib import suppress
from functools import partial
from pathlib import Path

from django.core.files import File
from django.core.files.storage import FileSystemStorage
from django.core.files.uploadedfile import TemporaryUploadedFile


class AtomicDiskStorage(FileSystemStorage):
    """A file appears whole or not at all, even on a full disk or when two writers race."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def _save(self, name: str, content: File) -> str:
        target = Path(self.path(name))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{secrets.token_hex(8)}")
        try:
            is_linked = _link(content, draft)
            with open(draft, "ab", opener=partial(os.open, mode=0o600)) as output:
                output.writelines(() if is_linked else content.chunks(1 << 20))
                output.flush()
                os.fsync(output.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
        # A row is about to name this file, so its name must outlast a power cut as the row will.
        for folder in (target.parent, target.parent.parent):
            _flush_names(folder)
        return name


def _link(content: File, path: Path) -> bool:
    """An upload that lies on the same disk need not be copied."""
    if isinstance(content, TemporaryUploadedFile):
        content.flush()
        with suppress(OSError):
            path.hardlink_to(content.temporary_file_path())
            return True
    return False


def _flush_names(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some network file systems have nothing to flush
            raise
    finally:
        os.close(handle)
