"""The [[receivers]] and [[tanks]] sections."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.physics import discharge, vessels
from spillsim.physics.presets import PRESETS
from spillsim.reading.readers import (
    COORDINATE,
    Bearing,
    Choice,
    Context,
    ListOf,
    Point,
    Quantity,
    Reader,
    Text,
    location,
)
from spillsim.reading.sections import Section
from spillsim.scenario.materials import FuelName
from spillsim.scenario.sources import TankDiameter, TankLength, TankShape, length_faults

HEAD_HEIGHT = 1.5
_HIGHEST_PLINTH = 1.0

Name = Annotated[str, Text("A label, different from the others'.")]


@dataclass(frozen=True, eq=False)
class Facing(Reader):
    def accepts(self) -> str:
        return "`max` (the worst way), `fire` (vertical, toward it), `up`, or `[nx, ny, nz]`"

    def read(self, value: Any, context: Context) -> Any:
        if isinstance(value, str):
            return Choice("", ("max", "fire", "up"), {"worst": "max"}).read(value, context)
        normal = ListOf("", Quantity("", "", -1e9, 1e9), "[-1, 0, 0]", 3, 3).read(value, context)
        if math.hypot(*normal) < 1e-9:
            raise ValueError("points nowhere. Give a direction, such as [-1, 0, 0].")
        return normal


class Receiver(Section):
    """A point at which to record the flux and the probability of death."""

    name: Name = ""
    position: Annotated[
        tuple[float, ...],
        ListOf("Its height is 1.5 m if left out.", COORDINATE, "[60, 0, 2]", 2, 3),
    ]
    facing: Annotated[str | tuple[float, ...], Facing("The way that its surface faces.")] = "max"

    def completed(self, context: Context) -> Self:
        return self.model_copy(update={"position": (*self.position, HEAD_HEIGHT)[:3]})


class Tank(Section):
    """A tank that the fire may cause to fail. One that holds the source is the leaking tank."""

    name: Name = ""
    type: Annotated[
        str,
        Choice(
            "Sets the time to failure.",
            vessels.time_to_failure.models,
            {"pressure": "pressurised"},
        ),
    ] = "atmospheric"
    position: Annotated[Point, location("Of its centre.")]
    shape: TankShape = "vertical"
    diameter: TankDiameter
    height: Annotated[float | None, Quantity("A vertical tank's.", "m", 0.05, 100, "mm")] = None
    length: TankLength = None
    bearing: Annotated[float | None, Bearing("Of a horizontal tank's axis; east by default.")] = (
        None
    )
    elevation: Annotated[
        float,
        Quantity("Of its bottom. Under 1 m, a vertical tank is on a solid plinth.", "m", 0, 200),
    ] = 0.0
    volume: Annotated[float | None, Quantity("By default, its shape's.", "m3", 1e-5, 4e6)] = None
    threshold: Annotated[
        float | None,
        Quantity(
            "It takes no harm below this flux: 15 kW/m² by default, 0 under the `zhao2022` preset.",
            "kW/m2",
            0,
            200,
            "W/m2",
        ),
    ] = None
    fuel: Annotated[
        str | None, FuelName("With one, its failure starts a fire on its top, as if it were full.")
    ] = None
    flux_reduction: Annotated[
        float, Quantity("The share of the flux that its cooling removes.", "", 0, 1, "%")
    ] = 0.0
    fire_resistance: Annotated[float, Quantity("Added to its time to failure.", "s", 0, 6e5)] = 0.0
    exposure_point: Annotated[
        str,
        Choice(
            "`centre`, on its axis and level with the flame's base, understates the flux; it is "
            "for reproducing Zhao et al. (2022).",
            ("shell", "centre"),
        ),
    ] = "shell"

    def faults(self) -> list[str]:
        faults = length_faults(self.shape, self.length)
        if self.shape == "vertical" and self.height is None:
            faults.append("height is missing. Give the height of the vertical tank.")
        if self.shape != "vertical" and self.height not in (None, self.diameter):
            faults.append(
                f'height = {self.height:g} m would be ignored by "{self.shape}". Remove it.'
            )
        if self.shape != "horizontal" and self.bearing is not None:
            faults.append(
                f'bearing = {self.bearing:g} would be ignored by "{self.shape}". Remove it.'
            )
        if not faults and self.volume and self.volume > 2 * self._enclosed:
            faults.append(
                f"volume = {self.volume:g} m³ does not fit in the tank, which encloses "
                f"{self._enclosed:.3g} m³. Correct it, or leave it out."
            )
        return faults

    def completed(self, context: Context) -> Self:
        if self.threshold is not None:
            return self
        return self.model_copy(update={"threshold": PRESETS[context.preset].tank_threshold})

    @property
    def axis_bearing(self) -> float:
        return 90.0 if self.bearing is None else self.bearing

    def outline(self) -> FloatArray:
        """As seen from above."""
        centre = np.array(self.position)
        if self.length:
            return outlines.rectangle(centre, self.length, self.diameter, self.axis_bearing)
        return outlines.circle(centre, self.diameter / 2)

    def holds(self, place: Point) -> bool:
        return bool(shapely.contains_xy(shapely.Polygon(self.outline()), *place))

    @property
    def is_on_ground(self) -> bool:
        """Whether its whole bottom is, or is on a plinth, so that no fuel can run under it."""
        return self.shape == "vertical" and self.elevation < _HIGHEST_PLINTH

    @property
    def top(self) -> float:
        """Above its own bottom."""
        return self.height or self.diameter

    @property
    def capacity(self) -> float:
        return self.volume or self._enclosed

    @property
    def _enclosed(self) -> float:
        size = self.shape, self.diameter, self.length or 0.0
        return float(discharge.tank_volume(*size, np.array(self.top)))
