"""The strips of a flame's sides that show from the origin.

A leaning flame is a sheared prism. Shear keeps lines straight, so what hides what is worked out
on the upright prism, where the sides that a direction meets are the same at every height.

The corners' directions cut the view into slabs, in each of which the sides keep their order in
depth. A side behind another shows only over the top, or under the bottom, of the nearer part.
"""

import math
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray, Indices
from spillsim.runtime.compiling import compiled, inlined

# The columns of a row of `strips`: a piece of one side, and the heights between which it shows.
AX, AY, BX, BY, A_LOW, B_LOW, A_HIGH, B_HIGH = range(8)
UNLIMITED = 1e9

Direction = tuple[float, float]


class Slabs(NamedTuple):
    """Room to work in. Slab s lies between corners `order[s - 1]` and `order[s]`."""

    order: Indices
    ranks: Indices
    turns: FloatArray  # of each corner: rises with its angle, from 0 to 4
    ways: FloatArray  # the unit vector to each corner
    counts: Indices  # of the sides across each slab
    sides: Indices  # those sides, nearest first
    depths: FloatArray


def empty_slabs(size: int) -> Slabs:
    numbers, pairs = np.arange(size), (size, size)
    return Slabs(
        numbers,
        numbers.copy(),
        np.empty(size),
        np.empty((size, 2)),
        numbers.copy(),
        np.empty(pairs, np.int64),
        np.empty(pairs),
    )


@inlined
def _store(strips: FloatArray, row: int, ax: float, ay: float, bx: float, by: float) -> None:
    strips[row, AX], strips[row, AY], strips[row, BX], strips[row, BY] = ax, ay, bx, by
    strips[row, A_LOW] = strips[row, B_LOW] = -UNLIMITED
    strips[row, A_HIGH] = strips[row, B_HIGH] = UNLIMITED


@inlined
def _reach(corners: FloatArray, side: int, way: Direction) -> float:
    """How many times `way` it is from the origin to the line of a side."""
    ax, ay = corners[side - 1, 0], corners[side - 1, 1]
    ex, ey = corners[side, 0] - ax, corners[side, 1] - ay
    return (ax * ey - ay * ex) / (way[0] * ey - way[1] * ex)


@compiled
def _sort_corners(corners: FloatArray, slabs: Slabs) -> None:
    """Sort the corners by insertion, since the last point's order is nearly right for the next."""
    order, ranks, turns, ways = slabs.order, slabs.ranks, slabs.turns, slabs.ways
    for j in range(len(corners)):
        x, y = corners[j, 0], corners[j, 1]
        share, distance = x / (abs(x) + abs(y)), math.sqrt(x * x + y * y)
        turns[j] = 1 - share if y >= 0 else 3 + share
        ways[j, 0], ways[j, 1] = x / distance, y / distance
    for j in range(1, len(corners)):
        corner, slot = order[j], j
        while slot > 0 and turns[order[slot - 1]] > turns[corner]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = corner
    for j in range(len(corners)):
        ranks[order[j]] = j


@compiled
def _sort_sides(corners: FloatArray, slabs: Slabs) -> None:
    order, ranks, _, ways, counts, sides, depths = slabs
    for slab in range(len(counts)):
        counts[slab] = 0
    for j in range(len(corners)):
        sine = ways[j - 1, 0] * ways[j, 1] - ways[j - 1, 1] * ways[j, 0]
        if abs(sine) < 1e-13:  # edge on
            continue
        slab, last = (ranks[j - 1], ranks[j]) if sine > 0 else (ranks[j], ranks[j - 1])
        while slab != last:
            rx, ry = ways[order[slab], 0], ways[order[slab], 1]
            slab = slab + 1 if slab + 1 < len(corners) else 0
            lx, ly = ways[order[slab], 0], ways[order[slab], 1]
            # Two forms of the bisector, summed: one vanishes in a thin slab, one in a half turn.
            depth = _reach(corners, j, (lx + rx + ly - ry, ly + ry + rx - lx))
            slot = counts[slab]
            while slot > 0 and depths[slab, slot - 1] > depth:
                depths[slab, slot] = depths[slab, slot - 1]
                sides[slab, slot] = sides[slab, slot - 1]
                slot -= 1
            depths[slab, slot], sides[slab, slot] = depth, j
            counts[slab] += 1


@compiled
def unhidden_sides(
    corners: FloatArray, bottom: float, top: float, slabs: Slabs, strips: FloatArray
) -> int:
    """Store the visible pieces of any outline's sides; return how many, or -1 if out of room."""
    _sort_corners(corners, slabs)
    _sort_sides(corners, slabs)
    order, _, turns, ways, counts, sides, _ = slabs
    count, open_side, open_row = 0, -1, 0
    for slab in range(len(corners)):
        if abs(turns[order[slab]] - turns[order[slab - 1]]) < 1e-11:
            continue
        left = ways[order[slab], 0], ways[order[slab], 1]
        right = ways[order[slab - 1], 0], ways[order[slab - 1], 1]
        met, carried_on, open_side = counts[slab], open_side, -1
        for k in range(met % 2, met, 2):  # the last side met always faces away
            if k > 0 and bottom <= 0 <= top:
                break
            if count == len(strips):
                return -1
            side = sides[slab, k]
            a, b = _reach(corners, side, left), _reach(corners, side, right)
            if k == 0 and side == carried_on:
                strips[open_row, AX], strips[open_row, AY] = a * left[0], a * left[1]
                open_side = side
                continue
            _store(strips, count, a * left[0], a * left[1], b * right[0], b * right[1])
            if k == 0:
                open_side, open_row = side, count
            else:
                a /= max(_reach(corners, sides[slab, k - 1], left), 1e-12)
                b /= max(_reach(corners, sides[slab, k - 1], right), 1e-12)
                if top < 0:
                    strips[count, A_LOW], strips[count, B_LOW] = top * a, top * b
                else:
                    strips[count, A_HIGH], strips[count, B_HIGH] = bottom * a, bottom * b
            count += 1
    return count
