"""A flame's parts as convex solids, in the arrays that the compiled sums read."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.geometry import outline as outlines
from spillsim.geometry.outline import centroid_and_area
from spillsim.geometry.pieces import convex_pieces
from spillsim.radiation import parts
from spillsim.radiation.contour import ROUNDING
from spillsim.radiation.one_prism.prism import Prism
from spillsim.runtime.compiling import inlined, repeatable

# The columns of a row of `Solids.table`.
(
    FIRST, LAST,  # the range of its base's corners; then, up to FUEL_LAST, its fuel's
    FUEL_LAST,
    CENTRE_X, CENTRE_Y, CENTRE_Z, SLOPE_X, SLOPE_Y,  # the plane of its base
    AXIS_X, AXIS_Y, AXIS_Z,
    LOWER_POWER, UPPER_POWER, LOWER_SHARE,
    POWER_WITHIN_UPPER,
    PART,
    RISE,  # of its top above the plane of its base
    SKIN,  # m: nearer to it than this is inside it, as single precision could not tell
) = range(18)  # fmt: skip

# The columns of a row of `Solids.corners`: its place; the outward normal of the side that ends
# there, which is zero if that has no length; and that side's rise for each metre that it leans out.
X, Y, Z, NORMAL_X, NORMAL_Y, STEEPNESS = range(6)

# A shorter side [m] bounds nothing, since rounding decides its direction.
_SHORTEST = 1e-6

# An outline of many corners may lose those that stand out by less than this share of its width.
_FEW_CORNERS, _DETAIL = 12, 0.006
_SLACK = 0.002

_NO_FUEL = np.empty((0, 2))


class Solids(NamedTuple):
    """Places are measured from the `origin`, which is as low as any corner."""

    table: FloatArray
    corners: FloatArray
    origin: tuple[float, float, float]
    radius: float  # of a circle about that, round them all
    box: tuple[float, float]  # half the sides of one


@inlined
def _add_plain(ring: FloatArray, corners: FloatArray, count: int) -> int:
    """Copy a convex ring without its fine detail, by Douglas and Peucker's method.

    Return how many corners there then are.
    """
    length = 0.0
    for j in range(len(ring)):
        length += math.sqrt((ring[j, 0] - ring[j - 1, 0]) ** 2 + (ring[j, 1] - ring[j - 1, 1]) ** 2)
    area = abs(centroid_and_area(ring)[2])
    detail = _DETAIL * min(4 * area / length, math.sqrt(area)) if len(ring) > _FEW_CORNERS else -1.0
    start = 0
    while start < len(ring):
        corners[count, X], corners[count, Y] = ring[start, 0], ring[start, 1]
        # The spans that hold this corner are halved afresh, so that no list of them is needed.
        count, first, last = count + 1, 0, len(ring)
        while True:
            x, y, end = ring[first, 0], ring[first, 1], last % len(ring)
            ex, ey, farthest, most = ring[end, 0] - x, ring[end, 1] - y, -1, detail
            for j in range(first + 1, last):
                dx, dy = ring[j, 0] - x, ring[j, 1] - y
                along = min(max((dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-300), 0.0), 1.0)
                gap = math.sqrt((dx - along * ex) ** 2 + (dy - along * ey) ** 2)
                if gap > most + 1e-6 * detail:  # the first of equals, however they are rounded
                    farthest, most = j, gap
            if farthest < 0:
                break
            first, last = (farthest, last) if farthest <= start else (first, farthest)
        start = last
    return count


@inlined
def _add_sides(solid: FloatArray, corners: FloatArray, first: int, last: int) -> None:
    """Give some corners of a solid their heights and their sides."""
    for j in range(first, last):
        own, before = corners[j], corners[j - 1 if j > first else last - 1]
        own[Z] = solid[CENTRE_Z] + (own[X] - solid[CENTRE_X]) * solid[SLOPE_X]
        own[Z] += (own[Y] - solid[CENTRE_Y]) * solid[SLOPE_Y]
        ex, ey = own[X] - before[X], own[Y] - before[Y]
        length = math.sqrt(ex * ex + ey * ey)
        length = length if length > _SHORTEST else math.inf
        own[NORMAL_X], own[NORMAL_Y] = ey / length, -ex / length
        lean = (own[NORMAL_X] * solid[AXIS_X] + own[NORMAL_Y] * solid[AXIS_Y]) / solid[RISE]
        own[STEEPNESS] = 1 / math.copysign(max(abs(lean), 1e-9), lean)


@repeatable
def _fill(
    flame: FloatArray, spans: Indices, rings: FloatArray, table: FloatArray, corners: FloatArray
) -> tuple[int, tuple[float, float, float], float, tuple[float, float]]:
    """Each of the `spans` is a part's number, and the lengths of two of the `rings`: its base and
    its fuel. Return the number of corners, and the origin, the radius and the box.
    """
    count, read, west, south, east, north, lowest = 0, 0, 1e300, 1e300, -1e300, -1e300, 1e300
    for k in range(len(table)):
        solid, part = table[k], flame[spans[k, 0]]
        for n in range(AXIS_Z + 1 - CENTRE_X):
            solid[CENTRE_X + n] = part[parts.POOL_X + n]
        solid[LOWER_POWER], solid[UPPER_POWER] = part[parts.LOWER_POWER], part[parts.UPPER_POWER]
        solid[LOWER_SHARE], solid[PART] = part[parts.LOWER_SHARE], spans[k, 0]
        solid[POWER_WITHIN_UPPER], solid[FIRST] = part[parts.POWER_WITHIN_UPPER], count
        lx, ly = solid[AXIS_X], solid[AXIS_Y]
        solid[RISE] = solid[AXIS_Z] - solid[SLOPE_X] * lx - solid[SLOPE_Y] * ly
        for n in range(2):
            first, ring = count, rings[read : read + spans[k, 1 + n]]
            count = _add_plain(ring, corners, count) if len(ring) else count
            _add_sides(solid, corners, first, count)
            solid[LAST + n], read = count, read + len(ring)
        # From the middle of the pool, the plane's centre moves to that of its own base.
        solid[CENTRE_X] = solid[CENTRE_Y] = solid[CENTRE_Z] = 0.0
        for j in range(int(solid[FIRST]), int(solid[LAST])):
            x, y = corners[j, X], corners[j, Y]
            west, east = min(west, x, x + lx), max(east, x, x + lx)
            south, north = min(south, y, y + ly), max(north, y, y + ly)
            lowest = min(lowest, corners[j, Z])
            for axis in range(3):
                solid[CENTRE_X + axis] += corners[j, axis] / (solid[LAST] - solid[FIRST])
    origin, radius = ((west + east) / 2, (south + north) / 2, lowest), 0.0
    for solid in table:
        for axis in range(3):
            solid[CENTRE_X + axis] -= origin[axis]
        for j in range(int(solid[FIRST]), int(solid[FUEL_LAST])):
            for axis in range(3):
                corners[j, axis] -= origin[axis]
            for top in range(2):
                x, y = corners[j, X] + top * solid[AXIS_X], corners[j, Y] + top * solid[AXIS_Y]
                radius = max(radius, math.sqrt(x * x + y * y))
    for solid in table:
        solid[SKIN] = ROUNDING * radius
    return count, origin, radius, ((east - west) / 2, (north - south) / 2)


def solids_of(prisms: Sequence[Prism], packed: parts.Parts) -> Solids:
    spans, rings = [], list[FloatArray]()
    for number, is_convex in enumerate(packed.table[:, parts.IS_CONVEX].tolist()):
        shape = prisms[number].shape
        bases = [shape.base] if is_convex else convex_pieces(shapely.Polygon(shape.base), _SLACK)
        # From below, only what overhangs the fuel shows.
        fuel = outlines.hull(shape.footprint) if shape.overhangs else _NO_FUEL
        for base in bases:
            spans.append((number, len(base), len(fuel)))
            rings += base, fuel
    level = np.concatenate(rings)
    table, corners = np.empty((len(spans), SKIN + 1)), np.empty((len(level), STEEPNESS + 1))
    filled = _fill(packed.table, np.array(spans, np.int64), level, table, corners)
    return Solids(table, corners[: filled[0]], *filled[1:])
