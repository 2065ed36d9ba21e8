"""The heat flux on steel that is inside a flame."""

import math
from functools import lru_cache

from spillsim.arrays import FloatArray
from spillsim.geometry.discs import clearance
from spillsim.radiation.flame import Flame
from spillsim.radiation.parts import (
    AREA,
    AXIS_X,
    AXIS_Y,
    AXIS_Z,
    CLEAR_POWER,
    EAST,
    LOWER_POWER,
    LOWER_SHARE,
    NORTH,
    SOUTH,
    UPPER_POWER,
    WEST,
    base_height,
    depth_in_base,
)
from spillsim.runtime.compiling import compiled

# A tank is engulfed, and no smoke shields it, once it is inside by this share of the flame's width
# and its height there. Chosen, not fitted: a real flame's edge wanders by about as much.
_ENGULFING_DEPTH = 0.3


# Smoke makes the flux step up at a flame's surface, so it starts to rise this far outside: as a
# share of the flame's size beside it, and of its length above it, where its tip comes and goes.
# There it grows by at most the last factor, so that what is shaded stays so. Chosen, not fitted.
_FRINGE, _TIP, _MOST_RAISED = 0.2, 0.3, 5.0


@compiled
def engulf(
    table: FloatArray,
    corners: FloatArray,
    rim: FloatArray,
    width: float,
    points: FloatArray,
    outside: FloatArray,
    flux: FloatArray,
) -> None:
    """Raise the `flux` at points in or beside a part, by degrees, to the clear flame's.

    The `rim` and the `width` are the whole flame's, however it is cut. `outside` is the flux that
    the points get by radiation.
    """
    for k in range(len(table)):
        ax, ay, az = table[k, AXIS_X], table[k, AXIS_Y], table[k, AXIS_Z]
        lower, upper, bright = table[k, LOWER_POWER], table[k, UPPER_POWER], table[k, LOWER_SHARE]
        length = math.sqrt(ax * ax + ay * ay + az * az)
        for i in range(len(points)):
            level = (points[i, 2] - base_height(table, k, points[i, 0], points[i, 1])) / az
            x, y = points[i, 0] - level * ax, points[i, 1] - level * ay
            size = width + 1.3 * max(level, 0.0) * length
            beside = max(
                table[k, WEST] - x, x - table[k, EAST], table[k, SOUTH] - y, y - table[k, NORTH]
            )
            if not (-1e-6 < level < 1 + _TIP and beside < _FRINGE * size and lower > 0):
                continue
            # At its surface, steel sees the bright base less the higher it is.
            smoky = math.sqrt(min(max((level - bright) / (1 - bright + 1e-9), 0.0), 1.0))
            surface = lower + smoky * (upper - lower)
            if beside > 0 and surface * (1 - beside / size / _FRINGE) <= flux[i]:
                continue
            depth = depth_in_base(table, corners, k, x, y)
            if depth >= 0 and level <= 1:
                share = min(max(depth, clearance(rim, x, y)) / size, 1 - level) / _ENGULFING_DEPTH
                flux[i] = max(
                    flux[i], surface, surface * (table[k, CLEAR_POWER] / surface) ** min(share, 1.0)
                )
            elif upper != lower:
                fading = 1 - max(-depth / size / _FRINGE, (level - 1) / _TIP)
                flux[i] = max(flux[i], min(surface * fading, _MOST_RAISED * outside[i]))


@lru_cache(maxsize=1000)
def fringe_of(flame: Flame) -> float:
    """How far [m] outside a flame, as seen from above, it could raise the flux."""
    width = 2 * math.sqrt(flame.packed.table[:, AREA].sum() / math.pi)
    length = max(part.shape.length for part in flame.parts)
    return _FRINGE * (1.1 * width + 1.3 * (1 + _TIP) * length) + _TIP * length
