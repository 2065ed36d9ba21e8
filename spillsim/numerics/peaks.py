"""The highest values in a table of moments by nodes, and between its moments."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import Flags, FloatArray
from spillsim.numerics.moments import Moments
from spillsim.numerics.quantity import EVERY_NODE, Nodes, Quantity, narrowed
from spillsim.runtime.threads import map_for


class _Gap(NamedTuple):
    """The span between the middle two of four times, with the values at each as (row, node)."""

    times: list[float]
    values: list[FloatArray]
    nodes: Nodes = EVERY_NODE

    def where(self, wanted: Flags) -> "_Gap | None":
        """The gap at only the nodes that are `wanted` in any row; None if there are none."""
        if not (kept := np.asarray(wanted.any(axis=0))).any():
            return None
        return _Gap(self.times, [one[:, kept] for one in self.values], narrowed(self.nodes, kept))


def _highest_within(gap: _Gap, lengths: list[float], is_jagged: Sequence[bool]) -> FloatArray:
    """How high a value could be in a gap, given the `lengths` of it and of those beside it."""
    before, a, b, after = gap.values
    rise, fall = (a - before) * (lengths[1] / lengths[0]), (b - after) * (lengths[1] / lengths[2])
    high, change = np.maximum(a, b), np.abs(b - a)
    # It can climb no faster than it drops away beyond the higher end.
    gain, beyond_lower = np.where(b >= a, fall, rise), np.where(b >= a, rise, fall)
    # A gentle slope that runs straight on past the lower end holds no crest, as just after a jump.
    crest = np.minimum(gain, np.maximum(np.abs(beyond_lower - change), change - high / 10))
    return high + np.where(np.array(is_jagged)[:, None], gain, crest)


class Peaks:
    """Each node's highest values up to each of some `ends` [s].

    `add` takes the table's rows in order, so that a large one is never held whole. `refine` then
    adds rounds of moments, in each gap where some peak could be higher by over a `tolerance`.
    """

    def __init__(
        self,
        quantity: Quantity,
        moments: Moments,
        state: Callable[[float], list[float]],
        tolerance: FloatArray,
        ends: Sequence[float] | FloatArray,
    ) -> None:
        self._quantity, self._moments, self._state = quantity, moments, state
        self._tolerance, self._ends = tolerance, np.array(ends)
        self._latest, self._gaps = _Gap([], []), list[_Gap]()

    def _stage(self, time: float) -> int:
        return min(int(self._ends.searchsorted(time)), len(self._ends) - 1)

    def add(self, time: float, values: FloatArray) -> None:
        times, rows, _ = self._latest
        if not rows:
            self._highest = np.zeros((len(self._ends), *values.shape), values.dtype)
        if not rows or values is not rows[-1]:
            stage = self._highest[self._stage(time)]
            np.maximum(stage, values, out=stage)
        self._latest = _Gap([*times[-3:], time], [*rows[-3:], values])
        if len(times) >= 3 and rows[-2] is not rows[-1] and (gap := self._open(self._latest)):
            self._gaps.append(gap)

    def _lengths(self, times: list[float]) -> list[float]:
        """How far apart some moments are: in the fire's size, unless the time itself matters."""
        places = np.array(times)[:, None]
        if not self._quantity.looks_ahead:
            places = np.sqrt([self._state(time) for time in times])
        steps = np.abs(np.diff(places / np.maximum(places.max(axis=0), 1e-30), axis=0))
        return steps.max(axis=1, initial=1e-12).tolist()

    def _open(self, gap: _Gap) -> _Gap | None:
        """A gap at only those nodes where it could hold a notably higher peak."""
        if self._moments.middle(*gap.times[1:3]) is None:
            return None
        before, a, b, after = gap.values
        if not (crests := gap.where(((b >= a) & (b > after)) | ((a > b) & (a > before)))):
            return None
        so_far = self._highest[: self._stage(gap.times[2]) + 1, :, crests.nodes].max(axis=0)
        notable = np.maximum(so_far * (1 + self._tolerance), self._quantity.floor)
        highest = _highest_within(crests, self._lengths(gap.times), self._quantity.is_jagged)
        return crests.where(highest > notable)

    def _halved(self, gap: _Gap) -> _Gap:
        """The gap, with a fifth time in its middle."""
        times, values, nodes = gap
        time = self._moments.middle(*times[1:3])
        assert time is not None
        middle = self._quantity.at(time, nodes)
        return _Gap([*times[:2], time, *times[2:]], [*values[:2], middle, *values[2:]], nodes)

    def refine(self) -> Iterator[tuple[float, Nodes, FloatArray]]:
        """Yield each moment that is added, with its nodes and their values."""
        while gaps := [*filter(None, map(self._open, self._gaps))]:
            self._gaps, sizes = [], [gap.values[0].shape[1] for gap in gaps]
            apply = map_for(sum(sizes) // len(sizes), self._quantity.is_costly)
            for times, values, nodes in apply(self._halved, gaps):
                stage = self._highest[self._stage(times[2])]
                stage[:, nodes] = np.maximum(stage[:, nodes], values[2])
                self._gaps += [_Gap(times[n : n + 4], values[n : n + 4], nodes) for n in (0, 1)]
                yield times[2], nodes, values[2]
        self._gaps = []

    def highest(self) -> FloatArray:
        """The refined peaks, as (end, row, node)."""
        for _ in self.refine():
            pass
        return np.maximum.accumulate(self._highest)
