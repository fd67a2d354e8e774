"""An import's second step: cut a file into records, merged with the other files of their time."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from estimation.base.documents.explain import shorten
from estimation.base.errors import InputError
from estimation.base.findings import counted, listed
from estimation.field_data.assemble import NO_COLUMN
from estimation.field_data.campaign import Window, cut_records
from estimation.field_data.formats.failures import reason_of
from estimation.field_data.options import ReadOptions
from estimation.field_data.stream import Stream
from estimation.version import __version__
from webapp.records.importing.pairing import Neighbours
from webapp.records.importing.placing import Placed, place
from webapp.records.importing.reading import OpenUpload, Work, open_upload
from webapp.records.models import Entry, Outcome, RecordStatus, Upload
from webapp.records.store import store_signals
from webapp.turbines.models import Turbine


@dataclass
class _Yield:
    placed: list[Placed] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)


def build(entry: Entry, work: Work) -> None:
    upload, turbine = entry.upload, entry.delivery.turbine
    assert upload
    neighbours = Neighbours(upload)
    try:
        own = _Cutter(turbine, neighbours, work).cut() if upload.sensors else _Yield()
        _recut_leaders(entry, neighbours, work)
    except InputError as error:
        own = _Yield(refusals=[reason_of(error)])
    outcome, message = _report(upload, own, neighbours)
    with work.storing():
        if outcome != Outcome.REFUSED:
            # An earlier reading of this file, in another time zone say, must not stay in use.
            stale = upload.records.filter(created_at__lt=entry.delivery.created_at)
            stale.exclude(pk__in=[each.record.pk for each in own.placed]).update(
                standing=RecordStatus.REPLACED
            )
            Upload.objects.filter(pk=upload.pk).update(imported=True)
        entry.settle(outcome, message)


def _recut_leaders(entry: Entry, neighbours: Neighbours, work: Work) -> None:
    """Brings this file into the records of other files, and out of those where it was misplaced."""
    upload, delivery = neighbours.upload, entry.delivery
    fed = upload.fed_records.current().exclude(upload=upload)
    if not neighbours.leaders and not fed.exists():
        return
    # A leader that is still to be cut, or has just been, takes this file in by itself.
    waiting = delivery.entries.filter(outcome=Outcome.SURVEYED).values("upload")
    fresh = fed.filter(created_at__gte=delivery.created_at, upload__entries__delivery=delivery)
    earlier = Upload.objects.filter(records__in=fed.filter(created_at__lt=delivery.created_at))
    earlier_ids = set(earlier.values_list("pk", flat=True))
    leaders = Upload.objects.filter(pk__in=earlier_ids | {each.pk for each in neighbours.leaders})
    leaders = leaders.filter(removed_at=None)
    for leader in leaders.exclude(pk__in=waiting).exclude(pk__in=fresh.values("upload")):
        only_for = None if leader.pk in earlier_ids else upload
        _Cutter(delivery.turbine, Neighbours(leader), work, only_for).cut()


class _Cutter:
    def __init__(
        self, turbine: Turbine, neighbours: Neighbours, work: Work, only_for: Upload | None = None
    ) -> None:
        self.turbine, self.neighbours, self.work, self.only_for = (
            turbine,
            neighbours,
            work,
            only_for,
        )
        self.upload = neighbours.upload
        self.opened: dict[Upload, OpenUpload] = {}

    def cut(self) -> _Yield:
        upload, model, result = self.upload, self.turbine.current.spec, _Yield()
        own, options = open_upload(upload, model), ReadOptions.model_validate(upload.options)
        first, last = min(s.first for s in own.streams), max(s.last for s in own.streams)
        name = shorten(PurePosixPath(upload.name).stem, 150)
        for piece in cut_records(name, own.streams, model, options, self._companions):
            self.work.progress(
                f"Making records of {upload}", (piece.window[0] - first) / max(last - first, 1)
            )
            if piece.record is None:
                result.refusals.append(piece.refusal)
                continue
            signals = piece.record.rounded()
            checksum = store_signals(signals)
            sources = [upload, *self.opened]
            reading = _reading(self.turbine, piece.window, sources)
            with self.work.storing():
                result.placed.append(place(self.turbine, signals, checksum, sources, reading))
        return result

    def _companions(self, window: Window) -> list[Stream] | None:
        wanted = self.neighbours.companions(window)
        if self.neighbours.is_led(window) or (self.only_for and self.only_for not in wanted):
            return None
        model = self.turbine.current.spec
        self.opened = {each: self.opened.get(each) or open_upload(each, model) for each in wanted}
        return [stream for each in self.opened.values() for stream in each.streams]


def _reading(turbine: Turbine, window: Window, sources: list[Upload]) -> dict[str, Any]:
    mappings = (ReadOptions.model_validate(source.options) for source in sources)
    return {
        "software_version": __version__,
        "model_version": turbine.current.number,
        "window": [int(tick) for tick in window],
        "files": [
            [source.pk, mapping.model_dump(mode="json", exclude_defaults=True)]
            for source, mapping in zip(sources, mappings, strict=True)
        ],
    }


def _report(upload: Upload, own: _Yield, neighbours: Neighbours) -> tuple[Outcome, str]:
    new = [each for each in own.placed if each.is_new]
    sentences = []
    if new:
        sentences.append(f"{counted(len(new), 'new record')}.")
    if replaced := [rival.name for each in new for rival in each.replaced]:
        sentences.append(f"This replaces {listed(replaced, 3)}, of the same time.")
    if back := [each.record.name for each in own.placed if each.is_back]:
        sentences.append(f"This brings back the signals of {listed(back, 3)}.")
    if held := [each.record.name for each in own.placed if not (each.is_new or each.is_back)]:
        sentences.append(f"{'Some of it' if new else 'It'} is already held by {listed(held, 3)}.")
    if new and (unmatched := [w for w in new[0].record.warnings if w.startswith(NO_COLUMN)]):
        sentences += unmatched
    if own.refusals and own.placed:
        sentences.append(f"Left out {counted(len(own.refusals), 'piece')}: {own.refusals[0]}")
    if own.placed:
        return Outcome.IMPORTED if new or back else Outcome.DUPLICATE, " ".join(sentences)
    if own.refusals:
        return Outcome.REFUSED, own.refusals[0]
    signals = listed(upload.sensors or upload.scada)
    if leaders := [each.name for each in neighbours.leaders]:
        return Outcome.MERGED, f"{signals} joined to the records of {listed(leaders[::-1], 3)}."
    return (
        Outcome.MERGED,
        f"it holds only SCADA signals ({signals}). They will join records of their time as those "
        "arrive.",
    )
