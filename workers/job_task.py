"""A worker's hold on one job, and the Celery task that takes it and always ends the job."""

import logging
import os
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import (
    InterfaceError,
    OperationalError,
    close_old_connections,
    connection,
    transaction,
)
from django.db.models import F
from django.db.models.functions import Now

from estimation.base.errors import InputError
from webapp.core.jobs.broker import advance, give_back
from webapp.core.jobs.control import JobPart, add_parts, prune_parts
from webapp.core.jobs.models import Job, State
from webapp.core.storage.files import explain_storage_failure
from webapp.core.storage.outages import is_storage_outage
from workers.app import TIME_LIMIT_SECONDS, app

DATABASE_AWAY = (OperationalError, InterfaceError)
REPORT_SECONDS = 0.5


class ClaimLost(BaseException):
    """The job was cancelled or given to another worker. Not for tasks to catch."""


class Claim:
    """Every write goes through `held`, which is empty once the job is no longer ours."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.held = Job.objects.filter(pk=job.pk, state=State.RUNNING, claims=job.claims)
        self.finished = False
        self._reported = ("", 0.0)

    @classmethod
    @transaction.atomic
    def take(cls, pk: int) -> Self | None:
        """None unless the job is queued, which makes a second delivery harmless."""
        taken = Job.objects.filter(pk=pk, state=State.QUEUED).update(
            state=State.RUNNING,
            claims=F("claims") + 1,
            attempts=F("attempts") + 1,
            worker=f"{socket.gethostname()}:{os.getpid()}",
            started_at=Now(),
            heartbeat_at=Now(),
        )
        return cls(Job.objects.get(pk=pk)) if taken else None

    def progress(self, stage: str, done: float) -> None:
        """Show the stage and the share done. This is also where a cancelled task stops."""
        last_stage, last_time = self._reported
        # A group's page shows none of its parts' stages.
        is_news = stage != last_stage and not self.job.group_id
        if not is_news and time.monotonic() - last_time < REPORT_SECONDS:
            return
        self._reported = (stage, time.monotonic())
        with _riding_out_restarts():
            self._write(stage=stage, progress=min(1.0, max(0.0, float(done))))

    @contextmanager
    def storing(self, **ending: Any) -> Iterator[None]:
        """A transaction that commits only while the job is ours, for storing part of the work.

        The job's row is locked only at the end, so a task that hangs in here can be cancelled.
        """
        self._check()
        with transaction.atomic():
            yield
            self._write(**ending)

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """Store the outcome in here: it commits together with the state "done", exactly once."""
        with self.storing(state=State.DONE, stage="", progress=1, ended_at=Now()):
            yield
        self.finished = True

    @contextmanager
    def splitting(self, parts: Iterable[JobPart]) -> Iterator[list[Job]]:
        """A transaction that hands the work to new parts. The task is called again after them."""
        self._check()
        with transaction.atomic():
            self._write()
            yield add_parts(self.job, parts)

    @contextmanager
    def beating(self, if_stuck: Callable[[Job], None] | None = None) -> Iterator[None]:
        """`if_stuck` is called, from another thread, if the task goes on after losing its job."""
        stop = threading.Event()

        def beat() -> None:
            while not stop.wait(settings.JOB_SILENCE_SECONDS / 8):
                with _riding_out_restarts():
                    if self.held.update(heartbeat_at=Now()):
                        continue
                    if not stop.wait(settings.JOB_SILENCE_SECONDS / 4) and if_stuck:
                        if_stuck(self.job)
            connection.close()

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def _check(self) -> None:
        """Before a transaction, which could not outlive a dead connection."""
        with _riding_out_restarts():
            if not self.held.exists():
                raise ClaimLost

    def _write(self, **fields: Any) -> None:
        if not self.held.update(heartbeat_at=Now(), **fields):
            raise ClaimLost


@contextmanager
def _riding_out_restarts() -> Iterator[None]:
    """Drop a dead connection, so that the next query opens a new one."""
    try:
        yield
    except DATABASE_AWAY:
        with suppress(*DATABASE_AWAY):
            connection.close()


Work = Callable[[Claim], None]
WORK_BY_KIND: dict[str, Work] = {}

logger = logging.getLogger(__name__)


def job_task(kind: str) -> Callable[[Work], Work]:
    def register(work: Work) -> Work:
        WORK_BY_KIND[kind] = work
        app.task(name=kind, shared=False, lazy=False)(_deliver)
        return work

    return register


def _deliver(pk: int) -> None:
    close_old_connections()
    try:
        carry_out(pk, if_stuck=_end_this_process)
    except DATABASE_AWAY as error:
        logger.warning("Job %s is left to the sweeper, as the database is away: %s", pk, error)


def _end_this_process(job: Job) -> None:
    """Nothing gentler interrupts a read that hangs. Celery starts another process."""
    logger.warning("Job %s (%s) is no longer ours but does not stop.", job.pk, job.kind)
    os.kill(os.getpid(), signal.SIGKILL)


def carry_out(pk: int, if_stuck: Callable[[Job], None] | None = None) -> None:
    claim = Claim.take(pk)
    if claim is None:
        return
    if claim.job.group_id:
        advance(claim.job.group_id)
    try:
        with claim.beating(if_stuck):
            WORK_BY_KIND[claim.job.kind](claim)
            if not claim.finished:
                with claim.finishing():
                    pass
    except ClaimLost:
        return
    except Exception as error:
        _record_failure(claim, error)
    if claim.job.group_id:
        advance(claim.job.group_id)
    elif claim.finished:
        prune_parts(claim.job.pk)


def _record_failure(claim: Claim, error: Exception) -> None:
    input_at_fault = isinstance(error, InputError)
    if not input_at_fault:
        logger.error("Job %s (%s) failed", claim.job.pk, claim.job.kind, exc_info=error)
    if isinstance(error, DATABASE_AWAY) or is_storage_outage(error):
        close_old_connections()
        away = "The database or the file storage could not be reached. Run it again later."
        give_back(claim.held, explain_storage_failure(error) or away)
        return
    reason = _reason(claim, error).replace("\0", "").encode(errors="replace").decode()
    claim.held.update(
        state=State.FAILED, error=reason, input_at_fault=input_at_fault, ended_at=Now()
    )


def _reason(claim: Claim, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, ObjectDoesNotExist):
        return "What this job was to work on has been deleted."
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Try a shorter record."
    if isinstance(error, SoftTimeLimitExceeded):
        return f"It was stopped after {TIME_LIMIT_SECONDS // 3600} hours."
    return explain_storage_failure(error) or (
        "Mudline hit a fault of its own; your data is not to blame. "
        f"The workers' log has the details under job {claim.job.pk}."
    )
