"""A GPLFM of both planes with physical loads, fitted by likelihood. docs/method.md explains it."""

from functools import partial
from itertools import count
from math import hypot

import numpy as np

from estimation.base.types import Array, Progress
from estimation.design.beam import PLANES
from estimation.design.spec import Turbine
from estimation.inference.gplfm.smoother.smooth import smooth
from estimation.inference.inputs.band import band_pass
from estimation.inference.inputs.scada_thrust import ScadaThrust
from estimation.inference.inputs.selection import Inputs, spans_both_planes
from estimation.inference.methods.auto.basis import Basis
from estimation.inference.methods.auto.chain import STAGES
from estimation.inference.methods.auto.checks.expansion import check_expansion
from estimation.inference.methods.auto.checks.innovations import check_steadiness, check_whiteness
from estimation.inference.methods.auto.checks.installation import (
    FILTERS,
    check_filters,
    check_installation,
    check_loads,
    check_yaw,
)
from estimation.inference.methods.auto.checks.scada import check_lessons, contradiction, thrust_for
from estimation.inference.methods.auto.checks.sensors import (
    NOISE,
    Disagreement,
    check_agreement,
    check_noise,
    check_slow_signal,
)
from estimation.inference.methods.auto.checks.structure import (
    WorstPlace,
    check_depth,
    check_frequencies,
    check_observability,
)
from estimation.inference.methods.auto.fitting import RecordFit
from estimation.inference.methods.auto.frequencies import compare_frequencies
from estimation.inference.methods.auto.intervals import Intervals
from estimation.inference.methods.auto.loads import Rotation
from estimation.inference.methods.auto.model import Model, build_model
from estimation.inference.methods.auto.posterior import Posterior
from estimation.inference.methods.auto.pruning import needed
from estimation.inference.methods.auto.rotation import rotation_of
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.methods.auto.soil import fit_soil, grounds_to_allow_for
from estimation.inference.methods.auto.statespace import observed_signals, sample_model
from estimation.inference.methods.auto.thrust_channel import NAME as THRUST_NAME
from estimation.inference.methods.auto.thrust_channel import gain_felt, with_thrust
from estimation.inference.methods.auto.transfer import (
    lesson_values,
    on_other_ground,
    with_learned_priors,
)
from estimation.inference.methods.reduction import load_index
from estimation.inference.results.estimate import Estimate, Series, Shapes, deferred_rows
from estimation.inference.results.evidence import Evidence, FittedSpectrum
from estimation.inference.results.settings import Settings, check_parameter_names
from estimation.inference.results.summary import Parameter

USUAL_STEPS = 15
DISAGREEMENT_SHARE = 0.5
"""The estimate lies between stations that disagree, so it is about half as far from each."""
UNSTEADY_ERROR = 0.04
"""Of log DEL, when one set of loads stands for a record that has two. Assumed."""
SLOW_ERROR = 0.12
"""Of log DEL, when the wind's slow cycles are only inferred from its faster ones. Assumed."""
REPORTED_LOADS = (
    ("Hub force", "kN", ("force",)),
    ("Hub moment", "kN m", ("moment",)),
    ("Wave load", "kN", ("long_wave", "short_wave")),
)


