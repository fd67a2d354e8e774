"""Everything that an analysis returns."""

from collections.abc import Mapping
from dataclasses import dataclass

from estimation.analysis.evidence import Evidence
from estimation.analysis.field import StressField
from estimation.analysis.series import Series
from estimation.analysis.summary import Summary
from estimation.types import Array


@dataclass(frozen=True)
class Analysis:
    """`gauges` has every strain gauge of the turbine; `loads` is keyed by display name."""

    summary: Summary
    evidence: Evidence
    time: Array
    gauges: Mapping[str, Series]
    loads: Mapping[str, Series]
    field: StressField
