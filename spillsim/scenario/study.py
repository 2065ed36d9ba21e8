"""A study: the events of a site, its winds and its people."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar

import shapely

from spillsim.geometry.outline import mitred
from spillsim.physics.harm import BODY_WIDTH
from spillsim.physics.surface_layer import STABILITIES
from spillsim.reading.readers import (
    PLACE,
    SHARE,
    Choice,
    Context,
    File,
    Ground,
    ListOf,
    Point,
    Polygon,
    Quantity,
    Reader,
    Table,
    Text,
)
from spillsim.reading.sections import Section
from spillsim.reading.wind.speed_units import SpeedUnit
from spillsim.scenario.conditions import ExposureSection, Ignition, Models, Weather, WindHeight
from spillsim.scenario.containment import BundSection, Containment
from spillsim.scenario.equipment import Equipment, Frequencies, Line, Spacing
from spillsim.scenario.event_tree import EventTree, EventTreeReader
from spillsim.scenario.location import Location
from spillsim.scenario.materials import FuelSection, SurfaceSection
from spillsim.scenario.obstacles import ObstacleSection
from spillsim.scenario.options import CostBenefit, Option
from spillsim.scenario.response import Firefighting, FoamSection, Shelter
from spillsim.scenario.sampling import Grid, Numerics, Time, Units
from spillsim.scenario.schema import SPELLINGS, FormatVersion, Title
from spillsim.scenario.targets import Name, ReceiverSection, TankSection
from spillsim.scenario.terrain import DrainSection, TerrainSection

# The types of an event's `equipment`, by their names in a table of frequencies.
BY_HOLE = {
    "floating-roof-tank": "tank",
    "pump": "pump",
    "pressure-vessel": "vessel",
    "pipeline": "pipeline",
}

# A longer pipe [m] cannot stand at one point.
_LONGEST_AT_A_POINT = 100.0

Changes = Annotated[dict[str, Any], Table('{ "source.hole_diameter" = "25 mm" }')]


@dataclass(frozen=True, eq=False)
class ByPeriod(Reader):
    """One value, or a table of one for each period."""

    item: Quantity
    example: str

    @property
    def accepts(self) -> str:
        return f"{self.item.accepts}, or one for each period, such as `{self.example}`"

    def read(self, value: Any, context: Context) -> float | dict[str, float]:
        if isinstance(value, Mapping):
            return Table(self.example, self.item).read(value, context)
        return self.item.read(value, context)


class _Count(Quantity):
    def read(self, value: Any, context: Context) -> int:
        if (number := super().read(value, context)) % 1:
            raise ValueError(f"is not a whole number. Give one from {self.accepts}.")
        return int(number)


class WindRose(Section):
    """The winds of the study, which replace each scenario's wind. Without this section, each
    scenario keeps its own wind; one from "any" direction blows from all of them equally often.
    """

    file: Annotated[Path, File()]
    speed_unit: Annotated[str | None, SpeedUnit()] = None
    speed_column: Annotated[str | None, Text()] = None
    direction_column: Annotated[str | None, Text()] = None
    u_column: Annotated[str | None, Text()] = None
    v_column: Annotated[str | None, Text()] = None
    direction: Annotated[str | None, Choice(("from", "to"), {"toward": "to", "towards": "to"})] = (
        None
    )
    wind_height: WindHeight = 10.0
    bearings_per_sector: Annotated[int, _Count("", 1, 15)] = 1

    def faults(self) -> list[str]:
        if bool(self.u_column) != bool(self.v_column):
            return ["u_column and v_column go together. Give both or neither."]
        if self.u_column and (self.speed_column or self.direction_column):
            return ["u_column replaces speed_column and direction_column. Keep one pair."]
        return []


class Period(Section):
    """A part of the year, such as day or night, with its own people and winds."""

    name: Name
    share: Annotated[float, SHARE]
    wind_rose: Annotated[Path | None, File()] = None
    stability: Annotated[str | None, Choice(STABILITIES)] = None


class SocietalCriterion(Section):
    """A straight line on the F-N chart, with an optional vertical cut-off."""

    name: Name = ""
    frequency: Annotated[float, Quantity("1/year", 1e-12, 1)]
    slope: Annotated[float, Quantity("", -4, 0)] = -1.0
    most_fatalities: Annotated[float | None, Quantity("", 1, 1e7)] = None
    fewest_fatalities: Annotated[float, Quantity("", 1, 1e7)] = 1.0
    applies_to: Annotated[
        str,
        Choice(
            ("all", "off-site", "worst-kilometre"),
            {"worst-kilometer": "worst-kilometre", "kilometre": "worst-kilometre"},
        ),
    ] = "all"

    def faults(self) -> list[str]:
        is_backward = (self.most_fatalities or math.inf) < self.fewest_fatalities
        return ["most_fatalities is under fewest_fatalities. Swap them."] * is_backward


class Boundary(Section):
    """The site's fence. The study reports first the highest individual risk on or outside it."""

    name: Name = ""
    vertices: Annotated[tuple[Point, ...] | None, Polygon()] = None
    ground: Annotated[Any, Ground()] = None
    individual_risk: Annotated[float | None, Quantity("1/year", 1e-12, 1)] = None

    def faults(self) -> list[str]:
        if self.vertices is None and self.ground is None:
            return ['vertices is missing. Give the corners, or draw a "boundary" in site.layout.']
        if self.vertices and self.ground is not None:
            return ["vertices and ground both give the boundary. Keep one."]
        return [] if self.shape.area else ["ground encloses no area. Give polygons."]

    @property
    def shape(self) -> shapely.Geometry:
        """With any gap closed that is too narrow to stand in, as between two drawn parcels."""
        drawn = shapely.Polygon(self.vertices) if self.ground is None else self.ground
        half = BODY_WIDTH / 2
        closed = mitred(mitred(drawn, half), -half)
        has_gaps = closed.length < drawn.length - BODY_WIDTH
        return closed.union(drawn) if has_gaps else drawn

    def as_table(self) -> dict[str, Any]:
        return super().as_table() | ({} if self.ground is None else {"ground": self.ground.wkt})


