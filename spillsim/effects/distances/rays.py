"""Rays that fan out from a fire, along which the edges of its zones are found."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.radiation.shadows.obstacles import Body

# Above any angle, so that the rays which continue walls sort after the fan and are not part of it.
FIRST_LINE = 2.0


class Rays:
    """Rays from the `centre` to the convex hull of some `corners`, and then straight out.

    A ray is named by its angle: a share of the way round the hull, from the `bearing`. Half the
    angles fan out from the hull's corners and half run along its sides, so that the rays wrap a
    long trench as closely as a round pool. Those from `FIRST_LINE` up continue walls.
    """

    def __init__(self, corners: FloatArray, centre: FloatArray, bearing: float) -> None:
        self._centre = centre
        # Of each ray so far: on the hull, and one size out.
        self._ends: dict[float, FloatArray] = {}
        self._hull = shapely.MultiPoint(np.vstack([corners - centre, [0, 0]])).convex_hull
        self.size = self._hull.length / (2 * np.pi)  # the radius, if it is round
        self._ring = self._hull.buffer(self.size, quad_segs=64).exterior
        self._start = self._ring.project(shapely.Point(1e4 * self.size * outlines.heading(bearing)))

    def first(self, count: int, bodies: Sequence[Body]) -> FloatArray:
        """Return `count` even rays, and up to as many of each kind that finds a beam of heat."""
        corners = np.vstack([np.empty((0, 3)), *(body.corners for body in bodies)])[:, :2]
        fan = np.union1d(np.arange(count) / count, self._through_gaps(count, corners))
        return np.append(fan, self._along_walls(count, bodies))

    def _along_walls(self, count: int, bodies: Sequence[Body]) -> FloatArray:
        """Rays that continue walls. Seen end on, a wall hides nothing, so a zone has a ridge."""
        walls = [body.corners[:, :2] - self._centre for body in bodies if not body.is_solid]
        open_walls = [wall for wall in walls if (wall[0] != wall[-1]).any()]
        tips = [
            (wall[end], wall[before]) for wall in open_walls for end, before in ((0, 1), (-1, -2))
        ]
        tips = [tip for tip in tips if math.dist(*tip)]
        nearest = sorted(tips, key=lambda tip: math.hypot(*tip[0]))[:count]
        for number, (end, before) in enumerate(nearest):
            step = (end - before) * self.size / math.dist(end, before)
            self._ends[FIRST_LINE + number] = end + np.outer([1e-3, 1 + 1e-3], step)
        return FIRST_LINE + np.arange(len(nearest))

    def _through_gaps(self, count: int, corners: FloatArray) -> FloatArray:
        """The narrow ones between obstacles' (n, 2) `corners`, the nearest first."""
        along_ring = shapely.line_locate_point(self._ring, shapely.points(corners - self._centre))
        order = np.argsort(rays := (along_ring - self._start) / self._ring.length % 1)
        gaps = np.diff(rays[order], append=rays[order][:1] + 1)
        narrow = np.flatnonzero((gaps > 1e-6) & (gaps < 2 / count))
        narrow = narrow[np.hypot(*(corners[order][narrow] - self._centre).T).argsort()[:count]]
        return (rays[order] + gaps / 2)[narrow] % 1

    def places(self, angles: FloatArray, along: FloatArray) -> FloatArray:
        """Return places as (..., ray, xy), for distances `along` the rays as (..., ray).

        A distance is in units of `size` outside the hull, and runs to −1 at the centre.
        """
        if new := [angle for angle in dict.fromkeys(angles.tolist()) if angle not in self._ends]:
            length = self._ring.length
            round_ring = (self._start + np.array(new) * length) % length
            lines = shapely.shortest_line(
                self._hull, shapely.line_interpolate_point(self._ring, round_ring)
            )
            self._ends.update(
                zip(new, shapely.get_coordinates(lines).reshape(-1, 2, 2), strict=True)
            )
        ends = np.reshape([self._ends[angle] for angle in angles.tolist()], (-1, 2))
        on_hull, outward, along = ends[::2], ends[1::2] - ends[::2], along[..., None]
        return self._centre + on_hull * (1 + np.minimum(along, 0)) + outward * np.maximum(along, 0)
