"""Rays that fan out from a fire, along which the edges of its zones are found."""

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines


class Rays:
    """Each runs from the `centre` to the convex hull of some `corners`, and then straight out.

    A ray is named by its turn round the hull, from 0 to 1, starting at the bearing `first`. Half
    the turns fan out from the hull's corners and half run along its sides, so that the rays wrap a
    long trench as closely as a round pool.
    """

    def __init__(self, corners: FloatArray, centre: FloatArray, first: float) -> None:
        self._centre = centre
        self._hull = shapely.MultiPoint(np.vstack([corners - centre, [0, 0]])).convex_hull
        self.size = self._hull.length / (2 * np.pi)  # the radius, if it is round
        self._ring = self._hull.buffer(self.size, quad_segs=64).exterior
        self._start = self._ring.project(shapely.Point(1e4 * self.size * outlines.heading(first)))

    def places(self, turns: FloatArray, along: FloatArray) -> FloatArray:
        """Return places as (..., ray, xy), for distances `along` the rays as (..., ray).

        A distance is in units of `size` outside the hull, and runs to −1 at the centre.
        """
        length = self._ring.length
        tips = shapely.line_interpolate_point(self._ring, (self._start + turns * length) % length)
        ends = shapely.get_coordinates(shapely.shortest_line(self._hull, tips))
        on_hull, outward, along = ends[::2], ends[1::2] - ends[::2], along[..., None]
        return self._centre + on_hull * (1 + np.minimum(along, 0)) + outward * np.maximum(along, 0)
