"""25 users browse over loopback while batches keep every worker busy with ten-minute records.

Each user opens a page, fetches all its charts, and reads for one to five seconds.
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests

from benchmarks.harness import Row
from benchmarks.installation import SETTINGS, add_turbine_with_records, chart_addresses
from benchmarks.memory import peak_megabytes
from tests.support.dashboard import Dashboard, Visitor

USERS, SECONDS, RECORDS, BATCHES = 25, 25, 10, 12
PAGES = ["/", "/turbines/1/", "/turbines/1/records/", "/records/1/", "/turbines/1/runs/", "/jobs/"]


def measure() -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Dashboard(Path(folder, "home"), "--no-demo") as dashboard,
        ThreadPoolExecutor(USERS) as pool,
    ):
        users = [Visitor(dashboard.address, dashboard.password) for _ in range(USERS)]
        run, batches = _fill(users[0])
        pages = [*PAGES, run, run, batches[0]]
        browsed = pool.map(_browse, users, [pages] * USERS, range(USERS))
        answers = np.concatenate(list(browsed))
        busy = 'aria-label="Progress"' in users[0].get(batches[-1]).text
        workers = [p for p in dashboard.descendants() if "celery" in " ".join(p.cmdline())]
        megabytes = max(peak_megabytes(worker.pid) for worker in workers)
    errors, slow = int(np.isnan(answers).sum()), float(np.nanpercentile(answers, 95))
    outcome = f"95th percentile {slow:.2f} s; {errors} errors in {len(answers):,} requests"
    return [
        Row(
            f"{USERS} users browsing during a batch",
            outcome if busy else f"{outcome}; the batches ended early",
            "under 1 s, no errors",
            busy and slow < 1 and not errors,
        ),
        Row(
            "Peak memory of a worker on ten-minute records",
            f"{megabytes:.0f} MB",
            "under 500 MB",
            megabytes < 500,
        ),
    ]


def _fill(owner: Visitor) -> tuple[str, list[str]]:
    """The addresses of a finished run and of batches that have just been launched."""
    add_turbine_with_records(owner, RECORDS)
    run = owner.outcome_of(owner.post("/turbines/1/runs/new/", record=1, **SETTINGS))
    launches = [
        owner.post("/turbines/1/batches/new/", soil_scale=0.5 + number / 20, **SETTINGS)
        for number in range(BATCHES)
    ]
    return run, [launch.url.removeprefix(owner.address) for launch in launches]


def _browse(user: Visitor, pages: list[str], seed: int) -> list[float]:
    """The seconds that each request took; NaN for one that failed."""
    chance, answers = random.Random(seed), []

    def fetch(path: str) -> str:
        start = time.perf_counter()
        try:
            text = user.get(path).text
        except requests.RequestException as error:
            print(f"{path}: {error}", file=sys.stderr)
            answers.append(np.nan)
            return ""
        answers.append(time.perf_counter() - start)
        return text

    end = time.monotonic() + SECONDS
    time.sleep(chance.uniform(0, 3))
    while time.monotonic() < end:
        for chart in chart_addresses(fetch(chance.choice(pages))):
            fetch(chart)
        time.sleep(chance.uniform(1, 5))
    return answers
