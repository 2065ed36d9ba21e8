"""The fuel's velocity and flux on each face: a staggered scheme after Stelling and Duinmeijer
(2003).

Each function serves both axes. `axis` picks the faces, and (dj, di) is one cell along that axis.
The loops along a row become vector code, so they work out both sides of a choice and then pick.
"""

import math

from spillsim.physics.air import GRAVITY
from spillsim.pool.flow.cells import FROM, NO_CREST, TO, Cells, Constants, stepped
from spillsim.runtime.compiling import compiled, inlined

_DRY = 1e-9


@inlined
def _either(is_first: bool, first: float, second: float) -> float:
    return first if is_first else second


@inlined
def _one_if(is_so: bool) -> float:
    return 1.0 if is_so else 0.0


@inlined
def _predict(cells: Cells, axis: int, j: int, i: int, k: float) -> float:
    """Advection that conserves momentum, and the pull of the surface's slope.

    `k` is the time step over the cell size.
    """
    dj, di, other = axis, 1 - axis, 1 - axis
    mobile, speed, flux = cells.mobile, cells.speed, cells.flux
    behind, ahead = mobile[j - dj, i - di], mobile[j, i]
    is_open = (behind + ahead >= _DRY) & (cells.crest[axis, j, i] <= NO_CREST)
    u, here = speed[axis, j, i], flux[axis, j, i]
    a, b = max(here + flux[axis, j - dj, i - di], 0.0), max(-here - flux[axis, j + dj, i + di], 0.0)
    c = max(flux[other, j, i] + flux[other, j - dj, i - di], 0.0)
    d = max(-flux[other, j + di, i + dj] - flux[other, j + di - dj, i + dj - di], 0.0)
    brought = a * (speed[axis, j - dj, i - di] - u) + b * (speed[axis, j + dj, i + di] - u)
    brought += c * (speed[axis, j - di, i - dj] - u) + d * (speed[axis, j + di, i + dj] - u)
    u += k * brought / max(behind + ahead, k * (a + b + c + d))
    u -= GRAVITY * k * (cells.bed[j, i] - cells.bed[j - dj, i - di] + ahead - behind)
    return u if is_open & ((behind if u > 0 else ahead) > _DRY) else 0.0


@inlined
def _over_wall(cells: Cells, axis: int, j: int, i: int, k: float) -> float:
    """The flux over a weir, which may be drowned."""
    behind = cells.bed[j - axis, i - 1 + axis] + cells.mobile[j - axis, i - 1 + axis]
    ahead, crest = cells.bed[j, i] + cells.mobile[j, i], cells.crest[axis, j, i]
    head = max(behind, ahead) - crest
    if head <= 0:
        return 0.0
    depth = max(min(behind, ahead) - crest, 2 * head / 3)
    flux = cells.crest_share[axis, j, i] * depth * math.sqrt(2 * GRAVITY * (head - depth))
    return math.copysign(min(flux, 0.2 * abs(behind - ahead) / k), behind - ahead)


@inlined
def _face(cells: Cells, constants: Constants, axis: int, j: int, i: int, dt: float) -> None:
    dj, di, k, u = axis, 1 - axis, dt / constants.cell, cells.predicted[axis, j, i]
    mobile, crest, others = cells.mobile, cells.crest, cells.predicted
    behind, ahead, is_forward = mobile[j - dj, i - di], mobile[j, i], u > 0
    upwind, downwind = (behind, ahead) if is_forward else (ahead, behind)
    further = _either(is_forward, mobile[j - 2 * dj, i - 2 * di], mobile[j + dj, i + di])
    next_crest = _either(is_forward, crest[axis, j - dj, i - di], crest[axis, j + dj, i + di])
    fall = cells.bed[j - dj, i - di] - cells.bed[j, i]
    depth = upwind + min(fall if is_forward else -fall, 0.0)
    moves = (u != 0) & (depth >= _DRY)

    before, after, lag = upwind - further, downwind - upwind, max(1 - abs(u) * k, 0.0)
    sloped = min(max(depth + lag * before * after / (before + after), 0.1 * depth), 2 * depth)
    depth = _either((before * after > 0) & (next_crest == NO_CREST), sloped, depth)

    # Friction goes with the whole speed, or a stream would favour the grid's diagonals.
    a, b = others[1 - axis, j, i], others[1 - axis, j - dj, i - di]
    c, d = others[1 - axis, j + di, i + dj], others[1 - axis, j + di - dj, i + dj - di]
    count = _one_if(a != 0) + _one_if(b != 0) + _one_if(c != 0) + _one_if(d != 0)
    across = (a + b + c + d) * _either(
        count > 2, _either(count > 3, 1 / 4, 1 / 3), _either(count > 1, 0.5, 1.0)
    )
    # One step of Halley's method keeps up with the depth, at a fraction of a cube root's cost.
    last_root = cells.cube_root[axis, j, i]
    cube = last_root * last_root * last_root
    root = last_root * ((cube + 2 * depth) / (2 * cube + depth))
    # The limit never binds: see `runtime/vector_code.py`.
    cells.cube_root[axis, j, i] = max(_either(moves, root, last_root), 0.0)
    # Laminar and turbulent friction, taken implicitly, over one denominator: division is slow.
    squared = depth * depth
    laminar = (squared + 3 * constants.viscosity * dt) * root
    turbulent = 4 * dt * GRAVITY * constants.roughness**2 * math.sqrt(u * u + across * across)
    u *= (
        2
        * squared
        * root
        / (laminar + math.sqrt(laminar * laminar + turbulent * squared * depth * root))
    )
    cells.speed[axis, j, i] = _either(moves, u, 0.0)
    cells.flux[axis, j, i] = _either(moves, u * depth, 0.0)


@compiled
def find_fluxes(cells: Cells, constants: Constants, first: int, last: int, dt: float) -> None:
    """A row is finished as soon as the next is predicted, while it is still in the cache."""
    k = dt / constants.cell
    for j in range(first - 1, last + 1):
        for i in stepped(cells, j + 1):
            cells.predicted[0, j + 1, i] = _predict(cells, 0, j + 1, i, k)
        for i in stepped(cells, j + 1):
            cells.predicted[1, j + 1, i] = _predict(cells, 1, j + 1, i, k)
        for i in stepped(cells, j):
            _face(cells, constants, 0, j, i, dt)
        for i in stepped(cells, j):
            _face(cells, constants, 1, j, i, dt)
    for n in range(len(cells.walls)):
        axis, j, i = cells.walls[n, 0], cells.walls[n, 1], cells.walls[n, 2]
        if cells.spans[FROM, j] <= i <= cells.spans[TO, j]:
            cells.flux[axis, j, i] = _over_wall(cells, axis, j, i, k)
