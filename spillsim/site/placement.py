"""A leak on a site: the bund that holds it, the tank that it comes from, and what is in its way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry.bridging import Island
from spillsim.geometry.outline import heading
from spillsim.physics import foam
from spillsim.site.leak import Leak
from spillsim.site.site import Bund, Foam, Obstacle, Site
from spillsim.site.tanks import Tank

# A leak this close [m] to a tank's centre is at it, and one this close to its shell is on it.
SAME_PLACE = 0.01

# The fuel lands this share of the radius from the centre: just clear of the outline's corners.
_OUTSIDE_SHELL = 1.002

# A tank that covers this share of a bund is that bund.
_WHOLE_FLOOR = 0.98


class Outlet(NamedTuple):
    """The fuel comes out at a point or, with a `radius` [m], all round a circle."""

    centre: FloatArray
    radius: float = 0.0


def islands_of(things: Sequence[Tank | Obstacle]) -> list[Island]:
    """The tanks and the buildings among some things."""
    tanks = [Island(one.plan) for one in things if isinstance(one, Tank)]
    obstacles = (one for one in things if isinstance(one, Obstacle))
    return tanks + [Island(one.plan, one.height) for one in obstacles if one.is_building]


@dataclass(frozen=True, eq=False)
class Placement:
    leak: Leak
    site: Site

    @cached_property
    def bunds_round_leak(self) -> list[Bund]:
        return [one for one in self.site.bunds if one.holds(self.leak.position)]

    @cached_property
    def bund(self) -> Bund | None:
        """The bund that the leak falls in: the innermost, if one lies within another."""
        return min(self.bunds_round_leak, key=lambda one: one.plan.area, default=None)

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        """The obstacles to the fuel, but for its own bund. Other bunds are closed walls to it.

        A pool that fills its bund from the start meets no wall, so to it they are blocks.
        """
        blocks = self.bunds_kept_dry(self.leak.depth) if self.leak.is_established else []
        others = (
            Obstacle(one.name, one.corners, one.height, True) if one in blocks else one.wall
            for one in self.site.bunds
            if one is not self.bund
        )
        return [*self.site.obstacles, *others]

    def bunds_kept_dry(self, level: float) -> list[Bund]:
        """The bunds that the leak is not in, and whose walls keep out fuel up to a level [m]."""
        others = (one for one in self.site.bunds if one not in self.bunds_round_leak)
        return [one for one in others if one.height >= level]

    @property
    def walls(self) -> list[Obstacle]:
        """Every wall, with that of the leak's own bund last."""
        walls = [one for one in self.obstacles if not one.is_building]
        return [*walls, self.bund.wall] if self.bund else walls

    @cached_property
    def enclosure(self) -> Bund | None:
        """The leak's bund or, failing that, any ground round it that walls close in."""
        if self.bund:
            return self.bund
        lines = shapely.union_all([one.plan for one in self.walls])
        for floor in shapely.get_parts(shapely.polygonize(shapely.get_parts(lines))):
            if floor.intersects(shapely.Point(self.outlet.centre)):
                rim = floor.exterior.buffer(1e-3)
                sides = (one for one in self.walls if one.plan.intersection(rim).length > 0.01)
                corners = shapely.get_coordinates(shapely.orient_polygons(floor).exterior)
                return Bund("", corners[:-1], min(one.height for one in sides))
        return None

    @cached_property
    def leaking_tank(self) -> Tank | None:
        """The tank that holds the leak's position; the lowest, if one stands over another."""
        place = shapely.Point(self.leak.position)
        holding = (one for one in self.site.tanks if one.plan.dwithin(place, SAME_PLACE))
        return min(holding, key=lambda tank: tank.elevation, default=None)

    @property
    def drained_tank(self) -> Tank | None:
        """The leaking tank, if the fuel comes out of its contents."""
        leak, tank = self.leak, self.leaking_tank
        # A sudden spill of another fuel only lies under the tank.
        is_other = tank and not leak.liquid_level and tank.fuel not in (None, leak.fuel_name)
        return None if leak.hole_height is None or is_other else tank

    @property
    def ruptured_tank(self) -> Tank | None:
        return self.leaking_tank if self.leak.rupture_diameter or self.leak.bursts else None

    @cached_property
    def burning_tank(self) -> Tank | None:
        """The leaking tank, if the leak's own fire is in it or on its top."""
        if not (tank := self.leaking_tank) or self.ruptured_tank:
            return None
        floor = self.bund.plan if self.bund and tank.is_on_ground else None
        is_bund = floor and floor.intersection(tank.plan).area >= _WHOLE_FLOOR * floor.area
        return tank if self.leak.elevation or is_bund else None

    @cached_property
    def intact_tanks(self) -> list[Tank]:
        """Every tank but one that has ruptured, or that burns from the start."""
        lost = self.ruptured_tank, self.burning_tank
        return [tank for tank in self.site.tanks if tank not in lost]

    @property
    def tanks_on_floor(self) -> list[Tank]:
        """The tanks that the fuel has to run round."""
        return [one for one in self.intact_tanks if one.is_on_ground and not self.leak.elevation]

    @cached_property
    def solids(self) -> shapely.Geometry:
        """The ground that tanks and buildings take from the fuel."""
        islands = [] if self.leak.elevation else islands_of([*self.tanks_on_floor, *self.obstacles])
        return shapely.union_all([one.shape for one in islands]) if islands else shapely.Polygon()

    @cached_property
    def hole(self) -> Outlet:
        """Where the fuel comes out: at the leak's position, or at the shell of a tank there."""
        place, tank = np.array(self.leak.position), self.leaking_tank
        if not tank or self.leak.is_established or tank not in self.intact_tanks:
            return Outlet(place)
        centre, radius = np.array(tank.position), tank.diameter / 2
        if (bearing := self.leak.bearing) is not None:
            if tank.length:
                turn = math.radians(bearing - tank.bearing)
                radius = 1 / max(
                    2 * abs(math.cos(turn)) / tank.length, abs(math.sin(turn)) / radius
                )
            return Outlet(centre + _OUTSIDE_SHELL * radius * heading(bearing))
        if not tank.is_on_ground:  # the fuel can land under it
            return Outlet(place)
        if (offset := math.dist(place, centre)) <= SAME_PLACE:
            return Outlet(centre, radius)
        return Outlet(centre + _OUTSIDE_SHELL * radius * (place - centre) / offset)

    @cached_property
    def outlet(self) -> Outlet:
        """The hole or, if that is in the bund's wall or a building, the nearest free ground."""
        hole, tank = self.hole, self.leaking_tank
        if hole.radius or tank not in self.tanks_on_floor or self.leak.is_established:
            return hole
        assert tank
        floor = self.bund.plan if self.bund else shapely.Point(tank.position).buffer(tank.diameter)
        free, place = floor.difference(self.solids), shapely.Point(hole.centre)
        if place.within(free) or (inner := free.buffer(-SAME_PLACE)).is_empty:
            return hole
        return Outlet(shapely.get_coordinates(shapely.shortest_line(inner, place))[0])

    @property
    def fire_kind(self) -> str:
        """What the leak's fire is, to a standard for foam."""
        if self.burning_tank or self.leak.elevation:
            return foam.TANK
        return foam.BUND if self.enclosure else foam.SPILL

    @property
    def foam(self) -> list[Foam]:
        """The foam that is put on the leak's own fire."""
        tank = self.burning_tank
        return self.site.foam_on(foam.SPILL, tank.name if tank else foam.SPILL)

    @property
    def can_flow(self) -> bool:
        """Whether the fuel could flow in two dimensions. A raised or bottomless pool cannot."""
        leak = self.leak
        return not leak.is_established or bool(leak.depth and not leak.elevation)

    @property
    def must_flow(self) -> bool:
        """Whether only the flow can follow it. Drains matter only if the fuel reaches them."""
        is_asked = self.site.terrain or self.site.surface.infiltration or self.leak.rupture_diameter
        return self.can_flow and bool(is_asked)
