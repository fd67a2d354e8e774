"""Analysing a bundle's records again, and comparing with the numbers that it holds."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.parquet as pq

from estimation.analysis.result import Analysis
from estimation.analysis.run import analyse
from estimation.analysis.summary import Summary
from estimation.errors import InputError
from estimation.fatigue.equivalent import signal_dels
from estimation.records.record import SCADA_SIGNALS, Record
from estimation.turbine.file import parse_turbine
from estimation.turbine.spec import Turbine
from webapp.reports.bundle import format as layout
from webapp.reports.bundle.reader import Bundle
from webapp.reports.combining import Combined, Combiner, Dels
from webapp.runs.basis import EXPONENTS

# Below this many MPa a DEL is rounding noise, and its relative change means nothing.
NEGLIGIBLE = 1e-6


@dataclass
class Comparison:
    """`tolerance` and `largest` are shares of the stored number."""

    tolerance: float
    runs: int = 0
    numbers: int = 0
    largest: float = 0.0
    versions: set[str] = field(default_factory=set)

    def differences(self, stored: Combined, again: Combined) -> Iterator[str]:
        was, now = _numbers(stored), _numbers(again)
        for name in was | now:
            if name not in was or name not in now:
                yield f"{name}: only in the {'bundle' if name in was else 'recomputation'}"
                continue
            change = (now[name] - was[name]) / max(abs(was[name]), NEGLIGIBLE)
            self.numbers += 1
            self.largest = max(self.largest, abs(change))
            if abs(change) > self.tolerance:
                yield f"{name}: stored {was[name]:.6g}, recomputed {now[name]:.6g} ({change:+.3%})"


def recompute(bundle: Bundle, comparison: Comparison) -> Iterator[str]:
    """A sentence for each difference, run by run and then in the report's totals."""
    turbine = parse_turbine(bundle.read(layout.TURBINE), layout.TURBINE)
    totals = layout.Totals.model_validate_json(bundle.read(layout.TOTALS))
    records = {
        r.id: r for r in map(layout.RecordEntry.model_validate_json, bundle.lines(layout.RECORDS))
    }
    combiners = [Combiner() for _ in totals.variants]
    for run in map(layout.RunEntry.model_validate_json, bundle.lines(layout.RUNS)):
        stored, record = Summary.model_validate_json(bundle.read(run.result)), records[run.record]
        name = f"Run {run.id} ({record.name})"
        comparison.runs += 1
        comparison.versions.add(stored.software_version)
        try:
            again = analyse(turbine, _signals(bundle, record), stored.settings)
        except InputError as error:
            yield f"{name}: cannot be analysed again: {error}"
            continue
        dels = _dels(turbine, again)
        found = comparison.differences(_alone(stored, run.dels), _alone(again.summary, dels))
        yield from (f"{name}, {difference}" for difference in found)
        was, now = (s.verdict.level if s.verdict else "none" for s in (stored, again.summary))
        if was != now:
            yield f"{name}, verdict: stored {was}, recomputed {now}"
        if run.combined:
            combiners[run.variant - 1].add(again.summary, dels)
    for number, (variant, combiner) in enumerate(zip(totals.variants, combiners, strict=True), 1):
        name = f"Totals of variant {number}" if len(combiners) > 1 else "Totals"
        found = comparison.differences(variant.combined, combiner.result())
        yield from (f"{name}, {difference}" for difference in found)


def _signals(bundle: Bundle, entry: layout.RecordEntry) -> Record:
    table = pq.ParquetFile(pa.BufferReader(bundle.read(entry.signals))).read(use_threads=False)
    columns = {name: table[name].to_numpy().copy() for name in table.column_names}
    return Record(
        channels={sensor: columns[column] for sensor, column in entry.columns.items()},
        name=entry.name,
        sample_rate=entry.sample_rate,
        start=entry.start,
        simulated=entry.simulated,
        warnings=entry.warnings,
        findings=entry.findings,
        **{name: columns.get(name) for name in SCADA_SIGNALS},
    )


def _dels(turbine: Turbine, analysis: Analysis) -> Dels:
    dels, duration = {}, analysis.summary.duration
    for gauge in turbine.gauges:
        to_mpa = gauge.to_si * analysis.field.megapascals_per_strain(gauge.elevation)
        stress = to_mpa * analysis.gauges[gauge.name].estimate[None]
        dels[gauge.name] = {m: float(signal_dels(stress, duration, m)[0]) for m in EXPONENTS}
    return dels


def _alone(summary: Summary, dels: Dels) -> Combined:
    combiner = Combiner()
    combiner.add(summary, dels)
    return combiner.result()


def _numbers(combined: Combined) -> dict[str, float]:
    numbers: dict[str, float] = {}
    intervals = {}
    for name, gauge in combined.gauges.items():
        numbers |= {f"DEL at {name}, m = {m}": value for m, value in gauge.estimated.items()}
        intervals[name] = gauge.interval
        if gauge.measured is not None:
            numbers[f"measured DEL at {name}"] = gauge.measured
        if gauge.validation:
            numbers[f"estimated over measured DEL at {name}"] = 1 + gauge.validation.error
            numbers[f"1 + CC at {name}"] = 1 + gauge.validation.cc
            numbers[f"1 + NRMSE at {name}"] = 1 + gauge.validation.nrmse
    for point in combined.profile:
        numbers[f"DEL at elevation {point.elevation:g} m"] = point.estimated
        intervals[f"elevation {point.elevation:g} m"] = point.interval
    for place, ends in intervals.items():
        if ends:
            numbers[f"interval's low end at {place}"] = ends[0]
            numbers[f"interval's high end at {place}"] = ends[1]
    return numbers
