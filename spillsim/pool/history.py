"""A solved pool, which can be read at any time."""

import bisect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from spillsim.arrays import FloatArray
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
from spillsim.pool.layer.spill import Spill

# A layer is steady while what comes in and what burns differ by less than this share.
_STEADY_IMBALANCE = 0.02

# Key times lie about this far apart in the fire's size, as a share of its largest.
_KEY_SPACING = 0.04
_MOST_KEYS = 400


class Phase(IntEnum):
    NO_POOL = 0
    SPREADING = 1
    SHRINKING = 2
    STEADY = 3
    BURN_OUT = 4


class Stretch(NamedTuple):
    steps: FloatArray
    solution: Callable[[float], FloatArray]
    modes: tuple[Mode, ...]


@dataclass(frozen=True)
class PoolState:
    """SI units. A reach runs from the source along the ground, and on past an overtopped wall."""

    time: float
    mass_released: float
    mass_burned: float
    mass_in_pool: float = 0.0
    leak_rate: float = 0.0
    pool_area: float = 0.0
    pool_depth: float = 0.0
    spread_distance: float = 0.0
    burning_area: float = 0.0
    burning_reach: float = 0.0
    burning_rate: float = 0.0
    heat_loss_factor: float = 1.0
    heat_release_rate: float = 0.0  # kW
    phase: Phase = Phase.NO_POOL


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
    if abs(layer.surplus) <= _STEADY_IMBALANCE * layer.regression:
        return Phase.STEADY
    return Phase.SPREADING if layer.surplus > 0 else Phase.SHRINKING


class PoolHistory:
    def __init__(
        self, spill: Spill, stretches: list[Stretch], last: Sequence[float], burned_out: bool
    ) -> None:
        self.spill, self._stretches, self._last = spill, stretches, last
        self._starts = [float(stretch.steps[0]) for stretch in stretches]
        self.last_time = float(stretches[-1].steps[-1]) if stretches else 0.0
        self.burn_out_time = self.last_time if burned_out else math.inf
        self.fire_duration = self.burn_out_time - spill.ignition_time

    def at(self, time: float) -> PoolState:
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
            leak_rate=burning if spill.bottomless else leak_rate,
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

    @property
    def overtopped(self) -> bool:
        return any(stretch.modes[0].regime is Regime.BRIMMING for stretch in self._stretches)

    @property
    def steady_burning_area(self) -> float:
        room = math.inf if self.overtopped else self.spill.floor.inside.max_area
        return min(self.spill.steady_area, room)

    @cached_property
    def _samples(self) -> list[PoolState]:
        """The state at each of the solver's steps, halfway between them, and at the last moment."""
        steps = np.concatenate([[0.0], *(stretch.steps for stretch in self._stretches)])
        times = np.concatenate([steps, (steps[1:] + steps[:-1]) / 2, np.nextafter(steps[-1:], 0)])
        return [self.at(time) for time in np.unique(times).tolist()]

    def _until(self, end: float) -> list[PoolState]:
        return [state for state in self._samples if state.time < end] + [self.at(end)]

    def peak(self, quantity: str, end: float = math.inf) -> PoolState:
        """The state at which a quantity is first at its greatest, up to a time."""
        states = self._until(min(end, self.last_time))
        values = np.array([getattr(state, quantity) for state in states])
        best = int(np.argmax(values >= values.max() * (1 - 1e-9)))
        bounds = states[max(best - 1, 0)].time, states[min(best + 1, len(states) - 1)].time
        found = minimize_scalar(
            lambda time: -getattr(self.at(time), quantity), bounds=bounds, method="bounded"
        )
        return self.at(float(found.x)) if -found.fun > values[best] * (1 + 1e-9) else states[best]

    def time_to_reach(self, share: float, end: float) -> float:
        """When the fire first covers a share of its largest area."""
        wanted = share * self.peak("burning_area", end).burning_area
        return next((state.time for state in self._samples if state.burning_area >= wanted), end)

    def key_times(self, end: float = math.inf) -> FloatArray:
        """Times that trace the fire closely, with its extremes, whatever frames are stored."""
        end = min(end, self.last_time)
        states = self._until(end)
        times = np.array([state.time for state in states])
        sizes = np.sqrt([[state.burning_area, state.heat_release_rate] for state in states])
        changes = np.abs(np.diff(sizes / np.maximum(sizes.max(axis=0), 1e-30), axis=0)).max(
            axis=1, initial=0
        )
        travelled = np.append(0.0, np.cumsum(changes + 0.4 * np.diff(times) / (end or 1.0)))
        count = min(math.ceil(travelled[-1] / _KEY_SPACING), _MOST_KEYS)
        even = np.interp(np.linspace(0, travelled[-1], count + 1), travelled, times)

        corners = [self.spill.ignition_time, np.nextafter(self.burn_out_time, 0), end]
        corners += [
            float(now.steps[0])
            for before, now in zip(self._stretches, self._stretches[1:], strict=False)
            if before.modes != now.modes
        ][:_MOST_KEYS]
        corners += [self.peak(name, end).time for name in ("burning_area", "heat_release_rate")]
        keys = np.unique(np.concatenate([even, corners]))
        return keys[keys <= end]
