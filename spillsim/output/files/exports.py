"""Histories as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return f"{value:.8g}" if np.isfinite(value) else ""
    # A spreadsheet would run such text as a formula.
    return "'" + value if value.startswith(_FORMULA_STARTS) else value


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(item) for item in row] for row in rows)
    # Excel needs the byte-order mark to show other letters than ASCII's.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def history_csv(dataset: xr.Dataset) -> str:
    """A column for each history, and one for each receiver and tank."""
    columns = {"elapsed [s]": dataset.elapsed.values}
    for name, array in dataset.data_vars.items():
        unit = array.attrs["units"]
        if array.dims == ("time",):
            columns[f"{name} [{unit}]"] = array.values
        elif array.ndim == 2 and array.dims[0] == "time":
            for label, values in zip(dataset[array.dims[1]].values, array.values.T, strict=True):
                columns[f"{name}: {label} [{unit}]"] = values
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])
