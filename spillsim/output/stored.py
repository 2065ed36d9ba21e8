"""What several outputs ask of a result: its kind, its inputs and its outcomes."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import xarray as xr

from spillsim.scenario.conditions import ANY


@lru_cache(maxsize=8)
def _parsed(text: str) -> Any:
    return json.loads(text)


def is_study(data: xr.Dataset) -> bool:
    return "study" in data.attrs


def document_of(data: xr.Dataset) -> Mapping[str, Any]:
    """The scenario of a run, or the study."""
    return _parsed(data.attrs.get("study") or data.attrs["scenario"])


def scenarios_of(data: xr.Dataset) -> Mapping[str, Mapping[str, Any]]:
    """By the name of each event. A run has one, with no name."""
    return _parsed(data.attrs["scenarios"]) if is_study(data) else {"": document_of(data)}


def weather_of(data: xr.Dataset, in_film: bool = False) -> dict[str, Any]:
    shown = {"wind_from": float(data.film_wind_from)} if in_film else {}
    return dict(document_of(data)["weather"]) | shown


def has_any_wind(data: xr.Dataset) -> bool:
    weather = weather_of(data)
    return bool(weather["wind_speed"] and weather["wind_from"] == ANY)


def stability_classes(dataset: xr.Dataset) -> list[str]:
    """Those of a study's wind rose, if it has any."""
    classes = dataset.wind_stability.values.tolist() if "wind_stability" in dataset.dims else []
    return classes if classes != ["not given"] else []


def has_cloud(dataset: xr.Dataset) -> bool:
    return bool(dataset.max_flammable_distance > 0)


def balls_of(data: xr.Dataset, kind: str = "") -> xr.Dataset:
    """Its outcomes that are fireballs or boilovers, or those of one `kind`."""
    names = [name for name in data.data_vars if "outcome" in data.variables[name].dims]
    is_ball = data.outcome_kind.values == kind if kind else data.outcome_fireball_mass.values > 0
    return data[names].isel(outcome=is_ball)


def rows_in(data: xr.Dataset, *names: str, of: str = "outcome") -> Iterator[tuple[Any, ...]]:
    """Each label `of` a dimension, with its values of the variables that are named after that."""
    columns = (data[f"{of}_{name}"].values.tolist() for name in names)
    return zip(data[of].values.tolist(), *columns, strict=True)


def worst_first(values: xr.DataArray, least: float) -> list[tuple[str, float]]:
    names = values[values.dims[0]].values.tolist()
    pairs = zip(names, values.values.tolist(), strict=True)
    return sorted((pair for pair in pairs if pair[1] >= least), key=lambda pair: -pair[1])
