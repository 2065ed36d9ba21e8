"""A run of fields in time, from exact ones at only those moments and nodes that need them.

The first, the middle and the last are exact. A parabola through them gives the rest, except at
nodes where the middle lies off the straight line between the others.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.numerics.grid_interpolation import Marks

# Logarithms, and the nodes that are in some other state, such as within a flame.
Snapshot = tuple[FloatArray, Marks]

# How far the middle may lie off the line at a node, and any moment's traits off their parabola.
_BEND, _STRAY = 3e-3, 5e-4

# With more nodes left to work out than this many plus this share, another whole field is cheaper.
_FEW, _SHARE = 600, 0.015


class Source(Protocol):
    """The exact values of a moment, by its number."""

    def whole(self, moment: int) -> Snapshot: ...

    def at(self, moment: int, nodes: NDArray[np.intp]) -> Snapshot: ...


def _weights(times: FloatArray, middle: int) -> FloatArray:
    a, b, c = times[[0, middle, -1]]
    first, last = (times - b) * (times - c) / (a - b), (times - a) * (times - b) / (c - b)
    weights = np.column_stack([first / (a - c), 0 * times, last / (c - a)])
    weights[:, 1] = 1 - weights.sum(axis=1)
    return weights


def with_neighbours(marks: Marks) -> Marks:
    """Along every axis, and diagonally."""
    grown = marks.copy()
    for axis in range(marks.ndim):
        rows = np.moveaxis(grown, axis, 0)
        rows[1:] |= rows[:-1].copy()
        rows[:-1] |= rows[1:].copy()
    return grown


def blended(source: Source, times: FloatArray, traits: FloatArray) -> list[Snapshot]:
    """`traits` has a row for each time, of logarithms that show how the fire changes."""
    found = {moment: source.whole(moment) for moment in {0, len(times) - 1}}
    spans = [(0, len(times) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        span = times[first : last + 1]
        middle = first + 1 + int(np.abs(span[1:-1] - (span[0] + span[-1]) / 2).argmin())
        found[middle] = source.whole(middle)
        if last - first == 2:
            continue
        (a, before), (b, marks), (c, after) = found[first], found[middle], found[last]
        share = np.float32((times[middle] - span[0]) / (span[-1] - span[0]))
        rough = (np.abs(a + share * (c - a) - b) > _BEND) | (before != marks) | (after != marks)
        nodes, weights = np.flatnonzero(with_neighbours(rough)), _weights(span, middle - first)
        stray = np.abs(weights @ traits[[first, middle, last]] - traits[first : last + 1]).max()
        is_lopsided = not 0.2 < share < 0.8
        if stray > _STRAY or is_lopsided or len(nodes) > _FEW + _SHARE * marks.size:
            spans += [(first, middle), (middle, last)]
            continue
        earlier, later = a - b, c - b
        for moment in {*range(first + 1, last)} - {middle}:
            back, _, forth = weights[moment - first].astype(np.float32)
            found[moment] = values, own = b + back * earlier + forth * later, marks.copy()
            if len(nodes):
                values.flat[nodes], own.flat[nodes] = source.at(moment, nodes)
    return [found[moment] for moment in range(len(times))]
