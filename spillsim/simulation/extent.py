"""Frames and a grid that fit the fire, wherever the scenario leaves them open."""

import math
from collections.abc import Sequence

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.accident import Accident
from spillsim.errors import ScenarioError
from spillsim.physics.discharge import NEVER
from spillsim.pool.history import PoolHistory
from spillsim.scenario.sampling import Grid, Time

_FRAMES = 150
_FINE_FRAMES = 40
_CELLS = 200
_BALL_FRAMES, _SPILL_FRAMES = 12, np.geomspace(1, 128, 15)

_STEADY_POOL_TIME = 600.0
_CLOCK_STEPS = (10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 21600, 43200, 86400)


def _round_size(least: float) -> float:
    """The first of 1, 2, 2.5 and 5 times a power of ten that is big enough."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(float(f"{n * decade:.2g}") for n in (1, 2, 2.5, 5, 10) if n * decade >= least)


def _round_step(least: float) -> float:
    on_clock = (step for step in _CLOCK_STEPS if 5 < least <= step)
    return float(next(on_clock, _round_size(max(least, 1e-3))))


def natural_end(history: PoolHistory) -> float:
    """When the fire is out and the leak has stopped, or else when they have shown all they do."""
    spill = history.spill
    if history.burn_out_time < math.inf:
        return max(
            history.burn_out_time, 0.0 if spill.established else spill.leak_shown_until, 0.01
        )
    if spill.is_steady_pool:
        return _STEADY_POOL_TIME
    if spill.release.end_time >= NEVER:
        settled = 1.2 * history.time_to_reach(0.99, math.inf)
        return min(max(spill.leak_shown_until, settled), history.last_time)
    return history.last_time


def _until_shown(accident: Accident) -> float:
    """The time [s] by which the spills are out, and every other hazard has shown what it does."""
    timeline = accident.timeline
    times = [*(one.start for one in timeline.knock_ons), *(one.end for one in timeline.balls)]
    left = (one for one in accident.ground_fires if one not in timeline.taken_over)
    spills = (one.leak.start + natural_end(one.history) for one in left)
    return max([*spills, *(1.25 * time for time in times)])


def event_frames(accident: Accident, end: float) -> FloatArray:
    """Times [s] up to an `end` that show each fireball, and the start of each later spill."""
    spills = (one for one in accident.ground_fires if one.cause and one.end > one.start)
    times = [one.times(_BALL_FRAMES) for one in accident.timeline.balls]
    found = np.concatenate([[], *times, *(one.start + _SPILL_FRAMES for one in spills)])
    return found[found < end]


def fitted_time(given: Time, accidents: Sequence[Accident]) -> Time:
    """The same for some accidents that start from one pool."""
    history = accidents[0].spill_fires[0].history
    end = given.end or max(accidents[0].clouds[0].last_time, *map(_until_shown, accidents))
    step = given.step or min(_round_step(end / _FRAMES), end)
    end = given.end or step * math.ceil(end / step - 1e-9)
    plan = {"end": end, "step": step}
    growth = history.time_to_reach(0.9, end) if history.fire_duration else history.last_time / 2
    fine_step = _round_step(2 * growth / _FINE_FRAMES)
    if not given.step and not given.fine_step and growth > 0 and fine_step < step / 2:
        plan |= {"fine_step": fine_step, "fine_until": _FINE_FRAMES * fine_step}
    time = given.changed(**plan)
    if faults := time.faults():
        raise ScenarioError(*(f"time.{fault} This fire lasts {end:g} s." for fault in faults))
    return time


def fitted_grid(
    given: Grid, covering: FloatArray, fineness: int = 1, longest: float = 4 / 3
) -> Grid:
    """A grid that holds some points, with a margin. It is at most `longest` times its width."""
    centre, half = (covering.max(axis=0) + covering.min(axis=0)) / 2, np.ptp(covering, axis=0) / 2
    half = 1.12 * np.maximum(half, max(half.max() / longest, 0.05))
    ends = [given.x, given.y]
    spans = [axis[1] - axis[0] if axis else 2 * size for axis, size in zip(ends, half, strict=True)]
    spacing = given.spacing or _round_size(max(max(spans) / (fineness * _CELLS), 1e-4))
    for index in range(2):
        low = math.floor((centre[index] - half[index]) / spacing)
        high = math.ceil((centre[index] + half[index]) / spacing)
        ends[index] = ends[index] or (round(low * spacing, 9), round(high * spacing, 9))
    grid = given.changed(x=ends[0], y=ends[1], spacing=spacing)
    if faults := grid.faults():
        raise ScenarioError(*(f"grid.{fault} It spans {max(spans):.0f} m." for fault in faults))
    return grid
