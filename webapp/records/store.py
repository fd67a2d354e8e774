"""Keeping a record's signals and its row."""

from contextlib import suppress
from typing import Any

import numpy as np

from estimation.base.types import Array
from estimation.field_data.record import Record as Signals
from estimation.field_data.state import conditions_of
from webapp.core.storage.files import DamagedFileError
from webapp.core.storage.series import digest_series, store_series
from webapp.records.models import SENSOR_PREFIX, Quality, Record, RecordStatus, Upload
from webapp.turbines.models import Turbine


def store_record(turbine: Turbine, signals: Signals, upload: Upload | None = None) -> Record:
    """The same signals at the same time are stored once, whatever they are called."""
    checksum, digest = store_signals(signals), digest_of(signals)
    same = find_same(turbine, signals, digest)
    return same or save_row(turbine, signals, checksum, digest, upload)[0]


def store_signals(signals: Signals) -> str:
    """In 32 bits where those hold every value, as they do of most that `rounded` gives."""
    columns, metadata = _series(signals)
    with np.errstate(over="ignore"):
        singles = {name: values.astype(np.float32) for name, values in columns.items()}
    # As `np.array_equal` with `equal_nan`, without its copies.
    exact = {n: v for n, v in singles.items() if ((v == columns[n]) | np.isnan(v)).all()}
    return store_series(columns | exact, metadata)


def find_same(turbine: Turbine, signals: Signals, digest: str) -> Record | None:
    """The record with these very values, in use if there is one."""
    records = Record.objects.filter(turbine=turbine)
    undigested = records.filter(value_digest="", removed_at=None)
    for old in undigested.filter(start=signals.start, duration=signals.duration):
        # A damaged file cannot say what it held. The store check reports it.
        with suppress(DamagedFileError):
            note_digest(old)
    same = records.filter(value_digest=digest).order_by("pk")
    return min(same, key=lambda record: record.standing == RecordStatus.REPLACED, default=None)


def digest_of(signals: Signals) -> str:
    return digest_series(*_series(signals))


def note_digest(record: Record) -> None:
    """For a record of release 0.1.0, whose values today's reader would round."""
    record.value_digest = digest_of(record.load().rounded())
    record.save(update_fields=["value_digest"])


def bring_back(record: Record, checksum: str) -> None:
    """Its signals, just stored again, if they had been removed."""
    if record.removed_at:
        record.checksum, record.removed_at = checksum, None
        record.save(update_fields=["checksum", "removed_at"])


def _series(signals: Signals) -> tuple[dict[str, Array], dict[str, Any]]:
    columns = {SENSOR_PREFIX + name: values for name, values in signals.channels.items()}
    start = signals.start.isoformat() if signals.start else None
    metadata: dict[str, Any] = {"sample_rate": signals.sample_rate, "start": start}
    if signals.doubts:
        metadata["doubtful"] = True  # runs are reused by checksum, and a doubt changes the verdict
    return columns | signals.scada, metadata


def save_row(
    turbine: Turbine,
    signals: Signals,
    checksum: str,
    digest: str,
    upload: Upload | None,
    reading: dict[str, Any] | None = None,
) -> tuple[Record, bool]:
    """Also whether the row is new."""
    details = {
        "upload": upload,
        "reading": reading,
        "value_digest": digest,
        "name": signals.name,
        "start": signals.start,
        "duration": signals.duration,
        "sample_rate": signals.sample_rate,
        "channels": list(signals.channels),
        "simulated": signals.simulated,
        "warnings": list(signals.warnings),
        "findings": [finding.model_dump(mode="json") for finding in signals.findings],
        "quality": _quality(signals),
        **dict(conditions_of(signals, turbine.current.spec.rotor)),
    }
    record, created = Record.objects.get_or_create(
        turbine=turbine, checksum=checksum, defaults=details
    )
    if created and upload:
        record.sources.add(upload)
    return record, created


def _quality(signals: Signals) -> Quality:
    if signals.doubts:
        return Quality.DOUBT
    notes = sum(finding.severity == "note" for finding in signals.findings)
    return Quality.WARNING if len(signals.warnings) > notes else Quality.CLEAN
