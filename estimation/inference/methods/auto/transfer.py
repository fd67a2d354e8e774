"""From a leader's fitted hyperparameters to priors on another turbine of its type.

The rotor's loads carry over as they are. Aerodynamic damping is kept as a dashpot at the hub,
c = 2 zeta omega / phi^2, so that it suits another first mode. Many values of the waves' kernel give
one spectrum, so a lesson keeps the usual shape that has the leader's size and mean frequency. That
size is per unit of Morison's force on the pile, and per wave height where that is recorded.

A prior's centre is the mean over the lessons, weighted by exp(-(distance / 1)^2 / 2). Its variance
is their scatter, plus a floor, plus what grows with the distance to the nearest. Distance counts
WIND_STEP and a factor of WAVE_STEP as one each. All these sizes are assumed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from estimation.base.types import Array
from estimation.design.beam import PLANES
from estimation.design.spec import Structure
from estimation.field_data.state import Conditions
from estimation.inference.methods.auto.model import Model
from estimation.inference.methods.auto.parameters import NORMAL, Hyperparameter
from estimation.inference.methods.auto.scoring import Fit
from estimation.inference.methods.auto.wiener import Wiener
from estimation.inference.methods.reduction import LOADS, reduce_structure, water_depth
from estimation.inference.results.learned import Lesson

WIND_STEP, WAVE_STEP, OTHER_STATE = 3.0, 1.6, 4.0
SHAPE_SPREAD, SIZE_SPREAD, PER_DISTANCE = 0.15, 0.4, 0.1
MEASURED_SPREADS = {"wave": 0.15, "wave_peak": 0.08}
"""Of what a recorded wave height or period tells."""
SHIFT_SPREAD = 0.02
MOVED, FURTHER = 0.015, 2.0
"""Of the first mode's log frequency, and how many times as far the ground moves the next ones."""
WAVE_BAND, WAVE_ROUNDS = (0.05, 0.4), 5
"""Hz."""
DASHPOT = "fa1_damping"
UNSEEN_SPREAD = 0.03
"""One station cannot see these, and left free they would bend to whatever the model lacks."""
BLADES_IN_THE_NACELLE = 100.0
"""On a lone station's misfit near the second mode, where the blades move it more than the beam."""
_UNSEEN = (
    "rotor_inertia",
    "2_shift",
    "3_shift",
    "2_damping",
    "moment",
    "lever",
    "moment_time",
    "moment_averaging",
    "wave_width",
    "body",
    "body_width",
    "shortness",
)
_OF_THE_SITE = ("wave_direction", "load_direction", "rotor_speed", "harmonic_width")
_REPLAYED = ("wave_direction", "harmonic_width")
_OF_THE_TYPE = ("rotor_inertia", "2_shift", "3_shift", "1_damping", "2_damping")


def lesson_values(fit: Fit) -> dict[str, float]:
    """Forces are in N, and a moment is a ratio to its force."""
    model, values, found = fit.model, fit.values | _usual_waves(fit), {}
    for p in _transferable(model):
        value = values[p.name] / (values[p.relative_to] if p.relative_to else 1)
        found[p.name] = float(f"{(value - _offset(model, p)) / _unit(model, p):.5g}")
    # No prior takes these, but `replay` needs them.
    site = {name: fit.values[name] for name in _REPLAYED if name in fit.values}
    site["first_mode"], site["water_depth"] = traits_of(model.reduction.beam.structure)
    if rotation := model.loads.rotation:
        site |= {"rotor_rate": rotation.rate, "blades": rotation.blades}
    return found | {name: float(f"{value:.5g}") for name, value in site.items()}


def values_on(model: Model, taught: Mapping[str, float]) -> dict[str, float]:
    """A lesson's values as this model's hyperparameters. The rest are typical."""
    given = {name: taught[name] for name in _REPLAYED if name in taught}
    for p in _transferable(model):
        if p.name in taught and (not p.relative_to or p.relative_to in given):
            value = taught[p.name] * _unit(model, p) + _offset(model, p)
            least = -np.inf if p.signed else max(_offset(model, p) / 2, 1e-12)
            given[p.name] = max(value, least) * (given[p.relative_to] if p.relative_to else 1)
    return model.space.values(model.space.vector(given))


def traits_of(structure: Structure) -> Array:
    """What sets turbines of one type apart: the first mode in Hz, and the water's depth in m."""
    reduction = reduce_structure(structure)
    omega = reduction.modes(0, reduction.inertias[0], 1)[0][0]
    return np.array([omega / (2 * np.pi), water_depth(structure)])


def _usual_waves(fit: Fit) -> dict[str, float]:
    """The usual shape whose moment at the mudline has the fitted size and mean frequency."""
    model, reduction, data = fit.model, fit.model.reduction, fit.data
    if "wave" not in fit.values:
        return {}
    moment = reduction.beam.moment(reduction.beam.structure.mudline)[0] @ reduction.vectors
    levers = moment @ reduction.loads * [name.endswith("wave") for name in LOADS]
    rows = np.zeros((2, len(fit.spectrum.basis.is_modal)))
    rows[:, ~fit.spectrum.basis.is_modal] = np.kron(np.eye(2), levers)
    width = data.width * (WAVE_BAND[0] < data.centre) * (data.centre < WAVE_BAND[1])
    seen = Wiener.of(fit.spectrum, fit).expected_of(rows).sum(axis=0) * width

    usual = model.usual_space
    values = usual.values(usual.centre)
    sources = [source for source in model.loads.sources if source.kernel.size.startswith("wave")]
    for _ in range(WAVE_ROUNDS):
        spectrum = np.zeros_like(seen)
        for source in sources:
            arms = np.kron(np.eye(2), levers) @ source.pattern(values)
            spectrum += arms @ arms * source.kernel.density(2 * np.pi * data.centre, values) * width
        shift = np.average(data.centre, weights=seen) / np.average(data.centre, weights=spectrum)
        size = np.sqrt(seen.sum() / spectrum.sum())
        values |= {name: values[name] * size for name in ("wave", "wave_across")}
        values |= {name: values[name] * shift for name in ("wave_peak", "wave_body")}
    return {name: value for name, value in values.items() if name.startswith("wave")}


