"""Cycle maps of stress fields that are known exactly, and Miner's sum by the peer package."""

from datetime import UTC, datetime
from functools import cache
from types import SimpleNamespace

import numpy as np
import rainflow

from estimation.life.cycle_map import CycleMap, map_cycles
from estimation.simulation.examples import example_turbine

TURBINE = example_turbine("8mw")
STRUCTURE = TURBINE.structure
NEW_YEAR = datetime(2025, 1, 1, tzinfo=UTC)


def stored_map(components, sample_rate, level_known=False, uncertainty=(0.0, 0.0)):
    field = SimpleNamespace(
        components_at=lambda elevations: map(components, elevations),
        sample_rate=sample_rate,
        level_known=level_known,
        del_uncertainty=lambda elevation: uncertainty,
    )
    summary = SimpleNamespace(profile=[SimpleNamespace(elevation=0.0)])
    cycles = map_cycles(STRUCTURE, SimpleNamespace(field=field, summary=summary))
    return CycleMap.from_bytes(cycles.to_bytes())


def moment_map(moment, sample_rate, heading=0, **more):
    """One bending moment in MN m at every elevation, about one axis."""
    faces = np.outer([np.cos(np.radians(heading)), np.sin(np.radians(heading))], moment)
    return stored_map(lambda z: faces / STRUCTURE.section_modulus(z), sample_rate, **more)


@cache
def swinging_map(moment_range, heading=0, uncertainty=(0.0, 0.0)):
    """Ten minutes with 160.5 equal cycles."""
    moment = moment_range / 2 * (-1.0) ** np.arange(322)
    return moment_map(moment, 322 / 600, heading, uncertainty=uncertainty)


def miner_sum(stress, curve):
    ranges, counts = np.array(rainflow.count_cycles(stress)).T
    return counts @ curve.damage_per_cycle(ranges)
