"""The least spray that saves a tank, and the latest time at which it can start."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.tanks.plates import warming
from spillsim.effects.tanks.wall import Wall
from spillsim.fire.timeline import Timeline
from spillsim.physics import steel

# The least spray leaves no time to spare, so the latest start is for this much more.
SPRAY_MARGIN = 1.25

# Values are tried this many at a time, in this many rounds, each between two of the last's.
_TRIED, _ROUNDS = 24, 2


class Water(NamedTuple):
    least_spray: float = 0.0  # m/s, from the tank's own start; infinite if that is too late
    latest_start: float = math.inf  # s from the start of the leak
    spray: float = 0.0  # for which that is


def _worst_places(fluxes: FloatArray, thickness: FloatArray) -> list[int]:
    """Leave out each place that another, as thick, outdoes at every time."""
    kept: list[int] = []
    for place in np.argsort(-fluxes.sum(axis=0), kind="stable").tolist():
        alike = [other for other in kept if thickness[other] == thickness[place]]
        if not (fluxes[:, alike] >= fluxes[:, [place]] - 1e-3 * fluxes.max()).all(axis=0).any():
            kept.append(place)
    return kept


def _last_that_saves(
    saves: Callable[[FloatArray], NDArray[np.bool_]], safe: float, lost: float
) -> float:
    for _ in range(_ROUNDS):
        values = np.linspace(safe, lost, _TRIED + 2)
        count = int(np.append(saves(values[1:-1]), False).argmin())
        safe, lost = values[count : count + 2].tolist()
    return safe


def water_needed(wall: Wall, timeline: Timeline) -> Water:
    """The start is for the tank's own spray or, if that cannot save it, for more than the least."""
    tank, limit, history = wall.tank, wall.tank.failure_temperature, wall.dry_fluxes(timeline)
    times, fluxes = [time for time, _ in history], np.array([flux for _, flux in history])
    if (ample := steel.spray_to_hold(limit, fluxes.max(), wall.air)) <= 0:
        return Water()
    places = _worst_places(fluxes, wall.plates.thickness)
    plates = wall.plates._replace(thickness=wall.plates.thickness[places])

    def failures(sprays: FloatArray | float, starts: FloatArray | float) -> FloatArray:
        """The first close time at which each trial has failed."""
        sprays, starts = (np.reshape(one, (-1, 1)) for one in np.broadcast_arrays(sprays, starts))
        trials, found = (
            plates._replace(spray=sprays, spray_start=starts),
            np.full(len(sprays), np.inf),
        )
        first, was_hot, before = found.copy(), np.zeros(len(sprays), bool), 0.0
        for moment in warming(trials, zip(times, fluxes[:, places], strict=True)):
            is_hot = wall.harm(moment) >= limit
            first[is_hot & (first == np.inf)] = moment.time
            due = first + tank.fire_resistance
            fails = (is_hot | was_hot) & (due <= moment.time) & (found == np.inf)
            found[fails] = np.where(due > before, due, moment.time)[fails]
            if found.max() < np.inf:
                break
            was_hot, before = is_hot, moment.time
        return found

    def least_from(start: float) -> float:
        return _last_that_saves(lambda sprays: failures(sprays, start) == np.inf, 1.01 * ample, 0)

    own, start = tank.water_spray or 0.0, tank.water_start or 0.0
    dry, own_at_once, with_ample = failures(
        np.array([0, own, 1.01 * ample]), np.array([0, 0, start])
    )
    if dry == np.inf:
        return Water()
    least = least_from(start) if with_ample == np.inf else math.inf
    spray = own
    if own_at_once < np.inf:
        spray = SPRAY_MARGIN * (least if least < math.inf else least_from(0.0))
    ignition = timeline.fires[0].start
    latest = _last_that_saves(lambda starts: failures(spray, starts) == np.inf, ignition, dry)
    return Water(least, latest, spray)
