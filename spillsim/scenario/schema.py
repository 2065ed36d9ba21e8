"""A scenario: one leak, in one weather."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar, Self

import shapely

from spillsim.arrays import FloatArray
from spillsim.physics.air import Air
from spillsim.physics.foam import BUND, SPILL, TANK
from spillsim.physics.presets import PRESETS
from spillsim.reading.readers import Quantity, Text
from spillsim.reading.sections import GivenKeys, Section
from spillsim.scenario.conditions import (
    ANY,
    Exposure,
    Ignition,
    Models,
    PurpleBookExposure,
    Weather,
)
from spillsim.scenario.containment import Containment, NoContainment, Walled
from spillsim.scenario.floor_space import Outlet, outlet_of, tank_of_the_fire
from spillsim.scenario.materials import FuelSection, SurfaceSection
from spillsim.scenario.obstacles import Obstacle, Wall
from spillsim.scenario.response import Firefighting, Foam, Shelter
from spillsim.scenario.sampling import Grid, Numerics, Output, Time
from spillsim.scenario.site import LayoutAccount, Site
from spillsim.scenario.sources import PoolSource, RuptureSource, Source
from spillsim.scenario.targets import Receiver, Tank
from spillsim.scenario.terrain import Drain, Terrain
from spillsim.version import INPUT_FORMAT

Title = Annotated[str, Text("Title of the figures and the report.")]
FormatVersion = Annotated[
    float,
    Quantity(
        "Version of the file format. A later version needs a later spillsim.", "", 1, INPUT_FORMAT
    ),
]


class Scenario(Section):
    """Made by `load_scenario`. Its values are in SI units, degrees and kW/m²."""

    key_synonyms: ClassVar = {
        "receiver": "receivers",
        "tank": "tanks",
        "obstacle": "obstacles",
        "drain": "drains",
        "model": "models",
        "shelter": "shelters",
        "foams": "foam",
    }

    title: Title = ""
    format_version: FormatVersion = 1
    fuel: FuelSection
    source: Source
    surface: SurfaceSection = SurfaceSection.model_construct()
    containment: Containment = NoContainment.model_construct()
    ignition: Ignition = Ignition.model_construct()
    weather: Weather = Weather.model_construct()
    models: Models = Models.model_construct()
    exposure: Exposure = PurpleBookExposure.model_construct()
    time: Time = Time.model_construct()
    grid: Grid = Grid.model_construct()
    numerics: Numerics = Numerics.model_construct()
    site: Site = Site.model_construct()
    receivers: tuple[Receiver, ...] = ()
    tanks: tuple[Tank, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    terrain: Terrain | None = None
    drains: tuple[Drain, ...] = ()
    shelters: tuple[Shelter, ...] = ()
    foam: tuple[Foam, ...] = ()
    firefighting: Firefighting | None = None
    output: Output = Output.model_construct()

    _layout: LayoutAccount = LayoutAccount()
    _given: GivenKeys = GivenKeys()

    @property
    def layout(self) -> LayoutAccount:
        """What was read from the site's files. Their features are among the sections."""
        return self._layout

    @property
    def given_keys(self) -> tuple[str, ...]:
        """Those that its files gave. The others have their defaults."""
        return self._given.keys

    def with_account(self, layout: LayoutAccount, given: GivenKeys | None = None) -> Self:
        scenario = self.model_copy()
        scenario._layout, scenario._given = layout, given or self._given
        return scenario

    @property
    def flows(self) -> bool:
        """Whether the fuel may flow in two dimensions. A raised or bottomless pool never does."""
        source = self.source
        if isinstance(source, PoolSource) and (source.elevation or not source.depth):
            return False
        is_asked = self.terrain is not None or bool(self.drains or self.surface.infiltration)
        return is_asked or isinstance(source, RuptureSource)

    @property
    def must_flow(self) -> bool:
        """Whether it flows wherever the drains are, which matter only if the fuel reaches them."""
        return self.model_copy(update={"drains": ()}).flows

    @property
    def may_flow(self) -> bool:
        """Whether the flow may take over from the layer unasked. A paper's method has no flow."""
        is_on_land = not (self.surface.properties.liquid or isinstance(self.source, PoolSource))
        return is_on_land and not PRESETS[self.models.preset].is_published

    @property
    def evaporates(self) -> bool:
        """Whether there is an unlit pool that evaporates, and so depends on the wind's speed."""
        return bool(self.ignition.delay) and self.models.evaporation != "none"

    @property
    def plan(self) -> Firefighting:
        """The [firefighting] section, or its defaults."""
        return self.firefighting or Firefighting.model_construct()

    @property
    def burning_tank(self) -> Tank | None:
        """The listed tank that the source's own fire is in or on."""
        tank = tank_of_the_fire(self.source, self.containment, self.tanks)
        return None if isinstance(self.source, RuptureSource) else tank

    @property
    def spill_kind(self) -> str:
        """What the source's fire is, to a standard for foam."""
        if self.burning_tank is not None or vars(self.source).get("elevation"):
            return TANK
        return BUND if self.bund else SPILL

    @property
    def bund(self) -> tuple[shapely.Geometry, float] | None:
        """The floor and the wall's height [m]: of the containment, or of walls round the leak."""
        if self.wall is not None:
            height = getattr(self.containment, "wall_height", None)
            return shapely.Polygon(self.wall), height or math.inf
        walls = [one for one in self.obstacles if isinstance(one, Wall)]
        lines = shapely.union_all([one.shape for one in walls])
        for floor in shapely.get_parts(shapely.polygonize(shapely.get_parts(lines))):
            if floor.intersects(shapely.Point(self.outlet.centre)):
                rim = floor.exterior.buffer(1e-3)
                return floor, min(
                    one.height for one in walls if one.shape.intersection(rim).length > 0.01
                )
        return None

    def foam_on(self, tank: Tank | None) -> list[Foam]:
        """That which is put on a tank's fire or, for None, on the source's own."""
        targets = [tank.name] if tank else [SPILL, getattr(self.burning_tank, "name", SPILL)]
        return [one for one in self.foam if one.target in targets]

    @property
    def wall(self) -> FloatArray | None:
        """The (n, 2) foot of the containment's wall, if there is one."""
        containment = self.containment
        return (
            containment.outline(self.source.position) if isinstance(containment, Walled) else None
        )

    @property
    def outlet(self) -> Outlet:
        return outlet_of(self.source, self.containment, self.tanks, self.obstacles)

    @property
    def air(self) -> Air:
        """The weather's air, with its wind as a bearing from the y axis, like all the geometry."""
        air, site = self.weather.air, self.site
        turn = 0.0 if site.wind_north == "grid" else site.true_north(self.source.position)
        return replace(air, wind_from=(air.wind_from + turn) % 360)

    @property
    def has_any_wind(self) -> bool:
        """Whether the wind may blow from any direction, and that direction matters."""
        leans = (choice not in ("none", 0) for choice in (self.models.tilt, self.models.drag))
        is_fixed = not (isinstance(self.models.tilt, str) and isinstance(self.models.drag, str))
        matters = (self.weather.wind_speed or is_fixed) and (any(leans) or self.evaporates)
        return self.weather.wind_from == ANY and bool(matters)

    def in_each_direction(self) -> list[Self]:
        """Itself or, for a wind from any direction, one for each of those, starting in the west."""
        if not self.has_any_wind:
            return [self]
        count, first = self.numerics.tolerances.wind_directions, self.weather.air.wind_from
        return [self.in_wind(wind_from=(first + 360 * n / count) % 360) for n in range(count)]

    def in_wind(self, **wind: float) -> Self:
        """With some keys of its weather changed."""
        return self.model_copy(update={"weather": self.weather.model_copy(update=wind)})