class Event(Section):
    """A leak, and how often it happens: give either `frequency` or `equipment`."""

    name: Name = ""
    scenario: Annotated[Path | None, File()] = None
    vertices: Annotated[tuple[Point, ...] | None, Line()] = None
    spacing: Spacing = None
    frequency: Annotated[float | None, Quantity("1/year", 0, 100)] = None
    reference: Annotated[str, Text()] = ""
    equipment: Annotated[
        str | None,
        Choice(
            BY_HOLE, {"tank": "floating-roof-tank", "vessel": "pressure-vessel", "pipe": "pipeline"}
        ),
    ] = None
    pipe_diameter: Annotated[float | None, Quantity("m", 0.05, 2, "mm")] = None
    pipe_length: Annotated[float | None, Quantity("m", 0.1, 1e6)] = None
    hole_diameters: Annotated[
        tuple[float, ...] | None,
        ListOf(Quantity("m", 1e-4, 2, "mm"), '["10 mm", "25 mm", "100 mm"]', 3, 3),
    ] = None
    ignition_probability: Annotated[float, SHARE] = 1.0
    ignition: Annotated[EventTree | None, EventTreeReader()] = None
    set: Changes = {}

    def faults(self) -> list[str]:
        if (self.frequency is None) == (self.equipment is None):
            return ["frequency or equipment is needed, and not both. Give one."]
        if self.ignition and "ignition_probability" in self.model_fields_set:
            return ["ignition replaces ignition_probability. Keep one."]
        if self.spacing and not self.vertices:
            return ["spacing would be ignored. Give vertices, or remove it."]
        sizes = {"pipe_diameter": self.pipe_diameter, "pipe_length": self.pipe_length}
        if self.equipment == "pipeline":
            if not self.vertices and (self.pipe_length or 0) > _LONGEST_AT_A_POINT:
                half = f"{(self.pipe_length or 0) / 2:g}"
                return [
                    f"pipe_length = {self.pipe_length:g} m is too long to leak at one point. Give "
                    f"its line in place of it, such as vertices = [[-{half}, 0], [{half}, 0]]."
                ]
            needed = sizes | {"pipe_length": self.pipe_length or self.vertices}
            return [f"{key} is missing. A pipeline needs it." for key in needed if not needed[key]]
        return [
            f'{key} would be ignored. Remove it, or set equipment = "pipeline".'
            for key, value in (sizes | {"hole_diameters": self.hole_diameters}).items()
            if value
        ]

    def as_table(self) -> dict[str, Any]:
        table = super().as_table()
        if self.ignition:
            del table["ignition_probability"]
        return table


