"""Outlines: anticlockwise arrays of (x, y), whose last vertex joins the first."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.runtime.compiling import repeatable

CIRCLE_SIDES = 72

_ANGLES = np.arange(CIRCLE_SIDES) * 2 * math.pi / CIRCLE_SIDES
_UNIT_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) * math.sqrt(
    _ANGLES[1] / math.sin(_ANGLES[1])
)


def heading(bearing: float) -> FloatArray:
    """The unit vector (east, north) of a bearing in degrees."""
    return np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])


def circle(centre: FloatArray, radius: float) -> FloatArray:
    """A regular polygon with the circle's area."""
    return centre + radius * _UNIT_CIRCLE


def rectangle(centre: FloatArray, length: float, width: float, bearing: float) -> FloatArray:
    along, left = heading(bearing) * length / 2, heading(bearing - 90) * width / 2
    return centre + np.array([-along - left, along - left, along + left, left - along])


def edges(outline: FloatArray) -> FloatArray:
    return np.concatenate([outline[1:], outline[:1]]) - outline


def cross(first: FloatArray, second: FloatArray) -> FloatArray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


@repeatable
def centroid_and_area(outline: FloatArray) -> tuple[float, float, float]:
    x = y = total = 0.0
    for j in range(2, len(outline)):
        ax, ay = outline[j - 1, 0] - outline[0, 0], outline[j - 1, 1] - outline[0, 1]
        bx, by = outline[j, 0] - outline[0, 0], outline[j, 1] - outline[0, 1]
        weight = ax * by - ay * bx
        x, y, total = x + weight * (ax + bx), y + weight * (ay + by), total + weight
    return outline[0, 0] + x / (3 * total), outline[0, 1] + y / (3 * total), total / 2


def _plain(outline: FloatArray) -> FloatArray:
    """In the one type for which the functions here are compiled."""
    return np.array(outline, float, order="C")


def area(outline: FloatArray) -> float:
    """The enclosed area, negative if the vertices run clockwise."""
    return centroid_and_area(_plain(outline))[2]


def centroid(outline: FloatArray) -> FloatArray:
    return np.array(centroid_and_area(_plain(outline))[:2])


def sides(rings: Sequence[FloatArray]) -> FloatArray:
    """Each edge of some rings, as a row (ax, ay, bx, by)."""
    return np.concatenate([np.hstack([ring, ring + edges(ring)]) for ring in rings])


def perimeter(outline: FloatArray) -> float:
    return float(np.hypot(*edges(outline).T).sum())


def turns(outline: FloatArray) -> FloatArray:
    """The sine of the turn at each vertex, negative where the outline is concave."""
    ways = edges(outline)
    ways /= np.maximum(np.hypot(*ways.T), 1e-30)[:, None]
    return cross(np.roll(ways, 1, axis=0), ways)


@repeatable
def has_no_dent(outline: FloatArray) -> bool:
    for j in range(len(outline)):
        ax, ay = outline[j - 1, 0] - outline[j - 2, 0], outline[j - 1, 1] - outline[j - 2, 1]
        bx, by = outline[j, 0] - outline[j - 1, 0], outline[j, 1] - outline[j - 1, 1]
        if ax * by - ay * bx < -1e-7 * math.sqrt((ax * ax + ay * ay) * (bx * bx + by * by)):
            return False
    return True


def is_convex(outline: FloatArray) -> bool:
    return has_no_dent(_plain(outline))


def of_shape(shape: shapely.Geometry) -> FloatArray:
    """The outline of a shape's largest part, without holes or needless vertices."""
    largest = max(getattr(shape, "geoms", [shape]), key=shapely.area)
    tidy = largest.simplify(1e-6 * math.sqrt(largest.area))
    outline = shapely.get_coordinates(tidy.exterior)[:-1]
    return outline if area(outline) > 0 else outline[::-1].copy()


