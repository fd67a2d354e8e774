"""25 users browse over loopback while batches keep every worker busy with ten-minute records.

Each user opens a page, fetches all its charts, and reads for one to five seconds.
"""

import html
import random
import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import requests

from benchmarks.harness import Row
from benchmarks.memory import peak_megabytes
from estimation.records.write import write_record
from estimation.simulation.examples import example_path, example_turbine
from estimation.simulation.scenario import random_scenario
from estimation.simulation.simulate import simulate
from tests.support.dashboard import Dashboard, Visitor

USERS, SECONDS, RECORDS, BATCHES = 25, 25, 10, 12
SETTINGS = {
    "model_version": 1,
    "stations": ["A1", "A2", "A3", "S8"],
    "method": "auto",
    "band": "0.12:10",
}
PAGES = ["/", "/turbines/1/", "/turbines/1/records/", "/records/1/", "/turbines/1/runs/", "/jobs/"]


def measure() -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Dashboard(Path(folder, "home"), "--no-demo") as dashboard,
        ThreadPoolExecutor(USERS) as pool,
    ):
        users = [Visitor(dashboard.address, dashboard.password) for _ in range(USERS)]
        run, batches = _fill(users[0], Path(folder))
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


def _fill(owner: Visitor, folder: Path) -> tuple[str, list[str]]:
    """The addresses of a finished run and of batches that have just been launched."""
    turbine, files = example_turbine("3mw"), []
    owner.post("/turbines/add/", {"file": example_path("3mw").read_bytes()}, team=1)
    for seed in range(RECORDS):
        start = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(hours=seed)
        scenario = random_scenario(turbine, "production", seed, start=start)
        path = folder / f"{seed}.parquet"
        write_record(simulate(turbine, scenario).record, turbine, path)
        files.append(("files", (path.name, path.read_bytes())))
    owner.outcome_of(owner.post("/turbines/1/records/upload/", files))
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
        except requests.RequestException:
            answers.append(np.nan)
            return ""
        answers.append(time.perf_counter() - start)
        return text

    end = time.monotonic() + SECONDS
    time.sleep(chance.uniform(0, 3))
    while time.monotonic() < end:
        for chart in re.findall(r'data-source="([^"]+)"', fetch(chance.choice(pages))):
            fetch(html.unescape(chart))
        time.sleep(chance.uniform(1, 5))
    return answers
