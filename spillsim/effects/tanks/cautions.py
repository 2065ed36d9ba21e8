"""What can befall a tank that its figures do not show."""

import math
from collections.abc import Iterator

from spillsim.effects.tanks.escalation import Chain
from spillsim.physics import vessels
from spillsim.physics.steel import CELSIUS
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource

# Viscous fuels of a wide boiling range, and how fast [m/h] their hot zone has been said to sink.
_BOIL_OVER, _HOT_ZONE_SPEEDS = ("crude-oil", "fuel-oil"), (2.0, 0.6)

# The temperatures [°C] at which vapour may light itself: of gasolines, and of the readiest oils.
_GASOLINES, _GASOLINE_IGNITES, _OILS_IGNITE = ("gasoline", "avgas", "e10", "e85"), 280, 210

# The coolest steel [°C] at which one of the vessels of Droste and Schoen (1988) burst.
_COOLEST_BURST = 420


def _boilover(name: str, fuel: str, depth: float) -> Iterator[str]:
    if fuel in _BOIL_OVER:
        soonest, latest = (depth / speed for speed in _HOT_ZONE_SPEEDS)
        yield (
            f"{name} holds {fuel}, and may boil over if there is water under it: roughly "
            f"{soonest:.2g} to {latest:.2g} h after it catches fire, or sooner. That is no safe "
            "time. A boilover is not modelled, and reaches much further than this fire."
        )


def _about_steel(scenario: Scenario, chain: Chain, number: int) -> Iterator[str]:
    tank, name = scenario.tanks[number], f'"{scenario.tanks[number].name}"'
    life = chain.life(number)
    hottest = life.hottest - CELSIUS
    if tank.type == "pressurised":
        if life.failure == math.inf and hottest >= _COOLEST_BURST:
            yield (
                f"{name} reaches {hottest:.0f} °C, and holds only if its relief valve keeps the "
                "pressure down. In tests, vessels have burst from 420 °C. Do not count on it."
            )
        return
    lights_itself = _GASOLINE_IGNITES if tank.fuel in _GASOLINES else _OILS_IGNITE
    if tank.fuel and life.failure == math.inf and hottest >= lights_itself:
        yield (
            f"{name} can reach {hottest:.0f} °C without failing, and its vapour may then light "
            "itself. That is not modelled, nor is a fire at a vent or a rim seal."
        )


def cautions(scenario: Scenario, chain: Chain) -> Iterator[str]:
    source = scenario.source
    if isinstance(source, PoolSource) and (source.elevation or chain.alight is not None):
        own = None if chain.alight is None else scenario.tanks[chain.alight]
        depth = source.depth or (own and (own.liquid_level or own.top)) or source.elevation
        yield from _boilover(
            f'"{own.name}"' if own else "The burning tank", scenario.fuel.name, depth
        )
    for number, tank in enumerate(scenario.tanks):
        if not chain.is_at_risk(number):
            continue
        if scenario.models.tank_failure == "correlation":
            model = vessels.time_to_failure.models[tank.type]
            for breach in model.breaches({"volume": tank.capacity}):
                yield f'The time to failure of "{tank.name}" is outside its range: it {breach}.'
        else:
            yield from _about_steel(scenario, chain, number)
        if tank.type == "pressurised" and chain.life(number).failure < math.inf:
            yield (
                f'"{tank.name}" is pressurised, so its failure is a BLEVE. The fireball, blast '
                "and fragments are not modelled, and reach much further than this fire."
            )
        if fire := chain.own_fire(number):
            burned = fire.history.at(fire.end).mass_burned / fire.history.spill.fuel.density
            yield from _boilover(
                f'"{tank.name}"', str(tank.fuel), tank.top * burned / tank.capacity
            )
