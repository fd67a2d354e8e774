"""What is counted of an analysis beside its summary: DELs at other exponents, and spectra."""

from itertools import chain

import numpy as np

from estimation.base.equivalent_load import EXPONENTS, damage_equivalent_load
from estimation.base.rainflow import Cycles, count_cycles
from estimation.base.types import Frozen
from estimation.design.spec import Turbine
from estimation.inference.results.estimate import Point
from estimation.inference.results.result import Analysis

SPECTRUM_POINTS = 40


class CycleSpectrum(Frozen):
    """`cumulative[i]` cycles have a stress range of at least `ranges[i]` MPa."""

    ranges: list[float]
    cumulative: list[float]


def dels_by_exponent(cycles: Cycles, duration: float) -> dict[int, float]:
    return {m: damage_equivalent_load(cycles, duration, m) for m in EXPONENTS}


def gauge_dels(turbine: Turbine, analysis: Analysis) -> dict[str, dict[int, float]]:
    """The estimated 1 Hz DELs in MPa, by gauge and exponent."""
    dels = {}
    for gauge in turbine.gauges:
        stress = analysis.field.megapascals_per_unit(gauge) * analysis.gauges[gauge.name].estimate
        dels[gauge.name] = dels_by_exponent(count_cycles(stress), analysis.summary.duration)
    return dels


def profile_dels(analysis: Analysis) -> list[dict[int, float]]:
    """The 1 Hz DELs in MPa by exponent, at each of the profile's points."""
    points = [Point(point.elevation, point.heading) for point in analysis.summary.profile]
    stresses = chain.from_iterable(analysis.field.stresses(points))
    return [dels_by_exponent(count_cycles(each), analysis.summary.duration) for each in stresses]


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
