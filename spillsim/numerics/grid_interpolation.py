"""A smooth field on a grid, from direct values at only those nodes that need them.

The grid is halved three times from a coarse one. Each new node is interpolated by cubics, unless
the fourth differences nearby show that this could be wrong by more than an eighth of the tolerance.
"""

from collections.abc import Callable

import numpy as np

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.runtime.compiling import compiled

# The values at some places, and the marks of those near which nothing may be interpolated.
Marked = tuple[FloatArray, Flags]
Direct = Callable[[Indices], Marked]  # from their numbers on the grid `with_margins`

_COARSEST = 8
_BEFORE, _AFTER = 2 * _COARSEST, 3 * _COARSEST  # nodes beyond the grid, that its cubics need


@compiled
def _mark_rough(values: FloatArray, weights: FloatArray, tolerance: float, rough: Flags) -> None:
    """Mark the nodes of each row at which the fourth difference is large."""
    for j in range(len(values)):
        row, last, two_back, one_back = values[j], values.shape[1] - 1, False, False
        for i in range(last + 1):
            n = min(max(i, 2), last - 2)
            fourth = row[n - 2] + row[n + 2] - 4 * (row[n - 1] + row[n + 1]) + 6 * row[n]
            is_rough = abs(fourth) * weights[j, n] > tolerance
            rough[j, i] |= is_rough
            rough[j, i - 1] |= is_rough & two_back  # a fourth difference can pass through zero
            two_back, one_back = one_back, is_rough


@compiled
def _mark_round(places: FloatArray, rough: Flags) -> None:
    """Mark the corners of the cell that holds each place, which is given in cells."""
    for n in range(len(places)):
        if 0 <= places[n, 0] < rough.shape[1] - 1 and 0 <= places[n, 1] < rough.shape[0] - 1:
            i, j = int(places[n, 0]), int(places[n, 1])
            rough[j, i] = rough[j, i + 1] = rough[j + 1, i] = rough[j + 1, i + 1] = True


@compiled
def _halve(values: FloatArray, marks: Flags, finer: FloatArray, spread: Flags) -> None:
    """Write each row, with a cubic's values between its own, as a column. A new node has the marks
    of the two beside it. The outer two are left out, since they lack a neighbour.
    """
    for n in range(len(finer)):
        i = n // 2 + 1
        for j in range(len(values)):
            finer[n, j], spread[n, j] = values[j, i], marks[j, i] | marks[j, i + n % 2]
            if n % 2:
                inner, outer = values[j, i] + values[j, i + 1], values[j, i - 1] + values[j, i + 2]
                finer[n, j] = 0.5625 * inner - 0.0625 * outer


def _halved(values: FloatArray, marks: Flags) -> Marked:
    for _ in "xy":
        shape = 2 * values.shape[1] - 5, len(values)
        finer = np.empty(shape, np.float32), np.empty(shape, bool)
        _halve(values, marks, *finer)
        values, marks = finer
    return values, marks


def with_margins(axis: FloatArray) -> FloatArray:
    """Its own nodes stay exactly the same, or one on a building's face could fall inside."""
    step = axis[1] - axis[0]
    before, after = step * np.arange(-_BEFORE, 0), step * np.arange(1, _AFTER + 1)
    return np.concatenate([axis[0] + before, axis, axis[-1] + after])


def interpolated(
    direct: Direct,
    x: FloatArray,
    y: FloatArray,
    details: FloatArray,
    tolerance: float,
    weights: FloatArray | None = None,
) -> Marked:
    """The values and marks of every node, as (y, x), direct round any (n, 2) `details`.

    `weights`, from 0 to 1, say how much an error matters at each.
    """
    counts = [-(-(len(axis) - 1) // _COARSEST) + 5 for axis in (x, y)]
    step = _COARSEST * np.array([x[1] - x[0], y[1] - y[0]])
    corner = np.array([x[0], y[0]]) - 2 * step

    def at_nodes(rows: Indices, columns: Indices, stride: int) -> Marked:
        first, width = _BEFORE - 2 * stride, _BEFORE + len(x) + _AFTER
        return direct((first + stride * rows) * width + first + stride * columns)

    rows, columns = np.indices(counts[::-1]).reshape(2, -1)
    found, held = at_nodes(rows, columns, _COARSEST)
    values, marks = found.astype(np.float32).reshape(counts[::-1]), held.reshape(counts[::-1])
    for stride in (8, 4, 2):
        own = np.ones(values.shape, np.float32)
        if weights is not None:
            rows, columns = (stride * (np.arange(size) - 2) for size in values.shape)
            own[:] = weights.take(rows, 0, mode="clip").take(columns, 1, mode="clip")
        rough = marks.copy()
        _mark_rough(values, own, tolerance, rough)
        _mark_rough(values.T, own.T, tolerance, rough.T)
        _mark_round((details - corner) / step, rough)
        corner, step, kept = corner + step, step / 2, marks[1:-1, 1:-1]
        values, wanted = _halved(values, rough)
        marks, wanted[::2, ::2] = np.zeros(values.shape, bool), False
        marks[::2, ::2] = kept
        rows, columns = np.divmod(np.flatnonzero(wanted), wanted.shape[1])
        if len(rows):
            values[rows, columns], marks[rows, columns] = at_nodes(rows, columns, stride // 2)
    inner = np.s_[2 : 2 + len(y), 2 : 2 + len(x)]
    return values[inner], marks[inner]
