"""The ground that tanks and buildings take from the fuel."""

from collections.abc import Sequence

import shapely

from spillsim.scenario.obstacles import Building, Obstacle
from spillsim.scenario.sources import Source
from spillsim.scenario.targets import Tank


def standing_on_floor(
    source: Source, tanks: Sequence[Tank], obstacles: Sequence[Obstacle]
) -> shapely.Geometry:
    """The leaking tank takes no room, since the fuel in it ends level with the fuel round it."""
    if getattr(source, "elevation", 0.0):
        return shapely.Polygon()
    shapes = [obstacle.shape for obstacle in obstacles if isinstance(obstacle, Building)]
    shapes += [
        shapely.Polygon(tank.outline())
        for tank in tanks
        if tank.is_on_ground and not tank.holds(source.position)
    ]
    return shapely.union_all(shapes) if shapes else shapely.Polygon()
