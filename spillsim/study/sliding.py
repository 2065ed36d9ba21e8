"""One fire that slides along a line. Its harm is found once, on rings round its source."""

import math
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.ops import substring

from spillsim.arrays import FloatArray, Indices
from spillsim.runtime.compiling import compiled
from spillsim.study.spots import Spot

# Rings are this share of their radius apart, or of half the fire's size if that is more.
_STEP = 0.0075
ANGLES = 144
_FARTHEST = 5000.0  # m

# Deaths are counted for leaks this share of the fire's size apart.
_LEAK_STEP = 0.1


@compiled
def _cell(east: float, north: float, scale: float) -> int:
    """The number of the nearest point of the pattern. Its angles are bearings."""
    ring = int(math.asinh(math.hypot(east, north) / scale) / _STEP)
    return (
        ring * ANGLES
        + int(math.atan2(east, north) / (2 * math.pi) * ANGLES + ANGLES + 0.5) % ANGLES
    )


@compiled
def _cells(offsets: FloatArray, scale: float, found: Indices) -> None:
    for number in range(len(offsets)):
        found[number] = _cell(offsets[number, 0], offsets[number, 1], scale)


@compiled
def _integrate(
    pattern: FloatArray, scale: float, sides: FloatArray, points: FloatArray, found: FloatArray
) -> None:
    """Add the pattern's rows at each point, for each metre of some (n, 4) straight sides."""
    reach = scale * math.sinh(_STEP * (len(pattern) // ANGLES))
    for side in range(len(sides)):
        east, north = sides[side, 2] - sides[side, 0], sides[side, 3] - sides[side, 1]
        length = math.hypot(east, north)
        east, north = east / length, north / length
        for point in range(len(points)):
            x, y = points[point, 0] - sides[side, 0], points[point, 1] - sides[side, 1]
            along, across = x * east + y * north, x * north - y * east
            if abs(across) >= reach:
                continue
            chord = math.sqrt(reach**2 - across**2)
            place, end = max(along - chord, 0.0), min(along + chord, length)
            while place < end:
                step = _STEP * math.sqrt(scale**2 + across**2 + (along - place) ** 2)
                step = min(step, end - place + 1e-9)
                middle = place + step / 2
                cell = _cell(x - middle * east, y - middle * north, scale)
                for row in range(pattern.shape[1] if cell < len(pattern) else 0):
                    found[point, row] += step * pattern[cell, row]
                place += step


class Slide:
    """A pattern is as (cell, row), with ANGLES cells to a ring, and as many rings as have harm."""

    def __init__(self, spot: Spot, line: shapely.LineString, people: FloatArray) -> None:
        assert spot.stretches is not None
        self._spot, self._line, self._people = spot, line, people[:, :2]
        self._scale, self._stretches = spot.size / 2, spot.stretches.tolist()
        self._length = float(np.diff(spot.stretches).sum())
        self._paired_cells, self._pairs = 0, np.zeros((3, 0), np.intp)
        self.cell_count = ANGLES * math.ceil(math.asinh(_FARTHEST / self._scale) / _STEP)

    def points(self, height: float) -> FloatArray:
        """The (cell, 3) places at which the pattern is found."""
        rings, angles = np.divmod(np.arange(self.cell_count), ANGLES)
        radii, bearings = self._scale * np.sinh(_STEP * (rings + 0.5)), 2 * np.pi * angles / ANGLES
        x, y = self._spot.scenario.source.position
        heights = np.full(self.cell_count, height)
        return np.column_stack(
            [x + radii * np.sin(bearings), y + radii * np.cos(bearings), heights]
        )

    def mean_at(self, pattern: FloatArray, points: FloatArray) -> FloatArray:
        """The pattern as (point, row), averaged over every place of the leak."""
        lines = (shapely.get_coordinates(substring(self._line, *one)) for one in self._stretches)
        sides = np.concatenate([np.hstack([line[:-1], line[1:]]) for line in lines])
        found = np.zeros((len(points), pattern.shape[1]))
        sides, places = sides[(sides[:, :2] != sides[:, 2:]).any(axis=1)], points[:, :2].copy()
        _integrate(np.ascontiguousarray(pattern, float), self._scale, sides, places, found)
        return found / self._length

    @cached_property
    def leaks(self) -> tuple[FloatArray, FloatArray]:
        """The chainages [m] of the leaks whose deaths are counted, and the share of each."""
        chainages, shares = [], []
        for start, end in self._stretches:
            count = math.ceil((end - start) / (_LEAK_STEP * self._spot.size))
            chainages.append(start + (np.arange(count) + 0.5) * (end - start) / count)
            shares.append(np.full(count, (end - start) / count / self._length))
        return np.concatenate(chainages), np.concatenate(shares)

    def pairs(self, cell_count: int) -> Indices:
        """Rows of the leak, the person and the cell, for all that a pattern of that size holds."""
        if cell_count > self._paired_cells and len(self._people):
            self._paired_cells = cell_count + 20 * ANGLES  # the next may be a little larger
            reach = self._scale * math.sinh(_STEP * (self._paired_cells // ANGLES + 1))
            leaks = shapely.get_coordinates(
                shapely.line_interpolate_point(self._line, self.leaks[0])
            )
            near = cKDTree(leaks).sparse_distance_matrix(
                cKDTree(self._people), reach, output_type="ndarray"
            )
            cells = np.zeros(len(near), np.intp)
            _cells(self._people[near["j"]] - leaks[near["i"]], self._scale, cells)
            self._pairs = np.array([near["i"], near["j"], cells])[
                :, np.argsort(cells, kind="stable")
            ]
        return self._pairs[:, : self._pairs[2].searchsorted(cell_count)]


def as_pattern(cells: Indices, values: FloatArray) -> FloatArray:
    """From the (n, row) values at some cells, in order."""
    pattern = np.zeros((ANGLES * (cells.max(initial=-1) // ANGLES + 1), *values.shape[1:]))
    pattern[cells] = values
    return pattern


def in_winds(pattern: FloatArray, veers: Indices, weights: FloatArray) -> FloatArray:
    """The weighted sum of a pattern, turned clockwise by each of some numbers of its angles."""
    turns = np.subtract.outer(np.arange(ANGLES), np.arange(ANGLES)) % ANGLES
    mixing = np.bincount(veers, weights, ANGLES)[turns]
    rings = pattern.reshape(len(pattern) // ANGLES, ANGLES, math.prod(pattern.shape[1:]))
    return np.asarray(mixing @ rings).reshape(pattern.shape)


def added(first: FloatArray, second: FloatArray) -> FloatArray:
    """The sum of two patterns, either of which may be changed."""
    shorter, longer = sorted((first, second), key=len)
    longer[: len(shorter)] += shorter
    return longer
