"""Previewing a file, and saying which of its columns is which sensor."""

from itertools import islice
from zoneinfo import available_timezones

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from estimation.errors import InputError
from estimation.records.options import ReadOptions, dump_options
from estimation.records.preview import TablePreview, preview_file
from estimation.records.proposal import propose_mapping
from webapp.jobs.once import once
from webapp.records.forms import ColumnForm, OptionsForm, edited_options
from webapp.records.intake import read_again
from webapp.records.models import Entry, Mapping, Outcome, Upload
from webapp.storage.files import local_copy
from webapp.teams.access import get_for
from webapp.teams.audit import audit
from webapp.teams.models import Role
from webapp.turbines.models import Turbine
from webapp.ui.downloads import download

COLUMNS_SHOWN = 300


@require_http_methods(["GET", "POST"])
@once
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    entry = get_for(request, Entry.objects.exclude(upload=None), Role.ANALYST, pk=pk)
    assert entry.upload
    turbine, data = entry.delivery.turbine, request.POST or None
    model, known = turbine.current.spec, Mapping.of(turbine)
    previews, problems = _preview(entry.upload, known)
    try:
        proposals = propose_mapping(previews, model, known)
    except InputError as error:
        proposals, problems = {}, [str(error)]
    columns = {c.column.label: c for each in previews for c in each.columns if not c.is_time}
    rows = [
        ColumnForm(data, index, model, column, proposals.get(label))
        for index, (label, column) in enumerate(list(columns.items())[:COLUMNS_SHOWN])
    ]
    form = OptionsForm(data, initial=known.model_dump())
    alike = _read_alike(entry)
    if data and (options := edited_options(known, form, rows, model)):
        # A one-off time zone, for the SCADA file say, should not become every logger's.
        kept = (
            options if "remember" in data else known.model_copy(update={"columns": options.columns})
        )
        mapping, _ = Mapping.objects.update_or_create(
            turbine=turbine, defaults={"options": kept.model_dump(mode="json")}
        )
        audit(request.user, "changed", mapping)
        return redirect(read_again(turbine, alike, request.user, options))
    context = {
        "turbine": turbine,
        "entry": entry,
        "previews": previews,
        "problems": problems,
        "form": form,
        "rows": rows,
        "file_count": len(alike),
        "zones": sorted(zone for zone in available_timezones() if "/" in zone),
    }
    return render(request, "records/mapping.html", context)


@require_safe
def export(request: HttpRequest, pk: int) -> FileResponse:
    turbine = get_for(request, Turbine, pk=pk)
    return download(dump_options(Mapping.of(turbine)), f"{turbine} mapping.yaml")


def _preview(upload: Upload, options: ReadOptions) -> tuple[list[TablePreview], list[str]]:
    try:
        with local_copy(upload.checksum, upload.name) as path:
            found = list(islice(preview_file(path, upload.name, options, chunks=1), 50))
    except InputError as error:
        return [], [str(error)]
    previews = [each for each in found if isinstance(each, TablePreview)]
    problems = [str(each) for each in found if isinstance(each, InputError)]
    return previews, problems + [
        f"{each.source}: {each.problem}" for each in previews if each.problem
    ]


def _read_alike(entry: Entry) -> list[Upload]:
    """The files of the import that fared as this one did: unread, or read as the same logger's."""
    assert entry.upload
    entries = entry.delivery.entries.exclude(outcome=Outcome.UNPACKED)
    if entry.outcome in (Outcome.REFUSED, Outcome.UNMATCHED):
        entries = entries.filter(outcome__in=(Outcome.REFUSED, Outcome.UNMATCHED))
    else:
        entries = entries.filter(
            upload__sensors=entry.upload.sensors, upload__scada=entry.upload.scada
        )
    return list(Upload.objects.filter(pk__in=entries.values("upload")).order_by("pk")) or [
        entry.upload
    ]
