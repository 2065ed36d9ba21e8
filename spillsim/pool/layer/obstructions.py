"""A layer among tanks, buildings and walls. Only those that its fuel meets have any effect."""

import math
from dataclasses import replace

import numpy as np
import shapely

from spillsim.pool.layer.history import LayerHistory
from spillsim.pool.layer.solver import solve_pool
from spillsim.pool.layer.spill import spill_of
from spillsim.pool.spill import Quenching
from spillsim.scenario.floor_space import leaking_tank, tanks_on_floor
from spillsim.scenario.obstacles import Obstacle, Wall
from spillsim.scenario.schema import Scenario
from spillsim.scenario.targets import Tank

# On open ground, obstacles are followed to this many times the pool's reach.
_ROOM_TO_GROW = 3.0

# The fuel has met whatever it comes this close [m] to.
_CONTACT = 0.005


def _shape(thing: Tank | Obstacle) -> shapely.Geometry:
    return shapely.Polygon(thing.outline()) if isinstance(thing, Tank) else thing.shape


def _is_overtopped(wall: Wall, history: LayerHistory) -> bool:
    """Whether the fuel is ever deeper than a wall, from when its front comes to it."""
    floor = history.spill.floor
    reaches = min(history.farthest_reach, floor.inside.max_reach) * np.linspace(0.02, 1, 50)
    met = (one for one in reaches.tolist() if floor.covered(one).dwithin(wall.shape, _CONTACT))
    return history.deepest_beyond(next(met, math.inf) * (1 - 1e-9)) > wall.height


def solve_layer(scenario: Scenario, quenching: Quenching | None = None) -> LayerHistory:
    """Solve the pool, add whatever it meets, and solve it again until it meets nothing new.

    A wall that the fuel runs over is then taken away, which errs toward the larger fire.
    """
    source = scenario.source
    waiting: list[Tank | Obstacle] = [*tanks_on_floor(source, scenario.containment, scenario.tanks)]
    met: list[Tank | Obstacle] = []
    if own := leaking_tank(source, [one for one in waiting if isinstance(one, Tank)]):
        waiting.remove(own)
        met.append(own)
    waiting += [] if getattr(source, "elevation", 0.0) else scenario.obstacles
    extent, crossed = _ROOM_TO_GROW * (own.diameter if own else 1.0), list[Wall]()
    while True:
        spill = replace(spill_of(scenario, met, extent), quenching=quenching)
        history = solve_pool(spill, scenario.time.end)
        reach = history.peak("spread_distance").spread_distance
        is_cramped = bool(met) and spill.wall is None and reach > 0.9 * extent
        if is_cramped or not met:
            extent = _ROOM_TO_GROW * reach + 1
        if is_cramped:
            continue
        wet = spill.floor.covered(history.farthest_reach)
        new = [one for one in waiting if wet.dwithin(_shape(one), _CONTACT)]
        walls = [one for one in (*met, *new) if isinstance(one, Wall) and not spill.established]
        # A new wall is judged at once, if the fuel would run over it even without its damming.
        low = [wall for wall in walls if _is_overtopped(wall, history)]
        waiting, crossed = [one for one in waiting if one not in new], crossed + low
        if (now := [one for one in (*met, *new) if one not in low]) == met:
            break
        met = now
    if history.overtopped and spill.wall is not None:
        outside = wet.difference(shapely.Polygon(spill.wall).buffer(_CONTACT))
        crossed += [one for one in met if isinstance(one, Wall) and one.shape.intersects(outside)]
    if crossed:
        history.notes = (
            f"The pool spreads over {', '.join(wall.name for wall in crossed)} unhindered. For "
            "walls to hold part of it back, add a [terrain] section, even an empty one.",
        )
    return history
