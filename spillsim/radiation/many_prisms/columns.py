"""The upright half-planes round one receiver, or columns, over which a flame's flux is summed.

Bearings are anticlockwise from the way to the flame. Columns lie evenly between marks, which are
the bearings at which a solid or an obstacle starts or ends.
"""

import math

from spillsim.arrays import FloatArray
from spillsim.radiation.contour import Vector
from spillsim.radiation.many_prisms.solids import AXIS_X, AXIS_Y, CENTRE_X, CENTRE_Y, FIRST, LAST
from spillsim.radiation.many_prisms.spans import angle_of, turn_of
from spillsim.radiation.many_prisms.views import BEARING, HALF_WIDTH, LEAN_X, LEAN_Y, look_at
from spillsim.runtime.compiling import compiled, inlined

# The rows of `columns`.
MIDDLE, WIDTH, WAY_X, WAY_Y, COLUMN_SIZE = range(5)

# A column is at most this wide [rad], and this share of the whole flame and of each solid in it.
_WIDEST, _OF_FLAME, _OF_SOLID = 0.07, 1 / 24, 1 / 4

# A solid that has few corners, and half fills this angle, starts a new column at each of them.
_FEW_CORNERS, _CLOSE = 8, 0.2
MARKS_EACH = 4 + 2 * _FEW_CORNERS

_FEW_SOLIDS, _LEAST_OF_FLAME = 4, 1 / 40


def most_columns(marks: int, fineness: float) -> int:
    """The most columns to be laid: each limit on their width adds its own, and each mark one."""
    limits = 2 * math.pi / _WIDEST + 1 / _OF_FLAME + _FEW_SOLIDS / _OF_SOLID
    return math.ceil((limits + marks) * fineness) + marks


@inlined
def wrapped(angle: float) -> float:
    return angle - 2 * math.pi * math.floor(angle / (2 * math.pi) + 0.5)


@inlined
def insert(marks: FloatArray, count: int, mark: float) -> int:
    """Keep `marks` in rising order."""
    slot = count
    while slot > 0 and marks[slot - 1] > mark:
        marks[slot] = marks[slot - 1]
        slot -= 1
    marks[slot] = mark
    return count + 1


@inlined
def look_round(
    table: FloatArray,
    corners: FloatArray,
    eye: tuple[float, float, float],
    views: FloatArray,
    placed: FloatArray,
    marks: FloatArray,
) -> tuple[tuple[float, float], float, int]:
    """Return the way to the flame, the power of any solid at the eye, and the marks made."""
    x = table[0, CENTRE_X] + table[0, AXIS_X] / 2 - eye[0] + 1e-12
    y = table[0, CENTRE_Y] + table[0, AXIS_Y] / 2 - eye[1]
    toward = x / math.hypot(x, y), y / math.hypot(x, y)
    within, count = 0.0, 0
    for k in range(len(table)):
        within = max(within, look_at(table[k], corners, eye, toward, views[k], placed))
        right = views[k, BEARING] - views[k, HALF_WIDTH]
        left = views[k, BEARING] + views[k, HALF_WIDTH]
        if right <= -math.pi or left >= math.pi:
            count = insert(marks, insert(marks, count, -math.pi), math.pi)
        count = insert(marks, insert(marks, count, wrapped(right)), wrapped(left))
        first, last = int(table[k, FIRST]), int(table[k, LAST])
        if (
            len(table) <= _FEW_SOLIDS
            and last - first <= _FEW_CORNERS
            and views[k, HALF_WIDTH] > _CLOSE
        ):
            for j in range(first, last):
                for up in (0.0, 1.0):
                    x = placed[j, 0] + up * views[k, LEAN_X]
                    y = placed[j, 1] + up * views[k, LEAN_Y]
                    count = insert(marks, count, angle_of(turn_of(x, y)))
    if len(table) > _FEW_SOLIDS:  # they mostly abut, so their ends are no edges of the flame
        least, kept = _LEAST_OF_FLAME * (marks[count - 1] - marks[0]), 1
        for m in range(1, count):
            if marks[m] - marks[kept - 1] > least or m == count - 1:
                marks[kept] = marks[m]
                kept += 1
        count = kept
    return toward, within, count


@inlined
def _count_between(right: float, left: float, whole: float, views: FloatArray) -> int:
    """How many columns a sector needs: none, if no solid is in it."""
    is_many = len(views) > _FEW_SOLIDS
    step, is_seen = min(_WIDEST * (1 + is_many), _OF_FLAME * whole), False
    for k in range(len(views)):
        reach = views[k, HALF_WIDTH] + is_many * (left - right) / 2 - 1e-9
        if abs(wrapped((left + right) / 2 - views[k, BEARING])) < reach:
            is_seen = True
            if is_many:
                break
            step = min(step, 2 * _OF_SOLID * views[k, HALF_WIDTH])
    return math.ceil((left - right) / step - 1e-6) if is_seen else 0


@inlined
def _way_of(bearing: float) -> tuple[float, float]:
    """The cosine and sine to 1e-10, from the series for a quarter of the angle, in vector code."""
    x = bearing / 4
    s = x * x
    sine = x * (1 - s / 6 * (1 - s / 20 * (1 - s / 42 * (1 - s / 72 * (1 - s / 110)))))
    cosine = 1 - s / 2 * (1 - s / 12 * (1 - s / 30 * (1 - s / 56 * (1 - s / 90 * (1 - s / 132)))))
    cosine, sine = 1 - 2 * sine * sine, 2 * sine * cosine
    return 1 - 2 * sine * sine, 2 * sine * cosine


@compiled
def lay_columns(
    marks: FloatArray,
    marked: int,
    views: FloatArray,
    fineness: float,
    normal: Vector,
    columns: FloatArray,
) -> int:
    """Fill `columns` in order, less any that are behind an upright surface. Return their number."""
    middles, widths, xs, ys = columns[MIDDLE], columns[WIDTH], columns[WAY_X], columns[WAY_Y]
    whole, count = marks[marked - 1] - marks[0], 0
    for m in range(marked - 1):
        between = math.ceil(_count_between(marks[m], marks[m + 1], whole, views) * fineness)
        width = (marks[m + 1] - marks[m]) / max(between, 1)
        for n in range(between):
            middles[count], widths[count] = marks[m] + (n + 0.5) * width, width
            count += 1
    for c in range(count):
        xs[c], ys[c] = _way_of(middles[c])
    if normal[2] != 0 or normal[0] == normal[1] == 0:
        return count
    kept = 0
    for c in range(count):
        middles[kept], widths[kept], xs[kept], ys[kept] = middles[c], widths[c], xs[c], ys[c]
        kept += normal[0] * xs[c] + normal[1] * ys[c] >= 0
    return kept


@inlined
def turned(normals: FloatArray, i: int, toward: tuple[float, float]) -> tuple[float, float, float]:
    if len(normals) == 0:
        return 0.0, 0.0, 0.0
    x, y = normals[i, 0], normals[i, 1]
    return toward[0] * x + toward[1] * y, toward[0] * y - toward[1] * x, normals[i, 2]
