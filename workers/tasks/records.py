from webapp.core.jobs.control import JobPart
from webapp.records.models import Entry, Import, Outcome
from workers.job_task import Claim, job_task

# Up to this many files are quicker done on the spot than queued behind other people's batches.
FEW_FILES = 5


@job_task("records.import")
def import_files(claim: Claim) -> None:
    """Called again each time the parts that it added have ended."""
    from webapp.records.importing.steps import STEPS, from_one_logger

    delivery = Import.objects.get(job=claim.job)
    free, is_retry = (
        delivery.entries.select_related("upload").filter(part=None),
        claim.job.attempts > 1,
    )
    for outcome, step in STEPS.items():
        while entries := list(free.filter(outcome=outcome)):
            if len(entries) > FEW_FILES or is_retry:
                if outcome == Outcome.SURVEYED:
                    _hand_out(claim, entries, "Cut")
                elif not is_retry and from_one_logger(entries, claim):
                    _hand_out(claim, entries, "Import", at_once=True)
                else:
                    _hand_out(claim, [e for e in entries if e.outcome == outcome], "Read")
                return
            for number, entry in enumerate(entries):
                claim.progress(f"Reading {entry}", number / len(entries))
                step(entry, claim)


@job_task("records.import_file")
def import_file(claim: Claim) -> None:
    """A file's next step or, `at_once`, both, for which it is parsed only once."""
    from webapp.records.importing.steps import STEPS, need_not_wait

    entries = Entry.objects.select_related("upload", "delivery__turbine")
    if entry := entries.filter(part=claim.job).first():
        STEPS[Outcome(entry.outcome)](entry, claim)
        if claim.job.arguments.get("at_once") and need_not_wait(entry):
            entries.filter(pk=entry.pk).update(part=claim.job)
            STEPS[Outcome.SURVEYED](entry, claim)


def _hand_out(claim: Claim, entries: list[Entry], verb: str, **arguments: bool) -> None:
    """A job for each file: workers share them, and a file that kills its worker stops no other."""
    wanted = (JobPart("records.import_file", f"{verb} {entry}", arguments) for entry in entries)
    with claim.splitting(wanted) as parts:
        for entry, part in zip(entries, parts, strict=True):
            entry.part = part
        Entry.objects.bulk_update(entries, ["part"], batch_size=1000)
