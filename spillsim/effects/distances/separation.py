"""How far from a fire to stand: separation distances, and the flame and smoke envelopes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import shapely
from scipy.ndimage import maximum_filter1d

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.distance import DistanceTo
from spillsim.radiation.flame import Flame

DIRECTIONS = ("downwind", "crosswind", "upwind")

_SMOKE_POINTS = 41

# Less than this [m] is what rounding leaves when two edges coincide.
_ROUNDING = 1e-6


# A stretch of the pool's edge faces a direction if its normal is within the first angle [°] of it,
# and not at all from the second.
_FACING, _SIDE_ON = 70.0, 80.0

# A pool that fills the first share of the circle round it has no sides; at the second, it has.
_ROUND, _SIDED = 0.95, 0.90

# Each end of a facing edge counts for this share of the pool's width beside it, and then fades.
# Or the flank of a beam of heat, which is known only at the rays, could slip past that end.
_BESIDE = 0.05

_STATIONS, _PLACES_BETWEEN_RAYS = 200, 24

# A flame under this share of the largest one's area, or a part under this share of its length,
# does not lower the smoke: small flames lean furthest, but make little of it.
_SMOKY_SHARE = 0.5


def by_direction(extents: FloatArray) -> FloatArray:
    """The extent in each of the DIRECTIONS, from those downwind, right, left and upwind."""
    reach = np.array([extents[0], max(extents[1:3]), extents[3]])
    return np.where(reach > _ROUNDING, reach, 0.0)


def _setbacks(pool: shapely.Geometry) -> tuple[FloatArray, FloatArray]:
    """For a pool seen from +x: places along y, and how far its facing edge is set back at each."""
    back, right, front, left = pool.bounds
    margin = 1e-6 * (left - right)
    stations = np.linspace(right + margin, left - margin, _STATIONS)
    lines = shapely.linestrings(
        np.broadcast_to([back - 1, front + 1], (_STATIONS, 2)), np.tile(stations[:, None], 2)
    )
    edge, hull = (
        shapely.bounds(shapely.intersection(lines, one))[:, 2] for one in (pool, pool.convex_hull)
    )
    turn = np.degrees(np.arctan(np.abs(np.gradient(hull, stations))))
    facing = np.interp(turn, [_FACING, _SIDE_ON], [1, 0])
    setbacks = np.nan_to_num(facing * (front - edge))
    beside = maximum_filter1d(setbacks, 2 * round(_BESIDE * _STATIONS) + 1)
    setbacks += np.nan_to_num(1 - facing) * (beside - setbacks)
    beyond = (left - right) * _BESIDE * np.array([1, 2])
    stations = np.concatenate([right - beyond[::-1], stations, left + beyond])
    return stations, np.pad(np.pad(setbacks, 1, "edge"), 1)


@dataclass(frozen=True, eq=False)
class Origins:
    """What distances are measured from, and the wind that names their directions."""

    source: FloatArray
    pool: shapely.Geometry  # at its largest
    wind_from: float

    @cached_property
    def _ways(self) -> FloatArray:
        return np.array([outlines.heading(self.wind_from + turn) for turn in (180, 270, 90, 0)])

    @cached_property
    def _from_pool(self) -> DistanceTo:
        return DistanceTo(self.pool)

    def _along(self, way: FloatArray, places: FloatArray) -> FloatArray:
        """Places as (that way, to its left) from the source."""
        return (places - self.source) @ np.array([way, [-way[1], way[0]]]).T

    @cached_property
    def _edges(self) -> list[tuple[float, FloatArray, FloatArray]]:
        """For each way: how far the pool reaches, and the `_setbacks` of its edge."""
        hull, found = self.pool.convex_hull, []
        fullness = hull.area / (math.pi * shapely.minimum_bounding_radius(hull) ** 2)
        sidedness = np.interp(fullness, [_SIDED, _ROUND], [1, 0])
        for way in self._ways:
            pool = shapely.make_valid(shapely.transform(self.pool, partial(self._along, way)))
            stations, setbacks = _setbacks(pool)
            found.append((pool.bounds[2], stations, sidedness * setbacks))
        return found

    def from_source(self, places: FloatArray) -> FloatArray:
        """How far (n, 2) places lie downwind, right, left and upwind of the source, as (n, 4)."""
        return (places - self.source) @ self._ways.T

    def from_edge(self, places: FloatArray) -> FloatArray:
        """The same from the pool's edge: from the point of it behind each place, if that faces
        that way, and otherwise from its foremost point.
        """
        columns = []
        for way, (front, stations, setbacks) in zip(self._ways, self._edges, strict=True):
            ahead, aside = self._along(way, places).T
            columns.append(ahead - front + np.interp(aside, stations, setbacks, left=0, right=0))
        return np.column_stack(columns)

    def straight(self, places: FloatArray) -> FloatArray:
        """The shortest distances [m] from the source and from the pool, as (n, 2)."""
        return np.column_stack([np.hypot(*(places - self.source).T), self._from_pool(places)])

    def distances(self, places: FloatArray) -> FloatArray:
        """Every one that is reported: `straight`, `from_source` and `from_edge`, as (n, 10)."""
        return np.hstack([self.straight(places), self.from_source(places), self.from_edge(places)])

    def farthest(self, places: FloatArray) -> FloatArray:
        """The greatest of each of the `straight` distances, or 0."""
        return self.straight(places).max(axis=0, initial=0.0)

    def separations(self, zone: FloatArray, others: FloatArray) -> tuple[FloatArray, FloatArray]:
        """What clears the outline of a `zone` and some other places, in the DIRECTIONS [m]: from
        the source, and from the pool's edge.
        """
        shares = np.linspace(0, 1, _PLACES_BETWEEN_RAYS)[:, None, None]
        between = zone + shares * (np.roll(zone, -1, axis=0) - zone)
        places = np.vstack([between.reshape(-1, 2), others])
        source, edge = (
            by_direction(measure(places).max(axis=0, initial=0.0))
            for measure in (self.from_source, self.from_edge)
        )
        return source, edge


def smoke_envelope(flames: Sequence[Flame], origins: Origins) -> tuple[FloatArray, FloatArray]:
    """The height of the smoke's underside, against distance downwind of the pool's edge.

    As in the PAFF appendix, it is the leaning face of a flame, carried on in a straight line: the
    lowest of any among the `flames`. An upright plume never passes overhead, so its height is
    infinite beyond the base.
    """
    if not flames:
        return np.linspace(0, 1, _SMOKE_POINTS), np.full(_SMOKE_POINTS, math.inf)
    areas = [
        sum(outlines.area(one.shape.footprint) for one in flame.free_parts) for flame in flames
    ]
    shapes = [
        part.shape
        for flame, area in zip(flames, areas, strict=True)
        for part in flame.free_parts
        if area >= _SMOKY_SHARE * max(areas) and part.shape.length >= _SMOKY_SHARE * flame.length
    ]
    edge = origins.from_source(shapely.get_coordinates(origins.pool))[:, 0].max()
    feet = np.array([origins.from_source(one.base)[:, 0].max() - edge for one in shapes])
    distances = np.linspace(
        0, max(feet.max(), 0) + 3 * flames[areas.index(max(areas))].length, _SMOKE_POINTS
    )
    heights = np.full(_SMOKE_POINTS, math.inf)
    for shape, foot in zip(shapes, feet, strict=True):
        beyond, lean = distances - foot, math.tan(math.radians(shape.tilt))
        rise = np.where(beyond > _ROUNDING, beyond / lean if lean else math.inf, 0.0)
        heights = np.minimum(heights, shape.clearance + rise)
    return distances, heights
