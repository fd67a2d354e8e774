"""What a run keeps beside its summary: the fit's evidence, cycle spectra and other exponents."""

from typing import Literal

from estimation.analysis.evidence import Evidence
from estimation.types import Frozen


class CycleSpectrum(Frozen):
    """`cumulative[i]` cycles have a stress range of at least `ranges[i]` MPa."""

    ranges: list[float]
    cumulative: list[float]


class Details(Frozen):
    """`profile_dels[m]` holds the 1 Hz DEL at each point of the summary's profile."""

    format: Literal[1] = 1
    evidence: Evidence
    estimated_cycles: dict[str, CycleSpectrum]
    measured_cycles: dict[str, CycleSpectrum]
    load_names: list[str]
    profile_dels: dict[int, list[float]]
