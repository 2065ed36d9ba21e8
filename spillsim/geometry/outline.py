"""Outlines: anticlockwise arrays of (x, y), whose last vertex joins the first."""

import math

import numpy as np
import shapely

from spillsim.arrays import FloatArray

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


def area(outline: FloatArray) -> float:
    """The enclosed area, negative if the vertices run clockwise."""
    return float(cross(outline - outline[0], edges(outline)).sum() / 2)


def perimeter(outline: FloatArray) -> float:
    return float(np.hypot(*edges(outline).T).sum())


def centroid(outline: FloatArray) -> FloatArray:
    start, sides = outline - outline[0], edges(outline)
    weights = cross(start, sides)
    return outline[0] + weights @ (2 * start + sides) / (3 * weights.sum())


def turns(outline: FloatArray) -> FloatArray:
    """The sine of the turn at each vertex, negative where the outline is concave."""
    sides = edges(outline)
    sides /= np.maximum(np.hypot(*sides.T), 1e-30)[:, None]
    return cross(np.concatenate([sides[-1:], sides[:-1]]), sides)


def is_convex(outline: FloatArray) -> bool:
    return bool(turns(outline).min() > -1e-7)


def of_shape(shape: shapely.Geometry) -> FloatArray:
    """The outline of a shape's largest part, without holes or needless vertices."""
    largest = max(shapely.get_parts(shape), key=lambda part: part.area)
    tidy = largest.simplify(1e-6 * math.sqrt(largest.area))
    outline = np.array(tidy.exterior.coords[:-1])
    return outline if area(outline) > 0 else outline[::-1].copy()


def swept(outline: FloatArray, shift: FloatArray) -> FloatArray:
    """All the ground that an outline covers as it slides by `shift`."""
    if math.hypot(*shift) < 1e-6:
        return outline
    sides = edges(outline)
    if is_convex(outline):
        # Leading sides move and trailing sides stay; where they meet, a vertex does both.
        leads = cross(shift, sides) > 0
        moved = np.column_stack([np.roll(leads, 1), leads])
        wanted = np.column_stack([np.ones(len(outline), bool), moved[:, 0] != moved[:, 1]])
        return (outline[:, None] + moved[..., None] * shift)[wanted]
    starts, size = outline - outline[0], math.sqrt(area(outline))
    ends = starts + sides
    bands = shapely.polygons(np.stack([starts, ends, ends + shift, starts + shift], axis=1))
    solid = bands[shapely.area(bands) > 1e-9 * size**2]
    # Only on a grid is a union of slivers sure to succeed.
    whole = shapely.union_all([shapely.Polygon(starts), *solid], grid_size=1e-10 * size)
    return outline[0] + of_shape(whole.buffer(1e-8 * size, join_style="mitre"))


def polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The parts of any shape that have an area."""
    if isinstance(shape, shapely.Polygon):
        return [shape] if shape.area > 0 else []
    return [found for part in getattr(shape, "geoms", ()) for found in polygons(part)]


def rings(polygon: shapely.Polygon) -> list[FloatArray]:
    """Its outline, then its holes, which run clockwise."""
    found = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon)]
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
