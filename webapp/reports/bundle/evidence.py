"""Fixing a report's evidence when it is drafted, as a stored list of paths and checksums."""

import hashlib
import tempfile
import zlib
from collections import defaultdict
from contextlib import ExitStack

from webapp.records.models import SENSOR_PREFIX, Record, Upload
from webapp.reports.bundle import format as layout
from webapp.reports.combining import Dels
from webapp.runs.models import Run
from webapp.storage.files import store
from webapp.storage.names import safe_file_name


def result_bytes(packed_summary: bytes | memoryview) -> bytes:
    """A run's result.json exactly as it was stored, whatever later releases would add to it."""
    return zlib.decompress(packed_summary)


class EvidenceList(ExitStack):
    """Its lists grow on disk, not in memory. `upload_ids` are the raw files that it names."""

    def __init__(self) -> None:
        super().__init__()
        self.upload_ids: set[int] = set()
        self._lines = defaultdict(lambda: self.enter_context(tempfile.TemporaryFile()))  # type: ignore[var-annotated]  # noqa: SIM115

    def add_stored(self, path: str, checksum: str) -> None:
        self._lines[layout.CHECKSUMS].write(layout.checksum_line(checksum, path))

    def add_text(self, path: str, text: str) -> None:
        self.add_stored(path, store(text.encode()))

    def add_record(self, record: Record) -> None:
        entry = layout.RecordEntry(
            id=record.pk,
            name=record.name,
            start=record.start,
            sample_rate=record.sample_rate,
            simulated=record.simulated,
            signals=f"inputs/signals/{record.pk}.parquet",
            columns={name: SENSOR_PREFIX + name for name in record.channels},
            warnings=record.warnings,
            findings=record.findings,
            raw_files=tuple(map(self._raw_file, record.sources.all())),
        )
        self.add_stored(entry.signals, record.checksum)
        self._lines[layout.RECORDS].write(entry.model_dump_json().encode() + b"\n")

    def add_run(self, run: Run, variant: int, combined: bool, dels: Dels) -> None:
        entry = layout.RunEntry(
            id=run.pk,
            record=run.record_id,
            variant=variant,
            combined=combined,
            result=f"{layout.RUN_FOLDER}{run.pk}.json",
            dels=dels,
        )
        self.add_stored(entry.result, hashlib.sha256(result_bytes(run.packed_summary)).hexdigest())
        self._lines[layout.RUNS].write(entry.model_dump_json().encode() + b"\n")

    def seal(self) -> str:
        """Store the list. Its checksum is the report's fingerprint."""
        for path in (layout.RECORDS, layout.RUNS):
            self.add_stored(path, store(self._lines[path]))
        return store(self._lines[layout.CHECKSUMS])

    def _raw_file(self, upload: Upload) -> layout.RawFile:
        path = f"inputs/raw/{upload.pk}/{safe_file_name(upload.name)}"
        if upload.pk not in self.upload_ids:
            self.upload_ids.add(upload.pk)
            self.add_stored(path, upload.checksum)
        archive = upload.archive.name if upload.archive else None
        return layout.RawFile(name=upload.name, path=path, archive=archive, options=upload.options)
