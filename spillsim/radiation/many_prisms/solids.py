"""A flame's parts as convex solids, in the arrays that the compiled sums read."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.pieces import convex_pieces
from spillsim.radiation.contour import ROUNDING
from spillsim.radiation.one_prism.prism import Prism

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

# An outline may lose corners that stand out by less than this share of its width.
_DETAIL = 0.006
_SLACK = 0.002

_NO_FUEL = np.empty((0, 2))


class Solids(NamedTuple):
    """Places are measured from the `origin`, which is as low as any corner."""

    table: FloatArray
    corners: FloatArray
    origin: tuple[float, float, float]
    radius: float  # of a circle about that, round them all
    box: tuple[float, float]  # half the sides of one


def _plain(outline: FloatArray) -> FloatArray:
    if len(outline) <= 12:
        return outline
    polygon = shapely.polygons(outline)
    width = min(4 * polygon.area / polygon.length, math.sqrt(polygon.area))
    plain = shapely.get_coordinates(polygon.simplify(_DETAIL * width))[:-1]
    return plain if outlines.area(plain) > 0 else plain[::-1]


def _bounds(parts: Sequence[Prism]) -> list[float]:
    """The middle of a box round some parts, the radius of a circle there, and half the box."""
    bases = [part.shape.base for part in parts]
    leans = np.repeat([part.shape.axis[:2] for part in parts], [*map(len, bases)], axis=0)
    outline = np.concatenate(bases)
    outline = np.concatenate([outline, outline + leans])
    middle = (outline.min(axis=0) + (high := outline.max(axis=0))) / 2
    return [
        *middle.tolist(),
        float(np.hypot(*(outline - middle).T).max()),
        *(high - middle).tolist(),
    ]


def solids_of(parts: Sequence[Prism]) -> Solids:
    rows, rings, count = [], list[FloatArray](), 0
    for number, part in enumerate(parts):
        shape, powers = part.shape, part.zones.powers
        bases = [shape.base] if shape.convex else convex_pieces(shapely.Polygon(shape.base), _SLACK)
        # From below, only what overhangs the fuel shows.
        fuel = _plain(outlines.hull(shape.footprint)) if shape.overhangs else _NO_FUEL
        plane = *shape.pool_centre.tolist(), shape.elevation, *shape.slope
        within = max(powers) if part.zones.bright_within else powers[-1]
        zones = powers[0], powers[-1], part.zones.shares[0], within
        for base in map(_plain, bases):
            ranges = count, count + len(base), count + len(base) + len(fuel)
            rows.append([*ranges, *plane, *shape.axis.tolist(), *zones, number, 0, 0])
            rings += base, fuel
            count = ranges[-1]
    table, level = np.array(rows, float), np.concatenate(rings)
    first, last, fuel_last = table[:, : FUEL_LAST + 1].astype(np.intp).T
    own = table.repeat(fuel_last - first, axis=0)
    rises = (level - own[:, CENTRE_X:CENTRE_Z]) * own[:, SLOPE_X : SLOPE_Y + 1]
    corners = np.column_stack([level, own[:, CENTRE_Z] + rises.sum(axis=1)])
    # From the middle of the pool, each plane's centre moves to that of its own base.
    in_base = np.arange(count) < own[:, LAST]
    sums = np.add.reduceat(corners * in_base[:, None], first)
    table[:, CENTRE_X : CENTRE_Z + 1] = sums / (last - first)[:, None]
    x, y, radius, wide, long = _bounds(parts)
    origin = x, y, float(corners[:, 2].min())
    table[:, CENTRE_X : CENTRE_Z + 1] -= origin
    table[:, RISE] = table[:, AXIS_Z] - (table[:, SLOPE_X:AXIS_X] * table[:, AXIS_X:AXIS_Z]).sum(1)
    table[:, SKIN] = ROUNDING * radius
    sides = np.concatenate([ring - np.concatenate([ring[-1:], ring[:-1]]) for ring in rings])
    lengths = np.hypot(*sides.T)[:, None]
    normals = sides[:, ::-1] * [1, -1] / np.where(lengths > _SHORTEST, lengths, np.inf)
    leans = (normals * own[:, AXIS_X:AXIS_Z]).sum(axis=1) / table[:, RISE].repeat(fuel_last - first)
    steepness = 1 / np.copysign(np.maximum(np.abs(leans), 1e-9), leans)
    return Solids(
        table, np.column_stack([corners - origin, normals, steepness]), origin, radius, (wide, long)
    )
