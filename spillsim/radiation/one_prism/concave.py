"""The fast path for a concave flame, seen from outside its hull and between its base and top.

Its flux is its hull's, less that of the lid across each bay, plus what shows through that lid.
A corner is placed by where its line of sight crosses the lid. Each side shows in one stretch, from
the last corner that hides its start to the first that hides its end.
"""

import math
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray, Indices
from spillsim.geometry import outline as outlines
from spillsim.radiation.contour import Vector, added, dot, edge_vectors
from spillsim.radiation.one_prism.convex import (
    FLUX,
    Prism,
    flux_vector,
    load,
    reaches_behind,
    skin_of,
    up_zone,
    upright,
    way_in,
)
from spillsim.runtime.compiling import compiled, inlined, repeatable
from spillsim.runtime.lanes import WIDTH, Lanes, Mask, Rows, any_of, every, get, put, where

UNSOLVED = -1.0


class Bays(NamedTuple):
    hull: FloatArray
    corners: FloatArray  # of every bay in turn: x, y, along the lid, and out from it
    starts: Indices  # each bay's first corner, and one past the last bay's end


def bays_of(base: FloatArray) -> Bays:
    hull = outlines.hull(base)
    on_hull = (base[:, None] == hull).all(axis=2).argmax(axis=0)
    bays = []
    for first, last in zip(on_hull, np.roll(on_hull, -1), strict=True):
        corners = np.roll(base, -first, axis=0)[: (last - first) % len(base) + 1]
        if len(corners) > 2:
            x, y = (corners[-1] - corners[0]) / math.dist(corners[-1], corners[0])
            bays.append(np.hstack([corners, (corners - corners[0]) @ [[x, y], [y, -x]]]))
    starts = np.cumsum([0, *map(len, bays)], dtype=np.int64)
    return Bays(np.ascontiguousarray(hull), np.concatenate([np.empty((0, 4)), *bays]), starts)


@compiled
def _add_piece(total: Vector, prism: Prism, a: Vector, e: Vector, sign: Lanes) -> Vector:
    """Add the strip up the flame from a piece `e` of its base's outline, which starts at `a`."""
    rings, powers = prism[2], prism[3]
    for n in range(len(rings)):
        upper, lower = powers[n] if n < len(powers) else 0.0, powers[n - 1] if n else 0.0
        start = a[0] + rings[n, 0], a[1] + rings[n, 1], a[2] + (rings[n, 2] - rings[0, 2])
        total = added(total, sign * (upper - lower), edge_vectors(start, e))
        for end in range(2 if upper else 0):
            line = edge_vectors(added(start, every(end), e), up_zone(rings, n))
            total = added(total, sign * upper * (2 * end - 1), line)
    return total


@inlined
def _add_bay(
    total: Vector, prism: Prism, bay: FloatArray, eye: Vector, skin: float, crossings: Rows
) -> tuple[Vector, Mask]:
    """Also return whether the bay winds, so that the pieces found do not fill its lid."""
    origin, place, length, zero = prism[0][0], upright(prism[2], eye), bay[-1, 2], every(0.0)
    ux, uy = (bay[-1, 0] - bay[0, 0]) / length, (bay[-1, 1] - bay[0, 1]) / length
    x, y = place[0] - (bay[0, 0] - origin[0]), place[1] - (bay[0, 1] - origin[1])
    along, out, is_open = ux * x + uy * y, max(uy * x - ux * y, skin), uy * x - ux * y > skin
    if not any_of(is_open):
        return total, is_open
    for k in range(len(bay)):
        depth = min(bay[k, 3], 0.0)
        put(crossings, k, 0, bay[k, 2] + (bay[k, 2] - along) * depth / (out - depth))
    a = bay[0, 0] - origin[0] - eye[0], bay[0, 1] - origin[1] - eye[1], -eye[2]
    lid, filled = (every(ux * length), every(uy * length), zero), zero
    total = _add_piece(total, prism, a, lid, where(is_open, -1.0, 0.0))
    for j in range(len(bay) - 1):
        ex, ey = bay[j + 1, 0] - bay[j, 0], bay[j + 1, 1] - bay[j, 1]
        low, high = zero, every(length)
        for k in range(len(bay)):
            is_in_front = ey * (bay[k, 0] - bay[j, 0]) > ex * (bay[k, 1] - bay[j, 1])
            if k == j or (k < j and is_in_front):
                low = max(low, get(crossings, k, 0))
            elif k == j + 1 or is_in_front:
                high = min(high, get(crossings, k, 0))
        sign = where(is_open & (high > low), 1.0, 0.0)
        if any_of(sign > 0.0):
            filled, low, high = filled + sign * (high - low), low - along, high - along
            start, deeper = (bay[j, 2] - along) * out, out - bay[j, 3]
            onward, outward = (bay[j + 1, 2] - bay[j, 2]) * out, bay[j + 1, 3] - bay[j, 3]
            low = min(max((low * deeper - start) / max(onward + low * outward, 1e-20), 0.0), 1.0)
            high = min(max((high * deeper - start) / max(onward + high * outward, 1e-20), 0.0), 1.0)
            x, y = bay[j, 0] - origin[0] - eye[0], bay[j, 1] - origin[1] - eye[1]
            a = x + low * ex, y + low * ey, a[2]
            piece = (high - low) * ex, (high - low) * ey, zero
            total = _add_piece(total, prism, a, piece, sign)
    return total, is_open & (abs(filled - length) > 1e-5 * length)


@inlined
def _is_compact(prism: Prism, eye: Vector, normal: Vector) -> Mask:
    """To face the flux vector is surely the worst only if all the flame is within 60° of it."""
    hull, rings, least = prism[0], prism[2], every(1.0)
    for j in range(2 * len(hull)):
        corner, ring = hull[j // 2], rings[-(j % 2)]
        x, y = corner[0] - hull[0, 0] + ring[0] - eye[0], corner[1] - hull[0, 1] + ring[1] - eye[1]
        ray = x, y, ring[2] - rings[0, 2] - eye[2]
        least = min(least, 4.0 * dot(ray, normal) * dot(ray, normal) - dot(ray, ray))
    return least > 0.0


@repeatable
def concave_flux(
    hull: Prism,
    bays: Bays,
    points: FloatArray,
    normals: FloatArray,
    flux: FloatArray,
    own: Rows,
    crossings: Rows,
) -> None:
    """Fill `flux`, with UNSOLVED wherever a point needs the general method."""
    skin, zero = skin_of(hull[0]), every(0.0)
    for first in range(0, len(points), WIDTH):
        eye, normal = load(hull, points, normals, first, own)
        (gap, ahead), level = way_in(hull, eye), upright(hull[2], eye)[2]
        is_solved = (gap > skin) & (level >= 0.0) & (level <= 1.0)
        total = flux_vector(hull, eye, (zero, zero, zero), ahead, skin)
        for n in range(len(bays.starts) - 1):
            bay = bays.corners[bays.starts[n] : bays.starts[n + 1]]
            total, winds = _add_bay(total, hull, bay, eye, skin, crossings)
            is_solved &= ~winds
        if not len(normals):
            inverse = 1.0 / math.sqrt(dot(total, total) + 1e-36)
            normal = inverse * total[0], inverse * total[1], inverse * total[2]
            is_solved &= _is_compact(hull, eye, normal)
        is_solved &= ~reaches_behind(hull, eye, normal, skin)
        put(own, 0, FLUX, where(is_solved, max(dot(total, normal), 0.0), UNSOLVED))
        for i in range(first, min(first + WIDTH, len(points))):
            flux[i] = own[0, FLUX, i - first]
