"""The fire on the top of a tank that has failed."""

from dataclasses import replace

import numpy as np

from spillsim.fire.builder import FlameBuilder
from spillsim.fire.timeline import Fire
from spillsim.geometry.footprint import Footprint
from spillsim.physics.discharge import Release
from spillsim.pool.spill import Spill
from spillsim.pool.steady import SteadyPool
from spillsim.reading.readers import Context
from spillsim.scenario.floor_space import Outlet
from spillsim.scenario.materials import FuelSection
from spillsim.scenario.schema import Scenario
from spillsim.scenario.targets import Tank


def can_burn(tank: Tank, scenario: Scenario) -> bool:
    """A pressurised vessel bursts instead, and one whose top is the source is alight already."""
    source = scenario.source
    is_alight = bool(getattr(source, "elevation", 0.0)) and tank.holds(source.position)
    return bool(tank.fuel) and tank.type == "atmospheric" and not is_alight


def tank_fire(scenario: Scenario, number: int, start: float, builder: FlameBuilder) -> Fire:
    """It covers the whole top, and lasts until a full tank has burned."""
    tank, spilled = scenario.tanks[number], builder.spill
    fuel = replace(spilled.fuel, temperature=None)
    if tank.fuel != scenario.fuel.name:
        context = Context(revised_rates=scenario.models.burning_rate == "local-width")
        fuel = FuelSection.model_construct(name=tank.fuel).completed(context).properties
    spill = Spill(
        fuel,
        spilled.surface,
        spilled.air,
        spilled.models,
        Release(),
        ignition_time=start,
        wall=None,
        established=True,
        relief=spilled.relief,
        outlet=Outlet(np.array(tank.position)),
    )
    top = Footprint([[tank.outline()]], min(tank.diameter, tank.length or tank.diameter))
    pool = SteadyPool(spill, top, tank.capacity * fuel.density)
    return Fire(pool, replace(builder, spill=spill, elevation=tank.elevation + tank.top), number)
