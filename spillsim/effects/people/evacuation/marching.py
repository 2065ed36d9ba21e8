"""The least dose still to come, one step backward in time.

V(t, x) is the least, over all headings and standing still, of the dose on one move plus V where and
when that ends. A move runs to the square of a node's eight neighbours, at any point between two of
them, so no heading is favoured. It takes from 1 to √2 time steps.
"""

import math

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.runtime.compiling import compiled, inlined

# As (east, north), anticlockwise. The odd ones are diagonal.
STEPS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))

# The dose of a step into fire: far above any that can be survived.
THROUGH_FIRE = 1e8

_ROOT_TWO = math.sqrt(2)


@inlined
def _move(
    dose: FloatArray,
    soon: FloatArray,
    later: FloatArray,
    j: int,
    i: int,
    straight: int,
    diagonal: int,
    share: float,
) -> float:
    """The dose to come, by the point a `share` of the way from one neighbour to the next."""
    aj, ai = j + STEPS[straight][1], i + STEPS[straight][0]
    dj, di = j + STEPS[diagonal][1], i + STEPS[diagonal][0]
    length, rest = math.sqrt(1 + share * share), 1 - share
    on_the_way = length * (dose[j, i] + rest * dose[aj, ai] + share * dose[dj, di]) / 2
    after_one = rest * soon[aj, ai] + share * soon[dj, di]
    after_two = rest * later[aj, ai] + share * later[dj, di]
    return float(on_the_way + (2 - length) * after_one + (length - 1) * after_two)


@inlined
def best_move(
    openings: NDArray[np.uint8],
    dose: FloatArray,
    soon: FloatArray,
    later: FloatArray,
    j: int,
    i: int,
    to_beat: float,
) -> tuple[float, int, int, float]:
    """Return the least dose to come, the two steps that its move lies between, and the share of the
    second. The steps are −1 if no move is better than `to_beat`.

    `dose` is that of one time step at each node. `soon` and `later` are V after one step and after
    two, with THROUGH_FIRE added where there is fire.
    """
    best, first, second, best_share, own = to_beat, -1, -1, 0.0, openings[j, i]
    for step in range(8):
        nj, ni = j + STEPS[step][1], i + STEPS[step][0]
        if own >> step & 1:
            value = (dose[j, i] + dose[nj, ni]) / 2
            if step & 1:
                value = _ROOT_TWO * value + (2 - _ROOT_TWO) * soon[nj, ni]
                value += (_ROOT_TWO - 1) * later[nj, ni]
            else:
                value += soon[nj, ni]
            if value < best:
                best, first, second = value, step, step
    for straight in range(0, 8, 2):
        aj, ai = j + STEPS[straight][1], i + STEPS[straight][0]
        for turn in (1, 7):
            diagonal, across = (straight + turn) & 7, (straight + 2 * turn) & 7
            dj, di = j + STEPS[diagonal][1], i + STEPS[diagonal][0]
            gain = soon[aj, ai] - soon[dj, di] + (dose[aj, ai] - dose[dj, di]) / 2
            cost = (dose[j, i] + dose[aj, ai]) / 2 + later[aj, ai] - soon[aj, ai]
            is_open = own >> straight & own >> diagonal & openings[aj, ai] >> across & 1
            if is_open and gain > 0 and gain * _ROOT_TWO < cost and soon[dj, di] < best:
                share = gain / math.sqrt(cost * cost - gain * gain)
                value = _move(dose, soon, later, j, i, straight, diagonal, share)
                if value < best:
                    best, first, second, best_share = value, straight, diagonal, share
    return best, first, second, best_share


@compiled
def step_back(
    openings: NDArray[np.uint8],
    is_safe: NDArray[np.bool_],
    dose: FloatArray,
    soon: FloatArray,
    later: FloatArray,
    now: FloatArray,
) -> None:
    """Fill in V `now`."""
    for j in range(now.shape[0]):
        for i in range(now.shape[1]):
            if is_safe[j, i]:
                now[j, i] = 0.0
            else:
                now[j, i] = best_move(openings, dose, soon, later, j, i, dose[j, i] + soon[j, i])[0]


@compiled
def settle(
    openings: NDArray[np.uint8],
    is_safe: NDArray[np.bool_],
    dose: FloatArray,
    fire: FloatArray,
    now: FloatArray,
    entering: FloatArray,
) -> None:
    """Lower V `now`, from any values that are too high, to that in a fire that stands still.

    `entering` is V + `fire`. The sweeps run each of four ways in turn, until they change nothing.
    """
    rows, columns = now.shape
    for sweep in range(4000):
        has_changed = False
        for row in range(rows):
            j = row if sweep & 1 else rows - 1 - row
            for column in range(columns):
                i = column if (sweep + 1) & 2 else columns - 1 - column
                if not is_safe[j, i]:
                    best = best_move(openings, dose, entering, entering, j, i, now[j, i])[0]
                    has_changed |= best < now[j, i] * (1 - 1e-4) - 1e-3
                    now[j, i], entering[j, i] = best, best + fire[j, i]
        if not has_changed:
            return
