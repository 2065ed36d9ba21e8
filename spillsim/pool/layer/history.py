"""The solved equations of a layer, as a pool's history."""

import bisect
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry.footprint import Footprint
from spillsim.numerics.moments import TURNING_POINT, Moments, smooth_moments
from spillsim.pool.history import STEADY_IMBALANCE, Phase, PoolHistory, PoolState
from spillsim.pool.layer.equations import (
    BURNED,
    EVAPORATED,
    FILM_VOLUME,
    RELEASED,
    SHARE_LOST,
    TEMPERATURE,
    VOLUME,
    LayerState,
    Mode,
    Regime,
    grounds_of,
    layer_states,
    pool_mass,
    slot,
)
from spillsim.pool.layer.floor import Bands, joined
from spillsim.pool.layer.spill import LayerSpill

_TALL_WALL = 2.0

# A ring of fire is looked at each time that it has moved by half its width, up to this many times.
_MOST_RING_MOMENTS = 200


class Stretch(NamedTuple):
    steps: FloatArray
    solution: Callable[[float], FloatArray]
    modes: tuple[Mode, ...]


def _phase(modes: Sequence[Mode], layers: Sequence[LayerState]) -> Phase:
    """The phase of the outermost layer that has fuel."""
    if any(mode.film for mode in modes):
        return Phase.SHRINKING
    wet = [(mode.regime, layer) for mode, layer in zip(modes, layers, strict=True) if layer.area]
    if not wet:
        return Phase.SPREADING if layers[0].surplus > 0 else Phase.NO_POOL
    regime, layer = wet[-1]
    if regime is Regime.RESIDUE:
        return Phase.BURN_OUT if len(wet) == 1 else Phase.SHRINKING
    if regime is not Regime.THIN:
        return Phase.SPREADING if regime is Regime.SPREADING else Phase.STEADY
    if abs(layer.surplus) <= STEADY_IMBALANCE * (layer.regression + layer.evaporation):
        return Phase.STEADY
    return Phase.SPREADING if layer.surplus > 0 else Phase.SHRINKING


def _sizes(state: PoolState) -> list[float]:
    """Lengths, or their like, that between them show any change in the flame."""
    width = math.sqrt(state.burning_area)
    return [width, math.sqrt(state.heat_release_rate), width + state.surface_height]


