import gzip
import hashlib
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from django.urls import reverse

from tests.estimation.field_data import logger_writers as loggers
from tests.support.logger_files import (
    NACELLE,
    RATE,
    SCADA,
    START,
    assert_holds,
    columns,
    csv_bytes,
    zip_bytes,
)
from webapp.core.jobs.models import Job
from webapp.records.importing import build
from webapp.records.models import Upload, records_arrived
from webapp.records.store import store_signals
from workers.job_task import carry_out


def outcomes(delivery):
    return {entry.name: entry.outcome for entry in delivery.entries.all()}


def later(minutes):
    return START + timedelta(minutes=minutes)


def test_an_upload_becomes_a_record_whose_raw_file_can_be_fetched(
    upload, turbine, viewer, client_of
):
    content = csv_bytes(columns())
    upload({"tower.csv": content})

    record = turbine.records.get()
    assert (record.name, record.state, record.quality) == ("tower", "production", "clean")
    assert_holds(record.load(), columns(), tolerance=1e-7)
    client = client_of(viewer)
    assert hashlib.sha256(content).hexdigest() in client.get(record.get_absolute_url()).text
    assert client.get(reverse("records:raw_file", args=[record.upload_id])).getvalue() == content


def test_importing_twice_adds_nothing_whatever_the_name_or_wrapping(upload, turbine):
    content = csv_bytes(columns())
    upload({"a.csv": content})
    again = upload({"b.csv": content, "c.csv.gz": gzip.compress(content), "d.csv": content + b"\n"})

    assert set(outcomes(again).values()) == {"duplicate", "unpacked"}
    assert turbine.records.count() == 1


def test_a_wrong_file_gets_one_message_and_leaves_no_record(upload, turbine, owner, client_of):
    delivery = upload(
        {"report.pdf": b"%PDF-1.7", "notes.txt": b"Service visit\n", "empty.csv": b""}
    )

    page = client_of(owner).get(delivery.get_absolute_url()).text
    for message in ("it is a PDF document", "it holds no rows of numbers", "the file is empty"):
        assert page.count(message) == 1
    assert not turbine.records.exists()
    assert [each.name for each in Upload.objects.all()] == ["notes.txt"]


def test_one_bad_file_in_a_zip_stops_no_other(upload, turbine):
    members = {
        f"day/{n}.csv": csv_bytes(columns(rows=slice(500)), start=later(10 * n)) for n in range(7)
    }
    members |= {"day/3.csv": b"PAR1 broken", "../../up.txt": b"hello", "__MACOSX/._0.csv": b"\0"}
    delivery = upload({"campaign.zip": zip_bytes(members)})

    found = outcomes(delivery)
    assert found.pop("campaign.zip") == "unpacked"
    assert (
        found.pop("campaign.zip/day/3.csv") == found.pop("campaign.zip/../../up.txt") == "refused"
    )
    assert list(found.values()) == ["imported"] * 6
    assert turbine.records.count() == 6
    assert delivery.job.tally.done and not delivery.job.parts.exists()


def test_a_long_file_is_cut_into_ten_minute_records(upload, turbine):
    values = columns(1500, only=NACELLE)
    upload({"long.csv": csv_bytes(values)})

    records = list(turbine.records.order_by("start"))
    assert [(each.name, each.duration) for each in records] == [
        ("long 2025-03-14 10.20", 600),
        ("long 2025-03-14 10.30", 600),
        ("long 2025-03-14 10.40", 300),
    ]
    joined = np.concatenate([each.load().channels["A3_N"] for each in records])
    np.testing.assert_array_equal(joined, np.float32(values["A3_N"]))


def logger_files():
    scada = {
        "yaw": np.array([359.0]),
        "wind_speed": np.array([12.0]),
        "rotor_speed": np.array([14.0]),
    }
    return {
        "nacelle.csv": csv_bytes(columns(300, only=NACELLE), start=START + timedelta(seconds=4)),
        "scada.csv": csv_bytes(scada),
        "tower.csv": csv_bytes(columns(300, without=NACELLE + SCADA)),
    }


def assert_merged(record):
    assert {each.name for each in record.sources.all()} == set(logger_files())
    assert (record.yaw, record.wind_speed, record.state) == (359, 12, "production")
    assert "nacelle.csv is 4.000 ± 0.0" in " ".join(record.warnings)
    np.testing.assert_array_equal(record.load().channels["A3_N"], np.float32(columns(300)["A3_N"]))