def distances(lessons: Sequence[Lesson], conditions: Conditions) -> Array:
    """How unlike each lesson's conditions are. What either does not know counts as one."""

    def apart(theirs: Conditions) -> float:
        winds = conditions.wind_speed, theirs.wind_speed
        wind = 1.0 if winds[0] is None or winds[1] is None else (winds[0] - winds[1]) / WIND_STEP
        heights = conditions.wave_height, theirs.wave_height
        wave = (
            np.log(heights[0] / heights[1]) / np.log(WAVE_STEP) if heights[0] and heights[1] else 0
        )
        state = OTHER_STATE * ((conditions.state == "idling") != (theirs.state == "idling"))
        return float(np.linalg.norm([wind, wave, state]))

    return np.array([apart(lesson.conditions) for lesson in lessons])


def with_learned_priors(model: Model, lessons: Sequence[Lesson], conditions: Conditions) -> Model:
    lessons = [lesson for lesson in lessons if not lesson.conditions.event] or lessons
    far, sizes = distances(lessons, conditions), {s.kernel.size for s in model.loads.sources}
    alone = model.lone_station is not None
    priors = [
        replace(p, typical=BLADES_IN_THE_NACELLE * p.typical)
        for p in model.of_sensors
        if alone and p.name.endswith(".misfit_2")
    ]
    for p in _transferable(model):
        own = [index for index, lesson in enumerate(lessons) if p.name in lesson.values]
        seen = np.array([lessons[index].values[p.name] for index in own])
        if not own or far[own].min() >= OTHER_STATE:
            continue
        floor = (
            SHIFT_SPREAD if "_shift" in p.name else SIZE_SPREAD if p.name in sizes else SHAPE_SPREAD
        )
        growth = PER_DISTANCE * far[own].min() * floor / SHAPE_SPREAD
        ours, theirs = _sea(p.name, conditions), [_sea(p.name, lessons[i].conditions) for i in own]
        if ours and all(theirs):
            seen, floor, growth = seen * ours / np.array(theirs), MEASURED_SPREADS[p.name], 0
        seen = seen * _unit(model, p) + _offset(model, p)
        encoded = seen / p.spread if p.signed else np.log(np.maximum(seen, 1e-12))
        weights = np.exp(-(far[own] ** 2 - far[own].min() ** 2) / 2)
        centre = np.average(encoded, weights=weights)
        scatter = np.average((encoded - centre) ** 2, weights=weights)
        spread = float(np.sqrt(scatter + floor**2 + growth**2))
        if alone and p.name.endswith(_UNSEEN):
            spread = UNSEEN_SPREAD
            if not (p.signed or p.relative_to):
                p = replace(p, bounds=tuple(np.exp(centre + np.array([-spread, spread]))))
        if p.signed:
            priors.append(replace(p, typical=centre * p.spread, spread=min(spread, 1) * p.spread))
        else:
            spread = spread if p.freedom < NORMAL else min(spread, p.spread)
            priors.append(replace(p, typical=float(np.exp(centre)), spread=spread))
    return replace(model, learned_priors=tuple(priors))


def on_other_ground(fit: Fit) -> Model | None:
    """If the first mode has moved, the model whose higher modes are no longer held to the beam's.

    Scour moves them further than the first, and a mode held in the wrong place inflates the loads.
    """
    model = fit.model
    moved = min(abs(np.log(fit.values[f"{plane}1_shift"])) for plane in PLANES)
    if not (model.learned_priors and model.lone_station) or moved < MOVED:
        return None
    priors = [
        replace(
            p,
            typical=p.typical * fit.values["fa1_shift"] ** FURTHER,
            spread=FURTHER * moved,
            bounds=None,
        )
        if p.name.endswith(("2_shift", "3_shift"))
        else p
        for p in model.learned_priors
    ]
    return replace(model, learned_priors=tuple(priors))


def _transferable(model: Model) -> list[Hyperparameter]:
    loads = [
        # The gusts change most from record to record, so no force is kept as a share of them.
        replace(p, relative_to=None, spread=np.inf)
        if p.unit == "N" and str(p.relative_to).endswith("gust")
        else p
        for p in model.loads.parameters
        if p.name not in _OF_THE_SITE
    ]
    return [*(p for p in model.of_structure if p.name.endswith(_OF_THE_TYPE)), *loads]


def _unit(model: Model, p: Hyperparameter) -> float:
    if p.name == DASHPOT:
        return float(model.nominal.participation[0, 0] ** 2 / (2 * model.nominal.omega[0]))
    return p.typical if p.name == "wave" else 1.0


def _offset(model: Model, p: Hyperparameter) -> float:
    """The structure's own damping stays behind."""
    return model.reduction.beam.structure.damping[0] if p.name == DASHPOT else 0.0


def _sea(name: str, conditions: Conditions) -> float | None:
    """What a hyperparameter is in proportion to, if that was recorded."""
    if name == "wave_peak" and conditions.wave_period:
        return 1 / conditions.wave_period
    return conditions.wave_height if name == "wave" else None
