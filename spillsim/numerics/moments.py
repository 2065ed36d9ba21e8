"""The times at which a fire may be sampled: close together where it changes quickly."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from spillsim.arrays import FloatArray

# The spacing of the closest moments, as a share of the fire's largest size.
FINEST = 0.0025

# In place of a `spacing`: the moments that every search tries, and those that a peak's does.
JUMP, TURNING_POINT, BESIDE_TURN = math.inf, 1.0, 1.5 * FINEST

# A fire that never changes still moves on by this much, over its whole life.
_PROGRESS_OF_TIME = 0.4

# A fire that swings to and fro gets at most this many moments, and then wider ones.
_MOST_MOMENTS = 6400

# A smaller rise and fall, as a share of the value, is the solver's noise.
_RIPPLE = 1e-4


class Moments(NamedTuple):
    """Rising times [s]. Those whose `spacing` is at least s trace the fire in steps of about s."""

    times: FloatArray
    spacing: FloatArray

    @classmethod
    def at(cls, times: Sequence[float] | FloatArray, spacing: float) -> Self:
        return cls(np.array(times, float), np.full(len(times), spacing))

    @classmethod
    def round_jumps(cls, times: Sequence[float] | FloatArray) -> Self:
        """Each time at which the fire changes at a stroke, and the last instant before it."""
        return cls.at(np.append(np.nextafter(times, 0), times), JUMP)

    @classmethod
    def merged(cls, parts: Iterable["Moments"], start: float, end: float) -> Self:
        """The moments of all the `parts` that lie between two times, and those two."""
        every = [*parts, cls.at([start, end], JUMP)]
        times, spacing = (np.concatenate(column) for column in zip(*every, strict=True))
        order = np.argsort(-spacing, kind="stable")
        times, first = np.unique(times[order], return_index=True)
        within = (times >= start) & (times <= end)
        return cls(times[within], spacing[order][first][within])

    @property
    def turning_points(self) -> FloatArray:
        return self.times[self.spacing == TURNING_POINT]

    @property
    def are_all_jumps(self) -> bool:
        return bool((self.spacing == JUMP).all())

    def middle(self, start: float, end: float) -> float | None:
        """The middle one of those between two times, if there are any."""
        between = self.times[self.times.searchsorted(start, "right") : self.times.searchsorted(end)]
        return float(between[len(between) // 2]) if len(between) else None

    def middles(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """The same for many pairs of times, with the later of a pair that has none between."""
        first, last = self.times.searchsorted(starts, "right"), self.times.searchsorted(ends)
        return np.where(first < last, self.times.take((first + last) // 2, mode="clip"), ends)

    def every(self, spacing: float) -> FloatArray:
        return self.times[self.spacing >= 0.999 * spacing]


def _turning_points(values: list[float]) -> Iterator[int]:
    """The index of each maximum and minimum that is more than a ripple; a plateau's first."""
    extreme, is_rising = 0, True
    for index, value in enumerate(values):
        if (value > values[extreme]) == is_rising and value != values[extreme]:
            extreme = index
        elif abs(value - values[extreme]) > _RIPPLE * values[extreme]:
            yield extreme
            extreme, is_rising = index, not is_rising
    yield extreme


def smooth_moments(times: FloatArray, sizes: FloatArray) -> Moments:
    """Return moments that are evenly spaced in the change of some `sizes`, as (time, size).

    The sizes are given at `times` that are close enough together to show every change.
    """
    changes = np.abs(np.diff(sizes / np.maximum(sizes.max(axis=0), 1e-30), axis=0))
    growth = np.append(0.0, np.cumsum(changes.max(axis=1, initial=0)))
    progress = growth + _PROGRESS_OF_TIME * (times - times[0]) / (np.ptp(times) or 1.0)
    step = max(FINEST, progress[-1] / _MOST_MOMENTS)
    turns = {index for column in sizes.T for index in _turning_points(column.tolist())}
    ends = sorted({0, *turns, len(times) - 1})
    # A slightly different fire on each side of a turn shows which way any value slopes there.
    beside = np.interp(np.append(growth[ends] - FINEST, growth[ends] + FINEST), growth, times)
    parts = [Moments.at(times[ends], TURNING_POINT), Moments.at(beside, BESIDE_TURN)]
    for first, last in itertools.pairwise(progress[ends]):
        numbers = np.arange(1, count := round((last - first) / step))
        between = np.interp(first + (last - first) * numbers / max(count, 1), progress, times)
        # As on a ruler, every second mark is twice as long, every fourth four times, and so on.
        parts.append(Moments(between, FINEST * np.minimum(numbers & -numbers, 256)))
    return Moments.merged(parts, times[0], times[-1])
