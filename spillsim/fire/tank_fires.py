"""What a tank holds, and the fire on its top once it has failed."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from spillsim.fire.builder import FlameBuilder
from spillsim.fire.timeline import Fire
from spillsim.geometry.footprint import Footprint
from spillsim.materials.properties import Fuel
from spillsim.physics import foam
from spillsim.physics.discharge import Release
from spillsim.physics.presets import PRESETS
from spillsim.pool.foam import FoamedPool, attack_on
from spillsim.pool.spill import Spill
from spillsim.pool.steady import SteadyPool
from spillsim.scenario.floor_space import Outlet, leaking_tank
from spillsim.scenario.materials import built_in_fuel
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import InstantaneousSource, TankSource
from spillsim.scenario.targets import Tank

# Less than this share of a tank's volume makes no fire.
_DREGS = 1e-3


class Contents(NamedTuple):
    fuel: Fuel | None  # None if it cannot catch fire
    volume: float  # m³, before any leak
    level: float  # m, above which its skin is ever dry
    feeds_leak: bool  # whether what the source spills comes out of this volume


def _fuel_of(tank: Tank, scenario: Scenario) -> Fuel:
    if tank.fuel == scenario.fuel.name:
        return replace(scenario.fuel.properties, temperature=None)
    return built_in_fuel(tank.fuel, PRESETS[scenario.models.preset].is_published)


def contents_of(tank: Tank, scenario: Scenario) -> Contents:
    """With no level given, it heats as if dry and burns as if full, or as the source has it."""
    source, level = scenario.source, tank.liquid_level
    # Any other source may be fed from elsewhere, as an overfill is.
    feeds_leak = isinstance(source, TankSource | InstantaneousSource)
    feeds_leak = feeds_leak and tank is leaking_tank(source, scenario.tanks)
    start = getattr(source, "liquid_level", level) if feeds_leak else level
    volume = tank.volume_below(start := tank.top if start is None else min(start, tank.top))
    if level and feeds_leak:
        density, levels = scenario.fuel.properties.density, np.linspace(0, start, 200)
        left = volume - source.release(density).total_mass / density  # type: ignore[union-attr]
        level = float(np.interp(left, [tank.volume_below(one) for one in levels], levels))
    # A pressurised vessel bursts instead.
    burns = tank.fuel and tank.type == "atmospheric"
    return Contents(_fuel_of(tank, scenario) if burns else None, volume, level or 0.0, feeds_leak)


def tank_fire(
    tank: Tank,
    contents: Contents,
    number: int,
    start: float,
    builder: FlameBuilder,
    scenario: Scenario,
) -> Fire | None:
    """It covers the whole top, until it and any leak have used up the contents, or foam has put
    it out. None if they are gone already.
    """
    fuel, spilled = contents.fuel, builder.spill
    foams, standard = scenario.foam_on(tank), scenario.plan.standard
    assert fuel

    def left(time: float) -> float:
        leaked = spilled.release.isolated_at(time).total_mass / spilled.fuel.density
        return contents.volume - contents.feeds_leak * leaked

    if left(start) <= _DREGS * tank.capacity:
        return None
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
    burning = top.shape.area * spill.mean_local_rate(top) / fuel.density  # m³/s
    longest = 1.001 * left(start) / burning
    seconds = brentq(lambda time: left(start + time) - burning * time, 0, longest)
    pool = SteadyPool(spill, top, seconds * burning * fuel.density)
    attack = attack_on(pool, foam.TANK, foams, standard)
    # What is saved stays in the tank, so its pool need not be solved again.
    history = FoamedPool(pool, attack, foam.TANK) if attack.start < math.inf else pool
    return Fire(history, replace(builder, spill=spill, elevation=tank.elevation + tank.top), number)
