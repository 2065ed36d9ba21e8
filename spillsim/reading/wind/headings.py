"""Which of a table's columns hold the wind's speed, its direction, or its weight."""

import re

from spillsim.reading import names
from spillsim.reading.readers import shown
from spillsim.reading.tables import Sheet, split_heading
from spillsim.reading.wind import speed_units
from spillsim.reading.wind.classes import class_of
from spillsim.reading.wind.given import Given

# Headings without spaces, units or heights, the surest first.
_SPEED = (
    r"(wind)?(speed|spd|velocity|vel)(class|range|bin)?|w(nd)?(s|spd|speed)|sknt|windgeschwindigkeit",
    "sped|ff|ffm|wv",
    "fh|f|wind|force|windforce|bft|beaufort",
)
_DIRECTION = (
    r"(wind)?(from|to)?(direction|dir|dirn|bearing)(from|to|towards)?|w(nd)?(d|dir)|drct|windrichtung",
    r"(wind)?(sector|from|angle)|wind|ddd",
    "dd|d",
)
_WEIGHT = (
    r"(rel(ative)?|joint|number|no|n|%)?(weights?|prob(ability)?|freq(uency)?|share|fraction"
    r"|percent(age)?|pct|counts?|hours|occurrences?|observations)"
    r"(of[a-z]+|time|hours|occurrences?|(per)?year|percent|pct|%)?|%(time)?|time(share|fraction|%)"
)
_FILLER = (
    r"\b(hourly|mean|avg|ave|average|scalar|true|at|in|of|deg(rees?|t)?|tens|10s|ms|m s|\d+ ?m?)\b"
)
_TIME = re.compile(r"time|date|datum|valid|^(year|yr|#?yy\w*|month|day|hour|hr|hh)$", re.I)
_COMPONENT = r"(wind)?({0})(wind|wnd|grd|as|m|ws|speed|velocity)?(comp(onent)?)?(wind)?"
_EASTWARD, _NORTHWARD = (
    _COMPONENT.format("u|eastward|zonal"),
    _COMPONENT.format("v|northward|meridional"),
)


def _key(cell: str) -> str:
    if re.fullmatch(r"[uv]_?\d+ ?m?", split_heading(cell)[0], re.IGNORECASE):
        return cell[0].lower()
    if (speed := class_of(cell)) and speed.stability:
        return ""  # "D 5.0" and "F 1.5" are weather classes, not a direction and a speed
    text = re.sub(r"[\[(].*", "", speed_units.without_unit(cell[:80])[0]) or cell[:80]
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", text).lower()
    return re.sub(r"[^a-z%]", "", re.sub(_FILLER, "", text)) or cell.lower()[:80]


def _named(row: list[str], patterns: tuple[str, ...]) -> list[int]:
    keys = ["sknt" if cell.lower() == "sknt" else _key(cell) for cell in row]
    ranks = ([i for i, key in enumerate(keys) if re.fullmatch(p, key)] for p in patterns)
    return next(filter(None, ranks), [])


def headed(row: list[str], heading: str) -> list[int]:
    """The columns with the heading that the user names, which may leave out the unit."""
    exact = [index for index, cell in enumerate(row) if cell == heading]
    return exact or [
        index
        for index, cell in enumerate(row)
        if cell and names.match(heading, [cell, split_heading(cell)[0]])
    ]


def _without(row: list[str], columns: list[int]) -> list[str]:
    return ["" if index in columns else cell for index, cell in enumerate(row)]


def speed_columns(row: list[str], given: Given) -> list[int]:
    if given.speed_column:
        return headed(row, given.speed_column)
    directions = headed(row, given.direction_column) if given.direction_column else []
    return _named(_without(row, directions), _SPEED)


def direction_columns(row: list[str], given: Given) -> list[int]:
    if given.direction_column:
        return headed(row, given.direction_column)
    return _named(_without(row, speed_columns(row, given)), _DIRECTION)


def component_columns(row: list[str], given: Given) -> tuple[list[int], list[int]] | None:
    """Those of u and of v. A speed and a direction come first, unless these are named."""
    if given.u_column and given.v_column:
        found = headed(row, given.u_column), headed(row, given.v_column)
    elif given.columns or (speed_columns(row, given) and direction_columns(row, given)):
        return None
    else:
        found = _named(row, (_EASTWARD,)), _named(row, (_NORTHWARD,))
    return found if all(found) else None


def has_times(row: list[str]) -> bool:
    return any(_TIME.search(cell) and not re.fullmatch(_WEIGHT, _key(cell)) for cell in row)


def weight_columns(row: list[str]) -> list[int]:
    letters = () if has_times(row) or len(row) > 5 else ("n|p|w",)
    return _named(row, (_WEIGHT, *letters))


def is_record_header(row: list[str], given: Given) -> bool:
    if component_columns(row, given):
        return True
    speeds, directions = speed_columns(row, given), direction_columns(row, given)
    if not (speeds and directions) or given.u_column:
        return False
    if given.speed_column:
        return True
    # In "direction,speed 2,speed 5" and "direction,2,5,mean speed", the columns are classes.
    classes = [cell for i, cell in enumerate(row) if i not in directions and class_of(cell)]
    return not classes or has_times(row) or bool(weight_columns(row) and len(classes) == 1)


def only_column(sheet: Sheet, columns: list[int], what: str, remedy: str) -> int:
    columns = [column for column in columns if any(sheet.column(column))] or columns[:1]
    if len(columns) > 1:
        headings = " and ".join(shown(sheet.header[column]) for column in columns)
        raise sheet.refusal(f"{headings} each look like {what}. {remedy}")
    return columns[0]
