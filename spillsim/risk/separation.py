"""How far from a fire to stand: separation distances, and the flame and smoke envelopes."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.radiation import outline as outlines
from spillsim.simulation.run import Run

DIRECTIONS = ("downwind", "crosswind", "upwind")

_SMOKE_POINTS = 41

# Less than this [m] is what rounding leaves when two edges coincide.
_ROUNDING = 1e-6


def _extents(run: Run, points: FloatArray) -> FloatArray:
    """How far some points reach from the source: downwind, to each side, and upwind."""
    downwind = run.flames.air.wind_from + 180
    ways = np.array([outlines.heading(downwind + turn) for turn in (0, 90, 270, 180)])
    return ((points - run.source) @ ways.T).max(axis=0, initial=0.0)


def _wider_side(extents: FloatArray) -> FloatArray:
    reach = np.array([extents[0], max(extents[1:3]), extents[3]])
    return np.where(reach > _ROUNDING, reach, 0.0)


def _flame_base(run: Run) -> FloatArray:
    return run.largest_flame.shape.base if run.largest_flame else np.empty((0, 2))


def separation(run: Run, flux: float) -> tuple[FloatArray, FloatArray]:
    """The distances, by DIRECTIONS, from the source and from the edge of the largest pool.

    Nothing belongs in a fire, so they always clear the base of a flame that reaches the grid's
    height, even if smoke keeps its surface below the flux.
    """
    zone = run.zone_edges[flux]
    if run.largest_flame and run.largest_flame.shape.elevation <= run.scenario.grid.height:
        zone = np.concatenate([zone, _flame_base(run)])
    extents = _extents(run, zone)
    return _wider_side(extents), _wider_side(extents - _extents(run, run.largest_outline))


def flame_envelope(run: Run) -> FloatArray:
    """How far the largest flame's base, with its drag, reaches from the source, by DIRECTIONS."""
    return _wider_side(_extents(run, _flame_base(run)))


def smoke_envelope(run: Run) -> tuple[FloatArray, FloatArray]:
    """The height of the smoke's underside, against distance downwind of the pool's edge.

    As in the PAFF appendix, it is the leaning face of the largest flame, carried on in a straight
    line. An upright plume never passes overhead, so its height is infinite beyond the base.
    """
    flame = run.largest_flame
    if flame is None:
        return np.linspace(0, 1, _SMOKE_POINTS), np.full(_SMOKE_POINTS, math.inf)
    shape = flame.shape
    distances = np.linspace(0, shape.drag + 3 * shape.length, _SMOKE_POINTS)
    beyond = np.maximum(distances - shape.drag, 0.0)
    if shape.tilt == 0:
        return distances, np.where(beyond > 0, math.inf, shape.elevation)
    return distances, shape.elevation + beyond / math.tan(math.radians(shape.tilt))
