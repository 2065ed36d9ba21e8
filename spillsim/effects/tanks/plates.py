"""The temperature of a tank's dry steel through a fire."""

import math
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray, Indices
from spillsim.physics import steel
from spillsim.runtime.compiling import repeatable

# In one step, a plate warms by at most this much [K], and its flux changes by at most this share.
_MOST_WARMING, _MOST_FLUX_CHANGE = 5.0, 0.02

# A hot plate further than this [K] from steady gets steps of this share of its time constant.
_SETTLED, _SHARE_OF_TIME_CONSTANT = 0.3, 0.2
_HOT = steel.CELSIUS + 150


class HeatingCurve(NamedTuple):
    """The hottest plate's temperature [K] and number, and the highest flux, at close times [s]."""

    times: FloatArray
    temperature: FloatArray
    plate: FloatArray
    flux: FloatArray


class Plates(NamedTuple):
    """Steel plates under a `flux` [kW/m²], given as (time, plate) and linear between `times` [s].

    Liquid keeps each at the temperature [K] of the `air` until it is `dry_from` a time.
    """

    times: FloatArray
    flux: FloatArray
    thickness: FloatArray
    dry_from: FloatArray
    air: float

    def worst(self) -> Indices:
        """The plates that could be the hottest: no other as thick outdoes them at every time."""
        flux = np.array(self.flux.T, float, order="C")
        order = np.lexsort([self.dry_from, -self.flux.sum(axis=0)])
        order = order[self.dry_from[order] < math.inf]
        return order[: _keep_worst(flux, self.thickness, self.dry_from, 1e-3 * flux.max(), order)]

    def only(self, chosen: Indices) -> "Plates":
        flux = np.ascontiguousarray(self.flux[:, chosen], float)
        return Plates(self.times, flux, self.thickness[chosen], self.dry_from[chosen], self.air)

    def heated(self, spray: float = 0.0, spray_start: float = 0.0) -> HeatingCurve:
        """The heating curve, under any `spray` of water [m/s] from a time [s]."""
        curve, count, water = np.empty((0, 4)), 0, (float(spray), float(spray_start))
        while count == len(curve):  # until it is long enough
            curve = np.empty((max(4 * len(curve), 4096), 4))
            count = _heat(*self, *water, np.full(len(self.thickness), self.air), curve)
        return HeatingCurve(*curve[:count].T)


@repeatable
def _keep_worst(
    flux: FloatArray, thickness: FloatArray, dry_from: FloatArray, slack: float, order: Indices
) -> int:
    """Move to the front of an `order` the plates that no earlier one outdoes, and count them."""
    count = 0
    for plate in order:
        is_outdone = False
        for best in order[:count]:
            if thickness[plate] == thickness[best] and dry_from[plate] >= dry_from[best]:
                time = 0
                while time < flux.shape[1] and flux[plate, time] <= flux[best, time] + slack:
                    time += 1
                if time == flux.shape[1]:
                    is_outdone = True
                    break
        if not is_outdone:
            order[count], count = plate, count + 1
    return count


@repeatable
def _heat(
    times: FloatArray,
    flux: FloatArray,
    thickness: FloatArray,
    dry_from: FloatArray,
    air: float,
    spray: float,
    spray_start: float,
    temperatures: FloatArray,
    curve: FloatArray,
) -> int:
    """Write a row of the `curve` for each step, until it is full. Return how many there are.

    The losses are made linear about the present temperature, and that is solved exactly. So a step
    may be days long once the plates are steady, however quickly water cools them.
    """
    curve[0, 0], curve[0, 1], curve[0, 2], curve[0, 3] = times[0], air, 0.0, 0.0
    count = 1
    for k in range(len(times) - 1):
        now, span, change, highest = times[k], times[k + 1] - times[k], 0.0, 1e-3
        for i in range(len(thickness)):
            change = max(change, abs(flux[k + 1, i] - flux[k, i]))
            highest = max(highest, flux[k, i], flux[k + 1, i])
        # In under a microsecond, a fire starts or ends at a stroke.
        steps = 1 if span < 1e-6 else math.ceil(change / highest / _MOST_FLUX_CHANGE + 1e-9)
        while now < times[k + 1] and count < len(curve):
            water, share = spray if now >= spray_start else 0.0, (now - times[k]) / span
            stop = times[k + 1] if now >= spray_start else min(times[k + 1], spray_start)
            quickest = steps / span
            for i in range(len(thickness)):
                if dry_from[i] > now:
                    stop = min(stop, dry_from[i])
                    continue
                lost, slope = steel.heat_lost(temperatures[i], air, water)
                gained = steel.absorbed(flux[k, i] + share * (flux[k + 1, i] - flux[k, i]))
                distance = abs((gained - lost) / slope)
                rate = slope / steel.heat_capacity(temperatures[i], thickness[i])
                quickest = max(
                    quickest, distance * rate / _MOST_WARMING * (distance > _MOST_WARMING)
                )
                if distance > _SETTLED and temperatures[i] > _HOT:
                    quickest = max(quickest, rate / _SHARE_OF_TIME_CONSTANT)
            end = stop if now + 1 / quickest > stop - 1e-7 else now + 1 / quickest
            seconds, share, row = end - now, ((now + end) / 2 - times[k]) / span, curve[count]
            row[0], row[1], row[2], row[3] = end, air, 0.0, 0.0
            for i in range(len(thickness)):
                if dry_from[i] > now:
                    continue
                before, ramp = temperatures[i], flux[k + 1, i] - flux[k, i]
                lost, slope = steel.heat_lost(before, air, water)
                rise = (steel.absorbed(flux[k, i] + share * ramp) - lost) / slope
                rate = slope / steel.heat_capacity(before, thickness[i])
                middle = before - rise * math.expm1(-rate * seconds / 2)
                rate = slope / steel.heat_capacity(middle, thickness[i])
                temperatures[i] = before - rise * math.expm1(-rate * seconds)
                if temperatures[i] > row[1]:
                    row[1], row[2] = temperatures[i], i
                row[3] = max(row[3], flux[k, i] + (end - times[k]) / span * ramp)
            now, count = end, count + 1
    return count
