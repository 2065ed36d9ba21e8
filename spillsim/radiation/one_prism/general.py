"""The slow path for a concave prism: any point, with the flame clipped at the receiver's plane."""

import math

import numpy as np

from spillsim.arrays import Flags, FloatArray
from spillsim.radiation.contour import SKIN, Vector, edge_vector
from spillsim.radiation.one_prism.patches import clip, contains, strip_polygon
from spillsim.radiation.one_prism.visibility import Slabs, unhidden_sides
from spillsim.runtime.compiling import allocating, compiled, inlined

# The columns of a row of `patches`: its vertices' range, emissive power and unclipped vector.
START, SIZE, POWER, VX, VY, VZ = range(6)


@inlined
def _polygon_vector(polygon: FloatArray, size: int) -> Vector:
    x = y = z = 0.0
    for j in range(size):
        i = j - 1 if j > 0 else size - 1
        vx, vy, vz = edge_vector(
            polygon[i, 0], polygon[i, 1], polygon[i, 2], polygon[j, 0], polygon[j, 1], polygon[j, 2]
        )
        x, y, z = x + vx, y + vy, z + vz
    return x, y, z


@compiled
def _vector_in_front(
    patches: FloatArray, vertices: FloatArray, normal: Vector, spare: FloatArray
) -> Vector:
    """The flux vector of all that lies in front of a receiver. A zero normal keeps everything."""
    nx, ny, nz = normal
    x = y = z = 0.0
    for p in range(len(patches)):
        start, size = int(patches[p, START]), int(patches[p, SIZE])
        behind = 0
        for j in range(start, start + size):
            behind += nx * vertices[j, 0] + ny * vertices[j, 1] + nz * vertices[j, 2] < 0
        if behind == size:
            continue
        vx, vy, vz = patches[p, VX], patches[p, VY], patches[p, VZ]
        if behind > 0:
            vx, vy, vz = _polygon_vector(
                spare, clip(vertices[start:], size, (nx, ny, nz, 0.0), spare)
            )
        power = patches[p, POWER]
        x, y, z = x + power * vx, y + power * vy, z + power * vz
    return x, y, z


@compiled
def _climb(patches: FloatArray, vertices: FloatArray, normal: Vector, spare: FloatArray) -> float:
    """Turn the receiver to face what it sees until that gains nothing. No turn can lose flux."""
    best = 0.0
    for _ in range(50):
        x, y, z = _vector_in_front(patches, vertices, normal, spare)
        flux = math.sqrt(x * x + y * y + z * z)
        if flux <= best * (1 + 1e-7):
            break
        best, normal = flux, (x / flux, y / flux, z / flux)
    return best


@compiled
def _flux_if_compact(patches: FloatArray, vertices: FloatArray) -> float:
    """The worst flux from a flame all within 60° of its flux vector; for any other, -1."""
    x = y = z = 0.0
    for p in range(len(patches)):
        power = patches[p, POWER]
        x, y, z = x + power * patches[p, VX], y + power * patches[p, VY], z + power * patches[p, VZ]
    squared = x * x + y * y + z * z
    for j in range(int(patches[-1, START] + patches[-1, SIZE]) if len(patches) else 0):
        vx, vy, vz = vertices[j, 0], vertices[j, 1], vertices[j, 2]
        along = x * vx + y * vy + z * vz
        if along <= 0 or 4 * along * along < squared * (vx * vx + vy * vy + vz * vz):
            return -1.0
    return math.sqrt(squared)


@compiled
def _worst_flux(patches: FloatArray, vertices: FloatArray, spare: FloatArray) -> float:
    best = _flux_if_compact(patches, vertices)
    if best >= 0:
        return best
    best = _climb(patches, vertices, (0.0, 0.0, 0.0), spare)
    # Flame on several sides of the receiver can make several orientations locally the worst.
    best = max(best, _climb(patches, vertices, (0.0, 0.0, 1.0), spare))
    for step in range(8):
        bearing = step * math.pi / 4
        start = (math.sin(bearing), math.cos(bearing), 0.0)
        best = max(best, _climb(patches, vertices, start, spare))
    return best


@inlined
def _finish_patch(
    patches: FloatArray, count: int, vertices: FloatArray, size: int, power: float, lean: Vector
) -> int:
    """Shear the polygon just written after patch `count` - 1, and record it. Return its end."""
    start = int(patches[count - 1, START] + patches[count - 1, SIZE]) if count else 0
    for j in range(start, start + size):
        vertices[j, 0] += lean[0] * vertices[j, 2]
        vertices[j, 1] += lean[1] * vertices[j, 2]
    patches[count, START], patches[count, SIZE], patches[count, POWER] = start, size, power
    patches[count, VX], patches[count, VY], patches[count, VZ] = _polygon_vector(
        vertices[start:], size
    )
    return start + size


