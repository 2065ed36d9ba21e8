"""The heat on the lattice through a whole fire: at some moments, and linear between them."""

import copy
import itertools
import math
from collections.abc import Iterable, Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.flux import beyond_reach
from spillsim.effects.flux_maps import FluxOnGrid
from spillsim.effects.people.evacuation.barriers import Barriers, barriers_of
from spillsim.effects.people.evacuation.lattice import Lattice
from spillsim.effects.people.evacuation.marching import THROUGH_FIRE, Blend
from spillsim.effects.people.scene import Scene
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.moments import Moments
from spillsim.numerics.quantity import EVERY_NODE, Nodes
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.runtime.threads import parallel_map

# The lattice's extent is found from this many flames, each tried on this many points a side.
_FLAMES_TRIED, _POINTS_TRIED = 8, 41

# Two states of the fire that differ by less than this share have the same heat.
_UNCHANGED = 1e-3


def lattice_round(scene: Scene, barriers: Barriers) -> Lattice:
    """A lattice over all the ground that is ever unsafe."""
    timeline, radiator, height = scene.timeline, scene.radiator, scene.exposure.height
    flames = timeline.extreme_flames(timeline.moments())
    origin = scene.placement.outlet.centre
    places = [origin + np.array([[-1.0, -1.0], [1.0, 1.0]]), *(one.overhang for one in flames)]
    chosen = flames[:: len(flames) // _FLAMES_TRIED + 1]
    chosen += sorted(flames, key=lambda one: one.radiated_power)[-2:]
    for flame in dict.fromkeys(chosen):
        low, high = flame.hull.min(axis=0), flame.hull.max(axis=0)
        margin = beyond_reach(flame, harm.SAFE_FLUX)
        step = (high - low + 2 * margin) / (_POINTS_TRIED - 1)
        tried = low - margin + step * np.indices((_POINTS_TRIED,) * 2).reshape(2, -1).T
        flux = radiator.without_shadows(
            flame, np.pad(tried, ((0, 0), (0, 1)), constant_values=height)
        )
        places += [tried[flux.flux >= harm.SAFE_FLUX] + way * step for way in (-1, 1)]
    every = np.concatenate(places)
    cell = float(np.ptp(every, axis=0).max()) / scene.tolerances.escape_cells
    # Not a whole number of cells from the source, or a wall drawn through it would hit every node.
    first = np.floor((every.min(axis=0) - origin) / cell) - 2.37
    counts = np.ceil((every.max(axis=0) - origin) / cell - first).astype(int) + 3
    return Lattice(origin + cell * first, tuple(counts.tolist()), cell, barriers)


def _moments(timeline: Timeline, spacing: float, escape_time: float) -> FloatArray:
    """A flow's small jumps are spread over an `escape_time`, so that they count as slow changes."""
    abrupt = [time for one in timeline.hazards for time in (one.start, one.end) if time < math.inf]
    end = max(min(one.end, one.last_time) for one in timeline.hazards)
    times = Moments.merged([timeline.moments(), Moments.round_jumps(abrupt)], 0.0, end).every(
        spacing
    )
    is_small_jump = np.append((np.diff(times) < 1e-6) & ~np.isin(times[1:], abrupt), False)
    is_small_jump[0] = False
    earlier = times[is_small_jump] - 1.01 * escape_time
    return np.union1d(times[~is_small_jump], earlier[earlier > times[np.roll(is_small_jump, -1)]])


class HeatMaps:
    """A scene's lattice, and each flame's heat on it. Any part of its timeline can share these."""

    def __init__(self, scene: Scene) -> None:
        self.barriers = barriers_of(scene)
        self.lattice = lattice_round(scene, self.barriers)
        height, axes = scene.exposure.height, self.lattice.axes
        self._flux = FluxOnGrid(scene.timeline, scene.radiator, axes, height, scene.tolerances)
        self._known: dict[Flame, tuple[FloatArray, NDArray[np.bool_]]] = {}

    def _of_one(self, fire: Flame) -> tuple[FloatArray, NDArray[np.bool_]]:
        flux = self._flux(fire, EVERY_NODE).flux.astype(np.float32)
        is_low = fire.main.clearance <= harm.BODY_HEIGHT
        return flux, self.lattice.covering(copy.copy(fire.ground)) if is_low else flux < 0

    def of(self, flames: Iterable[Flame | None]) -> Iterator[tuple[FloatArray, NDArray[np.bool_]]]:
        """For each flame, the dose that each node gives in one second, and which are alight."""
        fires = [flame.separate_flames if flame else () for flame in flames]
        new = [one for one in dict.fromkeys(itertools.chain(*fires)) if one not in self._known]
        self._known.update(zip(new, parallel_map(self._of_one, new), strict=True))
        for own in fires:
            flux = np.zeros(len(self.lattice.places), np.float32)
            is_alight = flux > 0
            for more, burns in map(self._known.__getitem__, own):
                flux, is_alight = flux + more, is_alight | burns
            yield harm.dose_rate(flux), is_alight


class Heat:
    """`safe_from` is the time [s] from which the flux at each node stays harmless, and
    `sheltering_from` that from which a shelter there would hold.
    """

    def __init__(self, scene: Scene, maps: HeatMaps, escape_time: float) -> None:
        timeline, lattice = scene.timeline, maps.lattice
        self.times = _moments(timeline, scene.tolerances.dose_spacing, escape_time)
        flames, last = list[Flame | None](), np.empty(0)
        for time in self.times.tolist():
            state = np.array(timeline.state(time))
            if not flames or (np.abs(state - last) > _UNCHANGED * last).any():
                flame, last = timeline.at(time), state
            flames.append(flame)
        distinct = list(dict.fromkeys(flames))
        found = dict(zip(distinct, maps.of(distinct), strict=True))
        self._rates, self._fires = zip(*(found[flame] for flame in flames), strict=True)
        self.highest_rate = reduce(np.maximum, (rate for rate, _ in found.values()))
        self.ever_burns = reduce(np.logical_or, (fire for _, fire in found.values()))
        self.safe_from = np.where(lattice.is_rim, 0.0, self._last_above(harm.SAFE_FLUX))
        self.sheltering_from = self._last_above(harm.PURPLE_BOOK_LETHAL_FLUX)

    def _last_above(self, flux: float) -> FloatArray:
        found, limit = np.zeros(len(self._rates[0])), flux ** (4 / 3)
        for until, rate, fire in zip(
            [*self.times[1:], math.inf], self._rates, self._fires, strict=True
        ):
            found[(rate >= limit) | fire] = until
        return found

    def rates(self, time: float) -> Blend:
        before, share = bracket(self.times, time)
        return self._rates[before], self._rates[before + 1], np.float32(share)

    def fires(self, time: float) -> Blend:
        before, share = bracket(self.times, time)
        return self._fires[before], self._fires[before + 1], np.float32(share)

    def rate(self, time: float, nodes: Nodes = EVERY_NODE) -> FloatArray:
        """The dose that each node gives in one second."""
        return _blended(self.rates(time), nodes)

    def fire(self, time: float, nodes: Nodes = EVERY_NODE) -> FloatArray:
        """How far each node is alight, from 0 to THROUGH_FIRE."""
        return np.float32(THROUGH_FIRE) * _blended(self.fires(time), nodes)


def _blended(values: Blend, nodes: Nodes) -> FloatArray:
    first, second, share = values[0][nodes], values[1][nodes], values[2]
    return np.asarray(first + share * np.subtract(second, first, dtype=np.float32))


def bracket(times: FloatArray, time: float) -> tuple[int, float]:
    """Return the first of the two `times` round a time, and the share of the way to the second."""
    before = min(max(int(times.searchsorted(time, "right")) - 1, 0), len(times) - 2)
    share = (time - times[before]) / (times[before + 1] - times[before])
    return before, min(max(float(share), 0.0), 1.0)
