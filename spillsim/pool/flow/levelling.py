"""What makes a thin flow on level ground spread as the layer does.

A surface's least depth was fitted with the layer's law, so it already stands for what friction
holds back, and friction on top of it would halve the pool. So on level ground the fuel that
friction has slowed is shared out over its pool, and wets new ground at the layer's speed.
"""

import math

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.physics.air import GRAVITY
from spillsim.physics.spreading import SPREADING_CONSTANT
from spillsim.pool.flow.cells import NO_CREST, Cells, Constants, stepped
from spillsim.runtime.compiling import compiled, inlined

# It fades out up to this slope, and between these depths [m], speeds [m/s] and viscosities [m²/s].
# Beyond them the flow is left as it is: that is where exact solutions and measurements confirm it.
_STEEPEST, _THIN, _DEEP, _SLOW, _FAST = 0.01, 0.03, 0.12, 0.4, 0.8
MOST_VISCOUS_LAYER, _VISCOUS = 3e-3, 1e-2
# This share of a cell's excess is handed on at a time, every so many seconds per metre of cell.
_SHARED, SHARING_INTERVAL = 0.7, 0.3
# A cell belongs to the pool from this share of the least depth.
_WET = 0.95
# What a second wet side adds to a cell's filling, so that a pool grows round.
_SECOND_SIDE = 0.5
# A film feels this share of the ground's fall, or a faint slope would draw it into a streak. A
# pond of this depth [m] feels it all, and so stays at rest.
_FELT_BY_FILM, _POND = 0.05, 0.01

# Where the list of a pool's runs ends, and where that of its rim starts.
Ends = tuple[int, int]


def levelness(bed: FloatArray, cell: float, viscosity: float) -> FloatArray:
    """How fully it acts in each cell, from 0 to 1. It is a rate, so it has to fall steeply."""
    gentle = np.maximum(1 - np.hypot(*np.gradient(bed, cell)) / _STEEPEST, 0) ** 6
    share = gentle * np.interp(viscosity, [MOST_VISCOUS_LAYER, _VISCOUS], [1, 0])
    return np.where(share > 1e-3, share, 0.0)


@inlined
def _weight(cells: Cells, j: int, i: int) -> float:
    u = cells.speed[0, j, i] + cells.speed[0, j, i + 1]
    v = cells.speed[1, j, i] + cells.speed[1, j + 1, i]
    slow = (_FAST - math.sqrt(u * u + v * v) / 2) * (1 / (_FAST - _SLOW))
    thin = (_DEEP - cells.mobile[j, i]) * (1 / (_DEEP - _THIN))
    return float(cells.levelness[j, i] * min(max(min(slow, thin), 0.0), 1.0) ** 3)


@inlined
def _columns(members: NDArray[np.int64], n: int) -> range:
    """Those of a run of cells. The limits never bind, but show that no index is negative."""
    return range(max(members[n, 1], 1), min(members[n, 2], 2**30))


@inlined
def _is_new(cells: Cells, j: int, i: int, crest: float, stamp: float) -> bool:
    """Whether a cell that is not yet listed is level, and lies beyond no wall."""
    return bool(cells.listed_at[j, i] != stamp and cells.levelness[j, i] > 0 and crest <= NO_CREST)


@compiled
def _list(cells: Cells, wet: float, j: int, i: int, stamp: float, ends: Ends) -> Ends:
    """List a new cell: on the rim if it is dry, and otherwise with all its run along the row."""
    members, (count, rim), start, end = cells.members, ends, i, i + 1
    if cells.depth[j, i] > wet:
        while cells.depth[j, start - 1] > wet and _is_new(
            cells, j, start - 1, cells.crest[0, j, start], stamp
        ):
            start -= 1
        while cells.depth[j, end] > wet and _is_new(cells, j, end, cells.crest[0, j, end], stamp):
            end += 1
        place, count = count, count + 1
    else:
        place = rim = rim - 1
    members[place, 0], members[place, 1], members[place, 2] = j, start, end
    for column in _columns(members, place):
        cells.listed_at[j, column] = stamp
    return count, rim


