"""How a pool's area and outline follow from the reach of its front, on each kind of ground."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.physics.fire import SPAN_IN_WIDTHS, equivalent_width
from spillsim.pool.layer.geodesic import GeodesicDisc
from spillsim.reading.readers import Point
from spillsim.scenario.containment import CircularBund, Containment, Trench, Walled

_MOST_REMEMBERED = 1000


class Ground(Protocol):
    max_reach: float
    max_area: float

    def area(self, reach: float) -> float: ...

    def reach(self, area: float) -> float: ...

    def outline(self, reach: float) -> FloatArray: ...

    def width(self, reach: float) -> float | None:
        """Of the pool, if it is the same throughout."""


class Disc:
    """Open ground, or a round bund with the leak at its centre."""

    def __init__(self, centre: Point, radius: float = math.inf) -> None:
        self._centre = np.array(centre)
        self.max_reach, self.max_area = radius, self.area(radius)

    def area(self, reach: float) -> float:
        return math.pi * reach * reach

    def reach(self, area: float) -> float:
        return math.sqrt(area / math.pi)

    def outline(self, reach: float) -> FloatArray:
        return outlines.circle(self._centre, reach)

    def width(self, reach: float) -> float:
        return 2 * reach


class Channel:
    """A trench, wetted across its whole width from one end."""

    def __init__(self, start: Point, trench: Trench) -> None:
        self._start, self._trench = start, trench
        self.max_reach, self.max_area = trench.length, trench.length * trench.width

    def area(self, reach: float) -> float:
        return self._trench.width * reach

    def reach(self, area: float) -> float:
        return area / self._trench.width

    def outline(self, reach: float) -> FloatArray:
        return self._trench.model_copy(update={"length": reach}).outline(self._start)

    def width(self, reach: float) -> float:
        return min(reach, self._trench.width)


class _Tabulated:
    """Area against reach by interpolation, each the exact inverse of the other."""

    def __init__(self, reaches: FloatArray, area_at: Callable[[float], float]) -> None:
        roots = np.sqrt([area_at(reach) for reach in reaches])
        self._reaches = np.append(0.0, reaches)
        self._roots = np.append(0.0, np.maximum.accumulate(roots))
        self._roots += 1e-9 * self._roots[1] * np.arange(len(self._roots))  # strictly rising

    def area(self, reach: float) -> float:
        return float(np.interp(reach, self._reaches, self._roots)) ** 2

    def reach(self, area: float) -> float:
        return float(np.interp(math.sqrt(area), self._roots, self._reaches))


class Bund(_Tabulated):
    """The floor of a bund. The front follows the walls and goes round their corners.

    Tanks and buildings take their area from it, but do not hold the front up.
    """

    def __init__(self, source: Point, wall: FloatArray, taken: shapely.Geometry) -> None:
        self._source, self._wall = np.array(source), wall
        solids = shapely.transform(taken, lambda points: points - self._source)
        self._disc = GeodesicDisc(wall - self._source)
        self.max_reach = self._disc.farthest
        self._to_wall = to_wall = self._disc.floor.exterior.distance(shapely.Point(0, 0))
        first = min(max(to_wall, 1e-2 * self.max_reach), 0.999 * self.max_reach)
        reaches = first + (self.max_reach - first) * np.linspace(0, 1, 48) ** 1.5
        reaches[-1] = self.max_reach
        super().__init__(reaches, lambda reach: self._covered(reach).difference(solids).area)
        self.max_area = self.area(self.max_reach)

    def _covered(self, reach: float) -> shapely.Geometry:
        return self._disc.floor if reach >= self.max_reach else self._disc.within(reach)

    def outline(self, reach: float) -> FloatArray:
        if reach >= self.max_reach:
            return self._wall
        covered = self._covered(reach)
        if covered.area == 0:  # a first drop, on the wall itself
            return outlines.circle(self._source, reach)
        return self._source + outlines.of_shape(covered)

    def width(self, reach: float) -> float | None:
        return 2 * reach if reach < self._to_wall else None


class Apron:
    """The ground outside a wall, wetted evenly by what spills over it."""

    max_reach = max_area = math.inf

    def __init__(self, wall: FloatArray) -> None:
        self._floor = shapely.Polygon(wall)

    @cached_property
    def _table(self) -> _Tabulated:
        reaches = np.geomspace(1e-4, 1e6, 240)
        return _Tabulated(reaches, lambda reach: self._grown(reach).area - self._floor.area)

    def _grown(self, reach: float) -> shapely.Geometry:
        return self._floor.buffer(reach, quad_segs=outlines.CIRCLE_SIDES // 8)

    def area(self, reach: float) -> float:
        return self._table.area(reach) if reach > 0 else 0.0

    def reach(self, area: float) -> float:
        return self._table.reach(area) if area > 0 else 0.0

    def outline(self, reach: float) -> FloatArray:
        return outlines.of_shape(self._grown(reach))

    def width(self, reach: float) -> None:
        return None


@dataclass(frozen=True, eq=False)
class Floor:
    """The ground inside the containment and, if its wall can be overtopped, outside."""

    inside: Ground
    wall: FloatArray | None = None
    wall_height: float = math.inf
    outside: Ground | None = None
    taken: shapely.Geometry = field(default_factory=shapely.Polygon)
    _recent: dict[float, Footprint] = field(default_factory=dict, init=False)

    @cached_property
    def _perimeter(self) -> float:
        return 0.0 if self.wall is None else outlines.perimeter(self.wall)

    def widest_span(self, area: float) -> float:
        """The length scale that the wall allows a flame, which grows with what has spilled over."""
        if self.wall is None:
            return math.inf
        held = self.inside.max_area
        margin = max(area - held, 0.0) / self._perimeter
        return SPAN_IN_WIDTHS * (equivalent_width(held, self._perimeter) + 2 * margin)

    def is_uniform(self, area: float) -> bool:
        """Whether a pool of this area has one width throughout."""
        return not isinstance(self.inside, Bund) and area <= self.inside.max_area * (1 + 1e-9)

    def telling_fronts(self) -> list[tuple[float, float]]:
        """Areas with their reaches, close enough together to follow the pool's changing shape."""
        inside, reaches = self.inside, self.inside.max_reach * np.linspace(0.1, 1, 16) ** 2
        fronts = [(inside.area(reach), reach) for reach in reaches.tolist()]
        for beyond in np.geomspace(0.02, 500, 12).tolist() if self.outside else ():
            assert self.outside
            fronts.append((inside.max_area + self.outside.area(beyond), inside.max_reach + beyond))
        return fronts

    def footprint(self, reach: float) -> Footprint:
        """Of a front this far from the source, counting on beyond the wall."""
        if (found := self._recent.get(reach)) is None:  # each wind of a study asks again
            if len(self._recent) > _MOST_REMEMBERED:
                self._recent.clear()
            found = self._recent[reach] = self._footprint(reach)
        return found

    def _footprint(self, reach: float) -> Footprint:
        beyond = reach - self.inside.max_reach
        if self.outside and beyond > 1e-4:
            return Footprint([[self.outside.outline(beyond)]])
        reach = min(reach, self.inside.max_reach)
        return Footprint([[self.inside.outline(reach)]], self.inside.width(reach))


def floor_of(containment: Containment, source: Point, solids: shapely.Geometry) -> Floor:
    if not isinstance(containment, Walled):
        return Floor(Disc(source))
    wall = containment.outline(source)
    taken = shapely.MultiPolygon(outlines.polygons(solids.intersection(shapely.Polygon(wall))))
    is_round = isinstance(containment, CircularBund) and containment.position in (None, source)
    inside: Ground
    if isinstance(containment, Trench) and taken.is_empty:
        inside = Channel(source, containment)
    elif isinstance(containment, CircularBund) and is_round and taken.is_empty:
        inside = Disc(source, containment.diameter / 2)
    else:
        inside = Bund(source, wall, taken)
    if containment.wall_height is None:
        return Floor(inside, wall, taken=taken)
    return Floor(inside, wall, containment.wall_height, Apron(wall), taken)
