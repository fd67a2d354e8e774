"""Multi-band modal decomposition and expansion (MDE), the usual industry method.

In each band the sensors are fitted, by least squares, with the shapes that dominate there. So that
the comparison is fair, it has the same beam as `auto`, static shapes for thrust and waves, and
gravity tilt in the accelerometers.

After Iliopoulos, Weijtjens, Van Hemelrijck and Devriendt (2017). At each frequency w (rad/s), for
the signals' terms y, (channels,), the coordinates q of the band's shapes are

    q = (B' B + mu^2 max(B' B) E)^-1 B' D^-1 y,  B = D^-1 (still - w^2 moving)

`still` and `moving`, (channels, shapes), are what sensors read of q and q''. D is diagonal, with
each channel's standard deviation in the band; E is the identity less its first entry; mu is the
Tikhonov weight. Shapes are scaled to unit strain at the mudline, so q is a strain. The noise is
taken as white, at the level of the top tenth of the spectrum.

Assumed: the shapes of each band, both weights, and the bands' edges, which for natural frequencies
f1, f2 and f3 are f1 / 3, 0.8 f1, sqrt(f1 f2) and sqrt(f2 f3).
"""

import numpy as np

from estimation.base.types import Array, Progress
from estimation.design.spec import Turbine
from estimation.inference.inputs.band import band_gain, bridge_gaps, reshape_spectrum
from estimation.inference.inputs.selection import Inputs
from estimation.inference.methods.planes import PlaneChannel, split_planes
from estimation.inference.methods.reduction import LOADS, Reduction, reduce_structure
from estimation.inference.methods.stacks import adjoint, gram, inverse_root, product
from estimation.inference.results.estimate import Estimate, Shapes
from estimation.inference.results.settings import Settings, check_parameter_names

MODES = 3
THRUST, WAVE = MODES, MODES + 1
"""Columns of the shapes, after the modes."""
BAND_SHAPES = ((THRUST,), (0, THRUST, WAVE), (0, 1, WAVE), (0, 1, 2), (1, 2, 0))
"""Shapes in order of importance: below the waves, up to the first mode, around it, and around the
second and third."""
RESTRAINT, RESTRAINT_WITH_TOO_FEW = 0.02, 0.05
"""Tikhonov's weight on all but a band's first shape, which sensors may barely tell apart. With
fewer sensors than shapes, those left out leak into the others."""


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
        at_mudline = reduction.beam.strain(reduction.beam.structure.mudline) @ reduction.vectors
        strains = np.abs(at_mudline @ self.shapes)
        self.shapes /= np.where(strains > 0, strains, 1)
        rows = reduction.sensor_rows(tuple(channel.sensor for channel in channels))
        self._still, self._moving = (part @ self.shapes for part in rows)
        hertz = omega / (2 * np.pi)
        self._edges = np.array([hertz[0] / 3, 0.8 * hertz[0], *np.sqrt(hertz[1:] * hertz[:-1])])
        self._sample_rate, self._band = sample_rate, settings.band
        self._is_gauge = np.array([channel.sensor.traits.feels_bending for channel in channels])
        self.covariance = np.zeros((self.shapes.shape[1],) * 2)
        signals = bridge_gaps(np.array([channel.values for channel in channels]))
        self.coordinates = reshape_spectrum(signals, sample_rate, self._expand)

    def _expand(self, frequency: Array, terms: Array) -> Array:
        expanded = np.zeros((self.shapes.shape[1], len(frequency)))
        noise = (terms[:, -len(frequency) // 10 :] ** 2).mean(axis=1) / (2 * len(frequency) ** 2)
        gain = band_gain(frequency, self._band, self._sample_rate)
        edges = np.searchsorted(frequency, [-1, *self._edges, np.inf], side="right")
        for band, lines in enumerate(map(slice, edges, edges[1:])):
            if lines.start == lines.stop or len(terms) <= BAND_SHAPES[band][0] < MODES:
                continue  # Too few sensors to tell this band's mode from those below it.
            # Gauges beat tilt at quasi-static frequencies, so there they serve alone.
            used = self._is_gauge if band == 0 and self._is_gauge.any() else slice(None)
            seen, omega = terms[used, lines], 2 * np.pi * frequency[lines]
            # Each channel counts by its own size in the band, as their units differ.
            sizes = seen.std(axis=1)[:, None] + 1e-300
            chosen = list(BAND_SHAPES[band][: len(seen)])
            still, moving = (
                (a[used] / sizes).T[chosen, :, None] for a in (self._still, self._moving)
            )
            rows = np.ascontiguousarray(still - omega**2 * moving)
            normal = gram(rows, rows)
            enough = len(chosen) == len(BAND_SHAPES[band])
            restraint = RESTRAINT if enough else RESTRAINT_WITH_TOO_FEW
            lesser = np.outer(np.arange(len(chosen)) > 0, restraint**2 * normal.max(axis=(0, 1)))
            root = inverse_root(normal, lesser)
            solvers = product(adjoint(root), product(root, rows)) * (gain[lines] / sizes)
            expanded[chosen, lines] = (solvers * seen).sum(axis=1)
            spread = (solvers * np.sqrt(noise[used, None])).reshape(len(chosen), -1)
            self.covariance[np.ix_(chosen, chosen)] += spread @ spread.T
        return expanded
