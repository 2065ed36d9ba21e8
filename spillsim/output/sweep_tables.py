"""A sweep's results as CSV, and as a shorter table for the terminal."""

import math
from collections.abc import Mapping, Sequence

from spillsim.output.exports import csv_text
from spillsim.output.summary import Table
from spillsim.output.wording import figure, pretty_unit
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
        name: pretty_unit(name.replace(start, short, 1))
        for name in _columns(rows)
        for start, short in HEADLINES.items()
        if name.startswith(start)
    }
    lines = [
        [*values, *(figure(row.get(name, math.nan)) for name in headings)]
        for values, row in rows.items()
    ]
    return Table("Variants", [*keys, *headings.values()], lines)
