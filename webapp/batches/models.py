from django.db import models
from django.db.models import QuerySet
from django.urls import reverse

from webapp.jobs.models import Job
from webapp.records.models import Record
from webapp.runs.models import Configured, Run


class Batch(Configured):
    """One choice of settings over many records. `runs` holds those that have finished.

    `job` is the group that does the work, with a part per record; a study's batches share one.
    `size` counts the records asked for, and `reused` those that had a finished run already.
    """

    name = models.CharField(max_length=200, blank=True)
    job = models.ForeignKey(Job, models.RESTRICT, related_name="+")
    runs = models.ManyToManyField(Run, related_name="batches")
    size = models.PositiveIntegerField(default=0)
    reused = models.PositiveIntegerField(default=0)
    follows_new_records = models.BooleanField(default=False)
    in_study = models.BooleanField(default=False)
    cached_totals = models.JSONField(default=dict)

    class Meta:
        default_related_name = "batches"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name or f"Batch {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("batches:detail", args=[self.pk])

    def counted_runs(self) -> QuerySet[Run]:
        """One finished run for each record that no newer one has superseded."""
        return self.runs.filter(record__in=Record.objects.current().filter(turbine=self.turbine_id))
