"""A result's findings, as tables for people."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self, SupportsFloat

import numpy as np
import xarray as xr

from spillsim.output.files.summary import is_study
from spillsim.output.measures import FLUX, Measures, unit_in
from spillsim.output.report.tank_notes import tank_notes
from spillsim.output.wording import clock, figure, setting

_POOL_MODELS = {
    "layer": "Pool model: a level layer of uniform depth.",
    "flow": "Pool model: a flow over the ground, with friction.",
}
_SEPARATION_NOTE = (
    "Each holds from every point of the edge that faces that way, measured along or across the "
    "wind. For a round pool, measure from its foremost point."
)
_RUN_SCALARS = {
    "max_spread_area": ("Largest pool", "m²"),
    "steady_burning_area": ("Steady burning area", "m²"),
    "max_spread_distance": ("Farthest spread", "m"),
    "max_heat_release_rate": ("Peak heat release", "MW"),
    "max_flame_length": ("Longest flame", "m"),
    "burn_out_time": ("Fire out after", "s"),
}

_LOSSES = {
    "mass_drained": "Fuel drained",
    "mass_soaked": "Fuel soaked in",
    "mass_left_terrain": "Fuel off the terrain",
}

_DAY = 86400
_MOST_GROUPS = 30
_UNCONFIRMED_COOLING = (
    "The defaults of 8 kW/m² and 2 L/min/m² are common practice, not confirmed in a source."
)


class Figure(str):
    """A number as it is printed, which a workbook can store in full."""

    number: float

    def __new__(cls, number: SupportsFloat, text: str = "") -> Self:
        printed = super().__new__(cls, text or figure(number))
        printed.number = float(number)
        return printed


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""


def _table(data: xr.Dataset, title: str, header: list[str], labels: Any, *columns: Any) -> Table:
    """A column's numbers are in the unit that its heading, or else the title, has in brackets."""
    measures, units = Measures.of(data), [unit_in(name) or unit_in(title) for name in header[1:]]

    def printed(cell: Any, unit: str) -> str:
        return cell if isinstance(cell, str) else Figure(measures.number(cell, unit))

    rows = [
        [label if isinstance(label, Figure) else str(label), *map(printed, cells, units)]
        for label, *cells in zip(labels, *columns, strict=True)
    ]
    return Table(measures.label(title), [measures.label(name) for name in header], rows)


def _threshold_cell(measures: Measures, flux: float) -> str:
    """In the column's unit and, if that is another, as it was typed."""
    number, typed = setting(measures.number(flux, FLUX)), measures.threshold(flux)
    is_as_typed = typed == measures.setting(flux, FLUX)
    return Figure(measures.number(flux, FLUX), number) if is_as_typed else f"{number} ({typed})"


def _or(word: str, values: xr.DataArray, when: float) -> list[Any]:
    return [word if value == when else value for value in values.values.tolist()]


def exposure_note(scenarios: Iterable[Mapping[str, Any]], advises: bool = True) -> str:
    used = dict.fromkeys((one["exposure"]["type"], one["exposure"]["probit"]) for one in scenarios)
    text = "; ".join(f'"{kind}" exposure and the "{probit}" probit' for kind, probit in used)
    text = f"Deaths are by {text}."
    if advises and any(kind == "escape" for kind, _ in used):
        text += ' People run at once, which is mild: "purple-book" can give far more.'
    return text


def headline_tables(data: xr.Dataset, most_groups: float = _MOST_GROUPS) -> list[Table]:
    """The short summary, for the terminal and the head of the report."""
    tables = _study_tables(data, most_groups) if is_study(data) else _run_tables(data)
    return [table for table in tables if table.rows]


