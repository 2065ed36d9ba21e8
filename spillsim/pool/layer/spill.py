"""A spill on a level floor, where its area decides its shape."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from spillsim.arrays import FloatArray
from spillsim.physics.fire import equal_area_diameter
from spillsim.pool.layer.ground import Floor, floor_of
from spillsim.pool.spill import Spill, spill_fields
from spillsim.scenario.floor_space import standing_on_floor
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource


@dataclass(frozen=True, eq=False)
class LayerSpill(Spill):
    floor: Floor

    @cached_property
    def _narrowing(self) -> tuple[FloatArray, FloatArray]:
        """Equal-area diameters, and the burning rate at each as a share of a round pool's."""
        fronts = self.floor.telling_fronts()
        diameters = [equal_area_diameter(area) for area, _ in fronts]
        shares = [
            self.mean_local_rate(self.floor.footprint(reach)) / self.deep_rate(size, size)
            for size, (_, reach) in zip(diameters, fronts, strict=True)
        ]
        return np.array([0.0, *diameters]), np.array([1.0, *shares])

    def pool_burning_rate(self, area: float) -> float:
        """The burning rate [kg/m²/s] of a deep pool of this area [m²]."""
        diameter = equal_area_diameter(area)
        if self.models.burning_rate == "local-width" and not self.floor.is_uniform(area):
            return self.deep_rate(diameter, diameter) * float(np.interp(diameter, *self._narrowing))
        return self.deep_rate(diameter, min(diameter, self.floor.widest_span(area)))

    @cached_property
    def steady_area(self) -> float:
        """The area of deep pool that burns the leak at its highest rate, walls aside."""
        bund_area = self.floor.inside.max_area
        if self.established:
            return bund_area
        rate = float(self.release.rates.max())
        if rate == 0:
            return 0.0
        log_area = brentq(
            lambda log: log + math.log(self.pool_burning_rate(math.exp(log)) / rate), -700, 60
        )
        return math.exp(log_area)


def spill_of(scenario: Scenario) -> LayerSpill:
    solids = standing_on_floor(scenario.source, scenario.tanks, scenario.obstacles)
    floor = floor_of(scenario.containment, scenario.source.position, solids)
    if isinstance(scenario.source, PoolSource):
        floor = replace(floor, wall_height=math.inf, outside=None)
    return LayerSpill(**spill_fields(scenario, floor.inside.max_area), floor=floor)
