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
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.vector_code import running_min

BLOCK, _VECTORS = 128, 32

# The rows of a block. Single precision is twice as fast, and ample for the air's attenuation.
X, Y, SQUARED = range(0, 3 * BLOCK, BLOCK)
_ZERO, _ONE = np.float32(0), np.float32(1)


@inlined
def _to_outline(
    table: FloatArray, corners: FloatArray, k: int, size: int, block: FloatArray
) -> None:
    for i in range(size):
        block[SQUARED + i] = 1e30
    first, last = int(table[k, FIRST]), int(table[k, LAST])
    for j in range(first, last):
        before = j - 1 if j > first else last - 1
        ax = np.float32(corners[before, 0] - table[k, BASE_X])
        ay = np.float32(corners[before, 1] - table[k, BASE_Y])
        ex = np.float32(corners[j, 0] - corners[before, 0])
        ey = np.float32(corners[j, 1] - corners[before, 1])
        inverse = _ONE / max(ex * ex + ey * ey, np.float32(1e-20))
        for i in range(size):
            dx, dy = block[X + i] - ax, block[Y + i] - ay
            along = min(max((dx * ex + dy * ey) * inverse, _ZERO), _ONE)
            dx, dy = dx - along * ex, dy - along * ey
            block[SQUARED + i] = running_min(block[SQUARED + i], dx * dx + dy * dy)


@compiled
def _distances(
    table: FloatArray,
    corners: FloatArray,
    points: FloatArray,
    out: FloatArray,
    block: FloatArray,
    rise: FloatArray,
) -> None:
    for k in range(len(table)):
        ax, ay, az = table[k, AXIS_X], table[k, AXIS_Y], table[k, AXIS_Z]
        for start in range(0, len(points), BLOCK):
            size = min(BLOCK, len(points) - start)
            # Whole vectors only, so that a point rounds the same wherever it is in a block.
            padded = (size + _VECTORS - 1) // _VECTORS * _VECTORS
            for i in range(size):
                block[X + i] = points[start + i, 0] - table[k, BASE_X]
                block[Y + i] = points[start + i, 1] - table[k, BASE_Y]
                rise[i] = points[start + i, 2] - table[k, ELEVATION]
            _to_outline(table, corners, k, padded, block)
            for i in range(size):
                out[k, start + i] = block[SQUARED + i] + rise[i] ** 2
                ahead = block[X + i] * ax + block[Y + i] * ay + rise[i] * az
                share = min(max(ahead / (ax * ax + ay * ay + az * az), 0.0), 1.0)
                block[X + i] -= share * ax
                block[Y + i] -= share * ay
                rise[i] -= share * az
            _to_outline(table, corners, k, padded, block)
            for i in range(size):
                nearest = min(out[k, start + i], block[SQUARED + i] + rise[i] ** 2)
                out[k, start + i] = math.sqrt(nearest)


def path_lengths(parts: Parts, points: FloatArray) -> FloatArray:
    """The distance [m] from each part's surface to each of (n, 3) points outside it.

    It is to the part's base or, if less, to the level section where its axis passes closest.
    """
    lengths = np.empty((len(parts.table), len(points)), np.float32)
    block = np.zeros(3 * BLOCK, np.float32)
    _distances(*parts, np.ascontiguousarray(points, float), lengths, block, np.zeros(BLOCK))
    return lengths
