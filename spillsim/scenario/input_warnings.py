"""Warnings about input that is valid, but may not mean what its author thinks."""

import itertools
from collections.abc import Iterable, Iterator

from spillsim.materials import library
from spillsim.physics import emission
from spillsim.physics.fire import equal_area_diameter
from spillsim.physics.flashing import flash_fraction, is_cryogenic
from spillsim.physics.presets import PRESETS, Choices
from spillsim.scenario.materials import built_in_fuel
from spillsim.scenario.nouns import placement_of, site_of
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import BleveSource, InstantaneousSource, TableSource, TankSource
from spillsim.scenario.storage import storage_warnings
from spillsim.site.placement import Placement
from spillsim.site.relief import relief_of

# The models that build in a shroud of smoke, and the soot yield of a fuel that makes little.
_FOR_SOOTY_FUELS = {
    "emissive_power": ("yellow-book", "mudan-croce", "shokri-beyler", 10.0),
    "radiative_fraction": ("mcgrattan", "zhao2022"),
}
_CLEAN_YIELD = 0.03
_FLASH_POINT_SLACK = 25.0  # K
_LIGHT_WIND = 3.0  # m/s, up to which a clear night has class F
_OF_VAPOUR = ("molar_mass", "lower_flammable_limit")
_OF_VESSELS = "relief_pressure", "yield_strength"
_OF_STEEL = "roof", "shell_thickness", "roof_thickness", *_OF_VESSELS, "water_spray"

UNBUNDED = "The source is in none of the [[bunds]], so it spreads on open ground."
DOWNWIND = (
    "The hole is taken to be on the tank's downwind side. Another side may fail a tank sooner: "
    "try source.bearing."
)
ALL_ROUND = (
    "The fuel comes out all round the tank, as in an overfill. From one side, it would make a "
    "taller flame: for a hole, give source.bearing."
)


def unused_models(models: Choices) -> dict[str, str]:
    """The keys of [models] that have no effect, each with the reason."""
    unused = {}
    if not isinstance(models.burning_rate, str):
        unused = dict.fromkeys(("heat_loss", "pressure_scaling"), "the burning rate is fixed")
    elif models.burning_rate == "zhao2022":
        unused["pressure_scaling"] = "the burning rate has its own pressure term"
    if models.emissive_power != "yellow-book":
        unused["soot_fraction"] = 'the emissive power is not "yellow-book"'
    uses_fraction = models.emissive_power in emission.USE_RADIATIVE_FRACTION
    if models.radiation == "solid-flame" and not uses_fraction:
        unused["radiative_fraction"] = "the emissive power does not depend on it"
    return unused


def _without_effect(scenario: Scenario) -> Iterator[str]:
    fuel, surface, models = scenario.fuel, scenario.surface, scenario.models
    preset = PRESETS[models.preset].choices
    for key, reason in unused_models(models.choices).items():
        if getattr(models, key) not in (getattr(preset, key), "none"):
            yield f"models.{key} has no effect, because {reason}."
    built_in = library.fuels().get(fuel.name)
    given = " and ".join(f"fuel.{key}" for key in fuel.own_two_zone_constants())
    if given and "two-zone" not in (models.emissive_power, models.radiative_fraction):
        yield f'Only models.emissive_power = "two-zone" reads {given}.'
    listed = built_in and built_in_fuel(fuel.name, preset.is_published).max_burning_rate
    is_changed = listed and fuel.max_burning_rate != listed
    if is_changed and models.burning_rate not in ("babrauskas", "large-pool", "local-width"):
        yield f"fuel.max_burning_rate has no effect on models.burning_rate = {models.burning_rate}."
    for key in _OF_STEEL if models.tank_failure == "correlation" else ():
        if any(getattr(tank, key) for tank in scenario.tanks):
            yield (
                f"tanks.{key} has no effect on failure, because models.tank_failure is "
                '"correlation". Set it to "wall-temperature".'
            )
    if scenario.plan.standard == "en-13565-2":
        yield (
            'firefighting.standard = "en-13565-2" has the rates of the 2009 edition, which is '
            "withdrawn. Check them against the edition of 2018."
        )
    if scenario.shelters and scenario.exposure.type != "evacuation":
        yield 'The shelters have no effect, because exposure.type is not "evacuation".'
    if scenario.ignition.flash_fire and not scenario.ignition.delay:
        yield "ignition.flash_fire has no effect, because no cloud forms without ignition.delay."
    if scenario.weather.solar_radiation and not scenario.evaporates:
        yield (
            "weather.solar_radiation has no effect, because it only warms a pool that evaporates "
            "before ignition. It is not added to the fire's heat flux."
        )
    if 0 < (sunshine := scenario.weather.solar_radiation) < 2:
        yield f"weather.solar_radiation is only {sunshine:g} W/m². Is its unit missing?"
    if scenario.evaporates and surface.properties.liquid and scenario.weather.temperature < 271:
        yield (
            "The water is taken to be as cold as the air, which is below freezing. Open water is "
            "warmer, and would give more vapour: try its temperature as weather.temperature."
        )
    usual = library.surfaces()[surface.type].values
    for key in ("conductivity", "specific_heat") if surface.properties.liquid else ():
        if getattr(surface, key) != usual[key]:
            yield f"surface.{key} has no effect, because water carries all the heat away."


