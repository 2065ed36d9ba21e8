"""The solved equations of a layer, as a pool's history."""

import bisect
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry.footprint import Footprint
from spillsim.numerics.moments import Moments, smooth_moments
from spillsim.pool.history import STEADY_IMBALANCE, Phase, PoolHistory, PoolState
from spillsim.pool.layer.equations import (
    BURNED,
    RELEASED,
    VOLUME,
    LayerState,
    Mode,
    Regime,
    layer_states,
    slot,
)
from spillsim.pool.layer.spill import LayerSpill

_TALL_WALL = 2.0

# Fronts nearer the source [m] cover nothing worth drawing.
_SMALLEST_REACH = 1e-4


class Stretch(NamedTuple):
    steps: FloatArray
    solution: Callable[[float], FloatArray]
    modes: tuple[Mode, ...]


def _phase(modes: Sequence[Mode], layers: Sequence[LayerState]) -> Phase:
    """The phase of the outermost layer that has fuel."""
    wet = [(mode.regime, layer) for mode, layer in zip(modes, layers, strict=True) if layer.area]
    if not wet:
        return Phase.SPREADING if layers[0].surplus > 0 else Phase.NO_POOL
    regime, layer = wet[-1]
    if regime is Regime.RESIDUE:
        return Phase.BURN_OUT if len(wet) == 1 else Phase.SHRINKING
    if regime is not Regime.THIN:
        return Phase.SPREADING if regime is Regime.SPREADING else Phase.STEADY
    if abs(layer.surplus) <= STEADY_IMBALANCE * layer.regression:
        return Phase.STEADY
    return Phase.SPREADING if layer.surplus > 0 else Phase.SHRINKING


