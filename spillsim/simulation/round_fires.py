"""A round fire in the open, which only turns with the wind. One run then serves for every wind."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import heading, is_circle
from spillsim.pool.history import PoolHistory
from spillsim.runtime.digests import digest
from spillsim.simulation.case import Case
from spillsim.simulation.run import Run
from spillsim.site.site import Site

# Its maps are read from this many distances at most, each at these angles [°] from downwind.
_MOST_DISTANCES, _ANGLES = 500, np.arange(0, 181, 12.0)


def is_in_the_open(case: Case) -> bool:
    """Whether nothing near a fire tells one bearing from another."""
    placement, site, exposure = case.spill.placement, case.spill.placement.site, case.exposure
    own = (placement.bund,) if placement.bund else ()
    bare = Site(site.surface, bunds=own, foam=site.foam, foam_standard=site.foam_standard)
    if digest(site) != digest(bare) or not case.tolerances.shortcuts:
        return False
    if own and case.spill.models.shielding == "all":
        return False
    return not (exposure.route or exposure.type == "evacuation")  # its lattice does not turn


def only_turns_with_the_wind(case: Case, history: PoolHistory) -> bool:
    """Whether it is in the open, and its pool stays round."""
    if not is_in_the_open(case) or history.model == "flow":
        return False
    pool = history.wetted(history.peak("spread_distance"))
    if pool is None or not is_circle(pool.corners):
        return False
    return math.dist(pool.corners.mean(axis=0), case.spill.placement.leak.position) < 1e-6


def turned(points: FloatArray, centre: FloatArray, degrees: float) -> FloatArray:
    """The (n, 2 or 3) points, turned anticlockwise about a centre."""
    if not degrees:
        return points
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    x, y = points[:, 0] - centre[0], points[:, 1] - centre[1]
    turned = centre[0] + cosine * x - sine * y, centre[1] + sine * x + cosine * y
    return np.column_stack([*turned, points[:, 2:]])


class Fan:
    """Points on one side of a round fire, from which its worst at some `distances` [m] follows."""

    def __init__(self, run: Run, distances: FloatArray) -> None:
        self._distances, self._radii = distances, np.unique(distances)
        if len(self._radii) > _MOST_DISTANCES:
            self._radii = np.linspace(self._radii[0], self._radii[-1], _MOST_DISTANCES)
        ways = np.array([heading(run.case.air.wind_from + 180 + angle) for angle in _ANGLES])
        places = run.source + (self._radii[:, None, None] * ways).reshape(-1, 2)
        self.points = np.pad(places, ((0, 0), (0, 1)), constant_values=run.case.exposure.height)

    def highest(self, values: FloatArray) -> FloatArray:
        """From the values at its points, the highest at each of the distances."""
        by_radius = values.reshape(len(self._radii), -1).max(axis=1)
        return np.interp(self._distances, self._radii, by_radius).astype(values.dtype)

    def earliest(self, times: FloatArray) -> FloatArray:
        """The same for the least of some times, which may be infinite."""
        by_radius = times.reshape(len(self._radii), -1).min(axis=1)
        return by_radius[self._radii.searchsorted(self._distances, "right") - 1]
