"""Where a site's people are, and how many of them a fire kills."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.geometry.outline import polygons
from spillsim.physics import harm
from spillsim.reading.layers.layer import Shapes
from spillsim.scenario.study import Study

# A group is cut into at least this many cells, unless those would be under the least share of their
# distance from the source. Near the fire they are finer: each no wider than a share of its distance
# from the source or from an edge, down to a least size [m].
_CELLS = 400
_LEAST_SHARE, _SHARE_OF_DISTANCE = 0.02, 0.06
_FINEST = 0.1

# Along the edge of the fuel, cells need be no finer than this many to its length.
_CELLS_ALONG_EDGE, _SHARE_OF_DISTANCE_TO_EDGE = 600, 0.15

_MIXED = shapely.GeometryType.GEOMETRYCOLLECTION
_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4

# Irrational steps, by which each cell's point moves across it from one cell to the next.
_STAGGER = np.array([[0.7548776662, 0.5698402910], [0.6180339887, 0.4142135624]])


class Origin(NamedTuple):
    """Where a fire starts: at a point, or anywhere on a line, if it is of some `size` [m]."""

    shape: shapely.Geometry
    size: float = 0.0

    def distances(self, places: FloatArray) -> FloatArray:
        if self.shape.geom_type == "Point":
            return np.hypot(*(places - self.shape.coords[0]).T)
        return np.asarray(
            np.maximum(shapely.distance(self.shape, shapely.points(places)), self.size)
        )


class _Points(NamedTuple):
    places: FloatArray
    weights: FloatArray
    groups: Indices


def _is_fine(
    centres: FloatArray,
    sizes: FloatArray,
    coarsest: FloatArray,
    source: Origin,
    edge: shapely.Geometry,
) -> Flags:
    """Whether each cell is small enough to stand as one point."""
    distances = source.distances(centres)
    fine = sizes <= np.maximum(_SHARE_OF_DISTANCE * distances, _FINEST)
    fine &= sizes <= np.maximum(coarsest, _LEAST_SHARE * distances)
    if not edge.is_empty:
        large = np.flatnonzero(fine & (sizes > edge.length / _CELLS_ALONG_EDGE))
        least_gaps = sizes[large] / _SHARE_OF_DISTANCE_TO_EDGE
        fine[large] = ~shapely.dwithin(edge, shapely.points(centres[large]), least_gaps)
    return fine


def _staggered(centres: FloatArray, sizes: FloatArray, corners: FloatArray) -> FloatArray:
    """A point in each square cell. Their centres would all lie to one side of a straight edge."""
    low = centres - sizes[:, None] / 2
    steps = np.rint((low - corners) / sizes[:, None])
    return low + sizes[:, None] * ((steps @ _STAGGER + 0.5) % 1)


def _boxes(centres: FloatArray, sizes: FloatArray) -> Shapes:
    return np.asarray(shapely.box(*(centres.T - sizes / 2), *(centres.T + sizes / 2)))


def _cut_up(grounds: Shapes, source: Origin, edge: shapely.Geometry) -> Iterator[_Points]:
    """Points on some polygons, each with the area that it stands for. Cells split into quarters."""
    bounds, owners = shapely.bounds(grounds), np.arange(len(grounds))
    corners, sizes = bounds[:, :2], (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    coarsest = 1.5 * np.maximum(np.sqrt(shapely.area(grounds) / _CELLS), sizes / _CELLS)
    centres = corners + sizes[:, None] / 2
    # A cell's piece of its polygon, or None where the polygon covers it.
    pieces = np.array(grounds)
    while len(owners):
        is_whole = shapely.is_missing(pieces)
        fine = _is_fine(centres, sizes, coarsest[owners], source, edge)
        whole, cut = fine & is_whole, fine & ~is_whole
        places = _staggered(centres[whole], sizes[whole], corners[owners[whole]])
        yield _Points(places, sizes[whole] ** 2, owners[whole])
        places = shapely.get_coordinates(shapely.centroid(pieces[cut]))
        yield _Points(places, shapely.area(pieces[cut]), owners[cut])

        centres = (centres[~fine, None] + sizes[~fine, None, None] * _QUARTERS).reshape(-1, 2)
        owners, pieces, sizes = (np.repeat(one[~fine], 4) for one in (owners, pieces, sizes / 2))
        cut = ~shapely.is_missing(pieces)
        pieces[cut] = shapely.intersection(pieces[cut], _boxes(centres[cut], sizes[cut]))
        cover = np.where(cut, shapely.area(pieces) / sizes**2, 1.0)
        pieces[cover > 1 - 1e-9] = None
        for index in np.flatnonzero(shapely.get_type_id(pieces) == _MIXED):
            pieces[index] = shapely.MultiPolygon(polygons(pieces[index]))
        kept = cover > 1e-9
        owners, pieces, sizes, centres = owners[kept], pieces[kept], sizes[kept], centres[kept]


def _spread(grounds: Shapes, source: Origin, edge: shapely.Geometry) -> _Points:
    """Points among some groups, each with the share of its group that it stands for."""
    shapely.prepare(edge)
    is_area = shapely.area(grounds) > 0
    places, owners = shapely.get_coordinates(grounds[~is_area], return_index=True)
    found = [_Points(places, np.ones(len(places)), np.flatnonzero(~is_area)[owners])]
    found += [
        one._replace(groups=np.flatnonzero(is_area)[one.groups])
        for one in _cut_up(grounds[is_area], source, edge)
    ]
    places, weights, groups = map(np.concatenate, zip(*found, strict=True))
    return _Points(places, weights / np.bincount(groups, weights)[groups], groups)


def _by_period(values: Sequence[float | dict[str, float]], periods: Sequence[str]) -> FloatArray:
    return np.array(
        [[one[name] if isinstance(one, dict) else one for one in values] for name in periods], float
    )


@dataclass(frozen=True, eq=False)
class Groups:
    """A study's populations, as arrays."""

    grounds: Shapes
    people: FloatArray  # by period and group
    indoors: FloatArray

    @classmethod
    def of(cls, study: Study) -> "Groups":
        population, periods = study.population, [period.name for period in study.periods] or [""]
        return cls(
            np.array([group.shape for group in population], object),
            _by_period([group.people for group in population], periods),
            _by_period([group.indoors for group in population], periods),
        )


