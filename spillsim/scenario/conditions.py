"""The [ignition], [weather], [models] and [exposure] sections."""

from dataclasses import asdict, fields
from typing import Annotated, ClassVar, Literal, Self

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
from spillsim.reading import limits
from spillsim.reading.readers import (
    Bearing,
    Choice,
    Context,
    ListOf,
    Point,
    Quantity,
    Switch,
    location,
)
from spillsim.reading.sections import Section
from spillsim.reading.wind.speed_units import WIND_SPEED

WindHeight = Annotated[float, Quantity("At which the wind speed was measured.", "m", 0.1, 300)]


class Ignition(Section):
    """With no delay, all the fuel burns from the start. During one, the pool
    [evaporates](evaporation.md). The flame then spreads from the leak across what is left.
    """

    delay: Annotated[float, Quantity("From the start of the leak.", "s", 0, 6e5)] = 0.0
    flash_fire: Annotated[
        bool, Switch("Whoever is in the flammable cloud at ignition dies, indoors or out.")
    ] = False


class Weather(Section):
    """The air. The ground starts at its temperature, and so by default does the fuel."""

    key_synonyms: ClassVar = {"humidity": "relative_humidity", "wind_direction": "wind_from"}

    wind_speed: Annotated[float, WIND_SPEED] = 0.0
    wind_height: WindHeight = 10.0
    wind_from: Annotated[
        float, Bearing("A west wind, 270, leans the flame east.", north="true north")
    ] = 270.0
    temperature: Annotated[float, Quantity("Of the air.", "K", 200, 340, "degC")] = 293.15
    pressure: Annotated[
        float | None,
        Quantity("Absolute; 101.325 kPa by default.", "Pa", 4e4, 1.2e5, "kPa", "absolute"),
    ] = None
    altitude: Annotated[
        float | None, Quantity("Sets the pressure, by the standard atmosphere.", "m", -500, 7000)
    ] = None
    relative_humidity: Annotated[float, Quantity("Of the air.", "", 0, 1, "%")] = 0.7
    solar_radiation: Annotated[
        float, Quantity("Absorbed by the unlit pool. It is not added to any flux.", "W/m2", 0, 1400)
    ] = 0.0
    air_density: Annotated[
        float | None, Quantity("Overrides the ideal gas's.", "kg/m3", 0.3, 2.5)
    ] = None
    air_viscosity: Annotated[
        float | None, Quantity("Kinematic; overrides Sutherland's.", "m2/s", 1e-6, 1e-4)
    ] = None

    def faults(self) -> list[str]:
        if self.pressure is not None and self.altitude is not None:
            return [f"altitude = {self.altitude:g} m and pressure both set the pressure. Keep one."]
        return []

    def completed(self, context: Context) -> Self:
        pressure = self.pressure or pressure_at(self.altitude or 0.0)
        return self.model_copy(update={"pressure": pressure, "altitude": None})

    @property
    def air(self) -> Air:
        pressure = self.pressure or STANDARD_PRESSURE
        density = self.air_density or gas_density(self.temperature, pressure)
        return Air(
            self.temperature,
            pressure,
            self.relative_humidity,
            wind_at(10.0, self.wind_speed, self.wind_height),
            self.wind_from,
            density,
            self.air_viscosity or air_viscosity(self.temperature, density),
        )


def _model(key: str, doc: str, unit: str, low: float, high: float, likely: str = "") -> Choice:
    return Choice(doc, FAMILIES[key].models, fixed=Quantity("", unit, low, high, likely))


Chosen = str | float | None


