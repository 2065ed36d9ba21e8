"""The flow at one moment: its depths, and the outlines of what is wet and what is alight."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates
from scipy.spatial.distance import cdist

from spillsim.arrays import FloatArray, Indices
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.pool.flow.layout import Layout
from spillsim.pool.history import PoolState

# Specks are left out of an outline once the rest hold this share of its area, or are this many.
_ENOUGH, _MOST_POLYGONS = 0.98, 48


def outline_of(cover: FloatArray, corner: Indices, layout: Layout) -> Footprint | None:
    """The footprint round some cells, given the share of each that is covered.

    Where the cover is patchy, the outline gathers it onto the fullest cells.
    """
    total = float(cover.sum())
    if total < 1e-3:
        return None
    ranked = np.sort(cover[cover > 0])[::-1]
    level = min(
        0.5, 0.999 * ranked[min(int(total), len(ranked) - 1)], 0.5 * ranked[0] + 0.5 * (total > 4)
    )
    # Scaled so, the edge between a full cell and a dry one stays midway, whatever the level.
    tracer = contourpy.contour_generator(
        z=np.minimum(cover / (2 * level), 1), fill_type="OuterOffset"
    )
    polygons = []
    for points, ends in zip(*tracer.filled(0.5, 2.0), strict=True):
        shell, *holes = np.split(layout.place(points + corner), ends[1:-1])
        polygons += outlines.polygons(shapely.make_valid(shapely.Polygon(shell, holes)))
    polygons.sort(key=lambda polygon: -polygon.area)
    areas = np.cumsum([0.0, *(one.area for one in polygons)])
    kept = polygons[: min(int(areas.searchsorted(_ENOUGH * areas[-1])), _MOST_POLYGONS)]
    plain = [one.simplify(min(0.4 * layout.cell, 0.1 * one.area / one.length)) for one in kept]
    plain = outlines.polygons(shapely.union_all(plain))  # simplified apart, two may overlap
    return Footprint([outlines.rings(one) for one in plain], blur=layout.cell) if plain else None


@dataclass(frozen=True, eq=False)
class Snapshot:
    state: PoolState
    wetted: Footprint | None
    alight: Footprint | None
    under_flame: Footprint | None
    surface: FloatArray  # (x, y, the height of the fuel's top) at places spread over the fire
    cells: NDArray[np.int32]  # the layout's (i, j) of each wet one
    depths: FloatArray

    def surface_heights(self, places: FloatArray) -> FloatArray:
        """The height [m] of the fuel's top above the ground, at each of (n, 2) places."""
        if not len(self.surface):
            return np.zeros(len(places))
        return self.surface[cdist(places, self.surface[:, :2], "sqeuclidean").argmin(axis=1), 2]

    def depth_at(self, index: FloatArray) -> FloatArray:
        """The depth [m] at places given as the layout's (i, j), linear between cells' centres."""
        found = np.zeros(len(index), np.float32)
        if len(self.cells):
            low, high = self.cells.min(axis=0) - 1, self.cells.max(axis=0) + 1
            grid = np.zeros(high - low + 1, np.float32)
            grid[tuple((self.cells - low).T)] = self.depths
            i, j = index[:, 0], index[:, 1]
            near = np.flatnonzero((i > low[0]) & (i < high[0]) & (j > low[1]) & (j < high[1]))
            found[near] = map_coordinates(grid, (index[near] - low).T, order=1)
        return found
