"""What is counted of an analysis beside its summary: DELs at other exponents, and spectra."""

import numpy as np

from estimation.base.equivalent_load import EXPONENTS, damage_equivalent_load, signal_dels
from estimation.base.rainflow import Cycles, count_cycles
from estimation.base.types import Array, Frozen
from estimation.design.spec import Turbine
from estimation.inference.results.estimate import Point
from estimation.inference.results.result import Analysis

SPECTRUM_POINTS = 40


class CycleSpectrum(Frozen):
    """`cumulative[i]` cycles have a stress range of at least `ranges[i]` MPa."""

    ranges: list[float]
    cumulative: list[float]


def gauge_dels(turbine: Turbine, analysis: Analysis) -> dict[str, dict[int, float]]:
    """The estimated 1 Hz DELs in MPa, by gauge and exponent."""
    dels, duration = {}, analysis.summary.duration
    for gauge in turbine.gauges:
        to_mpa = analysis.field.megapascals_per_unit(gauge)
        stress = to_mpa * analysis.gauges[gauge.name].estimate[None]
        dels[gauge.name] = {m: float(signal_dels(stress, duration, m)[0]) for m in EXPONENTS}
    return dels


def profile_dels(analysis: Analysis) -> dict[int, Array]:
    """The 1 Hz DELs in MPa by exponent, (points,), at the profile's elevations and headings."""
    points = [Point(point.elevation, point.heading) for point in analysis.summary.profile]
    cycles = [count_cycles(row) for rows in analysis.field.stresses(points) for row in rows]
    duration = analysis.summary.duration
    return {
        m: np.array([damage_equivalent_load(c, duration, m) for c in cycles]) for m in EXPONENTS
    }


def cycle_spectrum(cycles: Cycles) -> CycleSpectrum:
    """Points of the exact curve, closest among the few large cycles that do the damage."""
    order = np.argsort(-cycles.ranges)
    if not len(order):
        return CycleSpectrum(ranges=[], cumulative=[])
    kept = np.unique(np.geomspace(1, len(order), SPECTRUM_POINTS).round().astype(int) - 1)
    return CycleSpectrum(
        ranges=[float(f"{value:.4g}") for value in cycles.ranges[order][kept]],
        cumulative=np.cumsum(cycles.counts[order])[kept].tolist(),
    )
