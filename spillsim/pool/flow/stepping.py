"""The flow's time steps. Each touches only the wet span of each row."""

import math

from spillsim.arrays import FloatArray
from spillsim.physics.air import GRAVITY
from spillsim.pool.flow.cells import (
    BURNED,
    FROM,
    LEFT,
    MARGIN,
    OVERTOPPED,
    RELEASED,
    SOAKED,
    TO,
    WET_FROM,
    WET_TO,
    Cells,
    Constants,
    Openings,
    block,
    blocks,
    set_depth,
)
from spillsim.pool.flow.levelling import SHARING_INTERVAL, share_out
from spillsim.pool.flow.momentum import find_fluxes
from spillsim.pool.flow.sinks import add_leak, covered, drain, evaporated, kept_heat, spread_flame
from spillsim.runtime.columns import Columns, within
from spillsim.runtime.compiling import compiled, inlined, repeatable
from spillsim.runtime.lanes import Lanes, any_of, doubled, every, highest, total, where

# The entries of the `clock`.
TIME, STEP, WORK, UNSHARED = range(4)

FIRST_STEP = 1e-3
_COURANT, _LONGEST_STEP = 0.7, 1.0
_ALL_BUT_ROUNDING = 1 - 1e-6


@inlined
def _bring_to_rest(cells: Cells, j: int, start: int, end: int) -> None:
    """Leave no motion in cells that are no longer stepped."""
    for i in range(start, end + 1):
        for axis in range(2):
            cells.flux[axis, j, i] = cells.speed[axis, j, i] = cells.predicted[axis, j, i] = 0.0


@compiled
def _widen_spans(cells: Cells, openings: Openings) -> tuple[int, int, bool]:
    """Cover the wet cells and their neighbours. Return the rows, and whether they near the edge."""
    spans, (rows, columns) = cells.spans, cells.depth.shape
    for n in range(len(openings.leak_shares)):
        j, i = openings.leak_cells[n, 0], openings.leak_cells[n, 1]
        spans[WET_FROM, j], spans[WET_TO, j] = min(spans[WET_FROM, j], i), max(spans[WET_TO, j], i)
    first, last, is_cramped = rows, -1, False
    for j in range(1, rows - 1):
        start = min(spans[WET_FROM, j - 1], spans[WET_FROM, j], spans[WET_FROM, j + 1]) - 1
        end = max(spans[WET_TO, j - 1], spans[WET_TO, j], spans[WET_TO, j + 1]) + 1
        if start <= end:
            first, last = min(first, j), j
            is_cramped |= min(start, j, columns - 1 - end, rows - 1 - j) < MARGIN
        _bring_to_rest(cells, j, spans[FROM, j], min(start - 1, spans[TO, j]))
        _bring_to_rest(cells, j, max(end + 1, spans[FROM, j]), spans[TO, j])
        spans[FROM, j], spans[TO, j] = start, end
    return first, last, is_cramped


@inlined
def _limit_outflow(cells: Cells, j: int, k: float) -> None:
    """Keep each cell of a row from giving more than it holds. The row before must be done."""
    flux, giving = cells.flux, cells.giving
    for start in blocks(cells, j):
        i = block(cells, j, start)
        out = max(flux[0, j, i + 1], 0.0) - min(flux[0, j, i], 0.0)
        out = k * (out + (max(flux[1, j + 1, i], 0.0) - min(flux[1, j, i], 0.0)))
        held = _ALL_BUT_ROUNDING * cells.mobile[j, i]
        giving[j, i] = where(out > held, held / out, 1.0)
    for start in blocks(cells, j):
        i = block(cells, j, start)
        for axis in (0, 1):
            behind = giving[j - axis, i - (1 - axis)]
            flux[axis, j, i] *= where(flux[axis, j, i] > 0, behind, giving[j, i])


@compiled
def _overtopping(cells: Cells, k: float) -> float:
    """The depth that leaves the containment in a step."""
    flux, overtopped = cells.flux, 0.0
    for n in range(len(cells.walls)):
        axis, j, i = cells.walls[n, 0], cells.walls[n, 1], cells.walls[n, 2]
        outward = cells.contained[j - axis, i - 1 + axis] - cells.contained[j, i]
        overtopped += k * flux[axis, j, i] * outward
    return overtopped


@inlined
def _signal(cells: Cells, j: int, i: Columns) -> Lanes:
    """The speed [m/s] of the flow and its waves."""
    along = max(abs(cells.speed[0, j, i]), abs(cells.speed[0, j, i + 1]))
    across = max(abs(cells.speed[1, j, i]), abs(cells.speed[1, j + 1, i]))
    return along + across + math.sqrt(2 * GRAVITY * cells.mobile[j, i])


