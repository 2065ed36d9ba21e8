"""A study's options, as tables and as a decision in words."""

import json
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely
import xarray as xr

from spillsim.arrays import FloatArray
from spillsim.output.files.site_things import rings_of
from spillsim.output.measures import Measures
from spillsim.output.report.table import Figure, Table, figures, table_of
from spillsim.output.stored import document_of, rows_in
from spillsim.scenario.options import CostBenefit
from spillsim.study import judging
from spillsim.wording import frequency, listing

# A place is worse off if its risk rises by this share, and by this much a year.
_RISE, _LEAST_RISE = 0.05, 1e-9

TOGETHER = "All that are taken"

_DECLINED = {
    judging.DISPROPORTIONATE: "The cost is grossly disproportionate for",
    judging.USELESS: "Nothing is gained by",
    judging.WORSE: "The risk would rise with",
    judging.HARMFUL: "The site would stand worse against a criterion with",
    judging.RIVAL: "Another option is taken instead of",
}


def money(amount: float) -> str:
    """To three figures, since no risk is known better."""
    return Figure(amount, f"{float(f'{amount:.3g}'):,.12g}") if math.isfinite(amount) else ""


def rules_of(data: xr.Dataset) -> Any:
    return document_of(data).get("cost_benefit")


def cases_of(data: xr.Dataset, name: str) -> dict[str, FloatArray]:
    """A variable for each option alone, and then for all that are taken, if they are several."""
    found = dict(zip(data.option.values.tolist(), data[f"option_{name}"].values, strict=True))
    count = np.isin(data.step_verdict, judging.TAKEN).sum()
    return found | ({TOGETHER: data[f"step_{name}"].values[count - 1]} if count > 1 else {})


def _table(data: xr.Dataset, kind: str, title: str, note: str) -> Table:
    def column(name: str, base: Any = "", printed: Callable[[Any], Any] = lambda one: one) -> Any:
        return [base, *map(printed, data[f"{kind}_{name}"].values)]

    columns = {"Option": ["No option", *data[kind].values]}
    if "max_off_site_risk" in data:
        columns["Off-site risk [/yr]"] = column("max_off_site_risk", data.max_off_site_risk.item())
    if data.population.size:
        columns["Loss of life [/yr]"] = column("loss_of_life", data.potential_loss_of_life.item())
        columns["Deaths averted [/yr]"] = column("lives_saved")
    ratios = np.transpose(column("criterion_ratio", data.criterion_ratio.values))
    for name, each in zip(data.societal_criterion.values, ratios, strict=True):
        columns[f"F over {name}"] = figures(each, ".3g")
    costs, benefits = data[f"{kind}_cost"].values, data[f"{kind}_benefit"].values
    if np.isfinite(costs).any():
        columns["Cost"] = column("cost", "", money)
    if rules_of(data):
        columns["Benefit"] = column("benefit", "", money)
        # Both are negative for an alternative that is cheaper and weaker than the one taken.
        factors = costs / np.where((benefits > 0) | (costs * benefits > 0), benefits, np.nan)
        columns["Cost over benefit"] = ["", *map(money, factors)]
        most = rules_of(data)["disproportion"] * np.where(benefits > 0, benefits, np.nan)
        columns["Most worth paying"] = ["", *map(money, most)]
        columns["Cost of a life saved"] = column("cost_per_life", "", money)
    if data.base_criteria != judging.NO_CRITERIA:
        columns["Criteria"] = column("criteria", data.base_criteria.item())
    return table_of(data, title, columns | {"Verdict": column("verdict")}, note)


def option_tables(data: xr.Dataset) -> list[Table]:
    if "option" not in data.dims:
        return []
    note = (
        "Each is judged with those in place that are taken above it, but for an alternative, which"
        " replaces one and shows the difference. The order is by value for cost;"
        " another set may meet the criteria for less."
    )
    if rules := rules_of(data):
        note += (
            f" A life is valued at {money(rules['value_of_life'])}, over {rules['years']:g} years"
            f" at a discount rate of {100 * rules['discount_rate']:g}%. A cost over"
            f" {rules['disproportion']:g} times the benefit is grossly disproportionate."
        )
        if rules["discount_rate"]:
            note += " The benefit is discounted, and the lives saved are not."
    return [
        _table(data, "step", "Options in order", note),
        _table(data, "option", "Each option alone", "Their benefits do not add up."),
    ]


