"""The least spray that saves a tank, and the latest time at which it can start."""

import math
from collections.abc import Callable
from typing import NamedTuple

from spillsim.effects.tanks.failure import damaging_temperature, time_at
from spillsim.effects.tanks.heating import Heating
from spillsim.physics import steel

# The least spray leaves no time to spare, so the latest start is for this much more.
SPRAY_MARGIN = 1.25

_HALVINGS = 10


class CoolingDemand(NamedTuple):
    least_spray: float = 0.0  # m/s, from the tank's own start; infinite if that is too late
    latest_start: float = math.inf  # s from the start of the leak
    spray: float = 0.0  # m/s, for which that is the latest start


def _last_that_saves(saves: Callable[[float], bool], safe: float, lost: float) -> float:
    for _ in range(_HALVINGS):
        middle = (safe + lost) / 2
        safe, lost = (middle, lost) if saves(middle) else (safe, middle)
    return safe


def cooling_demand(heating: Heating, ignition: float) -> CoolingDemand:
    """The start is for the tank's own spray or, if that cannot save it, for more than the least."""
    tank, plates, limit = heating.tank, heating.plates, heating.tank.failure_temperature

    def failure(spray: float, start: float) -> float:
        curve = plates.heated(spray, start)
        return time_at(tank, curve.times, damaging_temperature(tank, curve), limit)

    if (uncooled := failure(0, 0)) == math.inf:
        return CoolingDemand()
    ample = 1.01 * steel.spray_to_hold(limit, plates.flux.max(), plates.air)

    def least_from(start: float) -> float:
        if failure(ample, start) < math.inf:
            return math.inf
        return _last_that_saves(lambda spray: failure(spray, start) == math.inf, ample, 0)

    least, spray = least_from(tank.water_start), tank.water_spray
    if failure(spray, 0) < math.inf:
        spray = SPRAY_MARGIN * (least if least < math.inf else least_from(0))
    latest = _last_that_saves(lambda start: failure(spray, start) == math.inf, ignition, uncooled)
    return CoolingDemand(least, latest, spray)
