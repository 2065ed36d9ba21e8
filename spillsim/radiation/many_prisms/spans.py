"""Spans of elevation in one upright half-plane through a receiver, and the flux that they bring.

An elevation is kept as its slope. An empty span runs from STEEPEST down to −STEEPEST.
"""

from spillsim.radiation.contour import angle_of
from spillsim.runtime.compiling import inlined
from spillsim.runtime.lanes import Lanes, Mask, Rows, any_of, every, get, put, where

Span = tuple[Lanes, Lanes]

# The fields of a span.
LOW, HIGH, POWER, SPAN_SIZE = range(4)

STEEPEST = 1e5


@inlined
def integrals(slope: Lanes) -> tuple[Lanes, Lanes]:
    """∫ cos² e de and ∫ sin e cos e de, from the horizon to a slope."""
    half = 0.5 * slope / (1.0 + slope * slope)
    return 0.5 * angle_of(every(1.0), slope) + half, slope * half


@inlined
def add_span(spans: Rows, count: int, low: Lanes, high: Lanes, power: Lanes) -> int:
    """List a span, unless it is empty in every lane. Return how many there then are."""
    is_real: Mask = low < high
    put(spans, count, LOW, where(is_real, low, STEEPEST))
    put(spans, count, HIGH, where(is_real, high, -STEEPEST))
    put(spans, count, POWER, power)
    return count + int(any_of(is_real))


@inlined
def extent(spans: Rows, count: int, limits: Span) -> Span:
    """From the bottom of the lowest span to the top of the highest, within some limits."""
    low, high = every(STEEPEST), every(-STEEPEST)
    for n in range(count):
        low, high = min(low, get(spans, n, LOW)), max(high, get(spans, n, HIGH))
    return max(low, limits[0]), min(high, limits[1])


@inlined
def strongest_from(spans: Rows, count: int, low: Lanes, top: Lanes) -> tuple[Lanes, Lanes]:
    """The greatest POWER just above a slope, and how far up it stays the greatest."""
    power, high = every(0.0), top
    for n in range(count):
        end, own = get(spans, n, HIGH), get(spans, n, POWER)
        is_best = (get(spans, n, LOW) <= low) & (low < end) & (own > power)
        power, high = where(is_best, own, power), where(is_best, end, high)
    for n in range(count):
        start = get(spans, n, LOW)
        high = where((low < start) & (get(spans, n, POWER) > power), min(high, start), high)
    return power, max(min(high, top), low)