class LayerHistory(PoolHistory):
    spill: LayerSpill
    crossed: Sequence[str] = ()  # the walls that it runs over

    def __init__(
        self, spill: LayerSpill, stretches: list[Stretch], last: Sequence[float], burned_out: bool
    ) -> None:
        super().__init__(spill, float(stretches[-1].steps[-1]) if stretches else 0.0, burned_out)
        self._stretches, self._last = stretches, last
        self._moments: dict[float, Moments] = {}
        self._known_bands: dict[float, tuple[Bands, Bands]] = {}
        self._starts = [float(stretch.steps[0]) for stretch in stretches]

    def _layers_at(self, time: float) -> tuple[tuple[Mode, ...], list[float], list[LayerState]]:
        stretch = self._stretches[bisect.bisect_right(self._starts, time) - 1]
        state, leak_rate = stretch.solution(time).tolist(), self.spill.release.piece(time)[0]
        layers = layer_states(self.spill, stretch.modes, time, state, max(leak_rate, 0.0))
        return stretch.modes, state, layers

    def _bands(self, layers: Sequence[LayerState]) -> tuple[Bands, Bands]:
        """The bands that are wet, and the bands that are alight."""
        wet, lit, start = [], [], 0.0
        for ground, layer in zip(grounds_of(self.spill), layers, strict=True):
            own = [(0.0, layer.reach)]
            if layer.film and layer.ring:
                own.append((ground.reach(layer.ring.back_area), layer.film.outer_reach))
            for inner, outer in own:
                wet.append((start + inner, start + outer))
                lit.append((start + inner, start + min(outer, layer.flame_reach)))
            start += ground.max_reach
        return joined(wet), joined(lit)

    def _of_evaporation(self, state: Sequence[float]) -> dict[str, Any]:
        if not self.spill.evaporation:
            return {"pool_temperature": self.spill.leak_temperature}
        return {
            "mass_evaporated": max(state[EVAPORATED], 0.0),
            "pool_temperature": state[TEMPERATURE],
            "share_lost": max(state[SHARE_LOST], 0.0),
        }

    def _state_at(self, time: float) -> PoolState:
        if time >= self.burn_out_time:
            last = self._last
            return PoolState(time, last[RELEASED], last[BURNED], **self._of_evaporation(last))
        spill, time = self.spill, min(time, self.last_time)
        modes, state, layers = self._layers_at(time)
        mass = pool_mass(spill, len(layers), state)
        # Near zero, interpolation can leave either mass a trace below it, at the other's expense.
        burned = state[BURNED]
        mass, burned = max(mass + min(burned, 0.0), 0.0), max(burned + min(mass, 0.0), 0.0)
        area = sum(layer.wet_area for layer in layers)
        alight = sum(layer.all_burning_area for layer in layers)
        burning = sum(layer.all_regression for layer in layers) * spill.fuel.density
        raised = sum(one.burning_area * spill.surface_height(one.depth) for one in layers)
        wet, lit = self._bands(layers)
        rate = burning / alight if alight else 0.0
        return PoolState(
            time,
            mass_released=max(state[RELEASED], 0.0),
            mass_burned=burned,
            mass_in_pool=mass,
            leak_rate=burning if spill.is_steady_pool else max(spill.release.piece(time)[0], 0.0),
            pool_area=area,
            pool_depth=spill.level(mass / spill.fuel.density / area) if area else 0.0,
            spread_distance=spill.outlet_offset + spill.floor.distance(spill.outlet, wet[-1][1])
            if wet
            else 0.0,
            burning_area=alight,
            burning_reach=lit[-1][1] if lit else 0.0,
            surface_height=raised / alight if alight else 0.0,
            burning_rate=rate,
            heat_loss_factor=min(rate / spill.pool_burning_rate(alight), 1.0) if rate else 1.0,
            heat_release_rate=burning * spill.fuel.heat_of_combustion / 1e3,
            evaporation_rate=spill.fuel.density * sum(layer.evaporation for layer in layers),
            phase=_phase(modes, layers),
            **self._of_evaporation(state),
        )

    def overtopped_mass(self, end: float) -> float:
        """What lies outside the wall, and what has burned or evaporated there."""
        if not self.overtopped:
            return 0.0
        times = [state.time for state in self.states_until(min(end, self._samples[-2].time))]
        _, states, layers = zip(*map(self._layers_at, times), strict=True)
        lost = np.trapezoid([one.all_regression + one.evaporation for _, one in layers], times)
        held = states[-1][slot(1, VOLUME)] + states[-1][slot(1, FILM_VOLUME)]
        return float(lost + max(held, 0.0)) * self.spill.fuel.density

    def depths_beyond(self, reach: float) -> list[float]:
        """The pool's depths [m], in order, while it spreads further than some `reach` [m]."""
        distance = self.spill.outlet_offset + reach
        return [one.pool_depth for one in self._samples if one.spread_distance >= distance]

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
            known = [state.time for state in self.states_until(min(end, last_instant))]
            known += [self.peak(name, end).time for name in ("burning_area", "heat_release_rate")]
            states = [self.at(time) for time in sorted({start, *known}) if time >= start]
            times = np.array([state.time for state in states])
            sizes = np.array([*map(_sizes, states)])
            parts = [smooth_moments(times, sizes), Moments.round_jumps([self.last_time])]
            self._moments[end] = Moments.merged([*parts, self._ring_moments], 0.0, end)
        return self._moments[end]

    @cached_property
    def _ring_moments(self) -> Moments:
        """A ring could pass over someone between two moments at which the fire is the same size."""
        found: list[float] = []
        for steps, _, modes in self._stretches:
            if any(mode.film and steps[0] < mode.all_lit_at for mode in modes):
                rate = self.at((steps[0] + steps[-1]) / 2).burning_rate
                burning_through = self.spill.surface.min_depth * self.spill.fuel.density
                count = min(2 * float(np.ptp(steps)) * rate / burning_through, _MOST_RING_MOMENTS)
                found += np.linspace(steps[0], steps[-1], 2 + int(count)).tolist()
        return Moments.at(found, TURNING_POINT)

    def _bands_at(self, time: float) -> tuple[Bands, Bands]:
        if time >= self.burn_out_time:
            return (), ()
        if time not in self._known_bands:  # each wind of a study asks again
            self._known_bands[time] = self._bands(self._layers_at(min(time, self.last_time))[2])
        return self._known_bands[time]

    def wetted(self, state: PoolState) -> Footprint | None:
        return self.spill.floor.footprint(self._bands_at(state.time)[0])

    def alight(self, state: PoolState) -> Footprint | None:
        return self.spill.floor.footprint(self._bands_at(state.time)[1])

    def flame_footprint(self, state: PoolState) -> Footprint | None:
        return self.spill.floor.footprint(self._bands_at(state.time)[1], under_flame=True)

    @property
    def farthest_reach(self) -> float:
        """The farthest [m] that the front ever gets, along the ground from the outlet."""
        wet, _ = self._bands_at(self.peak("spread_distance").time)
        return wet[-1][1] if wet else 0.0

    def ever_wetted(self) -> shapely.Geometry:
        pool = self.spill.floor.footprint(((0.0, self.farthest_reach),))
        return pool.shape if pool else shapely.Polygon()

    def warnings(self, end: float) -> Iterator[str]:
        if self.crossed:
            yield f"The pool spreads over {', '.join(self.crossed)} unhindered."
        floor, area = self.spill.floor, self.peak("pool_area", end).pool_area
        if area > floor.inside.max_area * (1 + 1e-6):
            yield "The fuel overtops the wall. It is spread evenly all round the outside."
        if floor.wall is not None and not floor.outside and not self.spill.established:
            depth = self.peak("mass_in_pool", end).mass_in_pool / self.spill.fuel.density
            if (depth := self.spill.level(depth / floor.inside.max_area)) > _TALL_WALL:
                yield (
                    f"The fuel stands {depth:.3g} m deep, and no wall overflows unless "
                    "its wall_height is given."
                )
        deepest = self.peak("pool_depth", end).pool_depth
        if deepest > 1.05 * floor.wall_height and not self.spill.release.initial_mass:
            yield (
                f"The fuel runs {deepest:.3g} m deep, above the wall, before it has covered the "
                "floor. It would spill over near the leak, which is not modelled."
            )
