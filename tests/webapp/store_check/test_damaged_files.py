"""One flipped bit in the store is never passed on, is reported, and can be repaired."""

import random
from datetime import timedelta

import pytest
from django.apps import apps
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from estimation.field_data.options import ReadOptions
from tests.support.dashboard import mudline
from tests.support.reports import logger_file, upload_records, written
from tests.support.runs import settings_with
from webapp.alerts.models import Alert
from webapp.core.jobs.schedule import queue_due
from webapp.core.storage.files import DamagedFileError, store
from webapp.core.ui.downloads import download_stored
from webapp.records.intake import read_again, receive_files
from webapp.reports.downloads import bundle_response
from webapp.runs.launch import launch_run
from webapp.store_check.check import check_store


def path_of(home, checksum):
    return home / "files" / checksum[:2] / checksum


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[-3] ^= 1
    path.write_bytes(content)


def test_a_flipped_bit_is_refused_reported_and_repaired(
    turbine, owner, run_jobs, home, monkeypatch
):
    monkeypatch.setattr("webapp.reports.compose.results.featured_variant", lambda material: None)
    [record] = upload_records(turbine, owner, run_jobs, logger_file("day.csv", 41, 60))
    run = launch_run(record, turbine.current, settings_with(method="mde"), owner)
    run_jobs()
    run.refresh_from_db()
    report, upload = written(run, owner, run_jobs), record.upload
    flip_a_bit(path_of(home, upload.checksum))

    with pytest.raises(DamagedFileError):
        download_stored(upload.checksum, upload.name)
    with pytest.raises(DamagedFileError):
        bundle_response(report)
    job = read_again(turbine, [upload], owner, ReadOptions()).job
    queue_due()
    run_jobs()
    job.refresh_from_db()
    assert "no longer matches" in job.error and turbine.records.current().get() == record
    alerts = Alert.objects.filter(kind="store").open()
    assert "the raw file day.csv" in alerts.get().reason

    again = receive_files(turbine, [logger_file("copy.csv", 41, 60)], owner)
    assert "has been repaired" in again.entries.get().message
    queue_due(timezone.now() + timedelta(weeks=1))
    run_jobs()
    assert not alerts.exists() and bundle_response(report).getvalue()

    lost = {report.pdf_checksum, report.fingerprint, run.series_checksum, record.checksum}
    for checksum in lost:
        path_of(home, checksum).unlink()
    assert set(check_store(turbine).damaged) == lost


def test_the_command_names_what_is_damaged(
    transactional_db, turbine, owner, run_jobs, home, postgres
):
    file = logger_file("day.csv", 42, 60)
    [record] = upload_records(turbine, owner, run_jobs, file)
    assert str(home) in str(settings.STORAGES["default"])
    url = f"{postgres[1].rpartition('/')[0]}/{connection.settings_dict['NAME']}"
    flip_a_bit(path_of(home, record.upload.checksum))
    done = mudline(home, "check", DATABASE_URL=url)
    assert done.returncode == 1 and "the raw file day.csv" in done.stdout, done.stderr
    assert "2 files: 1 missing or damaged" in done.stdout and Alert.objects.open().exists()
    receive_files(turbine, [file], owner)
    assert not check_store(turbine).damaged


def test_the_check_knows_every_column_that_names_a_file():
    columns = {
        f"{model.__name__}.{field.name}"
        for model in apps.get_models()
        for field in model._meta.fields
        if field.name.endswith(("checksum", "fingerprint"))
    }
    assert columns - {"UnnamedFile.checksum", "Run.record_checksum"} == {
        *("Upload.checksum", "Record.checksum", "RecordModes.diagrams_checksum"),
        *("Run.series_checksum", "Run.details_checksum", "Learning.checksum"),
        *("Report.fingerprint", "Report.pdf_checksum"),
    }, "add it to named_files in webapp/store_check/check.py, or its files will be removed"


def test_uploading_again_repairs_a_rotten_file_in_a_bucket(own_bucket, turbine, owner, run_jobs):
    file = logger_file("day.csv", 43, 60)
    [record] = upload_records(turbine, owner, run_jobs, file)
    checksum = record.upload.checksum
    stored = own_bucket.Object(f"{checksum[:2]}/{checksum}")
    stored.put(Body=stored.get()["Body"].read()[:-9])
    assert set(check_store(turbine).damaged) == {checksum}
    assert "has been repaired" in receive_files(turbine, [file], owner).entries.get().message
    assert download_stored(checksum, "day.csv").getvalue() == file.open().read()


@pytest.mark.parametrize("is_text", [True, False])
def test_a_large_upload_comes_back_from_a_bucket(is_text, own_bucket, rf, db):
    noise = random.Random(0).randbytes(9 << 20)
    sent = noise.hex().encode() if is_text else noise
    request = rf.post("/", {"file": SimpleUploadedFile("day.csv", sent)})
    checksum = store(request.FILES["file"])
    request.close()
    assert download_stored(checksum, "day.csv").getvalue() == sent
