"""What has changed, or was missing, since a life estimate was made."""

from collections.abc import Iterator
from typing import NamedTuple

from django.contrib.humanize.templatetags.humanize import intcomma
from django.urls import reverse

from webapp.life.models import Assessment
from webapp.records.models import Record


class Notice(NamedTuple):
    topic: str
    text: str
    url: str


def notices_for(assessment: Assessment) -> Iterator[Notice]:
    turbine, batch = assessment.turbine, assessment.batch
    if assessment.unfinished:
        yield Notice(
            "Records not analysed",
            f"{intcomma(assessment.unfinished)} of the batch's records had no finished run, so "
            "their damage is not in this estimate.",
            batch.get_absolute_url(),
        )
    if batch.model_version_id != turbine.current.pk:
        yield Notice(
            "Model has changed",
            f"This estimate rests on model version {batch.model_version.number}, and version "
            f"{turbine.current.number} is current.",
            turbine.get_absolute_url(),
        )
    if {weld.spot for weld in turbine.welds.all()} != set(assessment.basis.hot_spots):
        yield Notice(
            "Hot spots have changed",
            "The hot spots were edited after this estimate. Estimate again to use them.",
            reverse("life:turbine", args=[turbine.pk]),
        )
    records = Record.objects.current().filter(turbine=turbine)
    if newer := records.filter(created_at__gt=assessment.created_at).count():
        yield Notice(
            "New records",
            f"Records added since this estimate, and not in it: {intcomma(newer)}.",
            reverse("records:list", args=[turbine.pk]),
        )
