"""The [terrain] and [[drains]] sections."""

import math
from pathlib import Path
from typing import Annotated, Any, Self

from spillsim.errors import ScenarioError
from spillsim.reading import units
from spillsim.reading.heights import HEIGHT_UNITS
from spillsim.reading.readers import PLACE, Bearing, Choice, Context, File, Point, Quantity, Reader
from spillsim.reading.sections import Section
from spillsim.scenario.targets import Name

_STEEPEST = 0.6


class Slope(Reader):
    """Kept as text in percent, so that a stored scenario reads back."""

    @property
    def accepts(self) -> str:
        return f'0 to {_STEEPEST:.0%}, as `"2 %"`, `"1.2 deg"` or `"1 in 50"`'

    def read(self, value: Any, context: Context) -> str:
        if value == 0 and not isinstance(value, bool):
            return "0 %"
        number, unit = (
            units.split(value.replace(":", " in ")) if isinstance(value, str) else (0, "")
        )
        if not unit:
            doubt = "has no unit, so may be a ratio, percent or degrees."
            raise ValueError(f'{doubt} Write it like "2 %".')
        if unit.startswith("in ") and (run := units.split(unit[3:])[0]) > 0:
            grade = number / run
        elif units.convertible(unit, "%"):
            grade = units.convert(number, unit, "%") / 100
        elif units.convertible(unit, "deg"):
            grade = math.tan(math.radians(min(max(units.convert(number, unit, "deg"), -89), 89)))
        else:
            raise ValueError('has the wrong dimension. Write it like "2 %" or "1.2 deg".')
        if not 0 <= grade <= _STEEPEST:
            raise ValueError(f"is outside 0 to {_STEEPEST:.0%}. Give its direction as `downhill`.")
        return f"{100 * grade:.10g} %"


class TerrainSection(Section):
    """The shape of the ground. The fuel flows in two dimensions if there is this section,
    infiltration, a tank rupture, or a drain that the fuel reaches. Every height is then measured
    from the local ground level.
    """

    slope: Annotated[str | None, Slope()] = None
    downhill: Annotated[float | None, Bearing()] = None
    file: Annotated[Path | None, File()] = None
    height_unit: Annotated[str | None, Choice(HEIGHT_UNITS, {"feet": "ft", "metres": "m"})] = None
    no_data: Annotated[str | float | None, Choice(("none",), fixed=Quantity("", -1e39, 1e39))] = (
        None
    )
    cell_size: Annotated[float | None, Quantity("m", 1e-3, 50, "cm")] = None
    roughness: Annotated[float | None, Quantity("", 0, 0.5)] = None

    @property
    def grade(self) -> float:
        return units.split(self.slope)[0] / 100 if self.slope else 0.0

    def faults(self) -> list[str]:
        if self.file and (self.slope or self.downhill is not None):
            return ["file contradicts slope and downhill. Give the file, or those two."]
        if self.grade and self.downhill is None:
            return [
                'downhill is missing. Give the bearing that the ground falls toward, such as "SE".'
            ]
        if self.downhill is not None and not self.slope:
            return ['slope is missing, so downhill would be ignored. Give one, such as "2 %".']
        return [
            f"{key} would be ignored. Remove it, or give a file."
            for key in ("height_unit", "no_data")
            if getattr(self, key) is not None and not self.file
        ]

    def completed(self, context: Context) -> Self:
        if self.file and not self.file.is_file():
            raise ScenarioError(f"file: {self.file} does not exist. Check the path.")
        return self.changed(file=self.file and self.file.absolute())

    def as_table(self) -> dict[str, Any]:
        return super().as_table() | ({"file": str(self.file)} if self.file else {})


class DrainSection(Section):
    """A grating that takes the fuel that reaches it, up to its capacity."""

    name: Name = ""
    position: Annotated[Point, PLACE]
    diameter: Annotated[float, Quantity("m", 0.02, 50, "mm")]
    capacity: Annotated[float, Quantity("m3/s", 0, 5, "L/s")]
