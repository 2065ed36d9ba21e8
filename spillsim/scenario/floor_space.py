"""The ground that tanks and buildings take from the fuel, and where the fuel comes out."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry.bridging import Island
from spillsim.geometry.outline import heading
from spillsim.scenario.containment import Containment, Walled
from spillsim.scenario.obstacles import Building, Obstacle
from spillsim.scenario.sources import PoolSource, RuptureSource, Source
from spillsim.scenario.targets import Tank

# A source this close [m] to a tank's centre is at it, and one this close to its shell is on it.
_SAME_PLACE = 0.01

# The fuel lands this share of the radius from the centre: just clear of the outline's corners.
_OUTSIDE_SHELL = 1.002

# A tank that covers this share of the containment is the containment.
_WHOLE_FLOOR = 0.98


class Outlet(NamedTuple):
    """The fuel comes out at a point or, with a `radius` [m], all round a circle."""

    centre: FloatArray
    radius: float = 0.0


def leaking_tank(source: Source, tanks: Sequence[Tank]) -> Tank | None:
    """The listed tank that holds the source; the lowest, if one stands over another."""
    place = shapely.Point(source.position)
    holding = (one for one in tanks if shapely.Polygon(one.outline()).dwithin(place, _SAME_PLACE))
    return min(holding, key=lambda tank: tank.elevation, default=None)


def tank_of_the_fire(
    source: Source, containment: Containment, tanks: Sequence[Tank]
) -> Tank | None:
    """The listed tank that is no obstacle: it has ruptured, or the fire is in it or on it."""
    tank, elevation = leaking_tank(source, tanks), getattr(source, "elevation", 0.0)
    if tank is None or elevation or isinstance(source, RuptureSource):
        return tank
    if not (isinstance(containment, Walled) and tank.is_on_ground):
        return None
    floor = shapely.Polygon(containment.outline(source.position))
    covered = floor.intersection(shapely.Polygon(tank.outline())).area
    return tank if covered >= _WHOLE_FLOOR * floor.area else None


def tanks_on_floor(source: Source, containment: Containment, tanks: Sequence[Tank]) -> list[Tank]:
    """Those that the fuel has to run round."""
    if getattr(source, "elevation", 0.0):
        return []
    gone = tank_of_the_fire(source, containment, tanks)
    return [tank for tank in tanks if tank.is_on_ground and tank is not gone]


def islands_of(things: Sequence[Tank | Obstacle]) -> list[Island]:
    """The tanks and the buildings among some things."""
    tanks = [Island(shapely.Polygon(one.outline())) for one in things if isinstance(one, Tank)]
    return tanks + [Island(one.shape, one.height) for one in things if isinstance(one, Building)]


def standing_on_floor(
    source: Source, containment: Containment, tanks: Sequence[Tank], obstacles: Sequence[Obstacle]
) -> shapely.Geometry:
    """The ground under those tanks, and under buildings."""
    if getattr(source, "elevation", 0.0):
        return shapely.Polygon()
    islands = islands_of([*tanks_on_floor(source, containment, tanks), *obstacles])
    return shapely.union_all([one.shape for one in islands]) if islands else shapely.Polygon()


def outlet_of(
    source: Source, containment: Containment, tanks: Sequence[Tank], obstacles: Sequence[Obstacle]
) -> Outlet:
    """At the source's position, unless that is in a listed tank: then at the tank's shell."""
    place, tank = np.array(source.position), leaking_tank(source, tanks)
    is_leak = not isinstance(source, PoolSource)
    if tank is None or not is_leak or tank is tank_of_the_fire(source, containment, tanks):
        return Outlet(place)
    centre, radius = np.array(tank.position), tank.diameter / 2
    if (bearing := getattr(source, "bearing", None)) is not None:
        if tank.length:
            turn = math.radians(bearing - tank.axis_bearing)
            radius = 1 / max(2 * abs(math.cos(turn)) / tank.length, abs(math.sin(turn)) / radius)
        return Outlet(centre + _OUTSIDE_SHELL * radius * heading(bearing))
    if not tank.is_on_ground:  # the fuel can land under it
        return Outlet(place)
    if (offset := math.dist(place, centre)) <= _SAME_PLACE:
        return Outlet(centre, radius)
    on_shell = shapely.Point(centre + _OUTSIDE_SHELL * radius * (place - centre) / offset)
    # That side may stand in the bund's wall, or against a building.
    floor = shapely.Point(centre).buffer(2 * radius)
    if isinstance(containment, Walled):
        floor = shapely.Polygon(containment.outline(source.position))
    free = floor.difference(standing_on_floor(source, containment, tanks, obstacles))
    if not on_shell.within(free) and not (inner := free.buffer(-_SAME_PLACE)).is_empty:
        return Outlet(shapely.get_coordinates(shapely.shortest_line(inner, on_shell))[0])
    return Outlet(shapely.get_coordinates(on_shell)[0])
