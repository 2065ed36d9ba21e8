"""Features saved as a GIS or a CAD program would save them."""

import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import shapely

FORMATS = ("geojson", "gpkg", "shp", "zip", "kml", "kmz", "dxf")
UTM = "EPSG:32631"


def geojson(features, name="site.geojson", **members):
    """Each feature is a shape and its properties."""
    listed = [
        {"type": "Feature", "properties": row, "geometry": shape and shape.__geo_interface__}
        for shape, row in features
    ]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": listed} | members))
    return name


def converted(features, source, target):
    change = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return [
        (shapely.transform(shape, lambda xy: np.column_stack(change.transform(*xy.T))), row)
        for shape, row in features
    ]


def through_gdal(name, features, crs=None, layer=None):
    shapes, rows = zip(*features, strict=True)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    cells = [[row.get(key) for row in rows] for key in columns]
    cells = [
        np.array(one, object if any(isinstance(x, str) for x in one) else float) for one in cells
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of no system, and of names cut to ten letters
        pyogrio.raw.write(
            name,
            shapely.to_wkb(shapes),
            cells,
            columns,
            layer=layer,
            geometry_type="Unknown",
            crs=crs,
        )
    return name


def kml(folders, name="site.kml", extra=""):
    def coordinates(shape):
        places = (",".join(map(repr, one)) for one in shape.coords)
        return f"<coordinates>{' '.join(places)}</coordinates>"

    def geometry(shape):
        if hasattr(shape, "geoms"):
            return f"<MultiGeometry>{''.join(map(geometry, shape.geoms))}</MultiGeometry>"
        if shape.geom_type != "Polygon":
            return f"<{shape.geom_type}>{coordinates(shape)}</{shape.geom_type}>"
        rings = [("outer", shape.exterior), *(("inner", ring) for ring in shape.interiors)]
        return "<Polygon>{}</Polygon>".format(
            "".join(
                f"<{side}BoundaryIs><LinearRing>{coordinates(ring)}</LinearRing></{side}BoundaryIs>"
                for side, ring in rings
            )
        )

    def mark(shape, row):
        data = (
            f'<Data name="{k}"><value>{v}</value></Data>' for k, v in row.items() if k != "name"
        )
        title = f"<name>{row['name']}</name>" if "name" in row else ""
        columns = f"<ExtendedData>{''.join(data)}</ExtendedData>"
        return f"<Placemark>{title}{columns}{geometry(shape)}</Placemark>"

    body = "".join(
        f"<Folder><name>{title}</name>{''.join(mark(*one) for one in features)}</Folder>"
        for title, features in folders.items()
    )
    start = '<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2">'
    Path(name).write_text(f"{start}<Document>{extra}{body}</Document></kml>", encoding="utf-8")
    return name


def entity(kind, layer, *pairs):
    return [0, kind, 8, layer, *pairs]


def polyline(layer, corners, closed):
    places = [item for x, y in corners for item in (10, x, 20, y)]
    return entity("LWPOLYLINE", layer, 90, len(corners), 70, int(closed), *places)


def dxf(entities, unit=6, block=(), name="site.dxf"):
    header = [0, "SECTION", 2, "HEADER", 9, "$INSUNITS", 70, unit, 0, "ENDSEC"]
    if block:
        start = [0, "SECTION", 2, "BLOCKS", 0, "BLOCK", 8, "0", 2, "TANK", 70, 0, 10, 0, 20, 0]
        header += [*start, *(item for one in block for item in one), 0, "ENDBLK", 0, "ENDSEC"]
    body = [item for one in entities for item in one]
    lines = [*header, 0, "SECTION", 2, "ENTITIES", *body, 0, "ENDSEC", 0, "EOF"]
    Path(name).write_text("".join(f"{line}\r\n" for line in lines), newline="")
    return name


def zipped(name, files):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file)
    return name


def _as_drawing(features, crs):
    """A drawing has no columns, so each feature has a layer of its own."""
    entities, layers = [], []
    for number, (shape, row) in enumerate(features):
        if shape.geom_type == "Point":
            entities.append(entity("POINT", number, 10, shape.x, 20, shape.y))
        else:
            is_closed = shape.geom_type == "Polygon"
            corners = shapely.get_coordinates(shape).tolist()
            entities.append(polyline(number, corners[:-1] if is_closed else corners, is_closed))
        values = {key: value for key, value in row.items() if key != "kind"}
        settings = {"layer": str(number), "kind": row["kind"], "values": values}
        layers.append({"file": "site.dxf", "crs": crs} | settings)
    dxf(entities)
    return {"layers": layers}


def saved(features, ending, crs=UTM):
    """The keys of [site] that read these features, which are in `crs`, back from a file."""
    by_kind = {}
    for shape, row in features:
        own = {key: value for key, value in row.items() if key != "kind"}
        by_kind.setdefault(row["kind"], []).append((shape, own))
    if ending == "dxf":
        return _as_drawing(features, crs)
    if ending == "geojson":
        return {"layout": geojson(converted(features, crs, 4326))}
    if ending == "gpkg":
        return {
            "layout": [through_gdal("site.gpkg", one, crs, k) for k, one in by_kind.items()][-1]
        }
    if ending in ("kml", "kmz"):
        file = kml({kind: converted(one, crs, 4326) for kind, one in by_kind.items()}, "doc.kml")
        return {"layout": file if ending == "kml" else zipped("site.kmz", [file])}
    layers = []
    for kind, own in by_kind.items():  # a Shapefile holds one type of shape
        for way in dict.fromkeys(shapely.get_dimensions(shape) for shape, _ in own):
            chosen = [one for one in own if shapely.get_dimensions(one[0]) == way]
            file = through_gdal(f"{kind}{way}.shp", converted(chosen, crs, 3857), "EPSG:3857")
            if ending == "zip":
                file = zipped(f"{kind}{way}.zip", sorted(Path().glob(f"{kind}{way}.*")))
            layers.append({"file": file, "kind": kind})
    return {"layers": layers}


def features_of(document):
    """What a typed scenario or study lists, as shapes with properties."""
    kinds = {
        "tanks": "tank",
        "drains": "drain",
        "receivers": "receiver",
        "population": "population",
    }
    features = []
    for key in (*kinds, "obstacles"):
        for table in document.get(key, ()):
            row = dict(table)
            row["kind"] = kinds.get(key) or row.pop("type")
            drawn = shapely.LineString if row["kind"] == "wall" else shapely.Polygon
            shape = (
                drawn(row.pop("vertices"))
                if "vertices" in row
                else shapely.Point(row.pop("position"))
            )
            features.append((shape, row))
    return features
