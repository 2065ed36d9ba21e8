"""The [[receivers]] and [[tanks]] sections."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.materials.properties import Fuel
from spillsim.physics import discharge, steel, vessels
from spillsim.physics.ignition import is_vessel
from spillsim.reading.readers import (
    COORDINATE,
    PLACE,
    SHARE,
    Bearing,
    Choice,
    Context,
    ListOf,
    Point,
    Quantity,
    Reader,
    Text,
)
from spillsim.reading.sections import Section
from spillsim.scenario.materials import FuelName, built_in_fuel
from spillsim.scenario.sources import TankDiameter, TankLength, TankShape, length_faults
from spillsim.site import tanks

HEAD_HEIGHT = 1.5
_ZERO_BY_DEFAULT = ("length", "threshold", "water_spray", "water_start")

Name = Annotated[str, Text()]


class Facing(Reader):
    accepts = "`max` (worst for each fire), `fire` (vertical, toward it), `up`, or `[nx, ny, nz]`"

    def read(self, value: Any, context: Context) -> Any:
        if isinstance(value, str):
            return Choice(("max", "fire", "up"), {"worst": "max"}).read(value, context)
        normal = ListOf(Quantity("", -1e9, 1e9), "[-1, 0, 0]", 3, 3).read(value, context)
        if math.hypot(*normal) < 1e-9:
            raise ValueError("points nowhere. Give a direction, such as [-1, 0, 0].")
        return normal


class ReceiverSection(Section):
    """A point at which to record the heat flux and the probability of death."""

    name: Name = ""
    position: Annotated[tuple[float, ...], ListOf(COORDINATE, "[60, 0, 2]", 2, 3)]
    facing: Annotated[str | tuple[float, ...], Facing()] = "max"

    def completed(self, context: Context) -> Self:
        return self.changed(position=(*self.position, HEAD_HEIGHT)[:3])


class TankSection(Section):
    """A tank that the fire may cause to fail. A tank that contains the source's position is the
    leaking tank.
    """

    name: Name = ""
    type: Annotated[str, Choice(vessels.time_to_failure.models, {"pressure": "pressurised"})] = (
        "atmospheric"
    )
    position: Annotated[Point, PLACE]
    shape: TankShape = "vertical"
    diameter: TankDiameter
    height: Annotated[float | None, Quantity("m", 0.05, 100, "mm")] = None
    length: TankLength = None
    bearing: Annotated[float | None, Bearing()] = None
    elevation: Annotated[float, Quantity("m", 0, 200)] = 0.0
    volume: Annotated[float | None, Quantity("m3", 1e-5, 4e6)] = None
    threshold: Annotated[float | None, Quantity("kW/m2", 0, 200, "W/m2")] = None
    fuel: Annotated[str | None, FuelName()] = None
    liquid_level: Annotated[float | None, Quantity("m", 0, 100, "mm")] = None
    roof: Annotated[
        str | None,
        Choice(
            ("fixed", "floating"),
            dict.fromkeys(("cone", "dome", "internal floating"), "fixed")
            | {"external floating": "floating"},
        ),
    ] = None
    shell_thickness: Annotated[float | None, Quantity("m", 5e-4, 0.3, "mm")] = None
    roof_thickness: Annotated[float | None, Quantity("m", 5e-4, 0.3, "mm")] = None
    relief_pressure: Annotated[float | None, Quantity("Pa", 5e4, 1e8, "bar", "gauge")] = None
    yield_strength: Annotated[float | None, Quantity("Pa", 1e8, 1e9, "MPa")] = None
    water_spray: Annotated[float | None, Quantity("m/s", 0, 2e-3, "L/min/m2")] = None
    water_start: Annotated[float | None, Quantity("s", 0, 6e5)] = None
    water_failure: Annotated[float | None, SHARE] = None
    flux_reduction: Annotated[float, SHARE] = 0.0
    fire_resistance: Annotated[float, Quantity("s", 0, 6e5)] = 0.0
    on_failure: Annotated[
        str | None, Choice(("top-fire", "spill"), {"collapse": "spill", "tank-fire": "top-fire"})
    ] = None
    exposure_point: Annotated[str, Choice(("shell", "centre"))] = "shell"

    def faults(self) -> list[str]:
        faults = length_faults(self.shape, self.length)
        if self.shape == "vertical" and self.height is None:
            faults.append("height is missing. Give the height of the vertical tank.")
        ignored = f'would be ignored by "{self.shape}". Remove it.'
        if self.shape != "vertical" and self.height not in (None, self.diameter):
            faults.append(f"height = {self.height:g} m {ignored}")
        if self.shape != "horizontal" and self.bearing is not None:
            faults.append(f"bearing = {self.bearing:g} {ignored}")
        if not faults and self.volume and self.volume > 2 * self._enclosed:
            faults.append(
                f"volume = {self.volume:g} m³ does not fit in the tank, which encloses "
                f"{self._enclosed:.3g} m³. Correct it, or leave it out."
            )
        return faults

    def _steel_faults(self) -> Iterator[str]:
        has_roof = self.shape == "vertical" and self.type == "atmospheric"
        needs = {
            "roof": (has_roof, "a vertical atmospheric tank"),
            "roof_thickness": (has_roof and self.roof != "floating", "a fixed roof"),
            "on_failure": (self.type == "atmospheric" and self.fuel, "an atmospheric tank's fuel"),
            "relief_pressure": (self.type == "pressurised", 'type = "pressurised"'),
            "yield_strength": (self.type == "pressurised", 'type = "pressurised"'),
        }
        for key, (is_used, owner) in needs.items():
            if getattr(self, key) is not None and not is_used:
                yield f"{key} would be ignored, as it is for {owner}. Remove it."
        for key in ("water_start", "water_failure"):
            if getattr(self, key) and self.water_spray is None:
                yield f"{key} would be ignored. Give a water_spray, which may be 0."
        tank = self.built()
        if (tank.liquid_level or 0.0) > tank.height * (1 + 1e-9):
            yield f"liquid_level is above its top, at {tank.height:g} m. Lower it."
        if tank.is_pressurised and tank.stress >= max(steel.TENSILE_STRENGTH, tank.yield_strength):
            yield (
                f"shell_thickness = {self.shell_thickness:g} m could not hold its relief_pressure "
                "even when cold. Check both."
            )

    def is_vessel_for(self, fuel: Fuel) -> bool:
        """Whether it would be pressurised by default, if it held a fuel."""
        is_told = "type" in self.model_fields_set or self.roof or self.roof_thickness
        return is_vessel(fuel, self.shape, self.diameter) and not is_told

    def completed(self, context: Context) -> Self:
        usual: dict[str, Any] = {"threshold": context.tank_threshold}
        name = self.fuel if self.fuel != context.fuel_name else None
        fuel = built_in_fuel(name) if name else context.fuel if self.fuel else None
        if fuel and self.is_vessel_for(fuel):
            usual["type"] = "pressurised"
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        complete = self.model_copy(update={key: usual[key] for key in usual.keys() - given})
        if faults := list(complete._steel_faults()):  # which depend on its type
            raise ScenarioError(*faults)
        return complete

    def built(self, liquid: Fuel | None = None) -> tanks.Tank:
        """The tank with every default filled in, and the properties of its fuel."""
        keys: dict[str, Any] = {key: value or 0.0 for key, value in self if key in _ZERO_BY_DEFAULT}
        relief, is_sphere = self.relief_pressure or steel.RELIEF_PRESSURE, self.shape == "sphere"
        if self.type == "pressurised":
            usual = steel.vessel_wall(relief, self.diameter, is_sphere)
            shell = roof = self.shell_thickness or usual
        else:
            shell = self.shell_thickness or steel.top_course(self.diameter)
            roof = self.roof_thickness or min(steel.ROOF_THICKNESS, shell)
        keys |= {
            "height": self.height or self.diameter,
            "bearing": 90.0 if self.bearing is None else self.bearing,
            "volume": self.volume or self._enclosed,
            "shell_thickness": shell,
            "roof_thickness": roof,
            "relief_pressure": relief,
            "yield_strength": self.yield_strength or steel.YIELD_STRENGTH,
        }
        own = {key: value for key, value in self if key != "water_failure"}
        return tanks.Tank(**own | keys, liquid=liquid)

    @property
    def _enclosed(self) -> float:
        size = self.shape, self.diameter, self.length or 0.0
        return float(discharge.tank_volume(*size, np.array(self.height or self.diameter)))
