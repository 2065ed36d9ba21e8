"""Heat flux and fatality at fixed points, through time."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.maps.escape_maps import EscapeMaps
from spillsim.effects.maps.flux_maps import FluxMaps
from spillsim.effects.people.exposure import Fatality
from spillsim.fire.flames import Flames
from spillsim.numerics.grid_interpolation import FEWEST_NODES
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance
from spillsim.runtime.threads import in_turn
from spillsim.scenario.sampling import Grid
from spillsim.scenario.targets import Receiver

# Moments are worked out in runs of up to this many, and this many values.
_LONGEST_RUN, _MOST_VALUES = 41, 3_000_000

Moment = tuple[float, Flame | None]


class Field(NamedTuple):
    flux: FloatArray
    fatality: FloatArray


def _runs_of(moments: Sequence[Moment], longest: int) -> list[list[Moment]]:
    """Moments together whose spills each have one plain flame, with the same tanks alight."""

    def kind(moment: Moment) -> object:
        time, flame = moment
        return flame.separate_flames[1:] if flame and flame.separate_flames[0].is_simple else time

    runs = [list(run) for _, run in itertools.groupby(moments, kind)]
    return [run[n : n + longest] for run in runs for n in range(0, len(run), longest)]


def _each_moment(
    fatality: Fatality,
    times: FloatArray,
    sequence: Sequence[Flame | None],
    longest: int,
    work: Callable[[list[Moment]], list[Field]],
    apply: Callable[..., Iterator[list[Field]]],
) -> Iterator[Field]:
    """The field of each flame in a sequence: the same object while nothing has changed."""
    fresh = [fatality.differs(sequence, index) for index in range(len(sequence))]
    moments = list(itertools.compress(zip(times.tolist(), sequence, strict=True), fresh))
    fields = itertools.chain.from_iterable(apply(work, _runs_of(moments, longest)))
    for is_fresh in fresh:
        if is_fresh:
            field = next(fields)
        yield field


class Mapper:
    """The fields of one run on one grid, for the worst orientation."""

    def __init__(self, grid: Grid, flames: Flames, fatality: Fatality) -> None:
        self._radiator, self._fatality = flames.radiator, fatality
        self._axes, self.points = grid.axes(), grid.points()
        self._nodes = self.points.reshape(len(self._axes[1]), -1, 3)
        self._is_small = len(self.points) < FEWEST_NODES
        self._maps = FluxMaps(grid, flames)

    def _held(self, time: float, flame: Flame, irradiance: Irradiance) -> FloatArray:
        """The fatality by a model that holds the fire as it is, where there can be any."""
        harmless = self._fatality.harmless_flux(flame, self.points[[0, -1], :2])
        near = (irradiance.flux > harmless) | irradiance.in_flame
        for fire in flame.separate_flames:
            ends = zip(self._axes, fire.hull.min(axis=0), fire.hull.max(axis=0), strict=True)
            across, up = (
                slice(axis.searchsorted(low), axis.searchsorted(high, "right"))
                for axis, low, high in ends
            )
            near.reshape(self._nodes.shape[:2])[up, across] = True
        nodes, fatality = np.flatnonzero(near), np.zeros(len(near), np.float32)
        there = Irradiance(irradiance.flux[nodes], irradiance.in_flame[nodes])
        fatality[nodes] = self._fatality(time, flame, self.points[nodes], there)
        return fatality

    def _fields(self, run: list[Moment]) -> list[Field]:
        if not (moments := [(time, flame) for time, flame in run if flame]):
            return [Field(*np.zeros((2, len(self.points)), np.float32))]
        if self._is_small:
            irradiances = [self._radiator(flame, self.points) for _, flame in moments]
        else:
            irradiances = self._maps.through(moments)
        if self._fatality.looks_ahead:
            places = self.points if self._is_small else self._nodes
            fatalities = EscapeMaps(self._fatality, places, moments, irradiances).probabilities()
        else:
            pairs = zip(moments, irradiances, strict=True)
            fatalities = [self._held(*moment, irradiance) for moment, irradiance in pairs]
        return [
            Field(np.asarray(irradiance.flux, np.float32), np.asarray(fatality, np.float32))
            for irradiance, fatality in zip(irradiances, fatalities, strict=True)
        ]

    def through(self, times: FloatArray, sequence: Sequence[Flame | None]) -> Iterator[Field]:
        longest = 1 if self._is_small else min(_LONGEST_RUN, _MOST_VALUES // len(self.points) + 1)
        if not self._is_small:
            self._maps.foresee(sequence)
        return _each_moment(self._fatality, times, sequence, longest, self._fields, in_turn)


@dataclass
class Extremes:
    """The peaks and the dose of a run of fields."""

    flux: FloatArray
    fatality: FloatArray
    dose: FloatArray

    @classmethod
    def of_nothing(cls, count: int) -> "Extremes":
        return cls(np.zeros(count, np.float32), np.zeros(count, np.float32), np.zeros(count))

    def add(self, field: Field, seconds: float) -> None:
        np.maximum(self.flux, field.flux, out=self.flux)
        np.maximum(self.fatality, field.fatality, out=self.fatality)
        # The dose rate, by a way that is several times quicker than a cube root.
        rate = np.maximum(field.flux, np.float32(1e-20))
        np.log(rate, out=rate)
        rate *= np.float32(1 / 3)
        np.exp(rate, out=rate)
        rate *= field.flux
        rate *= np.float32(seconds)
        self.dose += rate


def trapezoid_weights(times: FloatArray) -> FloatArray:
    steps = np.diff(times)
    return (np.append(steps, 0.0) + np.append(0.0, steps)) / 2


class Gauges:
    """The named receivers, each facing its own way."""

    def __init__(self, receivers: Sequence[Receiver], flames: Flames, fatality: Fatality) -> None:
        self._flames, self._fatality = flames, fatality
        self.points = np.array([receiver.position for receiver in receivers]).reshape(-1, 3)
        facings = [receiver.facing for receiver in receivers]
        self._worst = np.array([facing == "max" for facing in facings], bool)
        self._to_fire = np.array([facing == "fire" for facing in facings], bool)
        normals = [(0, 0, 1) if isinstance(facing, str) else facing for facing in facings]
        self._normals = np.array(normals, float).reshape(-1, 3)

    def read(self, time: float, flame: Flame | None) -> Field:
        if flame is None or not len(self.points):
            return Field(np.zeros(len(self.points)), np.zeros(len(self.points)))
        irradiance = self.irradiance(flame)
        return Field(irradiance.flux, self._fatality(time, flame, self.points, irradiance))

    def through(self, times: FloatArray, sequence: Sequence[Flame | None]) -> list[Field]:
        def fields(run: list[Moment]) -> list[Field]:
            moments = [(time, flame) for time, flame in run if flame]
            if not (moments and len(self.points) and self._fatality.looks_ahead):
                return [self.read(*moment) for moment in run]
            irradiances = [self.irradiance(flame) for _, flame in moments]
            found = EscapeMaps(self._fatality, self.points, moments, irradiances).probabilities()
            return [Field(one.flux, chance) for one, chance in zip(irradiances, found, strict=True)]

        return list(_each_moment(self._fatality, times, sequence, _LONGEST_RUN, fields, map))

    def irradiance(self, flame: Flame) -> Irradiance:
        normals = self._normals.copy()
        watching = self.points[self._to_fire]
        normals[self._to_fire, :2] = flame.centre_felt_from(watching) - watching[:, :2]
        normals[self._to_fire, 2] = 0.0
        normals[np.linalg.norm(normals, axis=1) < 1e-9] = (1, 0, 0)  # on the axis, any way will do
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)

        irradiance = Irradiance(np.zeros(len(normals)), np.zeros(len(normals), bool))
        for chosen, facing in ((self._worst, None), (~self._worst, normals[~self._worst])):
            if chosen.any():
                part = self._flames.radiator(flame, self.points[chosen], facing)
                irradiance.flux[chosen], irradiance.in_flame[chosen] = part
        return irradiance