@repeatable
def _sweep_convex(outline: FloatArray, x: float, y: float, corners: FloatArray) -> int:
    """Return the number of `corners`, or 0 if the outline is not convex.

    Leading sides move and trailing sides stay; where they meet, a vertex does both.
    """
    count = 0
    for j in range(len(outline) if has_no_dent(outline) else 0):
        after = j + 1 if j + 1 < len(outline) else 0
        led = x * (outline[j, 1] - outline[j - 1, 1]) > y * (outline[j, 0] - outline[j - 1, 0])
        leads = x * (outline[after, 1] - outline[j, 1]) > y * (outline[after, 0] - outline[j, 0])
        corners[count, 0], corners[count, 1] = outline[j, 0] + led * x, outline[j, 1] + led * y
        count += led != leads
        corners[count, 0], corners[count, 1] = outline[j, 0] + leads * x, outline[j, 1] + leads * y
        count += 1
    return count


def swept(outline: FloatArray, shift: Sequence[float] | FloatArray) -> FloatArray:
    """All the ground that an outline covers as it slides by `shift`."""
    outline, corners, (x, y) = _plain(outline), np.empty((2 * len(outline), 2)), shift
    if math.hypot(x, y) < 1e-6:
        return outline
    if count := _sweep_convex(outline, float(x), float(y), corners):
        return corners[:count]
    starts, size = outline - outline[0], math.sqrt(area(outline))
    ends = starts + edges(outline)
    bands = shapely.polygons(np.stack([starts, ends, ends + shift, starts + shift], axis=1))
    solid = bands[shapely.area(bands) > 1e-9 * size**2]
    # Only on a grid is a union of slivers sure to succeed.
    whole = shapely.union_all([shapely.Polygon(starts), *solid], grid_size=1e-10 * size)
    return outline[0] + of_shape(mitred(whole, 1e-8 * size))


def union(shapes: Sequence[shapely.Polygon]) -> shapely.Geometry:
    """Where sides all but coincide, GEOS can fail or lose a polygon, though not on a grid."""
    with suppress(shapely.errors.GEOSException):
        whole = shapely.union_all(shapes)
        if shapely.intersects(whole, shapely.point_on_surface(shapes)).all():
            return whole
    return shapely.union_all(shapes, grid_size=1e-9 * math.sqrt(shapely.area(shapes).sum()))


def mitred(shape: shapely.Geometry, distance: float, limit: float = 5.0) -> shapely.Geometry:
    """The shape grown by a distance, with sharp corners. GEOS's own result may cross itself."""
    grown = shape.buffer(distance, cap_style="square", join_style="mitre", mitre_limit=limit)
    if grown.is_valid:
        return grown
    return shapely.make_valid(grown, method="structure", keep_collapsed=False)


def polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The parts of any shape that have an area."""
    if isinstance(shape, shapely.Polygon):
        return [shape] if shape.area > 0 else []
    return [found for part in getattr(shape, "geoms", ()) for found in polygons(part)]


def rings(polygon: shapely.Polygon) -> list[FloatArray]:
    """A polygon's outline, then its holes, which run clockwise."""
    each = shapely.get_rings(polygon) if shapely.get_num_interior_rings(polygon) else [polygon]
    found = [shapely.get_coordinates(ring)[:-1] for ring in each]
    return [
        ring if (area(ring) > 0) == (index == 0) else ring[::-1].copy()
        for index, ring in enumerate(found)
    ]


def hull(points: FloatArray) -> FloatArray:
    return rings(shapely.convex_hull(shapely.linestrings(points)))[0]


def along(outlines: list[FloatArray], spacing: float, *others: FloatArray) -> FloatArray:
    """Points at most `spacing` apart round some outlines, and any other points."""
    lines = [shapely.linestrings(np.vstack([outline, outline[:1]])) for outline in outlines]
    points = shapely.get_coordinates(shapely.segmentize(lines, spacing))
    return np.vstack([points, *others])


def is_circle(outline: FloatArray) -> bool:
    radii = np.hypot(*(outline - outline.mean(axis=0)).T)
    return len(outline) == CIRCLE_SIDES and bool(np.ptp(radii) < 1e-6 * radii[0])


def grid_points(x: FloatArray, y: FloatArray, height: float) -> FloatArray:
    """Every node of a grid as (x, y, z), row by row."""
    return np.column_stack([np.tile(x, len(y)), y.repeat(len(x)), np.full(len(x) * len(y), height)])
