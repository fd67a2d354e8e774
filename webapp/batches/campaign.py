"""The rows behind the campaign charts. Of a long campaign they take an even sample."""

from typing import Any, NamedTuple

import numpy as np
from django.db.models import F, QuerySet
from django.db.models.fields.json import KeyTransform

from webapp.batches.models import Batch
from webapp.batches.totals import combined_runs
from webapp.runs.basis import Basis
from webapp.runs.models import GaugeResult, Run

MOST_POINTS = 2000
LARGEST_KEPT = 100


class RecordDel(NamedTuple):
    run: int
    record: str
    start: Any
    state: str
    wind_speed: float | None
    verdict: str
    role: str
    estimated: float
    low: float | None
    high: float | None
    measured: float | None


def sampled_runs(batch: Batch) -> list[int]:
    ids = list(combined_runs(batch).order_by("record").values_list("pk", flat=True))
    if len(ids) <= MOST_POINTS:
        return ids
    return [ids[index] for index in np.linspace(0, len(ids) - 1, MOST_POINTS).astype(int)]


def charted_runs(batch: Batch) -> list[int]:
    """The sample, and the records that did the most damage."""
    largest = combined_runs(batch).order_by("-worst_del").values_list("pk", flat=True)
    return [*sampled_runs(batch), *largest[:LARGEST_KEPT]]


def record_dels(runs: list[int] | QuerySet[Run], gauge: str, basis: Basis) -> list[RecordDel]:
    """In order of time."""
    results = GaugeResult.objects.filter(run__in=runs, name=gauge)
    about = (f"run__record__{key}" for key in ("name", "start", "state", "wind_speed"))
    dels = (f"del_{basis.exponent}", "low", "high", f"measured_{basis.exponent}")
    rows = results.order_by("run__record__start", "run").values_list(
        "run__record__duration", "run", *about, "run__verdict", "role", *dels
    )
    found = []
    for duration, *labels, estimated, low, high, measured in rows:
        ends = basis.interval(low and (low, high), duration) or (None, None)
        values = basis.convert(estimated, duration), *ends
        found.append(
            RecordDel._make([*labels, *values, measured and basis.convert(measured, duration)])
        )
    return found


def validation_values(batch: Batch, score: str) -> list[tuple[str, str, float]]:
    """Gauge, state and the CC or MRE. Inputs score well whatever the truth, so they stay out."""
    results = GaugeResult.objects.filter(run__in=sampled_runs(batch), role="validation")
    return list(results.exclude(**{score: None}).values_list("name", "run__record__state", score))


def parameter_values(batch: Batch, name: str) -> list[dict[str, Any]]:
    runs = Run.objects.filter(pk__in=sampled_runs(batch), parameters__has_key=name)
    return list(
        runs.values(
            "pk",
            "low_frequency_power",
            value=KeyTransform(name, "parameters"),
            name=F("record__name"),
            state=F("record__state"),
            wind_speed=F("record__wind_speed"),
        )
    )