def option_details(data: xr.Dataset) -> list[Table]:
    """What each changes, as it was typed, and its risk at each receiver."""
    if "option" not in data.dims:
        return []
    rows = []
    for one in document_of(data)["options"]:
        for verb, changes in (("Set", one["set"]), ("Add to", one["add"])):
            for key, value in changes.items():
                typed = json.dumps(value, ensure_ascii=False).replace('"', "")
                rows.append([one["name"], f"{verb} {key}", typed])
        costs = {"Cost to build": one.get("cost"), "Cost a year": one["annual_cost"]}
        rows += [[one["name"], name, money(cost)] for name, cost in costs.items() if cost]
    risks = {
        f"With {name}": one for name, one in cases_of(data, "receiver_individual_risk").items()
    }
    columns = {"Receiver": data.receiver, "No option": data.receiver_individual_risk, **risks}
    return [
        Table("What the options change", ["Option", "Change", "Value"], rows),
        table_of(data, "Individual risk with the options [/yr]", columns),
    ]


def _places_made_worse(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    base, (east, north) = data.individual_risk.values, np.meshgrid(data.x, data.y)
    parts = {"": np.ones_like(base, bool)}
    if "site_boundary" in data:
        rings = map(shapely.Polygon, rings_of(data.site_boundary.values))
        inside = np.logical_xor.reduce([shapely.intersects_xy(ring, east, north) for ring in rings])
        parts = {" outside the boundary": ~inside, " on the site": inside}
    for name, risk in cases_of(data, "individual_risk").items():
        rise = np.where(risk - base > np.maximum(_RISE * base, _LEAST_RISE), risk - base, 0)
        places = []
        for where, part in parts.items():
            if (most := (rise * part).max()) > 0:
                x, y = (one.flat[(rise * part).argmax()] for one in (east, north))
                x, y = (measures.of_positions.figure(one, "m") for one in (x, y))
                places.append(f"{most:.1e} a year{where} (x = {x}, y = {y})")
        subject = "Together, those taken raise" if name == TOGETHER else f"Alone, {name} raises"
        yield from [f"{subject} the risk by up to {listing(places)}."] * bool(places)


def _about_criteria(data: xr.Dataset, taken: xr.Dataset) -> Iterator[str]:
    states = [data.base_criteria.item(), *taken.step_criteria.values]
    if states[-1] == judging.EXCEEDED:
        ratios = [data.criterion_ratio.values, *taken.step_criterion_ratio.values][-1]
        risk = [data.get("max_off_site_risk", 0), *taken.step_max_off_site_risk.values][-1]
        limit = data.get("off_site_risk_criterion", math.inf)
        fence = ["the limit at the boundary"] * bool(risk > limit)
        yield "No step meets the criteria, and no cost excuses that: other measures are needed."
        yield f"Still exceeded: {listing([*fence, *data.societal_criterion.values[ratios > 1]])}."
    elif states[-1] == judging.UNJUDGED:
        yield "The criteria cannot be judged, since a hazard that could matter is left out."
    elif states[0] == judging.MET:
        yield "The criteria are met with no option."
    elif states[-1] == judging.MET:
        step = states.index(judging.MET)
        yield f"The criteria are first met at step {step}, {taken.step.values[step - 1]}."


def _declined(data: xr.Dataset, is_any_taken: bool) -> Iterator[str]:
    for verdict, reason in _DECLINED.items():
        if names := listing(data.step.values[data.step_verdict == verdict]):
            is_after = is_any_taken and verdict != judging.RIVAL
            yield f"{reason} {names}{', once those taken are in place' if is_after else ''}."
    for name, verdict, saved in rows_in(data, "verdict", "lives_saved", of="step"):
        if verdict == judging.HARMFUL and saved > 0:
            yield f"Yet {name} would avert {frequency(saved)} deaths a year."


def decision(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    if "option" not in data.dims:
        return
    taken = data.isel(step=np.isin(data.step_verdict, judging.TAKEN))
    if not taken.step.size:
        yield "Take none of the options."
    else:
        yield f"Take {', then '.join(taken.step.values)}."
        last, cost = taken.isel(step=-1), money(taken.step_cost.values.sum())
        changes = {"the loss of life": (data.potential_loss_of_life, last.step_loss_of_life)}
        if "max_off_site_risk" in data:
            pair = data.max_off_site_risk, last.step_max_off_site_risk
            changes["the risk outside the boundary"] = pair
        texts = {name: [*map(frequency, pair)] for name, pair in changes.items()}
        words = [f"{name} from {a} to {b}" for name, (a, b) in texts.items() if a != b]
        if words:
            yield f"That takes {listing(words)} a year{f', and costs {cost}' * bool(cost)}."
    yield from _about_criteria(data, taken)
    if partners := listing(data.step.values[data.step_verdict == judging.PARTNER]):
        yield f"The gain from {partners} comes only with a later step."
    yield from _declined(data, bool(taken.step.size))
    if rules := rules_of(data):
        left = [data.potential_loss_of_life.item(), *taken.step_loss_of_life.values][-1]
        worth = CostBenefit.model_construct(**rules).annuity * rules["value_of_life"] * left
        most = money(round(rules["disproportion"] * worth))
        yield f"By value alone, averting all the deaths that remain would justify {most}."
    yield from _places_made_worse(data, measures)
    yield "What follows is for the site with no option."
