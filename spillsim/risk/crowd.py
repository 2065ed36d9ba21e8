"""Where a site's people are, and how many of them a fire kills."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.physics import harm
from spillsim.scenario.study import Population

_CELLS = 400


def _spread(group: Population) -> tuple[FloatArray, FloatArray]:
    """Points among a group, and the share of it that each stands for."""
    if group.vertices is None:
        return np.array([group.position]), np.ones(1)
    ground = shapely.Polygon(group.vertices)
    west, south, east, north = ground.bounds
    size = max(math.sqrt(ground.area / _CELLS), max(east - west, north - south) / _CELLS)
    x, y = np.meshgrid(np.arange(west, east, size), np.arange(south, north, size))
    cells = shapely.box(x, y, x + size, y + size).ravel()
    shapely.prepare(ground)
    cells = shapely.intersection(cells[shapely.intersects(ground, cells)], ground)
    cells = cells[shapely.area(cells) > 1e-9 * size**2]
    areas = shapely.area(cells)
    return shapely.get_coordinates(shapely.centroid(cells)), areas / areas.sum()


@dataclass(frozen=True, eq=False)
class Crowd:
    """Everyone, as points of their own: they need not be on the grid."""

    points: FloatArray
    shares: FloatArray
    groups: NDArray[np.intp]
    people: FloatArray
    indoors: FloatArray

    @classmethod
    def of(cls, population: Sequence[Population], height: float) -> "Crowd":
        spreads = [_spread(group) for group in population]
        places = np.concatenate([np.empty((0, 2)), *(places for places, _ in spreads)])
        return cls(
            np.column_stack([places, np.full(len(places), height)]),
            np.concatenate([np.empty(0), *(shares for _, shares in spreads)]),
            np.repeat(np.arange(len(spreads)), [len(shares) for _, shares in spreads]).astype(
                np.intp
            ),
            np.array([group.people for group in population]),
            np.array([group.indoors for group in population]),
        )

    def mean(self, values: FloatArray) -> FloatArray:
        """For each group, of values at the points."""
        return np.bincount(self.groups, self.shares * values, len(self.people)).astype(float)

    def deaths(
        self, outdoors: FloatArray, overwhelmed: NDArray[np.bool_], clothed: bool
    ) -> FloatArray:
        """For each group. Cover and clothing help nobody who is `overwhelmed`."""
        exposed = (1 - self.indoors[self.groups]) * (
            harm.PURPLE_BOOK_CLOTHED_SHARE if clothed else 1
        )
        return self.people * self.mean(np.where(overwhelmed, outdoors, exposed * outdoors))
