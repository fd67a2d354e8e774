"""Handing queued jobs to the broker, and sweeping up those that were lost.

What is not sent now, or what a dead worker, an emptied broker or a database restart leaves
behind, the next sweep picks up.
"""

import logging
import time
from collections.abc import Callable
from datetime import timedelta
from functools import lru_cache

import redis
from celery import Celery
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import Error, close_old_connections, transaction
from django.db.models import QuerySet
from django.db.models.functions import Now
from kombu.exceptions import KombuError

from webapp.core.jobs.models import ACTIVE, Job, State, Submission
from webapp.core.jobs.presence import RENEW_SECONDS, TIMEOUTS, announce, queue_length
from webapp.core.jobs.queues import QUEUES

# A group keeps only this many unstarted parts in the broker, and each start sends one more.
# So launching is quick at any size, and groups take turns instead of waiting for each other.
GROUP_WINDOW = 16

logger = logging.getLogger(__name__)


@lru_cache(maxsize=1)
def celery_client(url: str) -> Celery:
    client = Celery(broker=url, set_as_current=False, fixups=[])
    client.conf.update(
        task_publish_retry_policy={"max_retries": 1},
        broker_transport_options={**TIMEOUTS, "max_retries": 0},
    )
    return client


def send(jobs: QuerySet[Job], limit: int = 1000) -> None:
    """Send those that are queued and unsent."""
    if not settings.REDIS_URL:
        return
    unsent = jobs.filter(state=State.QUEUED, sent_at=None)
    for pk, kind, queue in unsent.order_by("pk").values_list("pk", "kind", "queue")[:limit]:
        if not unsent.filter(pk=pk).update(sent_at=Now()):
            continue
        try:
            celery_client(settings.REDIS_URL).send_task(kind, [pk], queue=queue, ignore_result=True)
        except (KombuError, redis.RedisError, OSError) as error:
            logger.warning("Job %s waits for the broker: %s", pk, error)
            Job.objects.filter(pk=pk).update(sent_at=None)
            return


def advance(pk: int) -> None:
    """Send what is due of a job: itself, more of its parts, or its gathering step."""
    parts = Job.objects.filter(group=pk)
    in_broker = parts.filter(state=State.QUEUED, sent_at__isnull=False).count()
    send(parts, limit=max(GROUP_WINDOW - in_broker, 0))
    job, active_parts = Job.objects.filter(pk=pk), parts.filter(state__in=ACTIVE)
    if not active_parts.exists():
        with transaction.atomic():
            lock_group(pk)
            if not active_parts.exists():
                job.filter(state=State.WAITING).update(state=State.QUEUED, sent_at=None)
        send(job)


def lock_group(pk: int) -> None:
    """Keeps a group from gathering at the moment when it gains new parts."""
    list(Job.objects.filter(pk=pk).select_for_update(no_key=True).values("pk"))


MAX_ATTEMPTS = 3
WORKER_DIED = (
    f"The worker stopped {MAX_ATTEMPTS} times while on this job. It may have run out of memory: "
    "try a shorter record, or ask the server's operator to read the workers' log."
)


def give_back(running: QuerySet[Job], reason: str) -> None:
    """Queue interrupted jobs again, or fail them with `reason` once their attempts are used up."""
    running.filter(attempts__gte=MAX_ATTEMPTS).update(
        state=State.FAILED, error=reason, ended_at=Now()
    )
    # More jobs may match `running` by now, such as one that has only just fallen silent.
    running.filter(attempts__lt=MAX_ATTEMPTS).update(
        state=State.QUEUED, sent_at=None, stage="", progress=0
    )


def sweep() -> None:
    silence = timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    silent = Job.objects.filter(state=State.RUNNING, heartbeat_at__lt=Now() - silence)
    give_back(silent, WORKER_DIED)
    for queue in QUEUES:
        # A job sent to a queue that is now empty was lost. In a busy queue it may only be waiting.
        patience = silence / 4 if queue_length(settings.REDIS_URL, queue) == 0 else silence * 15
        lost = Job.objects.filter(state=State.QUEUED, queue=queue, sent_at__lt=Now() - patience)
        lost.update(sent_at=None)
    send(Job.objects.filter(group=None))
    for group in Job.objects.filter(state=State.WAITING).values_list("pk", flat=True):
        advance(group)
    Submission.objects.filter(created_at__lt=Now() - timedelta(minutes=10)).delete()
    Session.objects.filter(expire_date__lt=Now()).delete()


def sweep_for_ever(queue_due: Callable[[], None]) -> None:
    while True:
        announce(settings.REDIS_URL, "scheduler")
        try:
            sweep()
            queue_due()
        except Error as error:
            logger.warning("The sweep waits for the database: %s", error)
        close_old_connections()
        time.sleep(min(settings.JOB_SILENCE_SECONDS / 10, RENEW_SECONDS))
