"""The parts of a flame that one point can see, as flat polygons measured from that point.

A leaning flame is a sheared prism. Shear keeps lines straight, so what hides what is worked out
on the upright prism, where the sides that a direction meets are the same at every height.
"""

import math

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.radiation.contour import compiled

# The columns of a row of `strips`: a piece of one side, and the heights between which it shows.
AX, AY, BX, BY, A_LOW, B_LOW, A_HIGH, B_HIGH = range(8)


@compiled
def contains(outline: FloatArray, x: float, y: float, margin: float) -> bool:
    """Whether a point is inside an outline, or within `margin` of it."""
    inside = False
    for j in range(len(outline)):
        ax, ay = outline[j - 1, 0] - x, outline[j - 1, 1] - y
        ex, ey = outline[j, 0] - outline[j - 1, 0], outline[j, 1] - outline[j - 1, 1]
        if (ay > 0) != (outline[j, 1] - y > 0) and ax - ay * ex / ey > 0:
            inside = not inside
        along = min(max(-(ax * ex + ay * ey) / (ex * ex + ey * ey), 0.0), 1.0)
        if (ax + along * ex) ** 2 + (ay + along * ey) ** 2 <= margin * margin:
            return True
    return inside


@compiled
def clip(
    polygon: FloatArray, size: int, plane: tuple[float, float, float, float], kept: FloatArray
) -> int:
    """Write to `kept` the part of a polygon where a x + b y + c z + d >= 0; return its size."""
    a, b, c, d = plane
    count = 0
    for j in range(size):
        i = j - 1 if j > 0 else size - 1
        before = a * polygon[i, 0] + b * polygon[i, 1] + c * polygon[i, 2] + d
        now = a * polygon[j, 0] + b * polygon[j, 1] + c * polygon[j, 2] + d
        if (before >= 0) != (now >= 0):
            share = before / (before - now)
            for axis in range(3):
                kept[count, axis] = polygon[i, axis] + share * (polygon[j, axis] - polygon[i, axis])
            count += 1
        if now >= 0:
            for axis in range(3):
                kept[count, axis] = polygon[j, axis]
            count += 1
    return count


@compiled
def _store(strips: FloatArray, row: int, ends: tuple[float, float, float, float]) -> None:
    strips[row, AX], strips[row, AY], strips[row, BX], strips[row, BY] = ends
    strips[row, A_LOW] = strips[row, B_LOW] = -1e9
    strips[row, A_HIGH] = strips[row, B_HIGH] = 1e9


@compiled
def facing_sides(corners: FloatArray, strips: FloatArray) -> int:
    """Store each side of a convex outline that faces the origin; return how many."""
    count = 0
    for j in range(len(corners)):
        ax, ay, bx, by = corners[j - 1, 0], corners[j - 1, 1], corners[j, 0], corners[j, 1]
        if ax * by - ay * bx < 0:
            _store(strips, count, (ax, ay, bx, by))
            count += 1
    return count


@compiled
def _reach(corners: FloatArray, side: int, dx: float, dy: float) -> float:
    """The distance from the origin, along a direction, to the line of a side."""
    ax, ay = corners[side - 1, 0], corners[side - 1, 1]
    ex, ey = corners[side, 0] - ax, corners[side, 1] - ay
    return (ax * ey - ay * ex) / (dx * ey - dy * ex)


@compiled
def unhidden_sides(corners: FloatArray, bottom: float, top: float, strips: FloatArray) -> int:
    """Store the visible pieces of any outline's sides; return how many, or -1 if out of room.

    Between two neighbouring corners' directions, the sides keep their order in depth. A side
    behind another shows only over the top, or under the bottom, of the nearer part.
    """
    size = len(corners)
    angles = np.arctan2(corners[:, 1], corners[:, 0])
    order = np.argsort(angles)
    sides: NDArray[np.int64] = np.empty(size, np.int64)
    depths = np.empty(size)
    count = 0
    for slab in range(size):
        right, left = angles[order[slab - 1]], angles[order[slab]]
        if slab == 0:
            right -= 2 * math.pi
        if left - right < 1e-10:
            continue
        dx, dy = math.cos(0.5 * (left + right)), math.sin(0.5 * (left + right))
        met = 0
        for j in range(size):
            before = dx * corners[j - 1, 1] - dy * corners[j - 1, 0]
            if (before > 0) != (dx * corners[j, 1] - dy * corners[j, 0] > 0):
                depth = _reach(corners, j, dx, dy)
                if depth > 0:
                    slot = met
                    while slot > 0 and depths[slot - 1] > depth:
                        depths[slot], sides[slot] = depths[slot - 1], sides[slot - 1]
                        slot -= 1
                    depths[slot], sides[slot] = depth, j
                    met += 1
        lx, ly, rx, ry = math.cos(left), math.sin(left), math.cos(right), math.sin(right)
        for k in range(met % 2, met, 2):  # the last side met always faces away
            if k > 0 and bottom <= 0 <= top:
                break
            if count == len(strips):
                return -1
            a, b = _reach(corners, sides[k], lx, ly), _reach(corners, sides[k], rx, ry)
            _store(strips, count, (a * lx, a * ly, b * rx, b * ry))
            if k > 0:
                a /= max(_reach(corners, sides[k - 1], lx, ly), 1e-12)
                b /= max(_reach(corners, sides[k - 1], rx, ry), 1e-12)
                if top < 0:
                    strips[count, A_LOW], strips[count, B_LOW] = top * a, top * b
                else:
                    strips[count, A_HIGH], strips[count, B_HIGH] = bottom * a, bottom * b
            count += 1
    return count


@compiled
def strip_polygon(
    strip: FloatArray, low: float, high: float, spare: FloatArray, polygon: FloatArray
) -> int:
    """Write to `polygon` the part of a strip between two heights; return its size."""
    for corner in range(4):
        at_a = corner == 0 or corner == 3
        polygon[corner, 0] = strip[AX] if at_a else strip[BX]
        polygon[corner, 1] = strip[AY] if at_a else strip[BY]
        polygon[corner, 2] = low if corner < 2 else high
    if strip[A_LOW] == -1e9 and strip[A_HIGH] == 1e9:
        return 4
    # The limit is a line along the strip: cut by the plane through it that is level across.
    from_below = strip[A_HIGH] == 1e9
    at_start = strip[A_LOW] if from_below else strip[A_HIGH]
    at_end = strip[B_LOW] if from_below else strip[B_HIGH]
    ex, ey = strip[BX] - strip[AX], strip[BY] - strip[AY]
    slope = (at_end - at_start) / (ex * ex + ey * ey + 1e-100)
    sign = 1.0 if from_below else -1.0
    offset = slope * (ex * strip[AX] + ey * strip[AY]) - at_start
    size = clip(polygon, 4, (-sign * slope * ex, -sign * slope * ey, sign, sign * offset), spare)
    for corner in range(size):
        for axis in range(3):
            polygon[corner, axis] = spare[corner, axis]
    return size
