"""The [ignition], [weather], [models] and [exposure] sections."""

from dataclasses import asdict, replace
from typing import Annotated, Any, ClassVar, Literal, Self

from spillsim.catalogue import FAMILIES
from spillsim.physics import harm
from spillsim.physics.air import (
    STANDARD_PRESSURE,
    Air,
    air_viscosity,
    gas_density,
    pressure_at,
    wind_at,
)
from spillsim.physics.presets import PRESETS, Choices
from spillsim.physics.surface_layer import STABILITIES
from spillsim.reading import limits, names
from spillsim.reading.readers import (
    PLACE,
    SHARE,
    Bearing,
    Choice,
    Context,
    ListOf,
    Point,
    Quantity,
    Switch,
)
from spillsim.reading.sections import Section
from spillsim.reading.wind.speed_units import WIND_SPEED

ANY, WORST, _WEST = "any", "worst", 270.0
# Roughness lengths [m]. That of open land is the one that 49 CFR 193 sets for an LNG cloud.
_OPEN_LAND, _OPEN_WATER = 0.03, 2e-4
# No obstacle is higher [m], so someone who can climb this is never hindered.
_HIGHEST_OBSTACLE = 300.0
LONGEST_DELAY = 6e5

WindHeight = Annotated[float, Quantity("m", 0.1, 300)]


class Ignition(Section):
    """With no delay, all the fuel burns from the start. During a delay, the pool
    [evaporates](evaporation.md). The flame then spreads from the leak across the remaining fuel.
    """

    delay: Annotated[float | str, Choice((WORST,), fixed=Quantity("s", 0, LONGEST_DELAY))] = 0.0
    flash_fire: Annotated[bool | None, Switch()] = None
    whole_track: Annotated[bool | None, Switch()] = None

    def completed(self, context: Context) -> Self:
        usual = {"flash_fire": bool(self.delay) and context.has_vapour}
        usual["whole_track"] = self.delay == WORST
        return self.changed(**usual | self.as_table())


class WindDirection(Bearing):
    @property
    def accepts(self) -> str:
        return f"{super().accepts}; or `{ANY}`"

    def read(self, value: Any, context: Context) -> Any:
        is_any = isinstance(value, str) and names.match(value, [ANY])
        if isinstance(value, bool | list):
            raise ValueError(f"is not one direction. Give {self.accepts}.")
        return ANY if is_any else super().read(value, context)


class Weather(Section):
    """The ambient conditions. The ground starts at the air temperature, and by default so does the
    fuel. With no wind given, it blows at 5 m/s from [any direction](results.md#any-wind); a
    published preset has still air.
    """

    key_synonyms: ClassVar = {
        "humidity": "relative_humidity",
        "wind_direction": "wind_from",
        "stability_class": "stability",
        "pasquill": "stability",
        "roughness_length": "roughness",
    }

    wind_speed: Annotated[float, WIND_SPEED] = 5.0
    wind_height: WindHeight = 10.0
    wind_from: Annotated[float | str, WindDirection(north="true north")] = ANY
    stability: Annotated[str, Choice(STABILITIES)] = "D"
    roughness: Annotated[float | None, Quantity("m", 1e-5, 3, "mm")] = None
    temperature: Annotated[float, Quantity("K", 200, 340, "degC")] = 293.15
    pressure: Annotated[float | None, Quantity("Pa", 4e4, 1.2e5, "kPa", "absolute")] = None
    altitude: Annotated[float | None, Quantity("m", -500, 7000)] = None
    relative_humidity: Annotated[float, SHARE] = 0.7
    solar_radiation: Annotated[float, Quantity("W/m2", 0, 1400)] = 0.0
    air_density: Annotated[float | None, Quantity("kg/m3", 0.3, 2.5)] = None
    air_viscosity: Annotated[float | None, Quantity("m2/s", 1e-6, 1e-4)] = None

    def faults(self) -> list[str]:
        if self.pressure is not None and self.altitude is not None:
            return [f"altitude = {self.altitude:g} m and pressure both set the pressure. Keep one."]
        return []

    def completed(self, context: Context) -> Self:
        pressure = self.pressure or pressure_at(self.altitude or 0.0)
        given, wind = self.model_fields_set, {}
        if context.is_published and "wind_speed" not in given:
            wind["wind_speed"] = 0.0
        if "wind_from" not in given and (context.is_published or "wind_speed" in given):
            wind["wind_from"] = _WEST
        wind["roughness"] = self.roughness or (_OPEN_WATER if context.is_on_water else _OPEN_LAND)
        return self.changed(pressure=pressure, altitude=None, **wind)

    @property
    def air(self) -> Air:
        """The ambient air. With the wind from any direction, a west wind stands for them all."""
        pressure = self.pressure or STANDARD_PRESSURE
        density = self.air_density or gas_density(self.temperature, pressure)
        return Air(
            self.temperature,
            pressure,
            self.relative_humidity,
            wind_at(10.0, self.wind_speed, self.wind_height),
            _WEST if isinstance(self.wind_from, str) else self.wind_from,
            density,
            self.air_viscosity or air_viscosity(self.temperature, density),
            self.solar_radiation,
            self.stability,
            self.roughness or _OPEN_LAND,
        )


