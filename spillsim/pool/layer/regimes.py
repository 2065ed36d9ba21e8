"""When a layer leaves its regime, and what it does next."""

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from scipy.optimize import brentq

from spillsim.physics import spreading
from spillsim.pool.layer.equations import (
    BURNED,
    ENTRIES,
    EVAPORATED,
    EXPOSURE,
    FILM_EDGE_BURNED,
    FILM_EVAPORATED,
    FILM_EXPOSURE,
    FILM_VOLUME,
    FRONT,
    TEMPERATURE,
    VOLUME,
    LayerState,
    Mode,
    Regime,
    grounds_of,
    slot,
    unlit_slot,
)
from spillsim.pool.layer.film import RESIDUE_SHARE, left_behind
from spillsim.pool.layer.spill import LayerSpill

# A layer counts as thin while a front this much deeper than the minimum would keep up with it.
_THIN_MARGIN = 1.05

# The gap between entering a regime and leaving it again, so that the solver cannot dither.
_GAP = 1e-6

# A leak starts as a thin layer, until it covers this share of its likely area.
_SEED_SHARE = 1e-4


# Takes a layer's state and its volume.
Margin = Callable[[LayerState, float], float]


class FilmChange(Enum):
    LEFT = auto()  # by a thin pool that would otherwise shrink from its unlit edge
    FLOODED = auto()  # by new fuel, and so part of the pool again
    BURNED = auto()


class Exit(NamedTuple):
    """`margin` is positive until the layer has to make the change `to`."""

    layer: int
    to: Regime | FilmChange
    margin: Margin


