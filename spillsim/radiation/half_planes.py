"""The flux from any number of convex solids, summed over upright half-planes round the receiver.

Elevation is integrated exactly, and bearing by the midpoint rule between the bearings at which a
solid or an obstacle starts or ends. Where solids overlap in the view, the brightest counts: a thin
flame is too clear to hide a bright one behind it, and nothing is brighter for having another
behind it.
"""

import math
import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.radiation.many_prisms.columns import (
    FEW_SOLIDS,
    NOWHERE,
    SECTOR_SIZE,
    next_column,
    way_of,
    whole_sector,
)
from spillsim.radiation.many_prisms.cones import CONES, PLANE_SIZE, find_cones, find_spans
from spillsim.radiation.many_prisms.solids import (
    AXIS_X,
    AXIS_Y,
    CENTRE_X,
    CENTRE_Y,
    LOWER_POWER,
    PART,
    UPPER_POWER,
    Solids,
)
from spillsim.radiation.many_prisms.spans import SPAN_SIZE, STEEPEST, extent, strongest_from
from spillsim.radiation.many_prisms.sums import CLEAR, SHADED, add_arcs, received
from spillsim.radiation.many_prisms.views import (
    FEW_CORNERS,
    GAIN,
    REACH,
    VIEW_SIZE,
    Views,
    look_round,
)
from spillsim.radiation.shadows.nearby import NEAR_SIZE, any_between, gather, off_faces
from spillsim.radiation.shadows.obstacles import Obstacles
from spillsim.radiation.shadows.screens import find_screens, show_past
from spillsim.runtime.compiling import compiled, inlined, repeatable
from spillsim.runtime.lanes import WIDTH, Rows, any_of, empty_rows, every, get, put, where

# The fields of the receivers in hand. The last three are the results.
_X, _Y, _Z, _NORMAL_X, _NORMAL_Y, _NORMAL_Z, _WAY_X, _WAY_Y, _RIGHT, _LEFT, _REACH = range(11)
_CLEAR, _SHADED, _WITHIN, _RECEIVER_SIZE = range(11, 15)

_NO_GAINS = np.empty((0, 0), np.float32)

# Points are sorted into this many rings round the flame, and then by bearing.
_RINGS = 4


class _Work(NamedTuple):
    """More arrays to work in."""

    receivers: Rows
    near: Rows
    screens: Rows
    shown: Rows
    arcs: Rows
    counts_in: Indices


@inlined
def _sum_columns(
    solids: Solids, views: Views, work: _Work, counts: tuple[int, int, int], wants_clear: bool
) -> bool:
    """Fill the receivers' results. Return whether the arcs had room."""
    (sectors, marked, listed), table, own = counts, solids.table, work.receivers
    arcs, toward = (work.arcs, work.counts_in), (get(own, 0, _WAY_X), get(own, 0, _WAY_Y))
    normal = get(own, 0, _NORMAL_X), get(own, 0, _NORMAL_Y), get(own, 0, _NORMAL_Z)
    rising, right, left = 1.0 / max(abs(normal[2]), 1e-9), get(own, 0, _RIGHT), get(own, 0, _LEFT)
    # Never so narrow that rounding could lose a column's width.
    whole = max(left - right, 0.1 * max(abs(left), abs(right)) + 1e-6)
    is_given = abs(normal[0]) + abs(normal[1]) + abs(normal[2]) > 0.0
    place = ahead = where(get(own, 0, _REACH) > 0.0, -NOWHERE, NOWHERE)
    found, is_many = 0, len(table) > FEW_SOLIDS
    while True:
        start, width, ahead = next_column(
            views.sectors, sectors, views.marks, marked, (place, ahead), whole, is_many
        )
        if not any_of(start < NOWHERE):
            break
        place, bearing = start + width, min(start + 0.5 * width, 4.0)
        c, s = way_of(bearing)
        column = c * toward[0] - s * toward[1], s * toward[0] + c * toward[1], width
        # Only what is in front of the receiver counts.
        edge = where(is_given, (normal[0] * column[0] + normal[1] * column[1]) * rising, STEEPEST)
        low = max(where(normal[2] >= 0.0, -edge, -STEEPEST), -STEEPEST)
        top = min(where(normal[2] >= 0.0, STEEPEST, edge), STEEPEST)
        count = find_spans(table, views, sectors, bearing, column, (low, top))
        low, top = limits = extent(views.spans, count, (low, top))
        screens = find_screens(work.near, listed, (c, s), limits, work.screens) if listed else 0
        sums = CLEAR if screens else CLEAR | SHADED
        if wants_clear or not screens:
            found = add_arcs(views.spans, count, limits, column, arcs, found, sums)
        while screens and any_of(low < top):
            nearness, high = strongest_from(work.screens, screens, low, top)
            showing = show_past(
                table, solids.corners, views, count, column, (low, high), nearness, work.shown
            )
            limits = extent(work.shown, showing, (low, high))
            found = add_arcs(work.shown, showing, limits, column, arcs, found, SHADED)
            low = high
    if found >= len(work.arcs):
        return False
    for field in range(_CLEAR if wants_clear else _SHADED, _SHADED + 1):
        wanted = SHADED if field == _SHADED else CLEAR
        is_all_round = whole > (2.0 if wanted == SHADED or len(table) > 1 else NOWHERE)
        put(own, 0, field, received(arcs, found, wanted, normal, toward, is_all_round))
    return True


