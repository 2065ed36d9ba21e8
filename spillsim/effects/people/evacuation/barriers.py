"""What people cannot pass, and the doors of their shelters."""

import copy
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import mitred
from spillsim.physics.harm import BODY_WIDTH
from spillsim.scenario.conditions import Running
from spillsim.scenario.floor_space import leaking_tank
from spillsim.scenario.obstacles import Building
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import RuptureSource

# People can pass under a tank whose bottom is this high [m].
_HEADROOM = 2.0

# A door is this far [m] outside its wall.
_DOORSTEP = 0.02
# A wall gets a trace of thickness [m], so that all barriers are one kind of shape.
_HALF_WALL = 1e-4


def solids_of(scenario: Scenario, lowest: float = 0.0) -> shapely.Geometry:
    """The ground under the buildings and tanks that are higher than the `lowest` [m]."""
    source = scenario.source
    gone = leaking_tank(source, scenario.tanks) if isinstance(source, RuptureSource) else None
    shapes = [
        one.shape for one in scenario.obstacles if isinstance(one, Building) and one.height > lowest
    ]
    shapes += [
        shapely.Polygon(tank.outline())
        for tank in scenario.tanks
        if tank.elevation < _HEADROOM and tank.elevation + tank.top > lowest and tank is not gone
    ]
    if getattr(source, "elevation", 0.0) > lowest and not scenario.burning_tank:
        shapes.append(shapely.Polygon(scenario.wall))
    return shapely.union_all([shapely.Polygon(), *shapes])


class Barriers(NamedTuple):
    solids: shapely.Geometry
    everything: shapely.Geometry  # those, and the walls that are too high to climb
    doors: FloatArray  # (n, 2), one for each shelter

    def block(self, lines: FloatArray) -> NDArray[np.bool_]:
        """Whether a barrier lies across each of some lines, given as (line, vertex, xy)."""
        # A prepared shape is not for sharing between threads.
        shapely.prepare(everything := copy.copy(self.everything))
        return np.asarray(shapely.intersects(everything, shapely.linestrings(lines)))


def _across_gaps(shapes: shapely.Geometry) -> shapely.Geometry:
    """Lines across every gap between or within some shapes that is too narrow to pass through."""
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shapes)))
    pairs = [np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings]
    sides = shapely.linestrings(np.concatenate([np.empty((0, 2, 2)), *pairs]))
    first, second = shapely.STRtree(sides).query(sides, "dwithin", BODY_WIDTH)
    links = shapely.shortest_line(sides[first[first < second]], sides[second[first < second]])
    return shapely.multilinestrings(links[shapely.length(links) > 3 * _HALF_WALL])


def barriers_of(scenario: Scenario) -> Barriers:
    assert isinstance(scenario.exposure, Running)
    climb = scenario.exposure.climbable_height
    solids = solids_of(scenario, climb)
    walls = [
        one.shape
        for one in scenario.obstacles
        if one.height > climb and not isinstance(one, Building)
    ]
    if (getattr(scenario.containment, "wall_height", None) or 0.0) > climb:
        walls.append(shapely.LinearRing(scenario.wall))
    everything = shapely.union_all([solids, *(mitred(wall, _HALF_WALL) for wall in walls)])
    everything = everything.union(mitred(_across_gaps(everything), _HALF_WALL))
    shelters = scenario.shelters if scenario.exposure.type == "evacuation" else ()
    doors = np.reshape([one.position for one in shelters], (-1, 2)).astype(float)
    for door in doors:
        if everything.intersects(place := shapely.Point(door)):
            outside = mitred(everything, _DOORSTEP).boundary
            door[:] = shapely.get_coordinates(shapely.shortest_line(outside, place))[0]
    return Barriers(solids, everything, doors)
