"""Flat polygons, measured from a receiver: testing, cutting and making them."""

from spillsim.arrays import FloatArray
from spillsim.radiation.one_prism.visibility import (
    A_HIGH,
    A_LOW,
    AX,
    AY,
    B_HIGH,
    B_LOW,
    BX,
    BY,
    UNLIMITED,
)
from spillsim.runtime.compiling import compiled, inlined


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


@inlined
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


@inlined
def strip_polygon(
    strip: FloatArray, low: float, high: float, spare: FloatArray, polygon: FloatArray
) -> int:
    """Write to `polygon` the part of a strip between two heights; return its size."""
    for corner in range(4):
        at_a = corner == 0 or corner == 3
        polygon[corner, 0] = strip[AX] if at_a else strip[BX]
        polygon[corner, 1] = strip[AY] if at_a else strip[BY]
        polygon[corner, 2] = low if corner < 2 else high
    if strip[A_LOW] == -UNLIMITED and strip[A_HIGH] == UNLIMITED:
        return 4
    # The limit is a line along the strip: cut by the plane through it that is level across.
    from_below = strip[A_HIGH] == UNLIMITED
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
