"""The public Python interface. These names keep working in every release; all else is internal."""

from estimation.analysis.output import write_analysis
from estimation.analysis.run import analyse
from estimation.analysis.settings import Settings
from estimation.errors import InputError
from estimation.fatigue.equivalent import combine_dels, damage_equivalent_load
from estimation.fatigue.rainflow import count_cycles, join_cycles
from estimation.records.read import read_record
from estimation.records.record import Record
from estimation.simulation.examples import example_turbine
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulate import simulate
from estimation.turbine.file import load_turbine

__all__ = [
    "InputError",
    "Record",
    "Scenario",
    "Settings",
    "analyse",
    "combine_dels",
    "count_cycles",
    "damage_equivalent_load",
    "example_turbine",
    "join_cycles",
    "load_turbine",
    "read_record",
    "simulate",
    "write_analysis",
]
