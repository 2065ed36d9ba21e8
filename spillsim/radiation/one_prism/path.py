"""How much air lies between a flame and a receiver."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.runtime.compiling import compiled, inlined

BLOCK = 128

# The rows of a block. Single precision is twice as fast, and ample for the air's attenuation.
X, Y, SQUARED = range(0, 3 * BLOCK, BLOCK)
_ZERO, _ONE = np.float32(0), np.float32(1)


@inlined
def _to_outline(outline: FloatArray, block: FloatArray) -> None:
    for i in range(BLOCK):
        block[SQUARED + i] = 1e30
    for j in range(len(outline)):
        ax, ay = outline[j - 1, 0], outline[j - 1, 1]
        ex, ey = outline[j, 0] - ax, outline[j, 1] - ay
        inverse = _ONE / max(ex * ex + ey * ey, np.float32(1e-20))
        for i in range(BLOCK):
            dx, dy = block[X + i] - ax, block[Y + i] - ay
            along = min(max((dx * ex + dy * ey) * inverse, _ZERO), _ONE)
            dx, dy = dx - along * ex, dy - along * ey
            block[SQUARED + i] = min(block[SQUARED + i], dx * dx + dy * dy)


def surface_distance(
    base: FloatArray, rings: FloatArray, centre: FloatArray, points: FloatArray, out: FloatArray
) -> None:
    """Fill `out` with the distance to the flame's base or, if less, to its nearest level section.

    That section is where the flame's axis passes closest to the point.
    """
    outline = np.ascontiguousarray(base - centre, np.float32)
    _distances(
        outline, rings, centre, points, out, np.zeros(3 * BLOCK, np.float32), np.zeros(BLOCK)
    )


@compiled
def _distances(
    outline: FloatArray,
    rings: FloatArray,
    centre: FloatArray,
    points: FloatArray,
    out: FloatArray,
    block: FloatArray,
    rise: FloatArray,
) -> None:
    ax, ay, az = rings[-1, 0], rings[-1, 1], rings[-1, 2] - rings[0, 2]
    for start in range(0, len(points), BLOCK):
        size = min(BLOCK, len(points) - start)
        for i in range(size):
            block[X + i] = points[start + i, 0] - centre[0]
            block[Y + i] = points[start + i, 1] - centre[1]
            rise[i] = points[start + i, 2] - rings[0, 2]
        _to_outline(outline, block)
        for i in range(size):
            out[start + i] = block[SQUARED + i] + rise[i] ** 2
            ahead = block[X + i] * ax + block[Y + i] * ay + rise[i] * az
            share = min(max(ahead / (ax * ax + ay * ay + az * az), 0.0), 1.0)
            block[X + i] -= share * ax
            block[Y + i] -= share * ay
            rise[i] -= share * az
        _to_outline(outline, block)
        for i in range(size):
            out[start + i] = math.sqrt(min(out[start + i], block[SQUARED + i] + rise[i] ** 2))
