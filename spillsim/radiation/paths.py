"""How much air lies between a flame and a receiver."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.radiation.parts import (
    AXIS_X,
    AXIS_Y,
    AXIS_Z,
    BASE_X,
    BASE_Y,
    ELEVATION,
    FIRST,
    LAST,
    Parts,
)
from spillsim.runtime.compiling import inlined, repeatable
from spillsim.runtime.lanes import WIDTH, Lanes, Rows, empty_rows, every, get, put


@inlined
def _squared_to_outline(part: FloatArray, corners: FloatArray, x: Lanes, y: Lanes) -> Lanes:
    first, last, least = int(part[FIRST]), int(part[LAST]), every(1e30)
    for j in range(first, last):
        before = j - 1 if j > first else last - 1
        ex, ey = corners[j, 0] - corners[before, 0], corners[j, 1] - corners[before, 1]
        dx, dy = x - (corners[before, 0] - part[BASE_X]), y - (corners[before, 1] - part[BASE_Y])
        along = min(max((dx * ex + dy * ey) * (1 / max(ex * ex + ey * ey, 1e-20)), 0.0), 1.0)
        dx, dy = dx - along * ex, dy - along * ey
        least = min(least, dx * dx + dy * dy)
    return least


@repeatable
def _distances(
    table: FloatArray, corners: FloatArray, points: FloatArray, out: FloatArray, own: Rows
) -> None:
    origin = table[0, BASE_X], table[0, BASE_Y], table[0, ELEVATION]
    for first in range(0, len(points), WIDTH):
        for lane in range(WIDTH):
            for axis in range(3):
                own[0, axis, lane] = points[min(first + lane, len(points) - 1), axis] - origin[axis]
        for k in range(len(table)):
            part = table[k]
            ax, ay, az = part[AXIS_X], part[AXIS_Y], part[AXIS_Z]
            x = get(own, 0, 0) - (part[BASE_X] - origin[0])
            y = get(own, 0, 1) - (part[BASE_Y] - origin[1])
            z, least = get(own, 0, 2) - (part[ELEVATION] - origin[2]), every(1e30)
            for _ in range(2):
                least = min(least, _squared_to_outline(part, corners, x, y) + z * z)
                share = min(
                    max((x * ax + y * ay + z * az) / (ax * ax + ay * ay + az * az), 0.0), 1.0
                )
                x, y, z = x - share * ax, y - share * ay, z - share * az
            put(own, 0, 3, math.sqrt(least))
            for i in range(first, min(first + WIDTH, len(points))):
                out[k, i] = own[0, 3, i - first]


def path_lengths(parts: Parts, points: FloatArray) -> FloatArray:
    """The distance [m] from each part's surface to each of (n, 3) points outside it.

    It is to the part's base or, if less, to the level section where its axis passes closest.
    """
    lengths = np.empty((len(parts.table), len(points)), np.float32)
    _distances(*parts, np.ascontiguousarray(points, float), lengths, *empty_rows((1, 4)))
    return lengths
