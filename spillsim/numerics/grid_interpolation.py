"""A smooth field on a grid, from direct values at only those nodes that need them.

The grid is halved three times from a coarse one. Each new node is interpolated by cubics, unless
the fourth differences nearby show that this could be wrong by more than an eighth of the tolerance.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray

Marks = NDArray[np.bool_]

# The values at some places, and the marks of those near which nothing may be interpolated.
Marked = tuple[FloatArray, Marks]
Direct = Callable[[FloatArray], Marked]

_COARSEST = 8
_EQUAL = np.ones((1, 1), np.float32)


def _with_midpoints(values: FloatArray) -> FloatArray:
    """The rows with a cubic's values between them, less the outer two, which lack a neighbour."""
    finer = np.empty((2 * len(values) - 5, values.shape[1]), values.dtype)
    finer[::2] = values[1:-1]
    finer[1::2] = 0.5625 * (values[1:-2] + values[2:-1]) - 0.0625 * (values[:-3] + values[3:])
    return finer


def _spread(marks: Marks) -> Marks:
    """The marks on the rows of `_with_midpoints`: a new row has those of the two beside it."""
    finer = np.empty((2 * len(marks) - 5, marks.shape[1]), bool)
    finer[::2], finer[1::2] = marks[1:-1], marks[1:-2] | marks[2:-1]
    return finer


def _rough(values: FloatArray, weights: FloatArray, tolerance: float) -> Marks:
    rough = np.empty(values.shape, bool)
    fourth = values[:-4] + values[4:] - 4 * (values[1:-3] + values[3:-1]) + 6 * values[2:-2]
    rough[2:-2] = np.abs(fourth) * weights[2:-2] > tolerance
    rough[:2], rough[-2:] = rough[2], rough[-3]
    rough[1:-1] |= rough[2:] & rough[:-2]  # a fourth difference can pass through zero
    return rough


def interpolated(
    direct: Direct,
    x: FloatArray,
    y: FloatArray,
    details: FloatArray,
    tolerance: float,
    weights: FloatArray = _EQUAL,
) -> Marked:
    """The values and marks of every node, as (y, x), direct round any (n, 2) `details`.

    `weights`, from 0 to 1, say how much an error matters at each.
    """
    counts = [-(-(len(axis) - 1) // _COARSEST) + 5 for axis in (x, y)]
    step = _COARSEST * np.array([x[1] - x[0], y[1] - y[0]])
    corner = np.array([x[0], y[0]]) - 2 * step

    def at_nodes(rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Marked:
        places = corner + step * np.column_stack([columns, rows])
        for axis, along in zip((x, y), places.T, strict=True):
            # To the last bit, or a node on a building's face could fall inside it.
            index = np.rint((along - axis[0]) / (axis[1] - axis[0])).astype(np.intp)
            on_grid = (index >= 0) & (index < len(axis))
            along[on_grid] = axis[index[on_grid]]
        return direct(places)

    found, held = at_nodes(*np.indices(counts[::-1]).reshape(2, -1))
    values, marks = found.astype(np.float32).reshape(counts[::-1]), held.reshape(counts[::-1])
    for stride in (8, 4, 2):
        own = weights
        for axis, size in enumerate(values.shape):
            own = own.take(stride * (np.arange(size) - 2), axis, mode="clip")
        rough = _rough(values, own, tolerance) | _rough(values.T, own.T, tolerance).T | marks
        cells = np.floor((details - corner) / step).astype(int)
        cells = cells[((cells >= 0) & (cells < np.array(rough.shape[::-1]) - 1)).all(axis=1)]
        for up, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
            rough[cells[:, 1] + up, cells[:, 0] + right] = True
        corner, step, kept = corner + step, step / 2, marks[1:-1, 1:-1]
        values, wanted = _with_midpoints(_with_midpoints(values.T).T), _spread(_spread(rough.T).T)
        marks, wanted[::2, ::2] = np.zeros(values.shape, bool), False
        marks[::2, ::2] = kept
        rows, columns = np.divmod(np.flatnonzero(wanted), wanted.shape[1])
        if len(rows):
            values[rows, columns], marks[rows, columns] = at_nodes(rows, columns)
    inner = np.s_[2 : 2 + len(y), 2 : 2 + len(x)]
    return values[inner], marks[inner]
