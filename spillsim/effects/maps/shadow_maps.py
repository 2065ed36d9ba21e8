"""The share of each fire's flux that gets past the obstacles, at every node of a grid.

Shadows move slowly as a fire grows, so most frames take theirs from a frame before and one after.
"""

import threading
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.numerics.grid_interpolation import Marks, refined
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator
from spillsim.runtime.threads import core_count
from spillsim.scenario.sampling import Grid

# A fourth difference across the grid, and the error allowed at any probe between two frames.
_ACROSS, _BETWEEN = 0.04, 0.006
_PROBES = 400


class ShadowMaps:
    def __init__(self, grid: Grid, radiator: Radiator) -> None:
        self._axes, self._height, self._radiator = grid.axes(), grid.height, radiator
        points = grid.points()
        self.enclosed = radiator.enclosed(points)
        spacing = min(axis[1] - axis[0] for axis in self._axes)
        self._edges = outlines.along([body.outline() for body in radiator.bodies], spacing)
        # Spread by the golden ratio, so that they fall on no pattern of rows and columns.
        self._probes = points[(np.arange(_PROBES) * 0.618034 % 1 * len(points)).astype(int)]
        self._between: dict[Flame, tuple[Flame, Flame, float]] = {}
        self._exact = lru_cache(maxsize=4 + 4 * core_count())(self._map)
        self._locks: dict[Flame, threading.Lock] = {}

    def _map(self, fire: Flame) -> FloatArray:
        def share(places: FloatArray) -> tuple[FloatArray, Marks]:
            points = np.column_stack([places, np.full(len(places), self._height)])
            return self._radiator.visible_fraction(fire, points), np.zeros(len(places), bool)

        shares = (
            refined(share, *self._axes, self._edges, _ACROSS * (1 + 2 * (len(fire.parts) > 1)))[0]
            .ravel()
            .clip(0, 1)
        )
        return np.where(self.enclosed, np.float32(0), shares)

    def _once(self, fire: Flame) -> FloatArray:
        with self._locks.setdefault(fire, threading.Lock()):  # or each thread would work it out
            return self._exact(fire)

    def foresee(self, fires: Sequence[Flame]) -> None:
        """Find which of one fire's successive flames can be interpolated between others."""
        allowed = _BETWEEN * (3 if any(len(fire.parts) > 1 for fire in fires) else 1)
        probed = lru_cache(None)(lambda n: self._radiator.visible_fraction(fires[n], self._probes))
        steps = np.abs(np.diff(np.sqrt([fire.radiated_power for fire in fires])))
        travelled = np.append(0, np.cumsum(steps + 1e-9))
        spans = [(0, len(fires) - 1)]
        while spans:
            first, last = spans.pop()
            if last - first < 3:
                continue
            weights = (travelled - travelled[first]) / (travelled[last] - travelled[first])
            change = probed(last) - probed(first)
            tested = sorted(
                {first + max((last - first) * quarter // 4, 1) for quarter in (1, 2, 3)}
            )
            errors = (np.abs(probed(first) + weights[n] * change - probed(n)).max() for n in tested)
            if all(error < allowed for error in errors):
                for n in range(first + 1, last):
                    self._between[fires[n]] = fires[first], fires[last], float(weights[n])
            else:
                spans += [(first, (first + last) // 2), ((first + last) // 2, last)]

    def __call__(self, fire: Flame) -> FloatArray:
        if fire not in self._between:
            return self._once(fire)
        before, after, weight = self._between[fire]
        start, end = self._once(before), self._once(after)
        return start + np.float32(weight) * (end - start)
