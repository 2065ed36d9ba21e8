"""A result of format 1 as format 2. What was not worked out then is NaN, or empty."""

import json
from typing import Any

import numpy as np
import xarray as xr

from spillsim.geometry.outline import heading
from spillsim.reading.sections import listed
from spillsim.scenario.sampling import Output
from spillsim.scenario.schema import Scenario
from spillsim.scenario.study import Study
from spillsim.simulation import variables as of_run
from spillsim.simulation.variables import TankState
from spillsim.study import variables as of_study

# What every run did, before there was a choice.
_MODELS = {"escalation": "zhao2022", "tank_failure": "correlation", "evaporation": "none"}
_MODELS |= {"flashing": "none", "knock_ons": "tank-fires"}


def _completed(scenario: dict[str, Any]) -> dict[str, Any]:
    output = Output.model_construct().as_table()
    usual = {"models": _MODELS, "ignition": {"flash_fire": False}, "output": output}
    return {"foam": []} | scenario | {key: table | scenario[key] for key, table in usual.items()}


def _flame_profile(run: xr.Dataset, source: dict[str, Any], wind_from: float) -> Any:
    """Of the spill's flame alone, from its base, length and tilt."""
    along = (run.flame_outline.values - source["position"]) @ heading(wind_from + 180)
    floor = np.full(len(along), source.get("elevation", 0.0))
    if "ground_elevation" in run:
        x, y = run.flame_outline.mean("vertex").transpose("axis", "time")
        floor += run.ground_elevation.sel(x=x, y=y, method="nearest").values
    tilt = np.radians(run.flame_tilt.values)
    rise = run.flame_length.values[:, None] * np.column_stack([np.sin(tilt), np.cos(tilt)])
    back, front = (np.column_stack([end, floor]) for end in (along.min(1), along.max(1)))
    corners = np.stack([back, front, front + rise, back + rise, back], axis=1)
    return np.where(rise.any(axis=1)[:, None, None], corners, 0.0)


def _implied_by(run: xr.Dataset, scenario: dict[str, Any]) -> dict[str, Any]:
    """The values that follow from those stored. A tank caught fire, if at all, as it failed."""
    source = scenario["source"]
    wind_from = run.get("film_wind_from", scenario["weather"]["wind_from"])
    failures = run.time_to_failure + scenario["ignition"]["delay"]
    never = xr.full_like(failures, np.inf)
    starts, ends = run.get("tank_ignition_time", never), run.get("tank_burn_out_time", never)
    causes = run.get("tank_failure_cause", xr.zeros_like(never, np.int32))
    states = [TankState.BURNT_OUT, TankState.BURNING, TankState.DAMAGED]
    nowhere = np.array([source["position"]])
    blown = "film", "grid", "receiver", "building", "tank"
    losses = ("mass_drained", "mass_soaked", "mass_left_terrain", "mass_evaporated")
    return {
        **dict.fromkeys((*losses, "evaporation_rate", "evaporated_fraction"), 0.0),
        **dict.fromkeys(("airborne_rate", "airborne_fraction", "flash_fraction"), 0.0),
        **dict.fromkeys(("fireball_diameter", "longest_delay_tried"), 0.0),
        "ignition_delay": float(scenario["ignition"]["delay"]),
        **dict.fromkeys(("sustained_heat_flux", "crew_heat_flux"), run.peak_heat_flux),
        **dict.fromkeys((f"{one}_wind_from" for one in blown), wind_from),
        **dict.fromkeys(("cloud_envelope", "flash_fire_outline"), nowhere),
        "cloud_outline": nowhere[None],
        "pool_boundary": run.pool_outline.pad(vertex=(0, 1), mode="wrap"),
        "largest_pool_boundary": run.largest_pool_outline.pad(vertex=(0, 1), mode="wrap"),
        "flame_profile": _flame_profile(run, source, float(run.get("grid_wind_from", wind_from))),
        "tank_failure_time": failures,
        "tank_ignition_time": starts,
        "tank_burn_out_time": ends,
        "tank_failure_cause": causes,
        "tank_ignition_cause": causes,
        "tank_ignition_probability": run.escalation_probability * (starts < np.inf),
        "tank_state": np.select(
            [run.elapsed >= one for one in (ends, starts, failures)], states
        ).astype(np.int8),
        "all_fires_out_time": ends.values[starts < np.inf].max(initial=float(run.burn_out_time)),
    }


def _keys(section: Any, document: dict[str, Any]) -> list[str]:
    return [key for key, *_ in listed(section, document)]


def migrated(stored: xr.Dataset) -> xr.Dataset:
    result, attrs = stored.copy(), dict(stored.attrs)
    if is_study := "study" in attrs:
        document = json.loads(attrs["study"])
        events = {name: _completed(one) for name, one in json.loads(attrs["scenarios"]).items()}
        attrs["scenarios"] = json.dumps(events)
        given = {name: _keys(Scenario, one) for name, one in events.items()}
        attrs.setdefault("scenarios_given_keys", json.dumps(given))
        crosses = (stored.criterion_ratio > 1).astype(np.int8) if "criterion_ratio" in stored else 0
        known = {"criterion_most_fatalities": np.inf, "criterion_crossed": crosses}
        delays = [float(events[name]["ignition"]["delay"]) for name in stored.event.values]
        known |= {"event_ignition_delay": delays, "event_equipment": stored.event.values}
        known |= {"criterion_fewest_fatalities": 1.0, "criterion_applies_to": "all"}
        known["event_reference"] = ""
        if "omitted_hazard" not in stored.variables:  # so no criterion is met
            known |= {"omitted_hazard": ["any flash fire, burst or boilover"]}
            known |= {"omitted_hazard_position": [[0.0, 0.0]], "omitted_hazard_reach": np.inf}
            known |= dict.fromkeys(("omitted_hazard_off_site", "omitted_hazard_reaches_people"), 1)
    else:
        document = _completed(json.loads(attrs["scenario"]))
        attrs.setdefault("pool_model", "flow" if "fuel_depth" in stored else "layer")
        known = _implied_by(stored, document)
    if "crs" not in document["site"]:
        known["true_north"] = 0.0
    elif "true_north" not in stored:
        document["site"]["wind_north"] = "grid"
    attrs["study" if is_study else "scenario"] = json.dumps(document, ensure_ascii=False)
    attrs.setdefault("given_keys", json.dumps(_keys(Study if is_study else Scenario, document)))

    tables = of_study if is_study else of_run
    for name, variable in tables.VARIABLES.items():
        if name not in stored.variables and not name.startswith(tables.OPTIONAL):
            values, dims = np.asarray(known.get(name, np.nan)), variable.dims.split()
            own = values.shape if values.ndim else [0] * len(dims)
            shape = [result.sizes.get(dim, size) for dim, size in zip(dims, own, strict=True)]
            result[name] = variable.holding(np.broadcast_to(values, shape).copy())
    if attrs["spillsim_version"] == "0.1.0" and not is_study:
        result.separation_from_edge.attrs["comment"] = "From the pool's foremost corner alone."
    if "omitted_hazard" not in stored.variables:
        attrs["warnings"] = (
            f"This result is from spillsim {attrs['spillsim_version']}, which did not list the "
            "hazards that it left out. Run it again before you rely on it: see the changelog.\n"
            f"{attrs['warnings']}"
        ).strip()
    return result.assign_attrs(attrs | {"format_version": np.int32(2)})