@repeatable
def _sum_flux(
    solids: Solids,
    obstacles: Obstacles,
    gains: FloatArray,
    points: FloatArray,
    normals: FloatArray,
    chosen: Indices,
    screened: int,
    views: Views,
    work: _Work,
    results: FloatArray,
) -> bool:
    """Fill the `results` of the `chosen` points, of which only so many may be `screened`.

    Return whether the arcs had room.
    """
    # Whoever is in flame this bright needs no sum. For a shadow, that is any flame.
    table, origin, own, brightest = solids.table, solids.origin, work.receivers, 1e-9
    for k in range(len(table) if len(gains) else 0):
        brightest = max(brightest, table[k, LOWER_POWER], table[k, UPPER_POWER])
    for first in range(0, len(chosen), WIDTH):
        for lane in range(WIDTH):
            i = chosen[min(first + lane, len(chosen) - 1)]
            for axis in range(3):
                own[0, _X + axis, lane] = points[i, axis] - origin[axis]
                own[0, _NORMAL_X + axis, lane] = normals[i, axis] if len(normals) else 0.0
            for k in range(len(table)):
                views.solids[k, GAIN, lane] = gains[int(table[k, PART]), i] if len(gains) else 1.0
        eye = get(own, 0, _X), get(own, 0, _Y), get(own, 0, _Z)
        x = table[0, CENTRE_X] + table[0, AXIS_X] / 2 - eye[0] + 1e-12
        y = table[0, CENTRE_Y] + table[0, AXIS_Y] / 2 - eye[1]
        distance = math.sqrt(x * x + y * y)
        toward = put(own, 0, _WAY_X, x / distance), put(own, 0, _WAY_Y, y / distance)
        within, sectors, marked = look_round(table, solids.corners, eye, toward, views)
        right, left = whole_sector(views.sectors, sectors)
        reach = every(0.0)
        for k in range(len(table)):
            reach = max(reach, get(views.solids, k, REACH))
        put(own, 0, _RIGHT, right)
        put(own, 0, _LEFT, left)
        put(own, 0, _REACH, where(put(own, 0, _WITHIN, within) < brightest, reach, 0.0))
        listed, most = 0, marked
        for lane in range(min(WIDTH, screened - first)):
            i = chosen[first + lane]
            place = off_faces(obstacles, (points[i, 0], points[i, 1], points[i, 2]))
            way = own[0, _WAY_X, lane], own[0, _WAY_Y, lane]
            sector = own[0, _RIGHT, lane], own[0, _LEFT, lane], own[0, _REACH, lane]
            lists = work.near, views.marks, listed, marked, most
            count, listed, most = gather(obstacles, place, way, sector, origin[2], lane, lists)
            own[0, _REACH, lane] *= count > 0 or len(gains) > 0
        find_cones(table, solids.corners, eye, views)
        if not _sum_columns(solids, views, work, (sectors, most, listed), not len(gains)):
            return False
        for lane in range(min(WIDTH, len(chosen) - first)):
            for field in range(_CLEAR, _RECEIVER_SIZE):
                results[field - _CLEAR, chosen[first + lane]] = own[0, field, lane]
    return True


