"""A site's GeoJSON layout, turned into the sections that a user would otherwise type."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.errors
import shapely.geometry

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError, faults_within
from spillsim.reading import names
from spillsim.reading.files import read_text
from spillsim.reading.names import key_of
from spillsim.reading.readers import Context, shown
from spillsim.reading.sections import Builder, Section
from spillsim.scenario.obstacles import Building, Wall
from spillsim.scenario.sampling import Site
from spillsim.scenario.study import Population
from spillsim.scenario.targets import Receiver, Tank
from spillsim.scenario.terrain import Drain

# Each kind's list, its section, and the geometries that it may be drawn as.
_KINDS: dict[str, tuple[str, type[Section], tuple[str, ...]]] = {
    "tank": ("tanks", Tank, ("Point", "Polygon")),
    "building": ("obstacles", Building, ("Polygon",)),
    "wall": ("obstacles", Wall, ("LineString", "Polygon")),
    "drain": ("drains", Drain, ("Point",)),
    "receiver": ("receivers", Receiver, ("Point",)),
    "population": ("population", Population, ("Point", "Polygon")),
}

# No site is this many degrees across, or this few metres.
_WIDEST_IN_DEGREES = 0.5
_LEAST_ROUNDNESS = 0.93

# Columns such as `fname` and `ftype` are common, and are no slips.
_OFTEN_ALIKE = {"name", "type"}

_Feature = tuple[dict[str, Any], Any]


def _read(path: Path) -> tuple[list[_Feature], str | None]:
    """The features, and the coordinate system that the file names."""
    text = read_text(path)
    try:
        document = json.loads(text)
        with np.errstate(invalid="raise"):  # a coordinate that is no number
            features = [
                (dict(one["properties"] or {}), shapely.geometry.shape(one["geometry"]))
                for one in document["features"]
                if one["geometry"]
            ]
        system = str(document["crs"]["properties"]["name"]) if document.get("crs") else None
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        FloatingPointError,
        shapely.errors.ShapelyError,
    ):
        raise ScenarioError(
            f"{path}: not a GeoJSON feature collection. Export the layer as GeoJSON."
        ) from None
    if not (features := [feature for feature in features if not feature[1].is_empty]):
        raise ScenarioError(f"{path}: holds no features. Check which layer was exported.")
    return features, system


def _looks_geographic(places: FloatArray, is_placed: bool) -> bool:
    if (np.abs(places) > (180, 90)).any() or np.ptp(places, axis=0).max() > _WIDEST_IN_DEGREES:
        return False
    return is_placed or bool((places != places.round(3)).any())


def _to_site(
    places: FloatArray, system: str | None, projection: str | None
) -> Callable[[FloatArray], FloatArray]:
    if system is None and not _looks_geographic(places, bool(projection)):
        return lambda points: points
    if not projection:
        raise ScenarioError(
            f"is in {system or 'longitude and latitude'}, but the site is not placed. Give "
            "site.crs."
        )
    try:
        import pyproj
    except ImportError:
        raise ScenarioError('needs pyproj. Install the extra: pip install ".[geo]".') from None
    try:
        change = pyproj.Transformer.from_crs(system or "EPSG:4326", projection, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ScenarioError(
            f"cannot be converted from {shown(system)} to the site's system. Check both."
        ) from None
    return lambda points: np.column_stack(change.transform(*points.T)).round(3) + 0.0


def _placed(kind: str, part: Any) -> dict[str, Any]:
    if part.geom_type == "Point":
        return {"position": [part.x, part.y]}
    if kind == "tank":
        if 4 * math.pi * part.area < _LEAST_ROUNDNESS * part.length**2 or not part.area:
            raise ScenarioError("is not round. Draw a circle, or a point with a diameter.")
        middle = part.centroid
        return {"position": [middle.x, middle.y], "diameter": math.sqrt(4 * part.area / math.pi)}
    line = part if part.geom_type == "LineString" else part.exterior
    corners = shapely.get_coordinates(line).tolist()
    return {"vertices": corners if kind == "wall" else corners[:-1]}


def _values(section: type[Section], properties: Mapping[str, Any]) -> dict[str, Any]:
    """A layer's columns are shared by every kind, so empty and foreign ones are passed over."""
    values: dict[str, Any] = {}
    slips = {}
    for column, value in properties.items():
        if value is None or value == "":
            continue
        head, _, period = column.partition("_")
        if key := names.match(column, section.model_fields):
            values[key] = str(value) if key == "name" else value
        elif section is Population and head in ("people", "indoors") and period:
            if not isinstance(values.setdefault(head, {}), dict):
                raise ScenarioError(f"has both {head} and {column}. Give one or the other.")
            values[head][period] = value
        elif meant := names.mistyped(column, set(section.model_fields) - _OFTEN_ALIKE):
            slips[meant] = column
    for meant in slips.keys() - values.keys():
        raise ScenarioError(
            f'has the property {shown(slips[meant])}. Did you mean "{meant}"? If not, rename it.'
        )
    return values


def _entries(properties: Mapping[str, Any], shape: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    given = properties.get(key_of(properties, "kind") or "kind")
    if not (kind := names.match(str(given), _KINDS)):
        raise ScenarioError(f"has kind = {shown(given)}. Use one of: {', '.join(_KINDS)}.")
    (key, section, geometries), parts = _KINDS[kind], shapely.get_parts(shape)
    if len(parts) > 1 and kind == "population":
        raise ScenarioError("has several parts. Split it, and give each its people.")
    for number, part in enumerate(parts, 1):
        if part.geom_type not in geometries:
            raise ScenarioError(f"is a {part.geom_type}. Draw it as a {' or '.join(geometries)}.")
        entry = _placed(kind, part) | _values(section, properties)
        if key == "obstacles":
            entry.pop("type", None)
        if len(parts) > 1 and "name" in entry:
            entry["name"] += f" ({number})"
        Builder(section, Context()).check(entry, kind)
        yield key, entry | ({"type": kind} if key == "obstacles" else {})


def with_layout(raw: Mapping[str, Any], folder: Path, document: type[Section]) -> dict[str, Any]:
    """The document with its layout's features in place of `site.layout`."""
    merged, site_key = dict(raw), key_of(raw, "site") or "site"
    site = raw.get(site_key)
    if not isinstance(site, Mapping) or not (layout_key := key_of(site, "layout")):
        return merged
    builder = Builder(Site, Context(folder))
    parts = builder.parts(site)
    builder.finish("site")
    merged[site_key] = {key: value for key, value in site.items() if key != layout_key}
    with faults_within("site.layout"):
        features, system = _read(path := parts["layout"])
        with faults_within(path):
            places = shapely.get_coordinates([shape for _, shape in features])
            to_site = _to_site(places, system, Site.model_construct(**parts).projection)
        for number, (properties, shape) in enumerate(features, 1):
            name = properties.get(key_of(properties, "name") or "name")
            with faults_within(f"{path}: feature {number}" + (f", {shown(name)}" if name else "")):
                entries = list(_entries(properties, shapely.transform(shape, to_site)))
            for key, entry in entries:
                spelled = key_of(merged, key, key.removesuffix("s")) or key
                typed = merged.get(spelled, [])
                # An event may name the same layout as its study.
                if key in document.model_fields and isinstance(typed, list) and entry not in typed:
                    merged[spelled] = [*typed, entry]
    return merged
