"""The ground under a flame that has tanks and buildings standing in it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint

# However thin the fire, it licks this share of a tank's radius into it.
_LEAST_OVERLAP = 0.004

# Flames join over a building up to the first height, and over none from the second, as shares of
# the square root of the fire's area. A flame is about 1.2 times that long. Chosen, not fitted.
_JOINING_HEIGHTS = (0.4, 0.8)


class Island(NamedTuple):
    """Something that stands in the fuel. A tank has no `height`, since flames wrap any tank."""

    shape: shapely.Polygon
    height: float = 0.0


def _across(contacts: list[shapely.Polygon], radius: float) -> shapely.Geometry:
    """The hull of the strips in which fuel touches an island of some radius [m].

    A short strip is drawn in toward the others, so that its bridge fades before it parts.
    """
    if len(contacts) < 2:
        return shapely.MultiPolygon(contacts).convex_hull
    lengths = shapely.length(contacts)
    middle = np.average(shapely.get_coordinates(shapely.centroid(contacts)), 0, lengths)
    shares = np.minimum(lengths / min(lengths.max(), 2 * radius), 1.0)
    corners = [
        middle + share * (shapely.get_coordinates(strip) - middle)
        for strip, share in zip(contacts, shares, strict=True)
    ]
    return shapely.multipoints(np.concatenate(corners)).convex_hull


def bridged(fuel: Footprint, islands: Sequence[Island]) -> Footprint:
    """Return the burning fuel's footprint, carried across the islands that it meets.

    The flames round one join above it once the fire is as large as it is. A smaller fire stays a
    ring or an arc, which reaches into the island by the square of that share of its radius.
    """
    shape, bridges = fuel.shape, []
    for island, height in islands:
        radius = math.sqrt(island.area / math.pi)
        margin = 1e-3 * radius + 1.5 * fuel.blur
        lowness = np.interp(height / math.sqrt(shape.area), _JOINING_HEIGHTS, [1, 0])
        if not lowness or not shape.dwithin(island, margin):
            continue
        around = outlines.mitred(island, margin)
        bridge = _across(outlines.polygons(around.intersection(shape)), radius).intersection(around)
        share = lowness * np.clip((shape.area / island.area) ** 2, _LEAST_OVERLAP, 1.01)
        bridges += outlines.polygons(bridge.difference(outlines.mitred(island, -share * radius)))
    if not bridges:
        return fuel
    joined = Footprint.of_shape(shapely.union_all([shape, *bridges]), fuel.blur)
    return joined if joined.polygons else fuel
