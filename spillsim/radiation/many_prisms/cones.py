"""The directions that a convex solid fills, in many columns at once, in vector code.

From the eye, a convex solid fills a cone: all that is on one side of the plane through each edge of
its outline. In a column, each plane is a lowest or a highest slope. The zone nearer the eye fills
a smaller cone within that one, the base a smaller one still, and the fuel part of the base's.

A batch of columns is one flat array with rows of a fixed length, so that none can overlap.
"""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.radiation.contour import SKIN, Vector
from spillsim.radiation.many_prisms.solids import AXIS_Z, FIRST, FUEL_LAST, LAST, LOWER_SHARE
from spillsim.radiation.many_prisms.spans import direction
from spillsim.radiation.many_prisms.views import (
    FACING,
    LEAN_X,
    LEAN_Y,
    LEFT_CORNER,
    LEVEL,
    RIGHT_CORNER,
)
from spillsim.runtime.compiling import inlined
from spillsim.runtime.vector_code import running_max, running_min

BATCH = 64

# Loops run on to a multiple of this many columns, so that none is left to scalar code.
_LANES = 4

# Where each row starts: the columns' own, and then a row of lows and one of highs for each cone.
# The planes that every cone has in common are kept apart.
ROW = BATCH + _LANES
BEARINGS, WIDTHS, XS, YS = range(0, 4 * ROW, ROW)
_COMMON, WHOLE, NEAR_ZONE, BASE, FUEL, BATCH_SIZE = range(4 * ROW, 16 * ROW, 2 * ROW)

_STEEPEST = 1e30

# A shorter edge [m] bounds nothing, since rounding decides its direction.
_SHORTEST = 1e-6


