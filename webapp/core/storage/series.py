"""Columns of equal length as stored Parquet, with JSON metadata."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from webapp.core.storage.files import read_stored, store

FORMAT = 1


def store_series(columns: Mapping[str, NDArray], metadata: Mapping[str, Any] | None = None) -> str:
    """Returns the checksum. Each column keeps its dtype, and NaN stays NaN."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    header = json.dumps({"format": FORMAT, "metadata": metadata or {}}, sort_keys=True)
    table = pa.table(dict(columns), metadata={"mudline": header})
    # A logger's converter gives few values. Of others, only the leading bytes are alike.
    few = [name for name, values in columns.items() if _has_few_values(values)]
    split: Any = [name for name in columns if name not in few and columns[name].dtype.kind == "f"]
    output = pa.BufferOutputStream()
    pq.write_table(
        table, output, compression="zstd", use_dictionary=few, use_byte_stream_split=split
    )
    return store(output.getvalue().to_pybytes())


def _has_few_values(values: NDArray) -> bool:
    """A column with many shows it in its first sixth, which is quicker to sort."""
    parts = values[: len(values) // 6], values
    return all(8 * len(np.unique(part)) < len(values) for part in parts)


def digest_series(columns: Mapping[str, NDArray], metadata: Mapping[str, Any]) -> str:
    """The SHA-256 of the values. A stored file's checksum also hangs on the version of pyarrow."""
    lengths = {name: len(values) for name, values in columns.items()}
    digest = hashlib.sha256(json.dumps([lengths, metadata], sort_keys=True).encode())
    for name in sorted(columns):
        # NaN has many bit patterns, and zero has two.
        values = np.asarray(columns[name] + 0.0, "<f8")
        values[np.isnan(values)] = np.nan
        digest.update(values.data)
    return digest.hexdigest()


def load_series(checksum: str) -> tuple[dict[str, NDArray], dict[str, Any]]:
    """The columns and the metadata."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pq.ParquetFile(pa.BufferReader(read_stored(checksum))).read(use_threads=False)
    # Copied, since Arrow's memory is read-only and compiled code treats that as another type.
    columns = {name: table[name].to_numpy().copy() for name in table.column_names}
    return columns, json.loads(table.schema.metadata[b"mudline"])["metadata"]
