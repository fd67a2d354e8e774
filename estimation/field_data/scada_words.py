"""What SCADA exports call their signals and their turbines."""

import re
from collections.abc import Collection
from functools import lru_cache

from estimation.field_data.formats.headings import plain
from estimation.field_data.formats.table import Column, Table

_SIGNALS = {
    "yaw": r"(nac(elle)?)?yaw(angle|pos(ition)?|dir(ection)?)?|gondel(position|richtung)?"
    r"|nac(el|elle)?(pos(ition)?|dir(ection)?|orient(ation)?|head(ing)?|angle)",
    "wind_speed": r"(nac(elle)?|amb|hub)?(wind(sp(ee)?d?|vel(ocity)?|geschw\w*)|ws)"
    r"|spd|v?wind|wind1velx",
    "rotor_speed": r"(rot(or)?|rtr)(speed|spd|rpm|drehzahl)|rpm",
    "generator_speed": r"gen(erator)?(speed|spd|rpm|drehzahl)",
    "pitch": r"(blades?|blds?)?pitch(angle|pos(ition)?)?[1a]?",
    "power": r"(active|gen(erator)?)?(power|pwr)|wirkleistung",
    "wave_height": r"hs|hm0|(sig(nificant)?)?waveheight",
    "wave_period": r"tp|peak(wave)?period|waveperiod",
    "wave_direction": r"mwd|(mean)?wavedir(ection)?",
}
_MEAN = r"(?:mean|avg|ave|average|value|actual|\d+min|deg|rad|rpm|ms|mps|kw)*"
_NO_READING = re.compile(
    r"std\w*|sd|sigma|dev\w*|standard|var\w*|max\w*|min|minimum|count\w*|err\w*|mis\w*|rate"
    r"|set\w*|ref\w*|demand|limit|offset|status|state|brake|motor|temp\w*|twist|cable|moment"
    r"|torque|acc\w*|time|gust|rel\w*|reactive|apparent|factor|supply|fan|pump|br|pressure"
)
_ANTICLOCKWISE = r"(?i)(anti|counter)[-_ ]?clockwise|(?<![a-z])ccw(?![a-z])"


@lru_cache(maxsize=4096)
def signal_named(name: str) -> str | None:
    """The SCADA signal, or `generator_speed`, that all of `name` is a usual word for."""
    for signal, pattern in _SIGNALS.items():
        if re.fullmatch(f"{_MEAN}(?:{pattern}){_MEAN}", plain(name)):
            return signal
    return None


def signal_within(name: str) -> str | None:
    """Also among other words, unless they make it a statistic, a demand or another quantity."""
    if signal := signal_named(name):
        return signal
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)][:12]
    if any(map(_NO_READING.fullmatch, words)):
        return None
    for length in (3, 2, 1):
        for at in range(len(words) - length + 1):
            part = "".join(words[at : at + length])
            is_vague = part in ("wind", "spd", "rpm", "power", "pwr", "tp", "hs")
            if not is_vague and (signal := signal_named(part)):
                is_other = length == 1 and {"speed", "spd", "rpm"} & set(words)
                return None if is_other else signal
    return None


def counts_anticlockwise(yaw: Column, table: Table) -> bool:
    """By its heading or a remark; or as OpenFAST's does, which turns about an upward axis."""
    lines = re.findall(r"(?im)^.*(?:yaw|nacelle|directions|angles).*$", table.remarks)
    phrases = (part for line in lines for part in re.split(r"[;.] ", line))
    remarks = [each for each in phrases if not re.search(r"(?i)\b(not|rotor|blade)", each)]
    said = any(re.search(_ANTICLOCKWISE, text) for text in (yaw.label, yaw.unit or "", *remarks))
    return said or (
        table.simulated and plain(yaw.name) in ("nacyaw", "nacyawp", "yawpzn", "yawpos")
    )


def without_convention(unit: str) -> str:
    """`deg` of `deg, anticlockwise from North`."""
    words = rf"{_ANTICLOCKWISE}|clockwise|\bcw\b|from (true |grid )?north"
    return re.sub(words, "", unit).strip(" ,;")


def turbines_called(name: str, names: Collection[str]) -> list[str]:
    """Those of `names` that are `name`; else those that add or lack a farm's name, as MRG_T01."""
    ours = _parts(name)
    same = [each for each in names if each == name] or [n for n in names if _parts(n) == ours]
    return same or [n for n in names if _holds(_parts(n), ours) or _holds(ours, _parts(n))]


def names_of(own: str | None, in_scada: str | None) -> list[str]:
    """What a turbine goes by. If SCADA calls it A08, then A07 there is another."""
    is_taken = own and in_scada and _parts(own)[:-1] == _parts(in_scada)[:-1]
    return [name for name in (in_scada, None if is_taken else own) if name]


def is_same_name(one: str, other: str) -> bool:
    """But for letter case, punctuation and leading zeros."""
    return _parts(one) == _parts(other)


def is_named_in(text: str, name: str) -> bool:
    """A07 in `A07 (10 min)`. A bare number, which may be part of a date, must be all of it."""
    ours, words = _parts(name), _parts(text)
    return ours == words or any(_holds(words[:end], ours) for end in range(len(words) + 1))


def sister_named_in(text: str, name: str, strict: bool = False) -> str | None:
    """A08 or B07 in `scada_A08.csv`, for A07. If `strict`, it must be spelt as ours is."""
    ours = re.search(r"([^\W\d_]+)[-_ ]?(\d+)$", name)
    if not ours or is_named_in(text, ours[0]):
        return None
    as_many = rf"\d{{{len(ours[2])}}}"
    pattern = rf"{re.escape(ours[1])}[-_ ]?(?:\d{{1,3}}|{as_many})"
    if strict:  # in a sentence, "a 64" is no turbine
        pattern = rf"(?-i:{re.escape(ours[0].removesuffix(ours[2]))}){as_many}"
    if len(ours[1]) == 1 and len(ours[2]) > 1:
        # Another row of the farm. Later letters also stand for months, weeks and versions.
        pattern += rf"|(?-i:[A-L]){as_many}"
    found = re.search(rf"(?i)(?<![^\W_])(?:{pattern})(?![^\W_])", text)
    return found[0] if found else None


def has_form_of(other: str, name: str) -> bool:
    """Letters and digits in the same places, as R80711 and R80721 have."""
    forms = (re.sub(r"\d", "0", re.sub(r"[^\W\d]", "a", each)) for each in (other, name))
    return len(set(forms)) == 1 and any(map(str.isdigit, name))


def _parts(name: str) -> list[str]:
    parts = re.findall(r"[^\W\d_]+|\d+", name.casefold())
    return [part.lstrip("0") or "0" for part in parts]


def _holds(whole: list[str], part: list[str]) -> bool:
    """A bare number is too little: 7 may be A07 or B07, and 1 a farm's first phase."""
    is_name = len(part) > 1 or (len(part) == 1 and part[0].isalpha() and len(part[0]) > 3)
    return is_name and whole[-len(part) :] == part
