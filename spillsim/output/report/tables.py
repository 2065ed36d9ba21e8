"""A result's findings, as tables for people."""

import math
from typing import Any

import xarray as xr

from spillsim.output.measures import FLUX, Measures, unit_in
from spillsim.output.report.conditions import wind_column
from spillsim.output.report.plan import escape_tables
from spillsim.output.report.study_tables import study_tables
from spillsim.output.report.table import Figure, Table, or_word, table_of
from spillsim.output.report.tank_tables import tank_tables
from spillsim.output.stored import balls_of, document_of, has_any_wind, is_study
from spillsim.wording import clock, setting

_POOL_MODELS = {
    "layer": "Pool model: a level layer of uniform depth.",
    "flow": "Pool model: a flow over the ground, with friction.",
}
_SEPARATION_NOTE = (
    "Each holds from every point of the edge that faces that way, measured along or across the "
    "wind. For a round pool, measure from its foremost point."
)


_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
_MOST_GROUPS = 30


def _threshold_cell(measures: Measures, flux: float) -> str:
    """In the column's unit and, if that is another, as it was typed."""
    number, typed = setting(measures.number(flux, FLUX)), measures.threshold(flux)
    is_as_typed = typed == measures.setting(flux, FLUX)
    return Figure(measures.number(flux, FLUX), number) if is_as_typed else f"{number} ({typed})"


def headline_tables(data: xr.Dataset, most_groups: float = _MOST_GROUPS) -> list[Table]:
    """The short summary, for the terminal and the head of the report."""
    tables = study_tables(data, most_groups) if is_study(data) else _run_tables(data)
    return [table for table in tables if table.rows]


def _quantities(data: xr.Dataset, title: str, values: dict[str, Any], note: str) -> Table:
    """Those that are known and not zero, each by a label with its unit in brackets."""
    measures, rows = Measures.of(data), []
    for label, value in values.items():
        if 0 < value < math.inf:
            number = measures.number(value, unit := unit_in(label))
            rows.append([label.partition(" [")[0], Figure(number), measures.symbol(unit)])
    return Table(title, ["Quantity", "Value", "Unit"], rows, note.strip())


def _fire_table(data: xr.Dataset) -> Table:
    note = _POOL_MODELS[data.attrs["pool_model"]] if data.max_spread_area else ""
    out, last = float(data.burn_out_time), float(data.all_fires_out_time)
    ending = "Spill out" if last > out else "Fire out"
    if last > out:
        note += f" Times are from the start of the leak: the last fire is out after {clock(last)}."
    over = 100 * float(data.overtopped_fraction)
    if over and data.mass_released[0] and data.attrs["pool_model"] == "flow":
        note += (
            f" Take the fuel over the wall as {max(over - 15, 0):.0f} to {min(over + 15, 100):.0f}"
            "%: ways of modelling the wave differ by that much, and no measurement checks them."
        )

    def percent_of_fuel(name: str) -> float:
        share = float(data[name][-1] / (data.mass_released[-1] or 1.0))
        return 100 * share if share > 1e-9 else 0.0

    values = {
        "Largest pool [m²]": data.max_spread_area,
        "Steady burning area [m²]": data.steady_burning_area,
        "Farthest spread [m]": data.max_spread_distance,
        "Peak heat release [MW]": data.max_heat_release_rate / 1e3,
        "Longest flame [m]": data.max_flame_length,
        f"{'Pool gone' if out <= data.ignition_delay else ending} after [s]": out,
        "All fires out after [s]": last if last > out else 0,
        "Fuel evaporated [%]": percent_of_fuel("mass_evaporated"),
        "Fuel drained [%]": percent_of_fuel("mass_drained"),
        "Fuel soaked in [%]": percent_of_fuel("mass_soaked"),
        "Fuel off the terrain [%]": percent_of_fuel("mass_left_terrain"),
        "Fuel over the wall [%]": over,
        "Reach of the flame's base [m]": data.flame_envelope.max() if data.max_flame_length else 0,
    }
    return _quantities(data, "The fire", values, note)


