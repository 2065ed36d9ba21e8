"""Peaks at many places, each tried only at the moments that were the worst for a few nearby."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.numerics.moments import JUMP, TURNING_POINT
from spillsim.numerics.quantity import Nodes, Quantity
from spillsim.numerics.sampler import Sampler
from spillsim.runtime.columns import columns, padded_grid
from spillsim.runtime.compiling import repeatable
from spillsim.runtime.lanes import WIDTH, every, where
from spillsim.runtime.threads import map_for

_SAMPLES, _NEIGHBOURS, _CELLS_ACROSS = 400, 5, 24

# With fewer places, samples would cost more than they save.
_FEWEST_PLACES = 3 * _SAMPLES

# The flames either side of a jump are unrelated, so each is tried wherever it gave a sample this
# share of its peak.
_CLOSE = 0.9

# A fire that creeps is tried again only once some sample has had this many times as much.
_WORSE = 1.0005


@repeatable
def _find_nearest(samples: FloatArray, places: FloatArray) -> None:
    """Both are as rows of x, y and z. Each place's x becomes the number of its nearest sample."""
    for first in range(0, places.shape[1], WIDTH):
        i, least, nearest = columns(first, places.shape[1]), every(1e38), every(0.0)
        for n in range(samples.shape[1]):
            x, y = places[0, i] - samples[0, n], places[1, i] - samples[1, n]
            z = places[2, i] - samples[2, n]
            squared = x * x + y * y + z * z
            least, nearest = min(least, squared), where(squared < least, n, nearest)
        places[0, i] = nearest


def _nearest(samples: FloatArray, places: FloatArray) -> Indices:
    """For so few samples, trying them all is ten times as quick as a tree."""
    rows = [padded_grid(3, len(one)) for one in (samples, places)]
    for own, one in zip(rows, (samples, places), strict=True):
        own[2], own[: one.shape[1]] = 0, (one - samples[0]).T
    _find_nearest(*rows)
    return rows[1][0].astype(np.intp)


def _spread(places: FloatArray) -> Indices:
    """Some places, spread evenly over the ground however they crowd, and on no pattern of rows."""
    offsets = places - places.min(axis=0)
    steps = (offsets * (_CELLS_ACROSS / (offsets.max() + 1e-9))).astype(np.intp)
    cells = steps @ (_CELLS_ACROSS + 1) ** np.arange(places.shape[1])
    order = cells.argsort(kind="stable")
    shares = np.cumsum(1 / np.bincount(cells)[cells[order]])
    return order[shares.searchsorted(shares[-1] * (np.arange(_SAMPLES) * 0.618034 % 1))]


