"""The directions that a convex solid fills.

From the eye, it fills a cone: all that is on one side of the plane through each edge of its
outline. In a column, each plane is a lowest or a highest slope. The zone nearer the eye fills a
smaller cone within that one, the base a smaller one still, and the fuel part of the base's.
"""

import math

from spillsim.arrays import FloatArray
from spillsim.radiation.contour import Vector
from spillsim.radiation.many_prisms.columns import LEFT, RIGHT, Column
from spillsim.radiation.many_prisms.solids import (
    AXIS_X,
    AXIS_Y,
    AXIS_Z,
    FIRST,
    FUEL_LAST,
    LAST,
    LOWER_POWER,
    LOWER_SHARE,
    NORMAL_X,
    NORMAL_Y,
    RISE,
    SKIN,
    UPPER_POWER,
)
from spillsim.radiation.many_prisms.spans import STEEPEST, Span, add_span
from spillsim.radiation.many_prisms.views import GAIN, LEVEL, Views, shows_an_end
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import Lanes, Rows, any_of, every, get, put, where

# A solid's cones. The planes that they all have in common are kept apart, as the first.
_COMMON, _WHOLE, _NEAR_ZONE, _BASE, _FUEL, CONES = range(6)

# The fields of a plane: its slopes east and north, and 1 if it is a lowest slope, −1 if it is a
# highest, or 0 if it bounds nothing.
_EASTWARD, _NORTHWARD, _SIDE, PLANE_SIZE = range(4)


@inlined
def _add_plane(planes: Rows, count: int, a: Vector, b: Vector, sign: Lanes) -> int:
    """The plane through the eye and an edge `b` from `a`. It keeps the side of sign a × b."""
    x, y, z = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    inverse = -1.0 / math.copysign(max(abs(z), 1e-9 * (abs(x) + abs(y)) + 1e-20), z)
    put(planes, count, _EASTWARD, x * inverse)
    put(planes, count, _NORTHWARD, y * inverse)
    put(planes, count, _SIDE, -sign * inverse)
    return count + int(any_of(abs(sign) > 0.0))


@inlined
def _add_outline(
    solid: FloatArray, corners: FloatArray, eye: Vector, level: Lanes, views: Views, count: int
) -> int:
    """The planes through the two lines up the solid that bound the view of it."""
    first, last = int(solid[FIRST]), int(solid[LAST])
    axis = solid[AXIS_X], solid[AXIS_Y], solid[AXIS_Z]
    x, y, z = eye[0] - level * axis[0], eye[1] - level * axis[1], eye[2] - level * axis[2]
    for sign in (1.0, -1.0):
        ax = ay = az = found = every(0.0)
        for j in range(first, last):
            i = j if sign < 0 else j - 1 if j > first else last - 1
            bx, by = corners[i, 0] - x, corners[i, 1] - y
            is_further = (abs(found) < 1.0) | (sign * (ax * by - ay * bx) > 0.0)
            is_further &= get(views.outside, j, 0) > solid[SKIN]
            ax, ay = where(is_further, bx, ax), where(is_further, by, ay)
            az, found = where(is_further, corners[i, 2] - z, az), where(is_further, sign, found)
        count = _add_plane(views.planes, count, (ax, ay, az), axis, found)
    return count


