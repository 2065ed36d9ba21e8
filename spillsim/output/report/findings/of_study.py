"""The findings of a study."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from spillsim.output.measures import Measures
from spillsim.output.report.conditions import conditions, omitted_from_societal
from spillsim.output.report.option_tables import decision
from spillsim.output.report.study_tables import main_part, off_site_verdict
from spillsim.output.stored import worst_first
from spillsim.study.variables import CURVES
from spillsim.wording import figure, frequency, listing, percent, when, yearly_risk


def _largest_share(parts: xr.DataArray) -> str:
    name, part = worst_first(parts, 0)[0]
    return f"The largest share, {percent(part / float(parts.sum()))}, is from {name}."


def _drivers(data: xr.Dataset, figure: str) -> Iterator[str]:
    """The equipment and the outcome with the largest parts of a figure."""
    if data.equipment.size:
        parts = (main_part(data[f"{kind}_{figure}"]) for kind in ("equipment", "outcome"))
        yield "Most is from {}, and by outcome from the {}.".format(*parts)
    else:  # a result of format 1
        yield _largest_share(data[f"event_{figure}"])


def _off_site(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    if "max_off_site_risk" not in data:
        yield "The study gives no [boundary], so the risk outside the site is not judged."
        return
    yield off_site_verdict(data)
    if data.max_off_site_risk:
        x, y = measures.of_positions.number(data.off_site_risk_position.values, "m").round() + 0
        unit = measures.of_positions.symbol("m")
        yield f"It is at x = {x:.0f} {unit}, y = {y:.0f} {unit}."
        yield from _drivers(data, "off_site_risk")


def _against_criteria(data: xr.Dataset) -> Iterator[str]:
    names, ratios = data.societal_criterion.values, data.criterion_ratio.values
    left_out = omitted_from_societal(data)
    if (ratios > 1).any() or not left_out:
        yield f"The F-N curve crosses {listing(names[ratios > 1]) or 'no criterion'}."
    if left_out and (ratios <= 1).any():
        yield f"The F-N curve cannot be judged against {listing(names[ratios <= 1])}."
    for number in np.flatnonzero(ratios > 1):
        if ratios[number] < math.inf:
            yield f"It is up to {ratios[number]:.3g} times the limit of {names[number]}."
        else:
            counted = CURVES[data.criterion_applies_to.values[number]] + "fatalities"
            yield (
                f"The worst fire kills {figure(data[counted].max())} people, over the cut-off of "
                f"{float(data.criterion_most_fatalities[number]):g} in {names[number]}."
            )


def _societal(data: xr.Dataset, _: Measures) -> Iterator[str]:
    if not data.population.size:
        yield "Not assessed: the study gives no [[population]]."
        return
    if data.societal_criterion.size:
        yield from _against_criteria(data)
    lives = float(data.potential_loss_of_life)
    yield f"The potential loss of life is {yearly_risk(lives)}."
    if left_out := omitted_from_societal(data):
        yield f"That leaves out {left_out}, which can reach people."
    if lives:
        yield from _drivers(data, "loss_of_life")
    if data.equipment.size and data.outcome_loss_of_life.sel(outcome="boilover") > 0.1 * lives:
        yield "A boilover takes hours, but nobody is taken to leave before it."
    if lives and "leak" in data.dims:
        late = float(data.branch_loss_of_life.isel(branch=1).sum()) / lives
        yield f"Late ignition causes {percent(late)} of the loss of life."


def _along_lines(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    if "kilometre_line" not in data:
        return
    for name, risk in worst_first(data.transect_individual_risk.max("offset"), -1)[:3]:
        yield f"On the transect of {name}, the risk is at most {yearly_risk(risk)}."
    if lives := float(data.kilometre_loss_of_life):
        start = measures.figure(data.kilometre_start, "m")
        yield (
            f"The worst kilometre starts {start} along {data.kilometre_line.item()}, and has a "
            f"loss of life of {frequency(lives)} per year."
        )


def _groups(data: xr.Dataset, _: Measures) -> Iterator[str]:
    if receivers := worst_first(data.receiver_individual_risk, -1):
        risks = listing((f"at {name}, {yearly_risk(risk)}" for name, risk in receivers), 3)
        yield f"Individual risk: {risks}."
    if not data.population.size:
        return
    if groups := worst_first(data.population_individual_risk[data.people.values > 0], 1e-300):
        risks = listing((f"{name} ({frequency(risk)})" for name, risk in groups), 4)
        yield f"Individual risk per year, outdoors, as the mean over each group's area: {risks}."
    elif not omitted_from_societal(data):
        yield "No event kills anyone in the groups given."


def _failing_tanks(data: xr.Dataset, _: Measures) -> Iterator[str]:
    if not data.tank.size:
        return
    if not (tanks := worst_first(data.escalation_frequency, 1e-300)):
        yield "No fire makes a tank fail."
        return
    frequencies = listing((f"{name} ({frequency(often)} per year)" for name, often in tanks), 4)
    count = data.tank.size
    every = "every tank" if count > 1 else "the tank"
    share = every if len(tanks) == count else f"{len(tanks)} of the {count} tanks"
    yield f"A fire can make {share} fail: {frequencies}."
    times = data.event_soonest_failure.values
    event, tank = np.unravel_index(times.argmin(), times.shape)
    yield (
        f"The soonest is {data.tank.values[tank]}, {when(times.min())} after ignition, "
        f"in {data.event.values[event]}."
    )


def _on_site(data: xr.Dataset, _: Measures) -> Iterator[str]:
    yield (
        f"Individual risk is at most {frequency(data.max_individual_risk)} per year on the map, "
        "which includes the ground that burns."
    )
    if data.max_individual_risk > 0:
        yield _largest_share(data.event_share).replace("share", "share of the mapped risk", 1)


TOPICS = {
    "Decision": decision,
    "Conditions": conditions,
    "Outside the site": _off_site,
    "Societal risk": _societal,
    "Lines": _along_lines,
    "People": _groups,
    "Tanks": _failing_tanks,
    "Whole map": _on_site,
}
