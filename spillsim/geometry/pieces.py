"""Cutting any polygon into convex pieces."""

import math

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines

_MOST_CUTS = 24
_FINEST = 0.005  # m, of detail beside a wall

# A cut along a side can leave a hair of ground, under this share of the polygon's mean width.
_HAIR = 1e-3


def halves(
    polygon: shapely.Polygon, through: FloatArray, along: FloatArray
) -> list[shapely.Polygon]:
    """The polygons left by one straight cut. `along` is a unit vector."""
    west, south, east, north = polygon.bounds
    ahead = 2 * math.hypot(east - west, north - south) * along
    left = np.array([-ahead[1], ahead[0]])
    sides = [through + np.array([-ahead, ahead, ahead + way, way - ahead]) for way in (left, -left)]
    cut = shapely.intersection(polygon, shapely.polygons(sides))
    found = [part for side in cut for part in outlines.polygons(side)]
    return [part for part in found if part.area > 1e-7 * polygon.area]


def convex_halves(outline: FloatArray, through: FloatArray, normal: FloatArray) -> list[FloatArray]:
    """The outlines left by one straight cut of a convex one."""
    ahead, found = (outline - through) @ normal, list[list[FloatArray]](([], []))
    sides = np.where(np.abs(ahead) > 1e-6 * np.ptp(ahead), ahead, 0.0).tolist()
    for j, side in enumerate(sides):
        if sides[j - 1] * side < 0:
            crossing = outline[j] + (outline[j - 1] - outline[j]) * (side / (side - sides[j - 1]))
            found[0].append(crossing)
            found[1].append(crossing)
        for half in found[:1] if side > 0 else found[1:] if side < 0 else found:
            half.append(outline[j])
    return [np.array(half) for half in found] if min(sides) < 0 < max(sides) else [outline]


def off_dry_ground_behind(
    piece: FloatArray, walls: FloatArray, fuel: shapely.Geometry, blur: float
) -> list[FloatArray]:
    """A convex piece, cut back where it spans dry ground across any of (n, 2, 2) straight walls.

    Fuel that strays across one by less than its outline's `blur` [m] gets no flame there.
    """
    whole, lines = shapely.Polygon(piece), shapely.linestrings(walls)
    if not len(crossing := np.flatnonzero(shapely.intersects(whole.buffer(-_FINEST), lines))):
        return [piece]
    margin = max(blur / 4, _FINEST)
    bays = [one for one in outlines.polygons(whole.difference(fuel)) if one.buffer(-_FINEST).area]
    for n in crossing[shapely.dwithin(shapely.MultiPolygon(bays), lines[crossing], _FINEST)]:
        along = (walls[n, 1] - walls[n, 0]) / math.dist(*walls[n])
        sides = shapely.intersection(halves(whole, walls[n, 0], along), fuel)
        wet = [part for side in sides for part in outlines.polygons(side)]
        hulls = [
            outlines.of_shape(part.convex_hull)
            for one in wet
            for core in outlines.polygons(one.buffer(-margin))
            for part in outlines.polygons(one & outlines.mitred(core, 2 * margin))
            if part.intersects(core)
        ]
        if 0 < sum(map(outlines.area, hulls)) < whole.area - (4 * _FINEST) ** 2:
            others = np.delete(walls, n, axis=0)
            return [
                found for one in hulls for found in off_dry_ground_behind(one, others, fuel, blur)
            ]
    return [piece]


def _deepest_dent(polygon: shapely.Polygon, hull: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The corner that lies furthest inside the hull, and the way in to it."""
    sides, corners = outlines.edges(hull), shapely.get_coordinates(polygon)
    inward = sides[:, ::-1] * [-1, 1] / np.hypot(*sides.T)[:, None]
    depths = (corners - hull[0]) @ inward.T - ((hull - hull[0]) * inward).sum(axis=1)
    corner = depths.min(axis=1).argmax()
    return corners[corner], inward[depths[corner].argmin()]


def _without_hairs(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    """A shape without hairs, and split at pinches. Either would stretch a hull over dry ground."""
    half = _HAIR * polygon.area / polygon.length
    with np.errstate(divide="ignore", invalid="ignore"):  # GEOS, at a corner that is straight
        cores = outlines.polygons(outlines.mitred(polygon, -half))
        return [part for core in cores for part in outlines.polygons(outlines.mitred(core, half))]


def convex_pieces(
    polygon: shapely.Polygon,
    slack: float,
    fuel: shapely.Geometry | None = None,
    strip: float = 0.0,
    cuts: int = _MOST_CUTS,
) -> list[FloatArray]:
    """Convex outlines that cover a polygon.

    At most the share `slack` of each lies outside it. Or, where it is a part of some `fuel`, each
    may take in dry ground up to a `strip` [m] wide.
    """
    hull = polygon.convex_hull
    outline = outlines.of_shape(hull)
    if hull.area - polygon.area <= slack * hull.area or not cuts:
        return [outline]
    if fuel is not None and hull.difference(fuel).buffer(-strip / 2, quad_segs=2).is_empty:
        return [outline]
    parts = _without_hairs(polygon)
    if len(parts) == 1 and parts[0].convex_hull.area > (1 - _HAIR) * hull.area:
        corner, inward = _deepest_dent(polygon, outline)
        if len(parts := halves(polygon, corner, inward)) < 2:
            parts = halves(polygon, outlines.centroid(outline), inward)
    return [piece for part in parts for piece in convex_pieces(part, slack, fuel, strip, cuts - 1)]
