"""Following a flowing spill until it has burned out, skipping the times when nothing changes."""

import math

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.physics.discharge import NEVER
from spillsim.pool.flow import cells as entries
from spillsim.pool.flow.flow import Flow
from spillsim.pool.flow.history import FlowHistory
from spillsim.pool.flow.layout import SHOWN_TIME, likely_area
from spillsim.pool.flow.snapshots import Snapshot
from spillsim.pool.flow.stepping import STEP, TIME, WORK
from spillsim.pool.history import PoolState
from spillsim.pool.spill import HORIZON, Spill
from spillsim.reading import limits
from spillsim.runtime.progress import Tracker, silently
from spillsim.scenario.schema import Scenario

# A snapshot is kept when the fire has changed by this share, which doubles if they are too many.
_CHANGE, _MOST_SNAPSHOTS, _MOST_STORED_CELLS = 0.06, 200, 10_000_000

# The flow is steady when the depths shift by less than this share of what passes through.
_STEADY = 0.01
_RATE_DRIFT = 0.01
_MOST_ACCELERATION = 200.0

# Past the time that is shown, the fire is followed for this much more work.
_EXTRA_WORK = 1.5e8
_PROGRESS_STEPS = 100


class _Recorder:
    """Every state, and snapshots in bounded memory."""

    def __init__(self, flow: Flow) -> None:
        self._flow, self._threshold, self._moved = flow, _CHANGE, 0.0
        self.states = [flow.state()]
        self.snapshots: list[Snapshot] = [flow.snapshot(self.states[0])]
        self._area, self._mass = 0.01 * likely_area(flow.spill), 1e-30

    def record(self, always: bool = False) -> float:
        """Return by what share the fire has changed since the last state."""
        before, now = self.states[-1], self._flow.state()
        self.states.append(now)
        self._area = max(self._area, 0.25 * now.pool_area)
        self._mass = max(self._mass, now.mass_in_pool)
        area = max(self._area, now.pool_area)
        change = max(
            abs(now.pool_area - before.pool_area) / area,
            abs(now.burning_area - before.burning_area) / area,
            abs(now.heat_release_rate - before.heat_release_rate)
            / (now.heat_release_rate + 1e3 * self._area),
            0.5
            * abs(now.mass_in_pool - before.mass_in_pool)
            / self._mass
            * (now.pool_area > self._area),
            0.5
            * abs(now.spread_distance - before.spread_distance)
            / (now.spread_distance + 30 * self._flow.layout.cell),
        )
        self._moved += change
        if always or self._moved > self._threshold:
            self.snapshots.append(self._flow.snapshot(now))
            self._moved = 0.0
            stored = sum(len(one.depths) for one in self.snapshots)
            if len(self.snapshots) > _MOST_SNAPSHOTS or stored > _MOST_STORED_CELLS:
                largest = max(self.snapshots, key=lambda one: one.state.burning_area)
                keep = {*self.snapshots[::2], largest, self.snapshots[-1]}
                self.snapshots = [one for one in self.snapshots if one in keep]
                self._threshold *= 2
        return change


def _next_break(spill: Spill, time: float) -> float:
    return min(
        spill.release.piece(time)[2],
        spill.ignition_time if time < spill.ignition_time else math.inf,
    )


def _skip(flow: Flow, losses: np.ndarray, horizon: float) -> None:
    """Hold a steady flow as it is, sharing what leaks among its `losses` as it last did."""
    spill, time = flow.spill, flow.time
    rate, slope, _ = spill.release.piece(time)
    drift = _RATE_DRIFT * rate / abs(slope) if slope else math.inf
    # The ground warms as the root of the time, so the flow is looked at again now and then.
    until = min(
        _next_break(spill, time),
        time + drift,
        1.5 * time if time < SHOWN_TIME else 4 * time,
        horizon,
    )
    passed = (until - time) * (rate + slope * (until - time) / 2) / spill.fuel.density
    total = losses[[entries.BURNED, entries.DRAINED, entries.SOAKED, entries.LEFT]].sum()
    losses[entries.RELEASED] = total
    flow.ledger += passed * losses / (total or 1.0)
    cells = flow.domain.cells
    cells.age[(cells.depth > 0) & (cells.lit_at <= time)] += until - time
    flow.clock[TIME] = until


