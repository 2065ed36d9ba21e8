"""How a pool's area and outline follow from the reach of its front, on each kind of ground."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.pool.layer.geodesic import GeodesicDisc
from spillsim.site.placement import Outlet
from spillsim.site.site import Bund


class Ground(Protocol):
    max_reach: float
    max_area: float

    def area(self, reach: float) -> float: ...

    def reach(self, area: float) -> float: ...

    def covered(self, reach: float) -> shapely.Geometry:
        """All that lies behind the front, even if something stands on it."""

    def plain(self, reach: float) -> Footprint | None:
        """The pool, if it is convex and of one width throughout."""


class Disc:
    """Open ground, or a round bund with the leak at its centre."""

    def __init__(self, centre: FloatArray, radius: float = math.inf) -> None:
        self._centre = centre
        self.max_reach, self.max_area = radius, self.area(radius)

    def area(self, reach: float) -> float:
        return math.pi * reach * reach

    def reach(self, area: float) -> float:
        return math.sqrt(area / math.pi)

    def covered(self, reach: float) -> shapely.Geometry:
        return self.plain(reach).shape

    def plain(self, reach: float) -> Footprint:
        return Footprint([[outlines.circle(self._centre, reach)]], 2 * reach)


class Channel:
    """A trench, wetted across its whole width from one end."""

    def __init__(self, trench: Bund) -> None:
        self._trench, self.max_reach = trench, math.dist(*trench.corners[:2])
        self.max_area = self.area(self.max_reach)

    def area(self, reach: float) -> float:
        return self._trench.width * reach

    def reach(self, area: float) -> float:
        return area / self._trench.width

    def covered(self, reach: float) -> shapely.Geometry:
        return self.plain(reach).shape

    def plain(self, reach: float) -> Footprint:
        start = self._trench.corners[[0, 0, 3, 3]]
        outline = start + (self._trench.corners - start) * reach / self.max_reach
        return Footprint([[outline]], min(reach, self._trench.width))


class _Tabulated:
    """Area against reach by interpolation, each the exact inverse of the other."""

    def __init__(self, reaches: FloatArray, area_at: Callable[[float], float]) -> None:
        roots = np.sqrt([area_at(reach) for reach in reaches])
        self._reaches = np.append(0.0, reaches)
        self._roots = np.append(0.0, np.maximum.accumulate(roots))
        self._roots += (
            1e-9 * self._roots[self._roots > 0][0] * np.arange(len(self._roots))
        )  # strictly rising

    def area(self, reach: float) -> float:
        return float(np.interp(reach, self._reaches, self._roots)) ** 2

    def reach(self, area: float) -> float:
        return float(np.interp(math.sqrt(area), self._roots, self._reaches))


class Yard(_Tabulated):
    """A floor of any shape. The front goes round its corners, and round the `barriers` on it.

    The `solids` take their area from it, but hold the front up only if they are barriers too. A
    floor that `is_open` goes on beyond its `edge`, where the front is taken to be round.
    """

    def __init__(
        self,
        outlet: Outlet,
        edge: FloatArray,
        is_open: bool,
        solids: shapely.Geometry,
        barriers: Sequence[shapely.Geometry],
    ) -> None:
        self._centre, self._start = outlet
        floor, blocked, origin = edge - self._centre, self._near(barriers), shapely.Point(0, 0)
        parts = outlines.polygons(shapely.Polygon(floor).difference(blocked))
        self._disc = GeodesicDisc(min(parts, key=origin.distance))
        is_open = is_open and self._disc.floor.dwithin(shapely.LinearRing(floor), 1e-6)
        taken = self._near([solids])
        self._clearance = shapely.union_all([self._disc.floor.boundary, taken]).distance(origin)

        self.last_tabulated = last = self._disc.farthest - self._start
        if is_open:
            self.last_tabulated = last = shapely.LinearRing(floor).distance(origin) - self._start
        first = min(max(self._clearance - self._start, 1e-2 * last), 0.999 * last)
        reaches = first + (last - first) * np.linspace(0, 1, 48 * (1 + is_open)) ** (1.5 + is_open)
        reaches[-1] = last
        if self._start:  # a ring's area grows as its width, not as the square
            reaches = np.append(first * np.geomspace(1e-3, 0.8, 16), reaches)
        self.max_reach = self.max_area = math.inf if is_open else last

        def area_at(reach: float) -> float:
            if reach > last:
                return math.pi * reach**2
            return float(self._walked(reach).difference(taken).area)

        super().__init__(np.append(reaches, 1e5 * last) if is_open else reaches, area_at)
        self.max_area = math.inf if is_open else self.area(last)

    def _near(self, shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
        """Shapes joined and measured from the outlet, so that map coordinates lose no precision."""
        return shapely.transform(shapely.union_all(shapes), lambda points: points - self._centre)

    def _walked(self, reach: float) -> shapely.Geometry:
        is_full = reach >= self.max_reach
        return self._disc.floor if is_full else self._disc.within(self._start + reach)

    def covered(self, reach: float) -> shapely.Geometry:
        return shapely.transform(self._walked(reach), lambda points: points + self._centre)

    def plain(self, reach: float) -> Footprint | None:
        return Disc(self._centre).plain(reach) if reach < self._clearance else None


class _Lee:
    """The ground behind a building, which fuel from a wall reaches round its two ends."""

    def __init__(self, floor: shapely.Polygon, building: shapely.Polygon) -> None:
        corners = outlines.rings(building)[0]
        ways = corners - floor.centroid.coords[0]
        far = corners + 1e3 * ways
        sides = np.stack([corners, np.roll(corners, -1, 0), np.roll(far, -1, 0), far], axis=1)
        self._ground = shapely.union_all(shapely.convex_hull(shapely.linestrings(sides)))
        middle = ways.mean(axis=0)
        turns = np.arctan2(outlines.cross(middle, ways), ways @ middle)
        self._ends = corners[[turns.argmin(), turns.argmax()]]
        self._distances = shapely.distance(floor, shapely.points(self._ends))

    def dry(self, reach: float) -> shapely.Geometry:
        left = np.maximum(reach - self._distances, 1e-6)
        wet = shapely.polygons([*map(outlines.circle, self._ends, left)])
        return self._ground.difference(shapely.union_all(wet))


class Apron:
    """The ground outside a wall, wetted evenly by what spills over it.

    `dry` is any part of the floor within that the fuel never reaches.
    """

    max_reach = max_area = math.inf

    def __init__(
        self,
        wall: FloatArray,
        solids: shapely.Geometry,
        buildings: Sequence[shapely.Polygon],
        dry: shapely.Geometry,
    ) -> None:
        self._floor, self._dry = shapely.Polygon(wall), dry
        self._taken = solids.union(self._floor)
        outside = (one for one in buildings if not one.intersects(self._floor.convex_hull))
        self._lees = [_Lee(self._floor, one) for one in outside]

    @cached_property
    def _table(self) -> _Tabulated:
        def area_at(reach: float) -> float:
            return float(self.covered(reach).difference(self._taken).area)

        return _Tabulated(np.geomspace(1e-4, 1e6, 240), area_at)

    def area(self, reach: float) -> float:
        return self._table.area(reach) if reach > 0 else 0.0

    def reach(self, area: float) -> float:
        return self._table.reach(area) if area > 0 else 0.0

    def covered(self, reach: float) -> shapely.Geometry:
        ground = self._floor.buffer(reach, quad_segs=outlines.CIRCLE_SIDES // 8)
        # Far out, a lee is a sliver of the whole.
        lees = [lee.dry(reach) for lee in self._lees if reach < 100 * self._floor.length]
        return ground.difference(shapely.union_all([self._dry, *lees]))

    def plain(self, reach: float) -> None:
        return None
