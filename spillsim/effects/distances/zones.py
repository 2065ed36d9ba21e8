"""The edge of the ground that ever receives a given flux, or on which death is ever so likely."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from spillsim.arrays import FloatArray
from spillsim.effects.distances.rays import Search, beyond_reach, crossings
from spillsim.effects.people.exposure import Fatality
from spillsim.fire.flames import Flames
from spillsim.geometry import outline as outlines
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator

_ROUGH = Search(rays=8, rungs=16, halvings=4)
_FINE = Search(rays=72, rungs=40, halvings=7)

# Heat gets between obstacles in narrow beams, and over them to patches of ground beyond.
_SHADED = Search(rays=180, rungs=40, halvings=5)

# The flames that send these fluxes [kW/m²] furthest are the deadliest, by any exposure model.
_DEADLY_FLUXES = (4.0, 8.0, 12.5, 18.0, 25.0, 35.0)

# Of the flames on a level pool, the rough search starts with one in this many.
_STRIDE = 5

Edges = dict[float, FloatArray]


def _fading_flames(
    flames: Flames, times: FloatArray, sequence: Sequence[Flame | None], levels: FloatArray
) -> dict[Flame, float]:
    """The flames at the moments when smoke dims the fire to just above a level.

    A level's zone vanishes at such a moment, often when it is at its largest.
    """

    def brightness(flame: Flame | None) -> float:
        return flame.brightest if flame else 0.0

    above = np.array([brightness(flame) for flame in sequence])[:, None] >= levels * 1.001
    found = {}
    for step, level in np.argwhere(above[1:] != above[:-1])[:100]:
        bright, dim = times[step : step + 2][:: 1 if above[step, level] else -1]
        sizes = [flames.history.at(time).burning_area for time in (bright, dim)]
        if sizes[1] > sizes[0]:
            for _ in range(8):
                middle = (bright + dim) / 2
                hot = brightness(flames.at(middle)) >= levels[level] * 1.001
                bright, dim = (middle, dim) if hot else (bright, middle)
            found[flames.at(bright)] = float(bright)
    return {flame: time for flame, time in found.items() if flame}


def _worth_trying(flames: list[Flame]) -> list[Flame]:
    """Flames of many parts are slow, so of those only the largest and a few others."""
    slow = [flame for flame in flames if len(flame.parts) > 3]
    strongest = sorted(slow, key=lambda flame: -flame.radiated_power)[:4]
    widest = sorted(slow, key=lambda flame: -np.ptp(flame.hull, axis=0).sum())[:3]
    kept = {*strongest, *widest, *slow[:: len(slow) // 8 + 1]}
    return [flame for flame in flames if len(flame.parts) <= 3 or flame in kept]


def _fewest_that_reach(extents: FloatArray) -> Iterator[int]:
    """Rows that between them come within a thousandth of the greatest in every column."""
    extents = extents[:, np.isfinite(extents.max(axis=0))]
    enough = extents >= extents.max(axis=0) - 1e-3 * np.abs(extents.max(axis=0))
    while enough.size:
        best = int(enough.sum(axis=1).argmax())
        enough = enough[:, ~enough[best]]
        yield best


def _are_crests(extents: FloatArray) -> NDArray[np.bool_]:
    """The rows that, in some column, pass both their neighbours and come near the greatest."""
    extents = extents[:, np.isfinite(extents.max(axis=0))]
    padded, top = np.pad(extents, ((1, 1), (0, 0)), constant_values=-np.inf), extents.max(axis=0)
    is_near = extents >= top - 0.05 * np.abs(top)
    return (is_near & (extents > padded[:-2]) & (extents >= padded[2:])).any(axis=1)


def _by_level(levels: Sequence[float], found: list[FloatArray]) -> Edges:
    edges = np.concatenate([np.empty((len(levels), 0, 2)), *found], axis=1)
    return {level: edge[~np.isnan(edge[:, 0])] for level, edge in zip(levels, edges, strict=True)}


class Zones:
    """Gives (n, 2) points on the edge of each level's zone; none if it is never reached.

    A rough search of the flames at all the `times` picks the few that are searched closely.
    """

    def __init__(
        self,
        flames: Flames,
        times: FloatArray,
        fluxes: Sequence[float],
        height: float,
        source: FloatArray,
    ) -> None:
        self._flames, self._times, self._height, self._source = flames, times, height, source
        self._fluxes, self._tried = np.unique(fluxes), np.union1d(fluxes, _DEADLY_FLUXES)
        self._sequence = list(flames.through(times))

    @cached_property
    def _moments(self) -> dict[Flame, float]:
        """Each flame that may reach furthest, and when it first stands."""
        pairs = list(zip(self._sequence, self._times.tolist(), strict=True))
        firsts = {flame: time for flame, time in reversed(pairs) if flame}
        moments = {flame: firsts[flame] for flame in _worth_trying(list(reversed(firsts)))}
        return _fading_flames(self._flames, self._times, self._sequence, self._tried) | moments

    def _at_height(self, places: FloatArray) -> FloatArray:
        return np.column_stack([places, np.full(len(places), self._height)])

    def _flux_edges(
        self, flame: Flame, radiator: Radiator, fluxes: FloatArray, search: Search
    ) -> FloatArray:
        def flux(places: FloatArray) -> FloatArray:
            return radiator(flame, self._at_height(places)).flux

        return crossings(flame, flux, fluxes, beyond_reach(flame, fluxes.min()), search)

    def _extent(self, flame: Flame) -> FloatArray:
        """By way and flux. The ways are any, downwind, right, upwind and left."""
        clear_air = replace(self._flames.radiator, bodies=())
        offsets = self._flux_edges(flame, clear_air, self._tried, _ROUGH) - self._source
        downwind = self._flames.air.wind_from + 180
        ways = [offsets @ outlines.heading(downwind + turn) for turn in (0, 90, 180, 270)]
        reaches = np.stack([np.linalg.norm(offsets, axis=2), *ways])
        return np.nan_to_num(reaches, nan=-np.inf).max(axis=2)

    @cached_property
    def _extents(self) -> FloatArray:
        """Of each flame, unless it is passed over: first some, then those next to the furthest."""
        flames, times = list(self._moments), np.array(list(self._moments.values()))
        order, extents = times.argsort(), np.full((len(flames), 5, len(self._tried)), -np.inf)
        is_plain = self._flames.history.is_nested and all(
            one.separate_flames[0].is_simple for one in flames
        )
        wanted = {*range(0, len(flames), _STRIDE if is_plain else 1)}
        wanted |= {*self._flames.turning_points(times[order])}
        wanted |= {n for n, index in enumerate(order) if flames[index] not in self._sequence}
        tried: set[int] = set()
        while wanted := (wanted & {*range(len(flames))}) - tried:
            for n in wanted:
                extents[order[n]] = self._extent(flames[order[n]])
            tried |= wanted
            rows = np.array(sorted(tried))
            crests = rows[_are_crests(extents[order[rows]].reshape(len(rows), -1))]
            wanted = {*(crests - 1).tolist(), *(crests + 1).tolist()}
        return extents

    def _furthest(self, fluxes: Sequence[float] | FloatArray) -> list[Flame]:
        flames = list(self._moments)
        if len(flames) < 2:
            return flames
        extents = self._extents[:, :, np.isin(self._tried, fluxes)].reshape(len(flames), -1)
        strongest = int(np.argmax([flame.radiated_power for flame in flames]))
        return [flames[index] for index in sorted({strongest, *_fewest_that_reach(extents)})]

    def _search_for(self, flames: list[Flame]) -> Search:
        search = _SHADED if self._flames.radiator.bodies else _FINE
        is_slow = any(len(one.parts) > 6 for one in flames)
        return Search(search.rays // 3, rungs=28, halvings=4) if is_slow else search

    def of_flux(self) -> Edges:
        chosen, radiator = self._furthest(self._fluxes), self._flames.radiator
        search = self._search_for(chosen)
        found = [self._flux_edges(one, radiator, self._fluxes, search) for one in chosen]
        return _by_level(self._fluxes.tolist(), found)

    def of_lethality(self, fatality: Fatality, levels: Sequence[float]) -> Edges:
        chosen = self._furthest(_DEADLY_FLUXES)
        search = Search(self._search_for(chosen).rays // 3, rungs=16, halvings=5)
        starts = {max(self._moments[one] - lead, 0.0) for one in chosen for lead in fatality.leads}

        def edges(start: float, flame: Flame) -> FloatArray:
            def probit(places: FloatArray) -> FloatArray:
                points = self._at_height(places)
                chance = fatality(start, flame, points, self._flames.radiator(flame, points))
                return ndtri(np.clip(chance, 1e-9, 1 - 1e-9))

            farthest = max(beyond_reach(one, harm.SAFE_FLUX) for one in chosen)
            return crossings(flame, probit, ndtri(levels), farthest, search)

        moments = [(start, self._flames.at(start)) for start in sorted(starts)]
        return _by_level(levels, [edges(start, flame) for start, flame in moments if flame])
