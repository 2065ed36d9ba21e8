"""A spill on a level floor, where its area decides its shape."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from spillsim.arrays import FloatArray
from spillsim.physics.fire import equal_area_diameter
from spillsim.pool.layer.floor import Floor
from spillsim.pool.spill import Spill


@dataclass(frozen=True, eq=False, kw_only=True)
class LayerSpill(Spill):
    floor: Floor

    @cached_property
    def brim(self) -> float:
        """The mean depth [m] at which the fuel spills over the wall."""
        return self.depth_at_level(self.floor.wall_height)

    @cached_property
    def _narrowing(self) -> tuple[FloatArray, FloatArray]:
        """Equal-area diameters, and the burning rate at each as a share of a round pool's."""
        diameters, shares = [0.0], [1.0]
        for area, reach in self.floor.sample_fronts():
            footprint = self.floor.footprint(((0.0, reach),), under_flame=True)
            if footprint and footprint.patches:
                diameters.append(size := equal_area_diameter(area))
                shares.append(self.mean_local_rate(footprint) / self.deep_rate(size, size))
        return np.array(diameters), np.array(shares)

    def pool_burning_rate(self, area: float) -> float:
        """The burning rate [kg/m²/s] of a deep pool of this area [m²]."""
        diameter = equal_area_diameter(area)
        if self.models.burning_rate == "local-width" and not self.floor.is_uniform(area):
            return self.deep_rate(diameter, diameter) * float(np.interp(diameter, *self._narrowing))
        return self.deep_rate(diameter, min(diameter, self.floor.widest_span(area)))

    @cached_property
    def likely_area(self) -> float:
        """A rough size [m²] for the pool, against which the solver judges what is small."""
        covered = self.release.total_mass / self.fuel.density / self.surface.min_depth
        return min(covered or math.inf, self.steady_area or math.inf, self.floor.inside.max_area)

    @cached_property
    def least_mass(self) -> float:
        """A mass [kg] too small to matter, which keeps the warming of an empty pool finite."""
        return 1e-5 * self.likely_area * self.surface.min_depth * self.fuel.density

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
