"""Tables of how often equipment leaks: those that are shipped, and a user's own."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from spillsim.errors import ScenarioError, faults_within
from spillsim.reading import limits, names
from spillsim.reading.readers import Context, Quantity, shown
from spillsim.reading.tables import (
    Sheet,
    TableKind,
    find_sheet,
    is_number,
    read_contents,
    split_heading,
)
from spillsim.scenario.equipment import TYPES, Frequencies

KINDS = ("tank", "vessel", *TYPES, "pressurised-road-tanker", "pressurised-road")

# How many years, metre-years or vehicle-metres are in each.
_PER = {"year": 1.0, "hour": 1 / 8760, "m-year": 1.0, "km-year": 1e3, "vehicle-km": 1e3}
_PER_SYNONYMS = {"yr": "year", "h": "hour", "metre-year": "m-year", "meter-year": "m-year"}

_COLUMNS = ("equipment", "leak", "frequency", "per", "source", "variant", "from diameter")
_REMARKS = "note", "notes", "remark", "remarks", "comment", "comments", "description", "status"
_NEEDED = _COLUMNS[:4]
_COLUMN_SYNONYMS = {"case": "leak", "type": "equipment", "reference": "source"}

_SIZES = {
    "hole": Quantity("m", 1e-4, 5),
    "share": Quantity("", 1e-3, 1),
    "time": Quantity("s", 1, 6e5),
    "volume": Quantity("m3", 1e-6, 1e6),
}
_SCALE = re.compile(
    r"(?i)[x×*(\[] *(10 *\^? *[-−⁻]|1?e-\d)|(per|/) *(million|thousand|10[0,^⁰-⁹]|1[, ]000)|\bcpm\b"
)
_LEAKS = "`all at once`, `all in 10 min`, `rupture`, `25 mm hole`, `10 % hole` or `5 m3`"


class Row(NamedTuple):
    equipment: str  # one of the KINDS, or the name of one item
    variant: str
    least_diameter: float
    leak: str
    form: str  # "all", "rupture", or one of the _SIZES
    size: float  # in SI units
    frequency: float  # for each year, metre-year or vehicle-metre
    per: str
    source: str
    place: str  # its file and line


def _size(text: str, reader: Quantity) -> float | None:
    try:
        return reader.read(text, Context()) if re.search(r"\d *[^\d\s.,]", text) else None
    except ValueError:
        return None


def _leak(cell: str) -> tuple[str, float] | None:
    if names.match(cell, ["all at once", "instantaneous"]):
        return "all", 0.0
    if names.match(cell, ["rupture", "full bore", "largest connection"]):
        return "rupture", 0.0
    text = re.sub(r"(?i)^all in |^hole | hole$| of diameter$", "", cell).replace(",", ".")
    sizes = ((form, _size(text, reader)) for form, reader in _SIZES.items())
    return next(((form, size) for form, size in sizes if size), None)


def _columns(header: Sequence[str]) -> dict[str, int]:
    found = (names.match(split_heading(cell)[0], _COLUMNS, _COLUMN_SYNONYMS) for cell in header)
    return {name: column for column, name in enumerate(found) if name}


def _row(sheet: Sheet, line: int, cells: dict[str, str], unit: str) -> Row | None:
    """`unit` is any in the heading of the diameters."""
    if empty := [name for name in _NEEDED if not cells[name]]:
        sheet.fault(line, f"has no {' or '.join(empty)}. Fill in every row, and merge no cells.")
        return None
    leak, per = _leak(cells["leak"]), names.match(cells["per"], _PER, _PER_SYNONYMS)
    above = cells.get("from diameter", "")
    above = f"{above.replace(',', '.')} {unit}" if is_number(above) else above
    least = _size(above, _SIZES["hole"]) if above else 0.0
    if not leak:
        sheet.not_a(line, cells["leak"], "a leak", f"Write it like {_LEAKS}.")
    if not per:
        sheet.not_a(line, cells["per"], "what a frequency is for", names.listing(_PER))
    if least is None:
        sheet.not_a(line, above, "a diameter", "Give it with its unit, such as 75 mm.")
    if not 0 <= (frequency := sheet.number(line, cells["frequency"])) <= 100:
        sheet.fault(line, f"{shown(cells['frequency'])} is no frequency. Give 0 to 100.")
    if not leak or not per or least is None:
        return None
    name = names.match(cells["equipment"], KINDS) or cells["equipment"]
    place = f"{sheet.path.name}, line {line}"
    source = cells.get("source") or place
    variant, often = cells.get("variant", ""), frequency / _PER[per]
    return Row(name, variant, least, cells["leak"].lower(), *leak, often, per, source, place)


def read_frequencies(path: Path) -> list[Row]:
    kind = TableKind(
        lambda row, _: set(_NEEDED) <= set(_columns(row)),
        lambda _: False,
        lambda _: f"It needs the columns {', '.join(_NEEDED)}.",
        lambda row: sum(map(bool, row)) > 1 and any(map(_leak, row)),
    )
    sheet = find_sheet(path, read_contents(path), kind)
    sheet.limit_rows(limits.TABLE_ROWS)
    columns, rows = _columns(sheet.header), dict[tuple[object, ...], Row]()
    for cell in sheet.header:
        if cell and not (_columns([cell]) or names.match(cell, _REMARKS)):
            raise sheet.refusal(f"the column {shown(cell)} is not known. {names.listing(_COLUMNS)}")
    for text in (*sheet.notes, sheet.header[columns["frequency"]]):
        if _SCALE.search(text):
            raise sheet.refusal(
                f"{shown(text)} suggests a scale. Remove it, and give each in full."
            )
    unit = split_heading(sheet.header[columns.get("from diameter", 0)])[1]
    has_variants: dict[str, bool] = {}
    for line, cells in sheet.rows.items():
        if row := _row(sheet, line, {name: cells[n] for name, n in columns.items()}, unit):
            if has_variants.setdefault(row.equipment, bool(row.variant)) != bool(row.variant):
                sheet.fault(line, "only some rows of that equipment have a variant. Give each one.")
            if (key := (*row[:3], row.form, row.size)) in rows:
                sheet.fault(line, "repeats a leak of that equipment. Add them up, or keep one.")
            rows[key] = row
    sheet.finish()
    return list(rows.values())


@cache
def shipped(name: str) -> list[Row]:
    return read_frequencies(Path(__file__).with_name("tables") / f"{name}.csv")


def rows_for(rows: Iterable[Row], name: str, diameter: float, variant: str | None) -> list[Row]:
    """Those for a kind or an item: of its variant, or else the first, and of its class of size."""
    own = [row for row in rows if row.equipment == name]
    variants = list(dict.fromkeys(row.variant for row in own))
    if own and variant and not (variant := names.match(variant, variants)):
        known = f"Use one of: {', '.join(variants)}." if any(variants) else "Remove it."
        raise ScenarioError(f"variant is not among the frequencies of a {name}. {known}")
    own = [row for row in own if row.variant == (variant or variants[0])]
    sizes = (row.least_diameter for row in own if row.least_diameter <= 1.001 * diameter)
    least = max(sizes, default=None)
    return [row for row in own if row.least_diameter == least]


class FrequencyTables:
    """A user's rows come first, then the chosen table's, and then Bevi's."""

    def __init__(self, section: Frequencies) -> None:
        with faults_within("frequencies.file"):
            self.own = read_frequencies(section.file) if section.file else []
        self._tables = self.own, shipped(section.table), shipped("bevi")

    def of(self, name: str, kind: str, diameter: float, variant: str | None = None) -> list[Row]:
        lookups = [(self.own, name), *((table, kind) for table in self._tables)]
        return next(filter(None, (rows_for(*one, diameter, variant) for one in lookups)))