def _about_fuel(scenario: Scenario) -> Iterator[str]:
    fuel = scenario.fuel
    if borrowed := fuel.borrowed_properties():
        yield f"Your own fuel has no {', '.join(borrowed)}, so defaults stand in. Give them."
    properties = fuel.properties
    warmth = properties.temperature_in(scenario.weather.temperature)
    if scenario.evaporates and fuel.borrowed_properties(_OF_VAPOUR):
        yield (
            f"Your own fuel has no {', '.join(fuel.borrowed_properties(_OF_VAPOUR))}, so its cloud "
            "is worked out with heptane's. Give them."
        )
    implied = properties.flammable_from
    if scenario.evaporates and properties.flash_point > max(implied + _FLASH_POINT_SLACK, warmth):
        yield (
            f"fuel.flash_point is {properties.flash_point:.0f} K, but its boiling point and vapour "
            f"pressure make it flammable from {implied:.0f} K. The cloud follows those two, so "
            "give them too."
        )
    air = max(warmth, scenario.weather.temperature)  # the ground warms a cold spill
    is_volatile = min(properties.flash_point, properties.boiling_point) <= air
    if scenario.ignition.delay and is_volatile and not scenario.evaporates:
        state = "boils at this temperature"
        if properties.boiling_point > air:
            state = "is above its flash point"
        yield (
            f"Ignition is delayed, but {fuel.name} {state}. Its vapour cloud may reach further "
            'than the fire, and is left out. Set models.evaporation = "heat-balance" to see it.'
        )


def _about_soot(scenario: Scenario) -> Iterator[str]:
    models, fuel = scenario.models, scenario.fuel
    if fuel.properties.soot_yield > _CLEAN_YIELD and fuel.soot != "light":
        return
    unused = unused_models(models.choices)
    for key, choices in _FOR_SOOTY_FUELS.items():
        choice = getattr(models, key)
        is_cleared = choice == "yellow-book" and (models.soot_fraction or 0.0) < 0.5
        if key == "emissive_power" and models.radiation == "point-source":
            continue
        if choice in choices and key not in unused and not is_cleared:
            label = f'"{choice}"' if isinstance(choice, str) else f"{choice:g}"
            yield (
                f"models.{key} = {label} is for sooty fuels, such as oil products. {fuel.name} "
                "burns with little smoke, so a large fire may reach twice as far as this gives. "
                'Use models.preset = "recommended".'
            )


def _about_source(scenario: Scenario, placement: Placement) -> Iterator[str]:
    source, bund, surface = scenario.source, placement.bund, placement.site.surface
    if (scenario.drains or surface.infiltration) and not placement.can_flow:
        yield "Drains and infiltration have no effect on a pool that is raised or has no depth."
    if isinstance(source, TankSource) and 0 < source.overpressure < 100:
        yield f"source.overpressure is only {source.overpressure:g} Pa. Is its unit missing?"
    if isinstance(source, TableSource) and source.clock_start:
        yield (
            f"The leak starts at {source.clock_start:.10g} s in its rate table, so the clock was "
            "moved to start there. ignition.delay, source.duration and every result count from "
            "the start of the leak."
        )
    if (hole := getattr(source, "hole_diameter", 0.0)) >= 1:
        yield f"source.hole_diameter is {hole:g} m, too wide for the orifice law. Check its unit."
    if not bund:
        if scenario.bunds:
            yield UNBUNDED
        return
    if (tank := placement.burning_tank) and not placement.leak.elevation:
        yield (
            f'The containment is the tank "{tank.name}", so the fire burns on its floor, '
            'with no shell round it. For a fire on its top, use source.type = "pool" and elevation.'
        )
    has_no_wave = surface.liquid or scenario.models.choices.is_published
    if isinstance(source, InstantaneousSource) and has_no_wave and not placement.must_flow:
        yield (
            "The wave from a sudden release can surge over a wall. That is left out on water, and "
            "by a published preset."
        )
    is_wider = getattr(source, "diameter", 0.0) > 1.01 * equal_area_diameter(bund.plan.area)
    if isinstance(source, TankSource) and is_wider and bund.type != "trench":
        yield "The tank is wider than its containment. Check both sizes."


