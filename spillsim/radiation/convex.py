"""The fast path: a convex flame that lies wholly in front of the receiver.

Only the silhouette and the rings between zones are integrated, since every other edge cancels.
Points go in blocks, with the loop over points innermost so that it compiles to vector code.
"""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.radiation.contour import SKIN, compiled, edge_vector

BLOCK = 64
UNSOLVED = -1.0


@compiled
def _add_edge(
    start: tuple[float, float, float],
    end: tuple[float, float, float],
    points: FloatArray,
    weight: FloatArray,
    total: FloatArray,
) -> None:
    for i in range(BLOCK):
        x, y, z = points[0, i], points[1, i], points[2, i]
        vx, vy, vz = edge_vector(
            start[0] - x, start[1] - y, start[2] - z, end[0] - x, end[1] - y, end[2] - z
        )
        total[0, i] += weight[i] * vx
        total[1, i] += weight[i] * vy
        total[2, i] += weight[i] * vz


@compiled
def _add_tangents(
    corners: FloatArray,
    low: FloatArray,
    high: FloatArray,
    power: float,
    points: FloatArray,
    total: FloatArray,
) -> None:
    """Add, for each point, the line up the flame's side from its own corner of the base."""
    lx, ly, lz, hx, hy, hz = low[0], low[1], low[2], high[0], high[1], high[2]
    for i in range(BLOCK):
        x, y, z = corners[0, i] - points[0, i], corners[1, i] - points[1, i], -points[2, i]
        vx, vy, vz = edge_vector(x + lx, y + ly, z + lz, x + hx, y + hy, z + hz)
        total[0, i] += power * vx
        total[1, i] += power * vy
        total[2, i] += power * vz


@compiled
def _flux_vectors(
    base: FloatArray,
    pool: FloatArray,
    rings: FloatArray,
    powers: FloatArray,
    points: FloatArray,
    total: FloatArray,
    faces_seen: FloatArray,
) -> None:
    count, zones = len(base), len(powers)
    height = rings[zones, 2] - rings[0, 2]
    lean_x, lean_y = rings[zones, 0] / height, rings[zones, 1] / height
    upright_x, upright_y = np.empty(BLOCK), np.empty(BLOCK)
    above, below = np.empty(BLOCK), np.empty(BLOCK)
    seen, weight = np.zeros(BLOCK), np.empty(BLOCK)
    first, last = np.zeros((2, BLOCK)), np.zeros((2, BLOCK))
    for i in range(BLOCK):
        rise = points[2, i] - rings[0, 2]
        upright_x[i] = points[0, i] - rise * lean_x
        upright_y[i] = points[1, i] - rise * lean_y
        above[i] = 1.0 if rise > height else 0.0
        below[i] = 1.0 if rise < 0 and len(pool) > 0 else 0.0
        faces_seen[i] = 0.0
    total[:] = 0.0

    for j in range(-1, count):  # the last face is visited twice, to start `seen`
        ax, ay = base[j, 0], base[j, 1]
        bx, by = base[(j + 1) % count, 0], base[(j + 1) % count, 1]
        margin = SKIN * math.hypot(bx - ax, by - ay)
        for i in range(BLOCK):
            outward = (by - ay) * (upright_x[i] - ax) - (bx - ax) * (upright_y[i] - ay)
            now = 1.0 if outward > margin else 0.0
            begins, ends = now > seen[i], now < seen[i]
            first[0, i] = ax if begins else first[0, i]
            first[1, i] = ay if begins else first[1, i]
            last[0, i] = ax if ends else last[0, i]
            last[1, i] = ay if ends else last[1, i]
            seen[i] = now
            faces_seen[i] += now
        if j < 0:
            first[:] = 0.0
            continue
        for ring in range(zones + 1):
            upper = powers[ring] if ring < zones else 0.0
            lower = powers[ring - 1] if ring > 0 else 0.0
            cap = lower if ring == zones else 0.0
            underside = upper if ring == 0 else 0.0
            needed = 0.0
            for i in range(BLOCK):
                weight[i] = (upper - lower) * seen[i] + cap * above[i] - underside * below[i]
                needed += abs(weight[i])
            if needed > 0:
                dx, dy, z = rings[ring, 0], rings[ring, 1], rings[ring, 2]
                _add_edge((ax + dx, ay + dy, z), (bx + dx, by + dy, z), points, weight, total)

    for zone in range(zones):
        _add_tangents(last, rings[zone], rings[zone + 1], powers[zone], points, total)
        _add_tangents(first, rings[zone], rings[zone + 1], -powers[zone], points, total)

    if below.sum() > 0:  # the fuel hides its own part of the underside
        weight[:] = powers[0] * below
        z = rings[0, 2]
        for j in range(len(pool)):
            start, end = (pool[j - 1, 0], pool[j - 1, 1], z), (pool[j, 0], pool[j, 1], z)
            _add_edge(start, end, points, weight, total)


@compiled
def convex_flux(
    base: FloatArray,
    pool: FloatArray,
    rings: FloatArray,
    powers: FloatArray,
    points: FloatArray,
    normals: FloatArray,
    flux: FloatArray,
) -> None:
    """Fill `flux`, with UNSOLVED wherever a point needs the general method."""
    block, total = np.empty((3, BLOCK)), np.empty((3, BLOCK))
    faces_seen, nearest = np.empty(BLOCK), np.empty(BLOCK)
    facing = np.empty((3, BLOCK))
    bottom, top = rings[0], rings[-1]
    for start in range(0, len(points), BLOCK):
        size = min(BLOCK, len(points) - start)
        for i in range(BLOCK):
            for axis in range(3):
                block[axis, i] = points[start + min(i, size - 1), axis]
        _flux_vectors(base, pool, rings, powers, block, total, faces_seen)

        for i in range(BLOCK):
            length = math.sqrt(total[0, i] ** 2 + total[1, i] ** 2 + total[2, i] ** 2) + 1e-100
            for axis in range(3):
                facing[axis, i] = total[axis, i] / length
            nearest[i] = 1e100
        if len(normals) > 0:
            for i in range(size):
                for axis in range(3):
                    facing[axis, i] = normals[start + i, axis]
        for j in range(len(base)):
            x, y = base[j, 0], base[j, 1]
            for i in range(BLOCK):
                nearest[i] = min(nearest[i], facing[0, i] * x + facing[1, i] * y)

        for i in range(size):
            nx, ny, nz = facing[0, i], facing[1, i], facing[2, i]
            along_axis = min(nz * bottom[2], nx * top[0] + ny * top[1] + nz * top[2])
            plane = nx * block[0, i] + ny * block[1, i] + nz * block[2, i]
            in_front = nearest[i] + along_axis >= plane - SKIN
            received = max(nx * total[0, i] + ny * total[1, i] + nz * total[2, i], 0.0)
            flux[start + i] = received if in_front and faces_seen[i] > 0 else UNSOLVED
