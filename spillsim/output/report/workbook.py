"""The report's tables as one xlsx workbook."""

import io
import math
import re
from collections.abc import Iterable
from typing import Any

import xarray as xr

from spillsim.output.files import summary
from spillsim.output.report.page import every_table
from spillsim.output.report.table import Figure, Table

_LONGEST_SHEET_NAME, _WIDEST_COLUMN = 31, 60


def _sheet_name(title: str, taken: Iterable[str]) -> str:
    plain = " ".join(re.sub(r"\[.*?\]|[\[\]:*?/\\']", " ", title.partition(",")[0]).split())
    name, number, used = plain[:_LONGEST_SHEET_NAME], 1, {one.lower() for one in taken}
    while name.lower() in used:
        name = f"{plain[: _LONGEST_SHEET_NAME - 4]} {(number := number + 1)}"
    return name


def _cell(sheet: Any, value: str, is_bold: bool = False) -> Any:
    """Only what the report worked out is a number. A name such as "=A1" or "007" stays text."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    if isinstance(value, Figure) and math.isfinite(value.number):
        cell, digits = WriteOnlyCell(sheet, value.number), value.partition(".")[2]
        cell.number_format = "0.00E+00" if "e" in value else f"0.{'0' * len(digits)}".rstrip(".")
        return cell
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value).strip())
    cell.data_type, cell.number_format = "s", "@"
    if is_bold:
        cell.font = Font(bold=True)
    return cell


def _add_sheet(book: Any, table: Table) -> None:
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(_sheet_name(table.title, book.sheetnames))
    for number, column in enumerate(zip(table.header, *table.rows, strict=True), 1):
        width = min(max(map(len, column)) + 3, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.append([_cell(sheet, table.title, is_bold=True)])
    sheet.append([_cell(sheet, heading, is_bold=True) for heading in table.header])
    for row in table.rows:
        sheet.append([_cell(sheet, value) for value in row])
    if table.note:
        sheet.append([])
        sheet.append([_cell(sheet, table.note)])


def tables_xlsx(dataset: xr.Dataset) -> bytes:
    """A sheet for each table, with its title above its headings. The first has any warnings."""
    import openpyxl

    about = [["Title", dataset.attrs["title"]], ["spillsim", dataset.attrs["spillsim_version"]]]
    about += [["Warning", text] for text in summary.warnings_to_read(dataset)]
    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "spillsim"
    for table in (Table("About", ["Item", "Value"], about), *every_table(dataset)):
        _add_sheet(book, table)
    book.save(data)
    return data.getvalue()
