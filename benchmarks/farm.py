"""What one record costs the whole installation, from upload to batch, scaled to a farm."""

import tempfile
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.installation import SETTINGS, add_turbine_with_records, query, upload_records
from tests.support.dashboard import Dashboard, Visitor

RECORDS, TURBINES, RECORDS_A_YEAR, SECONDS_PER_RECORD = 24, 100, 52_560, 600
TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"


def measure() -> list[Row]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Dashboard(home := Path(folder, "home"), "--no-demo", "--workers=1") as dashboard,
    ):
        owner = Visitor(dashboard.address, dashboard.password)
        add_turbine_with_records(owner, 2)
        owner.outcome_of(owner.post("/turbines/1/batches/new/", **SETTINGS))
        before = _spent(dashboard, home)
        upload_records(owner, range(2, 2 + RECORDS))
        owner.outcome_of(owner.post(f"/turbines/1/batches/new/?ids=3-{2 + RECORDS}", **SETTINGS))
        after = _spent(dashboard, home)
    seconds, files, rows, database = ((b - a) / RECORDS for a, b in zip(before, after, strict=True))
    yearly = TURBINES * RECORDS_A_YEAR
    costs = {
        "CPU": f"{seconds:.1f} s a record; {TURBINES * seconds / SECONDS_PER_RECORD:.2f} cores "
        f"keep up, and a year again takes {yearly * seconds / 86_400:.0f} core-days",
        "Files, raw and checked": f"{files / 1e6:.1f} MB a record; "
        f"{yearly * files / 1e12:.0f} TB a year",
        "Database rows": f"{rows:.0f} a record; {yearly * rows / 1e6:.0f} million a year",
        "Database size, with indexes": f"{database / 1e3:.0f} kB a record; "
        f"{yearly * database / 1e9:.0f} GB a year",
    }
    return [Row(work, result) for work, result in costs.items()]


def _spent(dashboard: Dashboard, home: Path) -> tuple[float, int, int, int]:
    """CPU seconds of all its processes, bytes of files, rows, and bytes of tables."""
    seconds = sum(sum(process.cpu_times()[:4]) for process in dashboard.descendants())
    files = sum(path.stat().st_size for path in (home / "files").rglob("*") if path.is_file())
    sizes = [
        query(home, f"SELECT count(*), pg_total_relation_size('{table}') FROM {table}")[0]
        for (table,) in query(home, TABLES)
    ]
    return seconds, files, sum(count for count, _ in sizes), sum(size for _, size in sizes)
