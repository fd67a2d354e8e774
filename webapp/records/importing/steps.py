"""The steps of an import. Every file passes one before any takes the next, so that they pair up."""

import re
from collections.abc import Sequence

from webapp.records.importing.build import build
from webapp.records.importing.pairing import Neighbours
from webapp.records.importing.reading import Work
from webapp.records.importing.survey import survey
from webapp.records.models import Entry, Outcome

STEPS = {Outcome.RECEIVED: survey, Outcome.SURVEYED: build}


def from_one_logger(entries: Sequence[Entry], work: Work) -> bool:
    """Whether no file need wait for another, judged by their names and a survey of two.

    If one is another logger's after all, it waits, and is merged as if it had come later.
    """
    if len({re.sub(r"\d+", "0", entry.name) for entry in entries}) > 1:
        return False
    by_size = sorted(entries, key=lambda entry: (entry.upload and entry.upload.size, entry.name))
    sensors = []
    for entry in by_size[0], by_size[-1]:
        work.progress(f"Reading {entry}", 0)
        survey(entry, work)
        if (
            not entry.upload
            or entry.outcome != Outcome.SURVEYED
            or Neighbours(entry.upload).leaders
        ):
            return False
        sensors.append(set(entry.upload.sensors))
    return bool(sensors[0] & sensors[1])


def need_not_wait(entry: Entry) -> bool:
    """Whether a surveyed file pairs with none of its import, which another worker may be cutting.

    Of two that pair, at least the one surveyed later sees the other.
    """
    if entry.outcome != Outcome.SURVEYED or not entry.upload:
        return False
    near = Neighbours(entry.upload)
    return not entry.delivery.entries.filter(upload__in=[*near.leaders, *near.followers]).exists()
