"""DEL against elevation."""

import numpy as np

from estimation.analysis.estimate import Point
from estimation.analysis.field import StressField
from estimation.analysis.gauges import interval
from estimation.analysis.summary import ProfilePoint
from estimation.turbine.spec import Structure

BURIED_POINTS = 14
EXPOSED_POINTS = 6


def del_profile(structure: Structure, field: StressField) -> tuple[ProfilePoint, ...]:
    """From the tip up, closest just below the mudline, where the bending moment peaks."""
    depths = np.linspace(0, 1, BURIED_POINTS + 1)[:-1] ** 1.5 * (structure.mudline - structure.tip)
    exposed = np.linspace(structure.mudline, structure.top, EXPOSED_POINTS + 2)[1:-1]
    elevations = np.union1d(structure.mudline - depths.round(1), exposed.round(1)).tolist()
    worst = [field.worst_heading(elevation) for elevation in elevations]
    points = [Point(z, heading) for z, (heading, _) in zip(elevations, worst, strict=True)]
    return tuple(
        ProfilePoint(**point._asdict(), del_mpa=value, del_mpa_interval=interval(value, spread))
        for point, (_, value), spread in zip(points, worst, field.del_spreads(points), strict=True)
    )
