"""A table among the titles and notes of a CSV file or a workbook."""

import csv
import io
import itertools
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from spillsim.errors import ScenarioError
from spillsim.reading import limits, units
from spillsim.reading.files import as_text, read_bytes
from spillsim.reading.readers import shown
from spillsim.reading.workbooks import Rows, is_workbook, read_workbook

# Given a row and the few below it.
HeaderTest = Callable[[list[str], list[list[str]]], bool]

# A file's text, or a workbook's sheets by name.
Contents = str | dict[str, Rows]

_TOTAL = re.compile(r"(grand |sub[- ]?)?(totals?|sum|all)\b.*", re.IGNORECASE)
_THOUSANDS = r"[+-]?[1-9]\d{{0,2}}{0}\d{{3}}"
_NUMBER = re.compile(units.NUMBER)
_MOST_FAULTS = 10
_TITLE_ROWS = 100
_COLUMNS = 400
_MOST_SHOWN = 60


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell))


def is_number(cell: str) -> bool:
    return len(cell) < 40 and bool(_NUMBER.fullmatch(cell.replace(",", ".").replace("−", "-")))


def split_heading(cell: str) -> tuple[str, str]:
    """The name and the unit of `rate [L/min]` or `rate (L/min)`."""
    parts = re.fullmatch(r"([^\[(]*)[\[(](.*)[\])]", cell)
    return (parts[1].strip(), parts[2].strip()) if parts else (cell, "")


@dataclass
class Sheet:
    """Rows are by line number. `remarks` are the comments, and any other row of prose."""

    path: Path
    title: list[str]
    header: list[str]
    rows: Rows
    delimiter: str
    remarks: list[str] = field(default_factory=list)
    totals: Rows = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    place: str = "line"
    doubts: list[str] = field(default_factory=list)  # to be warned of

    @property
    def prose(self) -> list[str]:
        return [*self.title, *self.remarks]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Each mark that some cell uses in a way that can only be a decimal mark."""
        rows = itertools.islice(self.rows.values(), limits.TABLE_ROWS)
        cells = {cell.rstrip("% ")[:40] for row in rows for cell in row}
        return {
            mark
            for mark in ",."
            for cell in cells
            if re.fullmatch(rf"[+-]?\d*[{mark}]\d+(?:[eE][+-]?\d+)?", cell)
            and not re.fullmatch(_THOUSANDS.format(f"[{mark}]"), cell)
        } or {"," if self.delimiter == ";" else "."}

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows.values()]

    def set_aside(self, line: int) -> None:
        """Take a row for prose."""
        self.remarks.append(_joined(self.rows.pop(line)))

    def transposed(self) -> "Sheet":
        table = [self.header, *self.rows.values(), *self.totals.values()]
        columns = [list(column) for column in zip(*table, strict=False) if any(column)]
        rows, totals = _without_totals(dict(enumerate(columns[1:], 2)))
        notes = self.remarks, totals, self.problems
        return Sheet(self.path, self.title, columns[0], rows, self.delimiter, *notes, "column")

    def refusal(self, text: str) -> ScenarioError:
        return ScenarioError(f"{self.path}: {text}")

    def limit_rows(self, most: int) -> None:
        if not 0 < len(self.rows) <= most:
            raise self.refusal(f"has {len(self.rows):,} rows. Give 1 to {most:,}.")

    def fault(self, line: int, text: str) -> None:
        if (problem := f"{self.path}, {self.place} {line}: {text}") not in self.problems:
            self.problems.append(problem)
        if len(self.problems) > _MOST_FAULTS:
            self.finish()

    def number(self, line: int, cell: str) -> float:
        """A cell's value; NaN, with the fault noted, if it has none."""
        for mark in ",.":
            grouped = re.fullmatch(_THOUSANDS.format(f"[{mark}]"), cell)
            if grouped and mark not in self._decimal_marks:
                self.fault(line, f"{shown(cell)} is ambiguous. Drop any thousands separator.")
                return math.nan
        if is_number(cell) and abs(value := float(cell.replace(",", ".").replace("−", "-"))) < 1e99:
            return value
        remedy = "Give one, with its unit in the header."
        if re.fullmatch(r"\d{1,3}([,. ']\d{3})+([,.]\d+)?", cell):
            remedy = "Drop any thousands separator."
        self.fault(line, f"{shown(cell)} is not a number. {remedy}")
        return math.nan

    def finish(self) -> None:
        """Raise the faults noted."""
        if len(self.problems) > _MOST_FAULTS:
            self.problems[_MOST_FAULTS:] = [f"{self.path}: and more like these."]
        if self.problems:
            raise ScenarioError(*self.problems)


def _joined(row: list[str]) -> str:
    return " ".join(filter(None, row))[:1000]


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#")


def _without_totals(rows: Rows) -> tuple[Rows, Rows]:
    totals = {line: row for line, row in rows.items() if is_total(next(filter(None, row), ""))}
    return {line: row for line, row in rows.items() if line not in totals}, totals