def estimate(turbine: Turbine, inputs: Inputs, settings: Settings, progress: Progress) -> Estimate:
    progress("Fitting hyperparameters", 0.05)
    rotation, sizes = rotation_of(inputs, turbine.rotor), np.nanstd(inputs.values, axis=1)
    model = build_model(turbine.structure, inputs.sensors, inputs.yaw, sizes, rotation)
    model = model.suspecting(settings.parameters)
    if inputs.learned:
        model = with_learned_priors(model, inputs.learned.lessons, inputs.conditions)
    held, warnings = _held_values(turbine, model, settings)
    steps = count(1)

    def tick() -> None:
        # The number of steps is not known beforehand, so the bar only nears the stage's end.
        progress("Fitting hyperparameters", 0.5 - 0.45 / (1 + next(steps) / USUAL_STEPS))

    fitting = RecordFit(model, inputs, rotation, held, tick)
    if loosened := on_other_ground(fitting.best):
        fitting = RecordFit(loosened, inputs, rotation, held, tick)
    fitting.soften_ground(settings.band)
    of_sensors, may_cut_off, observed = fitting.best, fitting.may_cut_off, inputs
    thrust, scada = thrust_for(turbine, inputs, of_sensors.model)
    if thrust and (inputs.conditions.state != "idling" or inputs.conditions.event):
        joined, both = with_thrust(of_sensors.model, inputs, thrust)
        tried = RecordFit(joined, both, rotation, held, tick, search=False)
        if doubt := contradiction(gain_felt(tried.best)):
            thrust, scada = None, doubt
        else:
            fitting, observed = tried, both
    fit, soil = fitting.best, None
    if settings.soil_scale == "fit":
        soil = fit_soil(fitting)
        fit = soil.fit
        if not soil.bounded:
            warnings.append("This record does not bound the soil scale on both sides.")

    if observed is inputs:
        of_sensors = fit

    progress("Smoothing", 0.5)
    signals = observed_signals(fit.model, fit.values, observed.values, inputs.sample_rate)
    kept = needed(fit, signals, inputs.sample_rate, settings.band)
    sampled = sample_model(fit.spectrum, inputs.sample_rate, kept)
    smoothed = smooth(sampled.state_space, signals.T, sampled.coordinates)
    coordinates = band_pass(smoothed.means.T, settings.band, inputs.sample_rate)
    shapes = fit.spectrum.basis.shapes(inputs.yaw + fit.values["load_direction"])

    progress("Checking the estimate", 0.65)
    posterior = Posterior(fit, sampled, smoothed.variance, observed, settings.band)
    # Only a leader's lessons say well enough how much one station misses.
    taught = inputs.learned is not None and of_sensors.model.lone_station is not None
    if taught:
        coordinates = posterior.restored(coordinates)
    frequencies = compare_frequencies(fit)
    pointed = fit.model.soil_scale * frequencies.soil_factor
    scales = (min(soil.interval[0], pointed), max(soil.interval[1], pointed)) if soil else None
    grounds = grounds_to_allow_for(shapes.beam.structure, scales, frequencies.soil_factor)
    worst = WorstPlace.of(posterior, shapes)
    disagreement = Disagreement.of(of_sensors, worst.damage)
    first_mode, structure = model.nominal.omega[0] / (2 * np.pi), shapes.beam.structure
    innovations = smoothed.innovations[:, : len(inputs.sensors)]
    steadiness = check_steadiness(
        innovations, inputs, first_mode, follows_thrust=observed is not inputs
    )
    unsteady = UNSTEADY_ERROR if steadiness.passed is False or inputs.conditions.event else 0
    unseen = 0 if thrust or not _misses_slow_wind(fit, inputs, settings) else SLOW_ERROR
    allowance = hypot(DISAGREEMENT_SHARE * disagreement.typical, unsteady, unseen)
    intervals = Intervals(
        posterior, coordinates, inputs.yaw, grounds, allowance, turbine.calibration, taught
    )
    found = (
        check_agreement(of_sensors, disagreement, taught and thrust is not None),
        check_noise(of_sensors, disagreement),
        check_installation(of_sensors),
        check_filters(of_sensors),
        check_yaw(of_sensors, turbine.scada.yaw_offset or 0),
        check_loads(fit),
        check_expansion(turbine, inputs, of_sensors, shapes, coordinates, settings.band),
        check_frequencies(frequencies, structure.soil, soil_fitted=soil is not None),
        check_whiteness(fit, worst.damage),
        steadiness,
        None if thrust else check_slow_signal(of_sensors, inputs, settings.band, may_cut_off),
        scada,
        check_lessons(inputs),
        check_observability(posterior, worst.rows),
        check_depth(worst, intervals.spreads(worst.down_the_pile)),
    )
    checks = tuple(check for check in found if check)
    warnings += [c.reason for c in checks if c.passed and c.name in (NOISE, FILTERS)]
    return Estimate(
        shapes=shapes,
        coordinates=coordinates,
        sd=posterior.sd,
        parameters=_parameters(fit, held),
        loads=_loads(fit.spectrum.basis, sampled.coordinates, coordinates, posterior),
        evidence=Evidence(
            spectra=_spectra(fit), soil=soil and soil.likelihood, frequencies=frequencies.matches
        ),
        warnings=tuple(warnings),
        checks=checks,
        sensors=tuple(channel.as_fitted(fit.values) for channel in fit.model.on_the_beam),
        uses_thrust=thrust is not None,
        lesson_values=partial(lesson_values, fit),
        level=None
        if settings.band
        else _level(fit.spectrum.basis, shapes, coordinates, inputs, thrust),
        del_spreads=intervals.spreads,
        soil_scale_interval=scales,
    )


