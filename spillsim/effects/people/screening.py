"""Which of many points are near enough to a fire for anyone to be harmed there."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.radiation.flame import Flame

_CELLS_ACROSS = 24

# With fewer points, screening them would cost more than it saves.
FEWEST_POINTS = 2000


class Screen:
    """A coarse grid of cells over some (n, 3) points at one height."""

    def __init__(self, points: FloatArray) -> None:
        self._low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        self._size = np.maximum(high - self._low, 1e-6) / _CELLS_ACROSS
        self._cells = np.ravel_multi_index(tuple(self._cell_of(points).T), (_CELLS_ACROSS,) * 2)
        steps = np.indices((_CELLS_ACROSS + 1,) * 2).reshape(2, -1).T
        self.corners = np.column_stack(
            [self._low + steps * self._size, steps[:, 0] * 0 + points[0, 2]]
        )

    def _cell_of(self, places: FloatArray) -> NDArray[np.intp]:
        return ((places[:, :2] - self._low) / self._size).clip(0, _CELLS_ACROSS - 1).astype(np.intp)

    def near(self, harmed: NDArray[np.bool_], flames: Iterable[Flame]) -> NDArray[np.bool_]:
        """The points in the cells that have a corner `harmed`, or that are beside a flame."""
        corners = harmed.reshape(_CELLS_ACROSS + 1, -1)
        cells = corners[1:, 1:] | corners[1:, :-1] | corners[:-1, 1:] | corners[:-1, :-1]
        # A small flame can lie unseen between the corners.
        for flame in flames:
            covered = self._cell_of(flame.overhang)
            (west, south) = (covered.min(axis=0) - 1).clip(0)
            (east, north) = covered.max(axis=0) + 2
            cells[west:east, south:north] = True
        return cells.ravel()[self._cells]
