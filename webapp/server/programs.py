"""The command lines of the web server, the workers and the scheduler."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from webapp.jobs.queues import QUEUES

# -P keeps the user's current folder off the import path.
PYTHON = [sys.executable, "-P", "-m"]
SCHEDULER = [*PYTHON, "webapp.cli", "scheduler"]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def program_environment(**more: str) -> dict[str, str]:
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    paths = [os.environ.get("PYTHONPATH", ""), str(Path(__file__).resolve().parents[2])]
    return {
        "DJANGO_SETTINGS_MODULE": "webapp.settings.production",
        **os.environ,
        **threads,
        "PYTHONPATH": os.pathsep.join(filter(None, paths)),
        **more,
    }


def web_command(bind: str) -> list[str]:
    processes = min(max(usable_cores(), 2), 4)
    return [
        *PYTHON,
        *("gunicorn", "webapp.wsgi", f"--bind={bind}", f"--workers={processes}", "--threads=4"),
        *("--preload", "--timeout=120", "--graceful-timeout=3", "--no-control-socket"),
    ]


def worker_command(processes: int, queues: Sequence[str] = QUEUES) -> list[str]:
    return [
        *PYTHON,
        *("celery", "--quiet", "--app=workers.app", "worker", f"--concurrency={processes}"),
        f"--queues={','.join(queues)}",
        f"--hostname={'+'.join(queues)}-{os.urandom(2).hex()}@%h",
        *("--without-gossip", "--without-mingle", "--without-heartbeat"),
    ]
