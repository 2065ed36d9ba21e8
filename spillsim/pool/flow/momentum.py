"""The fuel's velocity and flux on each face: a staggered scheme after Stelling and Duinmeijer
(2003).

Each function serves both axes. `axis` picks the faces, and (dj, di) is one cell along that axis.
"""

import math

from spillsim.physics.air import GRAVITY
from spillsim.pool.flow.cells import FROM, NO_CREST, TO, Cells, Constants
from spillsim.runtime.compiling import compiled, inlined

_DRY = 1e-9


@inlined
def _predict(cells: Cells, axis: int, j: int, i: int, k: float) -> float:
    """Advection that conserves momentum, and the pull of the surface's slope."""
    dj, di, other = axis, 1 - axis, 1 - axis
    mobile, speed, flux = cells.mobile, cells.speed, cells.flux
    behind, ahead = mobile[j - dj, i - di], mobile[j, i]
    if behind + ahead < _DRY or cells.crest[axis, j, i] > NO_CREST:
        return 0.0
    u, here = speed[axis, j, i], flux[axis, j, i]
    a, b = max(here + flux[axis, j - dj, i - di], 0.0), max(-here - flux[axis, j + dj, i + di], 0.0)
    c = max(flux[other, j, i] + flux[other, j - dj, i - di], 0.0)
    d = max(-flux[other, j + di, i + dj] - flux[other, j + di - dj, i + dj - di], 0.0)
    brought = a * (speed[axis, j - dj, i - di] - u) + b * (speed[axis, j + dj, i + di] - u)
    brought += c * (speed[axis, j - di, i - dj] - u) + d * (speed[axis, j + di, i + dj] - u)
    u += k * brought / max(behind + ahead, k * (a + b + c + d))
    u -= GRAVITY * k * (cells.bed[j, i] - cells.bed[j - dj, i - di] + ahead - behind)
    return u if (behind if u > 0 else ahead) > _DRY else 0.0


@compiled
def predict(cells: Cells, first: int, last: int, k: float) -> None:
    """`k` is the time step over the cell size."""
    for j in range(first, last + 1):
        for i in range(cells.spans[FROM, j], cells.spans[TO, j] + 1):
            cells.predicted[0, j, i] = _predict(cells, 0, j, i, k)
            cells.predicted[1, j, i] = _predict(cells, 1, j, i, k)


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
    cells.speed[axis, j, i] = cells.flux[axis, j, i] = 0.0
    if u == 0:
        if cells.crest[axis, j, i] > NO_CREST:
            cells.flux[axis, j, i] = _over_wall(cells, axis, j, i, k)
        return
    # The cells upwind and downwind, and the way further upwind.
    uj, ui, vj, vi, way = (j - dj, i - di, j, i, -1) if u > 0 else (j, i, j - dj, i - di, 1)
    upwind = cells.mobile[uj, ui]
    depth = upwind + min(cells.bed[uj, ui] - cells.bed[vj, vi], 0.0)
    if depth < _DRY:
        return
    before = upwind - cells.mobile[uj + way * dj, ui + way * di]
    after = cells.mobile[vj, vi] - upwind
    if before * after > 0 and cells.crest[axis, j + way * dj, i + way * di] == NO_CREST:
        lag = max(1 - abs(u) * k, 0.0)
        depth = min(max(depth + lag * before * after / (before + after), 0.1 * depth), 2 * depth)

    # Friction goes with the whole speed, or a stream would favour the grid's diagonals.
    across = count = 0.0
    for nj, ni in ((j, i), (j - dj, i - di), (j + di, i + dj), (j + di - dj, i + dj - di)):
        across += cells.predicted[1 - axis, nj, ni]
        count += cells.predicted[1 - axis, nj, ni] != 0
    across /= max(count, 1.0)
    # One step of Halley's method keeps up with the depth, at a fraction of a cube root's cost.
    root = cells.cube_root[axis, j, i]
    cube = root * root * root
    root *= (cube + 2 * depth) / (2 * cube + depth)
    cells.cube_root[axis, j, i] = root
    laminar = 1 + 3 * constants.viscosity * dt / (depth * depth)
    turbulent = 4 * dt * GRAVITY * constants.roughness**2 * math.sqrt(u * u + across * across)
    u *= 2 / (laminar + math.sqrt(laminar * laminar + turbulent / (depth * root)))
    cells.speed[axis, j, i], cells.flux[axis, j, i] = u, u * depth


@compiled
def find_fluxes(cells: Cells, constants: Constants, first: int, last: int, dt: float) -> None:
    for j in range(first, last + 1):
        for i in range(cells.spans[FROM, j], cells.spans[TO, j] + 1):
            _face(cells, constants, 0, j, i, dt)
            _face(cells, constants, 1, j, i, dt)
