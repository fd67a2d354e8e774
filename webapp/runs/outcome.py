"""Carrying out a run, and reducing its analysis to what is stored.

A turbine has 52,560 records a year, so all that is not a result is rounded, and all is compressed.
"""

import json
import zlib

import numpy as np
from django.utils import timezone

from estimation.base.equivalent_load import count_across_gaps
from estimation.base.rainflow import count_cycles
from estimation.base.types import Progress
from estimation.design.spec import Turbine
from estimation.inference.analysis.counting import cycle_spectrum, dels_by_exponent, profile_dels
from estimation.inference.analysis.run import analyse
from estimation.inference.results.evidence import Evidence
from estimation.inference.results.result import Analysis
from estimation.inference.results.summary import Summary
from estimation.life.cycle_map import map_cycles
from estimation.version import __version__
from webapp.core.storage.files import store
from webapp.runs.choices import settings_key
from webapp.runs.details import Details
from webapp.runs.levels import Level, pack_levels
from webapp.runs.models import GAUGE_VALUES, Run
from webapp.runs.series import store_run_series
from webapp.runs.summaries import pack_summary


def work_out(run: Run, progress: Progress) -> None:
    """Fill in the run, which is then ready to be saved."""
    progress("Reading the record", 0)
    turbine = run.model_version.spec
    analysis = analyse(turbine, run.record.load(), run.chosen, progress, learned=run.learned)
    progress("Storing the results", 0.9)
    # An upgrade may have come between the launch and now.
    run.software_version, run.settings_key = __version__, settings_key(run.chosen, run.learning)
    run.details_checksum = store(_count_gauges(run, turbine, analysis).model_dump_json().encode())
    _copy_scalars(run, analysis.summary, turbine.structure.mudline)
    run.packed_levels = pack_levels(_count_levels(analysis))
    text = analysis.summary.model_dump_json().encode()
    run.fatigue = map_cycles(turbine.structure, analysis).to_bytes()
    if run.single:
        run.packed_summary = zlib.compress(text)
        run.series_checksum = store_run_series(analysis)
    else:
        run.packed_summary = pack_summary(text, run.turbine_id, run.settings_key)
    run.finished_at = timezone.now()


def _copy_scalars(run: Run, summary: Summary, mudline: float) -> None:
    ranked = sorted(summary.profile, key=lambda point: -point.del_mpa)
    worst, buried = ranked[0], next(p for p in ranked if p.elevation <= mudline)
    run.worst_del, run.buried_del = worst.del_mpa, buried.del_mpa
    if buried.del_mpa_interval and buried.del_mpa:
        run.buried_width = float(np.ptp(buried.del_mpa_interval)) / buried.del_mpa
    run.verdict = summary.verdict.level if summary.verdict else ""
    run.rests_on = summary.rests_on or ""
    run.covered_from, run.covered_to = summary.covered_band or (None, None)
    run.low_frequency_power = summary.low_frequency_power


def _count_gauges(run: Run, turbine: Turbine, analysis: Analysis) -> Details:
    summary, field = analysis.summary, analysis.field
    estimated_cycles, measured_cycles = {}, {}
    run.gauge_names, run.gauge_roles, run.gauge_values = [], [], []
    for gauge in turbine.gauges:
        series, found = analysis.gauges[gauge.name], summary.gauges[gauge.name]
        to_mpa = field.megapascals_per_unit(gauge)
        cycles = count_cycles(to_mpa * series.estimate)
        estimated_cycles[gauge.name] = cycle_spectrum(cycles)
        dels: dict[str, float | None] = {
            f"del_{m}": value for m, value in dels_by_exponent(cycles, summary.duration).items()
        }
        if series.measured is not None and found.measured_del_mpa is not None:
            cycles, observed = count_across_gaps(to_mpa * series.measured, summary.sample_rate)
            measured_cycles[gauge.name] = cycle_spectrum(cycles)
            dels |= {f"measured_{m}": v for m, v in dels_by_exponent(cycles, observed).items()}
        dels["low"], dels["high"] = found.del_mpa_interval or (None, None)
        values = dels | found.model_dump(include={"cc", "mre", "nrmse"})
        run.gauge_names.append(gauge.name)
        run.gauge_roles.append(found.role)
        run.gauge_values.append(np.array([values.get(k) for k in GAUGE_VALUES], float).tolist())
    return Details(
        evidence=_rounded(analysis.evidence),
        estimated_cycles=estimated_cycles,
        measured_cycles=measured_cycles,
        load_names=list(analysis.loads),
    )


def _count_levels(analysis: Analysis) -> list[Level]:
    return [
        Level(elevation=point.elevation, dels=dels, interval=point.del_mpa_interval)
        for point, dels in zip(analysis.summary.profile, profile_dels(analysis), strict=True)
    ]


def _rounded(evidence: Evidence) -> Evidence:
    """To the four digits that its spectra have already."""
    text = evidence.model_dump_json(exclude={"spectra"})
    rest = json.loads(text, parse_float=lambda number: float(f"{float(number):.4g}"))
    return Evidence(**rest, spectra=evidence.spectra)
