"""The share of a flame's heat that crosses the air to a receiver."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry.distance import squared_to_side
from spillsim.radiation.parts import (
    AXIS_X,
    AXIS_Y,
    AXIS_Z,
    BASE_X,
    BASE_Y,
    ELEVATION,
    FIRST,
    LAST,
    POOL_X,
    POOL_Y,
    Parts,
)
from spillsim.runtime.columns import columns, padded_grid, take
from spillsim.runtime.compiling import inlined, repeatable
from spillsim.runtime.lanes import WIDTH, Lanes, Rows, every, get, own_rows

# A transmissivity is tabulated at even steps in the eighth root of the path, up to 400 km.
_STEPS_PER_ROOT = 800
TABULATED_PATHS = (np.arange(4000) / _STEPS_PER_ROOT) ** 8


@inlined
def _squared_to_outline(part: FloatArray, corners: FloatArray, x: Lanes, y: Lanes) -> Lanes:
    first, last, least = int(part[FIRST]), int(part[LAST]), every(1e30)
    for j in range(first, last):
        before = j - 1 if j > first else last - 1
        ex, ey = corners[j, 0] - corners[before, 0], corners[j, 1] - corners[before, 1]
        dx, dy = x - (corners[before, 0] - part[BASE_X]), y - (corners[before, 1] - part[BASE_Y])
        least = min(least, squared_to_side(dx, dy, ex, ey))
    return least


@repeatable
def _find_shares(
    flame: Parts, points: FloatArray, air: FloatArray, from_centre: bool, out: FloatArray, own: Rows
) -> None:
    table, corners = flame
    origin = table[0, BASE_X], table[0, BASE_Y], table[0, ELEVATION]
    for first in range(0, len(points), WIDTH):
        for lane in range(WIDTH):
            for axis in range(3):
                own[0, axis, lane] = points[min(first + lane, len(points) - 1), axis] - origin[axis]
        for k in range(len(table)):
            part = table[k]
            ax, ay, az = part[AXIS_X], part[AXIS_Y], part[AXIS_Z]
            x = get(own, 0, 0) - (part[POOL_X if from_centre else BASE_X] - origin[0])
            y = get(own, 0, 1) - (part[POOL_Y if from_centre else BASE_Y] - origin[1])
            z = get(own, 0, 2) - (part[ELEVATION] - origin[2])
            least = x * x + y * y if from_centre else every(1e30)
            for _ in range(0 if from_centre else 2):
                least = min(least, _squared_to_outline(part, corners, x, y) + z * z)
                share = (x * ax + y * ay + z * az) / (ax * ax + ay * ay + az * az)
                share = min(max(share, 0.0), 1.0)
                x, y, z = x - share * ax, y - share * ay, z - share * az
            root = math.sqrt(math.sqrt(math.sqrt(math.sqrt(least))))
            place = min(_STEPS_PER_ROOT * root, len(air) - 2)
            step = math.floor(place)
            before = take(air, step)
            out[k, columns(first, len(points))] = before + (place - step) * (
                take(air, step + 1) - before
            )


def transmitted(flame: Parts, points: FloatArray, air: FloatArray, from_centre: bool) -> FloatArray:
    """The share of each part's heat that gets to each of (n, 3) points, as (part, point).

    `air` is the share at each of the TABULATED_PATHS [m]. A path runs level `from_centre` of the
    pool, or else from the part's base or, if less, from the section where its axis passes closest.
    """
    shares = padded_grid(len(flame.table), len(points))
    _find_shares(flame, points, air, from_centre, shares, *own_rows((1, 3)))
    return shares