def _about_own_tank(scenario: Scenario, placement: Placement) -> Iterator[str]:
    """The source and the tank that holds it say some things twice."""
    source, fuel = scenario.source, scenario.fuel
    tank = placement.burning_tank if placement.leak.is_established else placement.leaking_tank
    if tank is None:
        return
    if scenario.leaks_downwind and not (scenario.has_any_wind or placement.burning_tank):
        yield DOWNWIND
    if placement.outlet.radius and placement.leak.release.rates.any():
        yield ALL_ROUND
    differences = []
    if tank.fuel not in (None, fuel.name) and fuel.name in library.fuels():
        differences.append(f"holds {tank.fuel}, but the source has {fuel.name}")
    if abs(getattr(source, "diameter", tank.diameter) / tank.diameter - 1) > 0.1:
        differences.append(f"is {tank.diameter:g} m wide, but source.diameter is not")
    held = tank.volume_below(tank.height if tank.liquid_level is None else tank.liquid_level)
    if getattr(source, "amount", 0.0) > 1.05 * held * fuel.properties.density:
        differences.append(f"holds {held:.4g} m³, which is less than source.amount")
    if isinstance(source, BleveSource) and source.amount < 0.9 * held * fuel.properties.density:
        differences.append(f"holds {held:.4g} m³, which is more than source.amount")
    depth, level = getattr(source, "depth", None), tank.liquid_level
    if depth and level is not None and abs(depth - level) > 0.05 * depth:
        differences.append(f"has a level of {level:g} m, but source.depth is {depth:g} m")
    for text in differences:
        yield f'The source is in "{tank.name}", which {text}. The spill follows the source.'


def _about_tanks(scenario: Scenario, placement: Placement) -> Iterator[str]:
    air, cold = scenario.weather.temperature, []
    for section, tank in zip(scenario.tanks, placement.site.tanks, strict=True):
        if tank is placement.burning_tank or not tank.liquid:
            continue
        spills = tank.fate(scenario.models.choices.knock_ons) == "spill"
        if spills and placement.site.foam_on(tank.name):
            yield (
                f'The foam on "{tank.name}" has no effect: that tank spills if it fails, and has '
                'no fire on its top. Use target = "spill".'
            )
        could_flash = not is_cryogenic(tank.liquid) and flash_fraction(tank.liquid, air)
        if could_flash and "type" not in section.model_fields_set:
            cold.append(f'"{tank.name}"')
    if cold:
        yield (
            f"{', '.join(cold)}: this liquefied gas is taken to be refrigerated, so it cannot "
            'burst. Give the tank\'s type: "atmospheric" if so, or else "pressurised".'
        )


def _about_bunds(placement: Placement) -> Iterator[str]:
    for tank, bund in itertools.product(placement.site.tanks, placement.site.bunds):
        shared = tank.plan.intersection(bund.plan).area / min(tank.plan.area, bund.plan.area)
        if 0.05 < shared < 0.95:
            yield f'"{tank.name}" stands across the wall of {bund.label}. Check their positions.'


def _about_place(scenario: Scenario) -> Iterator[str]:
    if not (crs := scenario.site.crs):
        return
    import pyproj

    area = pyproj.CRS.from_user_input(crs).area_of_use
    if area is None or area.west > area.east:
        return
    east, north = pyproj.Proj(crs)(*scenario.source.position, inverse=True)
    if not (area.west - 1 < east < area.east + 1 and area.south - 1 < north < area.north + 1):
        yield (
            f"source.position is outside the area that {crs[:40]} is for. Give positions in that "
            "system, or use site.latitude and site.longitude."
        )


def stability_warnings(scenario: Scenario) -> Iterator[str]:
    is_light = scenario.evaporates and scenario.weather.wind_speed < _LIGHT_WIND
    if is_light and "weather.stability" not in scenario.given_keys:
        yield (
            "The vapour cloud has stability class D, the default. In so light a wind the air is "
            'often stable, and the cloud larger: try stability = "F".'
        )


def input_warnings(scenario: Scenario) -> Iterator[str]:
    """What can be said before anything is solved."""
    yield from scenario.layout.warnings
    yield from (*_without_effect(scenario), *_about_fuel(scenario), *_about_soot(scenario))
    yield from _about_source(scenario, placement := placement_of(scenario))
    yield from storage_warnings(scenario, placement.leaking_tank)
    yield from (*_about_own_tank(scenario, placement), *_about_bunds(placement))
    yield from _about_tanks(scenario, placement)
    yield from _about_place(scenario)


def terrain_warnings(scenarios: Iterable[Scenario]) -> Iterator[str]:
    """Read the ground round each source, without solving any pool."""
    for scenario in {(one.source.position, str(one.terrain)): one for one in scenarios}.values():
        if relief := relief_of(site_of(scenario), scenario.source.position):
            yield from relief.warnings