@dataclass(frozen=True, eq=False)
class People:
    """Everyone, as points that suit one fire: they need not be on the grid."""

    points: FloatArray
    shares: FloatArray  # of each point's group
    groups: Indices
    census: Groups

    @classmethod
    def near(
        cls, source: Origin, edge: shapely.Geometry, census: Groups, height: float
    ) -> "People":
        """`edge` is the outline of the ground that burns, across which the harm changes sharply."""
        places, shares, groups = _spread(census.grounds, source, edge)
        return cls(np.column_stack([places, np.full(len(places), height)]), shares, groups, census)

    def by_group(self, among: Indices, values: FloatArray) -> FloatArray:
        """Each group's sum of values at the points `among`."""
        return np.bincount(self.groups[among], values, len(self.census.grounds)).astype(float)

    def harmed(
        self,
        period: int,
        among: Indices,
        outdoors: FloatArray,
        unsheltered: FloatArray,
        clothed: bool,
    ) -> FloatArray:
        """How many at each point come to some harm, as (point, row), from its probability outdoors.

        The `unsheltered` part of that is not lessened by cover or clothing.
        """
        groups = self.groups[among]
        exposed = 1 - self.census.indoors[period, groups, None]
        exposed *= harm.PURPLE_BOOK_CLOTHED_SHARE if clothed else 1
        present = self.census.people[period, groups] * self.shares[among]
        return np.asarray(present[:, None] * (unsheltered + exposed * (outdoors - unsheltered)))
