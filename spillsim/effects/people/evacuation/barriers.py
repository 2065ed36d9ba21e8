"""What people cannot pass, and the doors of their shelters."""

from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.scenario.conditions import EvacuationExposure
from spillsim.scenario.floor_space import leaking_tank
from spillsim.scenario.obstacles import Building
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import RuptureSource

# People can pass under a tank whose bottom is this high [m].
_HEADROOM = 2.0

# A door is this far [m] outside its wall.
_DOORSTEP = 0.02


def solids_of(scenario: Scenario) -> shapely.Geometry:
    """The ground under buildings and tanks, on which nobody can stand."""
    source = scenario.source
    gone = leaking_tank(source, scenario.tanks) if isinstance(source, RuptureSource) else None
    shapes = [one.shape for one in scenario.obstacles if isinstance(one, Building)]
    shapes += [
        shapely.Polygon(tank.outline())
        for tank in scenario.tanks
        if tank.elevation < _HEADROOM and tank is not gone
    ]
    if getattr(source, "elevation", 0.0) and not scenario.burning_tank:
        shapes.append(shapely.Polygon(scenario.wall))
    return shapely.union_all([shapely.Polygon(), *shapes])


class Barriers(NamedTuple):
    solids: shapely.Geometry
    everything: shapely.Geometry  # those, and the walls that are too high to climb
    doors: FloatArray  # (n, 2), one for each shelter


def barriers_of(scenario: Scenario) -> Barriers:
    assert isinstance(scenario.exposure, EvacuationExposure)
    solids, climb = solids_of(scenario), scenario.exposure.climbable_height
    walls = [
        one.shape
        for one in scenario.obstacles
        if one.height > climb and not isinstance(one, Building)
    ]
    if (getattr(scenario.containment, "wall_height", None) or 0.0) > climb:
        walls.append(shapely.LinearRing(scenario.wall))
    # A wall gets a trace of thickness, so that all is one kind of shape.
    everything = shapely.union_all(
        [solids, *shapely.buffer(walls, 1e-4, cap_style="square", join_style="mitre")]
    )
    doors = np.reshape([one.position for one in scenario.shelters], (-1, 2)).astype(float)
    for door in doors:
        if everything.intersects(place := shapely.Point(door)):
            outside = everything.buffer(_DOORSTEP, join_style="mitre").boundary
            door[:] = shapely.get_coordinates(shapely.shortest_line(outside, place))[0]
    return Barriers(solids, everything, doors)
