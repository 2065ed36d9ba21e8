"""A sweep's results as CSV, and as a shorter table for the terminal."""

import math
import re
from collections.abc import Mapping, Sequence

from spillsim.output.exports import csv_text
from spillsim.output.summary import Table
from spillsim.output.wording import figure, pretty_unit, setting
from spillsim.scenario.overrides import parse_value

# Each variant's figures, by the values that make it.
Figures = Mapping[tuple[str, ...], Mapping[str, float]]

# How the names of the main figures start, and their short forms.
HEADLINES = {
    "max_spread_area": "Area",
    "max_flame_length": "Flame",
    "hazard_distance at": "To",
    "peak_heat_flux:": "Flux on",
    "time_to_failure:": "Failure of",
}


def readable(name: str) -> str:
    """A figure's name, with its threshold rounded and its unit typeset."""
    threshold = r"(?<=^hazard_distance at )\S+"
    return pretty_unit(re.sub(threshold, lambda flux: setting(float(flux[0])), name))


def is_unreached(name: str, value: float) -> bool:
    return name.startswith("hazard_distance") and value == 0


def _printed(name: str, value: float) -> str:
    if name.startswith("time_to_failure") and value == math.inf:
        return "no failure"
    return "not reached" if is_unreached(name, value) else figure(value)


def _columns(rows: Figures) -> list[str]:
    return list(dict.fromkeys(name for row in rows.values() for name in row))


def _as_cell(text: str) -> object:
    value = parse_value(text)
    return value if type(value) in (int, float, str) else text


def sweep_csv(keys: Sequence[str], rows: Figures, warnings: Sequence[Sequence[str]]) -> str:
    columns = _columns(rows)
    lines = [
        [*map(_as_cell, values), *(row.get(name, math.nan) for name in columns), " ".join(texts)]
        for (values, row), texts in zip(rows.items(), warnings, strict=True)
    ]
    return csv_text([[*keys, *columns, "warnings"], *lines])


def sweep_table(keys: Sequence[str], rows: Figures) -> Table:
    headings = {
        name: readable(name).replace(start, short, 1)
        for name in _columns(rows)
        for start, short in HEADLINES.items()
        if name.startswith(start)
    }
    lines = [
        [*values, *(_printed(name, row.get(name, math.nan)) for name in headings)]
        for values, row in rows.items()
    ]
    return Table("Variants", [*keys, *headings.values()], lines)
