"""A flame's parts in flat arrays, for questions that are asked of every part at many points."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray, Indices
from spillsim.geometry.outline import centroid_and_area, has_no_dent
from spillsim.radiation.one_prism.prism import Prism
from spillsim.runtime.compiling import compiled, inlined, repeatable

# The columns of a row of `Parts.table`.
(
    FIRST, LAST,  # the range of its base's corners
    WEST, SOUTH, EAST, NORTH,  # the box round them
    BASE_X, BASE_Y, RADIUS,  # a circle round its base, about the base's centre
    AREA, IS_CONVEX,  # of its base
    HIGHEST_FLOOR,  # the greatest height of its base, if that is grounded
    POOL_X, POOL_Y, ELEVATION, SLOPE_X, SLOPE_Y,  # the plane of its base
    AXIS_X, AXIS_Y, AXIS_Z,
    IS_GROUNDED,
    LOWER_SHARE, LOWER_POWER, UPPER_POWER, CLEAR_POWER, POWER_WITHIN_UPPER,
) = range(26)  # fmt: skip

JUST_ABOVE = 1e-4  # m


class Parts(NamedTuple):
    table: FloatArray
    corners: FloatArray


@repeatable
def _measure(table: FloatArray, corners: FloatArray, fuel: FloatArray) -> None:
    """Fill in each row's geometry. Its FIRST and LAST come as the numbers of corners of its `fuel`
    and of its base.
    """
    first = first_of_fuel = 0
    for k in range(len(table)):
        row = table[k]
        base, count = corners[first : first + int(row[LAST])], int(row[FIRST])
        row[POOL_X], row[POOL_Y], _ = centroid_and_area(fuel[first_of_fuel : first_of_fuel + count])
        row[BASE_X], row[BASE_Y], row[AREA] = centroid_and_area(base)
        row[FIRST], row[LAST], row[IS_CONVEX] = first, first + len(base), has_no_dent(base)
        row[WEST] = row[EAST] = base[0, 0]
        row[SOUTH] = row[NORTH] = base[0, 1]
        row[HIGHEST_FLOOR] = -1e30
        for j in range(len(base)):
            x, y = base[j, 0], base[j, 1]
            row[WEST], row[EAST] = min(row[WEST], x), max(row[EAST], x)
            row[SOUTH], row[NORTH] = min(row[SOUTH], y), max(row[NORTH], y)
            if row[IS_GROUNDED]:
                row[HIGHEST_FLOOR] = max(row[HIGHEST_FLOOR], base_height(table, k, x, y))
            row[RADIUS] = max(row[RADIUS], (x - row[BASE_X]) ** 2 + (y - row[BASE_Y]) ** 2)
        row[RADIUS] = math.sqrt(row[RADIUS])
        first, first_of_fuel = first + len(base), first_of_fuel + count


def _row(prism: Prism) -> tuple[float, ...]:
    shape, zones, powers = prism.shape, prism.zones, prism.zones.powers
    within = max(powers) if zones.bright_within else powers[-1]
    return (
        *(len(shape.footprint), len(shape.base), *(0.0,) * (ELEVATION - WEST)),
        *(shape.elevation, *shape.slope, *shape.axis.tolist(), shape.is_grounded),
        *(zones.shares[0], powers[0], powers[-1], max(*powers, zones.behind_smoke), within),
    )


def parts_of(prisms: Sequence[Prism]) -> Parts:
    table = np.array([*map(_row, prisms)], float)
    corners = np.concatenate([one.shape.base for one in prisms], dtype=float)
    _measure(table, corners, np.concatenate([one.shape.footprint for one in prisms], dtype=float))
    return Parts(table, corners)


@inlined
def base_height(table: FloatArray, k: int, x: float, y: float) -> float:
    rise = (x - table[k, POOL_X]) * table[k, SLOPE_X] + (y - table[k, POOL_Y]) * table[k, SLOPE_Y]
    return table[k, ELEVATION] + rise


@inlined
def is_in_box(table: FloatArray, k: int, x: float, y: float) -> bool:
    return table[k, WEST] <= x <= table[k, EAST] and table[k, SOUTH] <= y <= table[k, NORTH]


@compiled
def depth_in_base(table: FloatArray, corners: FloatArray, k: int, x: float, y: float) -> float:
    """How far [m] a place is inside a part's base: 0 on its outline, and negative outside it."""
    first, last = int(table[k, FIRST]), int(table[k, LAST])
    is_inside, nearest = False, 1e30
    for j in range(first, last):
        i = j - 1 if j > first else last - 1
        ax, ay, by = corners[i, 0] - x, corners[i, 1] - y, corners[j, 1] - y
        ex, ey = corners[j, 0] - corners[i, 0], corners[j, 1] - corners[i, 1]
        if (ay > 0) != (by > 0) and (ax * ey - ay * ex) * ey > 0:
            is_inside = not is_inside
        along = min(max(-(ax * ex + ay * ey) / (ex * ex + ey * ey + 1e-30), 0.0), 1.0)
        nearest = min(nearest, (ax + along * ex) ** 2 + (ay + along * ey) ** 2)
    return math.sqrt(nearest) * (1 if is_inside or nearest < 1e-24 else -1)


@compiled
def raise_onto_bases(
    table: FloatArray, corners: FloatArray, points: FloatArray, heights: FloatArray
) -> None:
    """Set the `heights` of points that lie under a grounded base to just above it."""
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        for k in range(len(table)):
            if table[k, IS_GROUNDED] and is_in_box(table, k, x, y):
                floor = base_height(table, k, x, y) + JUST_ABOVE
                if points[i, 2] < floor and depth_in_base(table, corners, k, x, y) >= 0:
                    heights[i] = floor


@compiled
def list_facing(table: FloatArray, points: FloatArray, normals: FloatArray, facing: Indices) -> int:
    """List the surfaces that may have some of the flame in front of them, and count them."""
    count = 0
    for i in range(len(points)):
        nx, ny, nz = normals[i, 0], normals[i, 1], normals[i, 2]
        level = math.sqrt(nx * nx + ny * ny)
        for k in range(len(table)):
            reach = table[k, RADIUS] * (level + abs(table[k, SLOPE_X]) + abs(table[k, SLOPE_Y]))
            reach += max(nx * table[k, AXIS_X] + ny * table[k, AXIS_Y] + nz * table[k, AXIS_Z], 0.0)
            x, y = table[k, BASE_X], table[k, BASE_Y]
            reach += nx * (x - points[i, 0]) + ny * (y - points[i, 1])
            if reach + nz * (base_height(table, k, x, y) - points[i, 2]) >= 0:
                facing[count], count = i, count + 1
                break
    return count
