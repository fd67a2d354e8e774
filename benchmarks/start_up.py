"""How long the command line and the dashboard take to start, by the wall clock."""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import Row
from tests.support.dashboard import ROOT, Dashboard, Visitor, mudline

RUN = [str(ROOT / "run")]


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "home")
        with Dashboard(home, "--no-demo", command=RUN) as first:
            password = first.password
            Visitor(first.address, password).add_turbine()
        usage = min(_time_help(home) for _ in range(5))
        warm = min(_time_first_page(home, password) for _ in range(2))
    return [
        Row("`mudline --help`", f"{usage:.2f} s", "under 0.5 s", usage < 0.5),
        Row("A warm `./run`, a login and the first page", f"{warm:.1f} s", "under 10 s", warm < 10),
    ]


def _time_help(home: Path) -> float:
    start = time.perf_counter()
    mudline(home, "--help").check_returncode()
    return time.perf_counter() - start


def _time_first_page(home: Path, password: str) -> float:
    start = time.perf_counter()
    with Dashboard(home, command=RUN) as dashboard:
        Visitor(dashboard.address, password)
        return time.perf_counter() - start
