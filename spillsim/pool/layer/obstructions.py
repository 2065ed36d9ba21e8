"""A layer among tanks, buildings and walls. Only those that its fuel meets have any effect."""

import math
from dataclasses import fields, replace

import numpy as np
import shapely

from spillsim.pool.layer.floor import floor_of
from spillsim.pool.layer.history import LayerHistory
from spillsim.pool.layer.solver import solve_pool
from spillsim.pool.layer.spill import LayerSpill
from spillsim.pool.spill import Spill, spill_of
from spillsim.site.placement import Placement
from spillsim.site.site import Obstacle
from spillsim.site.tanks import Tank

# On open ground, obstacles are followed to this many times the pool's reach.
_ROOM_TO_GROW = 3.0

# The fuel has met whatever it comes this close [m] to.
_CONTACT = 0.005

# A surge adds little where this share of the fuel overflows in any case.
_SWAMPED = 0.85

# The flow runs up a wall by up to 10 times the layer's depth there for a sudden spill, and twice
# for a leak. These leave a margin.
_SUDDEN_RUN_UP, _LEAK_RUN_UP = 15.0, 4.0


def _depth_at(wall: shapely.Geometry, history: LayerHistory) -> tuple[float, float]:
    """The fuel's depth [m] as its front comes to a wall, and its greatest from then on."""
    floor = history.spill.floor
    reaches = min(history.farthest_reach, floor.inside.max_reach) * np.geomspace(1e-3, 1, 120)
    met = (one for one in reaches.tolist() if floor.covered(one).dwithin(wall, _CONTACT))
    depths = history.depths_beyond(next(met, math.inf) * (1 - 1e-9))
    return (depths[0], max(depths)) if depths else (0.0, 0.0)


def may_surge_over(history: LayerHistory) -> bool:
    """Whether the fuel comes to some wall so deep, and so fast, that it could run up over it."""
    least, end = history.spill.surface.min_depth, history.last_time
    if history.overtopped_mass(end) > _SWAMPED * history.at(end).mass_released:
        return False
    run_up = _SUDDEN_RUN_UP if history.spill.release.initial_mass else _LEAK_RUN_UP
    return any(
        run_up * (_depth_at(wall.plan, history)[0] - least) > wall.height - least
        for wall in history.spill.placement.walls
        if least < wall.height < math.inf
    )


def _with_ring_as_bund(spill: Spill, walls: list[Obstacle]) -> Spill | None:
    """The spill with a closed wall round the leak as its bund, whose overflow a layer follows."""
    placement, site = spill.placement, spill.placement.site
    if placement.bund or len(walls) != 1 or not (wall := walls[0]).plan.is_ring:
        return None
    if not (bund := placement.enclosure) or not bund.plan.equals(shapely.Polygon(wall.corners)):
        return None
    others = tuple(one for one in site.obstacles if one is not wall)
    site = replace(site, bunds=(*site.bunds, bund), obstacles=others)
    bunded = spill_of(Placement(placement.leak, site), spill.air, spill.models)
    keys = "placement", "wall", "share_outside_tank"
    return replace(spill, **{key: getattr(bunded, key) for key in keys})


def _walls_among(things: list[Tank | Obstacle]) -> list[Obstacle]:
    return [one for one in things if isinstance(one, Obstacle) and not one.is_building]


def solve_layer(spill: Spill) -> LayerHistory:
    """Solve the pool, add whatever it meets, and solve it again until it meets nothing new.

    A wall that the fuel runs over is then taken away, which errs toward the larger fire. Where it
    can, the flow takes over instead.
    """
    placement, tanks = spill.placement, spill.placement.tanks_on_floor
    met: list[Tank | Obstacle] = [tank for tank in tanks if tank is placement.leaking_tank]
    waiting: list[Tank | Obstacle] = [tank for tank in tanks if tank not in met]
    waiting += [] if placement.leak.elevation else placement.obstacles
    extent = _ROOM_TO_GROW * next((tank.diameter for tank in tanks if tank in met), 1.0)
    crossed: list[Obstacle] = []
    keys = {field.name: getattr(spill, field.name) for field in fields(spill)}
    while True:
        floor = floor_of(placement, met, extent)
        history = solve_pool(LayerSpill(**keys, floor=floor))
        reach = history.peak("spread_distance").spread_distance
        is_cramped = bool(met) and spill.wall is None and reach > 0.9 * extent
        if is_cramped or not met:
            extent = _ROOM_TO_GROW * reach + 1
        if is_cramped:
            continue
        wet = floor.covered(history.farthest_reach)
        new = [one for one in waiting if wet.dwithin(one.plan, _CONTACT)]
        walls = [] if spill.established else _walls_among(met + new)
        # A new wall is judged at once, if the fuel would run over it even without its damming.
        low = [wall for wall in walls if _depth_at(wall.plan, history)[1] > wall.height]
        waiting, crossed = [one for one in waiting if one not in new], crossed + low
        if (now := [one for one in (*met, *new) if one not in low]) == met:
            break
        met = now
    if history.overtopped and spill.wall is not None:
        outside = wet.difference(shapely.Polygon(spill.wall).buffer(_CONTACT))
        crossed += [wall for wall in _walls_among(met) if wall.plan.intersects(outside)]
    if not spill.models.is_published and (bunded := _with_ring_as_bund(spill, crossed)):
        return solve_layer(bunded)
    history.crossed = [wall.name for wall in crossed]
    return history
