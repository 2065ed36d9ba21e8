"""What can befall a tank that its figures do not show."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from spillsim.effects.accident import Accident
from spillsim.physics import vessels
from spillsim.physics.steel import CELSIUS, COOLEST_IGNITION
from spillsim.site.placement import Placement

# How fast [m/h] the hot zone of a fuel that boils over has been said to sink.
_HOT_ZONE_SPEEDS = 2.0, 0.6
_AS_A_TANK = 1.0  # m: a pool this deep has room for a hot zone

# The temperature [°C] at which the vapour of gasolines may light itself.
_GASOLINES, _GASOLINE_IGNITES = ("gasoline", "avgas", "e10", "e85"), 230

# The coolest steel [°C] at which one of the vessels of Droste and Schoen (1988) burst.
_COOLEST_BURST = 420


class TankWarning(NamedTuple):
    """A warning about one tank or fire. Those with the same `text` are given as one."""

    text: str
    tank: str
    figure: str = ""


def depth_to_boil_over(placement: Placement) -> float:
    """The depth [m] of the leak's own fuel, if it burns as a tank does and can boil over; or 0."""
    leak, own = placement.leak, placement.burning_tank
    if not (leak.is_established and leak.fuel.boils_over):
        return 0.0
    depth = leak.depth or (own and (own.liquid_level or own.height)) or leak.elevation
    return depth if leak.elevation or own or depth >= _AS_A_TANK else 0.0


def _boilover(name: str, fuel: str, depth: float) -> Iterator[TankWarning]:
    if depth:
        soonest, latest = (depth / speed for speed in _HOT_ZONE_SPEEDS)
        yield TankWarning(
            "a tank of such a fuel may boil over if there is water under it, roughly this long "
            "after it catches fire, or sooner. That is not a safe time. A boilover is not "
            "modelled, and reaches much further than this fire.",
            name,
            f"{fuel}, {soonest:.2g} to {latest:.2g} h",
        )


def _hottest_survived(accident: Accident, number: int, least: float) -> float:
    """The highest temperature [°C] of steel that never reaches its limit; 0 if it does, or if it
    stays under the `least` that matters.
    """
    if accident.survey(number).stays_under(least + CELSIUS):
        return 0.0
    heating = accident.heating(number)
    if heating.is_correlated or heating.failure.damage[-1] >= 1:
        return 0.0
    hottest = float(heating.curve.temperature.max()) - CELSIUS
    return hottest if hottest >= least else 0.0


def may_burst(accident: Accident, number: int) -> bool:
    """Whether it is a vessel that ruptures, fails, gets as hot as one has burst, or is in flame."""
    return accident.tanks[number].is_pressurised and (
        not accident.is_at_risk(number)
        or accident.failure(number).time < math.inf
        or _hottest_survived(accident, number, _COOLEST_BURST) > 0
        or (not accident.survey(number).is_sure and accident.heating(number).flame_contact > 0)
    )


def _about_steel(accident: Accident, number: int) -> Iterator[TankWarning]:
    tank = accident.tanks[number]
    lights_itself = _GASOLINE_IGNITES if tank.fuel in _GASOLINES else COOLEST_IGNITION - CELSIUS
    if tank.is_pressurised and (hottest := _hottest_survived(accident, number, _COOLEST_BURST)):
        yield TankWarning(
            "a vessel this hot holds only if its relief valve keeps the pressure down. In tests, "
            "vessels have burst from 420 °C. Do not count on it.",
            f'"{tank.name}"',
            f"{hottest:.0f} °C",
        )
    may_light = not tank.is_pressurised and tank.fuel
    if may_light and (hottest := _hottest_survived(accident, number, lights_itself)):
        yield TankWarning(
            "the steel can get this hot without failing, and the vapour may then light itself. "
            "That is not modelled, nor is a fire at a vent or a rim seal.",
            f'"{tank.name}"',
            f"{hottest:.0f} °C",
        )


def _each(placement: Placement, accidents: Sequence[Accident]) -> Iterator[TankWarning]:
    name = f'"{own.name}"' if (own := placement.burning_tank) else "The burning tank"
    yield from _boilover(name, placement.leak.fuel_name, depth_to_boil_over(placement))
    for number, (tank, accident) in enumerate(zip(placement.site.tanks, accidents, strict=True)):
        if not accident.is_at_risk(number):
            continue
        name = f'"{tank.name}"'
        if accident.models.tank_failure == "correlation":
            model = vessels.time_to_failure.models[tank.type]
            for breach in model.breaches({"volume": tank.volume}):
                holds, _, volume = breach.partition(", but here it is ")
                yield TankWarning(
                    f"the time to failure is outside its range: it {holds}.", name, volume
                )
        else:
            yield from _about_steel(accident, number)
        if tank.is_pressurised and accident.failure(number).time < math.inf:
            yield TankWarning(
                "the failure of a pressurised vessel is a BLEVE. The fireball, blast and fragments "
                "are not modelled, and reach much further than this fire.",
                name,
            )
        if (fire := accident.tank_fire(number)) and fire.history.spill.fuel.boils_over:
            burned = fire.history.at(fire.end).mass_burned / fire.history.spill.fuel.density
            yield from _boilover(name, str(tank.fuel), tank.height * burned / tank.volume)


def said_once(each: Iterable[TankWarning]) -> list[str]:
    """Each warning once, after the tanks that it covers."""
    tanks = defaultdict(list)
    for text, tank, figure in each:
        tanks[text].append(f"{tank} ({figure})" if figure else tank)
    return [f"{', '.join(names)}: {text}" for text, names in tanks.items()]


def about_tanks(placement: Placement, accidents: Sequence[Accident]) -> list[str]:
    """Warnings about the tanks, each of which is judged in its own one of the `accidents`."""
    return said_once(_each(placement, accidents))
