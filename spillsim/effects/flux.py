"""The heat flux at fixed points, from whichever flames stand."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.quantity import EVERY_NODE, Nodes, Quantity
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
        self._timeline, self._steady = timeline, timeline.steady_flames
        self._kept: dict[Flame, Irradiance] = {}

    def _of_one(self, flame: Flame, nodes: Nodes) -> Irradiance:
        return self._radiator(flame, self.points[nodes], indoors=self._indoors)

    def _of_steady(self, flame: Flame, nodes: Nodes) -> Irradiance:
        if flame not in self._kept:
            self._kept[flame] = self._of_one(flame, EVERY_NODE)
        return Irradiance._make(one[nodes] for one in self._kept[flame])

    def __call__(self, flame: Flame, nodes: Nodes) -> Irradiance:
        return Irradiance.of_all(
            (self._of_steady if one in self._steady else self._of_one)(one, nodes)
            for one in flame.separate_flames
        )

    def through_time(self, negligible: float = 0.0) -> Quantity:
        """The flux alone, for a sampler."""

        def at(time: float, nodes: Nodes) -> FloatArray:
            flame = self._timeline.at(time)
            return (self(flame, nodes) if flame else Irradiance.none(len(self.points[nodes]))).flux[
                None
            ]

        return Quantity(at, len(self.points), [negligible])
