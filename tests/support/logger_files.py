"""Files as loggers write them, made from one simulated record whose values are known."""

import io
import zipfile
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from tests.support.samples import sample_record, sample_turbine

RATE = 25
START = datetime(2025, 3, 14, 10, 20)
SCADA = ("yaw", "wind_speed", "rotor_speed")
NACELLE = ("A3_N", "A3_E")


@cache
def _columns(duration):
    record = sample_record(0, duration)
    sensors = {s.name: record.channels[s.name] / s.to_si for s in sample_turbine().sensors}
    return {name: values.round(6) for name, values in (sensors | record.scada).items()}


def columns(duration=120, rows=slice(None), only=None, without=()):
    """In the turbine file's units, as copies that a test may spoil."""
    names = [name for name in only or _columns(duration) if name not in without]
    return {name: _columns(duration)[name][rows].copy() for name in names}


def iso(moment):
    return moment.isoformat(timespec="milliseconds")


def table(values, stamp=iso, start=START, rate=RATE):
    """Rows of text, the header first."""
    count = len(next(iter(values.values())))
    times = (stamp(start + timedelta(seconds=row / rate)) for row in range(count))
    cells = zip(times, *(map(repr, column.tolist()) for column in values.values()), strict=True)
    return [["time", *values], *map(list, cells)]


def text(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


def csv_bytes(values, **how):
    return text(table(values, **how)).encode()


def zip_bytes(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def assert_holds(record, values, start=START, rate=RATE, tolerance=1e-9):
    """The record has exactly these signals, at this time."""
    factors = {sensor.name: sensor.to_si for sensor in sample_turbine().sensors}
    found = {
        name: signal / factors[name] for name, signal in record.channels.items()
    } | record.scada
    assert set(found) == set(values)
    assert record.sample_rate == rate
    assert (record.start and record.start.replace(tzinfo=None)) == start
    for name, expected in values.items():
        np.testing.assert_allclose(
            found[name], expected, rtol=tolerance, atol=tolerance, err_msg=name
        )
