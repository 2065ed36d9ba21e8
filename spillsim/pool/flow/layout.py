"""Where the flow's cells lie, and how large they are."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError
from spillsim.geometry import outline as outlines
from spillsim.physics.air import GRAVITY
from spillsim.physics.discharge import NEVER
from spillsim.pool.spill import SHOWN_TIME, Spill
from spillsim.reading import limits

# Cells across a compact fire, which gives a stream on a 2% slope about 25; more beside a kerb.
_ACROSS_FIRE, _BESIDE_KERB = 47, 75
_ACROSS_BUND, _ACROSS_TRENCH = 40, 4

# The default cells are no smaller than keeps the work to this many cells × steps.
_USUAL_WORK = 6e8

# Walls round so many times the pool's area have no say; those within so many radii of a sudden
# spill's heap meet its wave, which then needs finer cells.
_FAR_WALLS, _WAVE_REACH = 4, 6

_TRIFLING = 0.015  # m: a wall no higher has no say in how the cells lie
_SPREADING_TIME = 10.0  # s, of a sudden spill


@dataclass(frozen=True, eq=False)
class Layout:
    """Cell (i, j) starts i cells `along` from the `origin`, and j to the left."""

    origin: FloatArray
    along: FloatArray
    cell: float

    @cached_property
    def axes(self) -> FloatArray:
        return np.array([self.along, [-self.along[1], self.along[0]]])

    def index(self, places: FloatArray) -> FloatArray:
        """The cell numbers (i, j) of some places, which are whole at a cell's centre."""
        return (places - self.origin) @ self.axes.T / self.cell - 0.5

    def place(self, index: NDArray[np.floating | np.integer]) -> FloatArray:
        return self.origin + self.cell * (np.asarray(index, float) + 0.5) @ self.axes


def _boiling_area(spill: Spill, unlit: float) -> float:
    """About the most [m²] that `unlit` kg can cover before the ground has boiled it all away."""
    balance, release = spill.evaporation, spill.release
    assert balance
    seconds = max(min(spill.ignition_time, release.end_time), _SPREADING_TIME)
    heat = 2 * seconds * balance.conductance(seconds)
    heat *= spill.air.temperature - spill.fuel.initial_boiling_point
    return 2 * unlit * spill.fuel.heat_of_vaporisation / heat if heat > 0 else math.inf


def likely_area(spill: Spill) -> float:
    """A rough guess at the largest pool [m²]."""
    release, fuel, least = spill.release, spill.fuel, spill.surface.min_depth
    rate, burning = float(release.rates.max()), spill.deep_rate(20.0, 20.0)
    unlit = min(release.initial_mass + rate * spill.ignition_time, release.total_mass)
    # A sudden spill burns while it spreads, and friction keeps it well above its least depth.
    sudden = min(unlit / fuel.density / least, 300 * (unlit / fuel.density) ** 0.75)
    if spill.evaporation:
        sudden = min(sudden, _boiling_area(spill, unlit))
    steady = rate / (burning + fuel.density * spill.surface.infiltration)
    return min(max(sudden, steady), release.total_mass / fuel.density / least)


def _is_held(spill: Spill, floor: float, height: float) -> bool:
    """Whether a bund with that `floor` [m²] is likely to keep all the fuel in."""
    if height == math.inf or spill.established:
        return True
    fits = spill.release.total_mass < spill.fuel.density * floor * height
    return not spill.release.initial_mass and (fits or likely_area(spill) < floor)


def _work_at_one_metre(spill: Spill, area: float, end: float = math.inf) -> float:
    """Wet cells × steps up to a time [s], which grow as the cube of 1 / cell size."""
    release = spill.release
    leaking = SHOWN_TIME if release.end_time >= NEVER else release.end_time
    seconds = min(end, max(leaking, spill.ignition_time) + 300, 2 * SHOWN_TIME)
    volume = release.initial_mass / spill.fuel.density
    depth = (
        0.5 * (float(release.rates.max() / spill.fuel.density) ** 2 / GRAVITY) ** 0.2
        + volume / area
    )
    stepped = area + math.pi * spill.outlet.radius**2  # the cells under a ring's tank too
    return stepped * seconds * 2 * math.sqrt(2 * GRAVITY * depth) / 0.7


def _cell_size(spill: Spill) -> float:
    placement, area, across = spill.placement, likely_area(spill), _ACROSS_FIRE
    bund, terrain = placement.enclosure, placement.site.terrain
    if bund and not placement.bund and bund.plan.area > _FAR_WALLS * area:
        bund = None
    if bund and _is_held(spill, bund.plan.area, bund.height):
        area = min(area, bund.plan.area)
    if terrain and (given := terrain.cell_size):
        work = _work_at_one_metre(spill, area, spill.end_time or math.inf)
        if work / given**3 > limits.FLOW_WORK:
            raise ScenarioError(
                f"terrain.cell_size = {given:g} m makes about {work / given**3:.1e} cells × steps, "
                f"over the limit of {limits.FLOW_WORK:.0e}. Make it at least "
                f"{1.1 * (work / limits.FLOW_WORK) ** (1 / 3):.2g} m, or end sooner."
            )
        return given
    source = shapely.Point(spill.outlet.centre)
    gaps = [one.plan.distance(source) for one in placement.obstacles if one.height > _TRIFLING]
    if min(gaps, default=math.inf) < 2 * math.sqrt(area):
        across = _BESIDE_KERB
    cell, width = math.sqrt(area) / across, math.inf
    if placement.leak.rupture_diameter:
        cell = min(cell, placement.leak.rupture_diameter / 16)
    elif spill.release.initial_mass and any(
        wall.plan.dwithin(source, _WAVE_REACH * spill.landing_radius)
        for wall in placement.walls
        if _TRIFLING < wall.height < math.inf
    ):
        cell = min(cell, spill.landing_radius / 8)
    if bund:
        width = bund.width or 2 * bund.plan.area / bund.plan.length
        cell = min(cell, math.sqrt(bund.plan.area) / _ACROSS_BUND, width / _ACROSS_TRENCH)
    cell = max(cell, (_work_at_one_metre(spill, area) / _USUAL_WORK) ** (1 / 3))
    return width / max(round(width / cell), 1) if width < math.inf else cell


def layout_of(spill: Spill) -> Layout:
    """Turned to the wall that matters most, since one across the grid slows the fuel beside it."""
    source, cell = spill.outlet.centre, _cell_size(spill)
    sides = [
        np.stack([wall.corners[:-1], wall.corners[1:]], axis=1)
        for wall in spill.placement.walls
        if wall.height > _TRIFLING
    ]
    if sides:
        ends, size = np.concatenate(sides), math.sqrt(likely_area(spill))
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        gaps = shapely.distance(shapely.linestrings(ends), shapely.Point(source))
        weights = np.minimum(lengths, 8 * size) / (1 + (gaps / size) ** 2)
        best = int(np.argmax(weights >= weights.max() * (1 - 1e-6)))
        if weights[best] > 0.1 * size:
            return Layout(ends[best, 0], (ends[best, 1] - ends[best, 0]) / lengths[best], cell)
    downhill = terrain.downhill if (terrain := spill.placement.site.terrain) else None
    along = outlines.heading(90.0 if downhill is None else downhill)
    return Layout(source - cell / 2 * Layout(source, along, cell).axes.sum(axis=0), along, cell)
