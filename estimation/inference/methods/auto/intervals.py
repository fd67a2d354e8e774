"""The 90 % interval of a DEL: posterior draws, widened by all that the smoother takes as known.

    log(end / DEL) = bias -+ sqrt((1.645 s)^2 + soil^2)
    s^2 = variance over signal draws + mean square over hyperparameter draws + systematic errors

`soil` is the 5 or 95 % quantile of the change over draws of the ground. A draw changes the moment
at the mudline as the soil scale of its stiffness would, and its fall with depth by `foundation`.
Outside the signal draws, a DEL
squared goes as the sum of density times sqrt(f): Larsen and Lutes' (1991) single-moment rule at
m = 4. Every allowance here is assumed.
"""

from collections.abc import Sequence

import numpy as np

from estimation.base.types import Array
from estimation.design.directions import plane_weights
from estimation.design.foundation import PileResponse, foundation_of, ground_of
from estimation.design.ground_prior import Z_90, Draws
from estimation.design.spec import Calibration
from estimation.inference.methods.auto.frequencies import soil_variants
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.posterior import Posterior
from estimation.inference.methods.auto.spectrum import Spectrum
from estimation.inference.methods.auto.thrust_channel import ThrustChannel
from estimation.inference.methods.auto.wiener import Wiener
from estimation.inference.results.estimate import DelSpread, Point

HYPERPARAMETER_DRAWS = 12
GAIN_ERROR, HEADING_ERROR, STIFFNESS_ERROR = 0.01, 1.0, 0.015
"""Standard deviations of a good installation, headings in degrees."""
ONE_STATION_ERROR = 0.03
"""One station tells wind from waves only by the shapes of their spectra, which are assumed."""
LEAST_MOMENT = 0.02
"""Of the mudline's. Near the tip a moment can vanish, and its ratios would mean nothing."""
TOLERANCE_PER_STATION = 0.07
"""On a wrong soil the stations disagree. A refit would blame their gains, the more surely the more
of them there are. Here each is trusted less instead."""
View = tuple[Spectrum, Array]
"""A model, and the covariance that it expects of its coordinates' damaging part."""


