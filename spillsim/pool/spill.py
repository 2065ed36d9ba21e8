"""The leak, the fuel and the ground that it lies on, however it spreads. Wind is not among them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.materials.properties import Fuel, Surface
from spillsim.physics import burning, spreading
from spillsim.physics.air import Air
from spillsim.physics.discharge import Release
from spillsim.physics.presets import Choices
from spillsim.pool.relief import Relief
from spillsim.scenario.containment import Walled
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource

# A fire that has not gone out is followed for a week [s], or to the end time if that is later.
HORIZON = 7 * 86400.0


@dataclass(frozen=True, eq=False)
class Spill:
    fuel: Fuel
    surface: Surface
    air: Air
    models: Choices
    release: Release
    ignition_time: float
    wall: FloatArray | None
    established: bool
    relief: Relief | None

    @property
    def bund_area(self) -> float:
        """The area within the containment."""
        return math.inf if self.wall is None else outlines.area(self.wall)

    @property
    def is_steady_pool(self) -> bool:
        """Whether this is an established pool with no depth, fed as fast as it burns."""
        return self.established and not self.release.initial_mass

    @cached_property
    def flame_speed(self) -> float:
        return spreading.flame_spread_speed(
            self.fuel, self.fuel.temperature_in(self.air.temperature)
        )

    def flame_reach(self, time: float) -> float:
        """How far from the source the flame could have got."""
        if self.ignition_time == 0:
            return math.inf
        return self.flame_speed * max(time - self.ignition_time, 0.0)

    @cached_property
    def _rate_factor(self) -> float:
        """For the air's pressure, and for fuel that is warmer or colder than the air."""
        heat, ambient = self.fuel.heat_of_gasification, self.air.temperature
        warmth = heat(ambient) / heat(self.fuel.temperature_in(ambient))
        if self.models.burning_rate == "zhao2022":  # it has a pressure term of its own
            return warmth
        return warmth * burning.pressure_scaling.evaluate(self.models.pressure_scaling, self.air)

    def deep_rate(self, diameter: float, span: float) -> float:
        """The burning rate [kg/m²/s] of a deep pool."""
        if not isinstance(self.models.burning_rate, str):
            return self.models.burning_rate
        model = burning.burning_rate[self.models.burning_rate]
        return self._rate_factor * model(burning.Pool(self.fuel, diameter, span), self.air)

    def local_rates(self, footprint: Footprint) -> list[float]:
        """The deep pool's rate in each of a footprint's patches."""
        return [self.deep_rate(patch.diameter, patch.span) for patch in footprint.patches]

    def mean_local_rate(self, footprint: Footprint) -> float:
        areas = [patch.area for patch in footprint.patches]
        return float(np.average(self.local_rates(footprint), weights=areas))

    def heat_loss_factor(self, depth: float, age: float, pool_burning_rate: float) -> float:
        if self.is_steady_pool or not isinstance(self.models.burning_rate, str):
            return 1.0
        layer = burning.Layer(self.fuel, self.surface, depth, age, pool_burning_rate)
        return burning.heat_loss.evaluate(self.models.heat_loss, layer, self.air)


def spill_fields(scenario: Scenario, floor_area: float) -> dict[str, Any]:
    """The fields of a scenario's Spill. An established pool lies on `floor_area`."""
    fuel, source, containment = scenario.fuel.properties, scenario.source, scenario.containment
    if isinstance(source, PoolSource):
        release = Release(initial_mass=(source.depth or 0) * floor_area * fuel.density)
    else:
        release = source.release(fuel.density)
    return {
        "fuel": fuel,
        "surface": scenario.surface.properties,
        "air": replace(scenario.weather.air, wind_speed=0.0, wind_from=0.0),
        "models": scenario.models.choices,
        "release": release,
        "ignition_time": scenario.ignition.delay,
        "wall": containment.outline(source.position) if isinstance(containment, Walled) else None,
        "established": isinstance(source, PoolSource),
        "relief": None,
    }
