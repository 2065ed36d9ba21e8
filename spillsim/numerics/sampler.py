"""The peak, the integral or the history of any function of a timeline of fires.

Maps, receivers, distances, tanks and studies all sample through this. `scouts.py` carries what it
finds at a few places over to many.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from spillsim.arrays import FloatArray
from spillsim.numerics.moments import BESIDE_TURN, JUMP, TURNING_POINT, Moments
from spillsim.numerics.tolerances import Tolerances
from spillsim.runtime.threads import in_turn

Nodes = NDArray[np.intp] | slice
EVERY_NODE = slice(None)

# Two states of the fire that differ by less than this share give the same answer.
_UNCHANGED = 1e-5

# A history is never interpolated across a change by more than this factor.
_MOST_CHANGE = 1.35

# A history is worked out in stretches of at most this many times, and this many values.
_LONGEST_STRETCH, _MOST_VALUES = 41, 3_000_000

# With fewer nodes, threads cost more than they save.
_THREADED_NODES = 300


class Timeline(Protocol):
    def moments(self, end: float) -> Moments: ...

    def state(self, time: float) -> list[float]:
        """Numbers that between them decide every flame, such as areas and burning rates."""


class Quantity(NamedTuple):
    """What to sample. `at(time, nodes)` gives values from 0 up, as (row, node).

    A row is one kind of value, such as the flux or the dose, and a node is one place.
    """

    at: Callable[[float, Nodes], FloatArray]
    node_count: int = 1
    negligible: Sequence[float] = (0.0,)  # for each row, a value below which errors do not matter
    looks_ahead: Sequence[float] = ()  # delays [s] after which the fire still affects the value
    is_jagged: bool = False  # whether its crests are sharp, so that slopes hardly overstate them
    ceiling: Callable[[float, Nodes], FloatArray] | None = None  # quicker than `at`, and no lower

    @property
    def floor(self) -> FloatArray:
        return np.array(self.negligible, np.float32)[:, None]


class Sample(NamedTuple):
    time: float
    values: FloatArray


def _middle_of(times: FloatArray, start: float, end: float) -> float | None:
    """The middle one of the `times` between two others, if there are any."""
    between = times[times.searchsorted(start, "right") : times.searchsorted(end)]
    return float(between[len(between) // 2]) if len(between) else None


def _narrowed(
    nodes: Nodes, samples: list[Sample], wanted: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], list[Sample]]:
    """The nodes that are `wanted` in any row, and the samples there."""
    columns = np.flatnonzero(wanted.any(axis=0))
    kept = [Sample(time, values[:, columns]) for time, values in samples]
    return columns if isinstance(nodes, slice) else nodes[columns], kept


def _parabola_weights(times: FloatArray, middle: int) -> FloatArray:
    """What the first, the middle and the last value each add at every time, as (time, 3)."""
    a, b, c = times[[0, middle, -1]]
    first = (times - b) * (times - c) / (a - b) / (a - c)
    last = (times - a) * (times - b) / (c - b) / (c - a)
    return np.column_stack([first, 1 - first - last, last])


def _highest_between(samples: list[Sample], gaps: list[float], is_jagged: bool) -> FloatArray:
    """How high a value could be between the middle two of four samples, some `gaps` apart."""
    before, a, b, after = (sample.values for sample in samples)
    rise, fall = (a - before) * (gaps[1] / gaps[0]), (b - after) * (gaps[1] / gaps[2])
    high, change = np.maximum(a, b), np.abs(b - a)
    # It can climb no faster than it drops away beyond the higher end.
    gain, beyond_lower = np.where(b >= a, fall, rise), np.where(b >= a, rise, fall)
    if is_jagged:
        return high + gain
    # A gentle slope that runs straight on past the lower end holds no crest, as just after a jump.
    return high + np.minimum(gain, np.maximum(np.abs(beyond_lower - change), change - high / 10))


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
        self, timeline: Timeline, tolerances: Tolerances, end: float = math.inf, start: float = 0.0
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

    def search_times(self, quantity: Quantity) -> FloatArray:
        """Where a search starts: evenly through the fire, and close on each side of its turns."""
        moments = self._moments_for(quantity)
        turns = np.flatnonzero(moments.spacing >= (TURNING_POINT if quantity.looks_ahead else JUMP))
        beside = moments.times[np.clip([turns - 1, turns + 1], 0, len(moments.times) - 1)]
        beside = np.append(beside, moments.times[moments.spacing == BESIDE_TURN])
        return np.union1d(moments.every(self.tolerances.search_spacing), beside)

    def history(
        self, quantity: Quantity, times: FloatArray, interpolate: bool = True
    ) -> Iterator[Sample]:
        """Yield the values at each of some rising times; the same array while nothing changes."""
        delays = (0.0, *quantity.looks_ahead)
        states = np.array(
            [[n for delay in delays for n in self._timeline.state(time + delay)] for time in times]
        )
        is_new, last = np.ones(len(times), bool), 0
        for index in range(1, 0 if quantity.looks_ahead else len(times)):
            is_new[index] = (np.abs(states[index] - states[last]) > _UNCHANGED * states[last]).any()
            last = index if is_new[index] else last

        longest = min(_LONGEST_STRETCH, _MOST_VALUES // max(quantity.node_count, 1) + 1)
        longest = longest if interpolate and self.tolerances.shortcuts else 1
        cuts = self._moments_for(quantity).every(self.tolerances.search_spacing)
        new = np.flatnonzero(is_new)
        groups = np.split(new, np.unique(times[new].searchsorted(cuts)))
        stretches = [one[n : n + longest] for one in groups for n in range(0, len(one), longest)]
        apply = in_turn if quantity.node_count >= _THREADED_NODES else map
        found = itertools.chain.from_iterable(
            apply(lambda part: self._interpolated(quantity, times[part], states[part]), stretches)
        )
        for time, changed in zip(times.tolist(), is_new, strict=True):
            if changed:
                values = next(found)
            yield Sample(time, values)

    def _interpolated(
        self, quantity: Quantity, times: FloatArray, states: FloatArray
    ) -> FloatArray:
        """The values as (time, row, node): from a parabola through the ends and the middle, or by
        halving again at the nodes where that might be wrong.
        """
        opening, tolerance = quantity.at(times[0], EVERY_NODE), self.tolerances.history
        values = np.empty((len(times), *opening.shape), opening.dtype)
        values[0] = opening
        values[-1] = quantity.at(times[-1], EVERY_NODE) if times[1:].size else opening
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
            remaining, _ = _narrowed(nodes, [], rough)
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

    def integral_steps(self, quantity: Quantity, since: float = 0.0) -> Iterator[Sample]:
        """Yield samples in order, close enough for the trapezoid rule to integrate a quantity from
        the time `since` to any of them. The caller may stop as soon as it has enough.
        """

        def after(a: Sample, c: Sample) -> Iterator[Sample]:
            time = _middle_of(self.moments.times, a.time, c.time)
            matters = np.maximum(a.values, c.values) > quantity.floor
            if time is None or a.values is c.values or not matters.any():
                yield c
                return
            b, span = Sample(time, quantity.at(time, EVERY_NODE)), c.time - a.time
            bend = np.abs(a.values + (time - a.time) / span * (c.values - a.values) - b.values)
            allowed = self.tolerances.integral * np.max([a.values, b.values, c.values], axis=0)
            if (bend * span > allowed * abs(c.time - since)).any():
                yield from itertools.chain(after(a, b), after(b, c))
            else:
                yield from (b, c)

        times = self.moments.every(self.tolerances.search_spacing)
        samples = self.history(quantity, times, interpolate=False)
        yield (last := next(samples))
        for sample in samples:
            yield from after(last, sample)
            last = sample

    def peak(self, quantity: Quantity) -> FloatArray:
        """Return each node's highest values, as (row, node)."""
        return self.peaks_until(quantity, [math.inf])[0]

    def peaks_until(self, quantity: Quantity, ends: Sequence[float] | FloatArray) -> FloatArray:
        """Return each node's highest values up to each of some times, as (end, row, node)."""
        stops = np.clip(ends, *self.moments.times[[0, -1]]).tolist()
        times = np.union1d(self.search_times(quantity), stops)
        climb = self.running_peak(quantity, self.history(quantity, times, interpolate=False))
        found = {sample.time: peak.copy() for sample, peak in climb if sample.time in stops}
        return np.array(
            [found[stop] * (end >= stop) for stop, end in zip(stops, ends, strict=True)]
        )

    def running_peak(
        self, quantity: Quantity, samples: Iterable[Sample]
    ) -> Iterator[tuple[Sample, FloatArray]]:
        """Yield each sample with the highest values so far, counting any that lie between samples.

        Every peak is found here. The array of peaks is reused from one sample to the next.
        """
        moments, window = self._moments_for(quantity).times, list[Sample]()
        for after in itertools.chain(samples, [None]):
            if window:
                if len(window) == 1:
                    peak = window[0].values.copy()
                np.maximum(peak, window[-1].values, out=peak)
                if after and len(window) == 3:
                    self._search_between(quantity, moments, peak, EVERY_NODE, [*window, after])
                yield window[-1], peak
            window = [*window[-2:], after] if after else []

    def _gaps(self, quantity: Quantity, samples: list[Sample]) -> list[float]:
        """How far apart samples are: in the fire's size, unless the time itself matters."""
        places = np.array([[sample.time] for sample in samples])
        if not quantity.looks_ahead:
            places = np.sqrt([self._timeline.state(sample.time) for sample in samples])
        gaps = np.abs(np.diff(places / np.maximum(places.max(axis=0), 1e-30), axis=0))
        return gaps.max(axis=1, initial=1e-12).tolist()

    def _search_between(
        self,
        quantity: Quantity,
        moments: FloatArray,
        peak: FloatArray,
        nodes: Nodes,
        samples: list[Sample],
    ) -> None:
        """Raise `peak` to the top between the middle two of four samples, by halving that span at
        the nodes where the top could be notably higher.
        """
        before, a, b, after = samples
        if (time := _middle_of(moments, a.time, b.time)) is None or a.values is b.values:
            return
        has_crest = (b.values >= a.values) & (b.values > after.values)
        has_crest |= (a.values > b.values) & (a.values > before.values)
        nodes, samples = _narrowed(nodes, samples, has_crest)
        if not len(nodes):
            return
        tolerance = self.tolerances.jagged_peak if quantity.is_jagged else self.tolerances.peak
        notable = np.maximum(peak[:, nodes] * (1 + tolerance), quantity.floor)
        highest = _highest_between(samples, self._gaps(quantity, samples), quantity.is_jagged)
        nodes, samples = _narrowed(nodes, samples, highest > notable)
        if not len(nodes):
            return
        middle = Sample(time, quantity.at(time, nodes))
        peak[:, nodes] = np.maximum(peak[:, nodes], middle.values)
        with_middle = [*samples[:2], middle, *samples[2:]]
        for half in (with_middle[:4], with_middle[1:]):
            self._search_between(quantity, moments, peak, nodes, half)
