"""What can befall a tank that its figures do not show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import shapely

from spillsim.effects.accident import Accident
from spillsim.physics import vessels
from spillsim.physics.fireball import FASTEST_HOT_ZONE, SLOWEST_HOT_ZONE
from spillsim.physics.flashing import spray_flame_length
from spillsim.physics.steel import CELSIUS, COOLEST_IGNITION
from spillsim.simulation.run import Run
from spillsim.site.placement import Placement

# The temperature [°C] at which the vapour of gasolines may light itself.
_GASOLINES, _GASOLINE_IGNITES = ("gasoline", "avgas", "e10", "e85"), 230


class TankWarning(NamedTuple):
    """A warning about any one tank or fire. Those with the same `text` are given as one."""

    text: str
    tank: str = ""
    figure: str = ""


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


def _about_steel(accident: Accident, number: int) -> Iterator[TankWarning]:
    tank = accident.tanks[number]
    lights_itself = _GASOLINE_IGNITES if tank.fuel in _GASOLINES else COOLEST_IGNITION - CELSIUS
    may_light = not tank.is_pressurised and tank.fuel
    if may_light and (hottest := _hottest_survived(accident, number, lights_itself)):
        yield TankWarning(
            "the steel can get this hot without failing, and the vapour may then light itself. "
            "That is not modelled, nor is a fire at a vent or a rim seal.",
            f'"{tank.name}"',
            f"{hottest:.0f} °C",
        )


def about_tanks(placement: Placement, accidents: Sequence[Accident]) -> Iterator[TankWarning]:
    """Each tank is judged in its own one of the `accidents`."""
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


def said_once(each: Iterable[TankWarning]) -> list[str]:
    """Each warning once, after any tanks that it covers."""
    tanks: dict[str, list[str]] = defaultdict(list)
    for text, tank, figure in each:
        tanks[text] += [f"{tank} ({figure})" if figure else tank] if tank else []
    return [f"{', '.join(names)}: {text}" if names else text for text, names in tanks.items()]


def about_balls_and_jets(run: Run) -> Iterator[TankWarning]:
    """What is out of scope, wherever it could matter."""
    balls = [one for one in run.timeline.balls if one.start <= run.end]
    for one in balls:
        if one.kind == "fireball":
            text = (
                "blast and fragments are not modelled. Fragments can fly farther than the "
                "heat kills."
            )
            yield TankWarning(text, one.name)
        if one.depth:
            text = (
                "this is a screening estimate, at the earliest time on record. It has taken up to "
                f"{FASTEST_HOT_ZONE / SLOWEST_HOT_ZONE:.0f} times as long, and may come more "
                "than once."
            )
            yield TankWarning(text, one.name, f"{one.depth:.3g} m of oil")
    ground = shapely.union_all([one.lethal_ground for one in balls])
    for number, held in enumerate(run.accident.contents):
        is_under = (
            held.fuel and run.accident.is_at_risk(number) and held.tank.plan.intersects(ground)
        )
        if is_under and not run.accident.set_off_by(number):
            yield TankWarning(
                "under a fireball or a boilover, too brief to fail its steel here. It could still "
                "light a vent or a seal, and a fragment could hole the tank.",
                held.tank.name,
            )
    spill = run.spill_fire.history.spill
    if rate := float(spill.airborne.after(spill.ignition_time).rates.max()):
        length = spray_flame_length(rate * run.placement.leak.fuel.heat_of_combustion / 1e3)
        yield TankWarning(
            f"The spray burns at the hole, in a flame up to {length:.0f} m long that leans with "
            "the wind. A jet's aim is not modelled: a level one carries its heat up to that much "
            "farther."
        )
