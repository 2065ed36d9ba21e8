"""The flux that the spans of many columns bring to a receiver.

The brightest stretches of each column are listed as arcs, each with its flux vector.
"""

import math

from spillsim.arrays import Indices
from spillsim.radiation.contour import Vector, added, dot, either
from spillsim.radiation.many_prisms.columns import Column
from spillsim.radiation.many_prisms.spans import Span, integrals, strongest_from
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import Lanes, Mask, Rows, any_of, every, get, put, where

# The arcs, and the sums in which each counts: any of the next two.
Arcs = tuple[Rows, Indices]
CLEAR, SHADED = 1, 2


@compiled
def add_arcs(
    spans: Rows, count: int, limits: Span, column: Column, arcs: Arcs, found: int, sums: int
) -> int:
    """Add those of a column, and return how many there then are. Not all may have had room."""
    (low, top), (vectors, counts_in), (x, y, width) = limits, arcs, column
    start = integrals(low)
    while any_of(low < top):
        power, high = strongest_from(spans, count, low, top)
        end, scale = integrals(high), where(low < top, power * width * (1 / math.pi), 0.0)
        n, outward = min(found, len(vectors) - 1), scale * (end[0] - start[0])
        put(vectors, n, 0, outward * x)
        put(vectors, n, 1, outward * y)
        put(vectors, n, 2, scale * (end[1] - start[1]))
        low, start, counts_in[n], found = high, end, sums, found + 1
    return found


@inlined
def _in_front(arcs: Arcs, found: int, wanted: int, normal: Vector) -> Vector:
    vectors, counts_in = arcs
    total = every(0.0), every(0.0), every(0.0)
    for n in range(found):
        if counts_in[n] & wanted:
            arc = get(vectors, n, 0), get(vectors, n, 1), get(vectors, n, 2)
            total = added(total, where(dot(normal, arc) >= 0.0, 1.0, 0.0), arc)
    return total


@inlined
def received(
    arcs: Arcs, found: int, wanted: int, normal: Vector, toward: Span, is_all_round: Mask
) -> Lanes:
    """The flux along a normal or, if that is zero, the worst way."""
    worst, is_given = every(0.0), any_of(dot(normal, normal) > 0.0)
    # Flame on several sides of the receiver can make several orientations locally the worst.
    for start in range(8 if any_of(is_all_round) else 1):
        if start:
            c, s = math.cos(start * math.pi / 3), math.sin(start * math.pi / 3)
            up = every(0.3 if start > 1 else 1e9)
            normal = c * toward[0] - s * toward[1], s * toward[0] + c * toward[1], up
        best = every(0.0)
        for _ in range(20):
            x, y, z = _in_front(arcs, found, wanted, normal)
            if is_given:
                return dot(normal, (x, y, z))
            flux = math.sqrt(x * x + y * y + z * z)
            gains = flux > best * (1 + 1e-5)
            if not any_of(gains):
                break
            best, normal = where(gains, flux, best), either(gains, (x, y, z), normal)
        worst = where(is_all_round, max(worst, best), worst) if start else best
    return worst
