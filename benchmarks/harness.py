"""What the benchmarks share. Each module of this package has `measure() -> list[Row]`."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True)
class Row:
    """One line of the table in the docs. `met` is None if it was skipped or has no target."""

    work: str
    result: str
    target: str = ""
    met: bool | None = None


def best_times(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each one's least CPU time in seconds, taking turns so that all meet the same machine."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for index, contender in enumerate(contenders):
            start = time.process_time()
            contender()
            best[index] = min(best[index], time.process_time() - start)
    return best


def measure_module(name: str, one_core: bool) -> list[Row]:
    if one_core:
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    return import_module(f"benchmarks.{name}").measure()
