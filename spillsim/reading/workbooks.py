"""The cells of an xlsx workbook, as the text that its CSV would hold.

pandas would turn an error such as #REF! into an empty cell, and read hidden sheets.
"""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from spillsim.errors import ScenarioError
from spillsim.reading import limits

Rows = dict[int, list[str]]

# A script stores no value, or 0, for a formula, and leaves it for a spreadsheet to calculate.
_UNCALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"|</f></c>')


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.year == 1900:
        value -= datetime.datetime(1899, 12, 31)  # a time past 24 h, in a cell formatted as a date
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value).replace("\xa0", " ").strip()


def _sheets(path: Path, data: bytes) -> dict[str, Rows]:
    import openpyxl

    remedy = "Keep only the rows and columns needed, or save that sheet as CSV."
    # zipfile stops at the size that a member declares, so a false one gains nothing.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > limits.TABLE_BYTES:
            raise ScenarioError(f"{path}: unpacks to {size:,} bytes, over the limit. {remedy}")
        has_values = not any(map(_UNCALCULATED.search, map(archive.read, archive.infolist())))
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=has_values)
    sheets: dict[str, Rows] = {}
    cells = 0
    for sheet in (one for one in book.worksheets if one.sheet_state == "visible"):
        sheet.reset_dimensions()  # the size that a sheet claims may be huge, or too small
        rows = sheets[sheet.title] = {}
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if (cells := cells + max(len(values), 10)) > limits.TABLE_CELLS:
                raise ScenarioError(f"{path}: spans over {limits.TABLE_CELLS:,} cells. {remedy}")
            if values.count(None) < len(values) and any(row := list(map(_text, values))):
                rows[line] = row
    return sheets


def read_workbook(path: Path, data: bytes) -> dict[str, Rows]:
    """Each visible sheet's rows by number, without the empty ones."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles, which hold no values
            return _sheets(path, data)
    except ScenarioError:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each raise their own kinds
        raise ScenarioError(
            f"{path}: not an xlsx workbook that can be read: it is damaged, has a password, or is "
            "in another format such as xls. Save it as xlsx, or as CSV in UTF-8."
        ) from None
