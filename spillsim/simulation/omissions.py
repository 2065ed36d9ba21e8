"""Lethal outcomes that a run can lead to, but that its figures leave out."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from spillsim.effects.accident import Accident
from spillsim.simulation.run import Run
from spillsim.simulation.tank_warnings import depth_to_boil_over, may_burst

# The densest of the gases that are usually kept liquid under pressure: ammonia's, rounded up.
_GAS_DENSITY = 700.0  # kg/m³


class Omission(NamedTuple):
    name: str
    position: tuple[float, float]
    reach: float  # m, within which it may kill: a screening figure, on the far side


def _fireball_reach(mass: float) -> float:
    """Three diameters (Roberts, 1982). Up to 1,000 t, under 1% die so far from a static ball."""
    return float(3 * 5.8 * mass ** (1 / 3))


def _boilover_reach(mass: float) -> float:
    """The distance [m] to 600 (kW/m²)^(4/3) s: the farthest in France's circular of 2007."""
    return float(0.573 * mass**0.449)


def _of_source(run: Run) -> Iterator[Omission]:
    leak, tank = run.placement.leak, run.placement.leaking_tank
    if depth := depth_to_boil_over(run.placement):
        mass = depth * run.largest_pool.shape.area * leak.fuel.density
        name = f"a boilover of {tank.name if tank else 'the tank'}"
        yield Omission(name, leak.position, _boilover_reach(mass))
    if leak.pressurised_mass and run.history.fire_duration and not (tank and tank.is_pressurised):
        name = f"a fireball from {tank.name if tank else 'the leaking vessel'}"
        yield Omission(name, leak.position, _fireball_reach(leak.pressurised_mass))


def _of_tanks(accidents: Sequence[Accident]) -> Iterator[Omission]:
    for number, accident in enumerate(accidents):
        tank, held, placement = (
            accident.tanks[number],
            accident.contents[number],
            accident.placement,
        )
        fuel = held.fuel if accident.tank_fire(number) else None
        if (
            tank is placement.leaking_tank
            and not tank.fuel
            and accident.failure(number).time < math.inf
        ):
            fuel = placement.leak.fuel  # no fire is modelled, but that is what it holds
        if may_burst(accident, number):
            reach = _fireball_reach(_GAS_DENSITY * (held.volume or tank.volume))
            yield Omission(f"a fireball from {tank.name}", tank.position, reach)
        elif fuel and fuel.boils_over:
            reach = _boilover_reach(fuel.density * held.volume)
            yield Omission(f"a boilover of {tank.name}", tank.position, reach)


def omissions_of(run: Run, accidents: Sequence[Accident]) -> Iterator[Omission]:
    """What a run leaves out. Each tank is judged in its own one of the `accidents`."""
    spill, place = run.history.spill, run.placement.leak.position
    yield from _of_source(run)
    yield from _of_tanks(accidents)
    if spill.ignition_time and not run.case.has_flash_fire:
        is_volatile = spill.fuel.temperature_in(spill.air.temperature) >= spill.fuel.flash_point
        if reach := run.cloud_reach if spill.evaporation else math.inf if is_volatile else 0:
            yield Omission("the flash fire", place, reach)
    largest, so_far = (run.history.peak("burning_area", end) for end in (math.inf, run.end))
    starts = [hazard.start for one in accidents for hazard in one.timeline.knock_ons]
    if so_far.burning_area < 0.95 * largest.burning_area or max(starts, default=0) > run.end:
        yield Omission("the fire after time.end", place, math.inf)


def omission_variables(omissions: Sequence[Omission]) -> dict[str, Any]:
    return {
        "omitted_hazard": np.array([one.name for one in omissions], str),
        "omitted_hazard_position": np.reshape([one.position for one in omissions], (-1, 2)),
        "omitted_hazard_reach": np.array([one.reach for one in omissions], float),
    }
