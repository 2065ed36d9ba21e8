"""A table for people, and its cells."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self, SupportsFloat

import xarray as xr

from spillsim.output.measures import Measures, unit_in
from spillsim.wording import figure, frequency


class Figure(str):
    """A number as it is printed, which a workbook can store in full."""

    number: float

    def __new__(cls, number: SupportsFloat, text: str = "") -> Self:
        printed = super().__new__(cls, text or figure(number))
        printed.number = float(number)
        return printed


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""


def table_of(data: xr.Dataset, title: str, columns: Mapping[str, Any], note: str = "") -> Table:
    """By their headings, with the labels first. A column that is None is left out.

    Numbers are in the unit that their heading, or else the title, has in brackets.
    """
    measures = Measures.of(data)

    def printed(heading: str, cell: Any) -> str:
        if isinstance(cell, str):
            return cell if isinstance(cell, Figure) else str(cell)
        unit = unit_in(heading) or unit_in(title)
        return per_year(cell) if unit == "/yr" else Figure(measures.number(cell, unit))

    cells = {
        measures.label(heading): [printed(heading, cell) for cell in getattr(one, "values", one)]
        for heading, one in columns.items()
        if one is not None
    }
    rows = [list(row) for row in zip(*cells.values(), strict=True)]
    return Table(measures.label(title), list(cells), rows, note.strip())


def or_word(word: str, values: xr.DataArray, when: float) -> list[Any]:
    return [word if value == when else value for value in values.values.tolist()]


def per_year(value: float) -> Figure:
    return Figure(value, frequency(value))


def figures(values: Iterable[float], pattern: str) -> list[Figure]:
    return [Figure(value, format(value, pattern)) for value in values]
