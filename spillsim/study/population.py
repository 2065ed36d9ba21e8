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
from spillsim.scenario.study import Population, Study

# A group is cut into at least this many cells, and finer ones near the fire: each no wider than a
# share of its distance from the source or from an edge, down to a least size [m].
_CELLS = 400
_SHARE_OF_DISTANCE = 0.06
_FINEST = 0.1

# Along the edge of the fuel, cells need be no finer than this many to its length.
_CELLS_ALONG_EDGE, _SHARE_OF_DISTANCE_TO_EDGE = 600, 0.15

_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4

# Irrational steps, by which each cell's point moves across it from one cell to the next.
_STAGGER = np.array([[0.7548776662, 0.5698402910], [0.6180339887, 0.4142135624]])


def _widest_cells(centres: FloatArray, source: Point, edge: shapely.Geometry) -> FloatArray:
    widest = np.maximum(_SHARE_OF_DISTANCE * np.hypot(*(centres - source).T), _FINEST)
    if edge.is_empty:
        return widest
    by_edge = _SHARE_OF_DISTANCE_TO_EDGE * shapely.distance(edge, shapely.points(centres))
    return np.minimum(widest, np.maximum(by_edge, edge.length / _CELLS_ALONG_EDGE))


def _staggered(cells: NDArray[np.object_], corner: FloatArray) -> FloatArray:
    """A point in each square cell. Their centres would all lie to one side of a straight edge."""
    bounds = shapely.bounds(cells)
    low, size = bounds[:, :2], bounds[:, 2:] - bounds[:, :2]
    return low + size * ((np.rint((low - corner) / size) @ _STAGGER + 0.5) % 1)


def _spread(
    group: Population, source: Point, edge: shapely.Geometry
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
        fine = size <= np.minimum(_widest_cells(centres, source, edge), 1.5 * coarsest)
        finished.append(cells[wanted & fine])
        centres = (centres[wanted & ~fine, None] + size * _QUARTERS).reshape(-1, 2)
        size /= 2
    cells = np.concatenate(finished)
    places, is_cut = (
        _staggered(cells, np.min(group.vertices, axis=0)),
        ~shapely.covers(ground, cells),
    )
    cells[is_cut] = shapely.intersection(cells[is_cut], ground)
    kept = (areas := shapely.area(cells)) > 1e-9 * size**2
    places[is_cut & kept] = shapely.get_coordinates(shapely.centroid(cells[is_cut & kept]))
    return places[kept], areas[kept] / areas[kept].sum()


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
    def near(cls, source: Point, edge: shapely.Geometry, study: Study) -> "People":
        """`edge` is the outline of the ground that burns, across which the harm changes sharply."""
        population, periods = study.population, [period.name for period in study.periods] or [""]
        spreads = [_spread(group, source, edge) for group in population]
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
