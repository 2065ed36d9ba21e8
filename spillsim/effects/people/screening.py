"""Which of many points are near enough to a fire for anyone to be harmed there."""

from collections.abc import Iterable

import numpy as np

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.radiation.flame import Flame

_CELLS_ACROSS = 24
_STEPS = np.indices((_CELLS_ACROSS + 1,) * 2).reshape(2, -1).T

# With fewer points, screening them would cost more than it saves.
FEWEST_POINTS = 2000


class Screen:
    """A coarse grid of cells over some (n, 3) points at one height."""

    def __init__(self, points: FloatArray) -> None:
        x, y = np.ascontiguousarray(points[:, :2].T)
        self._low, high = np.array([x.min(), y.min()]), np.array([x.max(), y.max()])
        self._size = np.maximum(high - self._low, 1e-6) / _CELLS_ACROSS
        self._cells = self._step(x, 0) * _CELLS_ACROSS + self._step(y, 1)
        self.corners = np.column_stack(
            [self._low + _STEPS * self._size, np.full(len(_STEPS), points[0, 2])]
        )

    def _step(self, places: FloatArray, axis: int) -> Indices:
        steps = (places - self._low[axis]) / self._size[axis]
        return steps.clip(0, _CELLS_ACROSS - 1).astype(np.intp)

    def near(self, harmed: Flags, flames: Iterable[Flame]) -> Flags:
        """The points in the cells that have a corner `harmed`, or that are beside a flame."""
        corners = harmed.reshape(_CELLS_ACROSS + 1, -1)
        cells = corners[1:, 1:] | corners[1:, :-1] | corners[:-1, 1:] | corners[:-1, :-1]
        # A small flame can lie unseen between the corners.
        for flame in flames:
            x, y = (self._step(flame.overhang[:, axis], axis) for axis in range(2))
            cells[max(x.min() - 1, 0) : x.max() + 2, max(y.min() - 1, 0) : y.max() + 2] = True
        return cells.ravel()[self._cells]
