"""Following a flowing spill until it has burned out, skipping the times when nothing changes."""

import math

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.physics.discharge import NEVER
from spillsim.pool.flow import cells as entries
from spillsim.pool.flow.flow import Flow
from spillsim.pool.flow.history import FlowHistory
from spillsim.pool.flow.recorder import Recorder
from spillsim.pool.flow.stepping import STEP, WORK
from spillsim.pool.history import PoolState
from spillsim.pool.spill import SHOWN_TIME, Spill
from spillsim.reading import limits
from spillsim.runtime.progress import Tracker, silently

# The flow is steady when the depths shift by less than this share of what passes through.
_STEADY = 0.01
_RATE_DRIFT = 0.01
_MOST_ACCELERATION = 200.0
_SINKS = [entries.BURNED, entries.DRAINED, entries.SOAKED, entries.LEFT, entries.EVAPORATED]

# Once they shift by less than this, a look of a few seconds shows that they still do.
_SETTLED, _GLANCE = 0.1 * _STEADY, 5.0

# A pool that evaporates is held as it is only until the time has grown by this factor.
_WHILE_EVAPORATING = 1.05

# A stream that wanders is steady on average if its size changes by less than this over a time [s].
_WANDERING, _AVERAGING_TIME = 0.02, 300.0

# Past the time that is shown, the fire is followed for this much more work: with an end time, and
# for a leak that is never stopped and has yet to settle.
_EXTRA_WORK, _WORK_TO_SETTLE = 1.5e8, 1e9
_PROGRESS_STEPS = 100

_END_PRECISION = 0.001  # of the fire's age


def _next_break(spill: Spill, time: float) -> float:
    return min(one for one in (spill.release.piece(time)[2], *spill.breaks) if one > time)


def _skip(flow: Flow, losses: np.ndarray, state: PoolState, horizon: float) -> None:
    """Hold a steady flow as it is, sharing what leaks among its `losses` as it last did."""
    spill, time = flow.spill, flow.time
    rate, slope, _ = spill.release.piece(time)
    drift = _RATE_DRIFT * rate / abs(slope) if slope else math.inf
    # The ground warms or cools as the root of the time, so the flow is looked at again in time.
    growth = _WHILE_EVAPORATING if state.evaporation_rate else 1.5 if time < SHOWN_TIME else 4
    until = min(_next_break(spill, time), time + drift, growth * time, horizon)
    if state.evaporation_rate and not rate:  # it lies still, but dwindles
        until = min(until, time + _STEADY * state.mass_in_pool / state.evaporation_rate)
        flow.advance(until, max((until - time) / flow.clock[STEP], 1.0))
        return
    passed = (until - time) * (rate + slope * (until - time) / 2) / spill.fuel.density
    losses[entries.RELEASED] = total = losses[_SINKS].sum()
    flow.hold(until, passed * losses / (total or 1.0))


def _is_steady(flow: Flow, shifted: float, losses: np.ndarray, state: PoolState) -> bool:
    """`shifted` is the volume by which the depths moved while the `losses` ran up."""
    quenching = flow.spill.quenching
    if quenching and quenching.start <= flow.time < quenching.controlled:
        return False
    if losses[entries.RELEASED]:
        return bool(shifted < _STEADY * losses[entries.RELEASED])
    is_unlit = not state.burning_area and flow.time < flow.spill.ignition_time
    is_covered = quenching is not None and flow.time >= quenching.end
    is_waiting = (is_unlit or is_covered) and not losses[entries.SOAKED]
    shifted -= losses[entries.EVAPORATED]
    return is_waiting and shifted < 1e-4 * state.mass_in_pool / flow.spill.fuel.density


