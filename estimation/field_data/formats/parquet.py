"""Apache Parquet."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from estimation.base.units import is_unit
from estimation.field_data import limits
from estimation.field_data.formats.arrays import as_text
from estimation.field_data.formats.arrow import to_numpy
from estimation.field_data.formats.headings import column_from
from estimation.field_data.formats.table import Cells, Column, Kind, Table
from estimation.field_data.record import SIMULATED_MARK

_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def open_parquet(path: Path) -> list[Table]:
    with parquet.ParquetFile(path) as file:
        schema, footer = file.schema_arrow, file.metadata
    limits.check_count(len(schema), limits.COLUMNS, "columns")
    limits.check_count(len(schema) * footer.num_rows, limits.FILE_VALUES, "values")
    fields = [field for field in schema if not pa.types.is_nested(field.type)]

    def read(wanted: Sequence[int]) -> Iterator[list[Cells]]:
        names = [fields[index].name for index in wanted]
        with parquet.ParquetFile(
            path, metadata=footer, buffer_size=2**16, pre_buffer=False
        ) as file:
            size = limits.chunk_rows(len(names))
            for batch in file.iter_batches(size, columns=list(set(names)), use_threads=False):
                yield [_cells(batch[name]) for name in names]

    simulated = SIMULATED_MARK.encode() in (schema.metadata or {})
    units = _pandas_units(schema)
    columns = [_column(field, units.get(field.name, "")) for field in fields]
    return [Table(columns, read, simulated=simulated)]


def _pandas_units(schema: pa.Schema) -> dict[str, str]:
    """From a data frame's `attrs["units"]`."""
    units = json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", "{}")).get("units")
    return units if isinstance(units, dict) else {}


def _column(field: pa.Field, listed_unit: str) -> Column:
    metadata = field.metadata or {}
    unit = as_text(metadata.get(b"unit") or metadata.get(b"units") or listed_unit or "")
    levels = re.fullmatch(r"\('(.+)', '(.*)'\)", field.name)  # pandas, with two header rows
    if levels and (is_unit(levels[2]) or not levels[2]):
        return column_from(levels[1], levels[2], _kind(field.type))
    if pa.types.is_duration(field.type):
        # pandas stores an index of durations without a name.
        return column_from("time" if field.name.startswith("__index") else field.name, "s")
    return column_from(field.name, unit, _kind(field.type))


def _kind(kind: pa.DataType) -> Kind:
    if pa.types.is_timestamp(kind):
        return "utc" if kind.tz else "local"
    numeric = pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_boolean
    return "number" if any(test(kind) for test in numeric) else "text"


def _cells(array: pa.Array) -> Cells:
    if pa.types.is_duration(array.type):
        return to_numpy(array.view(pa.int64())) / _PER_SECOND[array.type.unit]
    if _kind(array.type) == "text":
        return array.cast(pa.string())
    return to_numpy(array)
