"""The command lines of the web server, the workers and the scheduler."""

import os
import sys
from argparse import ArgumentTypeError
from collections.abc import Sequence
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import NoReturn

from webapp.core.jobs.queues import QUEUES

# -P keeps the user's current folder off the import path.
PYTHON = [sys.executable, "-P", "-m"]
SCHEDULER = [*PYTHON, "mudline", "scheduler"]
CLIENTS_PER_PROCESS = 250


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def process_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def become(command: Sequence[str]) -> NoReturn:
    """Replace this process, so that signals reach the server itself."""
    sys.stdout.flush()
    os.execve(command[0], list(command), program_environment())


def program_environment(**more: str) -> dict[str, str]:
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    paths = [os.environ.get("PYTHONPATH", ""), str(Path(__file__).resolve().parents[2])]
    return {
        "DJANGO_SETTINGS_MODULE": "webapp.settings.production",
        "ARROW_DEFAULT_MEMORY_POOL": "system",  # its own pool keeps tens of megabytes to itself
        # Or glibc gives each large array back to the kernel, which must clear it for the next.
        "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
        "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
        **os.environ,
        **threads,
        "CELERY_SKIP_CHECKS": "1",  # they would import every view
        "PYTHONPATH": os.pathsep.join(filter(None, paths)),
        **more,
    }


def web_command(bind: str) -> list[str]:
    processes = min(max(usable_cores(), 2), 4)
    return [
        *PYTHON,
        *("gunicorn", "webapp.wsgi", f"--bind={bind}", f"--workers={processes}"),
        "--worker-class=mudline.server.web_worker.TurnTakingWorker",
        *(f"--threads={CLIENTS_PER_PROCESS}", f"--worker-connections={CLIENTS_PER_PROCESS}"),
        *("--preload", "--timeout=120", "--graceful-timeout=3", "--no-control-socket"),
        "--config=python:mudline.server.web_hooks",
        # An idle connection can close just as a script reuses it. Ours are short hops, and cheap.
        "--keep-alive=0",
    ]


def worker_command(processes: int, queues: Sequence[str] = QUEUES) -> list[str]:
    return [
        *PYTHON,
        *("celery", "--quiet", "--app=workers.app", "worker", f"--concurrency={processes}"),
        f"--queues={','.join(queues)}",
        f"--hostname={'+'.join(queues)}-{os.urandom(2).hex()}@%h",
        *("--without-gossip", "--without-mingle", "--without-heartbeat"),
    ]


def serves_pages(port: int) -> bool:
    client = HTTPConnection("127.0.0.1", port, timeout=2)
    try:
        client.request("GET", "/health/live")
        return client.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        client.close()
