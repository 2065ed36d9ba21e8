"""A result's findings, as data for `summary.json`."""

import json
import math
from typing import Any

import xarray as xr

from spillsim.output.measures import Measures
from spillsim.output.stored import is_study

# The key of each list in the JSON, and the dimension that it runs along.
_LISTS = {
    "hazard_distances": "threshold",
    "lethality_distances": "lethality",
    "receivers": "receiver",
    "buildings": "building",
    "tanks": "tank",
    "fires": "fire",
    "outcomes": "outcome",
    "omitted_hazards": "omitted_hazard",
    "separations": "criterion",
    "events": "event",
    "leaks": "leak",
    "populations": "population",
    "societal_criteria": "societal_criterion",
    "risk_areas": "risk_level",
    "equipment": "equipment",
    "options": "option",
    "steps": "step",
    "f_n_curve": "fatalities",
    "off_site_f_n_curve": "off_site_fatalities",
    "worst_kilometre_f_n_curve": "kilometre_fatalities",
}

_LABEL_DIMENSIONS = {"direction", "code", "wind_speed", "branch"}


def warnings_of(dataset: xr.Dataset) -> list[str]:
    return str(dataset.attrs["warnings"]).splitlines()


def warnings_to_read(dataset: xr.Dataset) -> list[str]:
    """The warnings, in the reader's units."""
    measures, names = Measures.of(dataset), dataset.event.values if is_study(dataset) else ()
    return [measures.prose(text, names) for text in warnings_of(dataset)]


def for_json(value: Any) -> Any:
    """JSON has no infinity, so "never" is null."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _plain(array: xr.DataArray) -> Any:
    """A number, or numbers by label."""
    if array.dims:
        return {str(item[array.dims[0]].item()): _plain(item) for item in array}
    return for_json(array.item())


def _column(array: xr.DataArray) -> list[Any]:
    return (
        list(map(for_json, array.values.tolist())) if array.ndim == 1 else list(map(_plain, array))
    )


def summary(dataset: xr.Dataset) -> dict[str, Any]:
    """Every result that is neither a map nor a history, under its name in the dataset."""
    result = {key: dataset.attrs[key] for key in ("title", "spillsim_version")}
    result["format_version"] = int(dataset.attrs["format_version"])
    result |= {key: dataset.attrs[key] for key in ("pool_model",) if key in dataset.attrs}
    units = {}

    def described(dimensions: set[str]) -> dict[str, xr.DataArray]:
        found = {
            str(name): dataset[name].load()
            for name in dataset.data_vars
            if set(dataset.variables[name].dims) - _LABEL_DIMENSIONS == dimensions and name != "crs"
        }
        units.update({name: array.attrs["units"] for name, array in found.items()})
        return found

    result |= {name: _plain(array) for name, array in described(set()).items()}
    for key, dimension in _LISTS.items():
        if dimension in dataset.dims:  # some are a run's, and some a study's
            arrays, labels = described({dimension}), dataset[dimension]
            if labels.dtype.kind == "f":
                units[dimension] = labels.attrs["units"]
            columns = {name: _column(array) for name, array in arrays.items()}
            result[key] = [
                {dimension: label} | {name: column[index] for name, column in columns.items()}
                for index, label in enumerate(labels.values.tolist())
            ]
    return result | {"units": units, "warnings": warnings_of(dataset)}


def summary_json(dataset: xr.Dataset) -> str:
    return json.dumps(summary(dataset), indent=2, allow_nan=False) + "\n"
