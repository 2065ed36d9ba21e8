"""The [fuel] and [surface] sections."""

import math
import re
from collections.abc import Iterable
from dataclasses import fields
from functools import cache
from typing import Annotated, Any, ClassVar, Self

from spillsim.errors import ScenarioError
from spillsim.materials import library
from spillsim.materials.blends import blend, vapour_of
from spillsim.materials.properties import Fuel, Surface
from spillsim.materials.vapour import REID_TEMPERATURE, STANDARD_PRESSURE, Volatile
from spillsim.physics.burning import thinnest_slick
from spillsim.physics.soot import yield_from_smoke_point
from spillsim.reading import names, units
from spillsim.reading.readers import (
    SHARE,
    ByVolume,
    Choice,
    Context,
    Quantity,
    Switch,
    Table,
    Text,
    shown,
)
from spillsim.reading.sections import Section

Number = float | None

_NEEDED_FOR_OWN_FUEL = ("density", "heat_of_combustion", "max_burning_rate")
_OF_FLAME = ("boiling_point", "flash_point", "heat_of_vaporisation", "k_beta", "soot_yield")

# A vapour pressure may put the start of boiling this far [K] above the middle, through rounding.
_BOILING_SLACK = 25.0
# It may make the fuel flammable only this far [K] above its flash point, as data for pure fuels do.
_FLASH_POINT_SLACK = 10.0

_LIGHTEST_CRUDE = 780.0  # kg/m³, or 50° API

# One letter turns a chemical into another, so a well-formed name is never taken for a typo.
_ANOTHER_CHEMICAL = re.compile(
    r"(meth|eth|prop|but|pent|hex|hept|oct|non|dec)(an|en|yn|yl|ylen|adien)(e|ol|al|one)$"
    r"|(benzine?|benzol|benzyne|xylenol|acetal|acetene|naphthene|toluidine|ketene)$"
)


def library_fuel(name: str) -> str | None:
    return names.match(name, library.fuels(), library.synonyms(library.fuels()))


def suggestion(name: str, entries: dict[str, library.Entry]) -> str:
    if _ANOTHER_CHEMICAL.search(names.simplified(name)):
        return names.listing(entries)
    return names.suggestion(name, entries, library.synonyms(entries))


def _unknown_fuel(name: str) -> str:
    return f"is not a built-in fuel. {suggestion(name, library.fuels())}"


class FuelName(Text):
    accepts = "one of `spillsim fuels`"

    def read(self, value: Any, context: Context) -> str:
        name = super().read(value, context)
        if known := library_fuel(name):
            return known
        if context.fuel_name == name:
            return name
        raise ValueError(_unknown_fuel(name))


class _Dynamic(float):
    """A viscosity in Pa s, until the fuel's density is known."""


class Viscosity(Quantity):
    def read(self, value: Any, context: Context) -> float:
        unit = units.split(value)[1] if isinstance(value, str) else ""
        if unit and units.convertible(unit, "Pa s"):
            return _Dynamic(Quantity("Pa s", 1e-6, 1e3).read(value, context))
        return super().read(value, context)


