"""The square lattice that people move on, and which of its steps no barrier is across."""

import itertools
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.effects.people.evacuation.barriers import Barriers
from spillsim.effects.people.evacuation.marching import STEPS
from spillsim.geometry.outline import grid_points, mitred
from spillsim.numerics.quantity import Nodes

_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])

# Someone who can see no corner of their cell joins the lattice at one of this many nearest nodes.
_NEAREST = 12


class StartNodes(NamedTuple):
    """Where some people join the lattice: nodes, and the weight of each, both as (n, 4)."""

    nodes: Indices
    weights: FloatArray

    def of(self, people: Nodes) -> "StartNodes":
        return StartNodes(self.nodes[people], self.weights[people])


class Lattice:
    """Nodes are numbered row by row. Bit k of a node's `openings` allows its step k."""

    def __init__(
        self, low: FloatArray, counts: tuple[int, int], cell: float, barriers: Barriers
    ) -> None:
        self._low, self.cell, self.shape, self._barriers = low, cell, counts[::-1], barriers
        self.axes = low[0] + cell * np.arange(counts[0]), low[1] + cell * np.arange(counts[1])
        self.places = grid_points(*self.axes, 0.0)[:, :2]
        self._is_near = shapely.intersects_xy(barriers.everything.buffer(1.6 * cell), self.places)
        self.is_rim = np.pad(
            np.zeros(np.subtract(self.shape, 2), bool), 1, constant_values=True
        ).ravel()
        self.openings = self._find_openings()
        self.is_free = (self.openings > 0) | self.is_rim

    def is_clear(self, starts: FloatArray, ends: FloatArray) -> Flags:
        """Whether no barrier lies between each pair of (n, 2) places."""
        return ~self._barriers.block(np.stack([starts, ends], axis=1))

    def _find_openings(self) -> FloatArray:
        """Nobody moves on from the rim, which is safe."""
        openings = np.where(self.is_rim, 0, 255).astype(np.uint8)
        near = np.flatnonzero(self._is_near & ~self.is_rim)
        for bit, step in enumerate(self.offsets):
            is_shut = ~self.is_clear(self.places[near], self.places[near + step])
            openings[near[is_shut]] &= np.uint8(255 - 2**bit)
        return openings.astype(np.float32)

    @property
    def offsets(self) -> list[int]:
        """What each step adds to a node's number."""
        return [east + north * self.shape[1] for east, north in STEPS]

    @cached_property
    def _free_nodes(self) -> tuple[Indices, KDTree]:
        free = np.flatnonzero(self.is_free)
        return free, KDTree(self.places[free])

    def start_nodes(self, places: FloatArray) -> StartNodes:
        """Bilinear, among the corners that each can walk to. From inside a solid, the nearest."""
        last = np.array(self.shape[::-1]) - 1
        index = np.clip((places[:, :2] - self._low) / self.cell, 0, last - 1e-9)
        nodes = (index.astype(np.intp)[:, None] + _CORNERS) @ [1, self.shape[1]]
        weights = np.abs(1 - _CORNERS - (index % 1)[:, None]).prod(axis=2) + 1e-9
        near = np.flatnonzero(self._is_near[nodes].any(axis=1))
        if len(near):
            weights[near] *= self._can_reach(places[near, :2], nodes[near])
        if len(lost := np.flatnonzero(~weights.any(axis=1))):
            free, tree = self._free_nodes
            around = free[tree.query(places[lost, :2], _NEAREST)[1]]
            first = self._can_reach(places[lost, :2], around).argmax(axis=1)
            nodes[lost], weights[lost] = around[np.arange(len(lost)), first][:, None], 1.0
        return StartNodes(nodes, weights / weights.sum(axis=1, keepdims=True))

    def _can_reach(self, places: FloatArray, nodes: Indices) -> Flags:
        ends = self.places[nodes.ravel()]
        starts = np.repeat(places, nodes.shape[1], axis=0)
        # From just off the place, which may be on a wall.
        ways = (ends - starts) / np.maximum(np.hypot(*(ends - starts).T), 1e-3)[:, None]
        is_clear = self.is_clear(starts + 5e-4 * ways, ends).reshape(nodes.shape)
        return np.asarray(is_clear & self.is_free[nodes])

    def covering(self, ground: shapely.Geometry) -> Flags:
        """The nodes on some ground, and round any part so narrow that a step could cross it."""
        half, ground = 0.75 * self.cell, shapely.make_valid(ground)
        with np.errstate(divide="ignore", invalid="ignore"):  # GEOS, at a corner that is straight
            wide = mitred(mitred(ground, -half), 1.01 * half)
        parts = shapely.get_parts(ground.difference(shapely.make_valid(wide)))
        narrow = shapely.union_all(parts[shapely.length(parts) > 2 * self.cell]).buffer(half)
        found, (west, south, east, north) = np.zeros(self.shape, bool), ground.buffer(half).bounds
        first, last = (
            (np.array(one) - self._low) / self.cell for one in ((west, south), (east, north))
        )
        (i, j), (m, n) = np.maximum(first.astype(int), 0), np.maximum(last.astype(int) + 2, 0)
        places = self.places.reshape(*self.shape, 2)[j:n, i:m]
        found[j:n, i:m] = shapely.intersects_xy(
            ground.union(narrow), places[..., 0], places[..., 1]
        )
        return found.ravel()

    def joined_to(self, goals: Flags, shut: Flags) -> Flags:
        """The nodes from which some goal can be reached without entering any that is `shut`."""
        starts = [np.flatnonzero(self.openings // 2**bit % 2) for bit in range(len(STEPS))]
        ends = np.concatenate(
            list(itertools.starmap(np.add, zip(starts, self.offsets, strict=True)))
        )
        pairs = np.array([np.concatenate(starts), ends])
        pairs = pairs[:, ~shut[pairs].any(axis=0)]
        links = sparse.coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (len(goals),) * 2)
        labels = connected_components(links, directed=False)[1]
        return np.isin(labels, labels[goals & ~shut])
