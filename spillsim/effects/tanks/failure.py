"""What every model of a tank's failure gives, and the correlations' model."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.tanks.heat import TankHeat
from spillsim.fire.timeline import Timeline
from spillsim.numerics.tolerances import Tolerances
from spillsim.physics import vessels
from spillsim.scenario.targets import Tank

# Between two moments with less than this share of its threshold, a tank comes to no harm.
_SURELY_HARMLESS = 0.6


class Life(NamedTuple):
    """A tank in one timeline of fires. Times [s] are from the start of the leak, or infinite."""

    failure: float = math.inf
    ignition: float = math.inf  # if it has anything to burn
    times: tuple[float, ...] = (0.0,)
    used: tuple[float, ...] = (0.0,)  # the share of its life that is gone by each of those
    hottest: float = 0.0  # K, of steel that never reaches its limit or is not allowed to fail


def _life_used_between(tank: Tank, seconds: float, fluxes: FloatArray) -> float:
    """∫ dt / ttf over a step in which the flux [kW/m²] goes straight from one value to another."""
    borne, threshold = (1 - tank.flux_reduction) * fluxes, tank.threshold or 0.0
    if borne.max() < threshold:
        return 0.0
    if borne.min() < threshold:  # only the part of the step above the threshold counts
        seconds *= (borne.max() - threshold) / np.ptp(borne)
    lives = vessels.time_to_failure[tank.type](np.maximum(borne, threshold), tank.capacity)
    return float(seconds * np.mean(1 / lives))


def life_by_correlation(
    tank: Tank, heat: TankHeat, timeline: Timeline, tolerances: Tolerances
) -> Life:
    """Each moment uses up dt / ttf(q) of the tank's life, which is exact for a steady flux."""
    harmful = (tank.threshold or 0.0) / max(1 - tank.flux_reduction, 1e-9)
    # The second figure makes the sampler close in on each crossing of the threshold.
    sampler, flux = heat.sampled(timeline, tolerances, lambda at: (at.flux, at.flux >= harmful))
    flux = flux._replace(negligible=(_SURELY_HARMLESS * harmful, 0))
    times, used = [0.0], [0.0]
    for a, b in itertools.pairwise(sampler.integral_steps(flux, timeline.fires[0].start)):
        fluxes = np.append(a.values[0], b.values[0])
        times.append(b.time)
        used.append(used[-1] + _life_used_between(tank, b.time - a.time, fluxes))
        if used[-1] >= 1:
            break
    failure = float(np.interp(1, used[-2:], times[-2:], right=math.inf))
    # Protection adds its time, and the tank survives if every fire is out by then.
    failure += tank.fire_resistance
    failure = failure if failure <= timeline.last_time else math.inf
    return Life(failure, failure, tuple(times), tuple(used))