class Regimes:
    """The mode of each layer, and the changes between modes."""

    def __init__(self, spill: LayerSpill) -> None:
        self.spill, self._grounds = spill, grounds_of(spill)
        self._min_depth = spill.surface.min_depth
        self.modes = [Mode(Regime.DRY, math.inf if spill.ignition_time else 0.0)] * len(
            self._grounds
        )
        self.largest_areas = [0.0] * len(self._grounds)
        self.seed_area = _SEED_SHARE * spill.likely_area
        self._flow_scale = 1e-4 * spill.likely_area  # a typical burning rate, m³/s

    @property
    def are_all_dry(self) -> bool:
        return all(mode.regime is Regime.DRY and not mode.film for mode in self.modes)

    def _set(self, layer: int, regime: Regime, held_area: float = 0.0) -> None:
        self.modes[layer] = self.modes[layer]._replace(regime=regime, held_area=held_area)

    def pass_flame_on(self, time: float, layers: Sequence[LayerState]) -> None:
        """Light the first layer at the ignition time, and the second once the first is all lit."""
        spill, arrival = self.spill, self.spill.ignition_time
        for index, (mode, layer) in enumerate(zip(self.modes, layers, strict=True)):
            if mode.all_lit_at == math.inf and time >= arrival:
                unlit = layer.reach * (1 - spill.share_lit_at_once)
                self.modes[index] = mode._replace(all_lit_at=time + unlit / spill.flame_speed)
            arrival = self.modes[index].all_lit_at

    def start(self) -> list[float]:
        """Set the first modes, and return the first state."""
        mass = self.spill.release.initial_mass
        state = [mass, 0.0] + [0.0] * ENTRIES * len(self._grounds)
        state[slot(0, VOLUME)] = mass / self.spill.fuel.density
        if self.spill.evaporation:
            state += [0.0] * -unlit_slot(len(self._grounds) - 1, FILM_EVAPORATED)
            state[TEMPERATURE] = self.spill.leak_temperature
        if self.spill.established:
            self._set(0, Regime.FULL)
        else:
            self._settle(0, state)
        return state

    def _settle(self, layer: int, state: list[float]) -> None:
        """Stand a layer's fuel up as deep as its front is far: for a disc, depth = radius."""
        ground, volume = self._grounds[layer], state[slot(layer, VOLUME)]
        limit = min(ground.max_reach, 1e5)
        self._set(layer, Regime.THIN)
        if volume >= ground.area(limit) * max(limit, self._min_depth):
            self._set(layer, Regime.FULL)
        elif volume > ground.area(self._min_depth) * self._min_depth * _THIN_MARGIN:
            front = brentq(lambda reach: ground.area(reach) * reach - volume, 0, limit)
            state[slot(layer, FRONT)] = front
            self._set(layer, Regime.SPREADING)

    def exits(self, time: float) -> list[Exit]:
        """The ways out of the present modes."""
        fed = [time < self.spill.release.end_time, self.modes[0].regime is Regime.BRIMMING]
        return [
            Exit(layer, to, margin)
            for layer in range(len(self.modes))
            for margins in (self._film_margins(layer, time), self._margins(layer, fed[layer]))
            for to, margin in margins.items()
        ]

    def _film_margins(self, layer: int, time: float) -> dict[FilmChange, Margin]:
        mode, least = self.modes[layer], self._min_depth
        if mode.film:

            def room(now: LayerState, volume: float) -> float:
                assert now.film and now.ring
                return (1 + 100 * _GAP) * least * now.film.outer_area - volume - now.ring.volume

            def left(now: LayerState, volume: float) -> float:
                return now.ring.volume if now.ring else 0.0

            return {FilmChange.FLOODED: room, FilmChange.BURNED: left}
        if mode.regime is Regime.THIN and time < mode.all_lit_at < math.inf:

            def fed(now: LayerState, volume: float) -> float:
                """Evaporation may take fuel from the unlit edge, but the fire may not."""
                return (now.surplus + now.evaporation) / self._flow_scale + _GAP

            return {FilmChange.LEFT: fed}
        return {}

    def _margins(self, layer: int, fed: bool) -> dict[Regime, Margin]:
        spill, ground, regime = self.spill, self._grounds[layer], self.modes[layer].regime
        thinnest, wall, flow_scale = self._min_depth * (1 - _GAP), spill.brim, self._flow_scale
        if regime is Regime.DRY or spill.is_steady_pool:
            return {}
        if regime is Regime.RESIDUE or spill.established:
            return {Regime.DRY: lambda now, volume: volume - 1e-30}
        if regime is Regime.BRIMMING:
            return {Regime.FULL: lambda now, volume: now.surplus / flow_scale + _GAP}
        if regime is Regime.THIN:
            return self._thin_margins(layer, fed)
        margins = {Regime.THIN: lambda now, volume: now.depth - thinnest}
        if regime is Regime.SPREADING and ground.max_reach < math.inf:
            margins[Regime.FULL] = lambda now, volume: ground.max_reach - now.reach
        if regime is Regime.FULL and wall < math.inf:

            def below_brim(now: LayerState, volume: float) -> float:
                headroom = 1 - now.depth / wall
                return min(max(headroom, -now.surplus / flow_scale), headroom + 1e-3)

            margins[Regime.BRIMMING] = below_brim
        return margins

    def _thin_margins(self, layer: int, fed: bool) -> dict[Regime, Margin]:
        spill, ground = self.spill, self._grounds[layer]
        if not fed:
            residue = RESIDUE_SHARE * self.largest_areas[layer]
            return {Regime.RESIDUE: lambda now, volume: now.area - residue - 1e-30}
        speed = spreading.front_speed(_THIN_MARGIN * self._min_depth, spill.fuel, spill.surface)

        def keeping_up(now: LayerState, volume: float) -> float:
            area = min(max(now.area, self.seed_area), ground.max_area)
            front_length = 1e-3 * area / (ground.reach(area) - ground.reach(0.999 * area))
            demand = now.surplus / (self._min_depth * front_length)
            return max(1 - demand / speed, 1 - now.area / self.seed_area)

        margins: dict[Regime, Margin] = {Regime.SPREADING: keeping_up}
        if ground.max_area < math.inf:
            margins[Regime.FULL] = lambda now, volume: ground.max_area - now.area
        return margins

    def take(self, way: Exit, now: LayerState, state: list[float]) -> None:
        """Change a layer's mode, moving `state` to suit. No fuel is made or lost."""
        layer, volume = way.layer, state[slot(way.layer, VOLUME)]
        if isinstance(way.to, FilmChange):
            self._change_film(layer, way.to, now, state)
            return
        self._set(layer, way.to, now.area if way.to is Regime.RESIDUE else 0.0)
        state[slot(layer, FRONT)] = now.reach
        if way.to is Regime.DRY:
            state[BURNED if now.burning_area or not self.spill.evaporation else EVAPORATED] += (
                volume * self.spill.fuel.density
            )
            state[slot(layer, VOLUME)] = state[slot(layer, EXPOSURE)] = 0.0
            self.largest_areas[layer] = 0.0
        elif way.to is Regime.BRIMMING:
            excess = max(volume - self.spill.brim * now.area, 0.0)
            state[slot(0, VOLUME)] -= excess
            state[slot(1, VOLUME)] += excess
            if self.modes[1].regime is Regime.DRY:
                self._settle(1, state)
            elif self.modes[1].regime is Regime.RESIDUE:
                self._set(1, Regime.THIN)

    def _change_film(
        self, layer: int, change: FilmChange, now: LayerState, state: list[float]
    ) -> None:
        volume, exposure = slot(layer, VOLUME), slot(layer, EXPOSURE)
        film_volume, film_exposure = slot(layer, FILM_VOLUME), slot(layer, FILM_EXPOSURE)
        film, mode = None, self.modes[layer]
        if change is FilmChange.LEFT:
            fed_share = 1 + (now.surplus + now.evaporation) / now.regression
            film = left_behind(now.area, now.reach, now.burning_area, max(fed_share, 0.0))
            state[film_volume] = state[volume] * (1 - film.inner_area / now.area)
            state[film_exposure] = state[exposure] * (1 - film.inner_area / now.burning_area)
            state[volume] -= state[film_volume]
            state[exposure] -= state[film_exposure]
            state[slot(layer, FILM_EDGE_BURNED)] = 0.0
        elif change is FilmChange.FLOODED:
            state[volume] += state[film_volume]
            state[exposure] += state[film_exposure]
            self._set(layer, Regime.THIN)
            assert mode.film and now.film
            dried = mode.film.outer_reach - now.film.outer_reach  # so the flame has less to cross
            all_lit_at = mode.all_lit_at - dried / self.spill.flame_speed
            self.modes[layer] = self.modes[layer]._replace(all_lit_at=all_lit_at)
        else:
            state[BURNED] += state[film_volume] * self.spill.fuel.density
        if film is None:
            state[film_volume] = state[film_exposure] = 0.0
        if self.spill.evaporation:
            state[unlit_slot(layer, FILM_EVAPORATED)] = 0.0
        self.modes[layer] = self.modes[layer]._replace(film=film)
