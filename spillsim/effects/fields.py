"""Heat flux and fatality at fixed points, through time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.exposure import Fatality
from spillsim.fire.flames import Flames
from spillsim.physics import harm
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance
from spillsim.radiation.threads import in_parallel
from spillsim.scenario.targets import Receiver


class Field(NamedTuple):
    flux: FloatArray
    fatality: FloatArray


def field_at(
    time: float, flame: Flame | None, points: FloatArray, flames: Flames, fatality: Fatality
) -> Field:
    """The field for the worst orientation."""
    field = Field(np.zeros(len(points), np.float32), np.zeros(len(points), np.float32))

    def work(part: slice) -> None:
        irradiance = flames.radiator(flame, points[part])
        field.flux[part] = irradiance.flux
        field.fatality[part] = fatality(time, flame, points[part], irradiance)

    if flame and fatality.looks_ahead:  # it builds later flames, which is best done once
        work(slice(None))
    elif flame:
        in_parallel(work, len(points), costly=not flame.is_simple)
    return field


def fields_through(
    times: FloatArray,
    sequence: Sequence[Flame | None],
    points: FloatArray,
    flames: Flames,
    fatality: Fatality,
) -> Iterator[Field]:
    """The field of each flame in a sequence: the same object while nothing has changed."""
    field = None
    for index, (time, flame) in enumerate(zip(times.tolist(), sequence, strict=True)):
        if field is None or fatality.differs(sequence, index):
            field = field_at(time, flame, points, flames, fatality)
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
        self.dose += harm.dose_rate(field.flux) * np.float64(seconds)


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
