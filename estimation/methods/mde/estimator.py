"""Multi-band modal decomposition and expansion (MDE), the usual industry method.

In each band the sensors are fitted, by least squares, with the shapes that dominate there. So
that the comparison is fair, it has the same beam as `auto`, static shapes for thrust and waves,
and gravity tilt in the accelerometers.
"""

import numpy as np

from estimation.analysis.band import band_gain, bridge_gaps, reshape_spectrum
from estimation.analysis.estimate import Estimate, Shapes
from estimation.analysis.inputs import Inputs
from estimation.analysis.settings import Settings, check_parameter_names
from estimation.methods.planes import PlaneChannel, split_planes
from estimation.methods.reduction import LOADS, Reduction, reduce_structure
from estimation.turbine.spec import Turbine
from estimation.types import Array, Progress

MODES = 3
THRUST, WAVE = MODES, MODES + 1
"""Columns of the shapes, after the modes."""
BAND_SHAPES = ((THRUST,), (THRUST, WAVE), (0, 1, WAVE), (0, 1, 2), (1, 2, 0))
"""Shapes in order of importance: below the waves, up to the first mode, around it, and around the
second and third."""
WORST_CONDITION = 30.0
"""A further shape is used only while the sensors tell it apart from the others this well."""


def estimate(turbine: Turbine, inputs: Inputs, settings: Settings, progress: Progress) -> Estimate:
    check_parameter_names(settings, [])
    progress("Expanding the modes", 0.3)
    plane_channels, warnings = split_planes(inputs)
    reduction = reduce_structure(turbine.structure)
    planes = [
        _Plane(reduction, index, channels, inputs.sample_rate, settings)
        for index, channels in enumerate(plane_channels)
    ]

    def sd(rows: Array) -> Array:
        halves = zip(planes, np.hsplit(rows, 2), strict=True)
        variance = np.sum([(own @ plane.covariance * own).sum(axis=1) for plane, own in halves], 0)
        return np.repeat(np.sqrt(variance)[:, None], inputs.sample_count, axis=1)

    warnings.append("MDE has no model of its own error: its band shows the sensors' noise only.")
    if np.isnan(inputs.values).any():
        warnings.append("MDE bridges gaps with straight lines, which can add false cycles.")
    fa, ss = (reduction.vectors @ plane.shapes for plane in planes)
    return Estimate(
        shapes=Shapes(reduction.beam, fa, ss, inputs.yaw),
        coordinates=np.vstack([plane.coordinates for plane in planes]),
        sd=sd,
        warnings=tuple(warnings),
    )


class _Plane:
    def __init__(
        self,
        reduction: Reduction,
        index: int,
        channels: list[PlaneChannel],
        sample_rate: float,
        settings: Settings,
    ) -> None:
        omega, modes = reduction.modes(index, reduction.inertias[index], MODES)
        statics = reduction.loads[:, [LOADS.index("force"), LOADS.index("short_wave")]]
        self.shapes = np.hstack([modes, statics])
        rows = reduction.sensor_rows(tuple(channel.sensor for channel in channels))
        self._still, self._moving = (part @ self.shapes for part in rows)
        hertz = omega / (2 * np.pi)
        self._edges = np.array([hertz[0] / 3, 0.8 * hertz[0], *np.sqrt(hertz[1:] * hertz[:-1])])
        self._sample_rate, self._band = sample_rate, settings.band
        self._is_gauge = np.array([channel.sensor.kind == "strain" for channel in channels])
        self.covariance = np.zeros((self.shapes.shape[1],) * 2)
        signals = bridge_gaps(np.array([channel.values for channel in channels]))
        self.coordinates = reshape_spectrum(signals, sample_rate, self._expand)

    def _expand(self, frequency: Array, terms: Array) -> Array:
        expanded = np.zeros((self.shapes.shape[1], len(frequency)))
        noise = (terms[:, -len(frequency) // 10 :] ** 2).mean(axis=1) / (2 * len(frequency) ** 2)
        gain = band_gain(frequency, self._band, self._sample_rate)
        bands = np.searchsorted(self._edges, frequency)
        for band in np.unique(bands):
            if len(terms) <= BAND_SHAPES[band][0] < MODES:
                continue  # Too few sensors to tell this band's mode from those below it.
            lines = bands == band
            # Gauges beat tilt at quasi-static frequencies, so there they serve alone.
            used = self._is_gauge if band == 0 and self._is_gauge.any() else slice(None)
            seen, omega = terms[used][:, lines], 2 * np.pi * frequency[lines, None, None]
            # Each channel counts by its own size in the band, as their units differ.
            sizes = seen.std(axis=1)[:, None] + 1e-300
            rows = (self._still[used] - omega**2 * self._moving[used]) / sizes
            chosen = _distinguishable(rows[len(rows) // 2], BAND_SHAPES[band])
            rows = rows[:, :, chosen]
            solvers = np.linalg.solve(rows.swapaxes(1, 2) @ rows, rows.swapaxes(1, 2) / sizes.T)
            solvers *= gain[lines, None, None]
            expanded[np.ix_(chosen, lines)] = np.einsum("fsc,cf->sf", solvers, seen)
            spread = np.einsum("fsc,c,ftc->st", solvers, noise[used], solvers)
            self.covariance[np.ix_(chosen, chosen)] += spread
        return expanded


def _distinguishable(rows: Array, wanted: tuple[int, ...]) -> list[int]:
    chosen = list(wanted[:1])
    for shape in wanted[1 : len(rows)]:
        columns = rows[:, [*chosen, shape]]
        norms = np.linalg.norm(columns, axis=0)
        if norms.all() and np.linalg.cond(columns / norms) < WORST_CONDITION:
            chosen.append(shape)
    return chosen