@inlined
def _is_behind(
    vertices: FloatArray, start: int, size: int, lean: Vector, normal: FloatArray
) -> bool:
    """Whether a polygon, once it is sheared, lies wholly behind a receiver."""
    upward, ahead = normal[0] * lean[0] + normal[1] * lean[1] + normal[2], -1.0
    for j in range(start, start + size):
        ahead = max(
            ahead, normal[0] * vertices[j, 0] + normal[1] * vertices[j, 1] + upward * vertices[j, 2]
        )
    return ahead < 0


@compiled
def _write_cap(outline: FloatArray, x: float, y: float, z: float, polygon: FloatArray) -> int:
    for j in range(len(outline)):
        polygon[j, 0], polygon[j, 1], polygon[j, 2] = outline[j, 0] - x, outline[j, 1] - y, z
    return len(outline)


@allocating
def general_flux(
    base: FloatArray,
    pool: FloatArray,
    rings: FloatArray,
    powers: FloatArray,
    slabs: Slabs,
    points: FloatArray,
    normals: FloatArray,
    flux: FloatArray,
    inside: Flags,
) -> None:
    """Fill in the negative entries of `flux`, and mark the points that are in the flame."""
    zones = len(powers)
    height = rings[zones, 2] - rings[0, 2]
    lean = (rings[zones, 0] / height, rings[zones, 1] / height, 1.0)
    caps = len(base) + len(pool)
    corners, spare = np.empty((len(base), 2)), np.empty((2 * caps + 12, 3))
    strips = np.empty((len(base), 8))
    patches, vertices = np.empty((0, 6)), np.empty((0, 3))

    for i in range(len(points)):
        if flux[i] >= 0:
            continue
        z = points[i, 2]
        bottom, top = rings[0, 2] - z, rings[zones, 2] - z
        x, y = points[i, 0] + bottom * lean[0], points[i, 1] + bottom * lean[1]
        if bottom <= SKIN and top >= -SKIN and contains(base, x, y, 2 * SKIN):
            zone = 0
            while zone < zones - 1 and z > rings[zone + 1, 2]:
                zone += 1
            flux[i], inside[i] = powers[zone], True
            continue

        x, y = x + 0.61 * SKIN, y + 0.37 * SKIN  # off any line that a side may lie along
        for j in range(len(base)):
            corners[j, 0], corners[j, 1] = base[j, 0] - x, base[j, 1] - y
        visible = unhidden_sides(corners, bottom, top, slabs, strips)
        while visible < 0:
            strips = np.empty((2 * len(strips), 8))
            visible = unhidden_sides(corners, bottom, top, slabs, strips)
        if len(patches) < len(strips) * zones + 2:
            patches = np.empty((len(strips) * zones + 2, 6))
            vertices = np.empty((6 * len(patches) + caps, 3))

        count = used = 0
        for zone in range(zones):
            low, high = rings[zone, 2] - z, rings[zone + 1, 2] - z
            for row in range(visible):
                size = strip_polygon(strips[row], low, high, spare, vertices[used:])
                if len(normals) and _is_behind(vertices, used, size, lean, normals[i]):
                    continue
                used = _finish_patch(patches, count, vertices, size, powers[zone], lean)
                count += 1
        if top < 0:
            size = _write_cap(base, x, y, top, vertices[used:])
            _finish_patch(patches, count, vertices, size, powers[zones - 1], lean)
            count += 1
        elif bottom > 0 and len(pool) > 0:
            # From below, an outline runs clockwise: hence the signs. The fuel hides its own part.
            size = _write_cap(base, x, y, bottom, vertices[used:])
            used = _finish_patch(patches, count, vertices, size, -powers[0], lean)
            size = _write_cap(pool, x, y, bottom, vertices[used:])
            _finish_patch(patches, count + 1, vertices, size, powers[0], lean)
            count += 2

        if len(normals) == 0:
            flux[i] = _worst_flux(patches[:count], vertices, spare)
        else:
            nx, ny, nz = normals[i, 0], normals[i, 1], normals[i, 2]
            vx, vy, vz = _vector_in_front(patches[:count], vertices, (nx, ny, nz), spare)
            flux[i] = max(nx * vx + ny * vy + nz * vz, 0.0)
