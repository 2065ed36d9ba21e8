"""A document's values, as people read them."""

from collections.abc import Mapping
from typing import Any

from spillsim.output.measures import Measures
from spillsim.reading.sections import Section, listed
from spillsim.wording import pretty_unit

_MOST_ITEMS, _MOST_GROUPS, _LONGEST_SHAPE = 12, 30, 200
_POSITIONS = ("position", "vertices", "route", "x", "y")

# Keys that US practice gives in a smaller unit: its metric match, and how many make the stored one.
_SMALLER = {
    **dict.fromkeys(("hole_diameter", "hole_diameters", "pipe_diameter"), ("mm", 1e3)),
    **dict.fromkeys(("min_depth", "smoke_point", "shell_thickness", "roof_thickness"), ("mm", 1e3)),
    **dict.fromkeys(("cooling_rate", "water_spray"), ("L/min/m²", 6e4)),
    "flow": ("L/min", 6e4),
    "infiltration": ("mm/h", 3.6e6),
}


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int):
        return f"{value:.9g}" if abs(value) > 1e5 else f"{value:.6g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        more = [f"and {len(value) - _MOST_ITEMS} more"] if len(value) > _MOST_ITEMS else []
        return f"[{', '.join([*map(_text, value[:_MOST_ITEMS]), *more])}]"
    return str(value)


def _in_us_units(key: str, value: Any, unit: str, measures: Measures) -> tuple[Any, str]:
    if ", " in unit:  # a table of times and rates
        unit = unit.partition(", ")[2]
        pairs = [[time, measures.number(rate, unit)] for time, rate in value]
        return pairs, f"s, {measures.symbol(unit)}"
    unit, scale = _SMALLER.get(key, (unit, 1.0))
    measures, digits = (measures.of_positions, 2) if key in _POSITIONS else (measures, 9)

    def converted(item: Any) -> Any:
        if isinstance(item, list | tuple):
            return [converted(part) for part in item]
        return round(measures.number(scale * item, unit), digits) + 0.0

    return converted(value), measures.symbol(unit)


def input_rows(
    section: type[Section], table: Mapping[str, Any], measures: Measures | None = None
) -> list[list[str]]:
    """Each key, and its value with its unit."""
    rows, others = [], len(table.get("population", ())) - _MOST_GROUPS
    table = {**table, "population": table["population"][:_MOST_GROUPS]} if others > 0 else table
    for key, value, unit in listed(section, table):
        unit = pretty_unit(unit)
        if key.endswith(".ground") and len(value) > _LONGEST_SHAPE:
            value = f"{value[:_LONGEST_SHAPE]}..."
        if unit and measures and measures.is_us:
            value, unit = _in_us_units(key.rpartition(".")[2], value, unit, measures)
        rows.append([key, f"{_text(value)} {unit}"])
    return rows + [["population", f"and {others:,} more"]] * (others > 0)