def _model(key: str, unit: str, low: float, high: float, likely: str = "") -> Choice:
    return Choice(FAMILIES[key].models, fixed=Quantity(unit, low, high, likely))


Chosen = str | float | None


class Models(Section):
    """A preset of models. Each other key replaces one of the preset's choices, by a named model or
    a fixed value.
    """

    preset: Annotated[str, Choice(PRESETS, {"nureg": "nureg-1805", "tno": "yellow-book"})] = (
        "recommended"
    )
    burning_rate: Annotated[Chosen, _model("burning_rate", "kg/(m2 s)", 1e-4, 1, "g/(m2 s)")] = None
    heat_loss: Annotated[Chosen, _model("heat_loss", "", 0.01, 1)] = None
    pressure_scaling: Annotated[Chosen, _model("pressure_scaling", "", 0.1, 2)] = None
    flame_length: Annotated[Chosen, _model("flame_length", "m", 0.01, 2e3)] = None
    tilt: Annotated[Chosen, _model("tilt", "deg", 0, 85)] = None
    drag: Annotated[Chosen, _model("drag", "m", 0, 1000)] = None
    emissive_power: Annotated[Chosen, _model("emissive_power", "kW/m2", 0.1, 1000, "W/m2")] = None
    radiative_fraction: Annotated[Chosen, _model("radiative_fraction", "", 0.001, 1, "%")] = None
    soot_fraction: Annotated[float | None, SHARE] = None
    transmissivity: Annotated[Chosen, _model("transmissivity", "", 0.01, 1, "%")] = None
    radiation: Annotated[str | None, Choice(FAMILIES["radiation"].models)] = None
    escalation: Annotated[str | None, Choice(FAMILIES["escalation"].models)] = None
    evaporation: Annotated[str | None, Choice(FAMILIES["evaporation"].models)] = None
    flashing: Annotated[str | None, Choice(("purple-book", "none"))] = None
    knock_ons: Annotated[str | None, Choice(("all", "tank-fires"))] = None
    tank_failure: Annotated[str | None, Choice(("wall-temperature", "correlation"))] = None
    shielding: Annotated[str | None, Choice(("obstacles", "all", "none"))] = None

    def completed(self, context: Context) -> Self:
        usual = asdict(PRESETS[self.preset].choices)
        context.is_published = usual.pop("is_published")
        complete = self.changed(**usual | self.as_table())
        is_correlated = complete.tank_failure == "correlation"
        context.tank_threshold = PRESETS[self.preset].tank_threshold if is_correlated else 0.0
        context.has_vapour = complete.evaporation != "none"
        return complete

    @property
    def choices(self) -> Choices:
        keys = dict(self)
        return replace(PRESETS[keys.pop("preset")].choices, **keys)


Probit = Annotated[str, Choice(harm.probit.models)]


class _AnyProbit(Section):
    probit: Probit = "tsao-perry"

    def completed(self, context: Context) -> Self:
        is_papers = context.is_published and "probit" not in self.model_fields_set
        return self.changed(probit="eisenberg") if is_papers else self


class Running(_AnyProbit):
    reaction_time: Annotated[float, Quantity("s", 0, 3600)] = 5.0
    escape_speed: Annotated[float, Quantity("m/s", 0.1, 12, "km/h")] = 4.0
    climbable_height: Annotated[float, Quantity("m", 0, _HIGHEST_OBSTACLE, "mm")] = 0.5


class EscapeExposure(Running):
    """Pietersen's effective exposure time, for a person who runs from the fire. The fire is taken
    to stay as it is when the exposure starts. Whoever meets an obstacle has to [go round
    it](emergency.md#escape), except by default under a published preset.
    """

    type: Literal["escape"] = "escape"

    def completed(self, context: Context) -> Self:
        complete = super().completed(context)
        if context.is_published and "climbable_height" not in self.model_fields_set:
            return complete.changed(climbable_height=_HIGHEST_OBSTACLE)
        return complete


class FixedExposure(_AnyProbit):
    """Exposure for a fixed time, at the heat flux of the moment when the exposure starts."""

    type: Literal["fixed"] = "fixed"
    duration: Annotated[float, Quantity("s", 0.01, 1e5)]


class PurpleBookExposure(Section):
    """Exposure for 20 s, or for the duration of the fire if that is shorter. Death is certain at 35
    kW/m² and above. It is the default, unless the section has a key that only suits `escape`, or
    the preset is a published one: the default is then `escape`.
    """

    type: Literal["purple-book"] = "purple-book"
    probit: Annotated[str, Choice(["tsao-perry"])] = "tsao-perry"


class PathExposure(Running):
    """The thermal dose is summed along a person's escape route, while the fire changes.
    Whoever meets an obstacle has to [go round it](emergency.md#escape).
    """

    type: Literal["path"] = "path"
    route: Annotated[
        tuple[Point, ...] | None, ListOf(PLACE, "[[40, 0], [40, 60]]", 1, limits.VERTICES)
    ] = None


class EvacuationExposure(Running):
    """Each person takes the [route with the lowest dose](emergency.md#escape) to a shelter or to
    safety, around any obstacles. This is the best case.
    """

    type: Literal["evacuation"] = "evacuation"


ExposureSection = (
    EscapeExposure | FixedExposure | PurpleBookExposure | PathExposure | EvacuationExposure
)
