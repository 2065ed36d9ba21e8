"""Which of a study's options to take, and in what order."""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
import shapely
import xarray as xr

from spillsim.errors import ScenarioError
from spillsim.study import judging
from spillsim.study.judging import EXCEEDED, NEEDED, TAKEN, Judged, Risk
from spillsim.study.plan import StudyPlan
from spillsim.study.variables import VARIABLES

_MOST_GROUPS_DRAWN = 20
_THICKNESS = 1.0  # m, within which two walls are on one line


def _is_one_place(first: shapely.Geometry, second: shapely.Geometry) -> bool:
    return bool(first.intersection(second).area > max(first.area, second.area) / 2)


class _Appraisal:
    """Options are given by their numbers."""

    def __init__(
        self, plan: StudyPlan, base: xr.Dataset, risk_of: Callable[[StudyPlan], xr.Dataset]
    ) -> None:
        self._plan, self._options = plan, plan.study.options
        self._rules, self._are_rivals = plan.study.cost_benefit, cache(self._conflict)
        self._risk = cache(
            lambda chosen: Risk.of(risk_of(self.plan_with(chosen)) if chosen else base)
        )

    def plan_with(self, chosen: Iterable[int]) -> StudyPlan:
        first, *others = numbers = sorted(chosen)
        if not others:
            return self._plan.option_plans[first]
        return self._plan.changed(tuple(self._options[number] for number in numbers))

    def risk(self, chosen: Iterable[int]) -> Risk:
        return self._risk(frozenset(chosen))

    def _cost(self, chosen: Iterable[int]) -> float:
        years = self._rules.annuity if self._rules else 0.0
        options = (self._options[number] for number in chosen)
        return sum(
            math.nan if one.cost is None else one.cost + years * one.annual_cost for one in options
        )

    def judged(self, before: list[int], after: list[int]) -> Judged:
        cost = self._cost({*after} - {*before}) - self._cost({*before} - {*after})
        return judging.judged(self._rules, cost, self.risk(before), self.risk(after))

    def _built(self, number: int) -> list[shapely.Geometry]:
        """The ground of each wall and building that an option adds or changes."""
        new = set(self.plan_with([number]).study.obstacles) - set(self._plan.study.obstacles)
        return [one.built().plan.buffer(_THICKNESS / 2) for one in new]

    def _conflict(self, pair: frozenset[int]) -> bool:
        """Whether they cannot both be had, as two heights of a bund or a wall cannot."""
        sets = tuple(self._options[number].changed(add={}) for number in pair)
        try:
            self.plan_with(pair)
            is_added = any(self._options[number].add for number in pair)
            built = itertools.product(*map(self._built, pair))
            if is_added and any(itertools.starmap(_is_one_place, built)):
                return True
            if all(one.set for one in sets):
                return self._plan.changed(sets).meaning != self._plan.changed(sets[::-1]).meaning
        except ScenarioError:
            return True
        return False

    def _with(self, taken: list[int], number: int) -> list[int]:
        """It goes last, and replaces any that it conflicts with."""
        return [*(one for one in taken if not self._are_rivals(frozenset((one, number)))), number]

    def _best(self, taken: list[int], waiting: list[int]) -> int | None:
        each = {number: self.judged(taken, self._with(taken, number)) for number in waiting}
        if needed := [number for number in waiting if each[number].verdict == NEEDED]:
            best = max(needed, key=lambda number: each[number].merit)
            if each[best].criteria != EXCEEDED and self._rules and not each[best].pays:
                enough = (number for number in needed if each[number].criteria != EXCEEDED)
                return min(enough, key=lambda number: each[number].cost)
            return best
        useful = [number for number in waiting if each[number].verdict in TAKEN]
        return max(useful or self._package(taken, each), key=lambda n: each[n].merit, default=None)

    def _package(self, taken: list[int], each: dict[int, Judged]) -> list[int]:
        """Options that are worth taking only together, as when each of two vessels can burst."""
        harmless = [number for number in each if each[number].verdict != judging.HARMFUL]
        together = taken
        for number in sorted(harmless, key=lambda number: each[number].lives_saved):
            together = self._with(together, number)
        if len(new := [number for number in together if number not in taken]) < 2:
            return []
        if self.risk(together).meets_more(self.risk(taken)):
            return new
        apart = sum(max(each[number].lives_saved, 0.0) for number in new)
        if self.judged(taken, together).lives_saved <= (1 + judging.MATERIAL) * apart:
            return []
        for number in sorted(new, key=lambda number: -self._cost([number])):
            rest = [one for one in together if one != number]
            together = together if self.judged(rest, together).verdict in TAKEN else rest
        is_worth_it = self.judged(taken, together).verdict in TAKEN
        return [number for number in new if number in together and is_worth_it]

    def _needless(self, taken: list[int]) -> int | None:
        """The dearest that was taken only for a criterion, if the others see to that."""
        for place, number in sorted(enumerate(taken), key=lambda pair: -self._cost(pair[1:])):
            if not self.judged(taken[:place], taken[: place + 1]).pays:
                rest = [one for one in taken if one != number]
                if self.judged(rest, taken).verdict not in TAKEN:
                    return number
        return None

    def chosen(self) -> list[int]:
        """First what a criterion needs, and then the best value, until none is worth its cost."""
        taken, waiting = list[int](), list(range(len(self._options)))
        while True:
            if (number := self._best(taken, waiting)) is not None:
                taken = self._with(taken, number)
                waiting.remove(number)
            elif (number := self._needless(taken)) is not None:
                taken.remove(number)
            else:
                return taken

    def steps(self, taken: list[int]) -> Iterator[tuple[list[int], Judged]]:
        """Each with the options that are then in place, its own being the last."""
        for count in range(1, len(taken) + 1):
            step = self.judged(taken[: count - 1], taken[:count])
            yield (
                taken[:count],
                step if step.verdict in TAKEN else step._replace(verdict=judging.PARTNER),
            )
        for number in (one for one in range(len(self._options)) if one not in taken):
            step = self.judged(taken, after := self._with(taken, number))
            is_rival = len(after) <= len(taken) or step.verdict in TAKEN
            yield after, step._replace(verdict=judging.RIVAL) if is_rival else step


