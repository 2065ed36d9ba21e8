"""Histories as CSV, and contours as GeoJSON."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

import contourpy
import numpy as np
import shapely
import xarray as xr
from shapely.geometry.polygon import orient

from spillsim.arrays import FloatArray
from spillsim.output.summary import is_study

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


def _zone(field: xr.DataArray, level: float) -> shapely.MultiPolygon:
    tracer = contourpy.contour_generator(field.x, field.y, field.values, fill_type="OuterOffset")
    parts = []
    for points, offsets in zip(*tracer.filled(level, np.inf), strict=True):
        shell, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        if len(shell) >= 4:
            parts.append(shapely.Polygon(shell, [hole for hole in holes if len(hole) >= 4]))
    return shapely.MultiPolygon(parts)


def contours_geojson(dataset: xr.Dataset) -> str:
    """The ground above each level, in longitude and latitude as RFC 7946 requires."""
    import pyproj

    projection = pyproj.Transformer.from_crs(dataset.crs.attrs["crs_wkt"], 4326, always_xy=True)

    def to_degrees(points: FloatArray) -> FloatArray:
        return np.column_stack(projection.transform(*points.T)).round(9)

    if is_study(dataset):
        wanted = {"individual_risk": dataset.risk_level.values.tolist()}
    else:
        wanted = {
            "peak_heat_flux": dataset.threshold.values.tolist(),
            "peak_fatality_probability": list(FATALITY_LEVELS),
        }
    features = []
    for name, levels in wanted.items():
        for level in levels:
            zone = shapely.transform(_zone(dataset[name], level), to_degrees)
            if not zone.is_empty:
                geometry = shapely.MultiPolygon([orient(part) for part in zone.geoms])
                properties = {"quantity": name, "level": level, "units": dataset[name].units}
                features.append(
                    {
                        "type": "Feature",
                        "properties": properties,
                        "geometry": geometry.__geo_interface__,
                    }
                )
    return json.dumps({"type": "FeatureCollection", "features": features})