class FuelSection(Section):
    """A built-in fuel, a blend, or your own. Any property given overrides the built-in one.

    Your own fuel needs `density`, `heat_of_combustion` and `max_burning_rate`. Its other properties
    are those of heptane, with a warning, and its burning rate does not depend on the pool size.
    Give its `soot_yield` or `smoke_point` too.
    """

    key_synonyms: ClassVar = {
        "type": "name",
        "latent_heat": "heat_of_vaporisation",
        "vapor_pressure": "vapour_pressure",
        "rvp": "vapour_pressure",
        "lfl": "lower_flammable_limit",
        "lel": "lower_flammable_limit",
    }

    name: Annotated[str, Text()] = ""
    components: Annotated[
        dict[str, float] | None, Table("{ heptane = 0.6, toluene = 0.4 }", SHARE)
    ] = None
    density: Annotated[Number, Quantity("kg/m3", 50, 3000, "g/cm3")] = None
    heat_of_combustion: Annotated[Number, Quantity("J/kg", 1e6, 1.5e8, "MJ/kg")] = None
    heat_of_vaporisation: Annotated[Number, Quantity("J/kg", 2e4, 5e6, "kJ/kg")] = None
    specific_heat: Annotated[Number, Quantity("J/(kg K)", 300, 2e4, "kJ/(kg K)")] = None
    conductivity: Annotated[Number, Quantity("W/(m K)", 0.01, 5)] = None
    viscosity: Annotated[Number, Viscosity("m2/s", 1e-9, 1, "cSt")] = None
    molar_mass: Annotated[Number, Quantity("kg/mol", 0.002, 1, "g/mol")] = None
    boiling_point: Annotated[Number, Quantity("K", 100, 1000, "degC")] = None
    flash_point: Annotated[Number, Quantity("K", 80, 700, "degC")] = None
    vapour_pressure: Annotated[Number, Quantity("Pa", 1e-6, 2e6, "kPa", "absolute")] = None
    vapour_pressure_temperature: Annotated[Number, Quantity("K", 100, 600, "degC")] = None
    lower_flammable_limit: Annotated[Number, ByVolume("", 0.002, 0.2, "%")] = None
    max_burning_rate: Annotated[Number, Quantity("kg/(m2 s)", 1e-3, 1, "g/(m2 s)")] = None
    large_pool_burning_rate: Annotated[Number, Quantity("kg/(m2 s)", 1e-3, 1, "g/(m2 s)")] = None
    k_beta: Annotated[Number, Quantity("1/m", 0.01, 1e4)] = None
    absorption_coefficient: Annotated[Number, Quantity("1/m", 10, 1e6)] = None
    temperature: Annotated[Number, Quantity("K", 90, 800, "degC")] = None
    soot_yield: Annotated[Number, Quantity("", 0, 0.3, "%")] = None
    smoke_point: Annotated[Number, Quantity("m", 0.004, 0.5, "mm")] = None
    soot: Annotated[str | None, Choice(library.soot_classes())] = None
    clear_radiative_fraction: Annotated[Number, Quantity("", 0.01, 1, "%")] = None
    smoke_diameter: Annotated[Number, Quantity("m", 0.5, 1e6)] = None
    miscible: Annotated[bool | None, Switch()] = None
    boils_over: Annotated[bool | None, Switch()] = None
    polar_fraction: Annotated[Number, ByVolume("", 0, 1, "%")] = None

    def faults(self) -> list[str]:
        if self.smoke_point and self.soot_yield is not None:
            return ["smoke_point and soot_yield both set the sootiness. Keep one."]
        if self.vapour_pressure_temperature and self.vapour_pressure is None:
            return ["vapour_pressure_temperature would be ignored. Give a vapour_pressure too."]
        if self.components is not None:
            return self._blend_faults(self.components)
        if library_fuel(self.name) or all(getattr(self, key) for key in _NEEDED_FOR_OWN_FUEL):
            return []
        problem = f"= {shown(self.name)} {_unknown_fuel(self.name)}"
        if not self.name:
            problem = "is missing. Choose one from `spillsim fuels`."
        return [f"name {problem} Your own fuel needs {', '.join(_NEEDED_FOR_OWN_FUEL)}."]

    def _blend_faults(self, components: dict[str, float]) -> list[str]:
        faults = [
            f"components holds {shown(name)}, which {_unknown_fuel(name)}"
            for name in components
            if not library_fuel(name)
        ]
        if abs((total := sum(components.values())) - 1) > 0.011:
            faults.append(f"components add up to {total:g}. Make the mass fractions add up to 1.")
        if library_fuel(self.name):
            faults.append(f"name = {shown(self.name)} contradicts components. Rename the blend.")
        return faults

    def completed(self, context: Context) -> Self:
        values = self._starting_values(not context.is_published and self.max_burning_rate is None)
        has_own_flash_point = self.flash_point not in (None, values["flash_point"])
        by_flash_point = has_own_flash_point and "vapour_pressure" not in values
        if self.max_burning_rate is not None:
            values.pop("large_pool_burning_rate", None)
        if self.soot and (self.soot != values.get("soot") or not library_fuel(self.name)):
            values |= library.soot_classes()[self.soot].values
        if self.smoke_point:
            values["soot_yield"] = round(yield_from_smoke_point(self.smoke_point), 5)
        values |= self.as_table() | {"smoke_point": None}
        if isinstance(self.viscosity, _Dynamic):
            values["viscosity"] /= values["density"]
        values["name"] = library_fuel(self.name) or self.name or "own fuel"
        by_flash_point |= values.pop("distillate", False)
        complete = self.model_copy(update={key: _as_float(item) for key, item in values.items()})
        if self.vapour_pressure is None:
            complete = complete._with_vapour_pressure(by_flash_point)
        else:
            complete = complete._at_reid_temperature()
            self._check_vapour_pressure(complete.properties, has_own_flash_point)
        context.fuel, context.fuel_name = complete.properties, complete.name
        return complete

    def _at_reid_temperature(self) -> Self:
        if not (self.vapour_pressure and (temperature := self.vapour_pressure_temperature)):
            return self
        part = self.properties.middle_part.fraction_with(self.vapour_pressure, temperature)
        pressure = min(max(float(f"{part.vapour_pressure(REID_TEMPERATURE):.4g}"), 1e-6), 2e6)
        return self.changed(vapour_pressure=pressure, vapour_pressure_temperature=None)

    def _check_vapour_pressure(self, fuel: Fuel, has_own_flash_point: bool) -> None:
        """One that is too low would leave out a cloud that the other properties imply."""
        start = f"vapour_pressure = {self.vapour_pressure:g} Pa is too low for a"
        remedy = "Check both, and their units."
        if not self.vapour_pressure_temperature:
            remedy = (
                "If it is not a Reid vapour pressure, at 37.8 °C, give its temperature, such as "
                'vapour_pressure_temperature = "20 degC". Otherwise check both.'
            )
        if fuel.initial_boiling_point > fuel.boiling_point + _BOILING_SLACK:
            raise ScenarioError(f"{start} boiling point of {fuel.boiling_point:g} K. {remedy}")
        slack, known = _FLASH_POINT_SLACK, library_fuel(self.name)
        if known:  # a mixture's listed flash point may be that of its lightest part
            listed = built_in_fuel(known)
            slack += max(listed.flammable_from - listed.flash_point, 0.0)
        if (known or has_own_flash_point) and fuel.flammable_from > fuel.flash_point + slack:
            raise ScenarioError(
                f"{start} flash point of {fuel.flash_point:g} K: the fuel would be flammable only "
                f"from {fuel.flammable_from:.0f} K. {remedy}"
            )

    def _with_vapour_pressure(self, by_flash_point: bool) -> Self:
        """At its flash point, a fuel's vapour is at the lower flammable limit.

        A mixture is at least as volatile as the middle of its range, which the user may have moved.
        """
        fuel, pressure = self.properties, self.vapour_pressure
        if by_flash_point:
            limit = fuel.lower_flammable_limit * STANDARD_PRESSURE
            lightest = fuel.middle_part.fraction_with(limit, fuel.flash_point)
            pressure = float(f"{lightest.vapour_pressure(REID_TEMPERATURE):.4g}")
        if pressure is None or pressure <= fuel.middle_part.vapour_pressure(REID_TEMPERATURE):
            return self.changed(vapour_pressure=None)
        return self.changed(vapour_pressure=min(max(pressure, 1e-6), 2e6))

    def _first_vapour(self) -> tuple[Volatile, float]:
        parts = (self.components or {}).items()
        return vapour_of([(built_in_fuel(name), share) for name, share in parts])

    def _starting_values(self, revised: bool) -> dict[str, Any]:
        if self.components:
            entries = (library.fuels()[str(library_fuel(name))] for name in self.components)
            each = (entry.values_for(revised) for entry in entries)
            values = blend([*zip(each, self.components.values(), strict=True)])
            values["lower_flammable_limit"] = round(self._first_vapour()[1], 5)
            return values if revised else values | {"large_pool_burning_rate": None}
        known_name = library_fuel(self.name)
        entry = library.fuels()[known_name] if known_name else library.custom_fuel()
        may_be_crude = not (known_name or self.miscible) and (self.density or 0) >= _LIGHTEST_CRUDE
        usual = {"miscible": False, "boils_over": may_be_crude, "polar_fraction": 0.0}
        return usual | entry.values_for(revised)

    def own_two_zone_constants(self) -> list[str]:
        """Those of the two-zone flame's constants that are neither the fuel's nor its class's."""
        usual = [self._starting_values(False)]
        usual += [library.soot_classes()[self.soot].values] if self.soot else []
        own = {key: getattr(self, key) for key in ("clear_radiative_fraction", "smoke_diameter")}
        return [key for key in own if not any(math.isclose(own[key], one[key]) for one in usual)]

    def borrowed_properties(self, among: Iterable[str] = _OF_FLAME) -> list[str]:
        """The properties of a user's own fuel that are still those it started from."""
        if self.components or library_fuel(self.name):
            return []
        start = library.custom_fuel().values
        return [key for key in among if getattr(self, key) == start[key]]

    @property
    def properties(self) -> Fuel:
        values: Any = {item.name: getattr(self, item.name, None) for item in fields(Fuel)}
        if self.components:
            values["first_vapour"] = self._first_vapour()[0]
        return Fuel(**values)


