"""The hazards of one accident, and which flames stand at each moment."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from spillsim.hazards.hazard import Hazard
from spillsim.numerics.moments import TURNING_POINT, Moments
from spillsim.radiation.flame import Flame

_MOST_REMEMBERED = 8000


class Timeline:
    """The leaks' own hazards come first, and then those that follow, in the order of their starts.

    The `start` and the `end` [s] are those of the first hazard and the last.
    """

    def __init__(self, hazards: Iterable[Hazard]) -> None:
        self.hazards = tuple(hazards)
        self.start = min(hazard.start for hazard in self.hazards)
        self.end = max(hazard.end for hazard in self.hazards)
        self.last_time = max(hazard.last_time for hazard in self.hazards)
        self._joined = lru_cache(_MOST_REMEMBERED)(Flame.of_all)

    def at(self, time: float) -> Flame | None:
        """Every flame that stands at a time [s], joined as one."""
        return self._joined(tuple(filter(None, (one.flame_at(time) for one in self.hazards))))

    def state(self, time: float) -> list[float]:
        return [size for hazard in self.hazards for size in hazard.state(time)]

    def moments(self, end: float = math.inf) -> Moments:
        """The times at which to sample, from 0 to `end` [s] or to the last time that is known."""
        end = min(end, self.last_time)
        return Moments.merged((hazard.moments(end) for hazard in self.hazards), 0.0, end)

    def extreme_flames(self, moments: Moments) -> list[Flame]:
        """The flames at the jumps and turning points, which together reach furthest every way."""
        flames = dict.fromkeys(map(self.at, moments.every(TURNING_POINT).tolist()))
        return [flame for flame in flames if flame]

    @property
    def steady_flames(self) -> set[Flame | None]:
        return {hazard.flame_at(hazard.start) for hazard in self.hazards if hazard.is_steady}

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def knock_ons(self) -> list[Hazard]:
        """The hazards that others set off."""
        return [hazard for hazard in self.hazards if hazard.cause]

    def branches(self) -> list["Branch"]:
        """The accident if help stops it before the first knock-on, or the second, and so on."""
        later, first = self.knock_ons, len(self.hazards) - len(self.knock_ons)
        chances = [1.0, *(hazard.probability for hazard in later), 0.0]
        reached = np.maximum.accumulate(chances[::-1])[::-1]
        timelines = [*(Timeline(self.hazards[: first + n]) for n in range(len(later))), self]
        starts = [self.start, *(hazard.start for hazard in later)]
        return list(map(Branch, (-np.diff(reached)).tolist(), timelines, starts))


class Branch(NamedTuple):
    probability: float
    timeline: Timeline
    start: float  # s, from which it differs from the branch before