def _is_steady(flow: Flow, shifted: float, losses: np.ndarray, state: PoolState) -> bool:
    """`shifted` is the volume by which the depths moved while the `losses` ran up."""
    if losses[entries.RELEASED]:
        return bool(shifted < _STEADY * losses[entries.RELEASED])
    is_waiting = (
        not state.burning_area
        and not losses[entries.SOAKED]
        and flow.time < flow.spill.ignition_time
    )
    return is_waiting and shifted < 1e-4 * state.mass_in_pool / flow.spill.fuel.density


def solve_flow(scenario: Scenario, spill: Spill, track: Tracker | None = None) -> FlowHistory:
    flow, release = Flow(scenario, spill), spill.release
    recorder = _Recorder(flow)
    horizon = max(HORIZON + spill.ignition_time, scenario.time.end or 0.0)
    endless = release.end_time >= NEVER
    shown = scenario.time.end or (spill.ignition_time + SHOWN_TIME if endless else horizon)
    likely_end = min(shown, max(min(release.end_time, shown), spill.ignition_time) + 300)
    tick, ticks = (track or silently)("Flow", _PROGRESS_STEPS), 0
    span, time_acceleration, most_work, is_out = 0.02, 1.0, float(limits.FLOW_WORK), False
    while flow.time < horizon and flow.clock[WORK] < most_work and not is_out:
        start, ledger, cells = flow.time, flow.ledger.copy(), flow.domain.cells
        stop = min(_next_break(spill, start), shown if start < shown else horizon)
        depths = cells.depth.copy()
        flow.advance(
            min(start + span, stop) if start + 1.5 * span < stop else stop, time_acceleration
        )
        change = recorder.record(flow.time in (spill.ignition_time, shown))
        state = recorder.states[-1]
        least = max(3 * flow.clock[STEP] * time_acceleration, 0.02)
        span = max(min(span * min(1.5, 0.015 / (change + 1e-9)), 5 + 0.1 * flow.time), least)
        time_acceleration = (
            min(1.5 * time_acceleration, _MOST_ACCELERATION)
            if flow.is_a_pond()
            else max(time_acceleration / 3, 1.0)
        )
        losses = flow.ledger - ledger
        if flow.time == stop and release.piece(stop)[0] > 2 * release.piece(start)[0]:
            span, time_acceleration = 0.02, 1.0
            flow.restart_steps()
        elif cells is flow.domain.cells and flow.time < stop:
            shifted = np.abs(cells.depth - depths).sum() * flow.layout.cell**2
            if _is_steady(flow, shifted, losses, state):
                _skip(flow, losses, shown if flow.time < shown else horizon)
                recorder.record(flow.time in (spill.ignition_time, shown))
        is_out = flow.time >= release.end_time and not state.mass_in_pool
        if flow.time >= shown:
            most_work = min(
                most_work, flow.clock[WORK] + _EXTRA_WORK * (not endless or bool(scenario.tanks))
            )
        while ticks < _PROGRESS_STEPS * flow.time / max(likely_end, 1.2 * flow.time) - 1:
            ticks += 1
            tick()
    for _ in range(_PROGRESS_STEPS - ticks):
        tick()
    if flow.time < shown and not is_out:
        raise ScenarioError(
            f"The flow passed the limit of {limits.FLOW_WORK:.0e} cells × steps at {flow.time:.0f} "
            f"s. Raise terrain.cell_size from {flow.layout.cell:.2g} m, or set time.end."
        )
    recorder.record(always=True)
    states = [*recorder.states[:-2], recorder.states[-1]]
    return FlowHistory(
        spill,
        flow.layout,
        states,
        recorder.snapshots,
        is_out,
        flow.ledger[entries.DRAINED_ALIGHT] > 0,
    )
