"""The layers of a file, in whichever format it has."""

from pathlib import Path

import shapely

from spillsim.errors import ScenarioError
from spillsim.reading import limits
from spillsim.reading.files import read_bytes
from spillsim.reading.layers.geojson import read_geojson
from spillsim.reading.layers.layer import LayerFile

_GEO_ENDINGS = (".gpkg", ".shp", ".zip", ".kml", ".kmz", ".dxf")
_FORMATS = "GeoJSON, GeoPackage, Shapefile (.shp or .zip), KML, KMZ or DXF"


def read_layers(path: Path) -> LayerFile:
    """Only the layers that have features."""
    ending = path.suffix.lower()
    data = read_bytes(path, limits.LAYER_BYTES if ending in _GEO_ENDINGS else limits.TABLE_BYTES)
    if not data.strip():
        raise ScenarioError(f"{path}: is empty. Export or copy it again.")
    if ending in _GEO_ENDINGS:
        try:
            from spillsim.reading.layers.gis_files import read_gis_file
        except ImportError:
            raise ScenarioError(f'{path}: needs an extra: pip install ".[geo]".') from None
        found = read_gis_file(path, data)
    elif ending.endswith("json") or data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"{":
        found = read_geojson(path, data)
    else:
        raise ScenarioError(f"{path}: not in a format that can be read. Save it as {_FORMATS}.")
    found.layers = [layer for layer in found.layers if layer.rows]
    for layer in found.layers:
        layer.shapes[shapely.is_empty(layer.shapes)] = None
    if all(shapely.is_missing(layer.shapes).all() for layer in found.layers):
        why = "".join(f" It says: {text}" for text in found.warnings[:1])
        raise ScenarioError(f"{path}: holds no features. Check which layer was exported.{why}")
    return found
