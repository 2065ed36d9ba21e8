"""The least dose still to come, one step backward in time.

V(t, x) is the least, over all headings and standing still, of the dose on one move plus V where and
when that ends. A move runs to the square of a node's eight neighbours, at any point between two of
them, so no heading is favoured. It takes from 1 to √2 time steps.
"""

import math
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.runtime.columns import Columns, columns
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import WIDTH, Lanes, any_of, where

# As (east, north), anticlockwise. The odd ones are diagonal.
STEPS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
_STEPS = np.array(STEPS)

# The dose of a step into fire: far above any that can be survived.
THROUGH_FIRE = 1e8

# A second on the way counts as at least this dose, which is far too small to harm. Otherwise people
# would dawdle for ever to save a trace.
HASTE = np.float32(0.03)

_ROOT_TWO = math.sqrt(2)
_BELOW_POINT = 0.5 ** np.arange(1, 9, dtype=np.float32)

# Bit k allows step k. They are whole numbers in single precision, to be read as lanes.
Openings = FloatArray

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
    return _STEPS[step, 0] + _STEPS[step, 1] * width


@inlined
def _allows(openings: Any, step: int) -> Any:
    shifted = openings * _BELOW_POINT[step]
    return shifted - math.floor(shifted) >= 0.5


@inlined
def _by_share(here: Any, straight: Ahead, diagonal: Ahead, share: Any, length: Any) -> Any:
    """The dose to come, by the point a `share` of the way from one neighbour to the next."""
    rest = 1 - share
    on_the_way = 0.5 * length * (here + rest * straight[0] + share * diagonal[0])
    after_one = rest * straight[1] + share * diagonal[1]
    after_two = rest * straight[2] + share * diagonal[2]
    return on_the_way + (2 - length) * after_one + (length - 1) * after_two


@inlined
def _by_step(here: Any, ahead: Ahead, step: int) -> Any:
    length = _ROOT_TWO if step & 1 else 1.0
    return 0.5 * length * (here + ahead[0]) + (2 - length) * ahead[1] + (length - 1) * ahead[2]


@inlined
def _turning(here: Any, straight: Ahead, diagonal: Ahead) -> tuple[Any, Any]:
    """What is gained by turning toward the diagonal, and what the longer move costs.

    Their ratio is the sine of the best turn.
    """
    gain = straight[1] - diagonal[1] + 0.5 * (straight[0] - diagonal[0])
    return gain, 0.5 * (here + straight[0]) + straight[2] - straight[1]


@inlined
def _by_turn(here: Any, straight: Ahead, diagonal: Ahead, sine: Any) -> tuple[Any, Any]:
    """The dose to come, and the move's share of the diagonal."""
    length = 1 / math.sqrt(1 - sine * sine)
    return _by_share(here, straight, diagonal, sine * length, length), sine * length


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
    first, second, best_share, own = -1, -1, 0.0, openings[node]
    for number in range(8 if own else 0):
        straight, diagonal, across = _sector(number)
        a, d = node + _offset(straight, width), node + _offset(diagonal, width)
        if min(soon[a], soon[d]) < best:
            one, other = (dose[a], soon[a], later[a]), (dose[d], soon[d], later[d])
            for step, ahead in ((straight, one), (diagonal, other)):
                if _allows(own, step) and _by_step(dose[node], ahead, step) < best:
                    best = _by_step(dose[node], ahead, step)
                    first = step
                    second = step
                    best_share = 0.0
            gain, cost = _turning(dose[node], one, other)
            is_open = _allows(own, straight) & _allows(own, diagonal) & _allows(openings[a], across)
            if is_open and 0 < gain * _ROOT_TWO < cost:
                value, share = _by_turn(dose[node], one, other, gain / cost)
                if value < best:
                    best, first, second, best_share = value, straight, diagonal, share
    return best, first, second, best_share


@inlined
def _least(
    openings: Openings, arrays: tuple[FloatArray, ...], n: Columns, width: int, best: Lanes
) -> Lanes:
    """As `best_move`, for sixteen nodes."""
    (dose, soon, later), here, own = arrays, arrays[0][n], openings[n]
    for straight in (0, 2, 4, 6):
        a = n + _offset(straight, width)
        one, is_open = (dose[a], soon[a], later[a]), _allows(own, straight)
        best = where(is_open, min(best, _by_step(here, one, 0)), best)
        for number in (straight, straight + 1):
            _, diagonal, across = _sector(number)
            d, is_free = n + _offset(diagonal, width), _allows(own, diagonal)
            other = dose[d], soon[d], later[d]
            best = where(is_free, min(best, _by_step(here, other, 1)), best)
            gain, cost = _turning(here, one, other)
            turns = is_open & is_free & (gain > 0) & (gain * _ROOT_TWO < cost)
            if any_of(turns & (min(other[1], other[2]) < best)):
                value = _by_turn(here, one, other, gain / cost)[0]
                best = where(turns & _allows(openings[a], across), min(best, value), best)
    return best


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
    """Fill in V `now`.

    The `clock` is the time [s] and the step. Of the `arrays`, the dose is filled in here, and
    V after two steps is replaced by V now, with the `fires` added.
    """
    (time, step), (dose, soon, later) = (clock[0], np.float32(clock[1])), arrays
    first, second, share = rates
    for n in range(len(now)):
        dose[n] = step * max(first[n] + share * (second[n] - first[n]), HASTE)
    for n in range(len(now)):
        now[n] = 0
    end = len(now) - width - 1
    for start in range(width + 1, end, WIDTH):
        block = columns(min(start, end - WIDTH), end)
        is_unsafe = safe_from[block] > time
        if any_of(is_unsafe):
            least = _least(openings, arrays, block, width, dose[block] + soon[block])
            now[block] = where(is_unsafe, least, 0.0)
    after = np.float32(THROUGH_FIRE * fires[2])
    before, none = np.float32(THROUGH_FIRE * (1 - fires[2])), np.float32(0)
    for n in range(len(now)):
        later[n] = now[n] + (before if fires[0][n] else none) + (after if fires[1][n] else none)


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