@inlined
def _each(count: int) -> range:
    return range((count + _LANES - 1) // _LANES * _LANES)


@inlined
def _places(cone: int, c: int) -> tuple[np.uintp, np.uintp]:
    """Indices of a cone's lowest and highest elevation in one column.

    They are unsigned, so they cannot count from the end, which vector code needs.
    """
    return np.uintp(cone + c), np.uintp(cone + ROW + c)


@inlined
def _moved(placed: FloatArray, j: int, share: float, axis: Vector) -> Vector:
    x, y, z = placed[j, 0], placed[j, 1], placed[j, 2]
    return x + share * axis[0], y + share * axis[1], z + share * axis[2]


@inlined
def _edge(placed: FloatArray, i: int, j: int) -> Vector:
    return placed[j, 0] - placed[i, 0], placed[j, 1] - placed[i, 1], placed[j, 2] - placed[i, 2]


@inlined
def _plane(a: Vector, b: Vector, sign: float) -> tuple[float, float, float, float]:
    """The plane through the eye and an edge `b` from a point `a`. It keeps the side of sign a × b.

    It is given as its slopes along x and y, and as what to add to a slope for a low and for a high.
    """
    x, y, z = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    z = math.copysign(max(abs(z), 1e-13 * (abs(x) + abs(y)), 1e-100), z)
    counts = abs(b[0]) + abs(b[1]) + abs(b[2]) > _SHORTEST
    is_low, is_high = counts & (sign * z > 0), counts & (sign * z < 0)
    return -x / z, -y / z, 0.0 if is_low else -_STEEPEST, 0.0 if is_high else _STEEPEST


@inlined
def _bound(batch: FloatArray, cone: int, c: int, plane: tuple[float, float, float, float]) -> None:
    (x, y), (low, high) = _places(XS, c), _places(cone, c)
    slope = plane[0] * batch[x] + plane[1] * batch[y]
    batch[low] = running_max(batch[low], slope + plane[2])
    batch[high] = running_min(batch[high], slope + plane[3])


@inlined
def _open(batch: FloatArray, cone: int, c: int) -> None:
    low, high = _places(cone, c)
    batch[low], batch[high] = -_STEEPEST, _STEEPEST


@inlined
def _close(batch: FloatArray, cone: int, c: int) -> None:
    """Turn slopes to directions, within the common planes."""
    (low, high), (common_low, common_high) = _places(cone, c), _places(_COMMON, c)
    batch[low] = direction(1.0, max(batch[low], batch[common_low]))
    batch[high] = direction(1.0, min(batch[high], batch[common_high]))


@inlined
def is_above_border(table: FloatArray, views: FloatArray, k: int) -> bool:
    return bool(views[k, LEVEL] >= table[k, LOWER_SHARE])


@inlined
def is_below_base(views: FloatArray, k: int) -> bool:
    return bool(views[k, LEVEL] < -SKIN)


@inlined
def shows_an_end(views: FloatArray, k: int) -> bool:
    return bool(is_below_base(views, k) or views[k, LEVEL] > 1 + SKIN)


@inlined
def find_cones(
    table: FloatArray, views: FloatArray, placed: FloatArray, k: int, batch: FloatArray, count: int
) -> None:
    """Fill the rows of the WHOLE solid and of its NEAR_ZONE, for the first `count` columns."""
    first, last, border = int(table[k, FIRST]), int(table[k, LAST]), table[k, LOWER_SHARE]
    axis, has_end = (views[k, LEAN_X], views[k, LEAN_Y], table[k, AXIS_Z]), shows_an_end(views, k)
    near, far, sign = (1.0, 0.0, -1.0) if is_above_border(table, views, k) else (0.0, 1.0, 1.0)
    for c in _each(count):
        _open(batch, _COMMON, c)
        _open(batch, WHOLE, c)
        _open(batch, NEAR_ZONE, c)
    if views[k, LEFT_CORNER] >= 0:
        left = _plane(_moved(placed, int(views[k, LEFT_CORNER]), 0.0, axis), axis, 1.0)
        right = _plane(_moved(placed, int(views[k, RIGHT_CORNER]), 0.0, axis), axis, -1.0)
        for c in _each(count):
            _bound(batch, _COMMON, c, left)
            _bound(batch, _COMMON, c, right)
    for j in range(first, last):
        i, is_facing = j - 1 if j > first else last - 1, placed[j, FACING] > 0
        edge = _edge(placed, i, j)
        if is_facing:
            whole = _plane(_moved(placed, i, far, axis), edge, sign)
            zone = _plane(_moved(placed, i, border, axis), edge, sign)
            for c in _each(count):
                _bound(batch, WHOLE, c, whole)
                _bound(batch, NEAR_ZONE, c, zone)
        # Where the near end shows, the outline runs round the back of it.
        if is_facing != has_end:
            common = _plane(_moved(placed, i, near, axis), edge, sign if has_end else -sign)
            for c in _each(count):
                _bound(batch, _COMMON, c, common)
    for c in _each(count):
        _close(batch, WHOLE, c)
        _close(batch, NEAR_ZONE, c)


@inlined
def find_cones_below(
    table: FloatArray, placed: FloatArray, k: int, batch: FloatArray, count: int
) -> None:
    """After `find_cones`, and from below the BASE, fill its rows and those of any FUEL."""
    first, last, fuel_last = int(table[k, FIRST]), int(table[k, LAST]), int(table[k, FUEL_LAST])
    for c in _each(count):
        _open(batch, BASE, c)
        _open(batch, FUEL, c)
    for j in range(first, fuel_last):
        i = last - 1 if j == first else fuel_last - 1 if j == last else j - 1
        plane = _plane((placed[i, 0], placed[i, 1], placed[i, 2]), _edge(placed, i, j), 1.0)
        if j >= last:
            for c in _each(count):
                _bound(batch, FUEL, c, plane)
        elif placed[j, FACING]:
            for c in _each(count):
                _bound(batch, BASE, c, plane)
    for c in _each(count):
        _close(batch, BASE, c)
        _close(batch, FUEL, c)
