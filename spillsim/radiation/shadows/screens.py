"""The screens that obstacles make in a column, and what shows of a flame past them.

A screen is a span whose power is its nearness, or 1 / depth, so that the nearest counts.
"""

import math

from spillsim.arrays import FloatArray
from spillsim.radiation.many_prisms.columns import Column
from spillsim.radiation.many_prisms.solids import (
    FIRST,
    LAST,
    NORMAL_X,
    NORMAL_Y,
    RISE,
    SKIN,
    SLOPE_X,
    SLOPE_Y,
    STEEPNESS,
)
from spillsim.radiation.many_prisms.spans import HIGH, LOW, POWER, STEEPEST, Span, add_span
from spillsim.radiation.many_prisms.views import GAP, LEVEL, REACH, Views
from spillsim.radiation.shadows.nearby import (
    NEAR_A_TOP,
    NEAR_AX,
    NEAR_AY,
    NEAR_B_TOP,
    NEAR_BOTTOM,
    NEAR_BX,
    NEAR_BY,
    NEAR_OFFSET,
    NEAR_RADIUS,
)
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import Lanes, Mask, Rows, any_of, get, where

# A flame this close behind a wall, in metres and as a share of its distance, is hidden by it, as
# one that fills a bund is.
_TOUCHING, _ROUNDING = 1e-4, 1e-5


@inlined
def _add_screen(screens: Rows, count: int, span: Span, depth: Lanes, limits: Span) -> int:
    nearness = 1.0 / max(depth * (1 - _ROUNDING) - _TOUCHING, 1e-6)
    return add_span(screens, count, max(span[0], limits[0]), min(span[1], limits[1]), nearness)


@inlined
def _add_face(screens: Rows, count: int, heights: Span, depth: Lanes, limits: Span) -> int:
    is_ahead = depth > 1e-6  # a receiver on a wall is in front of it
    inverse = 1.0 / max(depth, 1e-6)
    span = heights[0] * inverse, where(is_ahead, heights[1] * inverse, -STEEPEST)
    return _add_screen(screens, count, span, depth, limits)


@compiled
def find_screens(near: Rows, listed: int, way: Span, limits: Span, screens: Rows) -> int:
    """List those across some limits, in the column that lies a `way` from that to the flame."""
    (ux, uy), count = way, 0
    for n in range(listed):
        ax, ay, radius = get(near, n, NEAR_AX), get(near, n, NEAR_AY), get(near, n, NEAR_RADIUS)
        bottom, top = get(near, n, NEAR_BOTTOM), get(near, n, NEAR_A_TOP)
        aside, other = ux * ay - uy * ax, ux * get(near, n, NEAR_BY) - uy * get(near, n, NEAR_BX)
        meets = ((aside > 0.0) ^ (other > 0.0)) & (radius <= 0.0)
        if any_of(meets):
            inverse = 1.0 / where(meets, other - aside, 1.0)
            height = top - aside * inverse * (get(near, n, NEAR_B_TOP) - top)
            depth = where(meets, get(near, n, NEAR_OFFSET) * inverse, 0.0)
            count = _add_face(screens, count, (bottom, height), depth, limits)
        meets = radius > abs(aside)
        if any_of(meets):
            half = math.sqrt(max(radius * radius - aside * aside, 0.0))
            far = where(meets, ux * ax + uy * ay + half, 0.0)
            depth = where(far > 1e-6, get(near, n, NEAR_OFFSET) / max(far, 1e-6), 0.0)
            count = _add_face(screens, count, (bottom, top), depth, limits)
            sees_an_end = (top < 0.0) | (bottom > 0.0)
            if any_of(sees_an_end):
                count = _add_face(
                    screens, count, (bottom, top), where(sees_an_end, far, 0.0), limits
                )
                highest = where((bottom > 0.0) & (far > 0.0), bottom / max(depth, 1e-9), -STEEPEST)
                count = _add_screen(
                    screens, count, (bottom / max(far, 1e-9), highest), depth, limits
                )
    return count


@inlined
def _narrowed(span: Span, slope: Lanes, side: float, counts: Mask) -> Span:
    """A span, cut off below a slope or, if the `side` is negative, above it."""
    if side > 0:
        return where(counts, max(span[0], slope), span[0]), span[1]
    return span[0], where(counts, min(span[1], slope), span[1])


@inlined
def _met_before(
    solid: FloatArray,
    k: int,
    corners: FloatArray,
    views: Views,
    column: Column,
    band: Span,
    depth: Lanes,
) -> Span:
    """The part of a band in which a solid starts before a depth.

    That is where the point at that depth is within every face that the eye can see.
    """
    level, nearness = get(views.solids, k, LEVEL), 1.0 / depth
    ground = solid[SLOPE_X] * column[0] + solid[SLOPE_Y] * column[1]
    base = ground - level * solid[RISE] * nearness
    front = _narrowed(band, base, 1.0, level < 0.0)
    front = _narrowed(front, base + solid[RISE] * nearness, -1.0, level > 1.0)
    for j in range(int(solid[FIRST]), int(solid[LAST])):
        outside, steepness = get(views.outside, j, 0), corners[j, STEEPNESS]
        outward = corners[j, NORMAL_X] * column[0] + corners[j, NORMAL_Y] * column[1]
        slope = ground + steepness * (outside * nearness + outward)
        front = _narrowed(front, slope, steepness, outside > solid[SKIN])
    return front


@compiled
def show_past(
    table: FloatArray,
    corners: FloatArray,
    views: Views,
    count: int,
    column: Column,
    band: Span,
    nearness: Lanes,
    shown: Rows,
) -> int:
    """List what shows of a column's spans, in a band that has a screen at one `nearness`, or none.

    Return their number.
    """
    depth, front, showing, known = 1.0 / max(nearness, 1e-9), band, 0, -1
    for n in range(count):
        low, high = max(get(views.spans, n, LOW), band[0]), min(get(views.spans, n, HIGH), band[1])
        k = views.span_solids[n]
        high = where(depth > get(views.solids, k, GAP), high, -STEEPEST)
        is_among = (low < high) & (depth < get(views.solids, k, REACH))
        if any_of(is_among):
            if k != known:
                front, known = _met_before(table[k], k, corners, views, column, band, depth), k
            low = where(is_among, max(low, front[0]), low)
            high = where(is_among, min(high, front[1]), high)
        showing = add_span(shown, showing, low, high, get(views.spans, n, POWER))
    return showing
