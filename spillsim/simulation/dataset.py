"""Named values as a CF dataset that holds its own settings."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from spillsim.pool.history import Phase
from spillsim.scenario.location import Location
from spillsim.scenario.schema import Scenario
from spillsim.simulation.variables import VARIABLES, TankState, Variable
from spillsim.version import RESULT_FORMAT, __version__


def map_attributes(site: Location) -> dict[str, str]:
    """What a variable on the grid needs, to be placed on the Earth."""
    return {"grid_mapping": "crs"} if site.projection else {}


def _grid_mapping(projection: str, dataset: xr.Dataset) -> xr.Variable:
    from spillsim.simulation.grid_mapping import grid_mapping

    attributes = grid_mapping(projection, dataset.x.values, dataset.y.values)
    return xr.Variable((), np.int32(0), attributes | {"units": "1", "long_name": "map projection"})


def labelled(
    values: Mapping[str, Any],
    table: Mapping[str, Variable],
    site: Location,
    title: str,
    warnings: Sequence[str],
) -> xr.Dataset:
    """A dataset of the values, described by the table, with what every stored file carries."""
    dataset = xr.Dataset({name: table[name].holding(item) for name, item in values.items()})
    for axis in {"x", "y"} & set(values):
        name = f"projection_{axis}_coordinate"
        dataset[axis].attrs |= {"axis": axis.upper(), "standard_name": name}
    if site.projection:
        for variable in dataset.data_vars.values():
            if "x" in variable.dims:
                variable.attrs |= map_attributes(site)
        dataset["crs"] = _grid_mapping(site.projection, dataset)
    dataset.attrs = {
        "Conventions": "CF-1.11",
        "title": title,
        "source": f"spillsim {__version__}",
        "history": f"Computed by spillsim {__version__}",
        "spillsim_version": __version__,
        "format_version": np.int32(RESULT_FORMAT),
        "warnings": "\n".join(dict.fromkeys(warnings)),
    }
    return dataset


def run_dataset(
    values: Mapping[str, Any], scenario: Scenario, warnings: Sequence[str]
) -> xr.Dataset:
    fuel = scenario.fuel.name
    is_initials = fuel in ("lng", "jp-4", "jp-5", "mek", "mtbe")
    fuel = fuel.upper() if is_initials else fuel[:1].upper() + fuel[1:]
    title = scenario.title or f"{fuel} fire"
    north = scenario.site.true_north(scenario.source.position)
    wind = scenario.in_wind(wind_from=values["film_wind_from"]).air.wind_from
    values = {**values, "true_north": north, "grid_wind_from": wind}
    dataset = labelled(values, VARIABLES, scenario.site, title, warnings).set_coords("elapsed")
    dataset.attrs["scenario"] = json.dumps(scenario.as_table(), ensure_ascii=False)
    dataset.attrs["given_keys"] = json.dumps(scenario.given_keys)
    for name, flags in (("phase", list(Phase)), ("tank_state", list(TankState))):
        dataset[name].attrs |= {
            "flag_values": np.array(flags, np.int8),
            "flag_meanings": " ".join(flag.name.lower() for flag in flags),
        }
    attributes = {
        "units": "seconds since 1970-01-01 00:00:00",
        "calendar": "standard",
        "units_metadata": "leap_seconds: none",
        "standard_name": "time",
        "long_name": "time, with the leak beginning at the epoch",
        "axis": "T",
    }
    return dataset.assign_coords(time=xr.Variable("time", dataset["elapsed"].values, attributes))