class Population(Section):
    """People, spread evenly over `vertices` or a `ground`, or all at a `position`."""

    name: Name = ""
    vertices: Annotated[tuple[Point, ...] | None, Polygon()] = None
    position: Annotated[Point | None, PLACE] = None
    ground: Annotated[Any, Ground()] = None
    people: Annotated[
        float | dict[str, float], ByPeriod(Quantity("", 0, 1e7), "{ day = 12, night = 2 }")
    ]
    indoors: Annotated[float | dict[str, float], ByPeriod(SHARE, "{ day = 0.9, night = 1 }")] = 0.0

    def faults(self) -> list[str]:
        if sum(place is not None for place in (self.vertices, self.position, self.ground)) != 1:
            return ["vertices or position is needed, or else ground, and only one. Give one."]
        return []

    @property
    def shape(self) -> shapely.Geometry:
        if self.ground is not None:
            return self.ground
        return shapely.Polygon(self.vertices) if self.vertices else shapely.Point(self.position)

    def as_table(self) -> dict[str, Any]:
        return super().as_table() | ({} if self.ground is None else {"ground": self.ground.wkt})


class StudyOutput(Section):
    """Settings of the study's own report. The `[output]` of each scenario does not affect it."""

    units: Units = "si"


class Study(Section):
    """A site. It may hold any section of a scenario but `[source]`, as the base of every event."""

    key_synonyms: ClassVar = SPELLINGS | {
        **{one[:-1]: one for one in ("events", "options", "periods")},
        "site boundary": "boundary",
        "populations": "population",
        "frequency": "frequencies",
    }

    title: Title = ""
    format_version: FormatVersion = 1
    grid: Grid = Grid.model_construct()
    numerics: Numerics = Numerics.model_construct()
    site: Location = Location.model_construct()
    wind_rose: WindRose | None = None
    fuel: FuelSection | None = None
    surface: SurfaceSection | None = None
    containment: Containment | None = None
    ignition: Ignition | None = None
    weather: Weather | None = None
    models: Models | None = None
    exposure: ExposureSection | None = None
    time: Time | None = None
    frequencies: Frequencies | None = None
    equipment: tuple[Equipment, ...] = ()
    events: tuple[Event, ...] = ()
    receivers: tuple[ReceiverSection, ...] = ()
    population: tuple[Population, ...] = ()
    periods: tuple[Period, ...] = ()
    boundary: Boundary | None = None
    societal_criteria: tuple[SocietalCriterion, ...] = ()
    options: tuple[Option, ...] = ()
    cost_benefit: CostBenefit | None = None
    bunds: tuple[BundSection, ...] = ()
    tanks: tuple[TankSection, ...] = ()
    obstacles: tuple[ObstacleSection, ...] = ()
    terrain: TerrainSection | None = None
    drains: tuple[DrainSection, ...] = ()
    shelters: tuple[Shelter, ...] = ()
    foam: tuple[FoamSection, ...] = ()
    firefighting: Firefighting | None = None
    output: StudyOutput = StudyOutput.model_construct()
