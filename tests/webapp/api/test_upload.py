import errno
import hashlib
import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile as File


def zipped(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.writestr("record.csv", content)
    return archive.getvalue()


@pytest.mark.parametrize("waits", [True, False], ids=["after the first", "before it is read"])
@pytest.mark.parametrize("name", ["record.csv", "day.zip"])
def test_the_same_file_twice_makes_one_record(api, turbine, record_file, run_jobs, name, waits):
    content = record_file.read_bytes()
    content = zipped(content) if name.endswith("zip") else content
    first = api.upload(turbine, File(name, content))
    assert (first["job"]["state"], first["job"]["ended"]) == ("queued", False)
    if waits:
        run_jobs()
    second = api.upload(turbine, File(name, content))
    run_jobs()
    first, second = api.get(first["url"]), api.get(second["url"])
    assert first["records"] == second["records"] == [turbine.records.get().pk]
    assert [each["files"][-1]["outcome"] for each in (first, second)] == ["imported", "duplicate"]
    assert second["files"][0]["sha256"] == hashlib.sha256(content).hexdigest()
    assert second["job"]["state"] == "done"


def test_a_bad_file_is_named_and_stops_no_other(api, turbine, record_file, run_jobs):
    files = File("notes.csv", b"just words"), File("good.csv", record_file.read_bytes())
    address = api.upload(turbine, *files)["url"]
    run_jobs()
    bad, good = api.get(address)["files"]
    assert (bad["name"], bad["outcome"], good["outcome"]) == ("notes.csv", "refused", "imported")
    assert bad["message"]


def test_an_upload_of_which_nothing_is_kept_is_an_error(api, turbine):
    assert api.upload(turbine, File("day.csv", b""), status=400).startswith("day.csv: ")
    assert api.upload(turbine, status=400) == "files: is missing."


def test_a_full_disk_says_so_and_keeps_nothing(api, turbine, monkeypatch):
    def no_room(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", no_room)
    assert "disk is full" in api.upload(turbine, File("day.csv", b"time,A1_N\n7,7"), status=507)
    assert not turbine.imports.exists()
