"""A flowing spill: its cells, its clock and its ledger."""

import itertools
import math

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.geometry.bridging import bridged
from spillsim.geometry.footprint import Footprint
from spillsim.physics.air import GRAVITY
from spillsim.physics.fire import equal_area_diameter
from spillsim.pool.flow import cells as entries
from spillsim.pool.flow.cells import Constants, Openings
from spillsim.pool.flow.domain import Domain
from spillsim.pool.flow.ignition import light, relight
from spillsim.pool.flow.layout import layout_of
from spillsim.pool.flow.sinks import MIDDLE_AGE, MIDDLE_DEPTH, TABLE_COLUMNS, TABLE_ROWS
from spillsim.pool.flow.snapshots import Snapshot, outline_of
from spillsim.pool.flow.stepping import FIRST_STEP, STEP, TIME, advance
from spillsim.pool.flow.stock import Stock, take_stock
from spillsim.pool.flow.weathering import Weathering
from spillsim.pool.history import PoolState
from spillsim.pool.spill import EarlierFuel, Spill
from spillsim.site.placement import islands_of

_TABLE_DEPTHS = np.linspace(0, 0.999, TABLE_ROWS)
_TABLE_AGES = np.linspace(0, 0.9995, TABLE_COLUMNS) ** 2
_DEPTHS = MIDDLE_DEPTH * _TABLE_DEPTHS / (1 - _TABLE_DEPTHS)
_AGES = MIDDLE_AGE * _TABLE_AGES / (1 - _TABLE_AGES)

# That table is made again when the burning rate has changed by this share.
_RATE_CHANGE = 0.03

# A leak's waves may be this share of the freeboard, after the level has risen by the second share.
_WAVE_SHARE, _RISE_BETWEEN_LOOKS = 0.3, 0.03

# The fire is out when what is left would cover this share of the largest pool, at the least depth.
_TRACE = 0.003

# A snapshot keeps the height of the fuel's top at about this many places.
_SURFACE_PLACES = 250


def _constants(spill: Spill, cell: float) -> Constants:
    surface, terrain = spill.surface, spill.placement.site.terrain
    given = terrain.roughness if terrain else None
    return Constants(
        cell,
        surface.min_depth,
        spill.fuel.viscosity,
        surface.roughness if given is None else given,
        surface.infiltration,
        spill.ignition_time,
        spill.flame_speed if spill.ignition_time else 1e9,
        np.ones(TABLE_ROWS * TABLE_COLUMNS, np.float32),
        1 - spill.share_lit_at_once,
    )


