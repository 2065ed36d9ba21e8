"""The upright half-planes round a receiver, or columns, over which a flame's flux is summed.

Bearings are anticlockwise from the way to the flame. Columns lie between marks, which are
the bearings at which a solid or an obstacle starts or ends.
"""

import math

from spillsim.runtime.compiling import inlined
from spillsim.runtime.lanes import Lanes, Rows, every, get, where

# Its direction east and north, and its width in radians.
Column = tuple[Lanes, Lanes, Lanes]

# The fields of a sector that a solid fills. An empty one is all at NOWHERE.
RIGHT, LEFT, SECTOR_SIZE = range(3)
NOWHERE = 10.0

# A column is at most this wide [rad], and this share of the whole flame and of each solid in it.
_WIDEST, _OF_FLAME, _OF_SOLID = 0.07, 1 / 24, 1 / 4

# More solids than this mostly abut, so their ends are no edges of the flame. Those within this
# share of the flame from a mark are then passed over.
FEW_SOLIDS, _LEAST_OF_FLAME = 4, 1 / 40


@inlined
def whole_sector(sectors: Rows, count: int) -> tuple[Lanes, Lanes]:
    right, left = every(NOWHERE), every(-NOWHERE)
    for n in range(count):
        end = get(sectors, n, LEFT)
        right, left = min(right, get(sectors, n, RIGHT)), where(end < NOWHERE, max(left, end), left)
    return right, left


@inlined
def next_column(
    sectors: Rows,
    count: int,
    marks: Rows,
    marked: int,
    so_far: tuple[Lanes, Lanes],
    whole: Lanes,
    is_many: bool,
) -> tuple[Lanes, Lanes, Lanes]:
    """From the end of the last column and the mark ahead of it: the next one's start and its width,
    and the mark ahead of that. The start is NOWHERE once the `whole` width of flame is covered.
    """
    (place, ahead), trace, start = so_far, 1e-5 * whole, every(NOWHERE)
    for n in range(count):
        first = max(get(sectors, n, RIGHT), place)
        start = where(get(sectors, n, LEFT) > first + trace, min(start, first), start)
    step = min(_OF_FLAME * whole, _WIDEST * (1 + is_many))
    beyond = start + (_LEAST_OF_FLAME * whole if is_many else trace)
    covered, mark = start, every(NOWHERE)
    for n in range(count):
        right, left = get(sectors, n, RIGHT), get(sectors, n, LEFT)
        covers = (right <= start + trace) & (left > start + trace)
        covered = where(covers, max(covered, left), covered)
        mark = min(mark, where(right > beyond, right, where(left > beyond, left, NOWHERE)))
        if not is_many:
            step = where(covers, min(step, _OF_SOLID * (left - right)), step)
    for n in range(marked):
        mark = where(get(marks, n, 0) > start + trace, min(mark, get(marks, n, 0)), mark)
    is_first = ahead <= start + trace
    ahead = where(is_first, min(mark, covered), ahead)
    left = ahead - start
    if is_many:
        return start, left / max(math.ceil(left / step - 1e-3), 1.0), ahead
    # The two columns beside the marks take up the slack, so that the sum never jumps.
    first = 0.5 * left - step * max(math.ceil(0.5 * left / step - 1e-2) - 1.0, 0.0)
    width = where(is_first, first, where(left < 1.02 * step, left, step))
    return start, where(left < 8.0 * trace, left, width), ahead


@inlined
def way_of(bearing: Lanes) -> tuple[Lanes, Lanes]:
    """The cosine and the sine, from the series for a quarter of the angle."""
    x = 0.25 * bearing
    s = x * x
    sine = x * (1.0 + s * (-1 / 6 + s * (1 / 120 + s * (-1 / 5040 + s * (1 / 362880)))))
    cosine = 1.0 + s * (-1 / 2 + s * (1 / 24 + s * (-1 / 720 + s * (1 / 40320))))
    cosine, sine = 1.0 - 2.0 * sine * sine, 2.0 * sine * cosine
    return 1.0 - 2.0 * sine * sine, 2.0 * sine * cosine
