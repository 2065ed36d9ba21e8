"""The distance and the way from many places to one shape, without making a GEOS point of each."""

import math
from collections.abc import Iterable

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.runtime.columns import columns, padded_grid
from spillsim.runtime.compiling import inlined, repeatable
from spillsim.runtime.lanes import WIDTH, Lanes, doubled


@inlined
def squared_to_side(x: Lanes, y: Lanes, ex: float, ey: float) -> Lanes:
    """The square of the distance of places from a side that runs from the origin to (ex, ey)."""
    along = min(max((x * ex + y * ey) * (1 / max(ex * ex + ey * ey, 1e-20)), 0.0), 1.0)
    x, y = x - along * ex, y - along * ey
    return x * x + y * y


@repeatable
def _find_distances(edges: FloatArray, places: FloatArray) -> None:
    """Places are as rows of x and y. Each one's x becomes its distance."""
    for first in range(0, places.shape[1], WIDTH):
        i, least = columns(first, places.shape[1]), doubled(1e30)
        for j in range(len(edges)):
            x, y = places[0, i] - edges[j, 0], places[1, i] - edges[j, 1]
            ex, ey = edges[j, 2] - edges[j, 0], edges[j, 3] - edges[j, 1]
            least = min(least, squared_to_side(x, y, ex, ey))
        places[0, i] = math.sqrt(least)


@repeatable
def _find_steps(edges: FloatArray, places: FloatArray, steps: FloatArray) -> None:
    for i in range(len(places)):
        nearest = math.inf
        for j in range(len(edges)):
            x, y = edges[j, 0] - places[i, 0], edges[j, 1] - places[i, 1]
            ex, ey = edges[j, 2] - edges[j, 0], edges[j, 3] - edges[j, 1]
            along = min(max(-(x * ex + y * ey) / (ex * ex + ey * ey + 1e-300), 0.0), 1.0)
            x, y = x + along * ex, y + along * ey
            if x * x + y * y < nearest:
                nearest, steps[i, 0], steps[i, 1] = x * x + y * y, x, y


def _edges_of(lines: Iterable[FloatArray]) -> FloatArray:
    return np.concatenate([np.hstack([line[:-1], line[1:]]) for line in lines])


def steps_to(lines: shapely.Geometry, places: FloatArray) -> FloatArray:
    """The step from each of (n, 2) places to the nearest point of one line or several."""
    steps = np.empty((len(places), 2))
    edges = _edges_of(map(shapely.get_coordinates, getattr(lines, "geoms", [lines])))
    _find_steps(edges, np.ascontiguousarray(places, float), steps)
    return steps


class DistanceTo:
    """Polygons, or a point. Call it with (n, 2) places; it gives 0 for those inside."""

    def __init__(self, shape: shapely.Geometry) -> None:
        self._shape = shape
        rings = [
            shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))
        ]
        corners = rings or [shapely.get_coordinates(shape).repeat(2, axis=0)]
        self._edges = _edges_of(corners)

    def __call__(self, places: FloatArray) -> FloatArray:
        rows = padded_grid(2, len(places), float)
        rows[:] = places.T
        _find_distances(self._edges, rows)
        return np.where(shapely.contains_xy(self._shape, places), 0.0, rows[0])
