"""The verdict on one measure: does a criterion need it, or is it worth its cost?"""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from spillsim.arrays import FloatArray
from spillsim.scenario.options import CostBenefit
from spillsim.study.levels import ROUNDING
from spillsim.study.variables import CURVES

NEEDED, NEARS = "needed for a criterion", "helps with a criterion"
WORTH_IT, UNCOSTED, PARTNER = "worth its cost", "lowers the risk", "works with a later option"
USELESS, WORSE, HARMFUL = "no benefit", "raises the risk", "worsens a criterion"
DISPROPORTIONATE, RIVAL = "grossly disproportionate", "an alternative"
TAKEN = NEEDED, NEARS, WORTH_IT, UNCOSTED, PARTNER
MET, EXCEEDED, UNJUDGED, NO_CRITERIA = "met", "exceeded", "cannot be judged", "none given"

# A smaller fall or rise, as a share of a figure, is within the error of the sums or the fluxes.
_LEAST_FALL, _LEAST_RISE = 1e-4, 5e-3

# A flow on other cells can change a risk by 2%, so a criterion asks for more than that.
MATERIAL = 0.05

DEATHS = 10 ** (np.arange(-50, 351) / 50)  # the N at which each option's F is given


def frequencies_at_deaths(data: xr.Dataset, curve: str) -> FloatArray:
    """On one of the CURVES."""
    counts = data[f"{curve}fatalities"].values.searchsorted(DEATHS * (1 - ROUNDING))
    often: FloatArray = np.append(data[f"{curve}exceedance_frequency"], 0.0)[counts]
    return often


class Risk(NamedTuple):
    """What is kept of a study with some options in place."""

    lives: float
    injuries: float
    off_site: float
    ratios: FloatArray  # to each criterion, with that at the boundary last
    criteria: str
    figures: dict[str, FloatArray]
    warnings: list[str]

    @classmethod
    def of(cls, data: xr.Dataset) -> "Risk":
        off_site = float(data.get("max_off_site_risk", math.nan))
        limit = float(data.get("off_site_risk_criterion", math.inf))
        ratios = np.append(data.criterion_ratio, off_site / limit if limit < math.inf else 0.0)
        judged = {
            "omitted_hazard_off_site": limit < math.inf,
            "omitted_hazard_reaches_people": data.criterion_ratio.size and data.population.size,
        }
        is_partial = any(is_judged and data[name].any() for name, is_judged in judged.items())
        criteria = UNJUDGED if is_partial else MET if any(judged.values()) else NO_CRITERIA
        figures = {
            name: data[name].values for name in ("individual_risk", "receiver_individual_risk")
        } | {
            f"{curve}exceedance_frequency": frequencies_at_deaths(data, curve)
            for curve in CURVES.values()
            if f"{curve}fatalities" in data
        }
        lives, injuries = float(data.potential_loss_of_life), float(data.expected_injuries)
        criteria = EXCEEDED if ratios.max() > 1 else criteria
        return cls(lives, injuries, off_site, ratios, criteria, figures, data.warnings.splitlines())

    def meets_more(self, before: "Risk") -> bool:
        return bool(((before.ratios > 1) & (self.ratios <= 1)).any())

    def relieves(self, before: "Risk") -> bool:
        is_lower = (before.ratios > 1) & (self.ratios < (1 - MATERIAL) * before.ratios)
        return self.meets_more(before) or bool(is_lower.any())

    def worsens(self, before: "Risk") -> bool:
        most = np.where(before.ratios > 1, (1 + MATERIAL) * before.ratios, 1)
        return bool((self.ratios > most).any())


class Judged(NamedTuple):
    """One change to a site. Money is at its present value."""

    loss_of_life: float
    max_off_site_risk: float
    criterion_ratio: FloatArray
    lives_saved: float  # a year
    cost: float
    benefit: float
    cost_per_life: float
    criteria: str
    verdict: str
    pays: bool  # whether it would be taken if there were no criteria
    merit: float  # by which changes of one verdict are ranked


def _fall(before: float, after: float) -> float:
    return (
        0.0 if -_LEAST_RISE * before <= before - after <= _LEAST_FALL * before else before - after
    )


def judged(rules: CostBenefit | None, cost: float, before: Risk, after: Risk) -> Judged:
    """The `cost` is NaN if it is not known."""
    saved, benefit, per_life = _fall(before.lives, after.lives), math.nan, math.nan
    maps = (float(one.figures["individual_risk"].sum()) for one in (before, after))
    gain, verdict = saved if before.lives or after.lives else _fall(*maps), UNCOSTED
    if rules:
        injuries = _fall(before.injuries, after.injuries) * rules.value_of_injury
        gain = benefit = (saved * rules.value_of_life + injuries) * rules.annuity
        per_life = cost / (saved * rules.years) if saved > 0 else math.inf
        verdict = WORTH_IT if cost <= rules.disproportion * benefit else DISPROPORTIONATE
    verdict = verdict if gain > 0 else WORSE if gain else USELESS
    pays = verdict in TAKEN
    if after.worsens(before):
        verdict = HARMFUL
    elif after.relieves(before):
        verdict = NEEDED
        if gain <= 0:  # nobody lives where it helps
            gain = 1e-30 * (1 - min(after.ratios.max() / before.ratios.max(), 1.0))
    merit = gain if math.isnan(cost) else gain / max(cost, 1e-9)
    figures = after.lives, after.off_site, after.ratios[:-1], saved, cost, benefit, per_life
    return Judged(*figures, after.criteria, verdict, pays, merit)