@inlined
def _gather(cells: Cells, wet: float, j: int, i: int, stamp: float) -> Ends:
    """List one level pool's runs at the start of `members`, and the cells round it at the end."""
    members, done = cells.members, 0
    ends = _list(cells, wet, j, i, stamp, (0, len(members)))
    while done < ends[0]:
        j, start, end = members[done, 0], members[done, 1], members[done, 2]
        for i, face in ((start - 1, start), (end, end)):
            if _is_new(cells, j, i, cells.crest[0, j, face], stamp):
                ends = _list(cells, wet, j, i, stamp, ends)
        for row, face in ((j - 1, j), (j + 1, j + 1)):
            for i in _columns(members, done):
                if _is_new(cells, row, i, cells.crest[1, face, i], stamp):
                    ends = _list(cells, wet, row, i, stamp, ends)
        done += 1
    return ends


@inlined
def _front_share(cells: Cells, wet: float, j: int, i: int) -> float:
    """How fast a cell at the rim fills, for a unit speed of the front: faster from two sides."""
    across_x = across_y = 0.0
    for ahead in range(2):
        y, x = j + 2 * ahead - 1, i + 2 * ahead - 1
        if cells.depth[j, x] > wet and cells.crest[0, j, i + ahead] <= NO_CREST:
            across_x = max(across_x, _weight(cells, j, x))
        if cells.depth[y, i] > wet and cells.crest[1, j + ahead, i] <= NO_CREST:
            across_y = max(across_y, _weight(cells, y, i))
    return max(across_x, across_y) + _SECOND_SIDE * min(across_x, across_y)


@inlined
def _share_out(cells: Cells, least: float, count: int, rim: int, k: float) -> None:
    members, change, weights, head, bed = cells.members, cells.giving, 1e-300, 0.0, 0.0
    for n in range(count):
        j = members[n, 0]
        for i in _columns(members, n):
            change[j, i] = _weight(cells, j, i)
        for i in _columns(members, n):
            weights += change[j, i]
            head += change[j, i] * (cells.depth[j, i] - least)
            bed += change[j, i] * cells.bed[j, i]
    head, bed, wanted = head / weights, bed / weights, 1e-300
    felt = min(max(head / _POND, _FELT_BY_FILM), 1.0)

    # The rim also makes up what it has lost, or only its fastest cells would ever fill.
    for n in range(rim, len(members)):
        j, i = members[n, 0], members[n, 1]
        own = head + felt * (bed - cells.bed[j, i])
        speed = SPREADING_CONSTANT * math.sqrt(GRAVITY * max(own, 0.0))
        lost = min(max(cells.rim_depth[j, i] - cells.depth[j, i], 0.0), (1 - _WET) * least)
        share = _front_share(cells, _WET * least, j, i)
        change[j, i] = share * _WET * least * speed * k + min(share, 1.0) * lost * (own > 0)
        wanted += change[j, i]
    paid = min(max(head, 0.0) * weights * _SHARED / wanted, 1.0)
    head -= paid * wanted / weights / _SHARED

    given, taken = 1e-300, paid * wanted
    for n in range(count):
        j = members[n, 0]
        for i in _columns(members, n):
            level = max(head + felt * (bed - cells.bed[j, i]), min(head, 0.0))
            change[j, i] *= _SHARED * (least + level - cells.depth[j, i])
            given, taken = given - min(change[j, i], 0.0), taken + max(change[j, i], 0.0)
    gains, losses = min(given, taken) / (taken + 1e-300), min(given, taken) / given
    for n in range(rim - len(members), count):
        j = members[n, 0]
        for i in _columns(members, n):
            moved = change[j, i] * (paid if n < 0 else 1.0)
            cells.depth[j, i] += moved * (gains if moved > 0 else losses)
            cells.mobile[j, i] = max(cells.depth[j, i] - least, 0.0)
            cells.rim_depth[j, i], change[j, i] = cells.depth[j, i], 1.0


@compiled
def share_out(
    cells: Cells, constants: Constants, first: int, last: int, time: float, dt: float
) -> None:
    least = constants.min_depth
    for j in range(first, last + 1):
        for i in stepped(cells, j):
            if cells.listed_at[j, i] != time and cells.mobile[j, i] * cells.levelness[j, i] > 0:
                count, rim = _gather(cells, _WET * least, j, i, time)
                _share_out(cells, least, count, rim, dt / constants.cell)