class Flow:
    def __init__(self, spill: Spill) -> None:
        self.spill, self.layout = spill, layout_of(spill)
        leak, site = spill.placement.leak, spill.placement.site
        self._source = np.array(leak.position)
        self._islands = islands_of([*spill.placement.tanks_on_floor, *spill.placement.obstacles])
        self._largest_area, self._is_lit = 0.0, not spill.ignition_time
        self._edge, self._edge_speed, self._tabulated_rate = 0.0, 0.0, 0.0
        self.constants = _constants(spill, self.layout.cell)
        self.clock, self.ledger = np.array([0.0, FIRST_STEP, 0.0, 0.0]), np.zeros(entries.ENTRIES)

        volume = spill.release.initial_mass / spill.fuel.density
        (centre, shell), cell = spill.outlet, self.layout.cell
        heap = max(math.hypot(spill.landing_radius, shell), shell + cell)
        radius = leak.rupture_diameter / 2 or heap
        around = centre + radius * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
        if spill.established and spill.wall is not None:
            around = np.vstack([around, spill.wall])
        if earlier := spill.earlier:
            around = np.vstack([around, earlier.corners, earlier.outlet.centre])
        self.domain = Domain(spill, self.layout, around)
        self._leak = self.domain.disc(centre, radius, shell, is_contained=True)
        self._drains = [
            self.domain.disc(np.array(one.position), one.diameter / 2) for one in site.drains
        ]
        sizes = [(drain.capacity, math.pi * drain.diameter) for drain in site.drains]
        self._drain_sizes = np.reshape(sizes, (-1, 2)).astype(float)
        self._openings = self._find_openings()
        self._pour(volume)
        if earlier:
            self._take_over(earlier)
        self._set_burning_rates(None, 0.0)
        self._take_stock(0.0)
        self._weathering = spill.evaporation and Weathering(spill.evaporation, *self._contents())

    @property
    def time(self) -> float:
        return float(self.clock[TIME])

    def _find_openings(self) -> Openings:
        corner, size = self.domain.corner, self.domain.cells.depth.shape
        drains = [np.empty((0, 3), np.int64)]
        for number, (index, shares) in enumerate(self._drains):
            own = (index[shares >= min(0.5, shares.max())] - corner)[:, ::-1]
            own = own[((own >= 0) & (own < size)).all(axis=1)]
            drains.append(np.column_stack([own, np.full(len(own), number)]))
        leak = np.ascontiguousarray((self._leak[0] - corner)[:, ::-1])
        return Openings(
            leak, self._leak[1] / self._leak[1].sum(), np.concatenate(drains), self._drain_sizes
        )

    def _pour(self, volume: float) -> None:
        cells, openings = self.domain.cells, self._openings
        if self.spill.established:
            cells.depth[(cells.contained == 1) & ~self.domain.solid] = 1.0
        if not cells.depth.any():
            cells.depth[tuple(openings.leak_cells.T)] = openings.leak_shares
        cells.depth[:] *= volume / self.layout.cell**2 / cells.depth.sum()
        self.ledger[entries.RELEASED] = volume
        self.domain.follow_depths()

    def _take_over(self, earlier: EarlierFuel) -> None:
        """Move that fuel from the heap to where it lies. From now on, only its leak runs."""
        depth, cell = self.domain.cells.depth, self.layout.cell
        index = np.indices(depth.shape)[::-1].reshape(2, -1).T + self.domain.corner
        lying = earlier.depths(self.layout.place(index)).reshape(depth.shape) * ~self.domain.solid
        if lying.any():
            share = earlier.mass / self.spill.release.initial_mass
            depth[:] = (1 - share) * depth + share * depth.sum() * lying / lying.sum()
            self.domain.follow_depths()
        centre, shell = earlier.outlet
        self._leak = self.domain.disc(centre, shell + 2 * cell, shell)
        self._openings = self._find_openings()

    def advance(self, until: float, time_acceleration: float = 1.0) -> None:
        """The leak's rate must keep one slope until then."""
        start, ledger = self.time, self.ledger.copy()
        if self._weathering:
            self.constants = self.constants._replace(evaporation=self._weathering.fluxes)
        if (quenching := self.spill.quenching) and until > quenching.start:
            now = self.state()
            share = quenching.share(start, until, now.burning_rate * now.burning_area)
            self.constants = self.constants._replace(uncovered=share)
        self.constants = self.constants._replace(
            levels=bool(self.domain.cells.levelness.any()),
            flame_speed=self.spill.flame_speed + self._edge_speed
            if self.spill.ignition_time
            else 1e9,
        )
        rate, slope, _ = self.spill.release.piece(start)
        leak = start, rate / self.spill.fuel.density, slope / self.spill.fuel.density
        if start == self.spill.ignition_time and self._weathering:
            self._take_temperature(self._weathering.temperature)
        if start >= self.spill.ignition_time > 0:
            self._light()
        while not advance(
            self.domain.cells,
            self.constants,
            self._openings,
            leak,
            until,
            time_acceleration,
            self.clock,
            self.ledger,
        ):
            self.domain.grow()
            self._openings = self._find_openings()
        self._take_stock(start)
        self._weather(self.ledger - ledger, self.time - start)
        if self.spill.ignition_time and self.constants.levels and self.time > start:
            self._follow_edge(self.time - start)

    def _follow_edge(self, seconds: float) -> None:
        """Shared-out fuel has no speed of its own to carry a flame, so it takes its edge's."""
        box, wet = self._box, self._wet.astype(float)
        level = self.domain.cells.levelness[box]
        wet = np.maximum(wet, self.domain.cells.age[box] > 0)  # a burnt-out middle moves no edge
        places = self.layout.place(np.argwhere(wet)[:, ::-1] + self._corner_of(box))
        # A disc's radius, from its moment: the farthest cell would move by jumps.
        moment = wet[wet > 0] @ np.square(places - self._source).sum(axis=1)
        edge = math.sqrt(2 * moment / (wet.sum() or 1.0))
        share = float((wet * level).sum() / (wet.sum() or 1.0))
        self._edge, self._edge_speed = edge, share * max(edge - self._edge, 0.0) / seconds

    def _take_temperature(self, temperature: float) -> None:
        released = float(self.ledger[entries.RELEASED]) * self.spill.fuel.density
        self.spill = self.spill.lit_at(temperature, self._contents()[0], released)
        self.constants = self.constants._replace(flame_speed=self.spill.flame_speed)

    def hold(self, until: float, change: FloatArray) -> None:
        """Move the clock on while the depths stay as they are, and the ledger makes a `change`."""
        cells, seconds = self.domain.cells, until - self.time
        is_lit = cells.lit_at <= self.time
        cells.age[(cells.depth > 0) & is_lit] += seconds
        cells.wet_for[:] += (
            seconds * ~is_lit * np.minimum(cells.depth / self.constants.min_depth, 1)
        )
        self.ledger += change
        self.clock[TIME] = until
        self._take_stock(until - seconds)
        self._weather(change, seconds)

    def _contents(self) -> tuple[float, float]:
        """The pool's mass [kg] and its area [m²]."""
        area = self.layout.cell**2
        return self._stock.depth * area * self.spill.fuel.density, self._stock.wet * area

    def _weather(self, change: FloatArray, seconds: float) -> None:
        if self._weathering and seconds > 0:
            self._weathering.update(change, seconds, *self._contents())

    def restart_steps(self) -> None:
        self.clock[STEP] = FIRST_STEP

    def _light(self) -> None:
        box = self.domain.wet_box()
        depth, lit_at = self.domain.cells.depth[box], self.domain.cells.lit_at[box]
        if not ((depth > 0) & (lit_at == entries.UNLIT)).any():
            return
        index = np.moveaxis(np.indices(depth.shape)[::-1], 0, -1) + self._corner_of(box)
        centre, shell = self.spill.outlet
        # Within a cell of a shell, every side of the tank is as near as any other.
        distances = np.linalg.norm(self.layout.place(index) - centre, axis=2) - shell
        distances = np.maximum(distances, self.layout.cell * bool(shell))
        if self._is_lit:
            relight(depth, lit_at, distances, self.time, self._trace)
        else:
            light(depth, lit_at, distances, self.time, self.spill.share_lit_at_once)
        self._is_lit = True

    @property
    def _trace(self) -> float:
        """A sum of depths [m] too small to matter."""
        return _TRACE * self._largest_area / self.layout.cell**2 * self.constants.min_depth

    def time_to_last_trace(self, state: PoolState) -> float:
        """How long [s] the fire needs, at its present pace, to leave only a trace."""
        trace = self._trace * self.layout.cell**2 * self.spill.fuel.density
        burning = state.burning_rate * state.burning_area
        return (state.mass_in_pool - trace) / burning if burning else math.inf

    def burn_last_trace(self) -> bool:
        """Burn what is left at a stroke, if it is only a trace. Return whether all is gone."""
        cells = self.domain.cells
        left = self._stock.depth
        if left > self._trace * self._is_lit:
            return False
        self.ledger[entries.BURNED] += left * self.layout.cell**2
        cells.depth[:] = 0.0
        self.domain.follow_depths()
        self._take_stock(self.time)
        return True

    @property
    def newly_lit_area(self) -> float:
        """What caught fire [m²] when the clock last moved."""
        return self._stock.newly_lit * self.layout.cell**2

    def _corner_of(self, box: tuple[slice, slice]) -> Indices:
        return self.domain.corner + np.array([box[1].start, box[0].start])

    def _take_stock(self, since: float) -> None:
        rows, columns = self._box = self.domain.wet_box()
        box = int(rows.start), int(rows.stop), int(columns.start), int(columns.stop)
        self._stock: Stock = take_stock(self.domain.cells, self.constants, box, self.time, since)
        self._wet, self._lit = self.domain.cells.covers[:, rows, columns]

    def most_acceleration(self) -> float:
        """How many times as fast as its waves the fuel may be fed and burned.

        More than once only while nearly all of it is deep and still, and then so little that the
        leak's waves stay well below any wall's top.
        """
        stock, cells = self._stock, self.domain.cells
        if stock.pond <= 0.9 * max(stock.movable, 1):
            return 1.0
        axis, j, i = cells.walls.T
        freeboard, depth = math.inf, stock.pond_depth / stock.pond
        for side in ((j, i), (j - axis, i - 1 + axis)):
            heights = cells.crest[axis, j, i] - cells.surface[side]
            freeboard = heights[cells.mobile[side] > 0].min(initial=freeboard)
        wave = _WAVE_SHARE * (freeboard - _RISE_BETWEEN_LOOKS * depth)
        leak = self.spill.release.piece(self.time)[0] / self.spill.fuel.density
        carried = wave * math.sqrt(GRAVITY * depth) * 4 * self.layout.cell
        return max(float(carried / leak), 1.0) if leak > 0 else math.inf

    def _reach(self, wet: FloatArray, box: tuple[slice, slice]) -> float:
        """The fuel's reach [m] from the source. The farthest wet cell is at one end of its row."""
        if not wet.any():
            return 0.0
        is_wet = wet >= min(0.5, wet.max())
        rows = np.flatnonzero(is_wet.any(axis=1))
        ends = is_wet[rows].argmax(axis=1), wet.shape[1] - 1 - is_wet[rows, ::-1].argmax(axis=1)
        index = np.column_stack([np.concatenate(ends), np.tile(rows, 2)]) + self._corner_of(box)
        farthest = np.hypot(*(self.layout.place(index) - self._source).T).max()
        return float(farthest) + self.layout.cell / 2

    def state(self) -> PoolState:
        spill, stock, area = self.spill, self._stock, self.layout.cell**2
        masses, unlit = self.ledger * spill.fuel.density, self._weathering
        burned = stock.burning_rate * area * spill.fuel.density
        under_flame = self.constants.min_depth + stock.mobile_alight / (stock.alight or 1.0)
        self._largest_area = max(self._largest_area, stock.wet * area)
        return PoolState(
            self.time,
            masses[entries.RELEASED],
            masses[entries.BURNED],
            stock.depth * area * spill.fuel.density,
            leak_rate=spill.release.piece(self.time)[0],
            pool_area=stock.wet * area,
            pool_depth=spill.level(stock.depth / (stock.wet or 1.0)),
            spread_distance=self._reach(self._wet, self._box),
            burning_area=stock.alight * area,
            surface_height=spill.surface_height(under_flame),
            burning_rate=burned / (stock.alight * area or 1.0),
            heat_loss_factor=stock.burning_rate / stock.deep_rate if burned else 1.0,
            heat_release_rate=burned * spill.fuel.heat_of_combustion / 1e3,
            mass_drained=masses[entries.DRAINED],
            mass_soaked=masses[entries.SOAKED],
            mass_left_terrain=masses[entries.LEFT],
            mass_overtopped=max(masses[entries.OVERTOPPED], 0.0),
            mass_evaporated=masses[entries.EVAPORATED],
            evaporation_rate=unlit.rate if unlit and stock.depth else 0.0,
            pool_temperature=unlit.temperature if unlit else spill.leak_temperature,
            share_lost=unlit.share_lost if unlit else 0.0,
        )

    def snapshot(self, state: PoolState) -> Snapshot:
        """The flow's shapes now. It also updates each cell's burning rate for the fire's shape."""
        box, wet, lit = self._box, self._wet.astype(float), self._lit.astype(float)
        corner = self._corner_of(box)
        wetted = outline_of(wet, corner, self.layout)
        alight = outline_of(lit, corner, self.layout) if (wet != lit).any() else wetted
        under_flame = alight and bridged(alight, self._islands)
        self._set_burning_rates(under_flame, state.burning_area)
        depth = self.domain.cells.depth[box]
        burning = np.argwhere(lit >= max(lit.max() / 2, 1e-9))
        chosen = burning[:: len(burning) // _SURFACE_PLACES + 1]
        heights = self.spill.surface_height(depth[tuple(chosen.T)])
        return Snapshot(
            state,
            wetted,
            alight,
            under_flame,
            np.column_stack([self.layout.place(chosen[:, ::-1] + corner), heights]),
            (np.argwhere(wet)[:, ::-1] + corner).astype(np.int32),
            self.spill.level(depth[wet > 0]).astype(np.float32),
        )

    def _set_mean_rate(self, deep: float) -> None:
        """The share of the flame's heat that is lost depends on that rate [kg/m²/s] too."""
        self.domain.cells.deep_rate[:] = deep / self.spill.fuel.density
        if not math.isclose(deep, self._tabulated_rate, rel_tol=_RATE_CHANGE):
            places = itertools.product(_DEPTHS.tolist(), _AGES.tolist())
            self.constants.kept_heat[:] = [self.spill.heat_loss_factor(*at, deep) for at in places]
            self._tabulated_rate = deep

    def _set_burning_rates(self, alight: Footprint | None, area: float) -> None:
        spill, rates = self.spill, self.domain.cells.deep_rate
        size = equal_area_diameter(max(area, self.layout.cell**2))
        if spill.models.burning_rate != "local-width" or not alight or not alight.patches:
            self._set_mean_rate(spill.deep_rate(size, size))
            return
        mean, box = spill.mean_local_rate(alight), self.domain.wet_box()
        self._set_mean_rate(mean)
        index = np.argwhere(self.domain.cells.depth[box] > 0)
        places = self.layout.place(index[:, ::-1] + self._corner_of(box))
        for patch, rate in reversed(
            list(zip(alight.patches, spill.local_rates(alight), strict=True))
        ):
            for piece in patch.pieces if abs(rate / mean - 1) > 0.003 else ():
                within = index[shapely.contains_xy(shapely.Polygon(piece), places)]
                rates[box][tuple(within.T)] = rate / spill.fuel.density
