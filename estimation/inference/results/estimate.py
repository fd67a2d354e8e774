"""What every method hands back: the motion of a few deflected shapes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimation.base.types import Array
from estimation.base.units import find_unit
from estimation.design.beam import Beam
from estimation.design.directions import compass_heading, plane_weights
from estimation.design.spec import Sensor
from estimation.inference.results.evidence import Evidence
from estimation.inference.results.summary import Check, Interval, Parameter


class Series:
    """An estimate and its standard deviation at each sample, in the analysis band.

    `measured` is in the same band and unit, with NaN at bad samples. A batch never asks for `sd`,
    so a function may be given in its place.
    """

    def __init__(
        self,
        unit: str,
        estimate: Array,
        sd: Array | Callable[[], Array],
        measured: Array | None = None,
    ) -> None:
        self.unit, self.estimate, self._sd, self.measured = unit, estimate, sd, measured

    @cached_property
    def sd(self) -> Array:
        return self._sd() if callable(self._sd) else self._sd

    @property
    def quantity(self) -> str:
        """What a gauge's series is of, such as "Strain" or "Moment"."""
        unit = find_unit(self.unit)
        return unit.kind.capitalize() if unit else "Value"


def deferred_rows(function: Callable[[Array], Array], rows: Array) -> list[Callable[[], Array]]:
    """Each row of function(rows). All are worked out together, when the first is asked for."""
    deferred = _Deferred(function, rows)
    return [partial(deferred.row, index) for index in range(len(rows))]


@dataclass
class _Deferred:
    function: Callable[[Array], Array]
    rows: Array
    result: Array | None = None

    def row(self, index: int) -> Array:
        if self.result is None:
            self.result = self.function(self.rows)
        return self.result[index]


class Point(NamedTuple):
    elevation: float
    heading: float


class DelSpread(NamedTuple):
    """A DEL's 90 % interval as factors on it, and two parts of its log's standard deviation.

    The soil's part is larger by `soil_skew` upwards, and smaller by it downwards.
    """

    low: float
    high: float
    estimator: float
    soil: float
    soil_skew: float = 0.0


@dataclass(frozen=True, eq=False)
class Shapes:
    """Deflected shapes of each plane, (dofs, count). Their coordinates list FA, then SS."""

    beam: Beam
    fa: Array
    ss: Array
    yaw: float

    def strain_rows(self, points: Sequence[Point]) -> Array:
        """(points, coordinates)."""
        elevations, headings = np.array(points).reshape(-1, 2).T
        return self.rows(self.beam.strain(elevations), plane_weights(headings, self.yaw).T)

    def gauge_rows(self, gauges: Sequence[Sensor], turn: float = 0.0) -> Array:
        """(gauges, coordinates): what strain gauges on either face and moments read, in SI.

        `turn` adds degrees to their headings.
        """
        response = np.array([[gauge.response(self.beam.structure)] for gauge in gauges])
        points = [Point(g.elevation, compass_heading(g, self.yaw) + turn) for g in gauges]
        return response * self.strain_rows(points)

    def rows(self, beam_rows: Array, weights: ArrayLike) -> Array:
        """Beam rows as they act on the coordinates, each read along its (FA, SS) weights."""
        fa, ss = np.transpose(weights)
        return np.hstack([fa[:, None] * (beam_rows @ self.fa), ss[:, None] * (beam_rows @ self.ss)])


@dataclass(frozen=True, eq=False)
class Estimate:
    """`coordinates`, (coordinates, samples), are in the analysis band.

    `sd` maps rows over the coordinates to standard deviations, (rows, samples). `level` holds the
    coordinates' mean, where it is known. `sensors` are the inputs as fitted, if the method fits
    them, and `limits` are the frequencies in Hz beyond which the method estimates nothing.
    """

    shapes: Shapes
    coordinates: Array
    sd: Callable[[Array], Array]
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    loads: Mapping[str, Series] = field(default_factory=dict)
    evidence: Evidence = Evidence()
    warnings: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    level: Array | None = None
    sensors: tuple[Sensor, ...] = ()
    uses_thrust: bool = False
    lesson_values: Callable[[], dict[str, float]] = dict
    limits: Interval = (0, np.inf)
    del_spreads: Callable[[Sequence[Point]], list[DelSpread]] | None = None
    soil_scale_interval: Interval | None = None