def _run_tables(data: xr.Dataset) -> list[Table]:
    fire: list[tuple[str, Any, str]] = [
        (label, data[name] / (1e3 if unit == "MW" else 1), unit)
        for name, (label, unit) in _RUN_SCALARS.items()
        if 0 < data[name] < math.inf
    ]
    for name, label in _LOSSES.items():
        if name in data and data[name][-1] > 1e-9 * data.mass_released[-1]:
            fire.append((label, 100 * data[name][-1] / data.mass_released[-1], "%"))
    note = _POOL_MODELS.get(data.attrs.get("pool_model", ""), "")
    if share := 100 * float(data.get("overtopped_fraction", 0)):
        fire.append(("Fuel over the wall", share, "%"))
        if data.mass_released[0] and "fuel_depth" in data:
            note += (
                f" Take the fuel over the wall as {max(share - 15, 0):.0f} to "
                f"{min(share + 15, 100):.0f}%: ways of modelling the wave differ by that much, and "
                "no measurement checks them."
            )
    fire.append(("Flame envelope", data.flame_envelope.max(), "m"))
    measures, scenario = Measures.of(data), json.loads(data.attrs["scenario"])
    rows = [
        [label, Figure(measures.number(value, unit)), measures.symbol(unit)]
        for label, value, unit in fire
    ]
    return [
        Table("The fire", ["Quantity", "Value", "Unit"], rows, note.strip()),
        _hazard_table(data),
        *([_lethality_table(data)] if "lethality" in data else []),
        _table(
            data,
            "Receivers",
            ["Name", "Peak flux [kW/m²]", "Probability of death"],
            data.receiver.values,
            data.receiver_peak_heat_flux.values,
            data.receiver_peak_fatality_probability.values,
        )._replace(note=exposure_note([scenario], advises="lethality" not in data)),
        *_tank_tables(data),
    ]


def _hazard_table(data: xr.Dataset) -> Table:
    wanted = {
        "hazard_distance": "From the source [m]",
        "hazard_distance_low": "Low [m]",
        "hazard_distance_high": "High [m]",
        "hazard_distance_from_edge": "From the pool's edge [m]",
    }
    columns = {name: label for name, label in wanted.items() if name in data}
    table = _table(
        data,
        "Hazard distances",
        ["Heat flux [kW/m²]", *columns.values()],
        [_threshold_cell(Measures.of(data), flux) for flux in data.threshold.values],
        *(_or("none" if "edge" in name else "not reached", data[name], 0) for name in columns),
    )
    if "flux_uncertainty_factor" not in data:
        return table
    return table._replace(
        note=f"Nine measured fluxes in ten should lie within a factor of "
        f"{float(data.flux_uncertainty_factor):.1f} of those predicted. Low and high are the "
        "distances at the two ends of that range."
    )


def _lethality_table(data: xr.Dataset) -> Table:
    return _table(
        data,
        "Lethality distances",
        ["Probability of death", "From the source [m]", "From the pool's edge [m]"],
        [f"{level:.0%}" for level in data.lethality.values],
        _or("not reached", data.lethality_distance, 0),
        _or("none", data.lethality_distance_from_edge, 0),
    )._replace(note=exposure_note([json.loads(data.attrs["scenario"])]))


def _chain_table(data: xr.Dataset) -> Table:
    order = np.argsort(data.tank_ignition_time.values, kind="stable")
    alight = data.isel(tank=order[: int(np.isfinite(data.tank_ignition_time).sum())])
    causes = alight.tank_failure_cause.values
    before = np.append(1.0, data.escalation_probability.values)[causes]
    return _table(
        data,
        "Timeline of tank fires",
        [
            "Tank",
            "Catches fire at",
            "Heated most by",
            "Probability of this step",
            "Of getting so far",
        ],
        alight.tank.values,
        [clock(time) for time in alight.tank_ignition_time.values],
        np.append("the spill", data.tank.values)[causes].tolist(),
        np.minimum(alight.escalation_probability.values / np.maximum(before, 1e-300), 1),
        alight.escalation_probability.values,
    )._replace(note="The maps and distances assume that every one of these fires starts.")


def _cooling_table(data: xr.Dataset) -> Table:
    output = json.loads(data.attrs["scenario"])["output"]
    hot = data.isel(tank=data.tank_cooling_area > 0)
    rate, threshold = 6e4 * output["cooling_rate"], output["cooling_threshold"]
    measures = Measures.of(data)
    is_default = math.isclose(rate, 2) or threshold == 8
    return _table(
        data,
        f"Cooling, at {measures.setting(rate, 'L/min/m²')} above {measures.threshold(threshold)}",
        ["Tank", "Area [m²]", "Water [L/min]"],
        hot.tank.values,
        hot.tank_cooling_area.values,
        6e4 * hot.tank_cooling_water.values,
    )._replace(note=measures.prose(_UNCONFIRMED_COOLING) if is_default else "")


