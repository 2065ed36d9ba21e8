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
    location,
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
from spillsim.scenario.schema import FormatVersion, Title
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

Changes = Annotated[
    dict[str, Any], Table("Keys to change in the scenario.", '{ "source.hole_diameter" = "25 mm" }')
]


@dataclass(frozen=True, eq=False)
class ByPeriod(Reader):
    """One value, or a table of one for each period."""

    item: Quantity
    example: str

    def accepts(self) -> str:
        return f"{self.item.accepts()}, or one for each period, such as `{self.example}`"

    def read(self, value: Any, context: Context) -> float | dict[str, float]:
        if isinstance(value, Mapping):
            return Table("", self.example, self.item).read(value, context)
        return self.item.read(value, context)


@dataclass(frozen=True, eq=False)
class _Count(Quantity):
    def read(self, value: Any, context: Context) -> int:
        if (number := super().read(value, context)) % 1:
            raise ValueError(f"is not a whole number. Give one from {self.accepts()}.")
        return int(number)


class WindRose(Section):
    """The winds of the study, which replace each scenario's wind. Without this section, each
    scenario keeps its own wind; one from "any" direction blows from all of them equally often.
    """

    file: Annotated[
        Path,
        File(
            "A wind rose or a time series of wind: CSV, xlsx, WAsP `.tab`, EPW, or AERMET `.sfc` "
            "or `.pfl`."
        ),
    ]
    speed_unit: Annotated[
        str | None, SpeedUnit("Unit of wind speed, if the file does not state it; m/s by default.")
    ] = None
    speed_column: Annotated[
        str | None, Text("Name of the wind speed column, if it is not recognised automatically.")
    ] = None
    direction_column: Annotated[
        str | None,
        Text("Name of the wind direction column, if it is not recognised automatically."),
    ] = None
    u_column: Annotated[
        str | None,
        Text(
            "Name of the column of the wind component toward the east. With `v_column`, it "
            "replaces `speed_column` and `direction_column`."
        ),
    ] = None
    v_column: Annotated[
        str | None,
        Text("Name of the column of the wind component toward the north. Give it with `u_column`."),
    ] = None
    direction: Annotated[
        str | None,
        Choice(
            "Whether the file gives the direction that the wind blows from or to. By default "
            "`from`, unless the file suggests otherwise.",
            ("from", "to"),
            {"toward": "to", "towards": "to"},
        ),
    ] = None
    wind_height: WindHeight = 10.0
    bearings_per_sector: Annotated[
        int,
        _Count(
            "Number of wind directions spread evenly over each row's sector. A sector is as wide "
            "as the smallest angle between rows, up to 90°. More directions smooth the contours, "
            "and multiply the number of runs.",
            "",
            1,
            15,
        ),
    ] = 1

    def faults(self) -> list[str]:
        if bool(self.u_column) != bool(self.v_column):
            return ["u_column and v_column go together. Give both or neither."]
        if self.u_column and (self.speed_column or self.direction_column):
            return ["u_column replaces speed_column and direction_column. Keep one pair."]
        return []


class Period(Section):
    """A part of the year, such as day or night, with its own people and winds."""

    name: Name
    share: Annotated[
        float,
        Quantity("Fraction of the year in this period. The shares add up to 1.", "", 0, 1, "%"),
    ]
    wind_rose: Annotated[
        Path | None,
        File(
            "Wind file for this period, in place of `wind_rose.file`. The other keys of "
            "`[wind_rose]` apply to it."
        ),
    ] = None
    stability: Annotated[
        str | None,
        Choice(
            "Pasquill's class in this period, in place of each scenario's `weather.stability`. Its "
            "wind file must then give no classes.",
            STABILITIES,
        ),
    ] = None


