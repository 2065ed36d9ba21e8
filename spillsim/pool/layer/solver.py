"""Integrating the pool's equations, one smooth stretch at a time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from spillsim.arrays import FloatArray
from spillsim.errors import RunError
from spillsim.pool.layer.equations import (
    RELEASED,
    TEMPERATURE,
    VOLUME,
    LayerState,
    Regime,
    derivatives,
    layer_states,
    slot,
)
from spillsim.pool.layer.history import LayerHistory, Stretch
from spillsim.pool.layer.regimes import Exit, Regimes
from spillsim.pool.layer.spill import LayerSpill

_TOLERANCE = 1e-7
_MOST_STRETCHES = 200_000

# A thin layer settles in about a minute, so over longer times [s] its equation is stiff.
_EXPLICIT_SPAN = 1800.0

# A thin layer at its boiling point settles within milliseconds. That shows as a stretch that needs
# more than this many explicit evaluations.
_MOST_EXPLICIT = 2500


class _TooStiffError(Exception):
    pass


class _Dynamics:
    """The equations while the modes and the slope of the leak rate stay the same."""

    def __init__(self, spill: LayerSpill, regimes: Regimes, start: float) -> None:
        self.spill, self.modes, self.start = spill, tuple(regimes.modes), start
        self.rate, self.slope, self.until = spill.release.piece(start)
        self._last: tuple[Any, list[LayerState]] = (None, [])
        self.evaluations_left = math.inf

    @property
    def evaporates(self) -> bool:
        is_unlit = any(self.start < mode.all_lit_at for mode in self.modes)
        return bool(self.spill.evaporation) and is_unlit

    def leak_rate(self, time: float) -> float:
        return max(self.rate + self.slope * (time - self.start), 0.0)

    def layers(self, time: float, state: FloatArray) -> list[LayerState]:
        key = time, state.tolist()
        if key != self._last[0]:  # the solver asks again for each event
            self._last = key, layer_states(self.spill, self.modes, *key, self.leak_rate(time))
        return self._last[1]

    def __call__(self, time: float, state: FloatArray) -> list[float]:
        self.evaluations_left -= 1
        if self.evaluations_left < 0:
            raise _TooStiffError
        layers, leak_rate = self.layers(time, state), self.leak_rate(time)
        return derivatives(self.spill, self.modes, layers, state.tolist(), leak_rate, self.start)

    def event(self, way: Exit) -> Callable[[float, FloatArray], float]:
        def margin(time: float, state: FloatArray) -> float:
            return way.margin(self.layers(time, state)[way.layer], state[slot(way.layer, VOLUME)])

        margin.terminal, margin.direction = True, -1  # type: ignore[attr-defined]
        return margin


def _integrate(
    dynamics: _Dynamics,
    regimes: Regimes,
    state: list[float],
    exits: list[Exit],
    end: float,
    stiff: bool,
) -> Any:
    spill = dynamics.spill
    volume = regimes.seed_area * spill.surface.min_depth
    scales = [volume * spill.fuel.density] * 2
    of_layer = [volume, 1e-3 * math.sqrt(regimes.seed_area), regimes.seed_area]
    of_film = [volume, 1e-3 * spill.surface.min_depth, regimes.seed_area]
    scales += (of_layer + of_film) * len(regimes.modes)
    if spill.evaporation:
        scales += [volume, regimes.seed_area**2] * len(regimes.modes) + [0.01, 1.0, scales[0]]
    span = end - dynamics.start
    dynamics.evaluations_left = _MOST_EXPLICIT if dynamics.evaporates and not stiff else math.inf
    with np.errstate(over="ignore", invalid="ignore"):  # Radau probes entries that have no effect
        solution = solve_ivp(
            dynamics,
            (dynamics.start, end),
            np.array(state),
            method="Radau" if stiff else "RK45",
            events=[dynamics.event(way) for way in exits],
            dense_output=True,
            rtol=_TOLERANCE,
            atol=1e3 * _TOLERANCE * np.array(scales),
            first_step=min(span, 1.0 if stiff and not dynamics.evaporates else 1e-3),
            # Or a level could rise past the wall and fall again within one exact step.
            max_step=spill.release.end_time / 100 if dynamics.slope else math.inf,
        )
    if not solution.success:
        raise RunError(f"The pool's equations failed at {solution.t[-1]:g} s: {solution.message}")
    return solution


def solve_pool(spill: LayerSpill) -> LayerHistory:
    """Follow a pool until it has burned out, or to the horizon."""
    horizon = spill.horizon
    regimes = Regimes(spill)
    state, time, settled_since, boils = regimes.start(), 0.0, 0.0, False
    stretches: list[Stretch] = []
    for _ in range(_MOST_STRETCHES):
        if time >= horizon or regimes.are_all_dry:
            return LayerHistory(spill, stretches, state, burned_out=time < horizon)
        layers = _Dynamics(spill, regimes, time).layers(time, np.array(state))
        if time == spill.ignition_time and spill.evaporation:
            mass = spill.fuel.density * sum(state[slot(n, VOLUME)] for n in range(len(layers)))
            spill = regimes.spill = spill.lit_at(state[TEMPERATURE], mass, state[RELEASED])
        regimes.pass_flame_on(time, layers)
        dynamics = _Dynamics(spill, regimes, time)
        breaks = [*spill.breaks, *(mode.all_lit_at for mode in regimes.modes)]
        for index, layer in enumerate(layers):
            regimes.largest_areas[index] = max(regimes.largest_areas[index], layer.area)
        exits = regimes.exits(time)
        due = next((way for way in exits if dynamics.event(way)(time, np.array(state)) < 0), None)
        if due is None:
            stiff_from = settled_since + _EXPLICIT_SPAN
            stops = [horizon, dynamics.until, stiff_from, *breaks]
            end = min(stop for stop in stops if stop > time)
            stiff = (boils and dynamics.evaporates) or (time >= stiff_from and end - time > 60)
            try:
                solution = _integrate(dynamics, regimes, state, exits, end, stiff)
            except _TooStiffError:
                solution = _integrate(dynamics, regimes, state, exits, end, stiff=True)
                boils = True
            if solution.t[-1] > time:
                stretches.append(Stretch(solution.t, solution.sol, dynamics.modes))
            for index, mode in enumerate(dynamics.modes):
                if mode.regime is Regime.THIN:
                    largest = solution.y[slot(index, VOLUME)].max() / spill.surface.min_depth
                    regimes.largest_areas[index] = max(regimes.largest_areas[index], largest)
            time, state = float(solution.t[-1]), solution.y[:, -1].tolist()
            hits = zip(exits, solution.t_events or [], strict=True)
            due = next((way for way, times in hits if len(times)), None)
        if due:
            regimes.take(due, dynamics.layers(time, np.array(state))[due.layer], state)
        if due or time in breaks:
            settled_since = time
    raise RunError(f"The pool changes its regime without end at {time:g} s.")
