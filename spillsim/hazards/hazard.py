"""Anything that harms from a start to an end."""

from collections.abc import Sequence

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray
from spillsim.numerics.moments import Moments
from spillsim.radiation.flame import Flame


class Hazard:
    """A hazard harms by its flames, and on its `lethal_ground`. Times count from the first leak.

    As it stands it has neither, so a new kind overrides only what it has.
    """

    kind: str  # as in the result's `outcome_kind`

    # Where everyone dies as it starts, whatever their shelter.
    lethal_ground: shapely.Geometry = shapely.Polygon()

    # Whether it keeps one flame throughout, whose flux is then worked out only once.
    is_steady = False

    # The fires whose fuel it has from its start, so that they end; and those that burn on in its
    # ground, so that their flames and its own are one.
    takes_over: tuple["Hazard", ...] = ()
    overlaps: tuple["Hazard", ...] = ()

    # For a hazard that follows a tank's failure: that tank's number, the hazard that did most to
    # make it fail, and the probability that no help comes in time.
    tank: int | None = None
    cause: "Hazard | None" = None
    probability = 1.0

    def __init__(self, name: str, centre: Sequence[float], start: float, end: float) -> None:
        self.name, self.start, self.end = name, start, end
        self.centre: FloatArray = np.array(centre, float)
        self.last_time = end  # until which it is known; one that never ends must set it

    def lethal_ground_at(self, height: float) -> shapely.Geometry:
        """The part of it on which someone dies at a height [m] above the ground."""
        return self.lethal_ground

    def kills(self, points: FloatArray) -> Flags:
        """At which of some (n, 3) points it kills outright."""
        found = shapely.intersects_xy(self.lethal_ground, points[:, :2])
        for height in np.unique(points[found, 2]).tolist():
            if (ground := self.lethal_ground_at(height)) is not self.lethal_ground:
                level = points[:, 2] == height
                found[level] &= shapely.intersects_xy(ground, points[level, :2])
        return found

    def flame_at(self, time: float) -> Flame | None:
        """The same object whenever it is in the same `state`."""
        return None

    def state(self, time: float) -> tuple[float, ...]:
        """Sizes, from 0 up, that between them decide its flame. Here, any change of time counts."""
        return (1 + time - self.start if self.start <= time < self.end else 0.0,)

    def moments(self, end: float) -> Moments:
        """The times at which its flames may be sampled, up to a time."""
        return Moments.round_jumps([self.start, self.end] if self.end > self.start else [])
