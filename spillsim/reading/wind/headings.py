"""Which of a table's columns hold the wind's speed, its direction, or its weight."""

import re

from spillsim.reading import names
from spillsim.reading.tables import split_heading
from spillsim.reading.wind.speed_units import without_unit
from spillsim.reading.wind.speeds import class_of
from spillsim.reading.wind.winds import Given

_COMPONENT = r"(wind)?({0})(wind|wnd|grd|as|m|ws|speed|velocity)?(comp(onent)?)?(wind)?"

# Headings without spaces, units or heights, the surest first.
_HEADINGS = {
    "speed": (
        r"(wind)?(speed|spd|velocity|vel|geschwindigkeit)(class|range|bin)?|w(nd)?(s|spd|speed)|sknt",
        "sped|ff|ffm|wv",
        "fh|f|wind|force|windforce|bft|beaufort",
    ),
    "direction": (
        r"(wind)?(from|to)?(direction|dirn?|bearing|richtung)(from|to|towards)?|w(nd)?(d|dir)|drct",
        r"(wind)?(sector|from|angle)|wind|ddd",
        "dd|d",
    ),
    "u": (_COMPONENT.format("u|eastward|zonal"),),
    "v": (_COMPONENT.format("v|northward|meridional"),),
    "weight": (
        r"(rel(ative)?|joint|number|no|n|%)?(weights?|prob(ability)?|freq(uency)?|share|fraction"
        r"|percent(age)?|pct|counts?|hours|occurrences?|observations)(of[a-z]+|time|hours"
        r"|occurrences?|(per)?year|percent|pct|%)?|%(time)?|time(share|fraction|%)",
    ),
    "time": (r".*(time|date|datum|valid).*|year|yr|yy\w*|month|day|hour|hr|hh",),
}
_FILLER = (
    r"\b(hourly|mean|avg|ave|average|scalar|true|at|in|of|deg(rees?|t)?|tens|10s|ms|m s|\d+ ?m?)\b"
)


def _key(cell: str) -> str:
    if re.fullmatch(r"[uv]_?\d+ ?m?|sknt", name := split_heading(cell)[0], re.IGNORECASE):
        return "sknt" if name.lower() == "sknt" else cell[0].lower()
    if (speed := class_of(cell)) and speed.stability:
        return ""  # "D 5.0" and "F 1.5" are weather classes, not a direction and a speed
    text = re.sub(r"[\[(].*", "", without_unit(cell[:80])[0]) or cell[:80]
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", text).lower()
    return re.sub(r"[^a-z%]", "", re.sub(_FILLER, "", text)) or cell.lower()[:80]


def columns_of(row: list[str], what: str, given: Given) -> list[int]:
    """Those that the user names for a quantity or, failing that, whose headings are known."""
    if heading := getattr(given, f"{what}_column", None):
        spellings = ([cell, split_heading(cell)[0]] for cell in row)
        alike = [n for n, cell in enumerate(spellings) if cell[0] and names.match(heading, cell)]
        return [column for column in alike if row[column] == heading] or alike
    other = {"direction": "speed", "time": "weight"}.get(what)
    taken = columns_of(row, other, given) if other else []
    keys = [
        "" if n in taken or one in given.columns.values() else _key(one)
        for n, one in enumerate(row)
    ]
    ranks = ([n for n, key in enumerate(keys) if re.fullmatch(way, key)] for way in _HEADINGS[what])
    return next(filter(None, ranks), [])


def wind_columns(row: list[str], given: Given) -> dict[str, list[int]]:
    """Those of the speed and the direction, or else of u and v. Empty if it has neither pair."""
    pairs = [("speed", "direction"), ("u", "v")]
    for pair in pairs[1:] if given.u_column else pairs[:1] if given.columns else pairs:
        if all((found := {what: columns_of(row, what, given) for what in pair}).values()):
            return found
    return {}


def is_record_header(row: list[str], given: Given) -> bool:
    """Or that of a list of winds with their weights."""
    found = wind_columns(row, given)
    if "speed" not in found or given.speed_column or columns_of(row, "time", given):
        return bool(found)
    # In "direction,speed 2,speed 5" and "direction,2,5,mean speed", the columns are classes.
    classes = [cell for n, cell in enumerate(row) if n not in found["direction"] and class_of(cell)]
    return len(classes) <= bool(columns_of(row, "weight", given))
