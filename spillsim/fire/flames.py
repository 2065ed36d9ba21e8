"""The flame that stands on a pool."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from spillsim.physics import emission, wind
from spillsim.physics.fire import Fire
from spillsim.physics.flame_length import flame_length
from spillsim.pool.history import PoolHistory, PoolState
from spillsim.radiation import outline as outlines
from spillsim.radiation.flame import Flame, FlameShape
from spillsim.radiation.methods import Radiator
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource

# Smaller fires [m²], and fronts nearer the source [m], have no flame worth drawing.
_SMALLEST_AREA = 1e-6
_SMALLEST_REACH = 1e-4

# A flame is reused until the fire's size or burning rate has moved by this share.
_UNCHANGED = 1e-5


class Flames:
    """One pool's flames, in one weather."""

    def __init__(self, scenario: Scenario, history: PoolHistory) -> None:
        self.history, self.air = history, scenario.air
        self._models = scenario.models.choices
        self.radiator = Radiator(self._models.radiation, self._models.transmissivity, self.air)
        source = scenario.source
        self._elevation = source.elevation if isinstance(source, PoolSource) else 0.0

    def at(self, time: float) -> Flame | None:
        return self.on(self.history.at(time))

    def on(self, state: PoolState) -> Flame | None:
        if state.burning_area < _SMALLEST_AREA or state.burning_reach < _SMALLEST_REACH:
            return None
        spill, models, air = self.history.spill, self._models, self.air
        footprint = spill.floor.outline(state.burning_reach)
        fire = Fire(
            spill.fuel, state.burning_area, outlines.perimeter(footprint), state.burning_rate
        )
        shape = FlameShape(
            footprint,
            flame_length.evaluate(models.flame_length, fire, air),
            wind.tilt.evaluate(models.tilt, fire, air),
            air.wind_from + 180,
            wind.drag.evaluate(models.drag, fire, air),
            self._elevation,
        )
        fraction = models.radiative_fraction
        emitter = emission.Emitter(
            fire,
            shape.length,
            shape.side_area,
            shape.top_area,
            emission.radiative_fraction[fraction](fire, air)
            if isinstance(fraction, str)
            else fraction,
            models.soot_fraction,
        )
        if isinstance(models.emissive_power, str):
            zones = emission.emissive_power[models.emissive_power](emitter, air)
        else:
            zones = emission.Zones((models.emissive_power,))
        flame = Flame(shape, zones, emitter.radiated_by(zones), fire)
        if models.radiation == "point-source" and emitter.radiative_fraction:
            return replace(
                flame, radiated_power=emitter.radiative_fraction * fire.heat_release_rate
            )
        return flame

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
