"""The fire on the top of a tank that has failed."""

from dataclasses import replace
from typing import NamedTuple

from spillsim.fire.builder import FlameBuilder
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.pool.spill import Spill
from spillsim.radiation.flame import Flame
from spillsim.reading.readers import Context
from spillsim.scenario.materials import FuelSection
from spillsim.scenario.schema import Scenario
from spillsim.scenario.targets import Tank


class TankFire(NamedTuple):
    tank: int  # its number in the scenario
    start: float
    end: float
    flame: Flame


def can_burn(tank: Tank, scenario: Scenario) -> bool:
    """A pressurised vessel bursts instead, and one whose top is the source is alight already."""
    source = scenario.source
    is_alight = bool(getattr(source, "elevation", 0.0)) and tank.holds(source.position)
    return bool(tank.fuel) and tank.type == "atmospheric" and not is_alight


def tank_fire(scenario: Scenario, number: int, start: float, builder: FlameBuilder) -> TankFire:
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
        spilled.release,
        start,
        None,
        True,
        spilled.relief,
    )
    top = Footprint([[tank.outline()]], min(tank.diameter, tank.length or tank.diameter))
    area, rate = outlines.area(top.outline), spill.mean_local_rate(top)
    flame = replace(builder, spill=spill, elevation=tank.elevation + tank.top).flame(
        top, area, rate
    )
    return TankFire(number, start, start + tank.capacity * fuel.density / (area * rate), flame)
