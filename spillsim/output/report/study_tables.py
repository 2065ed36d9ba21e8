"""A study's results, as tables for people."""

import math

import numpy as np
import xarray as xr

from spillsim.output.report.conditions import omitted, omitted_from_societal
from spillsim.output.report.option_tables import option_tables
from spillsim.output.report.table import Figure, Table, figures, or_word, per_year, table_of
from spillsim.output.report.tank_tables import escalation_tables
from spillsim.output.stored import document_of
from spillsim.wording import percent, yearly_risk

WHOSE_DEATHS = {
    "all": "Everyone",
    "off-site": "People off site",
    "worst-kilometre": "The worst kilometre",
}


def main_part(parts: xr.DataArray) -> str:
    """The label of the largest of some parts, with its share."""
    if not (total := float(parts.sum())):
        return "none"
    label = str(parts.idxmax().item())
    label = label.replace("-", " ") if parts.dims == ("outcome",) else label
    return f"{label} ({percent(float(parts.max()) / total)})"


def _drivers_table(data: xr.Dataset, kind: str) -> Table:
    """Each item of equipment's, or each outcome's, part of the main figures."""
    parts = {
        "Risk outside the boundary [/yr]": data.get(f"{kind}_off_site_risk"),
        "Loss of life [/yr]": data[f"{kind}_loss_of_life"] if data.population.size else None,
    }
    columns = {head: one.values for head, one in parts.items() if one is not None}
    shares = sum((one / (one.sum() or 1) for one in columns.values()), np.zeros(data.sizes[kind]))
    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    names = data[kind].values[order].tolist()
    names = [one.replace("-", " ").capitalize() for one in names] if kind == "outcome" else names
    ranked = {head: one[order] for head, one in columns.items()}
    return table_of(data, f"Risk by {kind}", {"Name": names, **ranked})


def _receivers_table(data: xr.Dataset) -> Table:
    columns = {
        "Name": data.receiver,
        "Individual risk [/yr]": data.receiver_individual_risk,
        "Most from": map(main_part, data.equipment_receiver_risk.T),
        "Most by": map(main_part, data.outcome_receiver_risk.T),
    }
    return table_of(data, "Risk at receivers", columns)


def _events_table(data: xr.Dataset, most: float) -> Table:
    lives, order, note = data.event_loss_of_life.values, np.arange(data.event.size), ""
    if len(order) > most:
        weights = data.event_share.values + lives / (lives.sum() or 1.0)
        order = np.argsort(-weights, kind="stable")[: int(most)]
        note = f"These {most} of the {data.event.size} events matter most; tables.xlsx lists all."
    columns = {
        "Name": data.event[order],
        "Fires [/yr]": data.fire_frequency[order],
        "Share of mapped risk [%]": 100 * data.event_share[order],
        "Loss of life [/yr]": lives[order],
    }
    return table_of(data, "Events", columns, note)


def audit_tables(data: xr.Dataset) -> list[Table]:
    """Every event, with its frequency and where that comes from. Format 1 did not store that."""
    columns = {
        "Name": data.event,
        "Equipment": data.event_equipment,
        "Frequency [/yr]": data.event_frequency,
        "Fires [/yr]": data.fire_frequency,
        "Rate [kg/s]": or_word("at once", data.event_leak_rate, math.inf),
        "Mass [kg]": or_word("endless", data.event_leak_mass, math.inf),
        "Source": [one or "given" for one in data.event_reference.values],
    }
    note = "The frequencies add up to that of all leaks. A late branch has all not lit at once."
    return [table_of(data, "Event frequencies", columns, note)] if data.equipment.size else []


def _criteria_table(data: xr.Dataset) -> Table:
    ratios, note = data.criterion_ratio.values, ""
    under = "stays under it" if data.population.size else "not assessed: no population"
    if left_out := omitted_from_societal(data):
        under, note = "cannot be judged", f"It leaves out {left_out}, which can reach people."
    highest = (one if one != "inf" else "N passes the cut-off" for one in figures(ratios, ".3g"))
    columns = {
        "Name": data.societal_criterion,
        "Counts": map(WHOSE_DEATHS.get, data.criterion_applies_to.values),
        "From N": figures(data.criterion_fewest_fatalities.values, "g"),
        "Highest F / criterion": highest,
        "The F-N curve": ["crosses it" if ratio > 1 else under for ratio in ratios],
    }
    return table_of(data, "Societal risk criteria", columns, note)


