"""What each cell gains and loses, besides the flow: the leak, drains, soaking, vapour and fire."""

import math

from spillsim.arrays import FloatArray
from spillsim.pool.flow.cells import (
    DRAINED,
    DRAINED_ALIGHT,
    EVAPORATED,
    FROM,
    GROUND_HEAT,
    TO,
    UNLIT,
    UNLIT_AREA,
    Cells,
    Constants,
    Openings,
    set_depth,
)
from spillsim.runtime.columns import Columns, take
from spillsim.runtime.compiling import compiled, inlined
from spillsim.runtime.lanes import Lanes, every, total, where

# The depth [m] and the age [s] in the middle of the heat-loss table.
MIDDLE_DEPTH, MIDDLE_AGE = 0.004, 100.0
TABLE_ROWS, TABLE_COLUMNS = 25, 13

# The last trace in a cell covers this share of it, or it would never burn away.
_LEAST_WETNESS = 0.02
# A burning film breaks into puddles between these shares of the least depth.
_WHOLE_FILM, _LAST_OF_FILM = 0.06, 0.02

# A drain holds less than the least depth, so that a level pool runs into it as onto dry ground.
_KEPT_ON_DRAIN = 0.6
_WEIR = 1.7  # √m/s: Q = 1.7 P h^1.5 over a rim of length P

# Steps to eight neighbours are on average this much longer than a straight line.
_DETOUR = 1.055


@inlined
def covered(depth: Lanes, least: float, film: Lanes) -> Lanes:
    """The share of a cell. A `film` that the flame found lying burns down where it is."""
    share = every(depth) * (1 / least)
    whole = (share - _LAST_OF_FILM) * (1 / (_WHOLE_FILM - _LAST_OF_FILM))
    return where(depth > 0, max(min(max(share, _LEAST_WETNESS), 1.0), min(film, whole)), 0.0)


@inlined
def kept_heat(constants: Constants, depth: Lanes, age: Lanes) -> Lanes:
    """The heat-loss factor, from its table."""
    depth, age, table = max(every(depth), constants.min_depth), every(age), constants.kept_heat
    row = (TABLE_ROWS - 1.001) * depth / (depth + MIDDLE_DEPTH)
    column = (TABLE_COLUMNS - 1.001) * math.sqrt(age / (age + MIDDLE_AGE))
    entry = math.floor(row) * TABLE_COLUMNS + math.floor(column)
    row, column = row - math.floor(row), column - math.floor(column)
    lower = take(table, entry) * (1 - column) + take(table, entry + 1) * column
    entry += TABLE_COLUMNS
    upper = take(table, entry) * (1 - column) + take(table, entry + 1) * column
    return lower + row * (upper - lower)


@inlined
def evaporated(
    cells: Cells,
    constants: Constants,
    place: tuple[int, Columns],
    depth: Lanes,
    seconds: Lanes,
    ledger: FloatArray,
) -> Lanes:
    """The depth [m] that some cells lose, in the `seconds` for which they are wet and unlit."""
    age, area = cells.wet_for[place], constants.cell**2
    cells.wet_for[place] = age + seconds
    ground_heat = 2 * seconds / (math.sqrt(every(age + seconds)) + math.sqrt(every(age)) + 1e-30)
    gone = min(constants.evaporation[0] * seconds + constants.evaporation[1] * ground_heat, depth)
    ledger[UNLIT_AREA] += area * total(seconds)
    ledger[GROUND_HEAT] += area * total(ground_heat)
    ledger[EVAPORATED] += area * total(gone)
    return gone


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
            set_depth(cells, j, i, cells.depth[j, i] - taken, constants.min_depth)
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
