"""What each cell gains and loses, besides the flow: the leak, drains, soaking, vapour and fire."""

import math

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.pool.flow.cells import (
    BURNT,
    DRAINED,
    DRAINED_ALIGHT,
    FROM,
    GROUND_HEAT,
    SOAKED_IN,
    TO,
    UNLIT,
    UNLIT_AREA,
    Cells,
    Constants,
    Openings,
    stepped,
)
from spillsim.runtime.compiling import compiled, inlined

# The depth [m] and the age [s] in the middle of the heat-loss table.
MIDDLE_DEPTH, MIDDLE_AGE = 0.004, 100.0
TABLE_ROWS, TABLE_COLUMNS = 25, 13

# The last trace in a cell covers this share of it, or it would never burn away.
LEAST_WETNESS = 0.02
# A burning film breaks into puddles between these shares of the least depth.
WHOLE_FILM, LAST_OF_FILM = 0.06, 0.02

# The rows of `Cells.scratch`: a cell's place in the heat-loss table, its burning rate [m/s], and
# the time for which it is wet in this step.
_ROW, _COLUMN, _ENTRY, _RATE, WET_TIME, SCRATCH_ROWS = range(6)

# A drain holds less than the least depth, so that a level pool runs into it as onto dry ground.
_KEPT_ON_DRAIN = 0.6
_WEIR = 1.7  # √m/s: Q = 1.7 P h^1.5 over a rim of length P

# Steps to eight neighbours are on average this much longer than a straight line.
_DETOUR = 1.055


@inlined
def wetness(depth: float, least: float) -> float:
    """The share of a cell that is covered."""
    return min(max(depth / least, LEAST_WETNESS), 1.0) if depth > 0 else 0.0


@compiled
def keep_films(cells: Cells, constants: Constants, j: int, time: float, seconds: float) -> None:
    """Fuel that the flame finds lying burns down where it is, as the layer's film does."""
    start = cells.spans[FROM, j]
    for i in stepped(cells, j):
        if cells.lit_at[j, i] > time:
            cells.film[j, i] = constants.film * wetness(cells.depth[j, i], constants.min_depth)
        whole = (cells.depth[j, i] / constants.min_depth - LAST_OF_FILM) / (
            WHOLE_FILM - LAST_OF_FILM
        )
        held = seconds * min(cells.film[j, i], whole)
        cells.scratch[WET_TIME, i - start] = max(cells.scratch[WET_TIME, i - start], held)


@inlined
def find_burning_rates(cells: Cells, constants: Constants, j: int, time: float) -> None:
    """Write one row's burning rates into its scratch. Reading the table cannot be vector code."""
    start, end = cells.spans[FROM, j], cells.spans[TO, j] + 1
    depths, ages = cells.depth[j, start:end], cells.age[j, start:end]
    rows, columns, entries = cells.scratch[_ROW], cells.scratch[_COLUMN], cells.scratch[_ENTRY]
    table, rates = constants.kept_heat, cells.scratch[_RATE]
    for i in range(len(depths)):
        depth = max(depths[i], constants.min_depth)
        row = (TABLE_ROWS - 1.001) * depth / (depth + MIDDLE_DEPTH)
        column = (TABLE_COLUMNS - 1.001) * math.sqrt(ages[i] / (ages[i] + MIDDLE_AGE))
        entries[i] = np.floor(row) * TABLE_COLUMNS + np.floor(column)
        rows[i], columns[i] = row - np.floor(row), column - np.floor(column)
    for i in range(len(depths)):
        n = int(entries[i]) & 1023  # the mask shows that it is not negative
        lower = table[n] + columns[i] * (table[n + 1] - table[n])
        n += TABLE_COLUMNS
        upper = table[n] + columns[i] * (table[n + 1] - table[n])
        rates[i] = lower + rows[i] * (upper - lower)
    deep_rates, lit_at = cells.deep_rate[j, start:end], cells.lit_at[j, start:end]
    for i in range(len(depths)):
        rates[i] = deep_rates[i] * rates[i] * constants.uncovered * (lit_at[i] <= time)


@compiled
def evaporate(
    cells: Cells, constants: Constants, j: int, time: float, so_far: float, ledger: FloatArray
) -> float:
    """Evaporate one row's unlit cells. Return the depth [m] lost there, plus that `so_far`."""
    area = constants.cell**2
    for i in stepped(cells, j):
        if cells.depth[j, i] > 0 and cells.lit_at[j, i] > time:
            age, seconds = cells.wet_for[j, i], cells.scratch[WET_TIME, i - cells.spans[FROM, j]]
            cells.wet_for[j, i] = age + seconds
            ground_heat = 2 * seconds / (math.sqrt(age + seconds) + math.sqrt(age))
            ledger[UNLIT_AREA] += area * seconds
            ledger[GROUND_HEAT] += area * ground_heat
            gone = constants.evaporation[0] * seconds + constants.evaporation[1] * ground_heat
            gone = min(gone, cells.depth[j, i])
            cells.depth[j, i] -= gone
            so_far += gone
    return so_far


