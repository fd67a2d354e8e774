"""Launching a batch, for forms, the API and the demo alike."""

from typing import Any

from django.db import transaction
from django.db.models import F, Min, QuerySet

from estimation.analysis.settings import Settings
from estimation.errors import InputError
from webapp.batches.models import Batch
from webapp.jobs.control import Part, add_parts, enqueue, link_job
from webapp.jobs.models import Job
from webapp.records.models import Record
from webapp.runs.choices import check_settings, describe_settings, settings_key
from webapp.runs.models import Run
from webapp.teams.audit import audit
from webapp.turbines.models import ModelVersion


@transaction.atomic
def launch_batch(
    records: QuerySet[Record],
    model_version: ModelVersion,
    settings: Settings,
    user: Any,
    name: str = "",
    follow: bool = False,
) -> Batch:
    """With `follow`, records that arrive later join the batch, so it may start with none."""
    job = enqueue("batches.gather", name or describe_settings(settings), model_version, user)
    batch = create_batch(job, model_version, settings, name=name, follows_new_records=follow)
    if not add_records(batch, records) and not follow:
        raise InputError("No record of this turbine is selected. Choose some in the catalogue.")
    link_job(job, batch.get_absolute_url())
    audit(user, "launched", batch)
    return batch


def create_batch(job: Job, model_version: ModelVersion, settings: Settings, **more: Any) -> Batch:
    check_settings(settings, model_version)
    return Batch.objects.create(
        turbine=model_version.turbine,
        model_version=model_version,
        settings=settings.model_dump(mode="json"),
        job=job,
        **more,
    )


def add_records(batch: Batch, records: QuerySet[Record]) -> int:
    """Take over finished runs with the same inputs, and queue the rest. Returns how many in all."""
    wanted = Record.objects.filter(turbine=batch.turbine_id, pk__in=records.values("pk"))
    names = dict(wanted.order_by("start", "pk").values_list("pk", "name"))
    by_record = finished_alike(batch).filter(record__in=wanted).values("record")
    reused = dict(by_record.annotate(first=Min("pk")).values_list("record", "first"))
    batch.runs.add(*reused.values())
    suffix = f": {batch.description}" if batch.in_study else ""
    parts = (
        Part("batches.analyse", name + suffix, {"batch": batch.pk, "record": pk})
        for pk, name in names.items()
        if pk not in reused
    )
    add_parts(batch.job, parts)
    counts = {"size": F("size") + len(names), "reused": F("reused") + len(reused)}
    Batch.objects.filter(pk=batch.pk).update(**counts)
    batch.refresh_from_db(fields=list(counts))
    return len(names)


def finished_alike(batch: Batch) -> QuerySet[Run]:
    """Finished runs that this batch would only repeat."""
    return Run.objects.filter(
        model_version=batch.model_version_id,
        settings_key=settings_key(batch.chosen),
        finished_at__isnull=False,
    )