class _Average:
    """Watches for a flow that is never still, but neither grows nor shrinks."""

    def __init__(self, flow: Flow, state: PoolState) -> None:
        self._flow, self._state, self._ledger = flow, state, flow.ledger.copy()

    def is_due(self, now: PoolState) -> bool:
        return now.time >= self._state.time + _AVERAGING_TIME

    def steady_losses(self, now: PoolState) -> np.ndarray | None:
        then = self._state
        leaked = now.mass_released - then.mass_released
        sizes = ("pool_area", "burning_area", "spread_distance", "leak_rate")
        is_steady = abs(now.mass_in_pool - then.mass_in_pool) < _STEADY * leaked and all(
            math.isclose(getattr(now, name), getattr(then, name), rel_tol=_WANDERING)
            for name in sizes
        )
        return self._flow.ledger - self._ledger if is_steady else None


def solve_flow(spill: Spill, track: Tracker | None = None) -> FlowHistory:
    """The end time decides only how much work is spent, and so changes nothing before it."""
    flow, release = Flow(spill), spill.release
    recorder = Recorder(flow)
    average = _Average(flow, recorder.states[0])
    horizon = spill.horizon
    landmarks = spill.ignition_time, release.end_time  # the fire is often largest at the second
    is_endless = release.end_time >= NEVER
    shown = spill.end_time or (spill.leak_shown_until if is_endless else horizon)
    likely_end = min(shown, max(min(release.end_time, shown), spill.ignition_time) + 300)
    tick, ticks = (track or silently)("Flow", _PROGRESS_STEPS), 0
    span, time_acceleration, most_work, is_out = 0.02, 1.0, float(limits.FLOW_WORK), False
    while flow.time < horizon and flow.clock[WORK] < most_work and not is_out:
        start, ledger, cells = flow.time, flow.ledger.copy(), flow.domain.cells
        stop = min(_next_break(spill, start), horizon)
        depths = cells.depth.copy()
        flow.advance(
            min(start + span, stop) if start + 1.5 * span < stop else stop, time_acceleration
        )
        change = recorder.record(flow.time in landmarks)
        state = recorder.states[-1]
        least = max(3 * flow.clock[STEP] * time_acceleration, 0.02)
        age = flow.time - spill.ignition_time * (flow.time >= spill.ignition_time)
        span = min(span * min(1.5, 0.015 / (change + 1e-9)), 5 + 0.1 * age)
        if flow.time >= release.end_time:  # the end can be sudden, and is seen only at a look
            span = min(span, flow.time_to_last_trace(state) / 4 + _END_PRECISION * age)
        span = max(span, least)
        allowed = min(flow.most_acceleration(), _MOST_ACCELERATION)
        time_acceleration = max(min(1.5 * time_acceleration, allowed), time_acceleration / 3)
        losses, steady = flow.ledger - ledger, None
        if flow.time < stop and cells is flow.domain.cells:
            shifted = np.abs(cells.depth - depths).sum() * flow.layout.cell**2
            if _is_steady(flow, shifted, losses, state):
                steady = losses
                if shifted < _SETTLED * losses[entries.RELEASED]:
                    span = max(min(span, _GLANCE), least)
            elif average.is_due(state) and flow.constants.uncovered == 1:
                steady = average.steady_losses(state)
        if steady is not None:
            _skip(flow, steady, state, horizon)
            recorder.record(flow.time in landmarks, is_steady=True)
        # After a long calm, the next look must not come when all is over.
        has_surged = release.piece(stop)[0] > 2 * release.piece(start)[0]
        if flow.time == stop and (has_surged or stop in spill.breaks):
            span, time_acceleration = 0.02, 1.0
            flow.restart_steps()
        if steady is not None or average.is_due(state) or flow.time == stop:
            average = _Average(flow, recorder.states[-1])
        is_out = flow.time >= release.end_time and flow.burn_last_trace()
        if flow.time >= shown:
            extra = _EXTRA_WORK if spill.end_time else _WORK_TO_SETTLE
            most_work = min(most_work, flow.clock[WORK] + extra)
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
    return FlowHistory(
        flow.spill,
        flow.layout,
        recorder.states,
        recorder.snapshots,
        recorder.changeovers,
        is_out,
        not is_out and flow.time < horizon,
        flow.ledger[entries.DRAINED_ALIGHT] > 0,
    )
