"""The arrays that the flow's compiled steps work on.

Depths are at the centres of cells. Whatever belongs to a face is stored with the cell after it, in
a pair of arrays: the first for faces across x, the second for those across y. Volumes, heights and
times are in double precision, so that mass balances and a pond lies still; the rest is in single.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray, Indices
from spillsim.runtime.columns import Columns, columns
from spillsim.runtime.compiling import inlined
from spillsim.runtime.lanes import WIDTH, Lanes

NO_CREST, SOLID = -1e30, 1e30
UNLIT = 1e30

# The entries of the ledger: volumes [m³]; then the unlit area summed over time [m² s], and the same
# sum over the root of each cell's time under fuel, to which the ground's heat is proportional.
RELEASED, BURNED, DRAINED, SOAKED, LEFT, EVAPORATED, OVERTOPPED, DRAINED_ALIGHT = range(8)
UNLIT_AREA, GROUND_HEAT, ENTRIES = range(8, 11)

# The rows of `Cells.spans`: each row's first and last wet cell, and those to be stepped.
WET_FROM, WET_TO, FROM, TO = range(4)

# No fuel comes this many cells from the arrays' edge.
MARGIN = 4


class Cells(NamedTuple):
    bed: FloatArray
    crest: FloatArray  # on faces: the height of a wall's top
    crest_share: FloatArray  # on faces: the length of that wall, in cells
    is_open: FloatArray  # on faces: 1 where there is no wall
    walls: Indices  # (axis, row, column) of each face with a crest that fuel can pass
    contained: NDArray[np.int8]
    off_terrain: FloatArray  # 1 or 0
    depth: FloatArray
    mobile: FloatArray  # the depth above the surface's least
    surface: FloatArray  # the bed and the mobile depth
    speed: FloatArray  # on faces
    predicted: FloatArray  # on faces
    flux: FloatArray  # on faces, m²/s
    levelness: FloatArray
    weight: FloatArray  # how fully it is shared out
    change: FloatArray  # of its depth by that
    members: Indices  # (row, first column, end) of the runs in and round a level pool
    listed_at: FloatArray  # the last time at which it was among those
    rim_depth: FloatArray  # its depth then
    cube_root: FloatArray  # on faces, of the depth there
    giving: FloatArray  # the share of its outflow that a cell can supply
    deep_rate: FloatArray  # m/s
    age: FloatArray  # under fire
    wet_for: FloatArray  # under unlit fuel
    lit_at: FloatArray
    film: FloatArray  # the share that was wet when it was lit
    covers: FloatArray  # the shares that are wet and alight, as `take_stock` last found them
    spans: Indices


@inlined
def blocks(cells: Cells, j: int) -> range:
    """The first of every sixteen columns that are stepped in a row."""
    return range(cells.spans[FROM, j], cells.spans[TO, j] + 1, WIDTH)


@inlined
def block(cells: Cells, j: int, first: int) -> Columns:
    return columns(first, cells.spans[TO, j] + 1)


@inlined
def set_depth(cells: Cells, j: int, i: Columns, depth: Lanes, least: float) -> None:
    """In one cell, or in a block of them."""
    mobile = max(depth - least, 0.0)
    cells.depth[j, i], cells.mobile[j, i] = depth, mobile
    cells.surface[j, i] = cells.bed[j, i] + mobile


class Openings(NamedTuple):
    """Where fuel enters, and where it drains."""

    leak_cells: Indices  # (row, column)
    leak_shares: FloatArray
    drain_cells: Indices  # (row, column, drain)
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