def _split(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = (line.strip() + "\n" if delimiter == " " else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                yield reader.line_num, cells
    except csv.Error:
        raise ScenarioError(
            f"{path}, line {reader.line_num}: a cell runs on and on. Close any open quote."
        ) from None


def _top(path: Path, text: str, delimiter: str) -> Rows:
    rows: Rows = {}
    try:
        rows.update(itertools.islice(_split(path, text[:500_000], delimiter), 5 * _TITLE_ROWS))
    except ScenarioError:
        return {}
    return rows


def _find_header(rows: Rows, is_header: HeaderTest) -> int | None:
    """The first row that passes or, failing that, a comment just above the table that does."""
    top = {line: row[:_COLUMNS] for line, row in itertools.islice(rows.items(), 5 * _TITLE_ROWS)}
    lines = [line for line, row in top.items() if not _is_comment(row)][:_TITLE_ROWS]
    # A title may stand above that comment, but no figures do.
    figures = [line for line in lines if any(map(is_number, top[line]))][:1]
    starts = dict.fromkeys(lines[:1] + figures)
    every = [line for line, row in top.items() if _is_comment(row)]
    comments = [line for start in starts for line in [one for one in every if one < start][-2:]]
    for line in lines + comments:
        below = [top[other] for other in lines if other > line][:4]
        if is_header([top[line][0].lstrip("# "), *top[line][1:]], below):
            return line
    return None


def _sheet(path: Path, rows: Rows, start: int, delimiter: str) -> Sheet:
    if _is_comment(header := rows[start]):  # a row of units may be commented out with it
        header = [header[0].lstrip("# "), *header[1:]]
        if len(below := rows.get(start + 1, [])) == len(header):
            below[0] = below[0].lstrip("# ")
    width = max(column for column, cell in enumerate(header) if cell) + 1
    if width > _COLUMNS or width * len(rows) > limits.TABLE_CELLS:
        raise ScenarioError(f"{path}: has {width:,} columns. Keep only those that are needed.")
    sheet = Sheet(path, [], header[:width], {}, delimiter)
    for line, row in rows.items():
        if _is_comment(row) and line != start:
            sheet.remarks.append(_joined(row))
        elif line < start:
            sheet.title.append(_joined(row))
        elif line > start:
            sheet.rows[line] = row if len(row) == width else (row + [""] * width)[:width]
            if any(row[width:]) and len(sheet.remarks) < _TITLE_ROWS:
                sheet.remarks.append(_joined(row[width:]))
            if any(map(is_number, row[width:])) and any(map(is_number, row[:width])):
                sheet.fault(line, "more numbers than headings. Use semicolons with decimal commas.")
    sheet.rows, sheet.totals = _without_totals(sheet.rows)
    sheet.limit_rows(limits.RECORD_ROWS)
    return sheet


def _unrecognised(path: Path, tables: list[Rows], missing: Callable[[list[str]], str]) -> str:
    rows = [row for table in tables for row in itertools.islice(table.values(), _TITLE_ROWS)]
    rows = [[cell.lstrip("# ") for cell in row[:_COLUMNS] if cell.lstrip("# ")] for row in rows]
    if not rows:
        return f"{path}: holds no table. {missing([])}"
    # Headings are words, as many as there are figures below, and may be in a comment.
    words = [sum(not is_number(cell) for cell in row) for row in rows]
    widths = {len(row) for row, count in zip(rows, words, strict=True) if 2 * count <= len(row)}
    ranks = [
        (len(row) > 1, len(row) in widths and 2 * count > len(row), count)
        for row, count in zip(rows, words, strict=True)
    ]
    widest = rows[ranks.index(max(ranks))]
    listed = ", ".join(map(shown, widest[:_MOST_SHOWN])) + ", ..." * (len(widest) > _MOST_SHOWN)
    return f"{path}: found the headings [{listed}]. {missing(widest)}"


def _from_workbook(
    path: Path, sheets: dict[str, Rows], is_header: HeaderTest, missing: Callable[[list[str]], str]
) -> Sheet:
    starts = {name: _find_header(rows, is_header) for name, rows in sheets.items()}
    found = {name: start for name, start in starts.items() if start is not None}
    if not found:
        raise ScenarioError(_unrecognised(path, list(sheets.values()), missing))
    if len(found) > 1:
        raise ScenarioError(
            f"{path}: the sheets {shown(list(found))} each hold a table. Hide all but one."
        )
    name, start = found.popitem()
    sheet = _sheet(path, sheets.pop(name), start, ",")
    # A sheet's name, or a sheet of notes, may be the only place that gives a unit.
    notes = [rows for rows in sheets.values() if len(rows) <= _TITLE_ROWS]
    sheet.remarks += [name, *(_joined(row) for rows in notes for row in rows.values())]
    return sheet


def read_contents(path: Path) -> Contents:
    data = read_bytes(path, limits.TABLE_BYTES)
    return read_workbook(path, data) if is_workbook(data) else as_text(path, data)


def find_sheet(
    path: Path, text: Contents, is_header: HeaderTest, missing: Callable[[list[str]], str]
) -> Sheet:
    """The table under the first header. `missing` says what a row lacks to be one."""
    if not isinstance(text, str):
        return _from_workbook(path, text, is_header, missing)
    tops = {delimiter: _top(path, text, delimiter) for delimiter in "\t;,|"}
    starts = {delimiter: _find_header(rows, is_header) for delimiter, rows in tops.items()}
    # Spaces part the columns only where nothing else does.
    if not any(starts.values()) and not any(
        len(row) > 1 for mark in "\t;," for row in list(tops[mark].values())[-3:]
    ):
        tops[" "] = _top(path, text, " ")
        starts[" "] = _find_header(tops[" "], is_header)
    found = [(delimiter, start) for delimiter, start in starts.items() if start is not None]
    if not found:
        raise ScenarioError(_unrecognised(path, [tops[mark] for mark in "\t;,|"], missing))
    delimiter, start = max(found, key=lambda item: sum(map(bool, tops[item[0]][item[1]])))
    lines = text.count("\n")
    if lines > 2 * limits.RECORD_ROWS or text.count(delimiter) > limits.TABLE_CELLS:
        raise ScenarioError(
            f"{path}: its {lines:,} lines are over the limit of {limits.RECORD_ROWS:,} rows or "
            f"{limits.TABLE_CELLS:,} cells. Keep only the rows and columns needed."
        )
    return _sheet(path, dict(_split(path, text, delimiter)), start, delimiter)
