"""How far from a fire to stand: separation distances, and the flame and smoke envelopes."""

import math
from dataclasses import dataclass

import numpy as np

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


@dataclass(frozen=True, eq=False)
class Separations:
    """Distances by DIRECTIONS, round a fire's largest flame and the corners of its largest pool."""

    source: FloatArray
    wind_from: float
    flame: Flame | None
    pool: FloatArray

    def _extents(self, points: FloatArray) -> FloatArray:
        """How far some points reach from the source: downwind, to each side, and upwind."""
        ways = np.array([outlines.heading(self.wind_from + turn) for turn in (180, 270, 90, 0)])
        return ((points - self.source) @ ways.T).max(axis=0, initial=0.0)

    @property
    def _flame_base(self) -> FloatArray:
        return self.flame.corners if self.flame else np.empty((0, 2))

    def of_zone(self, zone: FloatArray, height: float) -> tuple[FloatArray, FloatArray]:
        """From the source, and from the pool's edge.

        Nothing belongs in a fire, so they always clear the base of a flame that reaches the zone's
        height, even if smoke keeps its surface below the flux.
        """
        if self.flame and self.flame.main.elevation - self.flame.main.ground_level <= height:
            zone = np.concatenate([zone, self._flame_base])
        extents = self._extents(zone)
        return _wider_side(extents), _wider_side(extents - self._extents(self.pool))

    def flame_envelope(self) -> FloatArray:
        """How far the flame's base, with its drag, reaches from the source."""
        return _wider_side(self._extents(self._flame_base))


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
