"""The arrays that the flow's compiled steps work on.

Depths are at the centres of cells. Whatever belongs to a face is stored with the cell after it, in
a pair of arrays: the first for faces across x, the second for those across y.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.runtime.compiling import inlined

NO_CREST, SOLID = -1e30, 1e30
UNLIT = 1e30

# The entries of the ledger: volumes [m³]; then the unlit area summed over time [m² s], and the same
# sum over the root of each cell's time under fuel, to which the ground's heat is proportional.
RELEASED, BURNED, DRAINED, SOAKED, LEFT, EVAPORATED, OVERTOPPED, DRAINED_ALIGHT = range(8)
UNLIT_AREA, GROUND_HEAT, ENTRIES = range(8, 11)

# The rows of `Cells.spans`: each row's first and last wet cell, and those to be stepped.
WET_FROM, WET_TO, FROM, TO = range(4)

# The rows of `Cells.tallies`: the depths that each column of cells loses in a step, and its fastest
# signal [m/s]. Sums by column are vector code, and yet round the same on every processor.
BURNT, SOAKED_IN, RUN_OFF, SIGNAL, TALLIES = range(5)

# No fuel comes this many cells from the arrays' edge.
MARGIN = 4


class Cells(NamedTuple):
    bed: FloatArray
    crest: FloatArray  # on faces: the height of a wall's top
    crest_share: FloatArray  # on faces: the length of that wall, in cells
    walls: NDArray[np.int64]  # (axis, row, column) of each face with a crest that fuel can pass
    contained: NDArray[np.int8]
    off_terrain: NDArray[np.bool_]
    depth: FloatArray
    mobile: FloatArray  # the depth above the surface's least
    speed: FloatArray  # on faces
    predicted: FloatArray  # on faces
    flux: FloatArray  # on faces, m²/s
    levelness: FloatArray
    members: NDArray[np.int64]  # (row, first column, end) of the runs in and round a level pool
    listed_at: FloatArray  # the last time at which it was among those
    rim_depth: FloatArray  # its depth then
    cube_root: FloatArray  # on faces, of the depth there
    giving: FloatArray  # the share of its outflow that a cell can supply
    deep_rate: FloatArray  # m/s
    age: FloatArray  # under fire
    wet_for: FloatArray  # under unlit fuel
    lit_at: FloatArray
    film: FloatArray  # the share that was wet when it was lit
    scratch: FloatArray  # for the stepped cells of one row
    tallies: FloatArray
    spans: NDArray[np.int64]


@inlined
def stepped(cells: Cells, j: int) -> range:
    """A row's columns. The limits never bind, but tell the compiler that no index is negative."""
    return range(max(cells.spans[FROM, j], 2), min(cells.spans[TO, j] + 1, 2**30))


class Openings(NamedTuple):
    """Where fuel enters, and where it drains."""

    leak_cells: NDArray[np.int64]  # (row, column)
    leak_shares: FloatArray
    drain_cells: NDArray[np.int64]  # (row, column, drain)
    drain_sizes: FloatArray  # (capacity, perimeter)


class Constants(NamedTuple):
    cell: float
    min_depth: float
    viscosity: float
    roughness: float
    infiltration: float
    ignition_time: float
    flame_speed: float  # 1e9 if the fuel burns as it spreads
    kept_heat: FloatArray  # the heat-loss factor, by depth and then age, in one flat row
    film: float  # the share of the unlit fuel that will burn where it lies
    evaporation: tuple[float, float] = (0.0, 0.0)  # as `Weathering.fluxes`
    uncovered: float = 1.0  # the share of the burning that foam leaves
    levels: bool = False  # whether any of the ground is level
