"""Hazard zones and risk contours in longitude and latitude, as GeoJSON and as KML."""

import json
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely
import xarray as xr
from shapely.geometry.polygon import orient

from spillsim.arrays import FloatArray
from spillsim.output.files.regions import region, risk_regions
from spillsim.output.measures import Measures
from spillsim.output.stored import document_of, has_cloud, is_study

FATALITY_LEVELS = (0.01, 0.5, 0.99)

# Each quantity's title, and the red, green and blue of its lowest and its highest level.
_LOOKS = {
    "individual_risk": ("Individual risk", (255, 230, 110), (190, 0, 40)),
    "peak_heat_flux": ("Heat flux", (255, 230, 110), (190, 0, 40)),
    "peak_fatality_probability": ("Probability of death", (250, 160, 190), (120, 0, 120)),
    "cloud_envelope": ("Flammable cloud", (176, 23, 154), (176, 23, 154)),
}

# The zones of heat agree with the hazard distances, which count a fireball by its dose.
_MAPS = {"peak_heat_flux": "sustained_heat_flux"}


class Zone(NamedTuple):
    """The ground at or above a level."""

    quantity: str
    level: float
    units: str
    parts: list[shapely.Polygon]


def _to_degrees(dataset: xr.Dataset) -> Callable[[FloatArray], FloatArray]:
    import pyproj

    projection = pyproj.Transformer.from_crs(dataset.crs.attrs["crs_wkt"], 4326, always_xy=True)
    return lambda points: np.column_stack(projection.transform(*points.T)).round(9)


def zones_of(dataset: xr.Dataset) -> list[Zone]:
    import antimeridian

    if is_study(dataset):
        found = {("individual_risk", level): zone for level, zone in risk_regions(dataset).items()}
    else:
        wanted = {
            "peak_heat_flux": dataset.threshold.values.tolist(),
            "peak_fatality_probability": list(FATALITY_LEVELS),
        }
        found = {
            (name, level): region(dataset[_MAPS.get(name, name)], level)
            for name, levels in wanted.items()
            for level in levels
        }
        if has_cloud(dataset):
            limit = document_of(dataset)["fuel"]["lower_flammable_limit"]
            cloud = shapely.Polygon(dataset.cloud_envelope.values).convex_hull
            found["cloud_envelope", limit] = shapely.MultiPolygon([cloud] if cloud.area else [])
    zones, to_degrees = [], _to_degrees(dataset)
    for (name, level), ground in found.items():
        whole = [orient(part) for part in shapely.transform(ground, to_degrees).geoms]
        cut = [antimeridian.fix_polygon(one, fix_winding=True, great_circle=False) for one in whole]
        if parts := shapely.get_parts(cut).tolist() if cut else []:
            units = "1" if name == "cloud_envelope" else dataset[name].units
            zones.append(Zone(name, level, units, parts))
    return zones


def geojson(zones: list[Zone]) -> str:
    features = [
        {
            "type": "Feature",
            "properties": {"quantity": zone.quantity, "level": zone.level, "units": zone.units},
            "geometry": shapely.MultiPolygon(zone.parts).__geo_interface__,
        }
        for zone in zones
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def _add(parent: ElementTree.Element, path: str, text: str | None = None) -> ElementTree.Element:
    for tag in path.split("/"):
        parent = ElementTree.SubElement(parent, tag)
    parent.text = text
    return parent


def _coordinates(points: FloatArray) -> str:
    return " ".join(f"{east:.9f},{north:.9f}" for east, north in points)


def _zone_name(zone: Zone, measures: Measures) -> str:
    if zone.quantity == "cloud_envelope":
        return "Flammable cloud"
    if zone.quantity == "peak_heat_flux":
        level = measures.threshold(zone.level)
    else:
        level = f"{zone.level:.0e} per year" if "risk" in zone.quantity else f"{zone.level:.0%}"
    return f"{_LOOKS[zone.quantity][0]} ≥ {level}"


def _add_zone(folder: ElementTree.Element, zone: Zone, name: str, severity: float) -> None:
    low, high = np.array(_LOOKS[zone.quantity][1:])
    colour = bytes((low + severity * (high - low)).astype(np.uint8)[::-1]).hex()
    mark = _add(folder, "Placemark")
    _add(mark, "name", name)
    style = _add(mark, "Style")
    _add(style, "LineStyle/color", f"ff{colour}")
    _add(style, "PolyStyle/color", f"50{colour}")
    data = _add(mark, "ExtendedData")
    for key in ("quantity", "level", "units"):
        _add(ElementTree.SubElement(data, "Data", name=key), "value", str(getattr(zone, key)))
    parts = _add(mark, "MultiGeometry")
    for part in zone.parts:
        polygon = _add(parts, "Polygon")
        for number, ring in enumerate(shapely.get_rings(part)):
            path = f"{'inner' if number else 'outer'}BoundaryIs/LinearRing/coordinates"
            _add(polygon, path, _coordinates(shapely.get_coordinates(ring)))


def _named_places(dataset: xr.Dataset) -> Iterator[tuple[str, list[float]]]:
    document = document_of(dataset)
    if is_study(dataset):
        yield from zip(dataset.event.values, dataset.source_position.values.tolist(), strict=True)
    else:
        yield "Source", document["source"]["position"]
    for thing in (*document.get("tanks", ()), *document.get("receivers", ())):
        yield thing["name"] or "Tank", thing["position"]


def kml(dataset: xr.Dataset, zones: list[Zone]) -> str:
    """The same zones, then a pin for each source, tank and receiver.

    Names go only into <name>: a viewer would show a <description> as HTML.
    """
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    measures, to_degrees = Measures.of(dataset), _to_degrees(dataset)
    _add(document, "name", dataset.attrs["title"])
    _add(folder := _add(document, "Folder"), "name", "Zones")
    for zone in zones:
        levels = sorted(one.level for one in zones if one.quantity == zone.quantity)
        severity = levels.index(zone.level) / max(len(levels) - 1, 1)
        _add_zone(folder, zone, _zone_name(zone, measures), severity)
    _add(folder := _add(document, "Folder"), "name", "Site")
    for name, place in _named_places(dataset):
        _add(mark := _add(folder, "Placemark"), "name", str(name))
        _add(mark, "Point/coordinates", _coordinates(to_degrees(np.array([place[:2]]))))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