@cache
def built_in_fuel(name: str, is_published: bool = False) -> Fuel:
    context = Context(is_published=is_published)
    return FuelSection.model_construct(name=name).completed(context).properties


def _as_float(value: Any) -> Any:
    return float(value) if type(value) is int else value


class SurfaceSection(Section):
    """The ground or water that the fuel spreads on.

    On water, the default `min_depth` is raised for a fuel that would otherwise burn at less than
    half its deep-pool burning rate: to about 2 mm for diesel.
    """

    key_synonyms: ClassVar = {"name": "type", "thermal_conductivity": "conductivity"}

    type: Annotated[str, Choice(library.surfaces(), library.synonyms(library.surfaces()))] = (
        "concrete"
    )
    min_depth: Annotated[Number, Quantity("m", 1e-5, 0.3, "mm")] = None
    conductivity: Annotated[Number, Quantity("W/(m K)", 0.01, 500)] = None
    density: Annotated[Number, Quantity("kg/m3", 10, 2e4)] = None
    specific_heat: Annotated[Number, Quantity("J/(kg K)", 100, 1e4, "kJ/(kg K)")] = None

    roughness: Annotated[Number, Quantity("", 0, 0.5)] = None
    infiltration: Annotated[float, Quantity("m/s", 0, 1e-2, "mm/h")] = 0.0

    def completed(self, context: Context) -> Self:
        values = library.surfaces()[self.type].values | self.as_table()
        liquid = context.is_on_water = bool(values.pop("liquid", False))
        complete = self.model_copy(update={key: _as_float(item) for key, item in values.items()})
        if liquid and self.min_depth is None and context.fuel:
            depth = thinnest_slick(context.fuel, complete.properties)
            return complete.changed(min_depth=depth)
        return complete

    @property
    def properties(self) -> Surface:
        values = self.as_table()
        liquid = library.surfaces()[values.pop("type")].values.get("liquid", False)
        return Surface(**values, liquid=liquid)
