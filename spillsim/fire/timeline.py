"""A run's fires through time: which flames stand at each moment."""

import bisect
import itertools
import math
import threading
from collections.abc import Iterable
from functools import lru_cache

from spillsim.fire.builder import FlameBuilder
from spillsim.numerics.moments import TURNING_POINT, Moments
from spillsim.numerics.tolerances import DEFAULT
from spillsim.pool.history import PoolHistory, PoolState
from spillsim.radiation.flame import Flame

# Smaller fires [m²] have no flame worth drawing.
_SMALLEST_AREA = 1e-6

_MOST_REMEMBERED = 8000

# The same state must give the same flame on every thread, and shapely's shapes are not for sharing.
_BUILDING = threading.Lock()


def _flame_inputs(state: PoolState) -> tuple[float, ...]:
    height = math.sqrt(state.burning_area) + state.surface_height  # matters against the width
    return state.burning_area, state.burning_reach, state.burning_rate, height


class Fire:
    """One pool burning, from `start` to `end` [s]. `tank` is the number of any tank under it."""

    def __init__(
        self, history: PoolHistory, builder: FlameBuilder, tank: int | None = None
    ) -> None:
        self.history, self.builder, self.tank = history, builder, tank
        self.start, self.end = history.spill.ignition_time, history.burn_out_time
        self._flames: dict[tuple[float, ...], Flame | None] = {}

    def state(self, time: float) -> tuple[float, ...]:
        return *_flame_inputs(self.history.under_flame(time)), self.history.brightness(time)

    def flame_at(self, time: float) -> Flame | None:
        """The same object whenever the pool is in the same state."""
        key = self.state(time)
        with _BUILDING:
            if key not in self._flames:
                if len(self._flames) > _MOST_REMEMBERED:
                    self._flames.clear()
                self._flames[key] = self.flame_by(self.builder, time)
            return self._flames[key]

    def moments(self, end: float) -> Moments:
        """The pool's, and those just before and after its flame changes from one prism to many."""
        own = self.history.moments(end)
        if own.are_all_jumps:
            return own

        def is_cut(time: float) -> bool:
            return bool((flame := self.flame_at(time)) and flame.free_parts[1:])

        steps = []
        tried = [time for time in own.every(DEFAULT.search_spacing) if self.flame_at(time)]
        for first, last in itertools.pairwise(own.times.searchsorted(tried)):
            if (ending := is_cut(own.times[last])) != is_cut(own.times[first]):
                after = bisect.bisect_left(
                    own.times, True, first, last, key=lambda time: is_cut(time) == ending
                )
                steps += own.times[after - 1 : after + 1].tolist()
        return Moments.merged([own, Moments.at(steps, TURNING_POINT)], *own.times[[0, -1]])

    def flame_by(self, builder: FlameBuilder, time: float) -> Flame | None:
        """The flame that other models, or other constants, would put on this pool."""
        state = self.history.under_flame(time)
        footprint = self.history.flame_footprint(state) if state.burning_area else None
        if state.burning_area < _SMALLEST_AREA or not footprint:
            return None
        heights = self.history.surface_heights(state)
        flame = builder.flame(footprint, state.burning_area, state.burning_rate, heights)
        share = self.history.brightness(time)
        return flame if share == 1 else flame.dimmed(share)


class Timeline:
    """Any number of fires, in the order in which they start."""

    def __init__(self, fires: Iterable[Fire]) -> None:
        self.fires = tuple(fires)
        self._joined = lru_cache(_MOST_REMEMBERED)(Flame.of_all)

    def at(self, time: float) -> Flame | None:
        """Every flame that stands at a time [s], joined as one."""
        return self._joined(tuple(filter(None, (fire.flame_at(time) for fire in self.fires))))

    def state(self, time: float) -> list[float]:
        return [number for fire in self.fires for number in fire.state(time)]

    @property
    def last_time(self) -> float:
        """Until when [s] any pool is followed."""
        return max(fire.history.last_time for fire in self.fires)

    def moments(self, end: float = math.inf) -> Moments:
        """From the start of the leak to `end` [s], or to when the last pool ends."""
        end = min(end, self.last_time)
        return Moments.merged((fire.moments(end) for fire in self.fires), 0.0, end)

    def telling_flames(self, moments: Moments) -> list[Flame]:
        """Those at the jumps and turning points, which between them reach furthest every way."""
        flames = dict.fromkeys(map(self.at, moments.every(TURNING_POINT).tolist()))
        return [flame for flame in flames if flame]

    @property
    def steady_flames(self) -> set[Flame | None]:
        """Those of the fires that never change while they burn, whose flux is worth keeping."""
        steady = (fire for fire in self.fires if fire.history.spill.is_steady_pool)
        return {fire.flame_at(fire.start) for fire in steady}

    @property
    def duration(self) -> float:
        """From the first ignition until the last fire is out [s]."""
        return max(fire.end for fire in self.fires) - self.fires[0].start
