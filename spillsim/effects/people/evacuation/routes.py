"""One person's way of least dose, as a line on the map."""

from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.effects.people.evacuation.least_dose import LeastDose
from spillsim.effects.people.evacuation.marching import STEPS, THROUGH_FIRE, best_move

_MOST_MOVES = 5000

# With this much dose to come, every way meets the fire.
_MEETS_FIRE = THROUGH_FIRE / 10


class EscapeRoute(NamedTuple):
    route: FloatArray  # (n, 2)
    seconds: float  # from the alarm until they are safe
    is_trapped: bool
    shelter: int = -1  # the number of the one that they reach


def _next_move(field: LeastDose, node: int, time: float) -> tuple[int, int, float]:
    lattice, heat, step = field.lattice, field.heat, field.step
    around = node + (np.array([[-1], [0], [1]]) * lattice.shape[1] + [-1, 0, 1]).ravel()
    soon, later = (
        field.to_come(when, around) + heat.fire(when, around)
        for when in (time + step, time + 2 * step)
    )
    dose = field.dose_of_step(time + step / 2, around)
    # Where waiting is no better than running, they run.
    waiting = (dose[4] + soon[4]) * np.float32(1 + 1e-5)
    return best_move(lattice.openings[around], dose, soon, later, 4, 3, waiting)[1:]


def _has_way_out(field: LeastDose, node: int, time: float) -> bool:
    is_burning = field.heat.fire(time) > THROUGH_FIRE / 2
    is_burning[node] = False
    return bool(field.lattice.joined_to(field.safe_from <= time, is_burning)[node])


def _straightened(field: LeastDose, corners: FloatArray) -> FloatArray:
    """A route without the lattice's zigzags, as far as the barriers allow."""
    if len(corners) < 3:
        return corners
    plain = shapely.get_coordinates(
        shapely.LineString(corners).simplify(0.8 * field.lattice.cell, preserve_topology=False)
    )
    if field.lattice.is_clear(plain[:-1], plain[1:]).all():
        return plain
    middle = len(corners) // 2
    return np.vstack(
        [_straightened(field, corners[: middle + 1]), _straightened(field, corners[middle:])[1:]]
    )


def escape_from(field: LeastDose, place: FloatArray, alarm: float) -> EscapeRoute:
    """Someone who is trapped goes to the coolest place within reach, and waits there."""
    lattice, time = field.lattice, alarm + field.reaction_time
    nodes, weights = (one[0] for one in lattice.start_nodes(place[None]))
    if (field.safe_from[nodes[weights > 0]] <= alarm).all():
        return EscapeRoute(place[None], 0.0, False)
    to_come = np.where(weights > 0, field.to_come(time, nodes), np.inf)
    if to_come.min() >= _MEETS_FIRE:
        return EscapeRoute(place[None], np.inf, True)
    path, drift, wait = [int(nodes[to_come.argmin()])], np.zeros(2), field.step
    is_trapped = not _has_way_out(field, path[0], time)
    while (
        time < field.safe_from[path[-1]] and len(path) < _MOST_MOVES and time < field.heat.times[-1]
    ):
        first, second, share = _next_move(field, path[-1], time)
        # At the coolest place within reach, the least dose may lie to and fro between two nodes.
        turns_back = path[-1] + lattice.offsets[first] in path[-2:-1] and wait < 4 * field.step
        if first < 0 or turns_back:
            time, wait = time + wait, 1.5 * wait
            if wait > field.escape_time / 10:
                is_trapped = is_trapped or not _has_way_out(field, path[-1], time)
            continue
        # Of the two steps, take whichever keeps nearer to the heading between them.
        drift += (1 - share) * np.array(STEPS[first]) + share * np.array(STEPS[second])
        taken = min(first, second, key=lambda step: np.hypot(*(drift - STEPS[step])))
        drift -= STEPS[taken]
        path.append(path[-1] + lattice.offsets[taken])
        time, wait = time + field.step * np.hypot(*STEPS[taken]), field.step
    doors = np.flatnonzero((field.doors == path[-1]) & (field.heat.safe_from[path[-1]] > time))[:1]
    is_outdoors = not field.barriers.solids.contains(shapely.Point(place))
    corners = np.vstack(
        [place[None][:is_outdoors], lattice.places[path], field.barriers.doors[doors]]
    )
    seconds = np.inf if time < field.safe_from[path[-1]] else time - alarm
    return EscapeRoute(
        _straightened(field, corners), seconds, is_trapped, int(doors[0]) if len(doors) else -1
    )
