"""The heat flux at fixed points, from whichever flames stand."""

import math
from functools import cache

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.fire.timeline import Timeline
from spillsim.numerics.sampler import EVERY_NODE, Nodes
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator


def beyond_reach(flame: Flame, flux: float) -> float:
    """A distance [m] from the flame's base at which its flux is surely under `flux` [kW/m²]."""
    # No more than half of a flame's surface can face a receiver.
    power = sum(max(part.zones.powers) * part.shape.surface_area for part in flame.parts)
    power = max(power, flame.radiated_power)
    size = flame.length + np.ptp(flame.hull, axis=0).max()
    return math.sqrt(power / (2 * math.pi * flux)) + 2 * float(size)


class FluxAtPoints:
    """The flux [kW/m²] at (n, 3) points, each facing the worst way.

    Inside a solid it is zero, unless the flux that falls on it is wanted, for people `indoors`.
    """

    def __init__(
        self, timeline: Timeline, radiator: Radiator, points: FloatArray, indoors: bool = False
    ) -> None:
        self.points, self._radiator, self._indoors = points, radiator, indoors
        self.timeline, self._steady = timeline, timeline.steady_flames
        self._kept = cache(lambda flame: self._of_one(flame, EVERY_NODE))

    def _of_one(self, flame: Flame, nodes: Nodes) -> Irradiance:
        return self._radiator(flame, self.points[nodes], indoors=self._indoors)

    def __call__(self, flame: Flame, nodes: Nodes) -> Irradiance:
        fluxes, in_flames = zip(
            *(
                [values[nodes] for values in self._kept(one)]
                if one in self._steady
                else self._of_one(one, nodes)
                for one in flame.separate_flames
            ),
            strict=True,
        )
        return Irradiance(sum(fluxes[1:], fluxes[0]), np.any(in_flames, axis=0))
