"""The spans that every solid fills, in a batch of columns."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.radiation.contour import Vector
from spillsim.radiation.many_prisms.columns import (
    COLUMN_SIZE,
    MARKS_EACH,
    MIDDLE,
    WAY_X,
    WAY_Y,
    WIDTH,
    most_columns,
    wrapped,
)
from spillsim.radiation.many_prisms.cones import (
    BASE,
    BATCH,
    BATCH_SIZE,
    BEARINGS,
    FUEL,
    NEAR_ZONE,
    ROW,
    WHOLE,
    WIDTHS,
    XS,
    YS,
    find_cones,
    find_cones_below,
    is_above_border,
    is_below_base,
    shows_an_end,
)
from spillsim.radiation.many_prisms.solids import LOWER_POWER, UPPER_POWER, Solids
from spillsim.radiation.many_prisms.spans import HIGH, LOW, POWER
from spillsim.radiation.many_prisms.sums import SUMS_SIZE
from spillsim.radiation.many_prisms.views import BEARING, FACING, HALF_WIDTH, LEFT_CORNER, VIEW_SIZE
from spillsim.runtime.compiling import compiled, inlined

# A span holds its solid's number, after its POWER.
SOLID = POWER + 1

# A solid has a span on each side of its near zone, and of that zone's part that is dark.
_MOST_SPANS = 4

_THINNEST = 1e-12


class Workspace(NamedTuple):
    """Arrays to work in."""

    views: FloatArray
    gains: FloatArray  # of each solid
    placed: FloatArray
    marks: FloatArray
    columns: FloatArray
    batch: FloatArray
    spans: FloatArray  # of each column in the batch
    span_counts: NDArray[np.int64]
    sums: FloatArray


def workspace_for(solids: Solids, more_marks: int = 0, fineness: float = 1.0) -> Workspace:
    count, corners = len(solids.table), len(solids.corners)
    marks = MARKS_EACH * count + more_marks
    return Workspace(
        np.empty((count, VIEW_SIZE)),
        np.ones(count),
        np.empty((corners, FACING + 1)),
        np.empty(marks),
        np.empty((COLUMN_SIZE, most_columns(marks, fineness))),
        np.zeros(BATCH_SIZE),
        np.empty((BATCH, _MOST_SPANS * count, SOLID + 1)),
        np.empty(BATCH, np.int64),
        np.empty(SUMS_SIZE),
    )


@inlined
def load_batch(work: Workspace, first: int, total: int) -> int:
    """Take as many columns as fit, from the `first` on, and return their number."""
    count = min(total - first, BATCH)
    for start, row in ((BEARINGS, MIDDLE), (WIDTHS, WIDTH), (XS, WAY_X), (YS, WAY_Y)):
        batch, columns = work.batch[start:], work.columns[row, first:]
        for c in range(count):
            batch[c] = columns[c]
    return count


@inlined
def column_of(batch: FloatArray, place: int) -> Vector:
    """A column's direction, and its width in radians."""
    return batch[XS + place], batch[YS + place], batch[WIDTHS + place]


@inlined
def _put(spans: FloatArray, n: int, low: float, high: float, power: float, k: int) -> int:
    if high - low < _THINNEST:
        return n
    spans[n, LOW], spans[n, HIGH], spans[n, POWER], spans[n, SOLID] = low, high, power, k
    return n + 1


@inlined
def _put_round(
    spans: FloatArray,
    n: int,
    outer: tuple[float, float],
    inner: tuple[float, float],
    power: float,
    k: int,
) -> int:
    """Add what is left of one span without another, which may be empty."""
    if inner[0] >= inner[1]:
        return _put(spans, n, outer[0], outer[1], power, k)
    n = _put(spans, n, outer[0], min(inner[0], outer[1]), power, k)
    return _put(spans, n, max(inner[1], outer[0]), outer[1], power, k)


@inlined
def _span_of(batch: FloatArray, cone: int, c: int) -> tuple[float, float]:
    return batch[cone + c], batch[cone + ROW + c]


@inlined
def _add_spans(table: FloatArray, k: int, start: int, end: int, work: Workspace) -> None:
    batch, counts, is_below = (
        work.batch[start:],
        work.span_counts[start:],
        is_below_base(work.views, k),
    )
    near, far = work.gains[k] * table[k, LOWER_POWER], work.gains[k] * table[k, UPPER_POWER]
    if is_above_border(table, work.views, k):
        near, far = far, near
    find_cones(table, work.views, work.placed, k, batch, end - start)
    if is_below:
        find_cones_below(table, work.placed, k, batch, end - start)
    for c in range(min(end - start, BATCH)):
        spans, zone, dark = work.spans[start + c], _span_of(batch, NEAR_ZONE, c), (0.0, 0.0)
        if is_below:  # only what overhangs the fuel shows, and with no overhang it is all fuel
            base, fuel = _span_of(batch, BASE, c), _span_of(batch, FUEL, c)
            dark = max(base[0], fuel[0]), min(base[1], fuel[1])
        n = _put_round(spans, counts[c], zone, dark, near, k)
        counts[c] = _put_round(spans, n, _span_of(batch, WHOLE, c), zone, far, k)


@compiled
def find_spans(table: FloatArray, count: int, work: Workspace) -> None:
    """Fill the `spans` of the first `count` columns of the batch, solid by solid."""
    batch, views = work.batch, work.views
    for c in range(count):
        work.span_counts[c] = 0
    for k in range(len(table)):
        if views[k, LEFT_CORNER] < 0 and not shows_an_end(views, k):  # the eye is in it
            continue
        right = wrapped(views[k, BEARING] - views[k, HALF_WIDTH])
        left = right + 2 * views[k, HALF_WIDTH]
        start = end = wrapped_end = 0
        for c in range(count):
            start += batch[BEARINGS + c] < right
            end += batch[BEARINGS + c] < left
            wrapped_end += batch[BEARINGS + c] < left - 2 * math.pi
        # A solid behind the receiver is in the first columns as well as the last.
        for first, last in ((0, min(wrapped_end, start)), (start, end)):
            if first < last:
                _add_spans(table, k, first, last, work)
