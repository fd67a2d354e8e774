import errno
import hashlib
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from webapp.core.storage.files import DamagedFileError, local_copy, read_stored, store
from webapp.core.storage.series import load_series, store_series

pytestmark = pytest.mark.django_db


def test_a_file_is_named_by_its_checksum_and_read_under_its_own_name():
    checksum = store(b"time,A1\n")
    assert checksum == store(b"time,A1\n") == hashlib.sha256(b"time,A1\n").hexdigest()
    with local_copy(checksum, "day 1.csv") as path:
        assert (path.name, path.read_bytes()) == ("day 1.csv", b"time,A1\n")


def test_a_changed_or_missing_file_is_noticed(home):
    checksum = store(b"soon to rot")
    path = path_of(home, checksum)
    path.write_bytes(b"rotten")
    with pytest.raises(DamagedFileError, match="no longer matches"):
        read_stored(checksum)
    path.unlink()
    with pytest.raises(DamagedFileError, match="missing"):
        read_stored(checksum)


def path_of(home, checksum):
    return home / "files" / checksum[:2] / checksum


def test_text_is_kept_as_zstandard_and_comes_back_byte_for_byte(home):
    text = "".join(f"{n / 50},{n % 977 / 7}\r\n" for n in range(120_000)).encode()
    path = path_of(home, checksum := store(text))
    frames = path.read_bytes()
    assert len(frames) < len(text) / 2
    assert pa.decompress(frames, len(text), "zstd") == read_stored(checksum) == text
    # An upload that is itself a stored file is not taken for one.
    assert read_stored(store(frames)) == frames
    middle = len(frames) // 2
    for damaged in (frames[:middle], frames[:middle] + b"rot" + frames[middle + 3 :], frames * 2):
        path.write_bytes(damaged)
        with pytest.raises(DamagedFileError, match="no longer matches"):
            read_stored(checksum)
    path.write_bytes(text)  # as release 0.1.0 kept it, and as a backup holds it
    assert read_stored(checksum) == text


@pytest.mark.parametrize("size", [3 << 20, (3 << 20) + 77])
@pytest.mark.parametrize("is_text", [True, False])
@pytest.mark.parametrize("one_disk", [True, False])
def test_a_large_upload_reads_and_is_stored_as_it_was_sent(
    size, is_text, one_disk, rf, home, monkeypatch
):
    def refuse(*paths):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    if not one_disk:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    noise = random.Random(size + one_disk).randbytes(size)
    sent = noise.hex().encode()[:size] if is_text else noise
    request = rf.post("/", {"file": SimpleUploadedFile("day.csv", sent)})
    upload = request.FILES["file"]
    assert (upload.name, upload.size, upload.read()) == ("day.csv", size, sent)
    upload.seek((1 << 20) - 3)
    assert upload.read(9) == sent[(1 << 20) - 3 :][:9]

    checksum = store(upload)
    request.close()
    assert checksum == hashlib.sha256(sent).hexdigest() and read_stored(checksum) == sent
    stored = path_of(home, checksum).read_bytes()
    assert (pa.decompress(stored, size, "zstd") if is_text else stored) == sent
    path_of(home, checksum).unlink()
    assert path_of(home, store(sent)).read_bytes() == stored


def test_what_cannot_be_compressed_does_not_grow(home):
    noise = random.Random(0).randbytes(5000)
    assert path_of(home, store(noise)).read_bytes() == noise


def test_a_large_file_is_streamed(tmp_path):
    with (tmp_path / "large").open("w+b") as large:
        large.truncate(40 << 20)
        tracemalloc.start()
        store(large)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 8 << 20


def test_series_keep_their_values_types_and_metadata():
    columns = {"a.b": np.array([1, np.nan]), "single": np.ones(2, np.float32)}
    loaded, metadata = load_series(store_series(columns, {"rate": 50}))
    assert metadata == {"rate": 50}
    for name, values in columns.items():
        np.testing.assert_array_equal(loaded[name], values, strict=True)
        assert loaded[name].flags.writeable


def test_only_a_column_with_few_values_throughout_gets_a_dictionary():
    fine = np.random.default_rng(0).normal(size=6000)
    columns = {"coarse": fine.round(1), "fine": fine, "late": fine * (np.arange(6000) > 3000)}
    stored = pq.ParquetFile(pa.BufferReader(read_stored(store_series(columns))))
    group = stored.metadata.row_group(0)
    assert [group.column(n).has_dictionary_page for n in range(3)] == [True, False, False]