@inlined
def _find_wet_span(cells: Cells, j: int) -> None:
    start, end = cells.spans[FROM, j], cells.spans[TO, j]
    while start <= end and cells.depth[j, start] <= 0:
        start += 1
    while start <= end and cells.depth[j, end] <= 0:
        end -= 1
    if start > end:
        start, end = cells.depth.shape[1], -2
    cells.spans[WET_FROM, j], cells.spans[WET_TO, j] = start, end


@compiled
def _update_depths(
    cells: Cells,
    constants: Constants,
    rows: tuple[int, int],
    times: tuple[float, float, float],
    ledger: FloatArray,
) -> float:
    """Return the fastest signal's speed. `times` are now, the flow's step and the losses' step."""
    (time, dt, long_dt), least, flux = times, constants.min_depth, cells.flux
    burned, soaked, left, fastest = doubled(0.0), doubled(0.0), doubled(0.0), every(0.0)
    for j in range(rows[0] - 1, rows[1] + 1):
        _limit_outflow(cells, j + 1, dt / constants.cell)
        for start in blocks(cells, j):
            i = block(cells, j, start)
            inflow = doubled(flux[0, j, i]) - flux[0, j, i + 1]
            inflow += doubled(flux[1, j, i]) - flux[1, j + 1, i]
            depth = where(within(i), max(cells.depth[j, i] + dt / constants.cell * inflow, 0), 0)
            is_lit, film, rate = cells.lit_at[j, i] <= time, every(0.0), every(0.0)
            if constants.film > 0:
                lying = constants.film * covered(depth, least, film)
                film = cells.film[j, i] = where(is_lit, cells.film[j, i], lying)
            seconds = long_dt * covered(depth, least, film)
            if constants.evaporation[0] + constants.evaporation[1] > 0:
                unlit = where(is_lit, 0.0, seconds)
                depth -= evaporated(cells, constants, (j, i), depth, unlit, ledger)
            if any_of(is_lit & (depth > 0)):
                rate = cells.deep_rate[j, i] * kept_heat(constants, depth, cells.age[j, i])
                rate = where(is_lit, constants.uncovered * rate, 0.0)
                cells.age[j, i] += where(is_lit, seconds, 0.0)
            lost = min(seconds * (rate + constants.infiltration), depth)
            as_fire = lost * where(rate > 0, rate / (rate + constants.infiltration), 0.0)
            burned, soaked, depth = burned + as_fire, soaked + (lost - as_fire), depth - lost
            off = depth * cells.off_terrain[j, i]
            left, depth = left + off, depth - off
            set_depth(cells, j, i, depth, least)
            fastest = max(fastest, where(depth > 0, _signal(cells, j, i), 0.0))
        _find_wet_span(cells, j)
    ledger[BURNED] += total(burned) * constants.cell**2
    ledger[SOAKED] += total(soaked) * constants.cell**2
    ledger[LEFT] += total(left) * constants.cell**2
    return float(highest(fastest))


@repeatable
def advance(
    cells: Cells,
    constants: Constants,
    openings: Openings,
    leak: tuple[float, float, float],
    until: float,
    time_acceleration: float,
    clock: FloatArray,
    ledger: FloatArray,
) -> bool:
    """Step to a time, and return True; or return False where the arrays need to grow.

    `leak` is a time, the rate [m³/s] then, and its slope. In a still pond the leak and the losses
    may run `time_acceleration` times as fast as the waves.
    """
    while clock[TIME] < until:
        first, last, is_cramped = _widen_spans(cells, openings)
        if is_cramped:
            return False
        steps = math.ceil(
            (until - clock[TIME]) / (time_acceleration * clock[STEP])
        )  # even, as a short one jolts
        long_dt = (until - clock[TIME]) / steps
        dt, time = long_dt / time_acceleration, until if steps == 1 else clock[TIME] + long_dt
        clock[UNSHARED] += dt
        if clock[UNSHARED] > SHARING_INTERVAL * constants.cell:
            if constants.levels:
                share_out(cells, constants, first, last, time, clock[UNSHARED])
            clock[UNSHARED] = 0.0
        find_fluxes(cells, constants, first, last, dt)
        volume = long_dt * max(leak[1] + leak[2] * (clock[TIME] + long_dt / 2 - leak[0]), 0.0)
        add_leak(cells, constants, openings, volume, time)
        ledger[RELEASED] += volume
        fastest = _update_depths(cells, constants, (first, last), (time, dt, long_dt), ledger)
        ledger[OVERTOPPED] += _overtopping(cells, dt / constants.cell) * constants.cell**2
        drain(cells, constants, openings, time, long_dt, ledger)
        if constants.flame_speed < 1e9 and time > constants.ignition_time:
            spread_flame(cells, constants, (first, last), (time, dt, long_dt))
        clock[TIME] = time
        clock[STEP] = min(
            _COURANT * constants.cell / (fastest + 1e-9), 1.3 * clock[STEP], _LONGEST_STEP
        )
        for j in range(first, last + 1):
            clock[WORK] += max(cells.spans[TO, j] + 1 - cells.spans[FROM, j], 0)
    return True