def _people_table(data: xr.Dataset, most: float) -> Table:
    order, note = np.arange(data.population.size), ""
    if len(order) > most:
        note = f"These {most} groups lose the most; tables.xlsx lists the rest."
        order = np.argsort(-data.population_loss_of_life.values, kind="stable")[: int(most)]
    note += " Individual risk is the mean over a group's area, outdoors."
    note += " Injuries are second-degree burns, in those who live."
    columns = {
        "Name": data.population[order],
        "Number": [Figure(n, f"{n:.{9 if n > 1e5 else 6}g}") for n in data.people.values[order]],
        "Individual risk [/yr]": data.population_individual_risk[order],
        "Loss of life [/yr]": data.population_loss_of_life[order],
        "Injuries [/yr]": data.population_injuries[order],
    }
    return table_of(data, "People", columns, note)


def off_site_verdict(data: xr.Dataset) -> str:
    risk, left_out = float(data.max_off_site_risk), omitted(data, "omitted_hazard_off_site")
    text = f"The highest individual risk outside the boundary is {yearly_risk(risk)}"
    more = f" It leaves out {left_out}, which can reach past the boundary." if left_out else ""
    if "off_site_risk_criterion" not in data:
        return f"{text}.{more} Give boundary.individual_risk to judge it."
    limit = float(data.off_site_risk_criterion)
    if left_out and risk <= limit:
        return f"{text}.{more} So it cannot be judged against the criterion of {limit:.2e}."
    verdict = "exceeds" if risk > limit else "meets"
    verdict = f"only just {verdict}" if abs(risk / limit - 1) < 0.05 else verdict
    return f"{text}, which {verdict} the criterion of {limit:.2e}.{more}"


def _branches_table(data: xr.Dataset) -> Table:
    lives = data.branch_loss_of_life.sum("leak").values
    trees = (event.get("ignition", {}) for event in document_of(data)["events"])
    named = {f'"{one}"' for tree in trees for one in tree.values() if isinstance(one, str)}
    sources = ", ".join(sorted(named))
    note = f"The probabilities of {sources} are second hand: check them in the original."
    columns = {
        "Branch": map(str.capitalize, data.branch.values),
        "Ignitions [/yr]": (data.leak_frequency * data.branch_probability).sum("leak"),
        "Loss of life [/yr]": lives,
        "Share [%]": 100 * lives / (lives.sum() or 1.0),
    }
    return table_of(data, "Early and late ignition", columns, note if named else "")


def study_tables(data: xr.Dataset, most_groups: float) -> list[Table]:
    wanted = {
        "max_off_site_risk": "Highest individual risk outside the boundary",
        "off_site_risk_criterion": "Criterion outside the boundary",
        "max_individual_risk": "Highest individual risk on the map",
    }
    if data.population.size:
        wanted |= {
            "potential_loss_of_life": "Potential loss of life",
            "off_site_loss_of_life": "Loss of life outside the boundary",
            "kilometre_loss_of_life": "Loss of life from the worst kilometre",
            "expected_injuries": "Expected injuries",
        }
    totals = [[text, per_year(data[name].item())] for name, text in wanted.items() if name in data]
    verdict = off_site_verdict(data) if "max_off_site_risk" in data else ""
    areas = data.risk_area.dropna("risk_level")
    levels = {"Individual risk at least [/yr]": figures(areas.risk_level.values, ".0e")}
    return [
        *option_tables(data),
        Table("Site risk", ["Quantity", "Per year"], totals, verdict),
        table_of(data, "Ground at risk", levels | {"Area [m²]": areas}),
        _receivers_table(data),
        *([_drivers_table(data, "equipment")] if data.equipment.size < data.event.size else []),
        _drivers_table(data, "outcome"),
        _events_table(data, most_groups),
        *([_branches_table(data)] if "leak" in data.dims else []),
        _people_table(data, most_groups),
        *escalation_tables(data),
        _criteria_table(data),
    ]