class Intervals:
    """Hyperparameters and soil change the smoother as a filter. Their effect on a DEL is taken
    from the filtered spectrum, so that no record is smoothed twice. `allowance` is a further
    standard deviation of log DEL, for what the checks found. `restored` coordinates have the size
    of a draw already, and so no bias.
    """

    def __init__(
        self,
        posterior: Posterior,
        coordinates: Array,
        yaw: float,
        grounds: Sequence[Draws],
        allowance: float,
        calibration: Calibration | None,
        restored: bool,
    ) -> None:
        fit = posterior.fit
        self._posterior, self._coordinates, self._yaw = posterior, coordinates, yaw
        self._grounds, self._restored = grounds, restored
        structure = fit.model.reduction.beam.structure
        self._own_ground = foundation_of(structure).respond(ground_of(structure.soil)[None])
        space, omega = fit.model.space, fit.spectrum.omega
        covariance = fit.covariance + _sensor_covariance(fit.model, calibration)
        # The symmetric root, as eigenvectors of equal values would turn with every rounding error.
        variances, axes = np.linalg.eigh(covariance)
        normal = np.random.default_rng(0).standard_normal((HYPERPARAMETER_DRAWS, len(variances)))
        drawn = fit.vector + normal @ (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
        drawn = np.where(fit.free, space.clip(drawn), drawn)
        self._own = fit.spectrum, posterior.wiener.covariance(posterior.damage_weights)
        self._drawn = [self._view(Spectrum(fit.model, space.values(v), omega), 0) for v in drawn]
        sensors = fit.model.on_the_beam
        stations = len({channel.sensor.station for channel in sensors})
        self._soils = {
            np.log(factor): self._view(
                Spectrum(model, values, omega), TOLERANCE_PER_STATION * (stations - 1)
            )
            for factor, (model, values) in soil_variants(fit).items()
        }
        gains = np.log([fit.values[channel.key("gain")] for channel in sensors])
        # A shifted first mode is as likely a wrong stiffness, which scales the DEL by twice the
        # shift, as a wrong mass, which does not.
        shift = min(abs(np.log(fit.values[f"{plane}1_shift"])) for plane in ("fa", "ss"))
        usual = 0 if fit.model.as_documented else [c.gain_sd**2 for c in sensors]
        unusual_gain = max(np.mean(gains**2 - usual), 0)
        self._systematic = STIFFNESS_ERROR**2 + unusual_gain + shift**2
        self._systematic += allowance**2
        if stations == 1:
            self._systematic += ONE_STATION_ERROR**2

    def spreads(self, points: Sequence[Point]) -> list[DelSpread]:
        spectrum, (elevations, headings) = self._posterior.fit.spectrum, np.array(points).T
        strain = spectrum.model.reduction.beam.strain(elevations)
        rows = self._rows(spectrum, strain, headings)
        bias, variance = self._posterior.del_errors(rows, self._coordinates)
        drawn = np.array([self._log_dels(view, strain, headings) for view in self._drawn])
        drawn -= self._log_dels(self._own, strain, headings)
        estimator = np.sqrt(variance + (drawn**2).mean(axis=0) + self._systematic)
        ends = np.vstack(
            [np.quantile(moved, [0.05, 0.95], axis=0) for moved in self._by_ground(points)]
        )
        down, up = np.minimum(ends.min(axis=0), 0), np.maximum(ends.max(axis=0), 0)

        centre = bias * (not self._restored)
        low = np.minimum(centre - np.hypot(Z_90 * estimator, down), 0)
        high = np.maximum(centre + np.hypot(Z_90 * estimator, up), 0)
        parts = [np.exp(low), np.exp(high), np.hypot(estimator, centre), (up - down) / (2 * Z_90)]
        parts.append((up + down) / (2 * Z_90))
        return [DelSpread(*row) for row in np.transpose(parts).tolist()]

    def _by_ground(self, points: Sequence[Point]) -> list[Array]:
        """The change of log DEL, (draws, points), for each set of grounds."""
        spectrum, (elevations, headings) = self._posterior.fit.spectrum, np.array(points).T
        beam = spectrum.model.reduction.beam
        structure, foundation = beam.structure, foundation_of(beam.structure)
        above = beam.strain(np.maximum(elevations, structure.mudline))
        by_scale = np.array(
            [self._log_dels(view, above, headings) for view in self._soils.values()]
        )
        by_scale -= self._log_dels(self._soils[0.0], above, headings)

        # The moment and the shear force at the mudline, and the covariance of their damaging part.
        loads = (np.tile(row, (len(points), 1)) for row in beam.mudline_loads())
        rows = np.stack([self._rows(spectrum, load, headings) for load in loads], axis=1)
        covariance = rows @ self._own[1] @ rows.swapaxes(1, 2)

        def log_dels(response: PileResponse) -> Array:
            shares = foundation.moments_at(response, np.maximum(structure.mudline - elevations, 0))
            squares = (shares.swapaxes(0, 1) @ covariance * shares.swapaxes(0, 1)).sum(axis=2).T
            return np.log(squares + LEAST_MOMENT**2 * covariance[:, 0, 0] + 1e-300) / 2

        own = log_dels(self._own_ground)
        return [
            np.transpose([np.interp(draws.log_scales, list(self._soils), by) for by in by_scale.T])
            + log_dels(draws.response)
            - own
            for draws in self._grounds
        ]

    def _rows(self, spectrum: Spectrum, beam_rows: Array, headings: Array) -> Array:
        weights = plane_weights(headings, self._yaw + spectrum.values["load_direction"]).T
        return spectrum.basis.rows(beam_rows @ spectrum.model.reduction.vectors, weights)

    def _log_dels(self, view: View, beam_rows: Array, headings: Array) -> Array:
        rows = self._rows(view[0], beam_rows, headings)
        return np.log(np.maximum((rows @ view[1] * rows).sum(axis=1), 1e-300)) / 2

    def _view(self, spectrum: Spectrum, tolerance: float) -> View:
        wiener = Wiener.of(spectrum, self._posterior.fit, tolerance)
        return spectrum, wiener.covariance(self._posterior.damage_weights)


def _sensor_covariance(model: Model, calibration: Calibration | None) -> Array:
    """Of the gains and headings that the fit held or took as documented, over the whole vector."""
    space = model.space
    spreads, correlation = np.zeros(len(space.index)), np.eye(len(space.index))
    for channel in model.on_the_beam:
        sensor, own = channel.sensor, [space.index[channel.key(q)] for q in ("gain", "turn")]
        if sensor.calibrated or model.as_documented or model.lone_station:
            gain, heading = sensor.gain_uncertainty, sensor.heading_uncertainty
            spreads[own] = gain or GAIN_ERROR, heading or HEADING_ERROR
            if model.lone_station and not sensor.calibrated:
                spreads[own] = channel.gain_sd, channel.heading_sd
    for channel in model.channels:
        if isinstance(channel, ThrustChannel):
            spreads[space.index[channel.key("gain")]] = channel.thrust.gain_sd
    if calibration:
        held = {channel.sensor.name for channel in model.channels if channel.sensor.calibrated}
        listed = [(name, quantity) for quantity in ("gain", "turn") for name in calibration.sensors]
        rows = [row for row, (name, _) in enumerate(listed) if name in held]
        own = [space.index[".".join(listed[row])] for row in rows]
        if rows:
            correlation[np.ix_(own, own)] = np.array(calibration.correlation)[np.ix_(rows, rows)]
    return correlation * np.outer(spreads / space.unit, spreads / space.unit)