class SamplePoints:
    """Some of a quantity's (n, 2 or 3) `places`, sampled in full up to each of the times `ends`.

    They include the nearest to each of some `foci`, where a small fire could lie between them.
    """

    def __init__(
        self,
        sampler: Sampler,
        quantity: Quantity,
        places: FloatArray,
        ends: Sequence[float] | FloatArray = (math.inf,),
        foci: Sequence[FloatArray] = (),
    ) -> None:
        self._sampler, self._ends = sampler, np.array(ends)
        self._are_used = sampler.tolerances.shortcuts and len(places) >= _FEWEST_PLACES
        self._are_used &= not quantity.looks_ahead  # the worst start differs from place to place
        if not self._are_used:
            return
        chosen = _spread(places)
        if len(foci):
            chosen = np.union1d(chosen, cdist(foci, places, "sqeuclidean").argmin(axis=1))
        seen: dict[float, FloatArray] = {}

        def recorded(time: float, nodes: Nodes) -> FloatArray:
            values = quantity.at(time, chosen[nodes])
            seen.setdefault(time, np.zeros((len(values), len(chosen))))[:, nodes] = values
            return values

        sampler.peaks_until(quantity._replace(at=recorded, node_count=len(chosen)), ends)
        self._times, self._samples = np.array(sorted(seen)), places[chosen]
        self._table = np.array([seen[time] for time in self._times])
        self._neighbours = KDTree(self._samples).query(self._samples, _NEIGHBOURS)[1]
        self._worth_trying = self._worst_nearby(self._table, quantity)

    def _worst_nearby(self, table: FloatArray, quantity: Quantity) -> Flags:
        """From values as (time, row, sample), the times to try near each, as (time, sample)."""
        sampler, ends = self._sampler, self._ends

        def sampled_for(times: FloatArray) -> Flags:
            """A time when nothing had changed was not sampled, so the one before stands for it."""
            return np.isin(range(len(table)), self._times.searchsorted(times, "right") - 1)

        is_turn_or_end = sampled_for(np.append(sampler.moments.every(TURNING_POINT), ends))[
            :, None, None
        ]
        is_jump = sampled_for(sampler.moments.every(JUMP))[:, None, None]
        worst = np.zeros(table.shape, bool)
        for count in np.unique(self._times.searchsorted(ends, "right").clip(1)):
            so_far, peak = table[:count], table[:count].max(axis=0)
            is_first = np.arange(count)[:, None, None] == so_far.argmax(axis=0)
            is_close = is_turn_or_end[:count] & (
                so_far >= np.where(is_jump[:count], _CLOSE, 1) * peak
            )
            worst[:count] |= (is_first | is_close) & (peak > quantity.floor / 2)
        had = np.zeros(table.shape[1:])
        for values, is_tried, always in zip(table, worst, is_jump.ravel(), strict=True):
            is_tried &= always or (is_tried & (values > _WORSE * had)).any()
            np.maximum(had, values, out=had, where=is_tried)
        nearby = np.asarray(worst[:, :, self._neighbours].any(axis=(1, 3)))
        # A place in a beam is unlike the samples near it, so some times are tried everywhere.
        sample_count = nearby.sum(axis=1)
        everywhere = (sample_count > 0) & sampled_for(sampler.moments.turning_points)
        nearby[everywhere] = nearby[sample_count.argmax()] = True
        return nearby

    def peaks(
        self, quantity: Quantity, places: FloatArray, swept: shapely.Geometry | None = None
    ) -> FloatArray:
        """Return the highest values at any places among the samples, as (end, row, place).

        Beside any ground that is `swept` by a flow's flames, the worst may pass between samples.
        """
        if not self._are_used:
            return self._sampler.peaks_until(quantity, self._ends)
        nearest = _nearest(self._samples, places)
        peaks = np.zeros((len(self._ends), len(quantity.negligible), len(places)), np.float32)
        so_far = peaks[0].copy()

        def tried(moment: int) -> tuple[Nodes, FloatArray]:
            time, nodes = self._times[moment], np.flatnonzero(self._worth_trying[moment][nearest])
            if quantity.highest:
                nodes = nodes[
                    (so_far[:, nodes] < np.array(quantity.highest, np.float32)[:, None]).any(axis=0)
                ]
            return nodes, quantity.at(time, nodes) if len(nodes) else so_far[:, nodes]

        # The highest so far needs the moments before.
        is_costly = self._sampler.is_costly(quantity)
        apply = map if quantity.highest else map_for(len(places), is_costly)
        stages = [*self._ends.searchsorted(self._times), len(peaks)]
        found = apply(tried, range(len(self._times)))
        for (stage, later), (nodes, values) in zip(itertools.pairwise(stages), found, strict=True):
            so_far[:, nodes] = np.maximum(so_far[:, nodes], values)
            peaks[stage:later] = so_far
        if quantity.highest and self._sampler.moments.are_all_jumps:
            is_beside = peaks[-1, -1] < quantity.highest[-1]
            spacing = np.ptp(places, axis=0).max() / _CELLS_ACROSS
            beside = swept.buffer(spacing, quad_segs=2) if swept else None
            is_beside[is_beside] = shapely.contains_xy(beside, places[is_beside, :2])
            self._try_the_rest(quantity, nearest, is_beside, peaks)
        return peaks

    def _try_the_rest(
        self, quantity: Quantity, nearest: Indices, is_beside: Flags, peaks: FloatArray
    ) -> None:
        """A place in a shadow, or close to a flow, may have its worst from any flame that gave a
        sample nearby more than the place has had. One that `is_beside` it may have it from any.
        """
        for time, table, were_tried in zip(
            self._times, self._table, self._worth_trying, strict=True
        ):
            most = table[:, self._neighbours].max(axis=2)
            is_open = (most > quantity.floor / 2).any(axis=0)
            nodes = np.flatnonzero((is_open[nearest] | is_beside) & ~were_tried[nearest])
            if not len(later := peaks[self._ends.searchsorted(time) :]):
                return
            is_more = (most[:, nearest[nodes]] > later[0][:, nodes]).any(axis=0)
            if len(nodes := nodes[is_more | is_beside[nodes]]):
                later[..., nodes] = np.maximum(later[..., nodes], quantity.at(time, nodes))
