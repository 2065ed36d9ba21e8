"""What makes a thin flow on level ground spread as the layer does.

A surface's least depth was fitted with the layer's law, so it already stands for what friction
holds back, and friction on top of it would halve the pool. So on level ground the fuel that
friction has slowed is shared out over its pool, and wets new ground at the layer's speed.
"""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.physics.air import GRAVITY
from spillsim.physics.spreading import SPREADING_CONSTANT
from spillsim.pool.flow.cells import Cells, Constants, block, blocks, set_depth
from spillsim.runtime.columns import Columns, columns, within
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import WIDTH, Lanes, Mask, doubled, every, first_of, total, where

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
    return np.where(share > 1e-3, share, 0.0).astype(np.float32)


@inlined
def _weight(cells: Cells, j: int, i: Columns) -> Lanes:
    u = cells.speed[0, j, i] + cells.speed[0, j, i + 1]
    v = cells.speed[1, j, i] + cells.speed[1, j + 1, i]
    slow = (_FAST - math.sqrt(u * u + v * v) / 2) * (1 / (_FAST - _SLOW))
    thin = (_DEEP - cells.mobile[j, i]) * (1 / (_DEEP - _THIN))
    share = min(max(min(slow, thin), 0.0), 1.0)
    return cells.levelness[j, i] * share * share * share


@inlined
def _is_new(cells: Cells, j: int, i: Columns, is_open: Lanes, stamp: float) -> Mask:
    """Whether a cell is level, not yet listed, and beyond no wall."""
    return (cells.listed_at[j, i] < stamp) & (cells.levelness[j, i] * is_open > 0)


@compiled
def _list(cells: Cells, wet: float, j: int, i: int, stamp: float, ends: Ends) -> Ends:
    """List a new cell: on the rim if it is dry, and otherwise with all its run along the row."""
    members, (count, rim), start, end = cells.members, ends, i, i + 1
    if cells.depth[j, i] <= wet:
        members[rim - 1, 0], members[rim - 1, 1], cells.listed_at[j, i] = j, i, stamp
        return count, rim - 1
    while (
        cells.depth[j, start - 1] > wet
        and cells.levelness[j, start - 1] * cells.is_open[0, j, start] > 0
    ):
        start -= 1
    joined = WIDTH
    while joined == WIDTH:
        on = columns(end, end + WIDTH)
        joined = first_of(
            (cells.depth[j, on] <= wet) | (cells.levelness[j, on] * cells.is_open[0, j, on] <= 0)
        )
        end += joined
    members[count, 0], members[count, 1], members[count, 2] = j, start, end
    for first in range(start, end, WIDTH):
        cells.listed_at[j, columns(first, end)] = stamp
    return count + 1, rim


@inlined
def _gather(cells: Cells, wet: float, j: int, i: int, stamp: float) -> Ends:
    """List one level pool's runs at the start of `members`, and the cells round it at the end."""
    members, done = cells.members, 0
    ends = _list(cells, wet, j, i, stamp, (0, len(members)))
    while done < ends[0]:
        j, start, end = members[done, 0], members[done, 1], members[done, 2]
        for i, face in ((start - 1, start), (end, end)):
            if _is_new(cells, j, i, cells.is_open[0, j, face], stamp):
                ends = _list(cells, wet, j, i, stamp, ends)
        for row, face in ((j - 1, j), (j + 1, j + 1)):
            i = start
            while i < end:
                on = columns(i, end)
                old = first_of(_is_new(cells, row, on, cells.is_open[1, face, on], stamp))
                if old < WIDTH and i + old < end:
                    ends = _list(cells, wet, row, i + old, stamp, ends)
                i += min(old + 1, WIDTH)
        done += 1
    return ends


@inlined
def _front_share(cells: Cells, wet: float, j: int, i: int) -> float:
    """How fast a cell at the rim fills, for a unit speed of the front: faster from two sides."""
    across_x = across_y = 0.0
    for ahead in range(2):
        y, x = j + 2 * ahead - 1, i + 2 * ahead - 1
        if cells.depth[j, x] > wet:
            across_x = max(across_x, cells.weight[j, x] * cells.is_open[0, j, i + ahead])
        if cells.depth[y, i] > wet:
            across_y = max(across_y, cells.weight[y, i] * cells.is_open[1, j + ahead, i])
    return max(across_x, across_y) + _SECOND_SIDE * min(across_x, across_y)


@inlined
def _means(cells: Cells, count: int) -> tuple[float, float, float]:
    """A pool's whole weight, and its mean depth and bed by weight."""
    members, weights, depths, beds = cells.members, doubled(1e-300), doubled(0.0), doubled(0.0)
    for n in range(count):
        for first in range(members[n, 1], members[n, 2], WIDTH):
            at = members[n, 0], columns(first, members[n, 2])
            weight = doubled(where(within(at[1]), cells.weight[at], 0.0))
            weights, depths = weights + weight, depths + weight * cells.depth[at]
            beds += weight * cells.bed[at]
    return total(weights), total(depths) / total(weights), total(beds) / total(weights)


@inlined
def _share_out(cells: Cells, least: float, count: int, rim: int, k: float) -> None:
    members, change, (weights, depth, bed) = cells.members, cells.change, _means(cells, count)
    head, wanted = depth - least, 1e-300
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

    falls, rises = doubled(1e-300), doubled(0.0)
    for n in range(count):
        for first in range(members[n, 1], members[n, 2], WIDTH):
            at = members[n, 0], columns(first, members[n, 2])
            level = max(head + felt * (bed - cells.bed[at]), min(head, 0.0))
            moved = _SHARED * cells.weight[at] * every(least + level - cells.depth[at])
            change[at] = moved = where(within(at[1]), moved, 0.0)
            falls, rises = falls - min(moved, 0.0), rises + max(moved, 0.0)
    given, taken = total(falls), total(rises) + paid * wanted
    gains, losses = min(given, taken) / (taken + 1e-300), min(given, taken) / given
    for n in range(rim, len(members)):
        j, i = members[n, 0], members[n, 1]
        set_depth(cells, j, i, cells.depth[j, i] + paid * gains * change[j, i], least)
        cells.rim_depth[j, i] = cells.depth[j, i]
    for n in range(count):
        for first in range(members[n, 1], members[n, 2], WIDTH):
            at = members[n, 0], columns(first, members[n, 2])
            shares = where(change[at] > 0, doubled(gains), losses)
            cells.rim_depth[at] = depths = cells.depth[at] + shares * change[at]
            set_depth(cells, at[0], at[1], depths, least)


@compiled
def share_out(
    cells: Cells, constants: Constants, first: int, last: int, time: float, dt: float
) -> None:
    least = constants.min_depth
    for j in range(first, last + 1):
        for start in blocks(cells, j):
            cells.weight[j, block(cells, j, start)] = _weight(cells, j, block(cells, j, start))
    for j in range(first, last + 1):
        for start in blocks(cells, j):
            i = block(cells, j, start)
            while True:
                old = first_of(within(i) & _is_new(cells, j, i, cells.mobile[j, i], time))
                if old == WIDTH:
                    break
                count, rim = _gather(cells, _WET * least, j, start + old, time)
                _share_out(cells, least, count, rim, dt / constants.cell)
