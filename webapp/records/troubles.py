"""An import's files that are still unread, gathered by cause: a logger's files all fail alike."""

from dataclasses import dataclass, field

from django.db.models import QuerySet

from webapp.records.models import Entry, Import, Outcome

TROUBLED = (Outcome.UNMATCHED, Outcome.REFUSED)


@dataclass
class Trouble:
    """`example` is the first file with this cause, and `others` names the rest."""

    example: Entry
    others: list[str] = field(default_factory=list)


def unread_entries(delivery: Import) -> QuerySet[Entry]:
    """Without those that a later import has read."""
    return delivery.entries.filter(outcome__in=TROUBLED).exclude(upload__imported=True)


def troubles_of(delivery: Import) -> list[Trouble]:
    """Those that need a mapping come first. Their message lists the columns, and so the logger."""
    found: dict[tuple[str, str], Trouble] = {}
    for entry in unread_entries(delivery).order_by("-outcome", "pk"):
        trouble = found.setdefault((entry.outcome, entry.message), Trouble(entry))
        if trouble.example is not entry:
            trouble.others.append(entry.name)
    return list(found.values())