class LayerHistory(PoolHistory):
    spill: LayerSpill

    def __init__(
        self, spill: LayerSpill, stretches: list[Stretch], last: Sequence[float], burned_out: bool
    ) -> None:
        super().__init__(spill, float(stretches[-1].steps[-1]) if stretches else 0.0, burned_out)
        self._stretches, self._last = stretches, last
        self._moments: dict[float, Moments] = {}
        self._starts = [float(stretch.steps[0]) for stretch in stretches]

    def _state_at(self, time: float) -> PoolState:
        if time >= self.burn_out_time:
            return PoolState(time, self._last[RELEASED], self._last[BURNED])
        spill, time = self.spill, min(time, self.last_time)
        stretch = self._stretches[bisect.bisect_right(self._starts, time) - 1]
        state = stretch.solution(time).tolist()
        leak_rate = max(spill.release.piece(time)[0], 0.0)
        layers = layer_states(spill, stretch.modes, time, state, leak_rate)

        mass = spill.fuel.density * sum(state[slot(layer, VOLUME)] for layer in range(len(layers)))
        # Near zero, interpolation can leave either mass a trace below it, at the other's expense.
        burned = state[BURNED]
        mass, burned = max(mass + min(burned, 0.0), 0.0), max(burned + min(mass, 0.0), 0.0)
        area = sum(layer.area for layer in layers)
        alight = sum(layer.burning_area for layer in layers)
        burning = sum(layer.regression for layer in layers) * spill.fuel.density
        reach = layers[0].reach
        if len(layers) > 1 and layers[1].area:
            reach = spill.floor.inside.max_reach + layers[1].reach
        rate = burning / alight if alight else 0.0
        return PoolState(
            time,
            mass_released=max(state[RELEASED], 0.0),
            mass_burned=burned,
            mass_in_pool=mass,
            leak_rate=burning if spill.is_steady_pool else leak_rate,
            pool_area=area,
            pool_depth=mass / spill.fuel.density / area if area else 0.0,
            spread_distance=reach,
            burning_area=alight,
            burning_reach=min(reach, spill.flame_reach(time)),
            burning_rate=rate,
            heat_loss_factor=min(rate / spill.pool_burning_rate(alight), 1.0) if rate else 1.0,
            heat_release_rate=burning * spill.fuel.heat_of_combustion / 1e3,
            phase=_phase(stretch.modes, layers),
        )

    def overtopped_mass(self, end: float) -> float:
        """What lies outside the wall, and what has burned there."""
        if not self.spill.floor.outside:
            return 0.0
        times, outside = [state.time for state in self._until(min(end, self._samples[-2].time))], []
        for time in times:
            stretch = self._stretches[bisect.bisect_right(self._starts, time) - 1]
            leak = self.spill.release.piece(time)[0]
            outside.append(
                layer_states(
                    self.spill, stretch.modes, time, stretch.solution(time).tolist(), leak
                )[1]
            )
        burned = np.trapezoid([layer.regression for layer in outside], times)
        return float(burned + outside[-1].area * outside[-1].depth) * self.spill.fuel.density

    @property
    def overtopped(self) -> bool:
        return any(stretch.modes[0].regime is Regime.BRIMMING for stretch in self._stretches)

    @property
    def steady_burning_area(self) -> float:
        bund_area = math.inf if self.overtopped else self.spill.floor.inside.max_area
        return min(self.spill.steady_area, bund_area)

    @cached_property
    def _samples(self) -> list[PoolState]:
        """The state at each of the solver's steps, halfway between them, and at the last moment."""
        steps = np.concatenate([[0.0], *(stretch.steps for stretch in self._stretches)])
        times = np.concatenate([steps, (steps[1:] + steps[:-1]) / 2, np.nextafter(steps[-1:], 0)])
        return [self.at(time) for time in np.unique(times).tolist()]

    def moments(self, end: float) -> Moments:
        if (end := min(end, self.last_time)) not in self._moments:
            start = min(self.spill.ignition_time, end)
            last_instant = np.nextafter(self.last_time, 0)
            times = [state.time for state in self._until(min(end, last_instant))]
            times += [self.peak(name, end).time for name in ("burning_area", "heat_release_rate")]
            states = [self.at(time) for time in sorted({start, *times}) if time >= start]
            sizes = np.sqrt([[state.burning_area, state.heat_release_rate] for state in states])
            smooth = smooth_moments(np.array([state.time for state in states]), sizes)
            jumps = Moments.round_jumps([self.last_time])
            self._moments[end] = Moments.merged([smooth, jumps], 0.0, end)
        return self._moments[end]

    def _within(self, reach: float) -> Footprint | None:
        return self.spill.floor.footprint(reach) if reach >= _SMALLEST_REACH else None

    def wetted(self, state: PoolState) -> Footprint | None:
        found, taken = self._within(state.spread_distance), self.spill.floor.taken
        if found and found.shape.intersects(taken):
            left = Footprint.of_shape(found.shape.difference(taken))
            return left if left.polygons else found
        return found

    def alight(self, state: PoolState) -> Footprint | None:
        """With the tanks in it, since the flames round a tank join above it."""
        return self._within(state.burning_reach)

    def warnings(self, end: float) -> Iterator[str]:
        floor, area = self.spill.floor, self.peak("pool_area", end).pool_area
        if area > floor.inside.max_area * (1 + 1e-6):
            yield "The fuel overtops the wall. It is spread evenly all round the outside."
        if floor.wall is not None and not floor.outside and not self.spill.established:
            depth = self.peak("mass_in_pool", end).mass_in_pool / self.spill.fuel.density
            if (depth := depth / floor.inside.max_area) > _TALL_WALL:
                yield (
                    f"The fuel stands {depth:.3g} m deep, and no wall overflows unless "
                    "containment.wall_height is given."
                )
        deepest = self.peak("pool_depth", end).pool_depth
        if deepest > 1.05 * floor.wall_height and not self.spill.release.initial_mass:
            yield (
                f"The fuel runs {deepest:.3g} m deep, above the wall, before it has covered the "
                "floor. It would spill over near the leak, which is not modelled."
            )
