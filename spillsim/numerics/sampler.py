"""Tables of any quantity through a timeline, by moments and nodes.

A table starts from a few moments. Rounds of further moments are then added where they are needed,
each for all its nodes together. A history, a peak and an integral differ only in that need.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import numpy as np
from scipy.optimize import minimize_scalar

from spillsim.arrays import FloatArray
from spillsim.numerics.moments import BESIDE_TURN, JUMP, TURNING_POINT, Moments
from spillsim.numerics.peaks import Peaks
from spillsim.numerics.quantity import EVERY_NODE, Nodes, Quantity, narrowed
from spillsim.numerics.tolerances import Tolerances
from spillsim.runtime.threads import map_for

# Two states of the fire that differ by less than this share give the same answer.
_UNCHANGED = 1e-5

# A history is never interpolated across a change by more than this factor.
_MOST_CHANGE = 1.35

# A history is worked out in stretches of at most this many times, and this many values.
_LONGEST_STRETCH, _MOST_VALUES = 41, 3_000_000


class Changing(Protocol):
    """A timeline, as far as a sampler knows it."""

    def moments(self, end: float) -> Moments: ...

    def state(self, time: float) -> list[float]:
        """Numbers that between them decide every flame, such as areas and burning rates."""


def _differ(state: list[float], other: list[float]) -> bool:
    return any(abs(b - a) > _UNCHANGED * a for a, b in zip(state, other, strict=True))


def _parabola_weights(times: FloatArray, middle: int) -> FloatArray:
    """What the first, the middle and the last value each add at every time, as (time, 3)."""
    a, b, c = times[[0, middle, -1]]
    first = (times - b) * (times - c) / (a - b) / (a - c)
    last = (times - a) * (times - b) / (c - b) / (c - a)
    return np.column_stack([first, 1 - first - last, last])


def time_of_maximum(value: Callable[[float], float], times: Sequence[float]) -> float:
    """When a smooth and cheap function is first at its greatest, to the precision of a solver."""
    values = np.array([value(time) for time in times])
    best = int(np.argmax(values >= values.max() * (1 - 1e-9)))
    bounds = times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)]
    found = minimize_scalar(lambda time: -value(time), bounds=bounds, method="bounded")
    return float(found.x) if -found.fun > values[best] * (1 + 1e-9) else times[best]


class Sampler:
    """Samples one timeline from `start` to `end` [s], or until its last fire is out."""

    def __init__(
        self, timeline: Changing, tolerances: Tolerances, end: float = math.inf, start: float = 0.0
    ) -> None:
        self._timeline, self.tolerances = timeline, tolerances
        moments = timeline.moments(end)
        self.moments = Moments.merged([moments], start, max(moments.times[-1], start))

    def _moments_for(self, quantity: Quantity) -> Moments:
        """Whoever starts a little before the fire is at its worst may suffer most from it."""
        if not quantity.looks_ahead:
            return self.moments
        times, spacing = self.moments
        early = Moments(times[spacing < JUMP] - quantity.looks_ahead[0], spacing[spacing < JUMP])
        return Moments.merged([self.moments, early], times[0], times[-1])

    def is_costly(self, quantity: Quantity) -> bool:
        """Whether each node takes long, as it does under the flames of a flow."""
        return quantity.is_costly or self.moments.are_all_jumps

    def search_times(self, quantity: Quantity) -> FloatArray:
        """Where a search starts: evenly through the fire, and close on each side of its turns."""
        moments = self._moments_for(quantity)
        turns = np.flatnonzero(moments.spacing >= (TURNING_POINT if quantity.looks_ahead else JUMP))
        beside = moments.times[np.clip([turns - 1, turns + 1], 0, len(moments.times) - 1)]
        beside = np.append(beside, moments.times[moments.spacing == BESIDE_TURN])
        return np.union1d(moments.every(self.tolerances.search_spacing), beside)

    def history(
        self, quantity: Quantity, times: FloatArray, interpolate: bool = True
    ) -> Iterator[FloatArray]:
        """Yield the (row, node) values at rising times; the same array while nothing changes."""
        delays, is_new, last = (0.0, *quantity.looks_ahead), np.ones(len(times), bool), 0
        rows = [
            [n for delay in delays for n in self._timeline.state(time + delay)]
            for time in times.tolist()
        ]
        for index in range(1, 0 if quantity.looks_ahead else len(times)):
            is_new[index] = _differ(rows[last], rows[index])
            last = index if is_new[index] else last

        states = np.array(rows)
        longest = min(_LONGEST_STRETCH, _MOST_VALUES // max(quantity.node_count, 1) + 1)
        longest = longest if interpolate and self.tolerances.shortcuts else 1
        cuts = self._moments_for(quantity).every(self.tolerances.search_spacing)
        new = np.flatnonzero(is_new)
        groups = np.split(new, np.unique(times[new].searchsorted(cuts)))
        stretches = [one[n : n + longest] for one in groups for n in range(0, len(one), longest)]
        apply = map_for(quantity.node_count, self.is_costly(quantity))
        found = itertools.chain.from_iterable(
            apply(lambda part: self._interpolated(quantity, times[part], states[part]), stretches)
        )
        for changed in is_new:
            if changed:
                values = next(found)
            yield values

    def _interpolated(
        self, quantity: Quantity, times: FloatArray, states: FloatArray
    ) -> FloatArray:
        """The values as (time, row, node): from a parabola through the ends and the middle, or by
        halving again at the nodes where that might be wrong.
        """
        opening, tolerance = quantity.at(times[0], EVERY_NODE), self.tolerances.history
        if len(times) == 1:
            return opening[None]
        values = np.empty((len(times), *opening.shape), opening.dtype)
        values[0], values[-1] = opening, quantity.at(times[-1], EVERY_NODE)
        spans: list[tuple[int, int, Nodes]] = [(0, len(times) - 1, EVERY_NODE)]
        while spans:
            first, last, nodes = spans.pop()
            if last - first < 2:
                continue
            span = times[first : last + 1]
            middle = first + 1 + int(np.abs(span[1:-1] - (span[0] + span[-1]) / 2).argmin())
            values[middle][:, nodes] = quantity.at(times[middle], nodes)
            if last - first == 2:
                continue
            a, b, c = (values[index][:, nodes] for index in (first, middle, last))
            low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
            share = float((times[middle] - span[0]) / (span[-1] - span[0]))
            weights, each_state = _parabola_weights(span, middle - first), states[first : last + 1]
            # Three values cannot show a surge between them, but the fire's own state can.
            has_surge = (
                np.abs(weights @ states[[first, middle, last]] - each_state)
                > tolerance / 3 * each_state
            )
            rough = high > quantity.floor
            if fits_parabola := 0.2 < share < 0.8 and not has_surge.any():
                bend = np.abs(a + share * (c - a) - b)
                rough &= (bend > tolerance * low) | (high > _MOST_CHANGE * low)
            remaining = narrowed(nodes, rough.any(axis=0))
            if len(remaining) > b.shape[1] / 2:
                spans += [(first, middle, nodes), (middle, last, nodes)]
                continue
            earlier, later = (a - b, c - b) if fits_parabola else (0 * b, 0 * b)
            for index in {*range(first + 1, last)} - {middle}:
                of_first, _, of_last = weights[index - first].tolist()
                values[index][:, nodes] = np.maximum(b + of_first * earlier + of_last * later, 0)
            if len(remaining):
                spans += [(first, middle, remaining), (middle, last, remaining)]
        return values

    def integral_times(
        self,
        table: Callable[[list[float]], FloatArray],
        first: FloatArray,
        span: tuple[float, float],
        scales: Sequence[float],
        negligible: Sequence[float],
    ) -> FloatArray:
        """The `first` times [s], and enough between them for the trapezoid rule to integrate some
        figures from the start of a `span` to any time in it. A `table` is (time, figure).

        No error matters that is small beside the `scales` of the sums.
        """
        (since, until), tolerance, found = span, self.tolerances.integral, [first]
        values = table(first.tolist())
        starts, ends, a, c = first[:-1], first[1:], values[:-1], values[1:]
        while len(starts):
            high, lengths = np.maximum(a, c), (ends - starts)[:, None]
            matters = (high * lengths > tolerance * np.array(scales)) & (high > negligible)
            middles = self.moments.middles(starts, ends)
            kept = matters.any(axis=1) & (starts < until) & (middles < ends)
            kept[kept] = [*map(self._changes_between, starts[kept], ends[kept])]
            if not kept.any():
                break
            starts, middles, ends, a, c = (one[kept] for one in (starts, middles, ends, a, c))
            b, lengths = table(middles.tolist()), lengths[kept]
            found.append(middles)
            bend = np.abs(a + (middles - starts)[:, None] / lengths * (c - a) - b)
            so_far = np.maximum(np.maximum(high[kept], b) * np.abs(ends - since)[:, None], scales)
            more = (bend * lengths > tolerance * so_far).any(axis=1)
            starts, ends, a, c = (
                np.concatenate([before[more], after[more]])
                for before, after in ((starts, middles), (middles, ends), (a, b), (b, c))
            )
        return np.sort(np.concatenate(found))

    def _changes_between(self, start: float, end: float) -> bool:
        return _differ(self._timeline.state(start), self._timeline.state(end))

    def peaks(self, quantity: Quantity, ends: Sequence[float] | FloatArray = (math.inf,)) -> Peaks:
        """An empty table of peaks, for a caller that has its own use for each row."""
        jagged, smooth = self.tolerances.jagged_peak, self.tolerances.peak
        tolerance = np.where(quantity.is_jagged, jagged, smooth)[:, None]
        return Peaks(quantity, self._moments_for(quantity), self._timeline.state, tolerance, ends)

    def peaks_until(self, quantity: Quantity, ends: Sequence[float] | FloatArray) -> FloatArray:
        """Each node's highest values up to each of some times, as (end, row, node)."""
        times = np.union1d(self.search_times(quantity), np.clip(ends, *self.moments.times[[0, -1]]))
        peaks = self.peaks(quantity, ends)
        for row in zip(times.tolist(), self.history(quantity, times, False), strict=True):
            peaks.add(*row)
        return peaks.highest()

    def peak(self, quantity: Quantity) -> FloatArray:
        """Each node's highest values, as (row, node)."""
        return self.peaks_until(quantity, [math.inf])[0]
