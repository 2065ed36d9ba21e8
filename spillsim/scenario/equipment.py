"""A study's [frequencies] and [[equipment]]: what can leak, from which its events follow."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar

import shapely

from spillsim.reading import limits
from spillsim.reading.readers import (
    PLACE,
    SHARE,
    Choice,
    Context,
    File,
    ListOf,
    OfFuel,
    Point,
    Quantity,
    Reader,
    Text,
)
from spillsim.reading.sections import Section
from spillsim.scenario.event_tree import EventTree, EventTreeReader
from spillsim.scenario.materials import FuelName
from spillsim.scenario.targets import Name

_PUMPED = {"diameter", "overpressure"}
_OF_PUMPED = {"flow", "in_use", "isolation_time", "isolation_failure"}

# The keys that each type needs, and the others that it takes.
TYPES = {
    "pump": ({"position", *_PUMPED}, _OF_PUMPED),
    "hose": ({"position", *_PUMPED}, _OF_PUMPED),
    "loading-arm": ({"position", *_PUMPED}, _OF_PUMPED),
    "road-tanker": ({"position", "amount"}, {"diameter", "in_use"}),
    "pipe": ({"vertices", *_PUMPED}, {*_OF_PUMPED, "valve_spacing", "spacing"}),
    "pipeline": ({"vertices", *_PUMPED}, {*_OF_PUMPED, "valve_spacing", "spacing"}),
    "road": ({"vertices", "amount", "trips"}, {"spacing"}),
}
_OF_ANY = {"name", "type", "fuel", "temperature", "count", "variant", "ignition"}

FLOW, AMOUNT = OfFuel("kg/s", 1e-4, 1e5), OfFuel("kg", 1, 1e6)


class Line(Reader):
    accepts = "`[[x, y], ...]`"
    unit_label = "m"

    def read(self, value: Any, context: Context) -> tuple[Point, ...]:
        corners = ListOf(PLACE, "[[0, 0], [500, 0]]", 2, 20 * limits.VERTICES)
        found: tuple[Point, ...] = corners.read(value, context)
        if not 0.01 < shapely.LineString(found).length <= 1e6:
            raise ValueError("is not from 1 cm to 1,000 km long. Check its corners.")
        return found


@dataclass(frozen=True, eq=False)
class _OfOwnFuel(Reader):
    """An amount that is kept as it was typed, until the density of its fuel is known."""

    quantity: OfFuel

    @property
    def accepts(self) -> str:
        return self.quantity.accepts

    def read(self, value: Any, context: Context) -> str:
        number = self.quantity.read(value, context)
        return value if isinstance(value, str) else f"{number!r} {self.quantity.unit}"


Spacing = Annotated[float | None, Quantity("m", 0.5, 1e4)]


class Frequencies(Section):
    """With this section, every tank with a `fuel` [yields its leaks](studies.md#equipment)."""

    table: Annotated[str, Choice(("bevi", "zhao2017"), {"rivm": "bevi"})] = "bevi"
    file: Annotated[Path | None, File()] = None
    delayed: Annotated[float, SHARE] = 0.1


class Equipment(Section):
    """Something that can leak, other than a tank. It [yields its events](studies.md#equipment)."""

    key_synonyms: ClassVar = {"pressure": "overpressure", "number": "count", "route": "vertices"}

    name: Name = ""
    type: Annotated[
        str, Choice(TYPES, {"arm": "loading-arm", "tanker": "road-tanker", "truck": "road-tanker"})
    ]
    position: Annotated[Point | None, PLACE] = None
    vertices: Annotated[tuple[Point, ...] | None, Line()] = None
    fuel: Annotated[str | None, FuelName()] = None
    temperature: Annotated[float | None, Quantity("K", 20, 800, "degC")] = None
    diameter: Annotated[float | None, Quantity("m", 0.005, 1.9, "mm")] = None
    overpressure: Annotated[float | None, Quantity("Pa", 1e3, 1e8, "bar", "gauge")] = None
    flow: Annotated[str | None, _OfOwnFuel(FLOW)] = None
    amount: Annotated[str | None, _OfOwnFuel(AMOUNT)] = None
    trips: Annotated[float | None, Quantity("", 0, 1e7)] = None
    count: Annotated[float, Quantity("", 0, 1e4)] = 1.0
    in_use: Annotated[float | None, SHARE] = None
    isolation_time: Annotated[float | None, Quantity("s", 1, 1800)] = None
    isolation_failure: Annotated[float | None, SHARE] = None
    valve_spacing: Annotated[float | None, Quantity("m", 1, 1e6)] = None
    variant: Annotated[str | None, Text()] = None
    spacing: Spacing = None
    ignition: Annotated[EventTree | None, EventTreeReader()] = None

    def faults(self) -> list[str]:
        (needed, taken), given = TYPES[self.type], self.model_fields_set
        faults = [f"{key} is missing. A {self.type} needs it." for key in sorted(needed - given)]
        faults += [
            f'{key} would be ignored by type "{self.type}". Remove it.'
            for key in sorted(given - needed - taken - _OF_ANY)
        ]
        if self.isolation_failure is not None and not self.isolation_time:
            faults.append("isolation_failure would be ignored. Give an isolation_time.")
        return faults
