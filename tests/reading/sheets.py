"""One table, written as CSV or as a workbook with typed cells."""

import csv
import datetime
import io
from contextlib import suppress
from pathlib import Path

import openpyxl


def _typed(cell):
    with suppress(ValueError):
        return float(cell)
    if cell.count(":") == 2 and "+" not in cell:
        for kind in (datetime.datetime, datetime.time):
            with suppress(ValueError):
                return kind.fromisoformat(cell)
    return cell or None


def workbook(**sheets):
    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([_typed(cell) for cell in row])
    book.save(data)
    return data.getvalue()


def written(text, suffix="csv"):
    path = Path(f"table.{suffix}")
    path.write_bytes(workbook(Sheet1=text) if suffix == "xlsx" else text.encode())
    return path