def _site_of(plan: StudyPlan, base: StudyPlan) -> dict[str, Any]:
    """What a map shows of a study with some options in place. Only people who differ are given."""
    table, usual = plan.study.as_table(), {one.name: one for one in base.study.population}
    moved = [one.as_table() for one in plan.study.population if one != usual.get(one.name)]
    site = {key: table[key] for key in ("bunds", "tanks", "obstacles", "foam")}
    return site | {"population": moved[:_MOST_GROUPS_DRAWN]}


def _warnings(appraisal: _Appraisal, names: list[str], taken: list[int]) -> Iterator[str]:
    """The base's, and then those of any other kind that the options bring."""
    said = set[str]()
    for chosen in ([], *([number] for number in range(len(names))), taken):
        lead = f'With "{" + ".join(names[number] for number in chosen)}": ' if chosen else ""
        lines = appraisal.risk(chosen).warnings
        kinds = [re.sub(r"[\d.]+", "", line.rpartition(": ")[2]) for line in lines]
        yield from (
            lead + line for line, kind in zip(lines, kinds, strict=True) if kind not in said
        )
        said.update(kinds)


def appraised(
    plan: StudyPlan, base: xr.Dataset, risk_of: Callable[[StudyPlan], xr.Dataset]
) -> xr.Dataset:
    """The `base` study's dataset, with the figures of its options."""
    appraisal, names = _Appraisal(plan, base, risk_of), [one.name for one in plan.study.options]
    alone = [([number], appraisal.judged([], [number])) for number in range(len(names))]
    taken = appraisal.chosen()
    values: dict[str, Any] = {"base_criteria": appraisal.risk([]).criteria}
    for prefix, rows in (("option", alone), ("step", [*appraisal.steps(taken)])):
        values[prefix] = np.array([names[in_place[-1]] for in_place, _ in rows])
        for name in Judged._fields[:-2]:
            values[f"{prefix}_{name}"] = [getattr(row, name) for _, row in rows]
        for name, usual in appraisal.risk([]).figures.items():
            each = [appraisal.risk(in_place).figures.get(name, 0 * usual) for in_place, _ in rows]
            values[f"{prefix}_{name}"] = np.array(each)
    curves = [name for name in values if name.endswith("exceedance_frequency")]
    count = max(values[name].any(axis=0).sum() for name in curves)
    values |= {name: values[name][:, :count] for name in curves}
    values["option_fatalities"] = judging.DEATHS[:count]
    verdicts = values["option_verdict"]
    values["option_justified"] = np.isin(verdicts, TAKEN).astype(np.int8)
    values["option_verdict"] = [judging.NEARS if one == NEEDED else one for one in verdicts]
    data = base.assign({name: VARIABLES[name].holding(item) for name, item in values.items()})
    mapping = base.individual_risk.attrs.keys() - VARIABLES["individual_risk"].attrs.keys()
    for maps in (data.option_individual_risk, data.step_individual_risk):
        maps.attrs |= {key: base.individual_risk.attrs[key] for key in mapping}
    plans = [*plan.option_plans, appraisal.plan_with(taken) if taken else plan]
    return data.assign_attrs(
        warnings="\n".join(_warnings(appraisal, names, taken)),
        option_sites=json.dumps([_site_of(one, plan) for one in plans]),
    )
