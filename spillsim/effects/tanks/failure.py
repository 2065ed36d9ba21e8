"""When a tank fails and catches fire: by the temperature of its steel, or by a correlation."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from spillsim.arrays import FloatArray
from spillsim.effects.tanks.plates import HeatingCurve
from spillsim.materials.properties import Fuel
from spillsim.physics import steel, vessels
from spillsim.site.tanks import Tank


class Failure(NamedTuple):
    """A tank in one timeline. Times [s] are from the start of the leak, or infinite."""

    time: float = math.inf
    ignition: float = math.inf  # if it has anything to burn
    times: FloatArray = np.zeros(1)
    damage: FloatArray = np.zeros(1)  # by each of those, from 0 to 1 at failure


def _first_at(times: FloatArray, values: FloatArray, level: float, since: float) -> float:
    """The first time from `since` at which some values, linear between times, reach a level."""
    if since > times[-1]:
        return math.inf
    later = times > since
    values = np.append(np.interp(since, times, values), values[later])
    times, first = np.append(since, times[later]), int(np.argmax(values >= level))
    span = slice(max(first - 1, 0), first + 1)
    return float(np.interp(level, values[span], times[span], right=math.inf))


def time_at(tank: Tank, times: FloatArray, values: FloatArray, level: float) -> float:
    """When values are at a level, at least the tank's fire resistance after they first reach it."""
    first = _first_at(times, values, level, float(times[0]))
    if not tank.fire_resistance:
        return first
    return _first_at(times, values, level, first + tank.fire_resistance)


def damaging_temperature(tank: Tank, curve: HeatingCurve) -> FloatArray:
    """The hottest steel's temperature [K], but for times when the flux is under the threshold."""
    return np.where(curve.flux >= tank.threshold, curve.temperature, curve.temperature[0])


def flash_point_time(
    tank: Tank, fuel: Fuel, air: float, times: FloatArray, flux: FloatArray
) -> float:
    """When well-mixed contents reach their flash point, under a `flux` [kW/m²] on their width."""
    if fuel.flash_point <= air:
        return 0.0
    depth = math.pi * tank.diameter / (6 if tank.shape == "sphere" else 4)
    heat = steel.absorbed(1.0) * cumulative_trapezoid(flux, times, initial=0)
    warming = heat / (fuel.density * fuel.specific_heat * depth)
    return time_at(tank, times, warming, fuel.flash_point - air)


def by_temperature(tank: Tank, curve: HeatingCurve, flash_time: float) -> Failure:
    """The contents burn once they have warmed to their flash point, or the steel is red hot."""
    kelvins, limit = damaging_temperature(tank, curve), tank.failure_temperature
    failure = time_at(tank, curve.times, kelvins, limit)
    glow = time_at(tank, curve.times, kelvins, steel.IGNITING_TEMPERATURE)
    damage = np.maximum.accumulate((kelvins - kelvins[0]) / (limit - kelvins[0]))
    return Failure(failure, max(failure, min(flash_time, glow)), curve.times, damage.clip(0, 1))


def by_correlation(tank: Tank, times: FloatArray, flux: FloatArray, fires_out: float) -> Failure:
    """A failure by ∫ dt / ttf(q), for the highest `flux` q [kW/m²] on the tank at each time."""
    borne = (1 - tank.flux_reduction) * flux
    rates = 1 / vessels.time_to_failure[tank.type](np.maximum(borne, tank.threshold), tank.volume)
    low, high = np.sort([borne[:-1], borne[1:]], axis=0)
    # Only the part of each step above the threshold counts.
    shares = np.where(low >= tank.threshold, 1, (high - tank.threshold) / (high - low + 1e-30))
    steps = np.diff(times) * shares.clip(0) * (rates[:-1] + rates[1:]) / 2
    damage = np.append(0, np.cumsum(steps))
    # Protection adds its time, and the tank survives if every fire is out by then.
    failure = time_at(tank, times, damage, 1.0)
    failure = failure if failure <= fires_out else math.inf
    return Failure(failure, failure, times, damage.clip(0, 1))
