"""The fuel's velocity and flux on each face: a staggered scheme after Stelling and Duinmeijer
(2003).

Each function serves both axes. `axis` picks the faces, and (dj, di) is one cell along that axis.
"""

import math

from spillsim.physics.air import GRAVITY
from spillsim.pool.flow.cells import FROM, TO, Cells, Constants, block, blocks
from spillsim.runtime.columns import Columns
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import Lanes, any_of, every, where

_DRY, _STILL = 1e-9, 1e-12  # m and m/s


@inlined
def _drop(cells: Cells, axis: int, j: int, i: Columns) -> Lanes:
    """How far the surface falls across a face."""
    return every(cells.surface[j - axis, i - (1 - axis)] - cells.surface[j, i])


@inlined
def _predict(cells: Cells, axis: int, j: int, i: Columns, k: float) -> Lanes:
    """Advection that conserves momentum, and the pull of the surface's slope.

    `k` is the time step over the cell size.
    """
    dj, di, other = axis, 1 - axis, 1 - axis
    mobile, speed, flux = cells.mobile, cells.speed, cells.flux
    behind, ahead = mobile[j - dj, i - di], mobile[j, i]
    is_open = (behind + ahead) * cells.is_open[axis, j, i] >= _DRY
    if not any_of(is_open):
        return every(0.0)
    u, here = speed[axis, j, i], flux[axis, j, i]
    a, b = max(here + flux[axis, j - dj, i - di], 0.0), max(-here - flux[axis, j + dj, i + di], 0.0)
    c = max(flux[other, j, i] + flux[other, j - dj, i - di], 0.0)
    d = max(-flux[other, j + di, i + dj] - flux[other, j + di - dj, i + dj - di], 0.0)
    brought = a * (speed[axis, j - dj, i - di] - u) + b * (speed[axis, j + dj, i + di] - u)
    brought += c * (speed[axis, j - di, i - dj] - u) + d * (speed[axis, j + di, i + dj] - u)
    u += k * brought / max(behind + ahead, k * (a + b + c + d))
    u += GRAVITY * k * _drop(cells, axis, j, i)
    return where(is_open & (where(u > 0, behind, ahead) > _DRY) & (abs(u) > _STILL), u, 0.0)


@inlined
def _over_wall(cells: Cells, axis: int, j: int, i: int, k: float) -> float:
    """The flux over a weir, which may be drowned."""
    behind, ahead = cells.surface[j - axis, i - 1 + axis], cells.surface[j, i]
    crest = cells.crest[axis, j, i]
    head = max(behind, ahead) - crest
    if head <= 0:
        return 0.0
    depth = max(min(behind, ahead) - crest, 2 * head / 3)
    flux = cells.crest_share[axis, j, i] * depth * math.sqrt(2 * GRAVITY * (head - depth))
    return math.copysign(min(flux, 0.2 * abs(behind - ahead) / k), behind - ahead)


@inlined
def _depth_on_face(cells: Cells, axis: int, j: int, i: Columns, u: Lanes, k: float) -> Lanes:
    """The upwind depth, less any step up in the bed, with van Leer's limited slope."""
    dj, di, mobile, is_open, is_forward = axis, 1 - axis, cells.mobile, cells.is_open, u > 0
    behind, ahead, drop = mobile[j - dj, i - di], mobile[j, i], _drop(cells, axis, j, i)
    upwind, downwind = where(is_forward, behind, ahead), where(is_forward, ahead, behind)
    depth = min(upwind, downwind + where(is_forward, drop, -drop))
    further = where(is_forward, mobile[j - 2 * dj, i - 2 * di], mobile[j + dj, i + di])
    is_joined = where(is_forward, is_open[axis, j - dj, i - di], is_open[axis, j + dj, i + di])
    before, after, lag = upwind - further, downwind - upwind, max(1 - abs(u) * k, 0.0)
    sloped = min(max(depth + lag * before * after / (before + after), 0.1 * depth), 2 * depth)
    return where((before * after * is_joined > 0) & (depth >= _DRY), sloped, depth)


@inlined
def _across(cells: Cells, axis: int, j: int, i: Columns) -> Lanes:
    """The mean speed along a face, from those of its four neighbours that move."""
    dj, di, speeds, count = axis, 1 - axis, every(0.0), every(0.0)
    for up, right in ((0, 0), (-dj, -di), (di, dj), (di - dj, dj - di)):
        speed = cells.predicted[1 - axis, j + up, i + right]
        speeds, count = speeds + speed, count + where(abs(speed) > 0, 1.0, 0.0)
    return speeds / max(count, 1.0)


@inlined
def _face(cells: Cells, constants: Constants, axis: int, j: int, i: Columns, dt: float) -> None:
    u, depth = cells.predicted[axis, j, i], every(0.0)
    if any_of(abs(u) > 0):
        depth = _depth_on_face(cells, axis, j, i, u, dt / constants.cell)
        moves, depth = (abs(u) > 0) & (depth >= _DRY), max(depth, _DRY)
        # One step of Halley's method keeps up with the depth, at a fraction of a cube root's cost.
        last_root = cells.cube_root[axis, j, i]
        cube = last_root * last_root * last_root
        root = last_root * ((cube + 2 * depth) / (2 * cube + depth))
        cells.cube_root[axis, j, i] = where(moves, root, last_root)
        # Laminar and turbulent friction, taken implicitly. It goes with the whole speed, or a
        # stream would favour the grid's diagonals.
        inverse, across = 1 / (depth * root), _across(cells, axis, j, i)
        laminar = 1 + 3 * constants.viscosity * dt * (inverse * root) * (inverse * root)
        turbulent = 4 * dt * GRAVITY * constants.roughness**2 * math.sqrt(u * u + across * across)
        u *= 2 / (laminar + math.sqrt(laminar * laminar + turbulent * inverse))
        u = where(moves & (abs(u) > _STILL), u, 0.0)
    cells.speed[axis, j, i], cells.flux[axis, j, i] = u, u * depth


@compiled
def find_fluxes(cells: Cells, constants: Constants, first: int, last: int, dt: float) -> None:
    """A row is finished as soon as the next is predicted, while it is still in the cache."""
    k = dt / constants.cell
    for j in range(first - 1, last + 1):
        for start in blocks(cells, j + 1):
            i = block(cells, j + 1, start)
            for axis in (0, 1):
                cells.predicted[axis, j + 1, i] = _predict(cells, axis, j + 1, i, k)
        for start in blocks(cells, j):
            for axis in (0, 1):
                _face(cells, constants, axis, j, block(cells, j, start), dt)
    for n in range(len(cells.walls)):
        axis, j, i = cells.walls[n, 0], cells.walls[n, 1], cells.walls[n, 2]
        if cells.spans[FROM, j] <= i <= cells.spans[TO, j]:
            cells.flux[axis, j, i] = _over_wall(cells, axis, j, i, k)
