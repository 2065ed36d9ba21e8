"""The flow's time steps. Each touches only the wet span of each row."""

import math

from spillsim.arrays import FloatArray
from spillsim.physics.air import GRAVITY
from spillsim.pool.flow.cells import (
    BURNED,
    BURNT,
    EVAPORATED,
    FROM,
    LEFT,
    MARGIN,
    OVERTOPPED,
    RELEASED,
    RUN_OFF,
    SIGNAL,
    SOAKED,
    SOAKED_IN,
    TO,
    WET_FROM,
    WET_TO,
    Cells,
    Constants,
    Openings,
)
from spillsim.pool.flow.levelling import SHARING_INTERVAL, share_out
from spillsim.pool.flow.momentum import find_fluxes
from spillsim.pool.flow.sinks import (
    WET_TIME,
    add_leak,
    burn_and_soak,
    drain,
    evaporate,
    find_burning_rates,
    keep_films,
    spread_flame,
    wetness,
)
from spillsim.runtime.compiling import compiled, inlined, repeatable
from spillsim.runtime.vector_code import running_max

# The entries of the `clock`.
TIME, STEP, WORK, UNSHARED = range(4)

FIRST_STEP = 1e-3
_COURANT, _LONGEST_STEP = 0.7, 1.0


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
def _find_giving(cells: Cells, j: int, k: float) -> None:
    start, end = cells.spans[FROM, j], cells.spans[TO, j] + 1
    west, east = cells.flux[0, j, start:end], cells.flux[0, j, start + 1 : end + 1]
    south, north = cells.flux[1, j, start:end], cells.flux[1, j + 1, start:end]
    mobile, giving = cells.mobile[j, start:end], cells.giving[j, start:end]
    for i in range(len(mobile)):
        out = max(east[i], 0.0) - min(west[i], 0.0)
        out = k * (out + max(north[i], 0.0) - min(south[i], 0.0))
        giving[i] = mobile[i] / out if out > mobile[i] else 1.0


@inlined
def _scale_by_upwind(fluxes: FloatArray, behind: FloatArray, ahead: FloatArray) -> None:
    for i in range(len(fluxes)):
        fluxes[i] = max(fluxes[i], 0.0) * behind[i] + min(fluxes[i], 0.0) * ahead[i]


@inlined
def _limit_outflow(cells: Cells, j: int, k: float) -> None:
    """Keep each cell of a row from giving more than it holds. The row before must be done."""
    flux, giving = cells.flux, cells.giving
    start, end = cells.spans[FROM, j], cells.spans[TO, j] + 1
    if start < end:
        _find_giving(cells, j, k)
        _scale_by_upwind(flux[0, j, start:end], giving[j, start - 1 :], giving[j, start:])
        _scale_by_upwind(flux[1, j, start:end], giving[j - 1, start:], giving[j, start:])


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
def _add_inflow(cells: Cells, j: int, k: float, least: float, long_dt: float) -> None:
    start, end = cells.spans[FROM, j], cells.spans[TO, j] + 1
    west, east = cells.flux[0, j, start:end], cells.flux[0, j, start + 1 : end + 1]
    south, north = cells.flux[1, j, start:end], cells.flux[1, j + 1, start:end]
    depths, wet_times = cells.depth[j, start:end], cells.scratch[WET_TIME]
    for i in range(len(depths)):
        depth = max(depths[i] + k * (west[i] - east[i] + south[i] - north[i]), 0.0)
        depths[i], wet_times[i] = depth, long_dt * wetness(depth, least)


@inlined
def _find_signals(cells: Cells, j: int, least: float) -> None:
    start, end = cells.spans[FROM, j], cells.spans[TO, j] + 1
    west, east = cells.speed[0, j, start:end], cells.speed[0, j, start + 1 : end + 1]
    south, north = cells.speed[1, j, start:end], cells.speed[1, j + 1, start:end]
    depths, mobile = cells.depth[j, start:end], cells.mobile[j, start:end]
    signals = cells.tallies[SIGNAL, start:end]
    for i in range(len(depths)):
        mobile[i] = max(depths[i] - least, 0.0)
    for i in range(len(depths)):
        speed = max(abs(west[i]), abs(east[i])) + max(abs(south[i]), abs(north[i]))
        signal = (speed + math.sqrt(2 * GRAVITY * mobile[i])) * (depths[i] > 0)
        signals[i] = running_max(signals[i], signal)


@inlined
def _run_off(cells: Cells, j: int) -> None:
    start, end = cells.spans[FROM, j], cells.spans[TO, j] + 1
    depths, is_off = cells.depth[j, start:end], cells.off_terrain[j, start:end]
    left = cells.tallies[RUN_OFF, start:end]
    for i in range(len(depths)):
        lost = depths[i] * is_off[i]
        left[i] += lost
        depths[i] -= lost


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
    (time, dt, long_dt), area = times, constants.cell**2
    evaporates, evaporated = constants.evaporation[0] + constants.evaporation[1] > 0, 0.0
    for j in range(rows[0] - 1, rows[1] + 1):
        _limit_outflow(cells, j + 1, dt / constants.cell)
        if cells.spans[FROM, j] <= cells.spans[TO, j]:
            _add_inflow(cells, j, dt / constants.cell, constants.min_depth, long_dt)
            if constants.film > 0:
                keep_films(cells, constants, j, time, long_dt)
            find_burning_rates(cells, constants, j, time)
            if evaporates:
                evaporated = evaporate(cells, constants, j, time, evaporated, ledger)
            burn_and_soak(cells, constants, j, time)
            _run_off(cells, j)
            _find_signals(cells, j, constants.min_depth)
        _find_wet_span(cells, j)
    burned, soaked, left, fastest, tallies = 0.0, 0.0, 0.0, 0.0, cells.tallies
    for i in range(tallies.shape[1]):
        burned, soaked = burned + tallies[BURNT, i], soaked + tallies[SOAKED_IN, i]
        left, fastest = left + tallies[RUN_OFF, i], max(fastest, tallies[SIGNAL, i])
    tallies[:] = 0.0
    ledger[BURNED] += burned * area
    ledger[SOAKED] += soaked * area
    ledger[LEFT] += left * area
    ledger[EVAPORATED] += evaporated * area
    return fastest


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
