"""Everything that decides a pool's history. Wind is not among it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from scipy.optimize import brentq

from spillsim.materials.properties import Fuel, Surface
from spillsim.physics import burning, spreading
from spillsim.physics.air import Air
from spillsim.physics.discharge import Release
from spillsim.physics.fire import equal_area_diameter
from spillsim.physics.presets import Choices
from spillsim.pool.layer.ground import Floor, floor_of
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource


@dataclass(frozen=True, eq=False)
class Spill:
    fuel: Fuel
    surface: Surface
    air: Air
    models: Choices
    floor: Floor
    release: Release
    ignition_time: float
    established: bool = False

    @property
    def bottomless(self) -> bool:
        """Whether this is an established pool with no depth, fed as fast as it burns."""
        return self.established and not self.release.initial_mass

    @cached_property
    def flame_speed(self) -> float:
        return spreading.flame_spread_speed(self.fuel, self.air.temperature)

    def flame_reach(self, time: float) -> float:
        """How far from the source the flame could have got."""
        if self.ignition_time == 0:
            return math.inf
        return self.flame_speed * max(time - self.ignition_time, 0.0)

    @cached_property
    def _pressure_factor(self) -> float:
        if self.models.burning_rate == "zhao2022":  # it has a pressure term of its own
            return 1.0
        return burning.pressure_scaling.evaluate(self.models.pressure_scaling, self.air)

    def pool_burning_rate(self, area: float) -> float:
        """Of a deep pool [kg/m²/s]."""
        if not isinstance(self.models.burning_rate, str):
            return self.models.burning_rate
        diameter = equal_area_diameter(area)
        span = min(diameter, self.floor.widest_span(area))
        model = burning.burning_rate[self.models.burning_rate]
        return self._pressure_factor * model(burning.Pool(self.fuel, diameter, span), self.air)

    def heat_loss_factor(self, depth: float, age: float, pool_burning_rate: float) -> float:
        if self.bottomless or not isinstance(self.models.burning_rate, str):
            return 1.0
        layer = burning.Layer(self.fuel, self.surface, depth, age, pool_burning_rate)
        return burning.heat_loss.evaluate(self.models.heat_loss, layer, self.air)

    @cached_property
    def steady_area(self) -> float:
        """The area of deep pool that burns the leak at its highest rate, walls aside."""
        room = self.floor.inside.max_area
        if self.established:
            return room
        rate = float(self.release.rates.max())
        if rate == 0:
            return 0.0
        log_area = brentq(
            lambda log: log + math.log(self.pool_burning_rate(math.exp(log)) / rate), -700, 60
        )
        return math.exp(log_area)


def spill_of(scenario: Scenario) -> Spill:
    fuel, source = scenario.fuel.properties, scenario.source
    floor = floor_of(scenario.containment, source.position)
    if isinstance(source, PoolSource):
        floor = replace(floor, wall_height=math.inf, outside=None)
        release = Release(initial_mass=(source.depth or 0) * floor.inside.max_area * fuel.density)
    else:
        release = source.release(fuel.density)
    return Spill(
        fuel,
        scenario.surface.properties,
        replace(scenario.weather.air, wind_speed=0.0, wind_from=0.0),
        scenario.models.choices,
        floor,
        release,
        scenario.ignition.delay,
        established=isinstance(source, PoolSource),
    )
