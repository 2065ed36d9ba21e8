"""A pool's flames through time."""

import math
from collections.abc import Iterable, Iterator

from spillsim.fire.builder import FlameBuilder
from spillsim.pool.history import PoolHistory, PoolState
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource

# Smaller fires [m²] have no flame worth drawing.
_SMALLEST_AREA = 1e-6

# A flame is reused until the fire's size or burning rate has moved by this share.
_UNCHANGED = 1e-5


class Flames:
    """One pool's flames, in one weather."""

    def __init__(self, scenario: Scenario, history: PoolHistory) -> None:
        self.history, self.air = history, scenario.air
        models, source = scenario.models.choices, scenario.source
        self.radiator = Radiator(models.radiation, models.transmissivity, self.air)
        elevation = source.elevation if isinstance(source, PoolSource) else 0.0
        self.builder = FlameBuilder(history.spill, models, self.air, elevation)

    def at(self, time: float) -> Flame | None:
        return self.on(self.history.at(time))

    def on(self, state: PoolState, builder: FlameBuilder | None = None) -> Flame | None:
        if state.burning_area < _SMALLEST_AREA or not (footprint := self.history.alight(state)):
            return None
        return (builder or self.builder).flame(footprint, state.burning_area, state.burning_rate)

    def through(self, times: Iterable[float]) -> Iterator[Flame | None]:
        """The flame at each time: the same object for as long as the fire is unchanged."""
        built_on, flame = None, None
        for time in times:
            state = self.history.at(float(time))
            if built_on is None or not _same_fire(state, built_on):
                built_on, flame = state, self.on(state)
            yield flame


def _same_fire(first: PoolState, second: PoolState) -> bool:
    return all(
        math.isclose(getattr(first, name), getattr(second, name), rel_tol=_UNCHANGED)
        for name in ("burning_area", "burning_reach", "burning_rate")
    )