class SocietalCriterion(Section):
    """A straight line on the F-N chart, with an optional vertical cut-off."""

    name: Name = ""
    frequency: Annotated[
        float, Quantity("Frequency F of the line at N = 1 fatality.", "1/year", 1e-12, 1)
    ]
    slope: Annotated[
        float, Quantity("Slope of the line, as log F against log N.", "", -4, 0)
    ] = -1.0
    most_fatalities: Annotated[
        float | None,
        Quantity(
            "Cut-off in the number of fatalities N. A larger N exceeds the criterion at any "
            "frequency.",
            "",
            1,
            1e7,
        ),
    ] = None
    fewest_fatalities: Annotated[
        float, Quantity("The N at which the line starts. A smaller N is not judged.", "", 1, 1e7)
    ] = 1.0
    applies_to: Annotated[
        str,
        Choice(
            "Whose deaths count: everyone's, those outside the `[boundary]`, or everyone's from "
            "any one kilometre of a line.",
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
    vertices: Annotated[tuple[Point, ...] | None, Polygon("Corners of the boundary, in order.")] = (
        None
    )
    ground: Annotated[
        Any,
        Ground(
            "Area inside the boundary, in place of `vertices`, if it has holes or several parts."
        ),
    ] = None
    individual_risk: Annotated[
        float | None,
        Quantity(
            "Risk criterion: the highest individual risk allowed outside the boundary.",
            "1/year",
            1e-12,
            1,
        ),
    ] = None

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
    scenario: Annotated[
        Path | None,
        File(
            "Scenario file of the event. Its keys replace the study's, and its `[grid]` is not "
            "used. Without one, give the source's keys in `set`."
        ),
    ] = None
    vertices: Annotated[
        tuple[Point, ...] | None,
        Line("A [line](studies.md#lines), anywhere on which the leak is equally likely."),
    ] = None
    spacing: Spacing = None
    frequency: Annotated[
        float | None,
        Quantity("Frequency of the leak, for the whole of any line.", "1/year", 0, 100),
    ] = None
    reference: Annotated[str, Text("Where its frequency comes from, for the list of events.")] = ""
    equipment: Annotated[
        str | None,
        Choice(
            "Type of equipment. It gives one leak for each of its hole sizes, at the frequencies "
            "of Zhao et al. (2017).",
            BY_HOLE,
            {"tank": "floating-roof-tank", "vessel": "pressure-vessel", "pipe": "pipeline"},
        ),
    ] = None
    pipe_diameter: Annotated[
        float | None,
        Quantity(
            "Diameter of the pipeline. The next smaller size in the frequency table is used.",
            "m",
            0.05,
            2,
            "mm",
        ),
    ] = None
    pipe_length: Annotated[
        float | None,
        Quantity(
            "Length of pipeline that this event represents; by default, that of `vertices`.",
            "m",
            0.1,
            1e6,
        ),
    ] = None
    hole_diameters: Annotated[
        tuple[float, ...] | None,
        ListOf(
            "Diameters of a pipeline's small, medium and large holes. Zhao et al. (2017) give "
            "none; 12.5, 25 and 50 mm are assumed.",
            Quantity("", "m", 1e-4, 2, "mm"),
            '["10 mm", "25 mm", "100 mm"]',
            3,
            3,
        ),
    ] = None
    ignition_probability: Annotated[
        float,
        Quantity(
            "Probability that the leak ignites. Leaving out both this and `ignition` gives a "
            "warning.",
            "",
            0,
            1,
            "%",
        ),
    ] = 1.0
    ignition: Annotated[
        EventTree | None,
        EventTreeReader(
            "Probabilities of immediate and delayed ignition, in place of `ignition_probability`."
        ),
    ] = None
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
    vertices: Annotated[
        tuple[Point, ...] | None, Polygon("Corners of the area that the people occupy.")
    ] = None
    position: Annotated[
        Point | None, location("Position of the people, if they are all at one point.")
    ] = None
    ground: Annotated[
        Any,
        Ground(
            "Area that the people occupy, in place of `vertices`, if it has holes or several parts."
        ),
    ] = None
    people: Annotated[
        float | dict[str, float],
        ByPeriod("Number of people.", Quantity("", "", 0, 1e7), "{ day = 12, night = 2 }"),
    ]
    indoors: Annotated[
        float | dict[str, float],
        ByPeriod(
            "Fraction of the people who are indoors. They die only inside the flame, or at 35 "
            "kW/m² and above.",
            Quantity("", "", 0, 1, "%"),
            "{ day = 0.9, night = 1 }",
        ),
    ] = 0.0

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

    key_synonyms: ClassVar = {
        "event": "events",
        "option": "options",
        "site boundary": "boundary",
        "populations": "population",
        "period": "periods",
        "bund": "bunds",
        "tank": "tanks",
        "obstacle": "obstacles",
        "drain": "drains",
        "shelter": "shelters",
        "receiver": "receivers",
        "model": "models",
        "foams": "foam",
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
