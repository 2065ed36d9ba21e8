"""When a layer leaves its regime, and what it does next."""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy.optimize import brentq

from spillsim.physics import spreading
from spillsim.pool.layer.equations import (
    BURNED,
    EXPOSURE,
    FRONT,
    VOLUME,
    LayerState,
    Mode,
    Regime,
    grounds_of,
    slot,
)
from spillsim.pool.layer.spill import LayerSpill

# An area that follows the volume decays for ever. At this share of its largest it stops shrinking,
# and what is left burns away.
RESIDUE_SHARE = 0.01

# A layer counts as thin while a front this much deeper than the minimum would keep up with it.
_THIN_MARGIN = 1.05

# The gap between entering a regime and leaving it again, so that the solver cannot dither.
_GAP = 1e-6

# A leak starts as a thin layer, until it covers this share of its likely area.
_SEED_SHARE = 1e-4


# Takes a layer's state and its volume.
Margin = Callable[[LayerState, float], float]


class Exit(NamedTuple):
    """`margin` is positive until the layer has to change to regime `to`."""

    layer: int
    to: Regime
    margin: Margin


class Regimes:
    """The mode of each layer, and the changes between modes."""

    def __init__(self, spill: LayerSpill) -> None:
        self._spill, self._grounds = spill, grounds_of(spill)
        self._min_depth = spill.surface.min_depth
        self.modes = [Mode(Regime.DRY)] * len(self._grounds)
        self.largest_areas = [0.0] * len(self._grounds)
        covered = spill.release.total_mass / spill.fuel.density / self._min_depth
        likely = min(covered or math.inf, spill.steady_area or math.inf, self._grounds[0].max_area)
        self.seed_area = _SEED_SHARE * likely

    def start(self) -> list[float]:
        """Set the first modes, and return the first state."""
        mass = self._spill.release.initial_mass
        state = [mass, 0.0] + [0.0] * 3 * len(self._grounds)
        state[slot(0, VOLUME)] = mass / self._spill.fuel.density
        if self._spill.established:
            self.modes[0] = Mode(Regime.FULL)
        else:
            self._settle(0, state)
        return state

    def _settle(self, layer: int, state: list[float]) -> None:
        """Stand a layer's fuel up as deep as its front is far: for a disc, depth = radius."""
        ground, volume = self._grounds[layer], state[slot(layer, VOLUME)]
        limit = min(ground.max_reach, 1e5)
        self.modes[layer] = Mode(Regime.THIN)
        if volume >= ground.area(limit) * max(limit, self._min_depth):
            self.modes[layer] = Mode(Regime.FULL)
        elif volume > ground.area(self._min_depth) * self._min_depth * _THIN_MARGIN:
            front = brentq(lambda reach: ground.area(reach) * reach - volume, 0, limit)
            state[slot(layer, FRONT)] = front
            self.modes[layer] = Mode(Regime.SPREADING)

    def exits(self, leaking: bool) -> list[Exit]:
        """The ways out of the present modes. `leaking` is whether any fuel is still to come."""
        fed = [leaking, self.modes[0].regime is Regime.BRIMMING]
        return [
            Exit(layer, to, margin)
            for layer in range(len(self.modes))
            for to, margin in self._margins(layer, fed[layer]).items()
        ]

    def _margins(self, layer: int, fed: bool) -> dict[Regime, Margin]:
        spill, ground, regime = self._spill, self._grounds[layer], self.modes[layer].regime
        thinnest, wall = self._min_depth * (1 - _GAP), spill.floor.wall_height
        flow_scale = self.seed_area / _SEED_SHARE * 1e-4  # a typical burning rate, m³/s
        if regime is Regime.DRY or spill.is_steady_pool:
            return {}
        if regime is Regime.RESIDUE or spill.established:
            return {Regime.DRY: lambda now, volume: volume}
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
        spill, ground = self._spill, self._grounds[layer]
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
        self.modes[layer] = Mode(way.to, now.area if way.to is Regime.RESIDUE else 0.0)
        state[slot(layer, FRONT)] = now.reach
        if way.to is Regime.DRY:
            state[BURNED] += volume * self._spill.fuel.density
            state[slot(layer, VOLUME)] = state[slot(layer, EXPOSURE)] = 0.0
            self.largest_areas[layer] = 0.0
        elif way.to is Regime.BRIMMING:
            excess = max(volume - self._spill.floor.wall_height * now.area, 0.0)
            state[slot(0, VOLUME)] -= excess
            state[slot(1, VOLUME)] += excess
            if self.modes[1].regime is Regime.DRY:
                self._settle(1, state)
            elif self.modes[1].regime is Regime.RESIDUE:
                self.modes[1] = Mode(Regime.THIN)