def _misses_slow_wind(fit: Fit, inputs: Inputs, settings: Settings) -> bool:
    cutoffs = [fit.values.get(chain.key("high_pass"), 0) for chain in fit.model.chains]
    asked = settings.band[0] if settings.band else 0
    return min(cutoffs) > max(2 * asked, 0.02) and inputs.conditions.state != "idling"


def _held_values(
    turbine: Turbine, model: Model, settings: Settings
) -> tuple[dict[str, float], list[str]]:
    """A fit saved in another state or with other stations names values that have no place here."""
    held = {name: value for name, value in settings.parameters.items() if name in model.space.index}
    if len(held) == len(settings.parameters):
        return held, []
    sensors = turbine.structural_sensors
    rotation = Rotation(1, 0, turbine.rotor.blades if turbine.rotor else 3)
    fullest = build_model(turbine.structure, sensors, 0, [1.0] * len(sensors), rotation)
    fullest = fullest.suspecting([chain.key(s) for chain in fullest.chains for s in STAGES])
    # Release 0.1.0 fitted a high-pass for each sensor, under these names.
    earlier = [channel.key(name) for channel in fullest.channels for name in ("cutoff", "order")]
    of_thrust = [name for name in settings.parameters if name.startswith(f"{THRUST_NAME}.")]
    check_parameter_names(settings, [*fullest.space.index, *earlier, *of_thrust])
    unused = [name for name in settings.parameters if name not in held]
    return held, [
        f"{len(unused)} given hyperparameters, such as {unused[0]}, belong to another operating "
        "state or to other sensors, and were not used."
    ]


def _parameters(fit: Fit, held: dict[str, float]) -> dict[str, Parameter]:
    values = fit.values | held
    return {
        p.name: Parameter(value=values[p.name], unit=p.unit, meaning=p.meaning, fitted=bool(free))
        for p, free in zip(fit.model.space.parameters, fit.free, strict=True)
    }


def _spectra(fit: Fit) -> tuple[FittedSpectrum, ...]:
    def rounded(values: Array) -> list[float]:
        return [float(f"{value:.4g}") for value in values.tolist()]

    frequency = rounded(fit.data.centre)
    return tuple(
        FittedSpectrum(
            channel=channel.sensor.name,
            unit=channel.sensor.traits.si_unit,
            frequency=frequency,
            measured=rounded(fit.data.power[:, index]),
            fitted=rounded(fit.spectrum.density[:, index, index].real),
        )
        for index, channel in enumerate(fit.model.channels)
    )


def _loads(
    basis: Basis, of_states: Array, coordinates: Array, posterior: Posterior
) -> dict[str, Series]:
    """Without those that are too small to have been given states."""
    picks = np.eye(len(basis.is_modal))[~basis.is_modal] / 1e3
    named = {
        (f"{name} {plane.upper()}", unit): sum(picks[load_index(plane, load)] for load in loads)
        for name, unit, loads in REPORTED_LOADS
        for plane in PLANES
    }
    named = {label: row for label, row in named.items() if (row @ of_states).any()}
    rows = np.array(list(named.values()))
    series = zip(named, rows @ coordinates, deferred_rows(posterior.sd, rows), strict=True)
    return {name: Series(unit, mean, sd) for (name, unit), mean, sd in series}


def _level(
    basis: Basis, shapes: Shapes, coordinates: Array, inputs: Inputs, thrust: ScadaThrust | None
) -> Array | None:
    """The steady hub force: SCADA's, or what gives the mean of gauges that keep their zero."""
    forces = np.eye(basis.static.shape[1])[:, [load_index(plane, "force") for plane in PLANES]]
    deflections = np.empty((len(basis.is_modal), 2))
    deflections[basis.is_modal], deflections[~basis.is_modal] = basis.static @ forces, forces
    if thrust:
        return deflections[:, 0] * thrust.force.mean()
    chosen = [
        index
        for index, sensor in enumerate(inputs.sensors)
        if sensor.traits.feels_bending and sensor.holds_level and not sensor.lowest_frequency
    ]
    # With a gauge of the set missing, the others' offsets would give another datum.
    if not spans_both_planes(inputs.weights[chosen]) or not inputs.complete:
        return None
    gauges = [inputs.sensors[index] for index in chosen]
    rows = shapes.gauge_rows(gauges)
    means = inputs.means[chosen] + np.nanmean(inputs.values[chosen] - rows @ coordinates, axis=1)
    return deflections @ np.linalg.lstsq(rows @ deflections, means)[0]
