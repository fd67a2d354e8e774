"""All of the estimator's checks on itself. None of them looks at a validation gauge."""

import numpy as np

from estimation.analysis.estimate import Point, Shapes
from estimation.analysis.inputs import Inputs
from estimation.analysis.summary import Check
from estimation.methods.auto.checks.innovations import check_steadiness, check_whiteness
from estimation.methods.auto.checks.sensors import check_agreement, check_slow_signal
from estimation.methods.auto.checks.structure import (
    check_depth,
    check_frequencies,
    check_observability,
)
from estimation.methods.auto.frequencies import Frequencies
from estimation.methods.auto.intervals import Intervals
from estimation.methods.auto.posterior import Posterior
from estimation.turbine.spec import Rotor
from estimation.types import Array

DEPTH_SHARES = np.array([0, 0.08, 0.16, 0.25, 0.35, 0.5, 0.7])


def run_checks(
    posterior: Posterior,
    intervals: Intervals,
    frequencies: Frequencies,
    shapes: Shapes,
    innovations: Array,
    inputs: Inputs,
    rotor: Rotor | None,
    *,
    soil_fitted: bool,
) -> tuple[Check, ...]:
    fit, structure = posterior.fit, shapes.beam.structure
    depths = DEPTH_SHARES * (structure.mudline - structure.tip)
    headings = (inputs.yaw, inputs.yaw + 90)
    points = [Point(structure.mudline - depth, heading) for heading in headings for depth in depths]
    rows = shapes.strain_rows(points)
    damage = posterior.wiener.expected_of(rows) * posterior.damage_weights
    plane, worst = divmod(int(damage.sum(axis=1).argmax()), len(depths))
    at_worst = [worst, worst + len(depths)]
    shares = damage[at_worst].sum(axis=0) / damage[at_worst].sum()
    down_the_pile = points[plane * len(depths) : (plane + 1) * len(depths)]
    first_mode = fit.model.nominal.omega[0] / (2 * np.pi)
    checks = (
        check_agreement(fit, shares),
        check_frequencies(frequencies, structure.soil, soil_fitted),
        check_whiteness(fit, shares),
        check_steadiness(innovations, inputs, first_mode, rotor),
        check_slow_signal(fit, inputs),
        check_observability(posterior, rows[at_worst]),
        check_depth(depths, intervals.spreads(down_the_pile), worst),
    )
    return tuple(check for check in checks if check)
