"""Everything that an analysis returns."""

from collections.abc import Mapping
from dataclasses import dataclass

from estimation.analysis.evidence import Evidence
from estimation.analysis.field import StressField
from estimation.analysis.summary import Summary
from estimation.types import Array


@dataclass(frozen=True)
class Series:
    """An estimate and its standard deviation at each sample, in the analysis band.

    `measured` is in the same band and unit, with NaN at bad samples.
    """

    unit: str
    estimate: Array
    sd: Array
    measured: Array | None = None


@dataclass(frozen=True)
class Analysis:
    """`gauges` has every strain gauge of the turbine; `loads` is keyed by display name."""

    summary: Summary
    evidence: Evidence
    time: Array
    gauges: Mapping[str, Series]
    loads: Mapping[str, Series]
    field: StressField
