"""CSV files as spreadsheets save them."""

import csv
import io
import itertools
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from spillsim.errors import ScenarioError
from spillsim.scenario import limits, units
from spillsim.scenario.files import read_text
from spillsim.scenario.readers import shown

_TOTAL = re.compile(r"(grand )?(totals?|sum|all)\b.*", re.IGNORECASE)
_THOUSANDS = r"[+-]?[1-9]\d{{0,2}}{0}\d{{3}}"
_MOST_FAULTS = 10


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell))


def split_heading(cell: str) -> tuple[str, str]:
    """The name and the unit of `rate [L/min]` or `rate (L/min)`."""
    parts = re.fullmatch(r"([^\[(]*)[\[(](.*)[\])]", cell)
    return (parts[1].strip(), parts[2].strip()) if parts else (cell, "")


@dataclass
class Sheet:
    """A table without its title, empty rows, comments or totals row. Rows are by line number."""

    path: Path
    title: str
    header: list[str]
    rows: dict[int, list[str]]
    delimiter: str

    def __post_init__(self) -> None:
        self.problems: list[str] = []
        cells = [cell.rstrip("% ") for row in self.rows.values() for cell in row]
        # Each mark that some cell uses in a way that can only be a decimal mark.
        self._decimal_marks = {
            mark
            for mark in ",."
            for cell in cells
            if re.fullmatch(rf"[+-]?\d*[{mark}]\d+(?:[eE][+-]?\d+)?", cell)
            and not re.fullmatch(_THOUSANDS.format(f"[{mark}]"), cell)
        } or {"," if self.delimiter == ";" else "."}

    def fault(self, line: int, text: str) -> None:
        self.problems.append(f"{self.path}, line {line}: {text}")

    def number(self, line: int, cell: str) -> float:
        """A cell's value; NaN, with the fault noted, if it has none."""
        for mark in ",.":
            grouped = re.fullmatch(_THOUSANDS.format(f"[{mark}]"), cell)
            if grouped and mark not in self._decimal_marks:
                self.fault(line, f"{shown(cell)} is ambiguous. Drop any thousands separator.")
                return math.nan
        text = cell.replace(",", ".").replace("−", "-")
        if len(text) < 40 and re.fullmatch(units.NUMBER, text) and math.isfinite(float(text)):
            return float(text)
        self.fault(line, f"{shown(cell)} is not a number. Give one, with its unit in the header.")
        return math.nan

    def finish(self) -> None:
        """Raise the faults noted."""
        if len(self.problems) > _MOST_FAULTS:
            self.problems[_MOST_FAULTS:] = [f"{self.path}: and more like these."]
        if self.problems:
            raise ScenarioError(*self.problems)


def _split(text: str, delimiter: str) -> dict[int, list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for row in reader:
            rows[reader.line_num] = [cell.strip() for cell in row]
    except csv.Error:
        return {}
    return {line: row for line, row in rows.items() if any(row) and not row[0].startswith("#")}


def read_sheet(
    path: Path, is_header: Callable[[list[str], list[str]], bool], example: str
) -> Sheet:
    """Read the table from the first row for which `is_header` holds, given it and the next."""
    text = read_text(path)
    found: list[tuple[int, int, int, dict[int, list[str]], str]] = []
    for delimiter in "\t;,":
        rows = _split(text, delimiter)
        tops = [row[:200] for row in itertools.islice(rows.values(), 50)]
        pairs = zip(rows, itertools.pairwise([*tops, []]), strict=False)
        start = next((line for line, pair in pairs if is_header(*pair)), None)
        if start is not None:
            found.append((sum(map(bool, rows[start])), -len(found), start, rows, delimiter))
    if not found:
        raise ScenarioError(f"{path}: no header row found. It should look like `{example}`.")
    _, _, start, rows, delimiter = max(found, key=lambda item: item[:2])

    title = " ".join(" ".join(row) for line, row in rows.items() if line < start)
    header = rows[start]
    body = {
        line: row + [""] * (len(header) - len(row))
        for line, row in rows.items()
        if line > start and not is_total(next(cell for cell in row if cell))
    }
    if not body or len(body) > limits.TABLE_ROWS:
        raise ScenarioError(f"{path}: has {len(body):,} rows. Give 1 to {limits.TABLE_ROWS:,}.")
    sheet = Sheet(path, title, header, body, delimiter)
    width = max(column for column, cell in enumerate(header) if cell) + 1
    for line, row in body.items():
        if any(re.fullmatch(units.NUMBER, cell[:40]) for cell in row[width:]):
            sheet.fault(line, "more numbers than headings. Use semicolons with decimal commas.")
    return sheet
