"""Sums over the flow's cells, for its state and its pace."""

from typing import NamedTuple

from spillsim.physics.air import GRAVITY
from spillsim.pool.flow.cells import Cells, Constants
from spillsim.pool.flow.sinks import covered, kept_heat
from spillsim.runtime.columns import columns, within
from spillsim.runtime.compiling import repeatable
from spillsim.runtime.lanes import WIDTH, any_of, doubled, total, where

# Fuel this deep [m], and slower than this share of its waves, is a pond.
_POND_DEPTH, _POND_FROUDE = 0.03, 0.06
_MOVABLE = 1e-4  # m


class Stock(NamedTuple):
    """Areas are in cells, and each of the rest is summed over its area."""

    wet: float
    depth: float
    alight: float
    mobile_alight: float  # m
    deep_rate: float  # m/s
    burning_rate: float  # m/s
    newly_lit: float
    movable: float
    pond: float
    pond_depth: float


@repeatable
def take_stock(
    cells: Cells, constants: Constants, box: tuple[int, int, int, int], time: float, since: float
) -> Stock:
    """Within the rows and the columns of a `box`, where it also finds the `covers`."""
    wet = volume = alight = raised = deep = burning = new = movable = pond = ponded = doubled(0.0)
    for j in range(box[0], box[1]):
        for first in range(box[2], box[3], WIDTH):
            i = columns(first, box[3])
            depth = where(within(i), cells.depth[j, i], 0)
            mobile = where(within(i), cells.mobile[j, i], 0)
            is_lit = cells.lit_at[j, i] <= time
            share = covered(depth, constants.min_depth, where(is_lit, cells.film[j, i], 0))
            lit = where(is_lit, share, 0)
            cells.covers[0, j, i], cells.covers[1, j, i] = share, lit
            wet, volume, alight = wet + share, volume + depth, alight + lit
            if any_of(lit > 0):
                rate = lit * cells.deep_rate[j, i]
                raised, deep = raised + lit * mobile, deep + rate
                burning += rate * kept_heat(constants, depth, cells.age[j, i])
                new += where(cells.lit_at[j, i] > since, lit, 0)
            speed = max(abs(cells.speed[0, j, i]), abs(cells.speed[1, j, i]))
            is_pond = (mobile > _POND_DEPTH) & (speed * speed < _POND_FROUDE**2 * GRAVITY * mobile)
            movable += where(mobile > _MOVABLE, 1, 0)
            pond, ponded = pond + where(is_pond, 1, 0), ponded + where(is_pond, mobile, 0)
    return Stock(
        total(wet),
        total(volume),
        total(alight),
        total(raised),
        total(deep),
        total(burning),
        total(new),
        total(movable),
        total(pond),
        total(ponded),
    )