def _tank_tables(data: xr.Dataset) -> list[Table]:
    endless = data.burn_out_time == math.inf
    verdicts = _table(
        data,
        "Neighbouring tanks",
        [
            "Name",
            "Peak flux [kW/m²]",
            "In flame [s]",
            "Fails after [s]",
            "Probability of escalation",
        ],
        data.tank.values,
        data.tank_peak_heat_flux.values,
        [
            "for as long as it burns" if endless and seconds > _DAY else seconds
            for seconds in data.flame_contact_time.values
        ],
        _or("no failure", data.time_to_failure, math.inf),
        data.escalation_probability.values,
    )
    codes = data.code_spacing.dropna("code", how="all")
    title = "Tank spacing [m], against the codes for floating-roof tanks"
    spacings = _table(
        data,
        title if codes.size else "Tank spacing [m]",
        ["Name", "Gap", *codes.code.values.tolist()],
        data.tank.values,
        data.tank_gap.values,
        *codes.values.T,
    )
    blank = "The codes' spacings apply only between two atmospheric tanks."
    return [
        verdicts._replace(note=" ".join(tank_notes(data))),
        *((_chain_table(data), _cooling_table(data)) if "tank_cooling_area" in data else ()),
        spacings._replace(note=blank if data.code_spacing.isnull().any() else ""),
    ]


def separation_tables(data: xr.Dataset) -> list[Table]:
    measures = Measures.of(data)
    return [
        _table(
            data,
            f"Separation from the {origin} [m]",
            [
                "Criterion",
                measures.symbol(FLUX),
                *(way.title() for way in data.direction.values.tolist()),
            ],
            data.criterion.values,
            [
                Figure(flux, setting(flux))
                for flux in measures.number(data.criterion_heat_flux.values, FLUX)
            ],
            *data[name].values.T.round(3),
        )._replace(note=_SEPARATION_NOTE * (origin != "source" and "pool_model" in data.attrs))
        for name, origin in (
            ("separation_from_source", "source"),
            ("separation_from_edge", "pool's edge"),
        )
        if data.criterion.size
    ]


def _per_year(values: Any) -> list[str]:
    return [Figure(value, f"{value:.2e}" if value else "0") for value in values]


def _criteria_table(data: xr.Dataset) -> Table:
    ratios = data.criterion_ratio.values
    return _table(
        data,
        "Societal risk criteria",
        ["Name", "Highest F / criterion, from N = 1", "The F-N curve"],
        data.societal_criterion.values,
        [Figure(ratio, f"{ratio:.3g}") for ratio in ratios],
        ["crosses it" if ratio > 1 else "stays under it" for ratio in ratios],
    )


def _people_table(data: xr.Dataset, most_groups: float) -> Table:
    note = exposure_note(json.loads(data.attrs["scenarios"]).values())
    groups = data[["people", "population_individual_risk", "population_loss_of_life"]]
    if data.population.size > most_groups:
        note += f" These {most_groups} groups lose the most; tables.xlsx lists the rest."
        order = np.argsort(-data.population_loss_of_life.values, kind="stable")
        groups = groups.isel(population=order[: int(most_groups)])
    return _table(
        data,
        "People",
        ["Name", "Number", "Individual risk [/yr]", "Loss of life [/yr]"],
        groups.population.values,
        [
            Figure(people, f"{people:.{9 if people > 1e5 else 6}g}")
            for people in groups.people.values
        ],
        _per_year(groups.population_individual_risk.values),
        _per_year(groups.population_loss_of_life.values),
    )._replace(note=note)


def _study_tables(data: xr.Dataset, most_groups: float) -> list[Table]:
    totals = [data.max_individual_risk.item(), data.potential_loss_of_life.item()]
    names = ["Highest individual risk", "Potential loss of life"][
        : 2 if data.population.size else 1
    ]
    return [
        _table(data, "Site risk", ["Quantity", "Per year"], names, _per_year(totals[: len(names)])),
        _table(
            data,
            "Ground at risk",
            ["Individual risk at least [/yr]", "Area [m²]"],
            [Figure(level, f"{level:.0e}") for level in data.risk_level.values],
            data.risk_area.values,
        ),
        _table(
            data,
            "Events",
            ["Name", "Fires [/yr]", "Share of mapped risk [%]", "Loss of life [/yr]"],
            data.event.values,
            _per_year(data.fire_frequency.values),
            100 * data.event_share.values,
            _per_year(data.event_loss_of_life.values),
        ),
        _people_table(data, most_groups),
        *([_criteria_table(data)] if "societal_criterion" in data else []),
    ]
