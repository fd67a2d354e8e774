"""The entries of the model form. Each is named by its path in the turbine file."""

from typing import NamedTuple

from estimation.units import UNIT_NAMES

YES_NO = ("yes", "no")


class Entry(NamedTuple):
    """With `choices` it is a list to pick from, whose first is the default."""

    path: str
    label: str
    hint: str = ""
    placeholder: str = ""
    choices: tuple[str, ...] = ()
    is_text: bool = False


class Table(NamedTuple):
    """A list in the file. Its columns' paths continue from a row's."""

    path: str
    noun: str
    columns: tuple[Entry, ...]


class Group(NamedTuple):
    title: str
    hint: str
    entries: tuple[Entry, ...] = ()
    table: Table | None = None


SPAN = (Entry("from", "From (m)"), Entry("to", "To (m)"))
SECTIONS = Table(
    "structure.sections",
    "section",
    (
        *SPAN,
        Entry("diameter.0", "Diameter, bottom (m)"),
        Entry("diameter.1", "Diameter, top (m)", placeholder="same"),
        Entry("thickness.0", "Wall, bottom (m)"),
        Entry("thickness.1", "Wall, top (m)", placeholder="same"),
        Entry("material.youngs_modulus", "Own modulus (Pa)", placeholder="main"),
        Entry("material.poisson_ratio", "Own Poisson's ratio", placeholder="main"),
        Entry("material.density", "Own density (kg/m³)", placeholder="main"),
    ),
)
MASSES = Table(
    "structure.masses",
    "mass",
    (
        Entry("name", "Name", is_text=True),
        Entry("elevation", "Elevation (m)"),
        Entry("mass", "Mass (kg)"),
        Entry("height", "Centre above it (m)", placeholder="0"),
        Entry("inertia.fa", "Fore-aft inertia (kg m²)", placeholder="0"),
        Entry("inertia.ss", "Side-side inertia (kg m²)", placeholder="0"),
    ),
)
SPRINGS = Table(
    "structure.soil.springs",
    "spring",
    (Entry("depth", "Depth below the mudline (m)"), Entry("stiffness", "Stiffness (N/m per m)")),
)
SENSORS = Table(
    "sensors",
    "sensor",
    (
        Entry("name", "Name", is_text=True),
        Entry("station", "Station", placeholder="its name", is_text=True),
        Entry("kind", "Measures", choices=("acceleration", "strain")),
        Entry("unit", "Unit", choices=UNIT_NAMES),
        Entry("elevation", "Elevation (m)"),
        Entry("heading", "Heading (°)"),
        Entry("frame", "Fixed to", choices=("tower", "nacelle")),
        Entry("lowest_frequency", "Lowest frequency (Hz)", placeholder="0"),
        Entry("holds_level", "Holds its zero", choices=YES_NO[::-1]),
    ),
)
DAMPING = Table("structure.damping", "mode", (Entry("", "Damping ratio"),))
ADDED_MASS = Table("structure.added_mass", "added mass", (*SPAN, Entry("per_metre", "Mass (kg/m)")))

GROUPS = (
    Group(
        "Site and steel",
        "Elevations are metres above mean water level, negative below it.",
        (
            Entry("structure.mudline", "Mudline elevation (m)", "The seabed, such as -20."),
            Entry("structure.material.youngs_modulus", "Young's modulus (Pa)"),
            Entry("structure.material.poisson_ratio", "Poisson's ratio"),
            Entry("structure.material.density", "Density (kg/m³)"),
            Entry("structure.element_length", "Longest element (m)", placeholder="1"),
            Entry("structure.self_weight", "Softened by its weight", choices=YES_NO),
        ),
    ),
    Group("Sections", "Tubes from the pile tip up to the tower top.", table=SECTIONS),
    Group("Masses", "The rotor and nacelle, platforms and equipment.", table=MASSES),
    Group("Added mass", "Soil plug and water that move with the pile.", table=ADDED_MASS),
    Group(
        "Soil",
        "Springs along the pile, linear between depths, all multiplied by the soil scale.",
        (
            Entry("structure.soil.scale", "Soil scale", placeholder="1"),
            Entry(
                "structure.soil.scale_uncertainty",
                "Its uncertainty",
                "The true scale is within this factor, with 90 % probability.",
                placeholder="2",
            ),
        ),
        SPRINGS,
    ),
    Group("Damping", "From mode 1 up; the last repeats. 1 % is 0.01.", table=DAMPING),
    Group(
        "Sensors",
        "A name is the sensor's column in the records; sensors of one station are chosen together. "
        "Headings are clockwise from North, or in the nacelle from where the rotor faces: "
        "fore-aft is 180 and side-side 90. A gauge's heading is its place around the tube.",
        table=SENSORS,
    ),
    Group(
        "Rotor",
        "Tells idling from production. Leave all three empty if the speeds are unknown.",
        (
            Entry("rotor.blades", "Blades", placeholder="3"),
            Entry("rotor.idling_below_rpm", "Idling below (rpm)"),
            Entry("rotor.production_above_rpm", "Producing above (rpm)"),
        ),
    ),
    Group(
        "Operating data",
        "The columns of the records that hold the turbine's SCADA signals, if any do.",
        (
            Entry("scada.yaw", "Yaw column", "In degrees.", is_text=True),
            Entry("scada.wind_speed", "Wind speed column", "In m/s.", is_text=True),
            Entry("scada.rotor_speed", "Rotor speed column", "In rpm.", is_text=True),
        ),
    ),
)
ENTRIES = tuple(entry for group in GROUPS for entry in group.entries)
TABLES = {group.table.path: group.table for group in GROUPS if group.table}


def cell_name(table: Table, row: int, column: Entry) -> str:
    return f"{table.path}.{row}.{column.path}".rstrip(".")
