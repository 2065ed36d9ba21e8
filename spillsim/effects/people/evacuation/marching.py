"""The least dose still to come, one step backward in time.

V(t, x) is the least, over all headings and standing still, of the dose on one move plus V where and
when that ends. A move runs to the square of a node's eight neighbours, at any point between two of
them, so no heading is favoured. It takes from 1 to √2 time steps.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.vector_code import running_min

# As (east, north), anticlockwise. The odd ones are diagonal.
STEPS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))

# The dose of a step into fire: far above any that can be survived.
THROUGH_FIRE = 1e8

# A second on the way counts as at least this dose, which is far too small to harm. Otherwise people
# would dawdle for ever to save a trace.
HASTE = np.float32(0.03)

# Single precision is twice as fast.
_ZERO, _HALF, _ONE, _TWO, _ROOT_TWO, _SHUT = np.array(
    [0, 0.5, 1, 2, math.sqrt(2), 1e30], np.float32
)

Openings = NDArray[np.uint8]

# Values at two times, and the share of the way from the first to the second.
Blend = tuple[Any, Any, Any]

# The dose of one time step at a node, and V there after one step and after two, with THROUGH_FIRE
# added where there is fire.
Ahead = tuple[Any, Any, Any]


@inlined
def _sector(number: int) -> tuple[int, int, int]:
    """One of eight: its straight step, its diagonal one, and that from the first to the second."""
    straight, turn = number & 6, 7 if number & 1 else 1
    return straight, (straight + turn) & 7, (straight + 2 * turn) & 7


@inlined
def _offset(step: int, width: int) -> int:
    return STEPS[step][0] + STEPS[step][1] * width


@inlined
def _by_share(here: Any, straight: Ahead, diagonal: Ahead, share: Any, length: Any) -> Any:
    """The dose to come, by the point a `share` of the way from one neighbour to the next."""
    rest = _ONE - share
    on_the_way = _HALF * length * (here + rest * straight[0] + share * diagonal[0])
    after_one = rest * straight[1] + share * diagonal[1]
    after_two = rest * straight[2] + share * diagonal[2]
    return on_the_way + (_TWO - length) * after_one + (length - _ONE) * after_two


@inlined
def _move(
    here: Any, straight: Ahead, diagonal: Ahead, is_open: tuple[bool, bool, bool]
) -> tuple[Any, Any]:
    """The least dose to come by a move in one sector, and that move's share of the diagonal."""
    best, best_share = _HALF * (here + straight[0]) + straight[1] if is_open[0] else _SHUT, _ZERO
    value = _by_share(here, diagonal, diagonal, _ONE, _ROOT_TWO)
    best, best_share = (value, _ONE) if is_open[1] & (value < best) else (best, best_share)
    gain = straight[1] - diagonal[1] + _HALF * (straight[0] - diagonal[0])
    cost = _HALF * (here + straight[0]) + straight[2] - straight[1]
    is_between = is_open[0] & is_open[1] & is_open[2] & (gain > _ZERO) & (gain * _ROOT_TWO < cost)
    sine = (gain if is_between else _ZERO) / (cost if is_between else _ONE)
    length = _ONE / math.sqrt(_ONE - sine * sine)
    value = _by_share(here, straight, diagonal, sine * length, length)
    return (value, sine * length) if is_between & (value < best) else (best, best_share)


@inlined
def best_move(
    openings: Openings,
    dose: FloatArray,
    soon: FloatArray,
    later: FloatArray,
    node: int,
    width: int,
    best: Any,
) -> tuple[float, int, int, float]:
    """Return the least dose to come, the two steps that its move lies between, and the share of the
    second. The steps are −1 if no move is better than the `best` so far.
    """
    first, second, best_share, own = -1, -1, _ZERO, openings[node]
    for number in range(8 if own else 0):
        straight, diagonal, across = _sector(number)
        a, d = node + _offset(straight, width), node + _offset(diagonal, width)
        if min(soon[a], soon[d]) < best:
            is_open = (
                own >> straight & 1 > 0,
                own >> diagonal & 1 > 0,
                openings[a] >> across & 1 > 0,
            )
            ahead = (dose[a], soon[a], later[a]), (dose[d], soon[d], later[d])
            value, share = _move(dose[node], ahead[0], ahead[1], is_open)
            if value < best:
                best, first, second, best_share = value, straight, diagonal, share
    return best, first if best_share < 1 else second, second if best_share else first, best_share


@compiled
def step_back(
    openings: Openings,
    safe_from: FloatArray,
    clock: tuple[float, float],
    rates: Blend,
    fires: Blend,
    arrays: tuple[FloatArray, FloatArray, FloatArray],
    now: FloatArray,
    width: int,
) -> None:
    """Fill in V `now`, by vector code along the unsafe part of each row.

    The `clock` is the time [s] and the step. Of the `arrays`, the dose is filled in here, and
    V after two steps is replaced by V now, with the `fires` added.
    """
    (time, step), (dose, soon, later) = (clock[0], np.float32(clock[1])), arrays
    first, second, share = rates
    for n in range(len(now)):
        dose[n] = step * max(first[n] + share * (second[n] - first[n]), HASTE)
    for n in range(len(now)):
        now[n] = dose[n] + soon[n] if safe_from[n] > time else _ZERO
    for row in range(width, len(now) - width, width):
        start, end = row + 1, row + width - 1
        while start < end and not now[start]:
            start += 1
        while start < end and not now[end - 1]:
            end -= 1
        best, here, own = now[start:end], dose[start:], openings[start:]
        for number in range(8 if start < end else 0):
            straight, diagonal, across = _sector(number)
            bits = np.uint8(1 << straight), np.uint8(1 << diagonal), np.uint8(1 << across)
            a, d = start + _offset(straight, width), start + _offset(diagonal, width)
            dose_a, soon_a, later_a, beyond = dose[a:], soon[a:], later[a:], openings[a:]
            dose_d, soon_d, later_d = dose[d:], soon[d:], later[d:]
            for i in range(len(best)):
                is_open = own[i] & bits[0] > 0, own[i] & bits[1] > 0, beyond[i] & bits[2] > 0
                ahead = (dose_a[i], soon_a[i], later_a[i]), (dose_d[i], soon_d[i], later_d[i])
                best[i] = running_min(best[i], _move(here[i], ahead[0], ahead[1], is_open)[0])
    after = np.float32(THROUGH_FIRE) * fires[2]
    before = np.float32(THROUGH_FIRE) * (_ONE - fires[2])
    for n in range(len(now)):
        later[n] = now[n] + (before if fires[0][n] else _ZERO) + (after if fires[1][n] else _ZERO)


@compiled
def settle(
    openings: Openings,
    safe_from: FloatArray,
    time: float,
    dose: FloatArray,
    fire: FloatArray,
    now: FloatArray,
    entering: FloatArray,
    width: int,
) -> None:
    """Lower V `now`, from any values that are too high, to that in a fire that stands still.

    `entering` is V + `fire`. The sweeps run each of four ways in turn, until they change nothing.
    """
    rows = len(now) // width
    for sweep in range(4000):
        has_changed = False
        for row in range(rows):
            start = width * (row if sweep & 1 else rows - 1 - row)
            for column in range(width):
                n = start + (column if (sweep + 1) & 2 else width - 1 - column)
                if safe_from[n] > time:
                    best = best_move(openings, dose, entering, entering, n, width, now[n])[0]
                    has_changed |= best < now[n] * (1 - 1e-4) - 1e-3
                    now[n], entering[n] = best, best + fire[n]
        if not has_changed:
            return
