"""The keys that a feature's shape gives: its position, its corners or its size."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely
import shapely.ops

from spillsim.errors import ScenarioError
from spillsim.geometry.outline import polygons
from spillsim.reading import limits, names
from spillsim.reading.readers import SHARE, Context, Reader, shown
from spillsim.scenario.layout.kinds import Kind

_LEAST_ROUNDNESS = 0.93
_LEAST_SQUARENESS = 0.75  # of a horizontal tank, whose dished ends do not fill its rectangle

# A tank that was traced from a photograph may differ from its stated size by this share.
_TRACING = 0.1
_FOOT = 0.3048


class DrawnOtherwiseError(ScenarioError):
    """A shape that cannot be of the kind asked for."""


def _simple_parts(shape: Any) -> Iterator[Any]:
    if shapely.get_type_id(shape) < shapely.GeometryType.MULTIPOINT:
        yield shape
    else:
        for part in shape.geoms:
            yield from () if part.is_empty else _simple_parts(part)


def parts_of(shape: Any, kind: Kind) -> list[Any]:
    """A closed line is the polygon inside it, and a point beside a polygon only holds its label."""
    parts = list(_simple_parts(shape))
    if "Polygon" in kind.drawn_as and kind.name != "wall":
        lines = [part for part in parts if part.geom_type == "LineString"]
        joined = _simple_parts(shapely.line_merge(shapely.MultiLineString(lines))) if lines else ()
        parts = [part for part in parts if part.geom_type != "LineString"] + [
            shapely.Polygon(line) if line.is_closed and len(line.coords) > 3 else line
            for line in joined
        ]
    if any(part.geom_type in kind.drawn_as and part.geom_type != "Point" for part in parts):
        parts = [part for part in parts if part.geom_type != "Point"]
    for found in [part.geom_type for part in parts] or ["line of no length"]:
        if found not in kind.drawn_as:
            raise DrawnOtherwiseError(f"is a {found}. Draw it as a {' or '.join(kind.drawn_as)}.")
    return parts


def _corners(line: Any) -> list[list[float]]:
    return list(shapely.get_coordinates(line).tolist())


def _without_holes(polygon: Any) -> Iterator[Any]:
    """Cut through each courtyard, since a building is one ring of corners."""
    if not polygon.interiors or not polygon.is_valid:
        yield polygon
        return
    _, south, _, north = polygon.bounds
    across = [shapely.Polygon(ring).representative_point().x for ring in polygon.interiors]
    cuts = shapely.MultiLineString([[(x, south - 1), (x, north + 1)] for x in set(across)])
    yield from sorted(shapely.ops.split(polygon, cuts).geoms, key=lambda piece: piece.bounds)


def is_round(plan: Any) -> bool:
    """Whatever holes it has."""
    outer = shapely.Polygon(plan.exterior) if plan.geom_type == "Polygon" else plan
    return bool(outer.area and 4 * math.pi * outer.area >= _LEAST_ROUNDNESS * outer.length**2)


def _as_circle(plan: Any) -> dict[str, Any]:
    centre = shapely.get_coordinates(plan.centroid)[0].round(9) + 0.0
    return {"position": centre.tolist(), "diameter": math.sqrt(4 * plan.area / math.pi)}


def _tank(part: Any, is_horizontal: bool) -> dict[str, Any]:
    plan = shapely.Polygon(part.exterior)
    if is_horizontal and plan.area:
        frame = shapely.oriented_envelope(plan)
        sides = np.diff(shapely.get_coordinates(frame)[:3], axis=0)
        across, along = sorted(sides.tolist(), key=lambda side: math.hypot(*side))
        if plan.area > _LEAST_SQUARENESS * frame.area and not is_round(plan):
            size = {"diameter": math.hypot(*across), "length": math.hypot(*along)}
            bearing = math.degrees(math.atan2(*along)) % 180
            return _as_circle(plan) | size | {"bearing": bearing}
    if not is_round(plan):
        raise DrawnOtherwiseError(
            "is not round. Draw a circle, or a point with a diameter; or give a rectangle "
            'shape = "horizontal".'
        )
    return _as_circle(plan)


def _floor_of_bund(part: Any) -> Any:
    """A wall may be drawn as a thin ring round its floor. Round holes are where tanks stand."""
    whole, holes = shapely.Polygon(part.exterior), [*map(shapely.Polygon, part.interiors)]
    if len(holes) == 1 and is_round(holes[0]) == is_round(whole):
        if part.area < whole.area / 2:
            return holes[0]
    elif all(map(is_round, holes)):
        return whole
    raise DrawnOtherwiseError(
        "has a hole, which could be its floor or could stand on it. Draw each floor without holes."
    )


def _drawn(kind: Kind, part: Any, values: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    if part.geom_type == "Point":
        yield {"position": [part.x, part.y]}
    elif kind.name == "tank":
        yield _tank(part, bool(names.match(str(values.get("shape")), ["horizontal"])))
    elif kind.name == "drain":  # its symbol need not be to scale
        if not part.area:
            raise DrawnOtherwiseError("encloses no area. Draw it as a point.")
        yield {key: one for key, one in _as_circle(part).items() if key not in values}
    elif kind.name == "boundary":
        if not (part.is_valid and part.area):
            raise DrawnOtherwiseError("crosses itself, or encloses no area. Draw it again.")
        yield {"ground": shapely.force_2d(part).wkt}
    elif kind.name == "bund":
        yield {"vertices": _corners(_floor_of_bund(part).exterior)[:-1]}
    elif kind.name == "building":
        yield from ({"vertices": _corners(one.exterior)[:-1]} for one in _without_holes(part))
    else:
        lines = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
        yield from ({"vertices": _corners(line)} for line in lines)


def _read(kind: Kind, key: str, value: Any, reader: Reader | None = None) -> Any:
    reader = reader or kind.reader(key)
    assert reader
    try:
        return reader.read(value, Context())
    except ValueError as error:
        raise ScenarioError(f"{kind.name}.{key} = {shown(value)} {error}") from None


def _check_agrees(kind: Kind, key: str, drawn: Any, given: Any) -> None:
    stated, hint = _read(kind, key, given), ""
    if key == "bearing":
        agrees = abs((stated - drawn + 90) % 180 - 90) < 10
    elif isinstance(drawn, float):
        agrees = abs(stated / drawn - 1) <= _TRACING
        if abs(stated * _FOOT / drawn - 1) <= _TRACING:
            hint = f' If it is in feet, give units = {{ {key} = "ft" }} under [[site.layers]].'
    else:
        stated = stated[:2] if key == "position" else stated
        agrees = np.shape(stated) == np.shape(drawn) and np.allclose(stated, drawn, 0, 1.0)
    if not agrees:
        drawing = f"{drawn:.3g}" if isinstance(drawn, float) else shown(drawn)
        raise ScenarioError(
            f"has {key} = {shown(given)}, but is drawn with {drawing} "
            f"{'degrees' if key == 'bearing' else 'm'}. Correct one of them.{hint}"
        )


def tables_of(kind: Kind, shape: Any, values: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A table for each part of a feature, as it would be typed."""
    tables = []
    for part in parts_of(shape, kind):
        for drawn in _drawn(kind, part, values):
            for key in sorted(drawn.keys() & values.keys()):
                _check_agrees(kind, key, drawn[key], values[key])
            tables.append(drawn | dict(values))
    for number, table in enumerate(tables, 1):
        if kind.name == "receiver" and "height" in table:
            height = _read(kind, "height", table.pop("height"))
            table["position"] = [*_read(kind, "position", table["position"])[:2], height]
        if str(level := table.get("liquid_level")).endswith("%"):
            side = "height" if "height" in table else "diameter"
            share = _read(kind, "liquid_level", level, SHARE)
            table["liquid_level"] = share * _read(kind, side, table.get(side))
        if len(tables) > 1 and "name" in table:
            table["name"] = f"{table['name']} ({number})"
    return tables


def peoples_ground(kind: Kind, shape: Any, is_valid: bool) -> Any:
    """All of a feature's parts as one shape, mended if it crosses itself."""
    if is_valid and shapely.get_type_id(shape) in (0, 3, 4, 6):  # points or polygons alone
        return shape
    parts = parts_of(shape, kind)
    if parts[0].geom_type == "Point":
        return shapely.MultiPoint(parts)
    mended = [one for part in parts for one in polygons(shapely.make_valid(part))]
    if not mended:
        raise DrawnOtherwiseError("encloses no area. Draw it again, or as a point.")
    return shapely.union_all(mended)


def place_keys(ground: Any, as_typed: bool) -> dict[str, Any]:
    """The keys that place people or a boundary. A census keeps its shapes, for speed."""
    if as_typed and shapely.get_num_geometries(ground) == 1:
        part = shapely.get_geometry(ground, 0)
        if part.geom_type == "Point":
            return {"position": [part.x, part.y]}
        is_plain = not part.interiors and shapely.get_num_coordinates(part) <= limits.VERTICES
        if is_plain and part.area > 1:
            return {"vertices": _corners(part.exterior)[:-1]}
    return {"ground": ground}
