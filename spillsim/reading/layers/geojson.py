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


def _up_to_z(coordinates: Any) -> Any:
    """A position's fourth number is a measure."""
    if coordinates and isinstance(coordinates[0], list):
        return list(map(_up_to_z, coordinates))
    return np.asarray_chkfinite(coordinates[:3], float).tolist()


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
            if geometry := feature.get("geometry"):
                corners = _up_to_z(geometry.get("coordinates") or [])
                shapes[index] = shapely.geometry.shape(geometry | {"coordinates": corners})
        except _MALFORMED:
            raise ScenarioError(
                f"{path}: feature {index + 1} is not a GeoJSON feature with a valid geometry. "
                "Mend it in a GIS, or delete it."
            ) from None
        columns |= row
        rows.append(filled(row))
    return LayerFile([Layer(path.stem, list(columns), rows, shapes, system or None)])
