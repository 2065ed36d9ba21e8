"""The flammable cloud from the unlit pool, through time: the hull of its flammable parcels."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray
from spillsim.geometry.outline import heading
from spillsim.hazards.plume import Jet, Plume
from spillsim.physics.air import Air
from spillsim.physics.dispersion import DRIFT, HEIGHT, SPREAD
from spillsim.physics.surface_layer import SurfaceLayer, surface_layer
from spillsim.pool.history import PoolHistory
from spillsim.pool.vapour import DIRECTIONS, VapourSource

# A pool is round if its widths differ by less than this share.
_ROUND = 0.01

# For a wind from any direction, a pool that is not round is solved at this many angles to it.
_ANGLES = 6

_BEARINGS = np.degrees(np.arctan2(*DIRECTIONS.T))


@lru_cache(maxsize=2)
def _source_of(history: PoolHistory) -> tuple[VapourSource, bool]:
    """Return its vapour, and whether its pool stays round."""
    source = VapourSource(history)
    emissions = filter(None, map(source.at, source.sample_times))
    widths = [np.ptp(one.corners @ DIRECTIONS[::6].T, axis=0) for one in emissions]
    widest = max((one.max() for one in widths), default=0.0)
    return source, all(np.ptp(one) <= _ROUND * widest for one in widths)


@lru_cache(maxsize=16)
def _plume_of(source: VapourSource, air: SurfaceLayer, axis: float | None) -> Plume:
    return Plume(source, air, None if axis is None else heading(axis + 90))


@lru_cache(maxsize=2)
def _jet_of(source: VapourSource, air: SurfaceLayer) -> Plume:
    return Jet(source, air, None)


def _reaches(pools: FloatArray, paths: FloatArray, drifts: FloatArray) -> FloatArray:
    """How far [m] parcels reach from the origin, as (parcel, row of its path, direction)."""
    starts, gains = ((one * DIRECTIONS).sum(axis=-1) for one in (pools, drifts))
    return np.asarray(starts[:, None] + paths[..., [SPREAD]] + paths[..., [DRIFT]] * gains)


def _foremost(
    pools: FloatArray, paths: FloatArray, drifts: FloatArray, counted: Flags
) -> FloatArray:
    """The (n, 2) points that are foremost in each direction, of the `counted` rows of paths."""
    if not counted.any():
        return np.empty((0, 2))
    reaches = _reaches(pools, paths, drifts)
    reaches[~counted] = -np.inf
    best = reaches.reshape(-1, len(DIRECTIONS)).argmax(axis=0)
    parcels, rows = np.divmod(best, paths.shape[1])
    starts, moved = pools[parcels, np.arange(len(DIRECTIONS))], paths[parcels, rows]
    return np.asarray(starts + moved[:, [SPREAD]] * DIRECTIONS + moved[:, [DRIFT]] * drifts)


def _hull(points: list[FloatArray]) -> shapely.Geometry:
    every = np.concatenate([np.empty((0, 2)), *points])
    hull = shapely.LineString(every).convex_hull if len(every) > 1 else shapely.Polygon()
    return hull if hull.area else shapely.Polygon()


class Cloud:
    """It is gone after ignition, and its times count from the start of its leak.

    With `any_wind`, it is all the ground that it could cover in a wind from any direction.
    """

    def __init__(self, history: PoolHistory, air: Air, any_wind: bool = False) -> None:
        self._history, self._air, self._any_wind = history, air, any_wind
        self.leak = history.spill.placement.leak
        self.ignition_time, tank = history.spill.ignition_time, history.spill.placement.leaking_tank
        # Its fall from a raised source is not followed, so its heights count from there [m].
        hole = (tank.elevation if tank else 0.0) + (self.leak.hole_height or 0.0)
        self._floor = max(self.leak.elevation, hole * bool(self.leak.airborne_fraction))

    @cached_property
    def source(self) -> VapourSource:
        return _source_of(self._history)[0]

    @cached_property
    def _plumes(self) -> list[tuple[Plume, FloatArray]]:
        """Each with the (direction, axis) unit vectors along which its parcels drift."""
        if not self._history.spill.evaporation:
            return []
        air, downwind = surface_layer(self._air), self._air.wind_from + 180
        is_round = _source_of(self._history)[1] or not air.wind
        count = _ANGLES if self._any_wind and not is_round else 1
        found = []
        for axis in downwind + 180 * np.arange(count) / count:
            ways = np.full(len(DIRECTIONS), axis)
            if self._any_wind:  # of the winds that it stands for, the nearest to each direction
                off = (_BEARINGS - axis + 90) % 180 - 90
                ways = _BEARINGS - off + off.clip(-90 / count, 90 / count)
            drifts = np.column_stack([np.sin(np.radians(ways)), np.cos(np.radians(ways))])
            plume = _plume_of(self.source, air, None if is_round else round(axis % 180, 9))
            found.append((plume, drifts))
        if self._history.spill.airborne.rates.any():
            ways = (
                DIRECTIONS if self._any_wind else np.tile(heading(downwind), (len(DIRECTIONS), 1))
            )
            found.append((_jet_of(self.source, air), ways))
        return found

    def _points(self, time: float, height: float) -> Iterator[FloatArray]:
        if not self._plumes or time > self.ignition_time:
            return
        if height <= self._floor and (now := self.source.at(time)):
            yield now.corners
        for plume, drifts in self._plumes:
            pools, paths, _ = plume.at(time)
            yield _foremost(pools, paths, drifts, paths[..., HEIGHT] + self._floor >= height)

    def shape(self, time: float, height: float = 0.0) -> shapely.Geometry:
        """The ground on which it is flammable up to a height [m]: convex, or else empty."""
        return _hull([*self._points(time, height)])

    def _reach(self, shape: shapely.Geometry) -> float:
        offsets = shapely.get_coordinates(shape) - self.leak.position
        return float(np.hypot(*offsets.T).max(initial=0.0))

    def distance(self, time: float) -> float:
        """The cloud's reach [m] from the source at a time."""
        return self._reach(self.shape(time))

    def volume(self, time: float) -> float:
        """The flammable volume [m³] at a time, up to ignition."""
        return max((plume.at(time).volume for plume, _ in self._plumes), default=0.0)

    def top(self, time: float) -> float:
        """The greatest height [m] at which it is flammable at a time, above the ground."""
        tops = (plume.at(time).paths[..., HEIGHT].max(initial=0.0) for plume, _ in self._plumes)
        return float(max(tops, default=0.0)) + self._floor

    def envelope(self, end: float, height: float = 0.0) -> shapely.Geometry:
        """The hull of its shapes up to a time."""
        points = [*self._points(end := min(end, self.ignition_time), height)]
        for plume, drifts in self._plumes:
            counted = (plume.arrivals <= end) & (plume.paths[..., HEIGHT] + self._floor >= height)
            points.append(_foremost(plume.pools, plume.paths, drifts, counted))
        return _hull(points)

    def farthest(self, end: float) -> float:
        """The cloud's greatest reach [m] from the source, up to a time."""
        return self._reach(self.envelope(end))

    def time_to_reach(self, distance: float) -> float:
        """When [s] it first reaches a distance [m] from the source, or else its ignition time."""
        times = [self.ignition_time]
        for plume, drifts in self._plumes:
            reaches = _reaches(plume.pools - self.leak.position, plume.paths, drifts)
            times += plume.arrivals[reaches.max(axis=-1, initial=0.0) >= distance].tolist()
        return min(times)

    @property
    def last_time(self) -> float:
        """When it has thinned away [s], or is lit."""
        ends = (plume.arrivals.max(initial=0.0) for plume, _ in self._plumes)
        return min(float(max(ends, default=0.0)), self.ignition_time)
