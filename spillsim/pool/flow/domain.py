"""The rectangle of cells round the fuel, which grows as the fuel needs it to."""

import itertools
import math
from functools import partial

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.errors import ScenarioError
from spillsim.pool.flow.cells import (
    FROM,
    MARGIN,
    NO_CREST,
    SOLID,
    TO,
    UNLIT,
    WET_FROM,
    WET_TO,
    Cells,
)
from spillsim.pool.flow.layout import Layout
from spillsim.pool.flow.levelling import levelness
from spillsim.pool.spill import Spill
from spillsim.reading import limits
from spillsim.site.relief import Survey

_CARRIED = ("depth", "speed", "flux", "cube_root", "deep_rate", "age", "wet_for", "lit_at", "film")
_SAMPLES = (np.arange(4) + 0.5) / 4 - 0.5

_LOWEST_BANK = 0.05  # m: anything lower may be a survey's noise
_MOST_STEPS = 32  # along which the ground is tried between two centres
_BANK_PER_FACE = math.pi / 4  # a line's length over that of its staircase, for all bearings


class Domain:
    """`corner` is the layout's (i, j) of the arrays' first cell."""

    def __init__(self, spill: Spill, layout: Layout, around: FloatArray) -> None:
        self.layout, self._spill, placement = layout, spill, spill.placement
        walls = [(wall.corners, wall.height) for wall in placement.walls]
        if placement.bund:
            walls[-1] = walls[-1][0], spill.depth_at_level(placement.bund.height)
        self._walls = [wall for wall in walls if wall[1] >= spill.surface.lowest_kerb]
        self._floor = bund.plan if (bund := placement.enclosure) else shapely.Polygon()
        self._solids = placement.solids
        self._barriers = shapely.union_all(
            [self._solids, *(shapely.LineString(line) for line, _ in self._walls)]
        )
        index = layout.index(around)
        self._build(
            np.floor(index.min(axis=0)).astype(int) - 16,
            np.ceil(index.max(axis=0)).astype(int) + 16,
        )

    def _ground(self, places: FloatArray) -> FloatArray:
        relief = self._spill.relief
        if not relief:
            return np.zeros(places.shape[:-1])
        # The flow magnifies rounding, which would otherwise depend on the site's datum.
        return (relief(places) - relief(self._spill.outlet.centre[None])[0]).round(9)

    def _build(self, low: Indices, high: Indices) -> None:
        self.corner, shape = low, tuple((high - low + 1)[::-1].tolist())
        if math.prod(shape) > limits.FLOW_CELLS:
            raise ScenarioError(
                f"The fuel spreads over more than {limits.FLOW_CELLS:,} cells of "
                f"{self.layout.cell:.2g} m. Raise terrain.cell_size."
            )
        places = self.layout.place(np.moveaxis(np.indices(shape)[::-1], 0, -1) + low)
        relief, faces = self._spill.relief, (2, *shape)
        if isinstance(relief, Survey):
            relief.follow(places[[0, 0, -1, -1], [0, -1, 0, -1]])
        singles = partial(np.zeros, dtype=np.float32)
        self.cells = Cells(
            bed=(bed := self._ground(places)),
            levelness=levelness(bed, self.layout.cell, self._spill.fuel.viscosity),
            members=np.zeros((bed.size, 3), np.int64),
            rim_depth=np.zeros(shape),
            weight=singles(shape),
            change=singles(shape),
            is_open=singles(faces),
            listed_at=np.zeros(shape),
            crest=np.full(faces, NO_CREST),
            crest_share=np.zeros(faces),
            walls=np.empty((0, 3), np.int64),
            contained=shapely.contains_xy(self._floor, places[..., 0], places[..., 1]).astype(
                np.int8
            ),
            off_terrain=singles(shape) + (relief.is_off(places) if relief else 0),
            depth=np.zeros(shape),
            mobile=singles(shape),
            surface=np.zeros(shape),
            speed=singles(faces),
            predicted=singles(faces),
            flux=singles(faces),
            cube_root=singles(faces) + 0.1,
            giving=singles(shape),
            deep_rate=singles(shape),
            age=np.zeros(shape),
            film=singles(shape),
            wet_for=np.zeros(shape),
            lit_at=np.full(shape, UNLIT if self._spill.ignition_time else 0.0),
            covers=singles(faces),
            spans=np.empty((4, shape[0]), np.int64),
        )
        if isinstance(relief, Survey):
            self._raise_banks(places, relief)
        for line, height in self._walls:
            self._raise_wall(line, height)
        self.solid = shapely.contains_xy(self._solids, places[..., 0], places[..., 1])
        self.cells.crest[:, self.solid] = SOLID
        self.cells.crest[0][:, 1:][self.solid[:, :-1]] = self.cells.crest[1][1:][
            self.solid[:-1]
        ] = SOLID
        self.cells.is_open[:] = self.cells.crest <= NO_CREST
        can_be_passed = (self.cells.crest > NO_CREST) & (self.cells.crest < SOLID)
        self.cells = self.cells._replace(walls=np.ascontiguousarray(np.argwhere(can_be_passed)))
        self.follow_depths()

    def _raise_banks(self, places: FloatArray, survey: Survey) -> None:
        """A bank that is thinner than a cell lies between two centres, so it acts as a wall."""
        steps = min(math.ceil(2 * self.layout.cell / survey.resolution), _MOST_STEPS)
        bed = self.cells.bed
        for axis in range(2) if steps > 1 else ():
            back, top = self.layout.cell * self.layout.axes[axis], np.full(bed.shape, -math.inf)
            for share in np.arange(1, steps) / steps:
                top = np.maximum(top, self._ground(places - share * back))
            is_bank = top > np.maximum(bed, np.roll(bed, 1, 1 - axis)) + _LOWEST_BANK
            is_bank[0] = is_bank[:, 0] = False
            self.cells.crest[axis][is_bank] = top[is_bank]
            self.cells.crest_share[axis][is_bank] = _BANK_PER_FACE

    def _raise_wall(self, line: FloatArray, height: float) -> None:
        """Put a crest on each face between two centres that the wall parts."""
        cells, ends = self.cells, self.layout.index(line) - self.corner + [1e-7, 3e-7]
        rise = min(height - self._spill.surface.min_depth, SOLID)  # of the fuel that can move
        for start, end in itertools.pairwise(ends):
            for axis, other in ((0, 1), (1, 0)):
                low, high = sorted((start[other], end[other]))
                rows = np.arange(
                    max(math.ceil(low), 1), min(math.ceil(high), cells.bed.shape[axis])
                )
                crossings = (
                    start + (end - start) * ((rows - start[other]) / (end - start)[other])[:, None]
                )
                faces = np.ceil(crossings[:, axis]).astype(int)
                kept = (faces > 0) & (faces < cells.bed.shape[other])
                j, i = (rows[kept], faces[kept]) if axis == 0 else (faces[kept], rows[kept])
                top = self._ground(self.layout.place(crossings[kept] + self.corner)) + rise
                top = np.maximum(top, np.maximum(cells.bed[j, i], cells.bed[j - axis, i - other]))
                cells.crest[axis, j, i] = np.maximum(cells.crest[axis, j, i], top)
                # A staircase of faces is longer than the wall that it stands for.
                cells.crest_share[axis, j, i] = abs((end - start)[other]) / math.dist(start, end)

    def follow_depths(self) -> None:
        """Bring the surface and the spans up to date, once the depths have been set."""
        mobile = np.maximum(self.cells.depth - self._spill.surface.min_depth, 0)
        self.cells.mobile[:], self.cells.surface[:] = mobile, self.cells.bed + mobile
        wet, spans = self.cells.depth > 0, self.cells.spans
        any_wet, width = wet.any(axis=1), wet.shape[1]
        spans[WET_FROM] = np.where(any_wet, wet.argmax(axis=1), width)
        spans[WET_TO] = np.where(any_wet, width - 1 - wet[:, ::-1].argmax(axis=1), -2)
        spans[FROM], spans[TO] = 0, width - 1

    def wet_box(self) -> tuple[slice, slice]:
        """The rows and columns that hold all the fuel, with a dry cell all round."""
        spans = self.cells.spans
        rows = np.flatnonzero(spans[WET_TO] >= 0)
        if not len(rows):
            return slice(0, 2), slice(0, 2)
        return slice(rows[0] - 1, rows[-1] + 2), slice(
            spans[WET_FROM].min() - 1, spans[WET_TO].max() + 2
        )

    def grow(self) -> None:
        """Grow the rectangle by half, on each side that the fuel is near."""
        old, corner, (rows, columns) = self.cells, self.corner, self.wet_box()
        size = np.array(old.depth.shape[::-1])
        near = 3 * MARGIN + size // 10
        low = np.where([columns.start, rows.start] < near, size // 2, 0)
        high = np.where(size - [columns.stop, rows.stop] < near, size // 2, 0)
        self._build(corner - low, corner + size - 1 + high)
        kept = np.s_[..., low[1] : low[1] + size[1], low[0] : low[0] + size[0]]
        self.cells.deep_rate[:] = old.deep_rate[0, 0]
        for name in _CARRIED:
            getattr(self.cells, name)[kept] = getattr(old, name)
        self.follow_depths()

    def disc(
        self, centre: FloatArray, radius: float, shell: float = 0.0, is_contained: bool = False
    ) -> tuple[Indices, FloatArray]:
        """The layout's (i, j) of the cells in a disc that no wall hides from its centre, and the
        share of each that is in it. If there are none, the nearest that it can see.

        It is seen from the `shell` [m] of any tank that stands on the centre.
        """
        middle, reach = self.layout.index(centre), math.ceil(radius / self.layout.cell) + 2
        near = (
            np.indices((2 * reach + 1,) * 2).reshape(2, -1).T + np.rint(middle).astype(int) - reach
        )
        x, y = (
            (near - middle)[:, axis, None, None] + _SAMPLES.reshape(shape)
            for axis, shape in enumerate(((4, 1), (1, 4)))
        )
        shares = (np.hypot(x, y) < radius / self.layout.cell).mean(axis=(1, 2))
        places = self.layout.place(near)
        # From just off the centre, which may be on a wall.
        offsets = places - centre
        start = 1e-3 + 1.002 * shell / np.maximum(np.hypot(*offsets.T), 1e-9)
        rays = shapely.linestrings(np.stack([centre + start[:, None] * offsets, places], axis=1))
        seen = ~shapely.intersects(self._barriers, rays)
        if self._spill.wall is not None:
            bund = shapely.Polygon(self._spill.wall)
            if is_contained or bund.dwithin(shapely.Point(centre), 1e-3):
                seen &= shapely.contains_xy(bund, places)
        if not (shares * seen).any():
            return near[
                [np.argmin(np.where(seen, 0, 1e9) + np.hypot(*(near - middle).T))]
            ], np.ones(1)
        return near[shares * seen > 0], shares[shares * seen > 0]
