"""How much air lies between a flame and a receiver."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.radiation.contour import compiled

BLOCK = 256


@compiled
def _nearer(outline: FloatArray, x: FloatArray, y: FloatArray, squared: FloatArray) -> None:
    squared[:] = 1e100
    for j in range(len(outline)):
        ax, ay = outline[j - 1, 0], outline[j - 1, 1]
        ex, ey = outline[j, 0] - ax, outline[j, 1] - ay
        inverse = 1.0 / (ex * ex + ey * ey)
        for i in range(BLOCK):
            dx, dy = x[i] - ax, y[i] - ay
            along = min(max((dx * ex + dy * ey) * inverse, 0.0), 1.0)
            squared[i] = min(squared[i], (dx - along * ex) ** 2 + (dy - along * ey) ** 2)


@compiled
def surface_distance(
    base: FloatArray, rings: FloatArray, centre: FloatArray, points: FloatArray, out: FloatArray
) -> None:
    """Fill `out` with the distance to the flame's base or, if less, to its nearest level section.

    That section is where the flame's axis passes closest to the point.
    """
    x, y, rise = np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK)
    squared = np.empty(BLOCK)
    ax, ay, az = rings[-1, 0], rings[-1, 1], rings[-1, 2] - rings[0, 2]
    for start in range(0, len(points), BLOCK):
        size = min(BLOCK, len(points) - start)
        for i in range(size):
            x[i], y[i] = points[start + i, 0], points[start + i, 1]
            rise[i] = points[start + i, 2] - rings[0, 2]
        _nearer(base, x, y, squared)
        for i in range(size):
            out[start + i] = squared[i] + rise[i] ** 2
            ahead = (x[i] - centre[0]) * ax + (y[i] - centre[1]) * ay + rise[i] * az
            share = min(max(ahead / (ax * ax + ay * ay + az * az), 0.0), 1.0)
            x[i], y[i], rise[i] = x[i] - share * ax, y[i] - share * ay, rise[i] - share * az
        _nearer(base, x, y, squared)
        for i in range(size):
            out[start + i] = math.sqrt(min(out[start + i], squared[i] + rise[i] ** 2))
