"""The flux from a convex prism, for a receiver in each lane.

Only the silhouette and the rings between zones are integrated, since every other edge cancels.
Places are measured from the base's first corner, so that single precision is enough.
"""

import math

from spillsim.arrays import Flags, FloatArray
from spillsim.radiation.contour import ROUNDING, Vector, added, angle_of, dot, edge_vectors, either
from spillsim.runtime.compiling import compiled, inlined, repeatable
from spillsim.runtime.lanes import WIDTH, Lanes, Mask, Rows, any_of, every, get, put, where

# Its base, the fuel under that if its underside shows, its rings and their powers.
Prism = tuple[FloatArray, FloatArray, FloatArray, FloatArray]

# The fields of the receivers in hand.
_PLACE, _NORMAL, FLUX, RECEIVER_SIZE = 0, 3, 6, 7


@inlined
def load(
    prism: Prism, points: FloatArray, normals: FloatArray, first: int, own: Rows
) -> tuple[Vector, Vector]:
    """The places and the normals of some receivers, with the last repeated if need be."""
    origin = prism[0][0, 0], prism[0][0, 1], prism[2][0, 2]
    for lane in range(WIDTH):
        i = min(first + lane, len(points) - 1)
        for axis in range(3):
            own[0, _PLACE + axis, lane] = points[i, axis] - origin[axis]
            own[0, _NORMAL + axis, lane] = normals[i, axis] if len(normals) else 0.0
    eye = get(own, 0, _PLACE), get(own, 0, _PLACE + 1), get(own, 0, _PLACE + 2)
    return eye, (get(own, 0, _NORMAL), get(own, 0, _NORMAL + 1), get(own, 0, _NORMAL + 2))


@inlined
def upright(rings: FloatArray, eye: Vector) -> Vector:
    """Where the eye would be if the lean were sheared away, and its share of the height."""
    level = eye[2] * (1 / (rings[-1, 2] - rings[0, 2]))
    return eye[0] - level * rings[-1, 0], eye[1] - level * rings[-1, 1], level


@inlined
def up_zone(rings: FloatArray, n: int) -> Vector:
    """The step from one ring to the next."""
    low, high = rings[n], rings[n + 1]
    return every(high[0] - low[0]), every(high[1] - low[1]), every(high[2] - low[2])


@inlined
def _outside(base: FloatArray, j: int, place: Vector) -> Vector:
    """About how far a place is outside the side that ends at a corner, and the way in there."""
    ex, ey = base[j, 0] - base[j - 1, 0], base[j, 1] - base[j - 1, 1]
    inverse = 1 / (abs(ex) + abs(ey) + 1e-30)
    x, y = base[j, 0] - base[0, 0] - place[0], base[j, 1] - base[0, 1] - place[1]
    return ex * inverse * y - ey * inverse * x, -ey * inverse, ex * inverse


@inlined
def skin_of(base: FloatArray) -> float:
    """Nearer [m] to the flame than this is inside it."""
    size = 0.0
    for j in range(len(base)):
        size = max(size, abs(base[j, 0] - base[0, 0]) + abs(base[j, 1] - base[0, 1]))
    return ROUNDING * size


@inlined
def _add_edge(
    total: Vector, a: Vector, e: Vector, power: Lanes, cut: tuple[Vector, Vector, Vector]
) -> Vector:
    """Add the edge `e` from `a`. A `cut` is a normal, behind which nothing counts, and two axes.

    The outline is then closed along the receiver's horizon. That turns back through the angle
    which the rest turns through about the normal.
    """
    normal, ahead, aside = cut
    if any_of(dot(normal, normal) > 0.0):
        start, rate = dot(normal, a), dot(normal, e)
        share = min(max(-start / math.copysign(max(abs(rate), 1e-20), rate), 0.0), 1.0)
        first, last = where(start < 0.0, share, 0.0), where(start + rate < 0.0, share, 1.0)
        a = added(a, first, e)
        e = (last - first) * e[0], (last - first) * e[1], (last - first) * e[2]
        x, y, dx, dy = max(dot(ahead, a), 1e-12), dot(aside, a), dot(ahead, e), dot(aside, e)
        dx = max(dx, 1e-12 - x)
        turn = power * angle_of(x * (x + dx) + y * (y + dy), x * dy - y * dx) * (0.5 / math.pi)
        total = added(total, turn, normal)
    return added(total, power, edge_vectors(a, e))


