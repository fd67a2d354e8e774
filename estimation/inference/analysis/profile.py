"""DEL against elevation."""

from itertools import pairwise

import numpy as np

from estimation.design.spec import Structure
from estimation.inference.analysis.gauges import interval
from estimation.inference.results.estimate import Point
from estimation.inference.results.field import StressField
from estimation.inference.results.summary import ProfilePoint

BURIED_POINTS = 14
EXPOSED_POINTS = 6
MOST_STEPS, LEAST_STEP, BESIDE_STEP = 6, 0.03, 0.05


def del_profile(structure: Structure, field: StressField) -> tuple[ProfilePoint, ...]:
    """From the tip up, closest just below the mudline, where the bending moment peaks."""
    depths = np.linspace(0, 1, BURIED_POINTS + 1)[:-1] ** 1.5 * (structure.mudline - structure.tip)
    exposed = np.linspace(structure.mudline, structure.top, EXPOSED_POINTS + 2)[1:-1]
    spaced = np.union1d(structure.mudline - depths.round(1), exposed.round(1))
    elevations = np.union1d(spaced, _beside_steps(structure)).tolist()
    worst = field.worst_headings(elevations)
    points = [Point(z, heading) for z, (heading, _) in zip(elevations, worst, strict=True)]
    return tuple(
        ProfilePoint(**point._asdict(), del_mpa=value, del_mpa_interval=interval(value, spread))
        for point, (_, value), spread in zip(points, worst, field.del_spreads(points), strict=True)
    )


def _beside_steps(structure: Structure) -> list[float]:
    """Just below and above the joints where the wall, and so the stress, changes most."""
    steps = []
    for lower, upper in pairwise(structure.sections):
        (d1, t1), (d2, t2) = lower.tube_at(lower.top), upper.tube_at(lower.top)
        steps.append((abs(np.log(d1**2 * t1 / (d2**2 * t2))), lower.top))
    joints = [z for step, z in sorted(steps)[-MOST_STEPS:] if step > LEAST_STEP]
    beside = [round(z + side, 2) for z in joints for side in (-BESIDE_STEP, BESIDE_STEP)]
    return [z for z in beside if structure.tip < z < structure.top]
