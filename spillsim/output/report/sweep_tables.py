"""A sweep's results as CSV, and as a shorter table for the terminal."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from spillsim.output.files.exports import csv_text
from spillsim.output.measures import Measures, unit_in
from spillsim.output.report.table import Table
from spillsim.scenario.overrides import parse_value
from spillsim.wording import figure, pretty_unit

# Each variant's figures, by the values that make it.
Figures = Mapping[tuple[str, ...], Mapping[str, float]]

_THRESHOLD = r"(?<=^hazard_distance at )(\S+) kW/m2"

# How the names of the main figures start, and their short forms.
HEADLINES = {
    "max_spread_area": "Area",
    "max_flame_length": "Flame",
    "max_flammable_distance": "Cloud",
    "flash_fire_distance": "Cloud at ignition",
    "ignition_delay": "Worst delay",
    "hazard_distance at": "To",
    "peak_heat_flux:": "Flux on",
    "time_to_failure:": "Failure of",
}


def readable(rows: Figures, measures: Measures, thresholds: Iterable[float]) -> Figures:
    """The figures in the reader's units, with thresholds as they were typed."""
    typed = {f"{flux:g}": measures.threshold(flux) for flux in thresholds}

    def shown(name: str, value: float) -> tuple[str, float]:
        name = re.sub(_THRESHOLD, lambda flux: typed[flux[1]], name)
        name = pretty_unit(name)
        return measures.label(name), measures.number(value, unit_in(name))

    return {values: dict(shown(*item) for item in row.items()) for values, row in rows.items()}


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


def named_warnings(names: Sequence[str], warnings: Sequence[Sequence[str]]) -> list[str]:
    """Each once, after the variants that give it, unless all do."""
    givers: dict[str, list[str]] = {}
    for name, texts in zip(names, warnings, strict=True):
        for text in dict.fromkeys(texts):
            givers.setdefault(text, []).append(name)

    def start(some: list[str]) -> str:
        others = f" and {len(some) - 1} more" if len(some) > 1 else ""
        return f"With {some[0]}{others}: " if len(some) < len(names) else ""

    return [start(some) + text for text, some in givers.items()]


def sweep_table(keys: Sequence[str], rows: Figures) -> Table:
    headings = {
        name: name.replace(start, short, 1)
        for name in _columns(rows)
        for start, short in HEADLINES.items()
        if name.startswith(start)
    }
    lines = [
        [*values, *(_printed(name, row.get(name, math.nan)) for name in headings)]
        for values, row in rows.items()
    ]
    return Table("Variants", [*keys, *headings.values()], lines)
