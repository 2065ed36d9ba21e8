"""The wind and the exposure that a result rests on, and the hazards that it leaves out."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import xarray as xr

from spillsim.output.measures import Measures
from spillsim.output.stored import (
    document_of,
    has_any_wind,
    is_study,
    scenarios_of,
    stability_classes,
)
from spillsim.physics.surface_layer import STABILITIES
from spillsim.scenario.conditions import ANY
from spillsim.study.plan import WATER_FAILURE
from spillsim.wording import clock, listing, setting


def wind_words(weather: Mapping[str, Any], measures: Measures) -> str:
    if not weather["wind_speed"]:
        return "still air"
    way = "any direction" if weather["wind_from"] == ANY else f"{setting(weather['wind_from'])}°"
    return f"wind {measures.setting(weather['wind_speed'], 'm/s')} from {way}"


def wind_column(data: xr.Dataset, thing: str) -> dict[str, list[str]]:
    """For a table of receivers, buildings or tanks, where each has its own wind."""
    winds = data[f"{thing}_wind_from"].values
    return {"Worst wind from [°]": [*map(setting, winds)]} if has_any_wind(data) else {}


def _storage(data: xr.Dataset, scenario: Mapping[str, Any]) -> Iterator[str]:
    """Whether a liquefied gas is cold or under pressure."""
    fuel, kind = scenario["fuel"], scenario["source"]["type"]
    if kind == "bleve":
        yield f"The vessel bursts, and {float(data.airborne_fraction):.0%} burns as a ball."
    elif data.flash_fraction:
        yield (
            f"The fuel is above its boiling point: {float(data.flash_fraction):.0%} flashes and, "
            f"with its spray, {float(data.airborne_fraction):.0%} never lands."
        )
    elif kind != "pool" and fuel["boiling_point"] < scenario["weather"]["temperature"]:
        yield "The fuel is taken to be refrigerated: none of it flashes, and all of it lands."


def _stability(data: xr.Dataset, scenarios: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    clouds = [one["weather"] for one in scenarios if one["ignition"]["flash_fire"]]
    own = {weather.get("stability") for weather in clouds} - {None}
    periods = document_of(data).get("periods", [])
    given = stability_classes(data) or [period.get("stability") for period in periods] or [""]
    classes = {one for name in given for one in ([name] if name in STABILITIES else own)}
    if own:
        yield f"The vapour cloud has stability {listing(sorted(classes))}."


def _water(data: xr.Dataset) -> Iterator[str]:
    """Of a study. One of format 1, which lists no equipment, took it never to fail."""
    sites = [*scenarios_of(data).values(), *json.loads(data.attrs.get("option_sites", "[]"))]
    sprays = [tank for site in sites for tank in site["tanks"] if tank.get("water_spray")]
    supplies = [*sprays, *(one for site in sites for one in site.get("foam", ()))]
    usual = WATER_FAILURE if data.equipment.size else 0
    if chances := listing(sorted({one.get("water_failure", usual) for one in supplies})):
        yield f"Sprays and foam fail on demand with a probability of {chances}."


def conditions(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    scenarios = [*scenarios_of(data).values()]
    winds = dict.fromkeys(wind_words(one["weather"], measures) for one in scenarios)
    yield f"The figures are for {'the wind rose' if 'wind_from' in data.dims else listing(winds)}."
    if is_study(data):
        if "wind_from" not in data.dims and any(ANY in words for words in winds):
            yield "Every direction is equally likely."
        yield from _water(data)
    elif has_any_wind(data):
        yield (
            "Each place and thing has the direction that is worst for it; the film has "
            f"{setting(data.film_wind_from)}°."
        )
    if not is_study(data):
        yield from _storage(data, scenarios[0])
        if longest := float(data.longest_delay_tried):
            delay = float(data.ignition_delay)
            when = f"after {clock(delay)}" if delay else "at once"
            yield f"Ignition is {when}, the worst of any delay up to {clock(longest)}."
    yield from _stability(data, scenarios)
    used = dict.fromkeys((one["exposure"]["type"], one["exposure"]["probit"]) for one in scenarios)
    text = "; ".join(f'"{kind}" exposure and the "{probit}" probit' for kind, probit in used)
    has_flash = any(one["ignition"]["flash_fire"] for one in scenarios)
    yield f"Deaths are by {text}{', and in the flash fire' * has_flash}."
    if any(kind in ("escape", "path", "evacuation") for kind, _ in used):
        yield 'People run after a few seconds: the usual "purple-book" can give far more deaths.'


def omitted(data: xr.Dataset, flag: str = "") -> str:
    """The hazards that are not modelled, or those of them for which a variable is set."""
    chosen = data.isel(omitted_hazard=data[flag].values == 1) if flag else data
    names, reaches = chosen.omitted_hazard.values, chosen.omitted_hazard_reach.values
    about = (Measures.of(data).setting(float(f"{reach:.2g}"), "m") for reach in reaches)
    return listing(
        f"{name} (to about {far})" if reach < math.inf else name
        for name, reach, far in zip(names, reaches, about, strict=True)
    )


def omitted_from_societal(data: xr.Dataset) -> str:
    return omitted(data, "omitted_hazard_reaches_people")
