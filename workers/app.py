"""The Celery application."""

import gc
import os
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from celery import Celery, bootsteps, signals
from django.conf import settings

from webapp.core.jobs.presence import RENEW_SECONDS, announce
from webapp.core.without_pandas import keep_pandas_out

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "webapp.settings.production")
TIME_LIMIT_SECONDS = 6 * 3600

app = Celery("mudline")
app.conf.update(
    broker_url=settings.REDIS_URL,
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_transport_options={"queue_order_strategy": "priority"},
    include=[
        module.name
        for module in iter_modules([str(Path(__file__).with_name("tasks"))], "workers.tasks.")
    ],
    task_ignore_result=True,
    task_soft_time_limit=TIME_LIMIT_SECONDS,
    task_time_limit=TIME_LIMIT_SECONDS + 60,
    # A message is taken only when a process is free, and acknowledged at once: the sweeper does
    # the redelivering. A late acknowledgement lost with the broker would block its slot for good.
    worker_disable_prefetch=True,
    worker_prefetch_multiplier=0,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_prefetch_count_reduction=False,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_max_memory_per_child=1_000_000,  # kB; the process is replaced after its job
    worker_proc_alive_timeout=60,
    # Reusing the connection saves a login per job; `carry_out` checks that it still works.
    CELERY_DB_REUSE_MAX=1000,
)


class Announce(bootsteps.StartStopStep):
    """Shows this worker on the jobs page for as long as it is taking messages."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    renewal: Any = None

    def start(self, consumer: Any) -> None:
        queues = list(app.amqp.queues.consume_from)
        details = (settings.REDIS_URL, "worker", consumer.pool.num_processes, queues)
        announce(*details)  # type: ignore[arg-type]
        self.renewal = consumer.timer.call_repeatedly(RENEW_SECONDS, announce, details)

    def stop(self, consumer: Any) -> None:
        if self.renewal:
            self.renewal.cancel()


@signals.worker_before_create_process.connect
def share_what_is_imported(**_: Any) -> None:
    """Or each process's first full collection would write to, and so copy, all that it inherits."""
    gc.freeze()


app.steps["consumer"].add(Announce)
signals.worker_init.connect(keep_pandas_out)
