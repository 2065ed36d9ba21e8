"""The obstacles that stand between one receiver and a flame."""

import math

from spillsim.arrays import Flags, FloatArray
from spillsim.radiation.contour import Vector
from spillsim.radiation.many_prisms.columns import NOWHERE
from spillsim.radiation.shadows.obstacles import (
    A_TOP,
    AX,
    AY,
    B_TOP,
    BEFORE_X,
    BEFORE_Y,
    BODY_X,
    BODY_Y,
    BOTTOM,
    BX,
    BY,
    FIRST_SIDE,
    HALF_EAST,
    HALF_NORTH,
    IS_SOLID,
    LAST_SIDE,
    RADIUS,
    TOP,
    Obstacles,
)
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import Rows, every, put

# The fields of a near obstacle, measured from the receiver with x toward the middle of the flame:
# a side from a to b or, if it has a radius, a cylinder round a. Its offset is a × b, or the square
# of its tangent, since single precision would lose those for a receiver close to it.
NEAR_AX, NEAR_AY, NEAR_BX, NEAR_BY, NEAR_A_TOP, NEAR_B_TOP = range(6)
NEAR_BOTTOM, NEAR_RADIUS, NEAR_OFFSET, NEAR_SIZE = range(6, 10)

# A point this close [m] to a face is outside it, and is taken to be the second distance from it.
_ON_FACE, _STAND_OFF = 1e-7, 1e-5


@compiled
def holds(body: FloatArray, sides: FloatArray, eye: Vector) -> bool:
    x, y, z = eye
    if not body[IS_SOLID] or not body[BOTTOM] < z < body[TOP]:
        return False
    if (x - body[BODY_X]) ** 2 + (y - body[BODY_Y]) ** 2 >= (body[RADIUS] - _ON_FACE) ** 2:
        return False
    inside = body[FIRST_SIDE] == body[LAST_SIDE]
    for j in range(int(body[FIRST_SIDE]), int(body[LAST_SIDE])):
        ax, ay, bx, by = sides[j, AX] - x, sides[j, AY] - y, sides[j, BX] - x, sides[j, BY] - y
        cross, squared = ax * by - ay * bx, (bx - ax) ** 2 + (by - ay) ** 2
        if cross * cross <= _ON_FACE**2 * squared and ax * bx + ay * by <= _ON_FACE**2:
            return False
        if (ay > 0) != (by > 0) and cross * (by - ay) > 0:
            inside = not inside
    return inside


@inlined
def off_faces(obstacles: Obstacles, eye: Vector) -> Vector:
    """Move a point on a solid's face just outside it, or it would look in and over the far side."""
    (bodies, sides), (x, y, z) = obstacles, eye
    for k in range(len(bodies)):
        dx, dy, radius = eye[0] - bodies[k, BODY_X], eye[1] - bodies[k, BODY_Y], bodies[k, RADIUS]
        if dx * dx + dy * dy > (radius + _STAND_OFF) ** 2:
            continue
        if not bodies[k, IS_SOLID] or not bodies[k, BOTTOM] < z < bodies[k, TOP]:
            continue
        first, last = int(bodies[k, FIRST_SIDE]), int(bodies[k, LAST_SIDE])
        if first == last and dx * dx + dy * dy >= (radius - _ON_FACE) ** 2:
            x, y = x + _STAND_OFF * dx / radius, y + _STAND_OFF * dy / radius
        for j in range(first, last):
            ex, ey = sides[j, BX] - sides[j, AX], sides[j, BY] - sides[j, AY]
            dx = eye[0] - sides[j, AX]
            dy = eye[1] - sides[j, AY]
            length = math.hypot(ex, ey) + 1e-30
            outside, along = (dx * ey - dy * ex) / length, (dx * ex + dy * ey) / length
            if -_ON_FACE <= outside < _STAND_OFF and -_ON_FACE <= along <= length + _ON_FACE:
                x, y = x + _STAND_OFF * ey / length, y - _STAND_OFF * ex / length
    return x, y, z


@inlined
def _is_too_low(body: FloatArray, eye: Vector, lowest: float) -> bool:
    """Whether every line from the eye to a flame with that `lowest` point passes over a body."""
    return bool(body[TOP] <= min(eye[2], lowest))


@inlined
def any_between(
    obstacles: Obstacles, eye: Vector, origin: Vector, radius: float, box: tuple[float, float]
) -> bool:
    """Whether anything may stand between the eye and a flame.

    That is in a circle about an `origin`, and in a `box` of some half sizes, and is no lower.
    """
    (bodies, sides), x, y = obstacles, origin[0] - eye[0], origin[1] - eye[1]
    west, east = min(x - box[0], 0.0), max(x + box[0], 0.0)
    south, north = min(y - box[1], 0.0), max(y + box[1], 0.0)
    distance = math.sqrt(x * x + y * y) + 1e-30
    c, s, sine = x / distance, y / distance, min(radius / distance, 1.0)
    cosine = math.sqrt(1 - sine * sine)
    for k in range(len(bodies)):
        x, y, size = bodies[k, BODY_X] - eye[0], bodies[k, BODY_Y] - eye[1], bodies[k, RADIUS]
        ahead, wide, long = c * x + s * y, bodies[k, HALF_EAST] + 1e-3, bodies[k, HALF_NORTH] + 1e-3
        if not (west - wide < x < east + wide and south - long < y < north + long):
            continue
        if _is_too_low(bodies[k], eye, origin[2]):
            continue
        if distance <= radius:
            return True
        if (
            -size < ahead < distance + radius + size
            and abs(c * y - s * x) * cosine - ahead * sine < size
        ):
            if bodies[k, FIRST_SIDE] == bodies[k, LAST_SIDE]:
                return True
            for j in range(int(bodies[k, FIRST_SIDE]), int(bodies[k, LAST_SIDE])):
                # A side hides nothing if the eye and the whole circle are on one side of its line.
                ex, ey = sides[j, BX] - sides[j, AX], sides[j, BY] - sides[j, AY]
                here = ex * (eye[1] - sides[j, AY]) - ey * (eye[0] - sides[j, AX])
                there = ex * (origin[1] - sides[j, AY]) - ey * (origin[0] - sides[j, AX])
                if here * there < 0 or there * there < radius * radius * (ex * ex + ey * ey):
                    return True
    return False