@compiled
def flux_vector(prism: Prism, eye: Vector, normal: Vector, ahead: Vector, skin: float) -> Vector:
    """That of all in front of a `normal`, or of all if it is zero. The whole flame is `ahead`."""
    (base, pool, rings, powers), place = prism, upright(prism[2], eye)
    (nx, ny, nz), (sx, sy, sz), zones = normal, ahead, len(powers)
    cut = normal, ahead, (ny * sz - nz * sy, nz * sx - nx * sz, nx * sy - ny * sx)
    above, below = where(place[2] > 1.0, 1.0, 0.0), where(place[2] < 0.0, min(len(pool), 1), 0.0)
    zero, before = every(0.0), _outside(base, len(base) - 1, place)[0] > skin
    total, first, last = (zero, zero, zero), (zero, zero, zero), (zero, zero, zero)
    for j in range(len(base)):
        sees = _outside(base, j, place)[0] > skin
        x, y = base[j - 1, 0] - base[0, 0] - eye[0], base[j - 1, 1] - base[0, 1] - eye[1]
        begins, ends, before = sees & ~before, before & ~sees, sees
        first = either(begins, (x, y, every(-1.0)), first)
        last = either(ends, (x, y, every(1.0)), last)
        side = every(base[j, 0] - base[j - 1, 0]), every(base[j, 1] - base[j - 1, 1]), zero
        for n in range(zones + 1):
            upper, lower = powers[n] if n < zones else 0.0, powers[n - 1] if n else 0.0
            power = where(sees, upper - lower, 0.0) + (n == zones) * lower * above
            power -= (n == 0) * upper * below
            if any_of(abs(power) > 0.0):
                start = x + rings[n, 0], y + rings[n, 1], rings[n, 2] - rings[0, 2] - eye[2]
                total = _add_edge(total, start, side, power, cut)
    for n in range(zones):  # the two lines up the flame that bound the view of it
        for x, y, sign in (first, last):
            start = x + rings[n, 0], y + rings[n, 1], rings[n, 2] - rings[0, 2] - eye[2]
            total = _add_edge(total, start, up_zone(rings, n), sign * powers[n], cut)
    for j in range(len(pool) if any_of(below > 0.0) else 0):  # the fuel hides its own part
        start = pool[j - 1, 0] - base[0, 0] - eye[0], pool[j - 1, 1] - base[0, 1] - eye[1], -eye[2]
        side = every(pool[j, 0] - pool[j - 1, 0]), every(pool[j, 1] - pool[j - 1, 1]), zero
        total = _add_edge(total, start, side, powers[0] * below, cut)
    return total


@inlined
def way_in(prism: Prism, eye: Vector) -> tuple[Lanes, Vector]:
    """How far the eye is outside the face that it is furthest outside, and the way in there."""
    base, rings = prism[0], prism[2]
    place, height = upright(rings, eye), rings[-1, 2] - rings[0, 2]
    gap, x, y = max(-eye[2], eye[2] - height), every(0.0), every(0.0)
    for j in range(len(base)):
        outside, nx, ny = _outside(base, j, place)
        x, y, gap = where(outside > gap, nx, x), where(outside > gap, ny, y), max(gap, outside)
    z = (x * rings[-1, 0] + y * rings[-1, 1]) * (-1 / height)
    return gap, (x, y, where(x * x + y * y > 0.0, z, where(eye[2] < 0.0, 1.0, -1.0)))


@inlined
def reaches_behind(prism: Prism, eye: Vector, normal: Vector, skin: float) -> Mask:
    base, rings, nearest = prism[0], prism[2], every(1e30)
    for j in range(len(base)):
        x, y = base[j, 0] - base[0, 0], base[j, 1] - base[0, 1]
        nearest = min(nearest, x * normal[0] + y * normal[1])
    axis = every(rings[-1, 0]), every(rings[-1, 1]), every(rings[-1, 2] - rings[0, 2])
    return nearest + min(dot(normal, axis), 0.0) < dot(normal, eye) - skin


@repeatable
def convex_flux(
    prism: Prism,
    points: FloatArray,
    normals: FloatArray,
    flux: FloatArray,
    inside: Flags,
    own: Rows,
) -> None:
    """Without `normals`, each receiver turns to face what it sees until that gains nothing."""
    rings, powers, skin = prism[2], prism[3], skin_of(prism[0])
    for first in range(0, len(points), WIDTH):
        eye, normal = load(prism, points, normals, first, own)
        gap, ahead = way_in(prism, eye)
        best, is_turning = every(0.0), gap > skin
        for turns in range(50):
            is_cut = is_turning & reaches_behind(prism, eye, normal, skin)
            is_turning = is_cut if turns else is_turning
            if not any_of(is_turning):
                break
            kept = where(is_cut, 1.0, 0.0)
            cut = kept * normal[0], kept * normal[1], kept * normal[2]
            total = flux_vector(prism, eye, cut, ahead, skin)
            if len(normals):
                best = max(dot(total, normal), 0.0)
                break
            size = math.sqrt(dot(total, total))
            is_turning &= size > best * (1 + 1e-5)
            best, inverse = where(is_turning, size, best), 1.0 / max(size, 1e-20)
            normal = inverse * total[0], inverse * total[1], inverse * total[2]
        put(own, 0, FLUX, where(gap > skin, best, -1.0))
        for i in range(first, min(first + WIDTH, len(points))):
            flux[i], zone = own[0, FLUX, i - first], 0
            while zone < len(powers) - 1 and points[i, 2] > rings[zone + 1, 2]:
                zone += 1
            flux[i], inside[i] = powers[zone] if flux[i] < 0 else flux[i], flux[i] < 0