@inlined
def burn_and_soak(cells: Cells, constants: Constants, j: int, time: float) -> None:
    """Burn fuel off one row and soak it in, tallying the depths that are lost."""
    start, end = cells.spans[FROM, j], cells.spans[TO, j] + 1
    depths, ages = cells.depth[j, start:end], cells.age[j, start:end]
    lit_at, soaking = cells.lit_at[j, start:end], constants.infiltration
    rates, seconds = cells.scratch[_RATE], cells.scratch[WET_TIME]
    burnt, soaked = cells.tallies[BURNT, start:end], cells.tallies[SOAKED_IN, start:end]
    for i in range(len(depths)):
        ages[i] += seconds[i] * (lit_at[i] <= time)
    for i in range(len(depths)):
        lost = min(seconds[i] * (rates[i] + soaking), depths[i])
        as_fire = lost * rates[i] / (rates[i] + soaking + 1e-300)
        depths[i] -= lost
        burnt[i] += as_fire
        soaked[i] += max(lost - as_fire, 0.0)


@compiled
def add_leak(
    cells: Cells, constants: Constants, openings: Openings, volume: float, time: float
) -> None:
    """Add one step's leak to its cells. After the ignition, it arrives alight."""
    for n in range(len(openings.leak_shares)):
        j, i = openings.leak_cells[n, 0], openings.leak_cells[n, 1]
        added = volume * openings.leak_shares[n] / constants.cell**2
        cells.depth[j, i] += added
        if added > 0 and time > constants.ignition_time:
            cells.lit_at[j, i] = min(cells.lit_at[j, i], constants.ignition_time)
        slowing = 1 - 0.5 * added / (cells.mobile[j, i] + added + 1e-30)  # it arrives at rest
        for axis, fj, fi in ((0, j, i), (0, j, i + 1), (1, j, i), (1, j + 1, i)):
            cells.speed[axis, fj, fi] *= slowing


@compiled
def drain(
    cells: Cells,
    constants: Constants,
    openings: Openings,
    time: float,
    dt: float,
    ledger: FloatArray,
) -> None:
    start, area, places = 0, constants.cell**2, openings.drain_cells
    kept = _KEPT_ON_DRAIN * constants.min_depth
    while start < len(places):
        end, held, number = start, 0.0, places[start, 2]
        while end < len(places) and places[end, 2] == number:
            held += max(cells.depth[places[end, 0], places[end, 1]] - kept, 0.0)
            end += 1
        rate = openings.drain_sizes[number, 0]
        if openings.drain_sizes[number, 1] < 4 * constants.cell:  # its rim is not resolved
            rate = min(
                rate, _WEIR * openings.drain_sizes[number, 1] * (held / (end - start)) ** 1.5
            )
        share = min(rate * dt / (held * area + 1e-300), 1.0)
        for n in range(start, end):
            j, i = places[n, 0], places[n, 1]
            taken = share * max(cells.depth[j, i] - kept, 0.0)
            cells.depth[j, i] -= taken
            cells.mobile[j, i] = max(cells.depth[j, i] - constants.min_depth, 0.0)
            ledger[DRAINED] += taken * area
            ledger[DRAINED_ALIGHT] += taken * area * (cells.lit_at[j, i] <= time)
        start = end


@inlined
def _burning_inflow(cells: Cells, j: int, i: int, time: float) -> float:
    """The flux [m²/s] into a cell from its neighbours that are alight."""
    flux, lit_at = cells.flux, cells.lit_at
    return (
        max(flux[0, j, i], 0.0) * (lit_at[j, i - 1] <= time)
        - min(flux[0, j, i + 1], 0.0) * (lit_at[j, i + 1] <= time)
        + max(flux[1, j, i], 0.0) * (lit_at[j - 1, i] <= time)
        - min(flux[1, j + 1, i], 0.0) * (lit_at[j + 1, i] <= time)
    )


@compiled
def spread_flame(
    cells: Cells, constants: Constants, rows: tuple[int, int], times: tuple[float, float, float]
) -> None:
    """Pass the flame to wet cells nearby, at its own speed plus that of the fuel that carries it.

    `times` are now, the flow's step and the flame's step.
    """
    time, flow_dt, dt = times
    for j in range(rows[0], rows[1] + 1):
        for i in range(cells.spans[FROM, j], cells.spans[TO, j] + 1):
            if cells.depth[j, i] == 0:
                cells.lit_at[j, i] = UNLIT
            if cells.lit_at[j, i] <= time - dt or cells.depth[j, i] == 0:
                continue
            # Fuel that is alight stays alight as it runs onto dry ground.
            if (
                2 * _burning_inflow(cells, j, i, time) * flow_dt
                > cells.depth[j, i] * constants.cell
            ):
                cells.lit_at[j, i] = time
                continue
            half = (1 - cells.levelness[j, i]) / 2  # on level ground, the edge's speed stands in
            u = half * (cells.speed[0, j, i] + cells.speed[0, j, i + 1])
            v = half * (cells.speed[1, j, i] + cells.speed[1, j + 1, i])
            for dj in range(-1, 2):
                for di in range(-1, 2):
                    if cells.lit_at[j - dj, i - di] <= time and (dj or di):
                        steps = math.sqrt(di * di + dj * dj)
                        speed = constants.flame_speed + max((u * di + v * dj) / steps, 0.0)
                        arrival = cells.lit_at[j - dj, i - di] + steps * constants.cell / (
                            _DETOUR * speed
                        )
                        cells.lit_at[j, i] = min(cells.lit_at[j, i], max(arrival, time - dt))