@inlined
def _add(rows: Rows, n: int, most: int, lane: int, values: tuple[float, ...], null: float) -> int:
    """Write one lane of a row, and return the `most` rows of any. A new row's others are `null`."""
    for field in range(len(values)):
        if n == most:
            put(rows, n, field, every(null))
        rows[n, field, lane] = values[field]
    return max(most, n + 1)


@compiled
def gather(
    obstacles: Obstacles,
    eye: Vector,
    toward: tuple[float, float],
    sector: Vector,
    lowest: float,
    lane: int,
    lists: tuple[Rows, Rows, int, int, int],
) -> tuple[int, int, int]:
    """List in one lane what may hide the flame's sector, which is two bearings and a distance.

    The `lists` are the near obstacles and the marks, the first's length, and the second's before
    any obstacle and now. Return how many it lists, and both new lengths. A body that holds the eye
    is left out.
    """
    (bodies, sides), (near, marks, listed, marked, most) = obstacles, lists
    (c, s), (right, left, reach), count = toward, sector, 0
    is_narrow = left - right < math.pi
    rx, ry = (math.cos(right), math.sin(right)) if is_narrow else (0.0, 0.0)
    lx, ly = (math.cos(left), math.sin(left)) if is_narrow else (0.0, 0.0)
    for k in range(len(bodies) if reach else 0):
        x, y, radius = bodies[k, BODY_X] - eye[0], bodies[k, BODY_Y] - eye[1], bodies[k, RADIUS]
        x, y, squared = c * x + s * y, c * y - s * x, x * x + y * y
        if squared > (reach + radius) ** 2 or min(rx * y - ry * x, ly * x - lx * y) < -radius:
            continue
        if is_narrow and (rx + lx) * x + (ry + ly) * y < -2 * radius:
            continue
        if _is_too_low(bodies[k], eye, lowest):
            continue
        if squared < radius * radius and holds(bodies[k], sides, eye):
            continue
        bottom = bodies[k, BOTTOM] - eye[2]
        first = int(bodies[k, FIRST_SIDE])
        last = int(bodies[k, LAST_SIDE])
        if first == last:
            top, offset = bodies[k, TOP] - eye[2], squared - radius * radius
            row = x, y, x, y, top, top, bottom, radius, offset
            count, listed = count + 1, _add(near, count, listed, lane, row, 0.0)
            for side in (-1.0, 1.0):
                along, across = math.sqrt(max(offset, 0.0)), side * radius
                tx, ty = along * x - across * y, along * y + across * x
                if offset > 0 and min(rx * ty - ry * tx, ly * tx - lx * ty) >= 0:
                    edge = (math.atan2(ty, tx),)
                    marked, most = marked + 1, _add(marks, marked, most, lane, edge, NOWHERE)
        for j in range(first, last):
            x, y = sides[j, AX] - eye[0], sides[j, AY] - eye[1]
            ax, ay = c * x + s * y, c * y - s * x
            before = (sides[j, BEFORE_X] - eye[0]) * y - (sides[j, BEFORE_Y] - eye[1]) * x
            x, y = sides[j, BX] - eye[0], sides[j, BY] - eye[1]
            bx, by = c * x + s * y, c * y - s * x
            if (
                max(rx * ay - ry * ax, rx * by - ry * bx) < 0
                or max(ly * ax - lx * ay, ly * bx - lx * by) < 0
            ):
                continue
            is_end = sides[j, AX] == sides[j, BX] and sides[j, AY] == sides[j, BY]
            turns_back = is_end or before * (ax * by - ay * bx) <= 0
            if turns_back and min(rx * ay - ry * ax, ly * ax - lx * ay) >= 0:
                edge = (math.atan2(ay, ax),)
                marked, most = marked + 1, _add(marks, marked, most, lane, edge, NOWHERE)
            a_top, b_top = sides[j, A_TOP] - eye[2], sides[j, B_TOP] - eye[2]
            row = ax, ay, bx, by, a_top, b_top, bottom, 0.0, ax * by - ay * bx
            count, listed = count + 1, _add(near, count, listed, lane, row, 0.0)
    return count, listed, most


@compiled
def find_enclosed(
    bodies: FloatArray, sides: FloatArray, points: FloatArray, enclosed: Flags
) -> None:
    for i in range(len(points)):
        eye, enclosed[i] = (points[i, 0], points[i, 1], points[i, 2]), False
        for k in range(len(bodies)):
            # `holds` tests the circle again, but only for the few points that are in its box.
            if (
                abs(eye[0] - bodies[k, BODY_X]) < bodies[k, RADIUS]
                and abs(eye[1] - bodies[k, BODY_Y]) < bodies[k, RADIUS]
            ):
                enclosed[i] |= holds(bodies[k], sides, eye)