def _run_tables(data: xr.Dataset) -> list[Table]:
    receivers = {
        "Name": data.receiver,
        "Peak flux [kW/m²]": data.receiver_peak_heat_flux,
        "Probability of death": data.receiver_peak_fatality_probability,
        "Of second-degree burns": data.receiver_peak_burn_probability,
    }
    lethality = {
        "Probability of death": [f"{level:.0%}" for level in data.lethality.values],
        "From the source [m]": or_word("not reached", data.lethality_distance, 0),
        "From the pool's edge [m]": or_word("none", data.lethality_distance_from_edge, 0),
    }
    has_several = data.sizes["outcome"] > 1 or balls_of(data).outcome.size
    return [
        _fire_table(data),
        _cloud_table(data),
        _hazard_table(data),
        table_of(data, "Lethality distances", lethality),
        table_of(data, "Receivers", receivers | wind_column(data, "receiver")),
        *escape_tables(data),
        _buildings_table(data),
        *tank_tables(data),
        *([_outcomes_table(data)] if has_several else []),
    ]


def worst_face(bearing: float) -> str:
    """The point of the compass that a wall faces, on the grid; or "roof"."""
    if math.isnan(bearing):
        return "roof"
    return f"{_COMPASS[round(bearing / 45) % 8]} wall"


def _buildings_table(data: xr.Dataset) -> Table:
    faces = zip(data.building_peak_heat_flux, data.building_face_bearing.values, strict=True)
    columns = {
        "Name": data.building,
        "Peak flux [kW/m²]": data.building_peak_heat_flux,
        "Worst face": [worst_face(bearing) if flux else "none" for flux, bearing in faces],
    }
    return table_of(data, "Buildings", columns | wind_column(data, "building"))


def _cloud_table(data: xr.Dataset) -> Table:
    note = "To the lower flammable limit, on level ground with no obstacles."
    if not document_of(data)["ignition"]["flash_fire"]:
        note += " Deaths in it are not counted."
    elif data.flash_fire_distance == 0:
        note += " None of it is lit."
    values = {
        "Farthest reach from the source [m]": data.max_flammable_distance,
        "Reach at ignition [m]": data.flash_fire_distance,
        "Area at ignition, in one wind [m²]": data.flash_fire_area,
        "Its mean height [m]": data.flash_fire_height,
        "Its greatest height [m]": data.flash_fire_top,
    }
    return _quantities(data, "The vapour cloud", values, note)


def _hazard_table(data: xr.Dataset) -> Table:
    columns = {
        "Heat flux [kW/m²]": [_threshold_cell(Measures.of(data), q) for q in data.threshold.values],
        "From the source [m]": or_word("not reached", data.hazard_distance, 0),
        "Low [m]": or_word("not reached", data.hazard_distance_low, 0),
        "High [m]": or_word("not reached", data.hazard_distance_high, 0),
        "From the pool's edge [m]": or_word("none", data.hazard_distance_from_edge, 0),
    }
    note, factor = "", float(data.flux_uncertainty_factor)
    if not math.isnan(factor):
        note = (
            f"Nine measured fluxes in ten should lie within a factor of {factor:.1f} of those "
            "predicted. Low and high are the distances at the two ends of that range."
        )
    if balls_of(data).outcome.size:
        note += (
            " That range is from pool fires. A ball of fire counts as the flux that gives its dose "
            "in 20 s, and has been compared with only two tests."
        )
    return table_of(data, "Hazard distances", columns, note)


def _outcomes_table(data: xr.Dataset) -> Table:
    columns = {
        "Name": data.outcome,
        "Kind": [kind.replace("-", " ") for kind in data.outcome_kind.values],
        "Starts [s]": data.outcome_start_time,
    }
    for reach in data.outcome_lethality_distance.T:
        columns[f"{reach.lethality.item():.0%} lethal to [m]"] = or_word("not reached", reach, 0)
    note = "Distances are from each hazard's own centre, as if no other were burning."
    return table_of(data, "Each hazard by itself", columns, note)


def separation_tables(data: xr.Dataset) -> list[Table]:
    measures, cloud = Measures.of(data), ""
    if (reach := float(data.max_flammable_distance)) > 0:
        cloud = f"These are for heat alone. The cloud reaches {measures.figure(reach, 'm')}."
    ways = ["Any direction"] if has_any_wind(data) else data.direction.values.tolist()
    sides = data.separation_from_edge.attrs.get("comment", _SEPARATION_NOTE) if ways[1:] else ""
    fluxes = [Figure(q, setting(q)) for q in measures.number(data.criterion_heat_flux.values, FLUX)]

    def table(origin: str, distances: xr.DataArray, note: str) -> Table:
        columns = {"Criterion": data.criterion, measures.symbol(FLUX): fluxes}
        columns |= zip(map(str.capitalize, ways), distances.values.T.round(3), strict=False)
        return table_of(data, f"Separation from the {origin} [m]", columns, note)

    from_edge = table("pool's edge", data.separation_from_edge, sides)
    return [table("source", data.separation_from_source, cloud), from_edge] if fluxes else []
