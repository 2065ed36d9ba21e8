"""What a leak starts, and what a tank's failure sets off. A new kind of hazard is added here."""

import math
from collections.abc import Iterator
from dataclasses import replace

from scipy.optimize import brentq

from spillsim.geometry.footprint import Footprint
from spillsim.hazards.builder import FlameBuilder
from spillsim.hazards.fireball import Fireball, boilover, fireball_of, pool_boilover, take_fuel
from spillsim.hazards.hazard import Hazard
from spillsim.hazards.pool_fire import Fire
from spillsim.hazards.tank_spill import stopped_leaks, tank_spill
from spillsim.hazards.timeline import Timeline
from spillsim.materials.properties import Fuel
from spillsim.physics import foam
from spillsim.physics.air import Air, gas_density
from spillsim.physics.fireball import FASTEST_HOT_ZONE
from spillsim.physics.flashing import saturation_pressure
from spillsim.pool.foam import FoamedPool, attack_on
from spillsim.pool.spill import spill_of
from spillsim.pool.steady import SteadyPool
from spillsim.site.contents import Contents
from spillsim.site.leak import Leak
from spillsim.site.placement import Placement
from spillsim.site.tanks import Tank

# Less than this share of a tank's volume makes no fire.
_DREGS = 1e-3


def _if_modelled(fire: Fire, ball: Fireball | None) -> Iterator[Hazard]:
    if ball and fire.builder.models.knock_ons == "all":
        take_fuel(fire, ball)
        yield ball


def _depth_to_boil_over(contents: Contents, start: float) -> float:
    """How far [m] the hot zone has to sink, in a tank lit at a time [s]. A leak shortens that."""

    def excess(depth: float) -> float:
        left = contents.left(start + depth / FASTEST_HOT_ZONE)
        return contents.tank.height * left / contents.tank.volume - depth

    return float(brentq(excess, 0.0, 1.001 * excess(0.0)))


def _vapour_density(fuel: Fuel, vessel: Tank, air: Air) -> float:
    most = air.pressure + vessel.relief_pressure
    pressure = min(saturation_pressure(fuel, air.temperature), most)
    return gas_density(air.temperature, pressure, fuel.molar_mass)


def tank_fire(contents: Contents, fuel: Fuel, start: float, builder: FlameBuilder) -> Fire:
    """The fire on a tank's whole top.

    It burns until it and any leak have used up the contents, or foam has put it out. `builder` is
    that of any other fire on the site.
    """
    tank, site = contents.tank, builder.spill.placement.site
    leak = Leak(fuel, str(tank.fuel), tank.position, is_established=True, elevation=tank.top)
    spill = spill_of(
        Placement(leak, replace(site, bunds=(), tanks=(tank,))), builder.air, builder.models, start
    )
    spill = replace(spill, evaporation=None, relief=builder.spill.relief)
    top = Footprint([[tank.outline()]], min(tank.diameter, tank.length or tank.diameter))
    burning = top.shape.area * spill.mean_local_rate(top) / fuel.density  # m³/s
    longest = 1.001 * contents.left(start) / burning
    seconds = brentq(lambda time: contents.left(start + time) - burning * time, 0, longest)
    pool = SteadyPool(spill, top, seconds * burning * fuel.density)
    attack = attack_on(pool, foam.TANK, site.foam_on(tank.name), site.foam_standard)
    # What is saved stays in the tank, so its pool need not be solved again.
    history = FoamedPool(pool, attack, foam.TANK) if attack.start < math.inf else pool
    return Fire(history, replace(builder, spill=spill))


def started_by(fire: Fire, name: str = "Fireball") -> list[Hazard]:
    """The hazards that come with a leak's own fire."""
    return [*fireball_of(fire, name), *_if_modelled(fire, pool_boilover(fire))]


def can_set_off(contents: Contents, knock_ons: str) -> bool:
    """Whether anything follows a tank's failure. Other tanks are not watched in the chain."""
    return contents.fuel is not None and (knock_ons == "all" or contents.fate != "burst")


def set_off(
    contents: Contents, time: float, timeline: Timeline, builder: FlameBuilder
) -> list[Hazard]:
    """The hazards that follow once a failed tank's contents are lit, at a time [s]."""
    tank, fuel, left = contents.tank, contents.fuel, contents.left(time)
    if fuel and tank.is_pressurised and not contents.leaks:  # it is never empty of vapour
        left = max(left, tank.volume * _vapour_density(fuel, tank, builder.air) / fuel.density)
    if not fuel or left <= _DREGS * tank.volume:
        return []
    if contents.fate == "top-fire":
        fire = tank_fire(contents, fuel, time, builder)
        ball = boilover(fire, _depth_to_boil_over(contents, time)) if fuel.boils_over else None
        return [fire, *_if_modelled(fire, ball)]
    lying = [
        one
        for one in timeline.hazards
        if isinstance(one, Fire) and one.kind == "pool-fire" and one not in timeline.taken_over
    ]
    stopped = [*stopped_leaks(tank, time, lying)]
    ended = {one for rest in stopped for one in rest.takes_over}
    lying = [one for one in (*lying, *stopped) if one not in ended]
    fire = tank_spill(tank, fuel, left * fuel.density, time, lying, builder)
    return [*stopped, fire, *started_by(fire, f"{tank.name} fireball")]
