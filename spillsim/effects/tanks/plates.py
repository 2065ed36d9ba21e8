"""The temperatures of many steel plates through a fire."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.physics import steel

# In one step, a plate warms by at most this much [K], and its flux changes by at most this share.
_MOST_WARMING, _MOST_FLUX_CHANGE = 5.0, 0.02

# A hot plate further than this [K] from steady gets steps of this share of its time constant.
_SETTLED, _SHARE_OF_TIME_CONSTANT = 0.3, 0.2
_HOT = steel.CELSIUS + 150


class Plates(NamedTuple):
    """Each array has a value for every plate, or broadcasts to that."""

    thickness: FloatArray
    air: float
    spray: FloatArray
    spray_start: FloatArray


class Moment(NamedTuple):
    time: float
    flux: FloatArray
    temperature: FloatArray


def _step(
    plates: Plates, now: Moment, ramp: FloatArray, longest: float
) -> tuple[float, FloatArray]:
    """Return a step's length and the temperatures after it. The flux rises by `ramp` each second.

    The losses are made linear about the present temperature, and that is solved exactly. So a step
    may be days long once the plates are steady, however quickly water cools them.
    """
    spray = plates.spray * (now.time >= plates.spray_start)
    lost, slope = steel.heat_lost(now.temperature, plates.air, spray)
    capacity = steel.heat_capacity(now.temperature, plates.thickness)
    gain = steel.absorbed(now.flux) - lost
    distance, rate = np.abs(gain / slope), slope / capacity
    quickest = np.where(distance > _MOST_WARMING, distance * rate / _MOST_WARMING, 0.0)
    is_settling = (distance > _SETTLED) & (now.temperature > _HOT)
    quickest = np.maximum(quickest, is_settling * rate / _SHARE_OF_TIME_CONSTANT)
    seconds = min(longest, 1 / max(float(quickest.max()), 1e-30))
    rise = (gain + steel.absorbed(ramp) * seconds / 2) / slope
    middle = now.temperature - rise * np.expm1(-rate * seconds / 2)
    rate = slope / steel.heat_capacity(middle, plates.thickness)
    return seconds, now.temperature - rise * np.expm1(-rate * seconds)


def warming(plates: Plates, fluxes: Iterable[tuple[float, FloatArray]]) -> Iterator[Moment]:
    """Yield the plates' temperatures at close times, from the air's at the first.

    `fluxes` are rising times [s], each with every plate's flux [kW/m²], which is linear between.
    """
    starts, now = np.unique(plates.spray_start), None
    for (first, before), (last, after) in itertools.pairwise(fluxes):
        if now is None:
            shape = np.broadcast_shapes(before.shape, plates.spray.shape, plates.spray_start.shape)
            yield (now := Moment(first, before, np.full(shape, plates.air)))
        change = np.abs(after - before).max() / max(before.max(), after.max(), 1e-3)
        if last - first < 1e-6:  # a fire starts or ends at a stroke
            yield (now := Moment(last, after, now.temperature))
            continue
        ramp = (after - before) / (last - first)
        longest = (last - first) / math.ceil(change / _MOST_FLUX_CHANGE + 1e-9)
        while now.time < last:
            stop = min([last, *starts[starts > now.time][:1]])
            seconds, temperature = _step(plates, now, ramp, min(longest, stop - now.time))
            time = stop if now.time + seconds > stop - 1e-7 else now.time + seconds
            yield (now := Moment(time, before + ramp * (time - first), temperature))
