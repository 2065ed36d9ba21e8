"""The height of the ground."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from spillsim.arrays import Flags, FloatArray
from spillsim.errors import ScenarioError, faults_within
from spillsim.geometry.outline import heading
from spillsim.reading import rasters
from spillsim.reading.heights import read_heights
from spillsim.site.site import Site

# The most cells across that are read of the ground at large, and of that round the fuel.
_WIDE_CELLS, _NEAR_CELLS = 2400, 6000
LEAST_REACH = 300.0  # m, to which the ground is read beyond the source and the fuel
_NEAR, _FAR = 40, 400  # cells from the source, within which a file's flaws are looked for
_MOST_SMOOTHED = 100_000  # cells of gaps; those farther from the source copy the nearest ground
_OUTWARD = np.array([[-1.0], [1.0]])


@dataclass(frozen=True, eq=False)
class Plane:
    origin: FloatArray
    gradient: FloatArray
    warnings: tuple[str, ...] = ()

    def __call__(self, places: FloatArray) -> FloatArray:
        return (places[..., :2] - self.origin) @ self.gradient

    def is_off(self, places: FloatArray) -> Flags:
        return np.zeros(places.shape[:-1], bool)


@dataclass(frozen=True, eq=False)
class _Grid:
    """Heights, bilinear between the nodes and level beyond the edge."""

    bounds: FloatArray  # (low, high) of the ground that was asked for, which may exceed the file
    origin: FloatArray
    step: FloatArray
    heights: FloatArray
    outside: Flags
    thinning: int

    def holds(self, places: FloatArray) -> Flags:
        return ((places[..., :2] >= self.bounds[0]) & (places[..., :2] <= self.bounds[1])).all(-1)

    def __call__(self, places: FloatArray) -> FloatArray:
        index = (places[..., :2] - self.origin) / self.step
        rows_and_columns = index.reshape(-1, 2).T[::-1]
        found = ndimage.map_coordinates(self.heights, rows_and_columns, float, 1, "nearest")
        return found.reshape(index.shape[:-1])

    def is_off(self, places: FloatArray) -> Flags:
        index = np.rint((places[..., :2] - self.origin) / self.step).astype(int)
        kept = np.clip(index, 0, np.array(self.heights.shape[::-1]) - 1)
        return (index != kept).any(axis=-1) | self.outside[kept[..., 1], kept[..., 0]]


def _flaws(raw: FloatArray, scale: float, min_depth: float) -> Iterator[str]:
    """Warnings of terraces and noise in a file's own values round the source."""
    levels = np.unique(raw[np.isfinite(raw)])
    for step in (1, 0.1, 0.01) if len(levels) > 1 else ():
        if np.abs(levels / step - np.rint(levels / step)).max() < 0.02 and step * scale > 0.009:
            is_terraced = (
                np.mean(np.diff(raw, axis=0) == 0) + np.mean(np.diff(raw, axis=1) == 0) > 0.2
            )
            if (
                is_terraced
                and np.abs(np.diff(raw, 2, axis=0)).max() + np.abs(np.diff(raw, 2)).max() > step / 2
            ):
                yield (
                    f"has heights rounded to {100 * step * scale:.3g} cm. Its terraces hold the "
                    "fuel back and widen the fire. Use a smoother file, or terrain.slope."
                )
            break
    bumps = np.abs(np.diff(raw, 4, axis=1)) * scale / 8
    if np.isfinite(bumps).any() and (noise := np.nanmedian(bumps)) > max(min_depth, 0.005):
        yield (
            f"is noisy, by about {100 * noise:.2g} cm from cell to cell. False hollows hold the "
            "fuel back and shorten the fire. Smooth the file if the ground is paved."
        )


def _smooth_gaps(heights: FloatArray, is_gap: Flags, source: tuple[int, int]) -> None:
    """Make each gap's cell the mean of its neighbours, so that a slope runs on through it."""
    gaps = np.argwhere(is_gap)
    if not len(gaps):
        return
    gaps = gaps[np.argsort(np.hypot(*(gaps - source).T), kind="stable")[:_MOST_SMOOTHED]]
    own, numbers = np.arange(len(gaps)), np.full(heights.shape, -1, np.int32)
    numbers[*gaps.T] = own
    matrix, fixed = 4 * sparse.eye_array(len(gaps), format="csc"), np.zeros(len(gaps))
    for way in ((0, 1), (0, -1), (1, 0), (-1, 0)):
        beside = tuple((gaps + way).T)
        is_free = numbers[beside] >= 0
        links = np.ones(is_free.sum()), (own[is_free], numbers[beside][is_free])
        matrix -= sparse.csc_array(links, shape=matrix.shape)
        fixed += np.where(is_free, 0.0, heights[beside])
    heights[*gaps.T] = spsolve(matrix, fixed)


