"""The estimated bending stress at any elevation and heading."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.base.equivalent_load import heading_dels
from estimation.base.errors import InputError
from estimation.base.types import Array
from estimation.design.spec import Sensor
from estimation.inference.results.estimate import DelSpread, Estimate, Point

SURVEY_HEADINGS = np.arange(0.0, 180.0, 30.0)
POINTS_AT_ONCE = 12


class StressField:
    """Stresses are in MPa on the outer face, in the analysis band."""

    def __init__(self, estimate: Estimate, sample_rate: float) -> None:
        self.sample_rate = sample_rate
        self._estimate = estimate
        self._structure = estimate.shapes.beam.structure
        self._worst: dict[float, tuple[float, float]] = {}
        self._spreads: dict[Point, DelSpread] = {}

    @property
    def level_known(self) -> bool:
        """Whether stresses include their mean, on one datum from record to record."""
        return self._estimate.level is not None

    def components(self, elevation: float) -> Array:
        """The north and the east face, (2, samples). Heading h has cos(h) north + sin(h) east."""
        return next(self.components_at([elevation]))

    def components_at(self, elevations: Sequence[float]) -> Iterator[Array]:
        """`components` of each elevation in turn, which is quicker than one by one."""
        for stresses in self.stresses(
            [Point(z, heading) for z in elevations for heading in (0, 90)]
        ):
            yield from stresses.reshape(-1, 2, stresses.shape[1])

    def stresses(self, points: Sequence[Point]) -> Iterator[Array]:
        """(some points, samples), a few points at a time, so that they stay in the cache."""
        rows, level = self._rows(points), self._estimate.level
        for first in range(0, len(rows), POINTS_AT_ONCE):
            own = rows[first : first + POINTS_AT_ONCE]
            stresses = own @ self._estimate.coordinates
            if level is not None:
                stresses += (own @ level)[:, None]
            yield stresses

    def stress(self, elevation: float, heading: float) -> Array:
        return next(self.stresses([Point(elevation, heading)]))[0]

    def stress_sd(self, elevation: float, heading: float) -> Array:
        return self._estimate.sd(self._rows([Point(elevation, heading)]))[0]

    def worst_heading(self, elevation: float) -> tuple[float, float]:
        """The heading below 180 degrees with the largest DEL, and that DEL."""
        return self.worst_headings([elevation])[0]

    def worst_headings(self, elevations: Sequence[float]) -> list[tuple[float, float]]:
        if new := [elevation for elevation in elevations if elevation not in self._worst]:
            self._worst.update(zip(new, map(self._survey, self.components_at(new)), strict=True))
        return [self._worst[elevation] for elevation in elevations]

    def _survey(self, faces: Array) -> tuple[float, float]:
        def dels(headings: Array) -> Array:
            return heading_dels(faces, headings, faces.shape[1] / self.sample_rate)

        surveyed = dels(SURVEY_HEADINGS)
        # DEL squared is close to a sinusoid in twice the heading, whose crest is tried too.
        phase = np.angle(surveyed**2 @ np.exp(2j * np.radians(SURVEY_HEADINGS)), deg=True)
        headings = np.append(SURVEY_HEADINGS, round(phase / 2) % 180)
        found = np.append(surveyed, dels(headings[-1:]))
        return float(headings[found.argmax()]), float(found.max())

    def del_spreads(self, points: Sequence[Point]) -> Sequence[DelSpread | None]:
        """None for methods that give no interval."""
        if self._estimate.del_spreads is None:
            return [None] * len(points)
        if new := [point for point in dict.fromkeys(points) if point not in self._spreads]:
            self._spreads.update(zip(new, self._estimate.del_spreads(new), strict=True))
        return [self._spreads[point] for point in points]

    def del_uncertainty(self, elevation: float) -> tuple[float, float, float] | None:
        """Of log DEL at the worst heading: the estimator's spread, the soil's, and its skew."""
        [spread] = self.del_spreads([Point(elevation, self.worst_heading(elevation)[0])])
        return spread and (spread.estimator, spread.soil, spread.soil_skew)

    def megapascals_per_strain(self, elevation: float) -> float:
        try:
            self._structure.check_on_beam("The elevation", elevation)
        except ValueError as error:
            raise InputError(f"{error}.") from error
        return self._structure.material_at(elevation).youngs_modulus / 1e6

    def megapascals_per_unit(self, gauge: Sensor) -> float:
        return gauge.strain_per_unit(self._structure) * self.megapascals_per_strain(gauge.elevation)

    def _rows(self, points: Sequence[Point]) -> Array:
        moduli = np.array([self.megapascals_per_strain(point.elevation) for point in points])
        return moduli[:, None] * self._estimate.shapes.strain_rows(points)
