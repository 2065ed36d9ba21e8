"""What people cannot pass, and the doors of their shelters."""

import copy
import math
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray
from spillsim.effects.people.scene import Scene
from spillsim.geometry.outline import mitred
from spillsim.physics.harm import BODY_WIDTH
from spillsim.site.placement import Placement

# People can pass under a tank whose bottom is this high [m].
_HEADROOM = 2.0

# A door is this far [m] outside its wall.
_DOORSTEP = 0.02
# A wall gets a trace of thickness [m], so that all barriers are one kind of shape.
_HALF_WALL = 1e-4


def solids_of(placement: Placement, lowest: float = 0.0) -> shapely.Geometry:
    """The ground under the buildings and tanks that are higher than the `lowest` [m]."""
    site, gone = placement.site, placement.ruptured_tank
    shapes = [one.plan for one in site.obstacles if one.is_building and one.height > lowest]
    shapes += [
        tank.plan
        for tank in site.tanks
        if tank.elevation < _HEADROOM and tank.top > lowest and tank is not gone
    ]
    if placement.bund and placement.leak.elevation > lowest and not placement.burning_tank:
        shapes.append(placement.bund.plan)
    return shapely.union_all([shapely.Polygon(), *shapes])


class Barriers(NamedTuple):
    solids: shapely.Geometry
    everything: shapely.Geometry  # those, and the walls that are too high to climb
    doors: FloatArray  # (n, 2), one for each shelter

    def block(self, lines: FloatArray) -> Flags:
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


def barriers_of(scene: Scene) -> Barriers:
    climb = scene.exposure.climbable_height
    solids = solids_of(scene.placement, climb)
    walls = [one.plan for one in scene.placement.walls if climb < one.height < math.inf]
    everything = shapely.union_all([solids, *(mitred(wall, _HALF_WALL) for wall in walls)])
    everything = everything.union(mitred(_across_gaps(everything), _HALF_WALL))
    doors = np.reshape([*scene.exposure.shelters.values()], (-1, 2)).astype(float)
    for door in doors:
        if everything.intersects(place := shapely.Point(door)):
            outside = mitred(everything, _DOORSTEP).boundary
            door[:] = shapely.get_coordinates(shapely.shortest_line(outside, place))[0]
    return Barriers(solids, everything, doors)
