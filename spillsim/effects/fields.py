"""Heat flux and fatality at fixed points, through time."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.exposure import Fatality
from spillsim.effects.refinement import FEWEST_NODES, Marks, refined
from spillsim.effects.shadow_maps import ShadowMaps
from spillsim.fire.flames import Flames
from spillsim.physics import harm
from spillsim.radiation import outline as outlines
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance
from spillsim.radiation.threads import in_turn
from spillsim.scenario.sampling import Grid
from spillsim.scenario.targets import Receiver

# Fluxes are interpolated in their logarithm, after adding this [kW/m²].
_FAINT = 0.01

# Fourth differences. A flame of several parts is itself summed less smoothly than the first.
_EXACT_TOLERANCE, _SUMMED_TOLERANCE = 0.009, 0.12


class Field(NamedTuple):
    flux: FloatArray
    fatality: FloatArray


class Mapper:
    """The fields of one run on one grid, for the worst orientation."""

    def __init__(self, grid: Grid, flames: Flames, fatality: Fatality) -> None:
        self._grid, self._radiator, self._fatality = grid, flames.radiator, fatality
        self._axes, self.points = grid.axes(), grid.points()
        self._spacing = min(axis[1] - axis[0] for axis in self._axes)
        self._shadows = ShadowMaps(grid, self._radiator) if self._radiator.bodies else None
        self._steady = {fire.flame for fire in flames.tank_fires}
        self._of_tank_fire = cache(self._of_one_fire)

    def _at_height(self, places: FloatArray) -> FloatArray:
        return np.column_stack([places, np.full(len(places), self._grid.height)])

    def _of_one_fire(self, fire: Flame) -> Irradiance:
        def logarithm(places: FloatArray) -> tuple[FloatArray, Marks]:
            flux, in_flame = self._radiator.unshaded(fire, self._at_height(places))
            return np.log(flux + _FAINT), in_flame

        # A narrow part could lie between the coarse nodes unseen.
        rings = [part.shape.base for part in fire.parts] if len(fire.parts) > 1 else []
        details = outlines.along(rings, self._spacing, fire.main.pool_centre)
        tolerance = _EXACT_TOLERANCE if fire.is_simple else _SUMMED_TOLERANCE
        logs, in_flame = refined(logarithm, *self._axes, details, tolerance)
        flux = np.clip(np.exp(logs).ravel() - np.float32(_FAINT), 0, fire.brightest)
        if self._shadows is None:
            return Irradiance(flux, in_flame.ravel())
        return Irradiance(flux * self._shadows(fire), in_flame.ravel() & ~self._shadows.enclosed)

    def irradiance(self, flame: Flame) -> Irradiance:
        if len(self.points) < FEWEST_NODES:
            return self._radiator(flame, self.points)
        fields = [
            self._of_tank_fire(one) if one in self._steady else self._of_one_fire(one)
            for one in flame.fires
        ]
        if len(fields) == 1:
            return fields[0]
        return Irradiance(
            np.sum([one.flux for one in fields], 0), np.any([one.in_flame for one in fields], 0)
        )

    def field(self, time: float, flame: Flame | None) -> Field:
        if flame is None:
            return Field(*np.zeros((2, len(self.points)), np.float32))
        irradiance = self.irradiance(flame)
        fatality = self._fatality(time, flame, self.points, irradiance)
        return Field(irradiance.flux.astype(np.float32), fatality.astype(np.float32))

    def through(self, times: FloatArray, sequence: Sequence[Flame | None]) -> Iterator[Field]:
        """The field of each flame in a sequence: the same object while nothing has changed."""
        if self._shadows and len(self.points) >= FEWEST_NODES:
            fires = dict.fromkeys(flame.fires[0] for flame in sequence if flame)
            self._shadows.foresee([fire for fire in fires if fire not in self._steady])
        fresh = [self._fatality.differs(sequence, index) for index in range(len(sequence))]
        moments = itertools.compress(zip(times.tolist(), sequence, strict=True), fresh)
        fields = in_turn(lambda moment: self.field(*moment), list(moments))
        for is_fresh in fresh:
            if is_fresh:
                field = next(fields)
            yield field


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
        self.dose += harm.dose_rate(field.flux) * np.float32(seconds)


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