@compiled
def find_cones(table: FloatArray, corners: FloatArray, eye: Vector, views: Views) -> None:
    """List the planes of each solid's cones, once it has been looked at."""
    count = 0
    for k in range(len(table)):
        solid, level = table[k], get(views.solids, k, LEVEL)
        is_above, has_end = level >= solid[LOWER_SHARE], shows_an_end(solid, level)
        upward, below = where(is_above, -1.0, 1.0), where(has_end & (level < 0.0), 1.0, 0.0)
        for cone in range(CONES):
            views.cone_starts[CONES * k + cone] = count
            first, last = int(solid[FIRST]), int(solid[LAST])
            # How far up the solid its edges lie, and their signs where they face the eye and not.
            share, facing, behind = every(0.0), below, every(0.0)
            if cone == _COMMON:  # where the near end shows, the outline runs round the back of it
                count = _add_outline(solid, corners, eye, level, views, count)
                share = where(is_above, 1.0, 0.0)
                facing, behind = where(has_end, 0.0, -upward), where(has_end, upward, 0.0)
            elif cone == _WHOLE:
                share, facing = where(is_above, 0.0, 1.0), upward
            elif cone == _NEAR_ZONE:
                share, facing = every(solid[LOWER_SHARE]), upward
            elif not any_of(below > 0.0):
                continue
            elif cone == _FUEL:
                first, last, behind = last, int(solid[FUEL_LAST]), below
            x, y = share * solid[AXIS_X] - eye[0], share * solid[AXIS_Y] - eye[1]
            z = share * solid[AXIS_Z] - eye[2]
            for j in range(first, last):
                a, b = corners[j - 1 if j > first else last - 1], corners[j]
                edge = b[0] - a[0], b[1] - a[1], b[2] - a[2]
                sign = where(get(views.outside, j, 0) > solid[SKIN], facing, behind)
                if (b[NORMAL_X] or b[NORMAL_Y]) and any_of(abs(sign) > 0.0):
                    start = x + a[0], y + a[1], z + a[2]
                    count = _add_plane(views.planes, count, start, edge, sign)
    views.cone_starts[CONES * len(table)] = count


@inlined
def _cone(views: Views, number: int, column: Column, limits: Span) -> Span:
    (low, high), planes = limits, views.planes
    for n in range(views.cone_starts[number], views.cone_starts[number + 1]):
        slope = get(planes, n, _EASTWARD) * column[0] + get(planes, n, _NORTHWARD) * column[1]
        side = get(planes, n, _SIDE)
        low = where(side > 0.0, max(low, slope), low)
        high = where(side < 0.0, min(high, slope), high)
    return low, high


@inlined
def _add_round(spans: Rows, count: int, outer: Span, inner: Span, power: Lanes) -> int:
    """Add what is left of one span without another, which may be empty."""
    is_real = inner[0] < inner[1]
    under, over = where(is_real, inner[0], -STEEPEST), where(is_real, inner[1], -STEEPEST)
    count = add_span(spans, count, outer[0], min(under, outer[1]), power)
    return add_span(spans, count, max(over, outer[0]), outer[1], power)


@inlined
def find_spans(
    table: FloatArray, views: Views, sectors: int, bearing: Lanes, column: Column, limits: Span
) -> int:
    """List the spans that the solids fill in a column, within some limits. Return their number."""
    count = 0
    for n in range(sectors):
        is_in = (get(views.sectors, n, RIGHT) <= bearing) & (bearing < get(views.sectors, n, LEFT))
        if not any_of(is_in & (limits[0] < limits[1])):
            continue
        k, before = views.sector_solids[n], count
        level, gain = get(views.solids, k, LEVEL), get(views.solids, k, GAIN)
        is_above = level >= table[k, LOWER_SHARE]
        lower, upper = table[k, LOWER_POWER], table[k, UPPER_POWER]
        near, far = gain * where(is_above, upper, lower), gain * where(is_above, lower, upper)
        common = limits[0], where(is_in, limits[1], -STEEPEST)
        common = _cone(views, CONES * k + _COMMON, column, common)
        zone = _cone(views, CONES * k + _NEAR_ZONE, column, common)
        is_below = level < -table[k, SKIN] / table[k, RISE]
        if any_of(is_below):
            # Only what overhangs the fuel shows, and with no overhang it is all fuel.
            dark = common[0], where(is_below, common[1], -STEEPEST)
            dark = _cone(
                views, CONES * k + _FUEL, column, _cone(views, CONES * k + _BASE, column, dark)
            )
            count = _add_round(views.spans, count, zone, dark, near)
        else:
            count = add_span(views.spans, count, zone[0], zone[1], near)
        whole = _cone(views, CONES * k + _WHOLE, column, common)
        count = _add_round(views.spans, count, whole, zone, far)
        for span in range(before, before + 4):
            views.span_solids[span] = k
    return count
