"""The edge of the ground that ever receives a given flux, found by root finding along rays."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.fire.flames import Flames
from spillsim.radiation import outline as outlines
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator


class _Search(NamedTuple):
    rays: int
    rungs: int
    halvings: int


_ROUGH = _Search(rays=8, rungs=16, halvings=4)
_FINE = _Search(rays=72, rungs=40, halvings=7)

# Heat gets between obstacles in narrow beams, and over them to patches of ground beyond.
_SHADED = _Search(rays=180, rungs=40, halvings=5)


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


def _edges(
    flame: Flame, radiator: Radiator, levels: FloatArray, height: float, search: _Search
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

    def flux(ray: NDArray[np.intp], along: FloatArray) -> FloatArray:
        flat = place(ray, along).reshape(-1, 2)
        points = np.column_stack([flat, np.full(len(flat), height)])
        return radiator(flame, points).flux.reshape(along.shape)

    # No more than half of a flame's surface can face a receiver.
    power = sum(max(part.zones.powers) * part.shape.surface_area for part in flame.parts)
    power = max(power, flame.radiated_power)
    farthest = math.sqrt(power / (2 * math.pi * levels.min())) + 2 * flame.length
    farthest += 2 * np.ptp(flame.hull, axis=0).max()
    nearest = 0.02 * min(math.sqrt(shape.top_area), shape.length)
    inward_rungs = np.linspace(-1, 0, search.rungs // 4)
    ladder = np.append(inward_rungs, np.geomspace(nearest, farthest, search.rungs))
    scan = flux(*np.meshgrid(np.arange(len(ways)), ladder, indexing="ij"))

    reached = scan[None, :, :-1] >= levels[:, None, None]
    level, ray = np.nonzero(reached.any(axis=2))
    rung = len(ladder) - 2 - reached[level, ray, ::-1].argmax(axis=1)
    inner, outer = ladder[rung], ladder[rung + 1]
    inner_flux, outer_flux = scan[ray, rung], scan[ray, rung + 1]
    for _ in range(search.halvings if len(ray) else 0):
        middle = (inner + outer) / 2
        middle_flux = flux(ray, middle)
        hot = middle_flux >= levels[level]
        inner, inner_flux = np.where(hot, middle, inner), np.where(hot, middle_flux, inner_flux)
        outer, outer_flux = np.where(hot, outer, middle), np.where(hot, outer_flux, middle_flux)
    share = (inner_flux - levels[level]) / np.maximum(inner_flux - outer_flux, 1e-30)
    edges = np.full((len(levels), len(ways), 2), np.nan)
    edges[level, ray] = place(ray, inner + np.minimum(share, 1) * (outer - inner))
    return edges


def _fading_flames(
    flames: Flames, times: FloatArray, sequence: Sequence[Flame | None], levels: FloatArray
) -> list[Flame]:
    """The flames at the moments when smoke dims the fire to just above a level.

    A level's zone vanishes at such a moment, often when it is at its largest.
    """

    def brightness(flame: Flame | None) -> float:
        return flame.brightest if flame else 0.0

    above = np.array([brightness(flame) for flame in sequence])[:, None] >= levels * 1.001
    found = []
    for step, level in np.argwhere(above[1:] != above[:-1])[:100]:
        bright, dim = times[step : step + 2][:: 1 if above[step, level] else -1]
        sizes = [flames.history.at(time).burning_area for time in (bright, dim)]
        if sizes[1] > sizes[0]:
            for _ in range(8):
                middle = (bright + dim) / 2
                hot = brightness(flames.at(middle)) >= levels[level] * 1.001
                bright, dim = (middle, dim) if hot else (bright, middle)
            found.append(flames.at(bright))
    return [flame for flame in found if flame]


def _worth_trying(flames: list[Flame]) -> list[Flame]:
    """Flames of many parts are slow, so of those only the largest and a few others."""
    slow = [flame for flame in flames if len(flame.parts) > 3]
    strongest = sorted(slow, key=lambda flame: -flame.radiated_power)[:4]
    widest = sorted(slow, key=lambda flame: -np.ptp(flame.hull, axis=0).sum())[:3]
    kept = {*strongest, *widest, *slow[:: len(slow) // 8 + 1]}
    return [flame for flame in flames if len(flame.parts) <= 3 or flame in kept]


def _fewest_that_reach(extents: FloatArray) -> Iterator[int]:
    """Rows that between them come within a thousandth of the greatest in every column."""
    extents = extents[:, np.isfinite(extents.max(axis=0))]
    enough = extents >= extents.max(axis=0) - 1e-3 * np.abs(extents.max(axis=0))
    while enough.size:
        best = int(enough.sum(axis=1).argmax())
        enough = enough[:, ~enough[best]]
        yield best


def zone_edges(
    flames: Flames,
    times: FloatArray,
    sequence: Sequence[Flame | None],
    levels: Sequence[float],
    height: float,
    source: FloatArray,
) -> dict[float, FloatArray]:
    """For each flux level, (n, 2) points on the edge of its zone; none if it is never reached.

    `sequence` holds the flame at each of `times`.
    """
    wanted = np.unique(levels)
    candidates = list(dict.fromkeys(flame for flame in sequence if flame))
    if not candidates:
        return {level: np.empty((0, 2)) for level in levels}
    chosen = {max(candidates, key=lambda flame: flame.radiated_power)}
    if len(candidates) > 1:
        candidates = _worth_trying(candidates)
        candidates += _fading_flames(flames, times, sequence, wanted)
        clear_air = replace(flames.radiator, bodies=())
        offsets = (
            np.array([_edges(one, clear_air, wanted, height, _ROUGH) for one in candidates])
            - source
        )
        downwind = flames.air.wind_from + 180
        measures = [offsets @ outlines.heading(downwind + turn) for turn in (0, 90, 180, 270)]
        reaches = np.stack([np.linalg.norm(offsets, axis=3), *measures], axis=1)
        extents = np.nan_to_num(reaches, nan=-np.inf).max(axis=3).reshape(len(candidates), -1)
        chosen |= {candidates[index] for index in _fewest_that_reach(extents)}
    search = _SHADED if flames.radiator.bodies else _FINE
    if any(len(one.parts) > 6 for one in chosen):
        search = _Search(search.rays // 3, rungs=28, halvings=4)
    fine = [
        _edges(one, flames.radiator, wanted, height, search) for one in candidates if one in chosen
    ]
    points = dict(zip(wanted.tolist(), np.concatenate(fine, axis=1), strict=True))
    return {level: edge[~np.isnan(edge[:, 0])] for level, edge in points.items()}
