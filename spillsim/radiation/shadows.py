"""The share of a flame's flux that gets past obstacles, by the same sweep as `sweep.py`."""

import math

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.compiling import compiled, inlined
from spillsim.radiation.obstacles import BODY_X, BODY_Y, RADIUS
from spillsim.radiation.screens import DEPTH, gather, holds, screens_along
from spillsim.radiation.sections import (
    FAR,
    FAR_HEIGHT,
    FARTHEST,
    NEAR,
    NEAR_HEIGHT,
    REGION,
    REGIONS,
    UPPER,
    VIEW_SIZE,
    section,
)
from spillsim.radiation.solids import LOWER_POWER, UPPER_POWER
from spillsim.radiation.spans import (
    HIGH,
    LOW,
    add_brightest,
    direction,
    put,
    put_unhidden,
    received,
)
from spillsim.radiation.sweep import (
    MARKS_EACH,
    MOST_VECTORS,
    columns_between,
    look_round,
    span_regions,
    turned,
)

# Errors of the sum cancel in a share, so its columns can be this much wider.
_COARSER = 1.8


@inlined
def _behind(cuts: FloatArray, c: int, screens: FloatArray, count: int, hidden: FloatArray) -> int:
    """List the spans in which the screens stand before one cut of the flame's surface."""
    near, far, hiding = cuts[c, NEAR], cuts[c, FAR], 0
    end = direction(far, cuts[c, FAR_HEIGHT])
    for k in range(count):
        if screens[k, DEPTH] < far:
            share = max(screens[k, DEPTH] - near, 0.0) / (far - near + 1e-30)
            height = cuts[c, NEAR_HEIGHT] + share * (cuts[c, FAR_HEIGHT] - cuts[c, NEAR_HEIGHT])
            start = direction(near + share * (far - near), height)
            low, high = (
                max(min(start, end), screens[k, LOW]),
                min(max(start, end), screens[k, HIGH]),
            )
            hiding = put(hidden, hiding, low, high, 0.0)
    return hiding


@compiled
def unshaded_share(
    table: FloatArray,
    corners: FloatArray,
    bodies: FloatArray,
    sides: FloatArray,
    points: FloatArray,
    normals: FloatArray,
    shares: FloatArray,
) -> None:
    """Fill `shares`. From inside a body, that one hides nothing."""
    views, seen = np.empty((len(table), VIEW_SIZE)), np.empty(len(table), np.int64)
    placed, faces = np.empty(corners.shape), np.empty((len(corners), 6))
    most = len(sides) + 3 * len(bodies)
    marks, cuts = np.empty(MARKS_EACH * len(table) + most), np.empty((2 * len(corners) + 2, 5))
    near, screens, hidden = np.empty((most, 8)), np.empty((most, 3)), np.empty((most, 3))
    spans, shown = np.empty((REGIONS * len(table), 3)), np.empty((4 * len(cuts) + most, 3))
    vectors, passing = np.empty((MOST_VECTORS, 3)), np.empty((MOST_VECTORS, 3))
    regions = np.empty((REGIONS, 2))
    for i in range(len(points)):
        shares[i], eye = 1.0, (points[i, 0], points[i, 1], points[i, 2])
        toward, within, marked = look_round(table, corners, eye, views, placed, faces, marks)
        reach, whole = 0.0, marks[marked - 1] - marks[0]
        for k in range(len(table)):
            reach = max(reach, views[k, FARTHEST])
        sector = marks[0], marks[marked - 1], reach
        listed, marked = gather(bodies, sides, eye, toward, sector, near, marks, marked)
        if within > 0 or listed == 0:
            continue
        normal, found, passed, is_shaded = turned(normals, i, toward), 0, 0, False
        for m in range(marked - 1):
            solids, columns = columns_between(marks[m], marks[m + 1], whole, views, seen)
            columns = math.ceil(columns / _COARSER)
            width = (marks[m + 1] - marks[m]) / max(columns, 1)
            for column in range(columns):
                angle = marks[m] + (column + 0.5) * width
                way, count, showing = (math.cos(angle), math.sin(angle)), 0, 0
                screening = screens_along(near, listed, way, screens)
                for n in range(solids):
                    k = seen[n]
                    pieces = section(table, views, k, placed, faces, way, cuts)
                    span_regions(cuts, pieces, regions)
                    nearest, farthest, hiding, is_cut = 1e30, 0.0, 0, False
                    for c in range(pieces):
                        nearest, farthest = min(nearest, cuts[c, NEAR]), max(farthest, cuts[c, FAR])
                    for s in range(screening):
                        if screens[s, DEPTH] <= nearest:
                            hiding = put(hidden, hiding, screens[s, LOW], screens[s, HIGH], 0.0)
                        elif screens[s, DEPTH] < farthest:
                            is_cut = True
                    for region in range(REGIONS):
                        low, high = regions[region, 0], regions[region, 1]
                        power = table[k, UPPER_POWER if region == UPPER else LOWER_POWER]
                        count = put(spans, count, low, high, power)
                        if not is_cut:
                            showing = put_unhidden(
                                shown, showing, (low, high, power), hidden, hiding
                            )
                    # An obstacle stands beside or in the flame, so each cut is tested by itself.
                    for c in range(pieces if is_cut else 0):
                        start = direction(cuts[c, NEAR], cuts[c, NEAR_HEIGHT])
                        end = direction(cuts[c, FAR], cuts[c, FAR_HEIGHT])
                        power = table[k, UPPER_POWER if cuts[c, REGION] == UPPER else LOWER_POWER]
                        hiding = _behind(cuts, c, screens, screening, hidden)
                        span = min(start, end), max(start, end), power
                        showing = put_unhidden(shown, showing, span, hidden, hiding)
                    is_shaded |= screening > 0
                found = add_brightest(vectors, found, spans, count, (way[0], way[1], width), normal)
                passed = add_brightest(
                    passing, passed, shown, showing, (way[0], way[1], width), normal
                )
        if is_shaded:
            all_round = whole > 2.0 and len(table) > 1
            clear = received(vectors, found, normal, all_round)
            share = received(passing, passed, normal, whole > 2.0) / clear if clear > 0 else 1.0
            shares[i] = share if share < 1 - 1e-6 else 1.0


@compiled
def find_enclosed(
    bodies: FloatArray, sides: FloatArray, points: FloatArray, enclosed: NDArray[np.bool_]
) -> None:
    for i in range(len(points)):
        eye, enclosed[i] = (points[i, 0], points[i, 1], points[i, 2]), False
        for k in range(len(bodies)):
            # `holds` tests the circle again, but only for the few points that are in its box.
            if (
                abs(eye[0] - bodies[k, BODY_X]) < bodies[k, RADIUS]
                and abs(eye[1] - bodies[k, BODY_Y]) < bodies[k, RADIUS]
            ):
                enclosed[i] |= holds(bodies[k], sides, eye)
