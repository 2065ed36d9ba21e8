"""The ways that people run, from wherever each one stands."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.geometry import outline as outlines
from spillsim.geometry.distance import steps_to
from spillsim.radiation.flame import Flame

_MOST_PANELS = 60


def _flame_size(flame: Flame) -> float:
    return max(min(math.sqrt(flame.main.top_area), flame.length), 1.0)


class StraightEscape:
    """Straight lines away from the nearest part of the flame's base, or out of its bays."""

    def __init__(self, points: FloatArray, flame: Flame) -> None:
        self._points, self.lengths = points, np.full(len(points), math.inf)
        base, places = flame.ground, points[:, :2]
        hull = base.convex_hull
        ways = -steps_to(hull.exterior, places)
        ways[shapely.contains_xy(hull, places)] *= -1  # under a raised fire
        for bay in (
            outlines.polygons(hull.difference(base)) if hull.area > (1 + 1e-9) * base.area else ()
        ):
            if not (within := shapely.contains_xy(bay, places)).any():
                continue
            mouth = bay.boundary.difference(base.buffer(1e-6 * math.sqrt(base.area)))
            if not mouth.is_empty:
                ways[within] = steps_to(mouth, places[within])
        ways += 1e-9 * (places - flame.main.pool_centre + [1e-9, 0])  # for those on an edge
        self._ways = np.pad(ways / np.linalg.norm(ways, axis=1, keepdims=True), ((0, 0), (0, 1)))

    def panels(self, flame: Flame) -> Iterator[tuple[float, float]]:
        """Stretches of the way, longer as the flux falls more slowly."""
        edges = 0.5 * _flame_size(flame) * (1.5 ** np.arange(_MOST_PANELS) - 1)
        return itertools.pairwise(edges)

    def place(self, who: Indices, distance: FloatArray) -> FloatArray:
        return self._points[who] + distance[:, None] * self._ways[who]

    def lines(self, lengths: FloatArray) -> FloatArray:
        """The first stretch [m] of each person's way, as (person, vertex, xy)."""
        ends = self.place(np.arange(len(lengths)), lengths)
        return np.stack([self._points, ends], axis=1)[..., :2]


class Route:
    """One route for everyone: from wherever each stands, through the same waypoints."""

    def __init__(self, points: FloatArray, waypoints: tuple[tuple[float, float], ...]) -> None:
        self._points, self._waypoints = points, np.array(waypoints)
        legs = np.linalg.norm(np.diff(self._waypoints, axis=0), axis=1)
        self._marks = np.append(0.0, np.cumsum(legs))
        self._approach = np.linalg.norm(self._waypoints[0] - points[:, :2], axis=1) + 1e-9
        self.lengths = self._approach + self._marks[-1]

    def panels(self, flame: Flame) -> Iterator[tuple[float, float]]:
        longest = self.lengths.max(initial=1.0)
        step = 0.5 * _flame_size(flame)
        while longest > step * 4 * _MOST_PANELS:
            step *= 2
        return ((near, near + step) for near in np.arange(0, longest, step))

    def place(self, who: Indices, distance: FloatArray) -> FloatArray:
        places, approach = self._points[who], self._approach[who]
        share = np.minimum(distance / approach, 1.0)
        for axis in range(2):
            target = np.interp(distance - approach, self._marks, self._waypoints[:, axis])
            places[:, axis] += share * (target - places[:, axis])
        return places

    def lines(self) -> FloatArray:
        """Each person's way, as (person, vertex, xy)."""
        shared = np.broadcast_to(self._waypoints, (len(self._points), *self._waypoints.shape))
        return np.concatenate([self._points[:, None, :2], shared], axis=1)
