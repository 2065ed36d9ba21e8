"""Where a site's people are, and how many of them a fire kills."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.physics import harm
from spillsim.reading.readers import Point
from spillsim.scenario.containment import Containment, Walled
from spillsim.scenario.study import Population, Study

# A group is cut into at least this many cells, and finer ones near the fire: each no wider than a
# share of its distance from the source or the wall, down to a least size [m].
_CELLS = 400
_SHARE_OF_DISTANCE = 0.06
_FINEST = 0.1
_CELLS_ALONG_WALL = 400

_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4


def _widest_cells(centres: FloatArray, source: Point, containment: Containment) -> FloatArray:
    widest = np.maximum(_SHARE_OF_DISTANCE * np.hypot(*(centres - source).T), _FINEST)
    if not isinstance(containment, Walled):
        return widest
    wall = shapely.LinearRing(containment.outline(source))
    by_wall = _SHARE_OF_DISTANCE * shapely.distance(wall, shapely.points(centres))
    return np.minimum(widest, np.maximum(by_wall, wall.length / _CELLS_ALONG_WALL))


def _spread(
    group: Population, source: Point, containment: Containment
) -> tuple[FloatArray, FloatArray]:
    """Points among a group, and the share of it that each stands for."""
    if group.vertices is None:
        return np.array([group.position]), np.ones(1)
    ground = shapely.Polygon(group.vertices)
    shapely.prepare(ground)
    size = float(np.ptp(group.vertices, axis=0).max())
    coarsest = max(math.sqrt(ground.area / _CELLS), size / _CELLS)
    centres, finished = np.min(group.vertices, axis=0)[None] + size / 2, []
    while len(centres):
        cells = shapely.box(*(centres - size / 2).T, *(centres + size / 2).T)
        wanted = shapely.intersects(ground, cells)
        fine = size <= np.minimum(_widest_cells(centres, source, containment), 1.5 * coarsest)
        finished.append(cells[wanted & fine])
        centres = (centres[wanted & ~fine, None] + size * _QUARTERS).reshape(-1, 2)
        size /= 2
    cells = np.concatenate(finished)
    on_edge = ~shapely.covers(ground, cells)
    cells[on_edge] = shapely.intersection(cells[on_edge], ground)
    cells = cells[shapely.area(cells) > 1e-9 * size**2]
    areas = shapely.area(cells)
    return shapely.get_coordinates(shapely.centroid(cells)), areas / areas.sum()


def _by_period(values: Sequence[float | dict[str, float]], periods: Sequence[str]) -> FloatArray:
    return np.array(
        [[one[name] if isinstance(one, dict) else one for one in values] for name in periods], float
    )


@dataclass(frozen=True, eq=False)
class People:
    """Everyone, as points that suit one fire: they need not be on the grid."""

    points: FloatArray
    shares: FloatArray
    groups: NDArray[np.intp]
    people: FloatArray  # by period and group
    indoors: FloatArray

    @classmethod
    def near(cls, source: Point, containment: Containment, study: Study) -> "People":
        population, periods = study.population, [period.name for period in study.periods] or [""]
        spreads = [_spread(group, source, containment) for group in population]
        places = np.concatenate([np.empty((0, 2)), *(places for places, _ in spreads)])
        counts = np.array([len(shares) for _, shares in spreads], np.intp)
        return cls(
            np.column_stack([places, np.full(len(places), study.grid.height)]),
            np.concatenate([np.empty(0), *(shares for _, shares in spreads)]),
            np.repeat(np.arange(len(spreads)), counts),
            _by_period([group.people for group in population], periods),
            _by_period([group.indoors for group in population], periods),
        )

    def mean(self, among: NDArray[np.intp], values: FloatArray) -> FloatArray:
        """Each group's mean of values whose last axis is the points `among`; the rest are 0."""
        members = self.groups[among, None] == np.arange(self.people.shape[1])
        return values @ (members * self.shares[among, None])

    def deaths(
        self,
        period: int,
        among: NDArray[np.intp],
        outdoors: FloatArray,
        shelter_fails: NDArray[np.bool_],
        clothed: bool,
    ) -> FloatArray:
        """The expected deaths in each group. Where `shelter_fails`, cover and clothing do too."""
        exposed = 1 - self.indoors[period, self.groups[among]]
        exposed *= harm.PURPLE_BOOK_CLOTHED_SHARE if clothed else 1
        return self.people[period] * self.mean(
            among, np.where(shelter_fails, 1, exposed) * outdoors
        )
