"""A flame's convex solids as receivers see them, one receiver to a lane."""

import math
from typing import NamedTuple

from spillsim.arrays import FloatArray, Indices
from spillsim.radiation.contour import Vector, angle_of
from spillsim.radiation.many_prisms.columns import FEW_SOLIDS, LEFT, NOWHERE, RIGHT
from spillsim.radiation.many_prisms.solids import (
    AXIS_X,
    AXIS_Y,
    CENTRE_X,
    CENTRE_Y,
    CENTRE_Z,
    FIRST,
    LAST,
    LOWER_POWER,
    LOWER_SHARE,
    NORMAL_X,
    NORMAL_Y,
    POWER_WITHIN_UPPER,
    RISE,
    SKIN,
    SLOPE_X,
    SLOPE_Y,
)
from spillsim.radiation.many_prisms.spans import Span
from spillsim.runtime.compiling import inlined
from spillsim.runtime.lanes import Lanes, Mask, Rows, any_of, every, put, where

# The fields of a solid's view.
(
    GAP, REACH,  # level distances: none of it is nearer than the first, or beyond the second
    LEVEL,  # the receiver's place along its axis, from 0 at the base to 1 at the top
    GAIN,  # the share of its heat that crosses the air
    VIEW_SIZE,
) = range(5)  # fmt: skip

# A solid that has few corners, and half fills this angle, starts a new column at each of them.
FEW_CORNERS, _CLOSE = 8, 0.2


class Views(NamedTuple):
    """Arrays to work in."""

    solids: Rows
    outside: Rows  # of each corner: how far the eye is outside the side that ends there
    sectors: Rows
    marks: Rows
    planes: Rows
    spans: Rows
    sector_solids: Indices  # the number of each one's solid
    span_solids: Indices
    cone_starts: Indices  # among the planes


@inlined
def shows_an_end(solid: FloatArray, level: Lanes) -> Mask:
    return abs(level - 0.5) > 0.5 + solid[SKIN] / solid[RISE]


@inlined
def _turn_of(x: Lanes, y: Lanes) -> Lanes:
    """Rises with the angle of (x, y), from -2 to 2."""
    turn = y / (abs(x) + abs(y) + 1e-30)
    return where(x < 0.0, math.copysign(2.0, y) - turn, turn)


@inlined
def _angle_of_turn(turn: Lanes) -> Lanes:
    return angle_of(1.0 - abs(turn), math.copysign(min(abs(turn), 2.0 - abs(turn)), turn))


@inlined
def look_at(
    solid: FloatArray, k: int, corners: FloatArray, eye: Vector, toward: Span, views: Views
) -> tuple[Lanes, Lanes, Lanes]:
    """Fill a solid's view. Return its power at the eye, and the sector that it fills."""
    first, last, lx, ly = int(solid[FIRST]), int(solid[LAST]), solid[AXIS_X], solid[AXIS_Y]
    x, y = solid[CENTRE_X] - eye[0], solid[CENTRE_Y] - eye[1]
    level = (eye[2] - solid[CENTRE_Z] + solid[SLOPE_X] * x + solid[SLOPE_Y] * y) / solid[RISE]
    mx, my = x + lx / 2, y + ly / 2 + 1e-12
    least, most, nearest, farthest = every(2.0), every(-2.0), every(1e30), every(0.0)
    clearance = every(-1.0)
    for j in range(first, last):
        x, y = corners[j, 0] - eye[0], corners[j, 1] - eye[1]
        outside = -corners[j, NORMAL_X] * (x + level * lx) - corners[j, NORMAL_Y] * (y + level * ly)
        clearance = max(clearance, put(views.outside, j, 0, outside))
        for _ in range(2):  # the base's corner, and the top's
            ahead = x * mx + y * my
            turn = _turn_of(ahead, y * mx - x * my)
            least, most = min(least, turn), max(most, turn)
            nearest, farthest = min(nearest, ahead), max(farthest, x * x + y * y)
            x, y = x + lx, y + ly
    put(views.solids, k, GAP, nearest / math.sqrt(mx * mx + my * my))
    put(views.solids, k, REACH, math.sqrt(farthest))
    put(views.solids, k, LEVEL, level)
    middle = angle_of(toward[0] * mx + toward[1] * my, toward[0] * my - toward[1] * mx)
    is_overhead = most - least >= 2.0
    right = where(is_overhead, -math.pi, middle + _angle_of_turn(least))
    left = where(is_overhead, math.pi, middle + _angle_of_turn(most))
    is_within = (clearance <= solid[SKIN]) & ~shows_an_end(solid, level)
    power = where(level <= solid[LOWER_SHARE], solid[LOWER_POWER], solid[POWER_WITHIN_UPPER])
    return where(is_within, power, 0.0), where(is_within, NOWHERE, right), left


@inlined
def look_round(
    table: FloatArray, corners: FloatArray, eye: Vector, toward: Span, views: Views
) -> tuple[Lanes, int, int]:
    """Return the power of any solid at the eye, and the numbers of sectors and of marks made."""
    within, count, marked = every(0.0), 0, 0
    for k in range(len(table)):
        power, right, left = look_at(table[k], k, corners, eye, toward, views)
        within, first, last = max(within, power), int(table[k, FIRST]), int(table[k, LAST])
        # A solid behind the receiver is in the first columns as well as the last.
        for turns in range(-1, 2):
            start = max(right + 2 * math.pi * turns, -math.pi)
            end = min(left + 2 * math.pi * turns, math.pi)
            put(views.sectors, count, RIGHT, where(start < end, start, NOWHERE))
            put(views.sectors, count, LEFT, where(start < end, end, NOWHERE))
            views.sector_solids[count] = k
            count += int(any_of(start < end))
        is_close = left - right > 2 * _CLOSE
        if len(table) <= FEW_SOLIDS and last - first <= FEW_CORNERS and any_of(is_close):
            for n in range(2 * first, 2 * last):
                x = corners[n // 2, 0] + n % 2 * table[k, AXIS_X] - eye[0]
                y = corners[n // 2, 1] + n % 2 * table[k, AXIS_Y] - eye[1]
                bearing = angle_of(toward[0] * x + toward[1] * y, toward[0] * y - toward[1] * x)
                put(views.marks, marked, 0, where(is_close, bearing, NOWHERE))
                marked += 1
    return within, count, marked
