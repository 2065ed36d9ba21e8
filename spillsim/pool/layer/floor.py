"""The level floor that a layer spreads on, and the footprint of the fuel between its fronts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.bridging import Island, bridged
from spillsim.geometry.footprint import Footprint
from spillsim.physics.fire import SPAN_IN_WIDTHS, equivalent_width
from spillsim.pool.layer.ground import Apron, Channel, Disc, Ground, Yard
from spillsim.site.placement import Outlet, Placement, islands_of
from spillsim.site.site import Obstacle
from spillsim.site.tanks import Tank

_MOST_REMEMBERED = 1000

# Fronts nearer together [m] cover nothing worth drawing.
_NARROWEST = 1e-4

# Half of a wall's thickness [m], for the fuel. No source is allowed nearer to one.
_HALF_WALL = 9e-4

# An obstacle with this many corners loses any detail under this share of the floor's size.
_MANY_CORNERS, _DETAIL = 24, 1e-3

# The flame on a curved band may stand on about this share of dry ground, or it needs many prisms.
_BLUR = 0.1

# The fuel lies between the two reaches [m] of each pair, counting on beyond the wall.
Bands = tuple[tuple[float, float], ...]


def joined(bands: Sequence[tuple[float, float]]) -> Bands:
    """Bands in order, with those that touch made one, and without any too narrow to see."""
    found: list[tuple[float, float]] = []
    for inner, outer in sorted(band for band in bands if band[1] > band[0]):
        if found and inner <= found[-1][1] + _NARROWEST:
            found[-1] = found[-1][0], max(found[-1][1], outer)
        else:
            found.append((inner if inner > _NARROWEST else 0.0, outer))
    return tuple((inner, outer) for inner, outer in found if outer - inner >= _NARROWEST)


@dataclass(frozen=True, eq=False)
class Floor:
    """The ground inside the containment and, if its wall can be overtopped, outside."""

    inside: Ground
    wall: FloatArray | None
    wall_height: float
    outside: Ground | None
    solids: shapely.Geometry
    islands: Sequence[Island]
    _recent: dict[tuple[Bands, bool], Footprint | None] = field(default_factory=dict, init=False)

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
        return not isinstance(self.inside, Yard) and area <= self.inside.max_area * (1 + 1e-9)

    def sample_fronts(self) -> list[tuple[float, float]]:
        """Areas with their reaches, close enough together to follow the pool's changing shape."""
        inside = self.inside
        last = inside.last_tabulated if isinstance(inside, Yard) else inside.max_reach
        reaches = last * np.linspace(0.1, 1, 16) ** 2
        fronts = [(inside.area(reach), reach) for reach in reaches.tolist()]
        for beyond in np.geomspace(0.02, 500, 12).tolist() if self.outside else ():
            assert self.outside
            fronts.append((inside.max_area + self.outside.area(beyond), inside.max_reach + beyond))
        return fronts

    def distance(self, outlet: Outlet, reach: float) -> float:
        """How far a front is from the outlet [m]: past the wall, at least as far as any of that."""
        if self.wall is None or (beyond := reach - self.inside.max_reach) <= _NARROWEST:
            return reach
        return max(reach, np.hypot(*(self.wall - outlet.centre).T).max() - outlet.radius + beyond)

    def covered(self, reach: float) -> shapely.Geometry:
        """All that lies behind a front, even if something stands on it."""
        beyond = reach - self.inside.max_reach
        if self.outside and beyond > _NARROWEST:
            return self.outside.covered(beyond)
        return self.inside.covered(min(reach, self.inside.max_reach))

    def footprint(self, bands: Bands, under_flame: bool = False) -> Footprint | None:
        """The footprint of the fuel, or of the flame on it, which may be carried across islands."""
        if (key := (bands, under_flame)) not in self._recent:  # each wind of a study asks again
            if len(self._recent) > _MOST_REMEMBERED:
                self._recent.clear()
            found = self.footprint(bands) if under_flame else self._footprint(bands)
            self._recent[key] = bridged(found, self.islands) if found and under_flame else found
        return self._recent[key]

    def _footprint(self, bands: Bands) -> Footprint | None:
        if not bands:
            return None
        (last_inner, reach), most = bands[-1], self.inside.max_reach
        is_whole_and_inside = not last_inner and reach <= most + _NARROWEST
        if is_whole_and_inside and (plain := self.inside.plain(min(reach, most))):
            return plain
        wet = [
            self.covered(outer).difference(self.covered(inner)) if inner else self.covered(outer)
            for inner, outer in bands
        ]
        shape = shapely.union_all(wet).difference(self.solids)
        is_narrow = bool(last_inner) or (isinstance(self.inside, Yard) and reach < most)
        blur = _BLUR * shape.area / (shape.length or 1.0) * is_narrow
        found = Footprint.of_shape(shape, blur)
        return found if found.polygons else None


def _barrier(obstacle: Obstacle, floor: shapely.Polygon, outlet: Outlet) -> shapely.Geometry:
    shape = obstacle.plan
    if len(obstacle.corners) > _MANY_CORNERS:  # the time taken goes with the square of them
        gap = shape.distance(shapely.Point(outlet.centre))
        shape = shape.simplify(min(_DETAIL * math.sqrt(floor.area), gap / 2))
    if obstacle.is_building:
        return shape
    return outlines.mitred(shape, _HALF_WALL)


def floor_of(placement: Placement, things: Sequence[Tank | Obstacle], extent: float) -> Floor:
    """The floor among the `things` in the fuel's way, to an `extent` [m] if there is no bund."""
    bund, outlet, is_established = placement.bund, placement.outlet, placement.leak.is_established
    islands = islands_of(things)
    solids = shapely.union_all([shapely.Polygon(), *(one.shape for one in islands)])
    edge = bund.corners if bund else outlines.circle(outlet.centre, extent)
    floor = shapely.Polygon(edge)
    obstacles = [one for one in things if isinstance(one, Obstacle) and not is_established]
    barriers = [_barrier(one, floor, outlet) for one in obstacles if one.plan.intersects(floor)]
    is_bare = not barriers and not solids.intersects(floor)
    is_centred = floor.centroid.dwithin(shapely.Point(outlet.centre), 1e-6)
    inside: Ground
    if is_bare and (not bund or (bund.diameter and is_centred)):
        inside = Disc(outlet.centre, bund.diameter / 2 if bund else math.inf)
    elif is_bare and bund and bund.type == "trench" and _starts_at(edge, outlet):
        inside = Channel(bund)
    else:
        inside = Yard(outlet, edge, not bund, solids, [shapely.Polygon(), *barriers])
    if not bund or bund.height == math.inf or is_established:
        return Floor(inside, edge if bund else None, math.inf, None, solids, islands)
    cut_off = floor.difference(inside.covered(inside.max_reach).buffer(3 * _HALF_WALL))
    buildings = [one.plan for one in obstacles if one.is_building]
    return Floor(
        inside, edge, bund.height, Apron(edge, solids, buildings, cut_off), solids, islands
    )


def _starts_at(trench: FloatArray, outlet: Outlet) -> bool:
    return math.dist((trench[0] + trench[-1]) / 2, outlet.centre) < 1e-6
