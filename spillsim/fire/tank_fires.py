"""What a tank holds, and the fire on its top once it has failed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spillsim.fire.builder import FlameBuilder
from spillsim.fire.timeline import Fire
from spillsim.geometry.footprint import Footprint
from spillsim.materials.properties import Fuel
from spillsim.physics.discharge import Release
from spillsim.pool.spill import Spill
from spillsim.pool.steady import SteadyPool
from spillsim.reading.readers import Context
from spillsim.scenario.floor_space import Outlet, leaking_tank
from spillsim.scenario.materials import FuelSection
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import InstantaneousSource, TankSource
from spillsim.scenario.targets import Tank

# Less than this share of a tank's volume makes no fire.
_DREGS = 1e-3


class Contents(NamedTuple):
    """What a tank holds, less all that the source takes from it."""

    fuel: Fuel | None  # None if it cannot catch fire
    volume: float  # m³
    level: float  # m, above which its skin is dry


def _spilled_volume(tank: Tank, scenario: Scenario) -> float:
    """Any other source may be fed from elsewhere, as an overfill is."""
    source, density = scenario.source, scenario.fuel.properties.density
    if not isinstance(source, TankSource | InstantaneousSource):
        return 0.0
    is_own = tank is leaking_tank(source, scenario.tanks)
    return source.release(density).total_mass / density if is_own else 0.0


def _fuel_of(tank: Tank, scenario: Scenario) -> Fuel:
    if tank.fuel == scenario.fuel.name:
        return replace(scenario.fuel.properties, temperature=None)
    context = Context(revised_rates=scenario.models.burning_rate == "local-width")
    return FuelSection.model_construct(name=tank.fuel).completed(context).properties


def contents_of(tank: Tank, scenario: Scenario) -> Contents:
    """With no level given, it heats as if dry and burns as if full, or as the source has it."""
    source, level = scenario.source, tank.liquid_level
    spilled = _spilled_volume(tank, scenario)
    start = source.liquid_level if spilled and isinstance(source, TankSource) else level
    start = tank.top if start is None else min(start, tank.top)
    left = max(tank.volume_below(start) - spilled, 0.0)
    if level and spilled:
        levels = np.linspace(0, start, 200)
        level = float(np.interp(left, [tank.volume_below(one) for one in levels], levels))
    # A pressurised vessel bursts instead.
    burns = tank.fuel and tank.type == "atmospheric" and left > _DREGS * tank.capacity
    return Contents(_fuel_of(tank, scenario) if burns else None, left, level or 0.0)


def tank_fire(
    tank: Tank, contents: Contents, number: int, start: float, builder: FlameBuilder
) -> Fire:
    """It covers the whole top, and lasts until the contents have burned."""
    fuel, spilled = contents.fuel, builder.spill
    assert fuel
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
    pool = SteadyPool(spill, top, contents.volume * fuel.density)
    return Fire(pool, replace(builder, spill=spill, elevation=tank.elevation + tank.top), number)
