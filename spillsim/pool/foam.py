"""A fire that foam puts out, by a planning rule: no data gives the time of control against rate."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry.footprint import Footprint
from spillsim.numerics.moments import Moments, smooth_moments
from spillsim.physics import foam
from spillsim.physics.fire import equal_area_diameter
from spillsim.pool.history import Phase, PoolHistory, PoolState, Surface
from spillsim.pool.spill import Quenching
from spillsim.site.site import Foam
from spillsim.wording import figure

# A flow that is short by this share, as a rounded one may be, is enough.
_ROUNDING = 1e-3

# The shares of the control time at which the fire is looked at: its size goes as the root.
_THROUGH_CONTROL = 1 - np.linspace(1, 0, 80) ** 2
SAVED_FUEL = "The fuel that the foam saves"


class Attack(NamedTuple):
    """The fire shrinks from `start` [s], and is out for good at `end`; infinite if foam fails."""

    start: float = math.inf
    end: float = math.inf
    lacking: float = 0.0  # m³/s, if even all the foam is too little
    controls: tuple[tuple[float, float], ...] = ()  # each start and duration; the fastest counts
    cover: float = 0.0  # m², that all the foam can cover
    # Times, and the share of the fire that the foam cannot cover at each.
    outgrown: tuple[Sequence[float], Sequence[float]] = ((0.0,), (0.0,))

    @property
    def times(self) -> FloatArray:
        """The times [s] at which to look at the shrinking fire."""
        every = [start + seconds * _THROUGH_CONTROL for start, seconds in self.controls]
        times = np.unique(np.concatenate([*every, self.outgrown[0]]))
        return times[(times >= self.start) & (times <= self.end)]

    def share_left(self, time: float) -> float:
        shares = [(start + seconds - time) / seconds for start, seconds in self.controls]
        return max(min([1.0, *shares]), float(np.interp(time, *self.outgrown)))


def target_of(history: PoolHistory, kind: str) -> foam.Target:
    area = history.peak("burning_area").burning_area
    return foam.Target(kind, history.spill.fuel, equal_area_diameter(area))


def attack_on(history: PoolHistory, kind: str, foams: Sequence[Foam], standard: str) -> Attack:
    """Foam takes hold once it is enough for all that is alight during its control time.

    Several lots add up from their own starts, and act in the longest of their control times. Any
    quicker ones also act by themselves, so one more lot never does harm. If the fire would later
    grow past what they can cover, the excess burns.
    """
    if not foams or not history.fire_duration:
        return Attack()
    target, states = target_of(history, kind), history.states_until(history.last_time)
    if not (foams := [lot for lot in foams if foam.can_put_out(target, lot.method)]):
        return Attack()
    times, areas = np.transpose([(state.time, state.burning_area) for state in states])
    lots = []
    for lot in sorted(foams, key=lambda one: one.start):
        rate, duration = foam.foam_standard[standard](target, lot.method)
        start = max(lot.start, history.spill.ignition_time)
        lots.append((start, lot.flow / rate, lot.control_time or duration))

    def excess(cover: float, start: float, seconds: float) -> float:
        largest = _largest_alight(history, times, areas, start, seconds)
        return largest - cover if largest > cover * (1 + _ROUNDING) else 0.0

    controls, lacking = [], math.inf
    for seconds in sorted({lot[2] for lot in lots}):
        starts, covers, _ = np.transpose([lot for lot in lots if lot[2] <= seconds])
        for start, cover in zip(starts.tolist(), covers.cumsum().tolist(), strict=True):
            later = [start, *times[times > start].tolist()]
            hold = next((time for time in later if not excess(cover, time, seconds)), math.inf)
            controls += [(hold, seconds)] * (hold < history.burn_out_time)
            lacking = lacking and excess(cover, start, seconds)
    rate = foam.foam_standard[standard](target, main_method(foams)).rate
    if not controls:
        return Attack(lacking=lacking * rate)

    start, end = min(controls)[0], min(map(sum, controls))
    cover = sum(lot[1] * (times >= lot[0]) for lot in lots)
    uncovered = np.maximum(areas - (1 + _ROUNDING) * cover, 0) * (times > start)
    attack = Attack(start, end, lacking * rate, tuple(controls), sum(lot[1] for lot in lots))
    if not uncovered.any():
        return attack
    after = np.append(times, math.inf)[np.flatnonzero(uncovered)[-1] + 1]
    return attack._replace(
        end=max(end, float(after)),
        lacking=max(lacking, float(uncovered.max())) * rate,
        outgrown=(times, uncovered / np.maximum(areas, 1e-30)),
    )


def main_method(foams: Sequence[Foam]) -> str:
    return max(foams, key=lambda lot: lot.flow).method


def _largest_alight(
    history: PoolHistory, times: FloatArray, areas: FloatArray, start: float, seconds: float
) -> float:
    between = areas[times.searchsorted(start) : times.searchsorted(start + seconds)]
    at_ends = (history.at(time).burning_area for time in (start, start + seconds))
    return float(between.max(initial=max(at_ends)))


def quenching_of(history: PoolHistory, attack: Attack) -> Quenching:
    end = min(attack.end, history.last_time)
    own = [state.time for state in history.states_until(end) if state.time > attack.start]
    times = np.union1d(own, attack.times)
    states = map(history.at, times.tolist())
    rates = [one.burning_rate * one.burning_area * attack.share_left(one.time) for one in states]
    controlled = min(end, *map(sum, attack.controls))
    return Quenching(attack.start, controlled, end, times, np.array(rates))


@lru_cache(maxsize=2000)
def _shrunk(footprint: Footprint | None, share: float) -> Footprint | None:
    return footprint.shrunk(share) if footprint and share > 0 else None


class FoamedPool(PoolHistory):
    """The `fire` as it would be with no foam, times the share that the foam has left of it.

    So foam can only lessen it. The `fuel` is that pool solved again with only this much burning, so
    that what is saved, and what still leaks, spreads on under the foam.
    """

    def __init__(
        self, fire: PoolHistory, attack: Attack, kind: str, fuel: PoolHistory | None = None
    ) -> None:
        # A flame that drew back from a tank's rim would shine down through its shell, so it fades.
        self._keeps_its_rim = kind == foam.TANK
        out = min(attack.end, fire.burn_out_time)
        super().__init__(fire.spill, min(out, fire.last_time), burned_out=out < math.inf)
        self._fire, self._fuel, self.attack, self.model = fire, fuel or fire, attack, fire.model
        self.last_time = max(fuel.last_time, self.last_time) if fuel else self.last_time

    @property
    def without_foam(self) -> PoolHistory:
        return self._fire

    def _holder(self, time: float) -> PoolHistory:
        return self._fire if time <= self.attack.start else self._fuel

    def _covered(self, fuel: PoolState, fire: PoolState, time: float) -> PoolState:
        if (share := self.attack.share_left(time)) == 1:
            return replace(fire, time=time)
        is_alight = share * fire.burning_area > 0
        return replace(
            fuel,
            time=time,
            burning_area=share * fire.burning_area,
            burning_reach=fire.burning_reach * is_alight,
            surface_height=fire.surface_height * is_alight,
            burning_rate=fire.burning_rate * is_alight,
            heat_loss_factor=fire.heat_loss_factor if is_alight else 1.0,
            heat_release_rate=share * fire.heat_release_rate,
            phase=Phase.BURN_OUT if is_alight else fuel.phase,
        )

    def _state_at(self, time: float) -> PoolState:
        fuel, release = self._holder(time).at(time), self.spill.release
        if time > self._fuel.last_time and not self.spill.established:
            leaked = release.isolated_at(time).total_mass - fuel.mass_released
            fuel = replace(
                fuel,
                mass_released=fuel.mass_released + leaked,
                mass_in_pool=max(fuel.mass_in_pool + leaked, 0.0),
                leak_rate=release.piece(time)[0],
            )
        return self._covered(fuel, self._fire.at(time), time)

    def under_flame(self, time: float) -> PoolState:
        fire = self._fire.under_flame(time)
        left = self._covered(fire, fire, time)
        if not (self._keeps_its_rim and left.burning_area):
            return left
        return replace(left, burning_area=fire.burning_area)

    def brightness(self, time: float) -> float:
        return self.attack.share_left(time) if self._keeps_its_rim else 1.0

    def depths(self, time: float, places: FloatArray) -> FloatArray:
        return self._holder(time).depths(time, places)

    def overtopped_mass(self, end: float) -> float:
        return self._holder(end).overtopped_mass(end)

    def wetted(self, state: PoolState) -> Footprint | None:
        return self._holder(state.time).wetted(state)

    def alight(self, state: PoolState) -> Footprint | None:
        return _shrunk(self._fire.alight(state), self.attack.share_left(state.time))

    def flame_footprint(self, state: PoolState) -> Footprint | None:
        whole, share = self._fire.flame_footprint(state), self.attack.share_left(state.time)
        return whole if self._keeps_its_rim and share else _shrunk(whole, share)

    def surface_heights(self, state: PoolState) -> Surface:
        return self._fire.surface_heights(self._fire.under_flame(state.time))

    def ever_wetted(self) -> shapely.Geometry:
        """The ground that the fuel ever covers while it could burn."""
        return self._fire.ever_wetted()

    def moments(self, end: float) -> Moments:
        out, times = min(self.burn_out_time, self._fire.last_time), self.attack.times
        sizes = np.sqrt([[self.attack.share_left(time)] for time in times.tolist()])
        parts = [self._fire.moments(min(end, out)), smooth_moments(times, sizes)]
        return Moments.merged([*parts, Moments.round_jumps([out])], 0.0, min(end, out))

    def warnings(self, end: float) -> Iterator[str]:
        yield from self._holder(end).warnings(end)
        after = (one.pool_area for one in self.states_until(end) if one.time >= self.attack.end)
        if (largest := max(after, default=0.0)) > 1.05 * self.attack.cover:
            yield (
                f"{SAVED_FUEL} spreads over {figure(largest)} m², and the foam can cover "
                f"{figure(self.attack.cover)} m². A burning tank or any other flame can light the "
                "rest again, which is not modelled."
            )

    @property
    def steady_burning_area(self) -> float:
        return self._fire.steady_burning_area

    @cached_property
    def _samples(self) -> list[PoolState]:
        fire = self._fire.states_until(min(self.burn_out_time, self._fire.last_time))
        fuel = self._fuel.states_until(self.last_time)
        times = [one.time for one in fire] + [
            one.time for one in fuel if one.time > self.attack.start
        ]
        times += [time for time in self.attack.times.tolist() if time < self.last_time]
        return [self.at(time) for time in sorted(set(times))]
