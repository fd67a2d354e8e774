"""The sensors that one logger sampled together, over any number of files."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.records.clock.timed import Rows, joined_rows
from estimation.records.findings import Finding
from estimation.records.grid import Grid, on_grid
from estimation.records.quality.samples import clean_samples
from estimation.records.stream import Stream
from estimation.records.tidy import tidy_rows


@dataclass(frozen=True)
class Logger:
    streams: Sequence[Stream]

    @property
    def sensors(self) -> list[str]:
        targets = (target for stream in self.streams for target in stream.targets)
        return list(dict.fromkeys(target.signal for target in targets if not target.is_scada))

    @property
    def source(self) -> str:
        return self.streams[0].source

    def read(self, start: int, stop: int, origin: int | None, findings: list[Finding]) -> Grid:
        """Checked signals in SI units, one for each of `sensors`."""
        names, dated = self.sensors, self.streams[0].dated
        # Fill values are known in the file's own unit, so the first file's unit is kept till then.
        factors = {t.signal: t.factor for stream in self.streams[::-1] for t in stream.targets}
        parts = [
            _arranged(part, stream, names, factors)
            for stream in self.streams
            for part in stream.between(start, stop)
        ]
        parts.sort(key=lambda part: part.ticks[0])
        rows = joined_rows(parts or [Rows(np.empty(0, np.int64), np.empty((len(names), 0)))])
        in_order = all(stream.in_order for stream in self.streams)
        with np.errstate(invalid="ignore", over="ignore"):
            grid = on_grid(tidy_rows(rows, in_order, dated, findings), dated, findings)
            clean_samples(grid, names, grid.start if origin is None else origin, findings)
            grid.values[...] *= np.array([factors[name] for name in names])[:, None]
        return grid


def loggers_of(streams: Sequence[Stream]) -> list[Logger]:
    """Streams that share a sensor are one logger's. The one with the most sensors comes first."""
    groups: list[list[Stream]] = []
    for stream in (stream for stream in streams if stream.sensors):
        related = [group for group in groups if any(stream.sensors & s.sensors for s in group)]
        groups = [group for group in groups if not any(group is each for each in related)]
        groups.append([*(each for group in related for each in group), stream])
    return sorted(map(Logger, groups), key=lambda logger: precedence(logger.sensors))


def precedence(sensors: Sequence[str]) -> tuple[int, str]:
    """Sorts first the logger whose clock the others are brought to."""
    return -len(sensors), min(sensors, default="")


def _arranged(rows: Rows, stream: Stream, names: list[str], factors: dict[str, float]) -> Rows:
    own = [target for target in stream.targets if not target.is_scada]
    if [(t.signal, t.factor) for t in stream.targets[: len(names)]] == [
        (n, factors[n]) for n in names
    ]:
        return Rows(rows.ticks, rows.values[: len(names)])
    values = np.full((len(names), len(rows.ticks)), np.nan)
    for target in own:
        scale = target.factor / factors[target.signal]
        values[names.index(target.signal)] = rows.values[stream.targets.index(target)] * scale
    return Rows(rows.ticks, values)