class Models(Section):
    """A preset, and any model to use in place of the preset's: by name, or as a fixed value."""

    preset: Annotated[
        str, Choice("Sets every other key.", PRESETS, {"nureg": "nureg-1805", "tno": "yellow-book"})
    ] = "recommended"
    burning_rate: Annotated[
        Chosen,
        _model(
            "burning_rate",
            "A fixed value gets no heat-loss or pressure correction.",
            "kg/(m2 s)",
            1e-4,
            1,
            "g/(m2 s)",
        ),
    ] = None
    heat_loss: Annotated[Chosen, _model("heat_loss", "The factor Cδ.", "", 0.01, 1)] = None
    pressure_scaling: Annotated[
        Chosen, _model("pressure_scaling", "A factor on the burning rate.", "", 0.1, 2)
    ] = None
    flame_length: Annotated[Chosen, _model("flame_length", "Along its axis.", "m", 0.01, 2e3)] = (
        None
    )
    tilt: Annotated[Chosen, _model("tilt", "From the vertical, downwind.", "deg", 0, 85)] = None
    drag: Annotated[Chosen, _model("drag", "Beyond the pool's edge.", "m", 0, 1000)] = None
    emissive_power: Annotated[
        Chosen, _model("emissive_power", "A fixed value is uniform.", "kW/m2", 0.1, 1000, "W/m2")
    ] = None
    radiative_fraction: Annotated[
        Chosen, _model("radiative_fraction", "Of the heat released.", "", 0.001, 1, "%")
    ] = None
    soot_fraction: Annotated[
        float | None, Quantity("Of the surface, for `yellow-book`.", "", 0, 1, "%")
    ] = None
    transmissivity: Annotated[Chosen, _model("transmissivity", "Of the air.", "", 0.01, 1, "%")] = (
        None
    )
    radiation: Annotated[str | None, Choice("The method.", FAMILIES["radiation"].models)] = None
    escalation: Annotated[
        str | None,
        Choice("From a tank's time to failure to its probability.", FAMILIES["escalation"].models),
    ] = None
    evaporation: Annotated[
        str | None, Choice("Of the unlit pool.", FAMILIES["evaporation"].models)
    ] = None
    tank_failure: Annotated[
        str | None,
        Choice(
            "When a [tank](tanks.md) fails: by the temperature of its steel, or by the correlation "
            "for its type.",
            ("wall-temperature", "correlation"),
        ),
    ] = None
    shielding: Annotated[
        str | None,
        Choice(
            "What casts shadows. `all` adds tanks and the containment's wall, for which many "
            "regulators allow no credit.",
            ("obstacles", "all", "none"),
        ),
    ] = None

    def completed(self, context: Context) -> Self:
        complete = self.model_copy(update=asdict(PRESETS[self.preset].choices) | self.as_table())
        is_correlated = complete.tank_failure == "correlation"
        context.tank_threshold = PRESETS[self.preset].tank_threshold if is_correlated else 0.0
        context.revised_rates = complete.burning_rate == "local-width"
        return complete

    @property
    def choices(self) -> Choices:
        return Choices(**{item.name: getattr(self, item.name) for item in fields(Choices)})


Probit = Annotated[str, Choice("From dose to the probability of death.", harm.probit.models)]


class _Running(Section):
    reaction_time: Annotated[float, Quantity("Before running.", "s", 0, 3600)] = 5.0
    escape_speed: Annotated[float, Quantity("When running.", "m/s", 0.1, 12, "km/h")] = 4.0
    probit: Probit = "eisenberg"


class EscapeExposure(_Running):
    """Pietersen's exposure time, for someone who runs from the fire as it is at that moment."""

    type: Literal["escape"] = "escape"


class FixedExposure(Section):
    """The flux of that moment, for a set time."""

    type: Literal["fixed"] = "fixed"
    duration: Annotated[float, Quantity("Of the exposure.", "s", 0.01, 1e5)]
    probit: Probit = "eisenberg"


class PurpleBookExposure(Section):
    """20 s, or the fire's life if that is shorter. Death is certain from 35 kW/m²."""

    type: Literal["purple-book"] = "purple-book"
    probit: Annotated[str, Choice("The Purple Book prescribes it.", ["tsao-perry"])] = "tsao-perry"


class PathExposure(_Running):
    """The dose summed along a person's way, as the fire changes around them."""

    type: Literal["path"] = "path"
    route: Annotated[
        tuple[Point, ...] | None,
        ListOf(
            "Waypoints that everyone runs through, to shelter at the last. Without them, people "
            "run straight away from the fire until the flux is under 1 kW/m².",
            location(""),
            "[[40, 0], [40, 60]]",
            1,
            limits.VERTICES,
        ),
    ] = None


class EvacuationExposure(_Running):
    """Each person takes the [way of least dose](emergency.md#escape) to a shelter or to safety,
    round whatever is in the way. It is the best case.
    """

    type: Literal["evacuation"] = "evacuation"
    climbable_height: Annotated[
        float, Quantity("People cross a wall up to this high, a bund's too.", "m", 0, 50, "mm")
    ] = 0.5


Exposure = EscapeExposure | FixedExposure | PurpleBookExposure | PathExposure | EvacuationExposure