@compiled
def _find_order(solids: Solids, obstacles: Obstacles, points: FloatArray, room: Indices) -> int:
    """Sort the points so that like views are together, and first any that an obstacle may screen.

    Return how many those are. The order is the first row of the `room`, which comes as zeros.
    """
    (x, y, _), order, keys, starts = solids.origin, room[0], room[1], room[2]
    bearings = len(starts) // (2 * _RINGS) - 1
    for i in range(len(points)):
        eye = points[i, 0], points[i, 1], points[i, 2]
        east, north = eye[0] - x, eye[1] - y
        turn = north / (abs(east) + abs(north) + 1e-30)
        ring = min(int(2 * math.sqrt(east * east + north * north) / solids.radius), _RINGS - 1)
        if not any_between(obstacles, eye, solids.origin, solids.radius, solids.box):
            ring += _RINGS
        keys[i] = ring * bearings + int((3 - turn if east < 0 else 1 + turn) * 0.2499 * bearings)
        starts[keys[i] + 1] += 1
    for key in range(1, len(starts)):
        starts[key] += starts[key - 1]
    screened = starts[_RINGS * bearings]
    for i in range(len(points)):
        order[starts[keys[i]]] = i
        starts[keys[i]] += 1
    return int(screened)


@lru_cache(maxsize=32)
def _room(count: int, corners: int, near: int, arcs: int, thread: int) -> tuple[Views, _Work]:
    """A thread's own arrays, for so many solids, corners, near obstacles and arcs."""
    sectors, spans = 3 * count + 1, 12 * count + 4
    rows = empty_rows(
        (count, VIEW_SIZE),
        (corners, 1),
        (sectors, SECTOR_SIZE),
        (2 * FEW_SOLIDS * FEW_CORNERS + near, 1),
        (4 * corners + 2 * count + 1, PLANE_SIZE),
        (spans, SPAN_SIZE),
        (1, _RECEIVER_SIZE),
        (near, NEAR_SIZE),
        (4 * near + 1, SPAN_SIZE),
        (spans, SPAN_SIZE),
        (arcs, 3),
    )
    numbers = [np.empty(size, np.int64) for size in (sectors, spans, CONES * count + 1, arcs)]
    return Views._make(rows[:6] + numbers[:3]), _Work._make(rows[6:] + numbers[3:])


def _sums(
    solids: Solids, obstacles: Obstacles, gains: FloatArray, points: FloatArray, normals: FloatArray
) -> FloatArray:
    """Each point's flux without shadows and with them, and the power of any flame that it is in.

    With `gains`, the first is left out. Without, so are the points that nothing can screen.
    """
    room, results = np.zeros((3, len(points) + 32), np.intp), np.zeros((3, len(points)))
    screened = _find_order(solids, obstacles, points, room)
    wanted = room[0, : len(points) if len(gains) else screened]
    receivers = gains, points, normals, wanted, screened
    sizes = len(solids.table), len(solids.corners), len(obstacles.sides) + 3 * len(obstacles.bodies)
    # Rounded up, so that like flames share a room.
    count, corners, near = (1 << size.bit_length() for size in sizes)
    arcs, thread = 2048, threading.get_ident()
    while len(wanted):
        views, work = _room(count, corners, near, arcs, thread)
        if _sum_flux(solids, obstacles, *receivers, views, work, results):
            break
        arcs *= 8
    return results


def half_plane_flux(
    solids: Solids, obstacles: Obstacles, gains: FloatArray, points: FloatArray, normals: FloatArray
) -> tuple[FloatArray, Flags]:
    """The flux, and who is in the flame. `gains[part, point]` is the share that crosses the air."""
    _, shaded, within = _sums(solids, obstacles, gains, points, normals)
    return np.maximum(shaded, within), within > 0


def visible_fractions(
    solids: Solids, obstacles: Obstacles, points: FloatArray, normals: FloatArray
) -> FloatArray:
    """The share of the flux that gets past. From inside a body, that one hides nothing."""
    clear, shaded, _ = _sums(solids, obstacles, _NO_GAINS, points, normals)
    return np.divide(shaded, clear, out=np.ones(len(points)), where=shaded < (1 - 1e-5) * clear)
