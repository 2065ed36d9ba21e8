"""The [source] section: one class for each type."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError, faults_within
from spillsim.physics import discharge
from spillsim.physics.air import GRAVITY
from spillsim.physics.discharge import Release
from spillsim.reading import limits, rate_table
from spillsim.reading.readers import (
    PLACE,
    Bearing,
    Choice,
    Context,
    File,
    ListOf,
    OfFuel,
    Pair,
    Point,
    Quantity,
    Switch,
)
from spillsim.reading.sections import Section

TankShape = Annotated[
    str,
    Choice(
        ("vertical", "horizontal", "sphere"),
        {"spherical": "sphere", "bullet": "horizontal", "upright": "vertical"},
    ),
]
TankDiameter = Annotated[float, Quantity("m", 0.05, 200, "mm")]
TankLength = Annotated[float | None, Quantity("m", 0.05, 200, "mm")]
_OVERPRESSURE = Quantity("Pa", 0, 1e8, pressure="gauge")


def length_faults(shape: str, length: float | None) -> list[str]:
    if shape == "horizontal" and length is None:
        return ["length is missing. Give the length of the horizontal tank."]
    if shape != "horizontal" and length is not None:
        return [f'length = {length:g} m would be ignored by shape "{shape}". Remove it.']
    return []


class _Source(Section):
    position: Annotated[Point, PLACE] = (0.0, 0.0)


class _Spill(_Source):
    bearing: Annotated[float | None, Bearing()] = None


class _Leak(_Spill):
    duration: Annotated[float | None, Quantity("s", 0.01, 3.2e7)] = None


class _Hole(_Leak):
    hole_diameter: Annotated[float, Quantity("m", 1e-4, 5, "mm")]
    discharge_coefficient: Annotated[float, Quantity("", 0.05, 1, "%")] = 0.62

    def _rate(self, head: FloatArray | float, density: float) -> FloatArray:
        return discharge.orifice_rate(head, self.hole_diameter, self.discharge_coefficient, density)


class TankSource(_Hole):
    """A tank that drains through a hole, more slowly as its level falls."""

    type_synonyms: ClassVar = ("vessel",)

    type: Literal["tank"] = "tank"
    shape: TankShape = "vertical"
    diameter: TankDiameter
    length: TankLength = None
    liquid_level: Annotated[float, Quantity("m", 0.001, 100, "mm")]
    hole_height: Annotated[float, Quantity("m", 0, 100, "mm")] = 0.0
    overpressure: Annotated[float, _OVERPRESSURE] = 0.0

    def faults(self) -> list[str]:
        faults = length_faults(self.shape, self.length)
        if self.hole_diameter >= self.diameter:
            faults.append(
                f"hole_diameter = {self.hole_diameter:g} m is no narrower than the tank "
                f'({self.diameter:g} m). Did you mean "{self.hole_diameter:g} mm"?'
            )
        if self.hole_height > self.liquid_level - 1e-4:
            faults.append(
                f"hole_height = {self.hole_height:g} m is not below the liquid_level "
                f"({self.liquid_level:g} m), so no liquid leaks. Lower the hole."
            )
        if self.shape != "vertical" and self.liquid_level > self.diameter:
            faults.append(
                f"liquid_level = {self.liquid_level:g} m is above the top of the tank "
                f"({self.diameter:g} m). Lower it."
            )
        return faults

    def release(self, density: float) -> Release:
        size = self.shape, self.diameter, self.length or 0.0
        pressure_head = self.overpressure / (density * GRAVITY)
        return discharge.drain(
            lambda level: density * discharge.tank_volume(*size, level),
            lambda level: self._rate(level - self.hole_height + pressure_head, density),
            self.liquid_level,
            self.hole_height,
            pieces=1 if self.shape == "vertical" else 100,
        ).isolated_at(self.duration)


class PipelineSource(_Hole):
    """A hole in a pipe at constant pressure. The pipe may drain after it is isolated."""

    type_synonyms: ClassVar = ("pipe",)

    type: Literal["pipeline"] = "pipeline"
    overpressure: Annotated[float, _OVERPRESSURE]
    max_rate: Annotated[float | None, OfFuel("kg/s", 1e-7, 1e7)] = None
    drain_amount: Annotated[float | None, OfFuel("kg", 0, 1e9)] = None
    drain_rate: Annotated[float | None, OfFuel("kg/s", 1e-7, 1e7)] = None

    def faults(self) -> list[str]:
        if self.drain_amount and not self.duration:
            return ["drain_amount would be ignored. Give a duration, after which it drains."]
        if self.drain_rate and self.drain_amount is None:
            return ["drain_rate would be ignored. Give a drain_amount."]
        if self.overpressure >= 100:
            return []
        return [
            f"overpressure = {self.overpressure:g} Pa would drive hardly any leak. "
            f'Give it with a unit, such as "{self.overpressure or 5:g} bar".'
        ]

    def release(self, density: float) -> Release:
        rate = float(self._rate(self.overpressure / (density * GRAVITY), density))
        rate = min(rate, self.max_rate or rate)
        if not (self.duration and self.drain_amount):
            return discharge.steady_release(rate).isolated_at(self.duration)
        closed, draining = self.duration, self.drain_rate or rate
        times = [0, closed, closed, closed + self.drain_amount / draining]
        return Release(np.array(times), np.array([rate, rate, draining, draining]))


class ConstantSource(_Leak):
    """A leak at a known, steady rate."""

    type_synonyms: ClassVar = ("continuous", "steady")

    type: Literal["constant"] = "constant"
    rate: Annotated[float, OfFuel("kg/s", 1e-7, 1e7)]
    from_tank: Annotated[bool, Switch()] = False

    def release(self, density: float) -> Release:
        return discharge.steady_release(self.rate).isolated_at(self.duration)


class TableSource(_Leak):
    """A table of leak rates over time. The rate is linear between rows, and zero after the last
    row. Repeat a time to make a step.
    """

    type: Literal["table"] = "table"
    file: Annotated[Path | None, File()] = None
    points: Annotated[
        tuple[Point, ...] | None,
        ListOf(
            Pair(rate_table.TIME, rate_table.RATE, '["1 min", "5 kg/s"]'),
            '[[0, 5], ["1 min", 0]]',
            most=limits.TABLE_ROWS,
        ),
    ] = None

    def faults(self) -> list[str]:
        if (self.file is None) == (self.points is None):
            return ["file or points is needed, and not both. Give one."]
        return []

    def completed(self, context: Context) -> Self:
        label, points = "points", self.points or ()
        if self.file:
            label = f'file = "{self.file.name}"'
            with faults_within("file"):
                points = rate_table.read_rate_table(self.file, context)
        if np.any(np.diff([time for time, _ in points]) < 0):
            raise ScenarioError(f"{label} goes back in time. Sort it by time.")
        table = self.changed(file=None, points=points)
        if len(points) < 2 or table.release(context.fuel_density).total_mass < 1e-9:
            raise ScenarioError(f"{label} releases nothing. Give a rate at two or more times.")
        return table

    @property
    def clock_start(self) -> float:
        """What the table's own clock reads [s] when the leak starts."""
        points = self.points or ()
        return points[rate_table.first_row_of_leak(points)][0]

    def release(self, density: float) -> Release:
        points = self.points or ()
        times, rates = np.array(points[rate_table.first_row_of_leak(points) :]).T
        return Release(times - times[0], rates).isolated_at(self.duration)


