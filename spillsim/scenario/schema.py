"""A scenario: one leak, in one weather."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar, Self

from spillsim.physics.air import Air
from spillsim.physics.flashing import airborne_fraction, burst_flash_fraction
from spillsim.physics.steel import BURST_PRESSURE
from spillsim.reading.readers import Quantity, Text
from spillsim.reading.sections import GivenKeys, Section
from spillsim.scenario.conditions import (
    ANY,
    ExposureSection,
    Ignition,
    Models,
    PurpleBookExposure,
    Weather,
)
from spillsim.scenario.containment import BundSection, Containment, NoContainment
from spillsim.scenario.location import LayoutAccount, Location
from spillsim.scenario.materials import FuelSection, SurfaceSection
from spillsim.scenario.obstacles import ObstacleSection
from spillsim.scenario.response import Firefighting, FoamSection, Shelter
from spillsim.scenario.sampling import Grid, Numerics, Output, Time
from spillsim.scenario.sources import BleveSource, PipelineSource, Source, TankSource
from spillsim.scenario.targets import ReceiverSection, TankSection
from spillsim.scenario.terrain import DrainSection, TerrainSection
from spillsim.site.placement import SAME_PLACE
from spillsim.version import INPUT_FORMAT

_LEAST_FIRE = 30.0  # s

Title = Annotated[str, Text()]
FormatVersion = Annotated[float, Quantity("", 1, INPUT_FORMAT)]

# The lists of what stands on a site, and other spellings of the sections' names.
SITE_LISTS = "bunds", "tanks", "obstacles", "drains", "shelters", "foam"
SPELLINGS = {one[:-1]: one for one in ("receivers", *SITE_LISTS[:-1], "models")} | {"foams": "foam"}


class Scenario(Section):
    """Made by `load_scenario`. Its values are in SI units, degrees and kW/m²."""

    key_synonyms: ClassVar = SPELLINGS

    title: Title = ""
    format_version: FormatVersion = 1
    fuel: FuelSection
    source: Source
    surface: SurfaceSection = SurfaceSection.model_construct()
    containment: Containment = NoContainment.model_construct()
    bunds: tuple[BundSection, ...] = ()
    ignition: Ignition = Ignition.model_construct()
    weather: Weather = Weather.model_construct()
    models: Models = Models.model_construct()
    exposure: ExposureSection = PurpleBookExposure.model_construct()
    time: Time = Time.model_construct()
    grid: Grid = Grid.model_construct()
    numerics: Numerics = Numerics.model_construct()
    site: Location = Location.model_construct()
    receivers: tuple[ReceiverSection, ...] = ()
    tanks: tuple[TankSection, ...] = ()
    obstacles: tuple[ObstacleSection, ...] = ()
    terrain: TerrainSection | None = None
    drains: tuple[DrainSection, ...] = ()
    shelters: tuple[Shelter, ...] = ()
    foam: tuple[FoamSection, ...] = ()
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
        """The keys that the scenario's files gave. The others have their defaults."""
        return self._given.keys

    def with_account(self, layout: LayoutAccount, given: GivenKeys | None = None) -> Self:
        scenario = self.model_copy()
        scenario._layout, scenario._given = layout, given or self._given
        return scenario

    @property
    def evaporates(self) -> bool:
        """Whether there is an unlit pool that evaporates, and so depends on the wind's speed."""
        return bool(self.ignition.delay) and self.models.evaporation != "none"

    @property
    def plan(self) -> Firefighting:
        """The [firefighting] section, or its defaults."""
        return self.firefighting or Firefighting.model_construct()

    @property
    def air(self) -> Air:
        """The weather's air, with its wind as a bearing from the y axis, like all the geometry."""
        air, site = self.weather.air, self.site
        turn = 0.0 if site.wind_north == "grid" else site.true_north(self.source.position)
        return replace(air, wind_from=(air.wind_from + turn) % 360)

    @property
    def has_any_wind(self) -> bool:
        """Whether the wind may blow from any direction, and that direction matters."""
        return self.weather.wind_from == ANY and self.depends_on_wind_direction

    @property
    def leaks_downwind(self) -> bool:
        """Whether a tank's hole has no side given, and so is on the side that sends heat farthest.

        Spread all round the shell, its fuel would make only a ring of low flames.
        """
        source = self.source
        if not isinstance(source, TankSource | PipelineSource) or source.bearing is not None:
            return False
        own = (one for one in self.tanks if math.dist(one.position, source.position) <= SAME_PLACE)
        return any(one.built().is_on_ground for one in own) and not self.models.choices.is_published

    @property
    def depends_on_wind_direction(self) -> bool:
        if self.leaks_downwind:
            return True
        if isinstance(self.source, BleveSource) and not self.tanks:
            fuel, air = self.fuel.properties, self.weather.air
            pressure = air.pressure + (self.source.overpressure or BURST_PRESSURE)
            if airborne_fraction(burst_flash_fraction(fuel, pressure, air.temperature), True) == 1:
                return False  # there is no pool, and a ball does not lean
        leans = (choice not in ("none", 0) for choice in (self.models.tilt, self.models.drag))
        is_fixed = not (isinstance(self.models.tilt, str) and isinstance(self.models.drag, str))
        return bool(self.weather.wind_speed or is_fixed) and (any(leans) or self.evaporates)

    def in_each_direction(self) -> list[Self]:
        """Itself or, for a wind from any direction, one for each of those, starting in the west."""
        if not self.has_any_wind:
            return [self]
        count, first = self.numerics.tolerances.wind_directions, self.weather.air.wind_from
        return [self.in_wind(wind_from=(first + 360 * n / count) % 360) for n in range(count)]

    def lit_after(self, delay: float) -> Self:
        """The scenario with that delay [s], and with any `time.end` moved on to show its fire."""
        keys: dict[str, float | bool] = {"delay": delay}
        if self.ignition.flash_fire and not delay:
            keys |= {"flash_fire": False, "whole_track": False}
        time = self.time
        if time.end and delay + min(time.end, _LEAST_FIRE) > time.end:
            time = time.changed(end=time.end + math.ceil(delay))
        return self.changed(ignition=self.ignition.changed(**keys), time=time)

    def with_source(self, **keys: object) -> Self:
        return self.changed(source=self.source.changed(**keys))

    def in_wind(self, **wind: float | str) -> Self:
        """The scenario, with some keys of its weather changed."""
        return self.changed(weather=self.weather.changed(**wind))
