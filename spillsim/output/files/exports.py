"""Histories as CSV, and contours as GeoJSON."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
import xarray as xr
from shapely.geometry.polygon import orient

from spillsim.arrays import FloatArray
from spillsim.output.files import antimeridian
from spillsim.output.files.regions import region, risk_regions
from spillsim.output.files.summary import is_study

FATALITY_LEVELS = (0.01, 0.5, 0.99)

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return f"{value:.8g}" if np.isfinite(value) else ""
    # A spreadsheet would run such text as a formula.
    return "'" + value if value.startswith(_FORMULA_STARTS) else value


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(item) for item in row] for row in rows)
    return text.getvalue()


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


def contours_geojson(dataset: xr.Dataset) -> str:
    """The ground above each level, in longitude and latitude as RFC 7946 requires."""
    import pyproj

    projection = pyproj.Transformer.from_crs(dataset.crs.attrs["crs_wkt"], 4326, always_xy=True)

    def to_degrees(points: FloatArray) -> FloatArray:
        return np.column_stack(projection.transform(*points.T)).round(9)

    if is_study(dataset):
        zones = {("individual_risk", level): zone for level, zone in risk_regions(dataset).items()}
    else:
        wanted = {
            "peak_heat_flux": dataset.threshold.values.tolist(),
            "peak_fatality_probability": list(FATALITY_LEVELS),
        }
        zones = {
            (name, level): region(dataset[name], level)
            for name, levels in wanted.items()
            for level in levels
        }
    features = []
    for (name, level), zone in zones.items():
        whole = shapely.transform(zone, to_degrees).geoms
        if parts := [orient(part) for one in whole for part in antimeridian.cut(one)]:
            properties = {"quantity": name, "level": level, "units": dataset[name].units}
            geometry = shapely.MultiPolygon(parts).__geo_interface__
            features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features})