class InstantaneousSource(_Spill):
    """All the fuel is released at once. It starts as a cylinder as deep as its radius."""

    type_synonyms: ClassVar = ("instant", "catastrophic")

    type: Literal["instantaneous"] = "instantaneous"
    amount: Annotated[float, OfFuel("kg", 1e-6, 1e9)]

    def release(self, density: float) -> Release:
        return Release(initial_mass=self.amount)


class RuptureSource(_Source):
    """A vertical tank that loses its whole shell at once. The wave of fuel can overtop the
    containment's wall.
    """

    type_synonyms: ClassVar = ("collapse",)

    type: Literal["rupture"] = "rupture"
    diameter: TankDiameter
    liquid_level: Annotated[float, Quantity("m", 0.001, 100, "mm")]

    def release(self, density: float) -> Release:
        return Release(initial_mass=density * np.pi / 4 * self.diameter**2 * self.liquid_level)


class BleveSource(_Source):
    """A vessel of liquefied gas that bursts and ignites, as a [fireball](tanks.md#fireball).
    Any fuel that does not burn in the ball becomes a pool fire.
    """

    type_synonyms: ClassVar = ("fireball", "burst")

    type: Literal["bleve"] = "bleve"
    amount: Annotated[float, OfFuel("kg", 1e-3, 1e8)]
    overpressure: Annotated[float | None, Quantity("Pa", 1e3, 1e8, "bar", "gauge")] = None

    def release(self, density: float) -> Release:
        return Release(initial_mass=self.amount)


class PoolSource(_Source):
    """A fully developed fire that fills the containment. Distances are measured from its
    `position`, which for this type is the containment's centre by default.
    """

    type_synonyms: ClassVar = ("tank-top", "established")

    type: Literal["pool"] = "pool"
    elevation: Annotated[float, Quantity("m", 0, 200)] = 0.0
    depth: Annotated[float | None, Quantity("m", 1e-5, 50, "mm")] = None


Source = (
    TankSource
    | PipelineSource
    | ConstantSource
    | TableSource
    | InstantaneousSource
    | RuptureSource
    | BleveSource
    | PoolSource
)
