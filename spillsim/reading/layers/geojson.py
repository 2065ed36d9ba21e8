"""GeoJSON, which is read without the `geo` extra."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.errors

from spillsim.errors import ScenarioError
from spillsim.reading.files import as_text
from spillsim.reading.layers.layer import Layer, LayerFile, check_count, filled

_MALFORMED = (
    *(ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError),
    shapely.errors.ShapelyError,
)
_COLLECTIONS = {
    "MultiPoint": shapely.multipoints,
    "MultiLineString": shapely.multilinestrings,
    "MultiPolygon": shapely.multipolygons,
}


def _positions(given: Any) -> Any:
    """As (n, 2) or (n, 3). A fourth number is a measure, and some rings mix two with three."""
    size = min(3, *map(len, given))
    points = np.array([position[:size] for position in given], float)
    if size < 2 or not np.isfinite(points).all():
        raise ValueError
    return points


def _part(kind: str, coordinates: Any) -> Any:
    if kind == "Point":
        return shapely.points(_positions([coordinates])[0])
    if kind == "LineString":
        return shapely.linestrings(_positions(coordinates))
    shell, *holes = (shapely.linearrings(_positions(ring)) for ring in coordinates)
    return {"Polygon": shapely.polygons}[kind](shell, holes or None)


def _shape(geometry: Any) -> Any:
    if not geometry:
        return None
    if (kind := geometry["type"]) == "GeometryCollection":
        parts = [part for part in map(_shape, geometry["geometries"]) if part is not None]
        return shapely.GeometryCollection(parts)
    if (coordinates := geometry["coordinates"]) in (None, []):
        return None
    if kind in _COLLECTIONS:
        return _COLLECTIONS[kind]([_part(kind.removeprefix("Multi"), one) for one in coordinates])
    return _part(kind, coordinates)


def _document(path: Path, data: bytes) -> tuple[list[Any], str | None]:
    """The features as they are written, and the coordinate system that is named."""
    try:
        document = json.loads(as_text(path, data))
        features = [document] if document.get("type") == "Feature" else document["features"]
        system = (document.get("crs") or {}).get("properties")
        return list(features), system and str(system.get("name") or f"EPSG:{system['code']}")
    except json.JSONDecodeError as error:
        fault = f"not valid JSON at line {error.lineno} ({error.msg}), so it may be cut short"
    except _MALFORMED:
        fault = "not a GeoJSON feature collection"
    raise ScenarioError(f"{path}: {fault}. Export the layer as GeoJSON again.")


def read_geojson(path: Path, data: bytes) -> LayerFile:
    features, system = _document(path, data)
    check_count(path, len(features))
    rows, shapes = [], np.full(len(features), None, object)
    columns: dict[str, Any] = {}
    for index, feature in enumerate(features):
        try:
            row = {**(feature.get("properties") or {})}
            shapes[index] = _shape(feature.get("geometry"))
        except _MALFORMED:
            raise ScenarioError(
                f"{path}: feature {index + 1} is not a GeoJSON feature with a valid geometry. "
                "Mend it in a GIS, or delete it."
            ) from None
        columns |= row
        rows.append(filled(row))
    return LayerFile([Layer(path.stem, list(columns), rows, shapes, system or None)])
