"""How far from a fire to stand: separation distances, and the flame and smoke envelopes."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.radiation.flame import Flame

DIRECTIONS = ("downwind", "crosswind", "upwind")

_SMOKE_POINTS = 41

# Less than this [m] is what rounding leaves when two edges coincide.
_ROUNDING = 1e-6


def _wider_side(extents: FloatArray) -> FloatArray:
    reach = np.array([extents[0], max(extents[1:3]), extents[3]])
    return np.where(reach > _ROUNDING, reach, 0.0)


class Origins(NamedTuple):
    """What distances are measured from, and the wind that names their directions."""

    source: FloatArray
    pool: shapely.Geometry  # at its largest
    wind_from: float

    def distances(self, places: FloatArray) -> FloatArray:
        """Return distances [m] as (place, 6): from the source, from the pool, and how far each
        place lies downwind, right, left and upwind of the source.
        """
        ways = np.array([outlines.heading(self.wind_from + turn) for turn in (180, 270, 90, 0)])
        offsets = places - self.source
        from_pool = shapely.distance(self.pool, shapely.points(places))
        return np.column_stack([np.hypot(*offsets.T), from_pool, offsets @ ways.T])

    def farthest(self, places: FloatArray) -> FloatArray:
        """The greatest of each of the `distances`, or 0."""
        return self.distances(places).max(axis=0, initial=0.0)

    def separations(self, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        """How far some places reach in the DIRECTIONS [m]: from the source, and the pool's edge."""
        reach, edge = (
            self.farthest(one)[2:] for one in (places, shapely.get_coordinates(self.pool))
        )
        return _wider_side(reach), _wider_side(reach - edge)


def smoke_envelope(flame: Flame | None) -> tuple[FloatArray, FloatArray]:
    """The height of the smoke's underside, against distance downwind of the pool's edge.

    As in the PAFF appendix, it is the leaning face of the largest flame, carried on in a straight
    line. An upright plume never passes overhead, so its height is infinite beyond the base.
    """
    if flame is None:
        return np.linspace(0, 1, _SMOKE_POINTS), np.full(_SMOKE_POINTS, math.inf)
    shape = flame.main
    distances = np.linspace(0, shape.drag + 3 * shape.length, _SMOKE_POINTS)
    beyond = np.maximum(distances - shape.drag, 0.0)
    floor = shape.elevation - shape.ground_level
    if shape.tilt == 0:
        return distances, np.where(beyond > 0, math.inf, floor)
    return distances, floor + beyond / math.tan(math.radians(shape.tilt))