def test_loggers_and_scada_uploaded_together_give_one_record(upload, turbine):
    delivery = upload(logger_files())

    assert outcomes(delivery) == {
        "nacelle.csv": "merged",
        "scada.csv": "merged",
        "tower.csv": "imported",
    }
    assert_merged(turbine.records.get())


def test_files_that_come_later_replace_the_record_with_a_merged_one(upload, turbine):
    files = logger_files()
    for name in ("nacelle.csv", "tower.csv", "scada.csv"):
        upload({name: files[name]})

    assert_merged(turbine.records.current().get())
    assert turbine.records.filter(standing="replaced").count() == 2


def test_many_files_of_one_logger_take_one_job_each(upload, turbine):
    values = columns(10, only=NACELLE)
    delivery = upload({f"log {n}.csv": csv_bytes(values, start=later(10 * n)) for n in range(6)})

    assert delivery.job.tally.total == 6
    assert [each.name for each in turbine.records.order_by("pk")] == [f"log {n}" for n in range(6)]


def test_two_loggers_whose_files_are_named_alike_are_merged_at_the_first_cut(upload, turbine):
    parts = columns(10, only=NACELLE), columns(10, without=NACELLE + SCADA)
    upload(
        {
            f"daq{logger} {n}.csv": csv_bytes(values, start=later(10 * n))
            for logger, values in enumerate(parts)
            for n in range(3)
        }
    )

    assert [each.sources.count() for each in turbine.records.all()] == [2, 2, 2]


@pytest.mark.parametrize("meanwhile", [False, True])
def test_a_file_that_hides_among_one_loggers_still_joins_its_record(
    upload, turbine, monkeypatch, meanwhile
):
    def store_while_another_worker_takes_it(signals):
        if meanwhile and signals.name == "2":
            for job in Job.objects.filter(title="Import 5.csv", state="queued"):
                carry_out(job.pk)
        return store_signals(signals)

    monkeypatch.setattr(build, "store_signals", store_while_another_worker_takes_it)
    files = {
        f"{n}.csv": csv_bytes(columns(5 + 10 * n, only=NACELLE), start=later(60 * n))
        for n in range(5)
    }
    upload(files | {"5.csv": csv_bytes(columns(25, only=("A1_N",)), start=later(120))})

    records = turbine.records.current().order_by("start")
    assert [each.sources.count() for each in records] == [1, 1, 2, 1, 1]
    assert set(records[2].channels) == {*NACELLE, "A1_N"}


def test_a_corrected_file_replaces_its_time_but_an_excerpt_does_not(upload, turbine):
    spoiled = columns()
    spoiled["A1_N"][100] = -9999
    upload({"first.csv": csv_bytes(spoiled)})
    upload({"second.csv": csv_bytes(columns())})
    excerpt = upload({"excerpt.csv": csv_bytes(columns(rows=slice(20 * RATE)))})

    assert turbine.records.current().get().name == "second"
    assert turbine.records.get(name="first").replaced_by.name == "second"
    assert outcomes(excerpt) == {"excerpt.csv": "duplicate"}


def test_a_thinned_copy_does_not_replace_the_full_record(upload, turbine):
    upload({"full.csv": csv_bytes(columns())})
    thinned = upload({"thin.csv": csv_bytes(columns(rows=slice(0, None, 5)), rate=RATE / 5)})

    assert turbine.records.current().get().name == "full"
    assert outcomes(thinned) == {"thin.csv": "duplicate"}


def test_listeners_hear_of_each_new_record_once(upload, turbine):
    heard = []

    def listen(records, **more):
        heard.extend(records)

    records_arrived.connect(listen)
    upload({"a.csv": csv_bytes(columns())})
    upload({"a.csv": csv_bytes(columns())})
    records_arrived.disconnect(listen)
    assert heard == [turbine.records.get()]


def test_a_doubt_survives_storage(upload, turbine):
    values = columns(300)
    values["A2_N"] /= 9.81
    upload({"a.csv": csv_bytes(values)})

    record = turbine.records.get()
    assert record.quality == "doubt"
    assert "A2_N: about 10 times smaller" in record.load().doubts[0]


def test_each_loggers_own_format_is_imported_at_its_own_time(upload, turbine):
    values = columns(only=("A1_N", "A3_E", "S8_A"))
    for write in (loggers.labview, loggers.universal_binary, loggers.udbf, loggers.tdms_in_blocks):
        assert upload({write.__name__: write(values)}).entries.get().upload.imported
        record = turbine.records.latest("pk").load()
        assert abs(record.start.replace(tzinfo=None) - START) < timedelta(microseconds=5)
        assert_holds(replace(record, start=None), values, start=None, tolerance=1e-6)
