"""The cells of an xlsx workbook, as the text that its CSV would hold."""

import datetime
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from spillsim.errors import ScenarioError
from spillsim.reading import limits

Rows = dict[int, list[str]]

_EXCEL_ROWS = 1_048_576


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime) and value.year == 1900:
        value -= datetime.datetime(1899, 12, 31)  # a time past 24 h, in a cell formatted as a date
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace("\xa0", " ").strip()


def _too_large(path: Path, what: str) -> ScenarioError:
    return ScenarioError(
        f"{path}: {what}. Keep only the rows and columns needed, or save that sheet as CSV."
    )


def _sheets(path: Path, data: bytes) -> dict[str, Rows]:
    # zipfile stops at the size that a member declares, so a false one gains nothing.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > limits.TABLE_BYTES:
        raise _too_large(
            path, f"unpacks to {size:,} bytes, over the limit of {limits.TABLE_BYTES:,}"
        )
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    sheets: dict[str, Rows] = {}
    cells = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # the size that a sheet claims may be huge, or too small
        rows = sheets[sheet.title] = {}
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(values) or 1
            if cells > limits.TABLE_CELLS or line > _EXCEL_ROWS:
                raise _too_large(path, f"spans over the limit of {limits.TABLE_CELLS:,} cells")
            if values.count(None) < len(values) and any(row := list(map(_text, values))):
                rows[line] = row
    return sheets


def read_workbook(path: Path, data: bytes) -> dict[str, Rows]:
    """Each visible sheet's rows by number, without the empty ones."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            return _sheets(path, data)
    except ScenarioError:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each raise their own kinds
        raise ScenarioError(
            f"{path}: not an xlsx workbook that can be read: it is damaged, has a password, or is "
            "in another format such as xls. Save it as xlsx, or as CSV in UTF-8."
        ) from None
