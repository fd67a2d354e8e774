from dataclasses import dataclass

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
