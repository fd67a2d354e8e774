"""From a logger's file to a checked record."""

from datetime import UTC
from pathlib import Path

import numpy as np

from estimation.errors import InputError
from estimation.records.options import ReadOptions
from estimation.records.record import SCADA_SIGNALS, Record
from estimation.turbine.spec import Turbine
from estimation.units import GRAVITY


def read_record(
    path: str | Path, turbine: Turbine | None, options: ReadOptions | None = None
) -> Record:
    """The whole file as one record, named by its stem."""
    path = Path(path)
    try:
        columns, simulated = _read_columns(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path.name}: cannot be read as a record: {error}") from error
    if "time" not in columns:
        raise InputError(f"{path.name}: there is no time column.")
    time, start = columns.pop("time"), None
    if time.dtype.kind == "M":
        start = time[0].astype("M8[us]").item().replace(tzinfo=UTC)
        time = (time - time[0]) / np.timedelta64(1, "s")
    roles = dict(turbine.scada) if turbine else {name: name for name in SCADA_SIGNALS}
    scada = {r: columns.pop(name).astype(float) for r, name in roles.items() if name in columns}
    scales = {s.name: s.to_si for s in turbine.sensors} if turbine else dict.fromkeys(columns, 1.0)
    channels = {n: columns[n].astype(float) * scale for n, scale in scales.items() if n in columns}
    if not channels:
        raise InputError(f"{path.name}: no column is named after a sensor of the turbine.")
    rate = round(float((len(time) - 1) / (time[-1] - time[0])), 5)
    return Record(path.stem, rate, channels, start=start, simulated=simulated, **scada)


def _read_columns(path: Path) -> tuple[dict[str, np.ndarray], bool]:
    from pyarrow import csv, parquet

    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"TDSm":
        from nptdms import TdmsFile

        channels = [c for group in TdmsFile.read(path).groups() for c in group.channels()]
        columns = {
            c.name: c[:] * (GRAVITY if c.properties.get("unit_string") == "g" else 1)
            for c in channels
        }
        return {"time": channels[0].time_track(absolute_time=True), **columns}, False
    table = parquet.ParquetFile(path).read() if magic == b"PAR1" else csv.read_csv(path)
    columns = {name: table[name].to_numpy() for name in table.column_names}
    marked = columns.pop("simulated", None) is not None
    return columns, marked or b"simulated" in (table.schema.metadata or {})
