"""The edge of the ground on which a peak flux, or a peak dose, reaches given levels."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.distances.rays import FIRST_LINE, Rays
from spillsim.numerics.tolerances import Tolerances
from spillsim.radiation.shadows.obstacles import Body

# For each level, (n, 2) points on the edge of its zone; none if it is never reached.
Edges = dict[float, FloatArray]

# The peak at each of (n, 2) places.
Peak = Callable[[FloatArray], FloatArray]

# Every distance that will be reported for (n, 2) places, as (n, distance): from the source first.
Measures = Callable[[FloatArray], FloatArray]

# The last few rounds add no ray, so that the latest ones are still followed to the edge.
_MOST_ROUNDS, _ROUNDS_THAT_ADD_RAYS = 11, 6

_ALONG_A_FLANK = np.linspace(0.25, 1, 4)[:, None, None]

# Values are compared with a level in their logarithm, cut off at this, since a shadow's is −∞.
_FAR_FROM_LEVEL = 3.0


def _excess(values: FloatArray, levels: FloatArray) -> FloatArray:
    return np.log(np.maximum(values / levels, 1e-9)).clip(-_FAR_FROM_LEVEL, _FAR_FROM_LEVEL)


def _outermost(values: FloatArray, steps: FloatArray, levels: FloatArray) -> FloatArray:
    """From values as (step, ray), the last span of each ray across each level.

    It is given as (5, level, ray): its inner and outer distance, the excess over the level at each,
    and how far out the crossing may be. They are NaN where the level is never reached.
    """
    excess = _excess(values, levels[:, None, None])
    reached = excess[:, :-1] >= 0
    last = len(steps) - 2 - reached[:, ::-1].argmax(axis=1)
    ends = [np.take_along_axis(excess, step[:, None], axis=1)[:, 0] for step in (last, last + 1)]
    # Where the next step was not scanned, the level is known only to reach this one.
    outer = np.where(np.isnan(ends[1]), steps[last], steps[last + 1])
    spans = np.array([steps[last], outer, *np.nan_to_num(ends), outer - steps[last]])
    return np.where(reached.any(axis=1), spans, np.nan)


def _crossings(spans: FloatArray) -> FloatArray:
    inner, outer, above, below, _ = spans
    return inner + (outer - inner) * np.minimum(above / np.maximum(above - below, 1e-30), 1)


def zone_edges(
    peak: Peak,
    levels: Sequence[float],
    rays: Rays,
    bodies: Sequence[Body],
    farthest: float,
    measures: Measures,
    tolerances: Tolerances,
) -> Edges:
    """Find each level's edge, within `farthest` [m] of the fire's hull.

    After a scan along evenly spaced rays, each round halves the spans, and the gaps between rays,
    in which the edge could lie further out by any of the `measures` than it is known to reach.
    """
    count, wanted = tolerances.steps_per_decade, np.array(levels, float)
    decades = np.arange(count * math.log10(1 + 10 * farthest / rays.size) + 1) / count
    steps = np.append(np.arange(-count, 0) / count, (10**decades - 1) / 10)

    def measured(angles: FloatArray, along: FloatArray) -> FloatArray:
        is_known = ~np.isnan(along)
        known = measures(rays.places(angles, np.nan_to_num(along))[is_known])
        found = np.full((*along.shape, known.shape[1]), -np.inf)
        found[is_known] = known
        return found

    angles: FloatArray = np.empty(0)
    spans: FloatArray = np.empty((5, len(wanted), 0))
    new, halved = rays.first(tolerances.rays, bodies), np.empty((len(wanted), 0), bool)
    scanned = (steps[:, None] >= 0) | (new < FIRST_LINE)
    for rounds in range(_MOST_ROUNDS):
        inner, outer, above, below, _ = spans[:, halved]
        level, ray = np.nonzero(halved)
        middle = (inner + outer) / 2
        scan = rays.places(new, np.tile(steps[:, None], len(new)))[scanned]
        values = peak(np.concatenate([scan, rays.places(angles[ray], middle)]))
        excess = _excess(values[len(scan) :], wanted[level])
        bend = np.abs(excess - (above + below) / 2) / np.maximum(above - below, 1e-30)
        doubt = np.minimum(bend, 0.5) * (outer - inner)
        spans[:, halved] = np.where(
            excess >= 0,
            [middle, outer, excess, below, doubt],
            [inner, middle, above, excess, doubt],
        )
        on_rays = np.full(scanned.shape, np.nan)
        on_rays[scanned] = values[: len(scan)]
        order = np.argsort(angles := np.append(angles, new))
        angles = angles[order]
        spans = np.concatenate([spans, _outermost(on_rays, steps, wanted)], axis=2)[..., order]

        along = _crossings(spans)
        reach = measured(angles, along).max(axis=1, keepdims=True)
        slack = tolerances.distance * np.maximum(reach[..., :1], 0)
        hoped = measured(angles, np.minimum(along + spans[4], spans[1]))
        is_unsure = spans[4] * rays.size > slack[..., 0]
        halved = is_unsure & (hoped >= reach).any(axis=2)
        fan, along = angles[angles < FIRST_LINE], along[:, angles < FIRST_LINE]
        gaps = np.diff(fan, append=1.0)
        further = np.fmax(along, np.roll(along, -1, axis=1))
        # Between rays that disagree sharply there may be the tip of a beam, beyond them both.
        width = 2 * math.pi * gaps * (1 + further.clip(0))
        tip = np.clip(np.abs(along - np.roll(along, -1, axis=1)) / 2 - width, 0, 3 * width)
        # Or its flank, which may be the farthest place from some part of the pool's edge.
        nearer = np.fmin(along, np.roll(along, -1, axis=1))
        tried = nearer + _ALONG_A_FLANK * (further + np.nan_to_num(tip) - nearer)
        improves = (measured(fan + gaps / 2, tried) > reach + slack).any(axis=3)
        is_open = improves.any(axis=0) & (rounds < _ROUNDS_THAT_ADD_RAYS)
        new = (fan + gaps / 2)[is_open.any(axis=0)]
        # A new ray is scanned only near where it could improve on its neighbours.
        least = np.where(improves[:-1].any(axis=0), nearer, further)
        numbers = np.arange(len(steps))[:, None, None] + 0.5
        is_near = (numbers > steps.searchsorted(least) - 2) & (
            numbers < steps.searchsorted(further) + 2
        )
        scanned = np.asarray((is_near & is_open).any(axis=1))[:, is_open.any(axis=0)]
        if not len(new) and not halved.any():
            break
    edges = rays.places(angles, _crossings(spans))
    return {level: edge[~np.isnan(edge[:, 0])] for level, edge in zip(levels, edges, strict=True)}
