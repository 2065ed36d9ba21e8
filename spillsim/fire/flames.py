"""A run's flames through time: the spill's, and those of any tanks that it sets alight."""

import copy
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.fire.builder import FlameBuilder
from spillsim.fire.shielding import bodies_of
from spillsim.fire.tank_fires import TankFire
from spillsim.pool.history import PoolHistory, PoolState
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource

# Smaller fires [m²] have no flame worth drawing.
_SMALLEST_AREA = 1e-6

# A flame is reused until the fire's size or burning rate has moved by this share.
_UNCHANGED = 1e-5
_RIPPLE = 1e-4
_MOST_REMEMBERED = 8000


class Flames:
    """One pool's flames, in one weather."""

    def __init__(self, scenario: Scenario, history: PoolHistory) -> None:
        self.history, self.air = history, scenario.air
        models, source = scenario.models.choices, scenario.source
        relief = history.spill.relief
        self.radiator = Radiator(
            models.radiation, models.transmissivity, self.air, bodies_of(scenario, relief), relief
        )
        elevation = source.elevation if isinstance(source, PoolSource) else 0.0
        self.builder = FlameBuilder(history.spill, models, self.air, elevation)

        self.tank_fires: tuple[TankFire, ...] = ()
        self._lit: dict[tuple[float, ...], Flame | None] = {}
        self._joined: dict[tuple[Flame, ...], Flame | None] = {}

    def with_tank_fires(self, fires: Sequence[TankFire]) -> "Flames":
        other = copy.copy(self)
        other.tank_fires = tuple(fires)
        return other

    @property
    def duration(self) -> float:
        """From ignition until the last fire is out."""
        ends = [self.history.burn_out_time, *(fire.end for fire in self.tank_fires)]
        return max(ends) - self.history.spill.ignition_time

    def key_times(self, end: float = math.inf) -> FloatArray:
        """The pool's, and the moments either side of each tank fire's start and end."""
        changes = np.array([(fire.start, fire.end) for fire in self.tank_fires]).ravel()
        times = np.concatenate([self.history.key_times(end), changes, np.nextafter(changes, 0)])
        if self.tank_fires and self.history.burn_out_time < math.inf:
            times = np.append(times, self.history.burn_out_time)
        return np.unique(times[times <= end])

    def turning_points(self, times: FloatArray) -> list[int]:
        """Which of some times are the ends, a peak of the fire, or beside a tank fire's change."""
        states = [self.history.at(time) for time in times.tolist()]
        found = {0, len(times) - 1}
        for quantity in ("burning_area", "heat_release_rate"):
            found.update(_peaks([getattr(state, quantity) for state in states]))
        changes = [time for fire in self.tank_fires for time in (fire.start, fire.end)]
        for after in np.searchsorted(times, changes):
            found |= {after - 1, after}
        return sorted(int(index) for index in found if 0 <= index < len(times))

    def at(self, time: float) -> Flame | None:
        return self._with_tanks(self.on(self.history.at(time)), time)

    def _with_tanks(self, spill: Flame | None, time: float) -> Flame | None:
        alight = [fire.flame for fire in self.tank_fires if fire.start <= time < fire.end]
        if not alight:
            return spill
        fires = (spill, *alight) if spill else tuple(alight)
        if fires not in self._joined:
            self._joined[fires] = Flame.of_all(fires)
        return self._joined[fires]

    def on(self, state: PoolState, builder: FlameBuilder | None = None) -> Flame | None:
        """The spill's own flame."""
        state = self.history.seen_by_flame(state)
        if builder:
            return self._built(state, builder)
        key = _fire_key(state)
        if key not in self._lit:
            if len(self._lit) > _MOST_REMEMBERED:
                self._lit.clear()
            self._lit[key] = flame = self._built(state, self.builder)
            return flame
        return self._lit[key]

    def _built(self, state: PoolState, builder: FlameBuilder) -> Flame | None:
        if state.burning_area < _SMALLEST_AREA or not (footprint := self.history.alight(state)):
            return None
        return builder.flame(footprint, state.burning_area, state.burning_rate)

    def through(self, times: Iterable[float]) -> Iterator[Flame | None]:
        """The flame at each time: the same object for as long as the fire is unchanged."""
        built_on, flame = None, None
        for time in times:
            state = self.history.seen_by_flame(self.history.at(float(time)))
            if built_on is None or not _same_fire(state, built_on):
                built_on, flame = state, self.on(state)
            yield self._with_tanks(flame, time)


def _peaks(values: list[float]) -> Iterator[int]:
    """Where values are highest before they fall by more than the solver's noise, or end."""
    top, is_rising = 0, True
    for index, value in enumerate(values):
        if (value > values[top]) == is_rising and value != values[top]:
            top = index
        elif abs(value - values[top]) > _RIPPLE * values[top]:
            if is_rising:
                yield top
            top, is_rising = index, not is_rising
    if is_rising:
        yield top


def _fire_key(state: PoolState) -> tuple[float, ...]:
    return state.burning_area, state.burning_reach, state.burning_rate


def _same_fire(first: PoolState, second: PoolState) -> bool:
    pairs = zip(_fire_key(first), _fire_key(second), strict=True)
    return all(math.isclose(*pair, rel_tol=_UNCHANGED) for pair in pairs)