class Survey:
    """A terrain file: at its own resolution round the fuel, and thinned far off if it is huge."""

    def __init__(self, site: Site, position: tuple[float, float], reach: float) -> None:
        assert site.terrain and site.terrain.file
        self._terrain, self._path = site.terrain, site.terrain.file
        self._source, self._min_depth = position, site.surface.min_depth
        self.warnings: tuple[str, ...] = ()
        source = np.array(self._source)
        with self._opened() as raster:
            self._wide = self._near = self._read(raster, source + reach * _OUTWARD, _WIDE_CELLS)
            if (thinning := self._wide.thinning) > 1:
                half = _WIDE_CELLS / 4 * self._wide.step.min() / thinning
                self._near = self._read(raster, source + half * _OUTWARD, _NEAR_CELLS)
            if self.is_off(source):
                raise ScenarioError(
                    f"{self._path.name} has no data at source.position. Check that, and site.crs."
                )

    @contextmanager
    def _opened(self) -> Iterator[rasters.Raster]:
        with faults_within("terrain.file"), rasters.opened(self._path) as raster:
            yield raster

    def _note(self, notes: Iterable[str]) -> None:
        said = (f"{self._path.name} {note}" for note in notes)
        self.warnings = tuple(dict.fromkeys([*self.warnings, *said]))

    def _read(self, raster: rasters.Raster, bounds: FloatArray, most_across: int) -> _Grid:
        keys = self._terrain.height_unit, self._terrain.no_data, self._source
        read = read_heights(raster, self._terrain.projection, (*bounds.flat,), most_across, *keys)
        heights, known = read.values * read.scale, np.isfinite(read.values)
        covered = known if known.all() else ndimage.binary_fill_holes(known)
        if known.any() and not known.all():
            nearest = ndimage.distance_transform_edt(
                ~known, return_distances=False, return_indices=True
            )
            heights = heights[tuple(nearest)]
        i, j = np.rint((self._source - read.origin) / read.step).astype(int).clip(0)
        _smooth_gaps(heights, covered & ~known, (j, i))
        near = read.values[max(j - _NEAR, 0) : j + _NEAR, max(i - _NEAR, 0) : i + _NEAR]
        if near.size and (near == near.flat[0]).all():  # the source may be on one wide terrace
            around = read.values[max(j - _FAR, 0) : j + _FAR, max(i - _FAR, 0) : i + _FAR]
            near = around if len(np.unique(around[np.isfinite(around)])) > 2 else near
        if read.thinning == 1:
            self._note(_flaws(near, read.scale, self._min_depth))
        if (covered & ~known).any():
            self._note(["has gaps, which are filled from the ground round them."])
        self._note(read.notes)
        return _Grid(bounds, read.origin, read.step, heights, ~covered, read.thinning)

    def follow(self, places: FloatArray) -> None:
        """Read on at the file's own resolution, if the fuel may reach these places beyond that."""
        if self._near.holds(places).all():
            return
        corners = np.concatenate([places, self._near.bounds])
        bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        bounds += (bounds != self._near.bounds) * _OUTWARD * np.ptp(bounds, axis=0) / 4
        with self._opened() as raster:
            self._near = self._read(raster, bounds, _NEAR_CELLS)
            if not self._wide.holds(wide := bounds + LEAST_REACH * _OUTWARD).all():
                corners = np.concatenate([wide, self._wide.bounds])
                wide = np.array([corners.min(axis=0), corners.max(axis=0)])
                self._wide = self._read(raster, wide, _WIDE_CELLS)
        if self._near.thinning > 1:
            self._note(
                [
                    f"has over {_NEAR_CELLS:,} cells across the spill, so only some are read, and "
                    "a thin bank may be missed. Draw any that matters as a wall."
                ]
            )

    @property
    def resolution(self) -> float:
        """The spacing [m] of the heights round the fuel."""
        return float(self._near.step.min())

    def __call__(self, places: FloatArray) -> FloatArray:
        if self._near is self._wide or (is_near := self._near.holds(places)).all():
            return self._near(places)
        return np.where(is_near, self._near(places), self._wide(places))

    def is_off(self, places: FloatArray) -> Flags:
        return np.where(
            self._near.holds(places), *(one.is_off(places) for one in (self._near, self._wide))
        )


Relief = Plane | Survey


def relief_of(
    site: Site, position: tuple[float, float], reach: float = LEAST_REACH
) -> Relief | None:
    """The ground's height; None if it is level. A file is read to `reach` m from a `position`."""
    terrain = site.terrain
    if terrain and terrain.file:
        return Survey(site, position, reach)
    if terrain and terrain.slope:
        return Plane(np.array(position), -terrain.slope * heading(terrain.downhill or 0.0))
    return None
