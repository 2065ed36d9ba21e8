"""A solved pool, which can be read at any time: all that a flame knows of spreading."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import shapely
from scipy.optimize import minimize_scalar

from spillsim.arrays import FloatArray
from spillsim.geometry.footprint import Footprint
from spillsim.pool.spill import Spill

# A pool is steady while what comes in and what goes differ by less than this share.
STEADY_IMBALANCE = 0.02

# Key times lie about this far apart in the fire's size, as a share of its largest.
_KEY_SPACING = 0.04
_MOST_KEYS = 400
_MOST_REMEMBERED = 20_000


class Phase(IntEnum):
    NO_POOL = 0
    SPREADING = 1
    SHRINKING = 2
    STEADY = 3
    BURN_OUT = 4


@dataclass(frozen=True)
class PoolState:
    """SI units. A layer's reach runs along the ground, and on past an overtopped wall."""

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
    mass_drained: float = 0.0
    mass_soaked: float = 0.0
    mass_left_terrain: float = 0.0
    mass_overtopped: float = 0.0
    phase: Phase = Phase.NO_POOL


class PoolHistory(ABC):
    # Whether a larger pool always covers a smaller one, as on level ground.
    is_nested = False

    def __init__(self, spill: Spill, last_time: float, burned_out: bool) -> None:
        self.spill, self.last_time = spill, last_time
        self.burn_out_time = last_time if burned_out else math.inf
        self.fire_duration = self.burn_out_time - spill.ignition_time
        # Each wind of a study asks for the same ones.
        self._known: dict[float, PoolState] = {}
        self._peaks: dict[tuple[str, float], PoolState] = {}

    def at(self, time: float) -> PoolState:
        if (state := self._known.get(time)) is None:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            state = self._known[time] = self._state_at(time)
        return state

    @abstractmethod
    def _state_at(self, time: float) -> PoolState: ...

    def seen_by_flame(self, state: PoolState) -> PoolState:
        """The state that goes with the footprint that `alight` gives."""
        return state

    def depths(self, time: float, places: FloatArray) -> FloatArray:
        """Of the fuel [m], at (n, 2) places."""
        state = self.at(time)
        pool = self.wetted(state)
        return state.pool_depth * shapely.contains_xy(pool.shape if pool else None, places)

    def overtopped_mass(self, end: float) -> float:
        return self.at(end).mass_overtopped

    @abstractmethod
    def wetted(self, state: PoolState) -> Footprint | None: ...

    @abstractmethod
    def alight(self, state: PoolState) -> Footprint | None: ...

    @abstractmethod
    def warnings(self, end: float) -> Iterator[str]:
        """What this kind of pool leaves out, up to a time."""

    @property
    @abstractmethod
    def steady_burning_area(self) -> float: ...

    @property
    @abstractmethod
    def _samples(self) -> list[PoolState]:
        """States close enough together to show every change."""

    @property
    def _corners(self) -> list[float]:
        """The times at which the pool changes its behaviour abruptly."""
        return []

    def _until(self, end: float) -> list[PoolState]:
        return [state for state in self._samples if state.time < end] + [self.at(end)]

    def peak(self, quantity: str, end: float = math.inf) -> PoolState:
        """The state at which a quantity is first at its greatest, up to a time."""
        if (key := (quantity, min(end, self.last_time))) not in self._peaks:
            self._peaks[key] = self._peak(*key)
        return self._peaks[key]

    def _peak(self, quantity: str, end: float) -> PoolState:
        states = self._until(end)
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
        corners += self._corners[:_MOST_KEYS]
        corners += [self.peak(name, end).time for name in ("burning_area", "heat_release_rate")]
        keys = np.unique(np.concatenate([even, corners]))
        return keys[keys <= end]
