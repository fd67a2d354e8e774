"""The units that sensors report in, however they are spelled."""

import re
import unicodedata
from typing import Literal, NamedTuple

GRAVITY = 9.80665

SensorKind = Literal["acceleration", "strain"]


class Unit(NamedTuple):
    name: str
    kind: SensorKind
    to_si: float


_SPELLINGS = {
    Unit("m/s2", "acceleration", 1.0): ("m/s/s", "ms-2", "m/sec2"),
    Unit("mm/s2", "acceleration", 1e-3): ("mm/s/s", "mms-2"),
    Unit("g", "acceleration", GRAVITY): (),
    Unit("mg", "acceleration", GRAVITY * 1e-3): ("millig",),
    Unit("strain", "strain", 1.0): ("m/m", "mm/mm", "ε"),
    Unit("mm/m", "strain", 1e-3): ("millistrain",),
    Unit("microstrain", "strain", 1e-6): ("microstrains", "um/m", "ustrain", "uε", "ue", "ueps"),
}
_BY_SPELLING = {text: unit for unit, more in _SPELLINGS.items() for text in (unit.name, *more)}
UNIT_NAMES = tuple(unit.name for unit in _SPELLINGS)


def find_unit(text: str) -> Unit | None:
    plain = unicodedata.normalize("NFKC", text).lower().replace("μ", "u").replace("−", "-")
    return _BY_SPELLING.get(re.sub(r"[\s^*·()\[\]]", "", plain))
