"""Where something that falls away from a flame passes given levels, found along rays."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.radiation.flame import Flame

# The value at each of (n, 2) places.
Reading = Callable[[FloatArray], FloatArray]


class Search(NamedTuple):
    rays: int
    rungs: int
    halvings: int


def beyond_reach(flame: Flame, flux: float) -> float:
    """A distance from the flame's base that the flux cannot reach."""
    # No more than half of a flame's surface can face a receiver.
    power = sum(max(part.zones.powers) * part.shape.surface_area for part in flame.parts)
    power = max(power, flame.radiated_power)
    size = flame.length + np.ptp(flame.hull, axis=0).max()
    return math.sqrt(power / (2 * math.pi * flux)) + 2 * float(size)


def _rays(flame: Flame, count: int) -> tuple[FloatArray, FloatArray]:
    """Starts on the hull of a flame's base, and outward directions: 2 × `count` of each.

    Half fan out evenly from the corners and half are spaced evenly along the sides, so that they
    wrap a long trench as closely as a round pool.
    """
    hull, shape = flame.hull, flame.main
    bearings = np.radians(shape.lean_bearing + np.arange(count) * 360 / count)
    fan = np.column_stack([np.sin(bearings), np.cos(bearings)])
    ahead = (hull - shape.pool_centre) @ fan.T
    foremost = ahead >= ahead.max(axis=0) * (1 - 1e-9)  # both ends of a side that is square on
    corners = foremost.T @ hull / foremost.sum(axis=0)[:, None]

    sides = outlines.edges(hull)
    lengths = np.hypot(*sides.T)
    marks = (np.arange(count) + 0.5) / count * lengths.sum()
    side = np.searchsorted(np.cumsum(lengths), marks)
    along = sides[side] / lengths[side, None]
    starts = hull[side] + (marks - (np.cumsum(lengths) - lengths)[side])[:, None] * along
    return np.vstack([corners, starts]), np.vstack([fan, along[:, ::-1] * [1, -1]])


def crossings(
    flame: Flame, reading: Reading, levels: FloatArray, farthest: float, search: Search
) -> FloatArray:
    """The outermost point of each ray at each level, as (level, ray, xy); NaN where there is none.

    Each ray runs from the pool's centre to its start on the hull, and then straight out.
    """
    shape = flame.main
    corners, ways = _rays(flame, search.rays)
    centres = flame.centre_felt_from(corners)

    def place(ray: NDArray[np.intp], along: FloatArray) -> FloatArray:
        along = along[..., None]
        inward = np.minimum(along, 0) * (corners[ray] - centres[ray])
        return corners[ray] + inward + np.maximum(along, 0) * ways[ray]

    def value(ray: NDArray[np.intp], along: FloatArray) -> FloatArray:
        return reading(place(ray, along).reshape(-1, 2)).reshape(along.shape)

    nearest = 0.02 * min(math.sqrt(shape.top_area), shape.length)
    inward_rungs = np.linspace(-1, 0, search.rungs // 4)
    ladder = np.append(inward_rungs, np.geomspace(nearest, farthest, search.rungs))
    scan = value(*np.meshgrid(np.arange(len(ways)), ladder, indexing="ij"))

    reached = scan[None, :, :-1] >= levels[:, None, None]
    level, ray = np.nonzero(reached.any(axis=2))
    rung = len(ladder) - 2 - reached[level, ray, ::-1].argmax(axis=1)
    inner, outer = ladder[rung], ladder[rung + 1]
    inner_value, outer_value = scan[ray, rung], scan[ray, rung + 1]
    for _ in range(search.halvings if len(ray) else 0):
        middle = (inner + outer) / 2
        middle_value = value(ray, middle)
        hot = middle_value >= levels[level]
        inner, inner_value = np.where(hot, middle, inner), np.where(hot, middle_value, inner_value)
        outer, outer_value = np.where(hot, outer, middle), np.where(hot, outer_value, middle_value)
    share = (inner_value - levels[level]) / np.maximum(inner_value - outer_value, 1e-30)
    edges = np.full((len(levels), len(ways), 2), np.nan)
    edges[level, ray] = place(ray, inner + np.minimum(share, 1) * (outer - inner))
    return edges
