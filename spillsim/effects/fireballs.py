"""The heat of a timeline's fireballs. Each is too brief to run from, so it counts by its dose."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.integrate import simpson

from spillsim.arrays import FloatArray, Indices
from spillsim.effects.flux import FluxAtPoints, FluxField, beyond_reach
from spillsim.hazards.fireball import Fireball
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.quantity import EVERY_NODE
from spillsim.numerics.tolerances import DEFAULT, Tolerances
from spillsim.physics.crews import KEEP_OUT_DOSE
from spillsim.physics.harm import PURPLE_BOOK_EXPOSURE, SAFE_FLUX, dose_rate
from spillsim.radiation.methods import Radiator
from spillsim.runtime.digests import digest


class BallHeat(NamedTuple):
    """At each point [kW/m²]: the `steady` flux that would give a ball's dose, and its peak."""

    steady: FloatArray
    peak: FloatArray


# The branches of a study ask for the same balls at the same points.
_KNOWN: WeakKeyDictionary[FluxField, dict[Fireball, BallHeat]] = WeakKeyDictionary()


def heat_of(ball: Fireball, flux: FluxField, tolerances: Tolerances) -> BallHeat:
    if ball not in (known := _KNOWN.setdefault(flux, {})):
        table = np.zeros((tolerances.ball_steps + 1, len(flux.points)), np.float32)
        for row, flame in enumerate(ball.flames(tolerances.ball_steps) * bool(table.size), 1):
            table[row] = flux(flame, EVERY_NODE).flux
        mean = simpson(dose_rate(table), axis=0) / tolerances.ball_steps
        known[ball] = BallHeat(mean**0.75, table.max(axis=0))
    return known[ball]


@lru_cache(maxsize=6)
def _heat_so_far(key: str, count: int) -> FloatArray:
    return np.full((2, count), np.nan, np.float32)


def recall_heat(
    ball: Fireball,
    radiator: Radiator,
    tolerances: Tolerances,
    flux: FluxField,
    points: FloatArray,
    chosen: Indices,
) -> None:
    """Give a `flux` at the `chosen` of some `points` the heat that a like ball gave there before.

    No wind moves a ball, so a study meets the same few in run after run.
    """
    air = replace(radiator.air, wind_speed=0.0, wind_from=0.0, stability="")
    through = radiator.transmissivity, air, radiator.bodies, radiator.placed(points)
    key = digest(ball.burst, ball.centre, ball.floor, tolerances, *through)
    heat = _heat_so_far(key, len(points))
    if len(new := chosen[np.isnan(heat[:, chosen]).any(axis=0)]):
        fresh = FluxAtPoints(Timeline([ball]), radiator, points[new], indoors=True)
        heat[:, new] = heat_of(ball, fresh, tolerances)
    _KNOWN.setdefault(flux, {})[ball] = BallHeat(*heat[:, chosen])


def reach_of(ball: Fireball, radiator: Radiator, dose: float) -> float:
    """How far [m] from its centre a ball gives a dose on the ground, with nothing in the way."""
    radii = np.geomspace(ball.burst.radius, beyond_reach(ball.largest_flame, SAFE_FLUX / 10), 60)
    points = np.column_stack([ball.centre[0] + radii, 0 * radii + ball.centre[1], 0 * radii])
    points[:, 2] = radiator.placed(np.append(ball.centre, 0.0)[None])[0, 2]
    flux = FluxAtPoints(Timeline([ball]), radiator.without_shadows.by_true_heights, points)
    doses = dose_rate(heat_of(ball, flux, DEFAULT).steady) * ball.burst.duration
    return math.exp(np.interp(-math.log(dose), -np.log(doses), np.log(radii)))


def keep_out_distance(ball: Fireball, radiator: Radiator) -> float:
    """How far [m] from its centre crews must be."""
    return max(reach_of(ball, radiator, KEEP_OUT_DOSE), ball.throw)


def exposure_end(balls: Sequence[Fireball], start: float) -> float:
    """An exposure lasts as long as the Purple Book's, or until the balls that it starts in end."""
    return max([start + PURPLE_BOOK_EXPOSURE, *(one.end for one in balls if one.start <= start)])


def added_dose(
    heats: dict[Fireball, BallHeat], lasting: FloatArray, start: float, end: float
) -> FloatArray:
    """The dose that some balls add between two times [s], to that of a `lasting` flux [kW/m²]."""
    changes = (min(max(time, start), end) for one in heats for time in (one.start, one.end))
    dose = np.zeros(len(lasting))
    for since, until in itertools.pairwise(sorted(set(changes))):
        if each := [heat.steady for one, heat in heats.items() if one.start <= since < one.end]:
            dose += (until - since) * (dose_rate(lasting + sum(each)) - dose_rate(lasting))
    return dose
