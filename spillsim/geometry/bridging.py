"""The ground under a flame that has tanks standing in it."""

import math
from collections.abc import Sequence

import shapely

from spillsim.geometry.footprint import Footprint

# However thin the fire, it licks this share of a tank's radius into it.
_LEAST_OVERLAP = 0.004


def bridged(fuel: Footprint, tanks: Sequence[shapely.Polygon]) -> Footprint:
    """Return the burning fuel's footprint, carried across the round tanks that it meets.

    The flames round a tank join above it once the fire is as large as the tank. A smaller fire
    stays a ring or an arc, which reaches into the tank by the square of that share of its radius.
    """
    shape, bridges = fuel.shape, []
    for tank in tanks:
        radius = math.sqrt(tank.area / math.pi)
        margin = 1e-3 * radius + 1.5 * fuel.blur
        if not shape.dwithin(tank, margin):
            continue
        around = tank.buffer(margin, join_style="mitre")
        bridge = around.intersection(shape).convex_hull.intersection(around)
        overlap = radius * max((shape.area / tank.area) ** 2, _LEAST_OVERLAP)
        bridges.append(bridge.difference(tank.buffer(-overlap, join_style="mitre")))
    if not bridges:
        return fuel
    joined = Footprint.of_shape(shapely.union_all([shape, *bridges]), fuel.blur)
    return joined if joined.polygons else fuel
