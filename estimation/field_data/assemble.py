"""One checked record out of streams."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimation.base.documents.explain import shorten
from estimation.base.errors import InputError
from estimation.base.findings import Finding, combined, listed, note, warning
from estimation.base.types import Array
from estimation.design.spec import Turbine
from estimation.field_data.logger import Logger
from estimation.field_data.merge.loggers import merge_loggers
from estimation.field_data.options import ReadOptions
from estimation.field_data.quality.sizes import doubtful_sizes, impossible_size, spread_of
from estimation.field_data.record import Record
from estimation.field_data.scada.faults import doubtful_rotor_speed
from estimation.field_data.scada.join import join_scada
from estimation.field_data.stream import Stream
from estimation.field_data.ticks import as_datetime

NO_COLUMN = "No column stands for"
_SLOWEST_RATE, _FASTEST_RATE = 1.0, 1e5


def assemble(
    name: str,
    loggers: Sequence[Logger],
    streams: Sequence[Stream],
    window: tuple[int, int],
    turbine: Turbine | None,
    options: ReadOptions,
) -> Record:
    """The first of `loggers` sets the clock. SCADA signals come from any of `streams`."""
    leader = loggers[0].streams[0]
    _check_clocks(streams, leader)
    findings = [finding for stream in streams for finding in stream.findings]
    merged = merge_loggers(loggers, *window, options, findings)
    if merged.rate > _FASTEST_RATE or (turbine and merged.rate <= _SLOWEST_RATE):
        raise InputError(
            f"its rows are {1 / merged.rate:.3g} s apart, which is no rate for vibration. If the "
            "time is not in seconds, put its unit in the heading, as in 'time [ms]'."
        )
    spreads = _usable_spreads(merged.channels, turbine, findings) if turbine else {}
    channels = {name: merged.channels[name] for name in spreads or merged.channels}
    start = as_datetime(merged.start) if leader.dated and not leader.ambiguity else None
    if leader.ambiguity:
        findings.append(warning(f"The record's start is unknown, as {leader.ambiguity}."))
    simulated = any(stream.simulated for logger in loggers for stream in logger.streams)
    record = Record(name, merged.rate, channels, start=start, simulated=simulated)
    fast_first = sorted(streams, key=lambda stream: not stream.sensors)
    scada = join_scada(fast_first, merged.start, record.time, findings)
    record = replace(record, **scada)  # type: ignore[arg-type]
    if turbine:
        findings += [*doubtful_sizes(record, turbine, spreads), *_unmatched(loggers, turbine)]
        findings += doubtful_rotor_speed(record, turbine, options.gearbox_ratio)
    found = combined(findings)
    return replace(record, findings=found, warnings=tuple(finding.message for finding in found))


def _check_clocks(streams: Sequence[Stream], leader: Stream) -> None:
    for stream in streams:
        if stream.dated != leader.dated:
            dated, undated = (stream, leader) if stream.dated else (leader, stream)
            raise InputError(
                f"{shorten(dated.source)} has dates but {shorten(undated.source)} only counts "
                "seconds, so they cannot be merged by time."
            )
        if stream.ambiguity != leader.ambiguity:
            unclear = stream if stream.ambiguity else leader
            raise InputError(f"in {shorten(unclear.source)}, {unclear.ambiguity}.")


def _unmatched(loggers: Sequence[Logger], turbine: Turbine) -> list[Finding]:
    """A misspelt heading must not drop a sensor without a word."""
    present = {name for logger in loggers for name in logger.sensors}
    absent = [sensor.name for sensor in turbine.sensors if sensor.name not in present]
    unused = [label for logger in loggers for stream in logger.streams for label in stream.unused]
    if not absent or not unused:
        return []
    columns = listed(list(dict.fromkeys(unused)))
    return [note(f"{NO_COLUMN} {listed(absent)}, and these are not used: {columns}.")]


def _usable_spreads(
    channels: dict[str, Array], turbine: Turbine, findings: list[Finding]
) -> dict[str, float]:
    """The standard deviation of each sensor that can be used."""
    usable = {}
    for sensor in turbine.sensors:
        if sensor.name in channels and np.isfinite(channels[sensor.name]).any():
            spread = spread_of(sensor, channels[sensor.name])
            if refusal := impossible_size(sensor, spread):
                findings.append(refusal)
            else:
                usable[sensor.name] = spread
    if not usable:
        reasons = [each.message for each in combined(findings) if each.text.startswith("left out")]
        raise InputError(f"none of its sensors can be used. {' '.join(reasons[:3])}")
    return usable
