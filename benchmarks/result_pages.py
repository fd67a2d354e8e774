"""A run's page, and the pages of a batch that holds a year, over loopback by the wall clock.

The year is one real run copied 52,560 times in the database, less the cycles that no page reads.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.installation import SETTINGS, add_turbine_with_records, chart_addresses, query
from tests.support.dashboard import Dashboard, Visitor

YEAR = 52_560
NEW_ID = "100 + n"


def measure() -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Dashboard(home := Path(folder, "home"), "--no-demo", "--workers=1") as dashboard,
    ):
        owner = Visitor(dashboard.address, dashboard.password)
        add_turbine_with_records(owner, 1)
        run = owner.outcome_of(owner.post("/turbines/1/runs/new/", record=1, **SETTINGS))
        times, size = _fetch_with_charts(owner, run)
        batch = owner.outcome_of(owner.post("/turbines/1/batches/new/", **SETTINGS))
        _copy_to_a_year(home)
        start = time.perf_counter()
        assert f"{YEAR:,}" in owner.get(batch).text
        combining = time.perf_counter() - start
        page, *charts = _fetch_with_charts(owner, batch)[0]
        [listing] = _fetch_with_charts(owner, f"{batch}runs/?order=del")[0]
    return [
        Row(
            "A result page and the data of all its charts, fetched in turn; drawing is not timed",
            f"{sum(times):.2f} s, {size / 1e6:.2f} MB before compression",
            "under 1 s and 1.5 MB",
            sum(times) < 1 and size < 1.5e6,
        ),
        Row(
            f"The pages of a batch of {YEAR:,} records",
            f"page {page:.2f} s, slowest chart {max(charts):.2f} s, list of runs {listing:.2f} s; "
            f"combining them takes {combining:.1f} s, once",
            "each under 1 s",
            max(page, listing, *charts) < 1,
        ),
    ]


def _fetch_with_charts(owner: Visitor, path: str) -> tuple[list[float], int]:
    """The least seconds of the page and of each chart in three rounds, and all their bytes."""
    times, size = [], 0
    for address in [path, *chart_addresses(owner.get(path).text)]:
        rounds = []
        for _ in range(3):
            start = time.perf_counter()
            content = owner.get(address).content
            rounds.append(time.perf_counter() - start)
        times.append(min(rounds))
        size += len(content)
    return times, size


def _copy_to_a_year(home: Path) -> None:
    def copy(table: str, originals: str = "id = 1", **changes: str) -> None:
        listed = f"SELECT column_name FROM information_schema.columns WHERE table_name = '{table}'"
        values = {name: changes.get(name, f'"{name}"') for (name,) in query(home, listed)}
        names = ", ".join(f'"{name}"' for name in values)
        query(
            home,
            f"INSERT INTO {table} ({names}) SELECT {', '.join(values.values())} "
            f"FROM generate_series(2, {YEAR}) n, {table} WHERE {originals} ORDER BY n",
        )

    start, wind = "start + n * interval '10 min'", "3 + 20 * random()"
    copy("records_record", id=NEW_ID, checksum="n::text", start=start, wind_speed=wind)
    group = "(SELECT job_id FROM batches_batch)"
    copy("jobs_job", "kind = 'runs.analyse'", id=NEW_ID, group_id=group)
    links = dict.fromkeys(("id", "record_id", "job_id"), NEW_ID)
    emptied = dict.fromkeys(("packed_summary", "packed_details", "fatigue"), "''::bytea")
    smaller = {name: f"{name} * random()" for name in ("worst_del", "buried_del")}
    copy("runs_run", single="false", **smaller, **links, **emptied)
    copy("runs_gaugeresult", "run_id = 1", id=f"100 * ({NEW_ID}) + id", run_id=NEW_ID)
    copy("batches_batch_runs", id=NEW_ID, run_id=NEW_ID)
    query(home, f"UPDATE batches_batch SET size = {YEAR}")
    query(home, "VACUUM ANALYZE")
