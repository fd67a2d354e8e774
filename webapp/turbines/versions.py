"""The only ways to make turbines and model versions."""

from typing import Any

from django.db import transaction

from estimation.errors import InputError
from estimation.turbine import spec
from estimation.turbine.file import turbine_data
from webapp.teams.audit import audit
from webapp.teams.models import Team
from webapp.turbines.models import ModelVersion, Turbine


@transaction.atomic
def create_turbine(
    team: Team, model: spec.Turbine, user: Any = None, *, name: str = "", simulated: bool = False
) -> Turbine:
    """`name` replaces the file's, so that one file can serve a whole farm."""
    name = name or model.name
    turbine, created = Turbine.objects.get_or_create(
        team=team, name=name, defaults={"simulated": simulated}
    )
    if not created:
        raise InputError(
            f"{team} already has a turbine named '{name}'. Give this one another name."
        )
    add_version(turbine, model, user, note="First version")
    return turbine


@transaction.atomic
def add_version(
    turbine: Turbine,
    model: spec.Turbine,
    user: Any = None,
    *,
    note: str = "",
    parent: ModelVersion | None = None,
    evidence_url: str = "",
) -> ModelVersion:
    """It becomes the turbine's current version. `evidence_url` is the page that justifies it."""
    Turbine.objects.select_for_update(no_key=True).get(pk=turbine.pk)
    newest = turbine.versions.first()
    turbine.current = turbine.versions.create(
        number=newest.number + 1 if newest else 1,
        data=turbine_data(model) | {"name": turbine.name},
        note=note,
        parent=parent or newest,
        evidence_url=evidence_url,
        created_by=user,
    )
    audit(user, "added", turbine.current)
    return turbine.current
