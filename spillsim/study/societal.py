"""Societal risk: the loss of life, and F-N curves against their criteria."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray, Indices
from spillsim.reading import limits
from spillsim.scenario.conditions import PurpleBookExposure
from spillsim.scenario.study import SocietalCriterion
from spillsim.study.lethality import BY_OUTCOME, BY_STAGE, INJURED, ROW_COUNT, TOTAL
from spillsim.study.levels import ROUNDING
from spillsim.study.plan import StudyPlan
from spillsim.study.population import People

# The middles of the kilometres are this far apart [m], or else there are this many.
_KILOMETRE, _SHIFT, _MOST_SHIFTS = 1000.0, 25.0, 2000

# The worst is judged against the Dutch line for routes, unless the study has its own.
_USUAL_LINE = SocietalCriterion.model_construct(frequency=1e-2, slope=-2.0)

# Each accident is a row of these.
_DEATHS, _OFF_SITE_DEATHS, _FREQUENCY, _X, _Y = range(5)


class Curve(NamedTuple):
    deaths: FloatArray  # N, rising
    exceedance: FloatArray  # per year, of N or more

    @classmethod
    def of(cls, deaths: FloatArray, frequencies: FloatArray) -> "Curve":
        numbers, among = np.unique(deaths[deaths > 0], return_inverse=True)
        each = np.bincount(among, frequencies[deaths > 0], len(numbers)).astype(float)
        return cls(numbers, np.cumsum(each[::-1])[::-1])

    def ratio_to(self, line: SocietalCriterion) -> float:
        """It is a staircase, so it is nearest to a falling line at an outer corner."""
        if self.deaths.max(initial=0.0) * (1 - ROUNDING) > (line.most_fatalities or math.inf):
            return math.inf
        is_counted = self.deaths >= line.fewest_fatalities * (1 - ROUNDING)
        ratios = self.exceedance / (line.frequency * self.deaths**line.slope)
        return float(ratios[is_counted].max(initial=0.0))


class Kilometre(NamedTuple):
    line: str
    start: float  # m along it
    curve: Curve
    loss_of_life: float


def _rounded(deaths: FloatArray) -> FloatArray:
    """To three figures from 1 up, and one below, since a sliding fire gives every number."""
    decades = np.floor(np.log10(np.maximum(deaths, 1e-30)))
    units = 10.0 ** (decades - 2 * (decades >= 0) - (decades == -1))
    return np.asarray((np.rint(deaths / units) * units).round(30))


class SocietalRisk:
    def __init__(self, plan: StudyPlan) -> None:
        self._plan, groups = plan, len(plan.study.population)
        self.lives = np.zeros((len(plan.fires), ROW_COUNT))  # per year, as a table of harm
        self._group_lives, self._group_injuries, self._group_risk = np.zeros((3, groups))
        self._accidents = [np.zeros((0, _Y + 1))]
        self._is_off_site: tuple[People | None, Flags] = None, np.zeros(0, bool)

    def _is_clothed(self, event: int) -> bool:
        return isinstance(self._plan.fires[event].scenario.exposure, PurpleBookExposure)

    def add_harm(
        self,
        event: int,
        period: int,
        people: People,
        among: Indices,
        outdoors: FloatArray,
        unsheltered: FloatArray,
    ) -> None:
        """Take two tables of harm per year, at some of the people's points."""
        harmed = people.harmed(period, among, outdoors, unsheltered, self._is_clothed(event))
        self.lives[event] += harmed.sum(axis=0)
        self._group_lives += people.by_group(among, harmed[:, TOTAL])
        self._group_injuries += people.by_group(among, harmed[:, INJURED])
        self._group_risk += people.by_group(among, people.shares[among] * outdoors[:, TOTAL])

    def add_accidents(
        self,
        event: int,
        people: People,
        pairs: Sequence[Indices],
        deaths: FloatArray,
        frequencies: FloatArray,
        chainages: FloatArray,
    ) -> None:
        """Take the accidents at some leaks, whose `frequencies` are as (period, leak, length).

        `pairs` are the numbers of a leak and of a person, for each row of a run's `deaths`. Each
        period is its own accident, so that F-N keeps the larger N of a busy one.
        """
        (leaks, among), fire, site = pairs, self._plan.fires[event], self._plan.study.boundary
        if self._is_off_site[0] is not people:
            is_inside = shapely.contains_xy(site.shape if site else None, people.points[:, :2])
            self._is_off_site = people, ~is_inside
        line, places = fire.leak.line, np.full((len(chainages), 2), np.nan)
        if line:
            places = shapely.get_coordinates(shapely.line_interpolate_point(line, chainages))
        for period, often in enumerate(frequencies):
            dead = people.harmed(
                period, among, deaths[..., 0], deaths[..., 1], self._is_clothed(event)
            )
            sums: list[Any] = [
                np.transpose([np.bincount(leaks, column, len(often)) for column in counted.T])
                for counted in (dead, dead * self._is_off_site[1][among, None])
            ]
            sums = [*map(_rounded, sums)] if line else sums
            rows = np.stack(np.broadcast_arrays(*sums, often, *places.T[..., None]), -1)
            self._accidents.append(rows[(sums[0] > 0) & (often > 0)])

    def _kilometres(self, rows: FloatArray) -> Iterator[Kilometre]:
        """Each has the leaks of every line in a circle of that width, however a route was split."""
        lines, rows = self._plan.lines, rows[np.isfinite(rows[:, _X])]
        places, among = np.unique(rows[:, _X] + 1j * rows[:, _Y], return_inverse=True)
        shift = max(_SHIFT, sum(line.length for line in lines.values()) / _MOST_SHIFTS)
        seen = set()
        for name, line in lines.items():
            for chainage in np.linspace(0, line.length, math.ceil(line.length / shift) + 1):
                middle = complex(*line.interpolate(chainage).coords[0])
                is_near = np.abs(places - middle) < _KILOMETRE / 2
                if (key := np.flatnonzero(is_near).tobytes()) not in seen:
                    seen.add(key)
                    deaths, often = rows[is_near[among]][:, [_DEATHS, _FREQUENCY]].T
                    start = max(chainage - _KILOMETRE / 2, 0.0)
                    yield Kilometre(name, start, Curve.of(deaths, often), float(deaths @ often))

    def _curves(self) -> dict[str, Any]:
        rows = np.concatenate(self._accidents)
        everyone, off_site = (
            Curve.of(rows[:, n], rows[:, _FREQUENCY]) for n in (_DEATHS, _OFF_SITE_DEATHS)
        )
        kilometres, lines = list(self._kilometres(rows)), self._plan.study.societal_criteria
        curves = {"all": [everyone], "off-site": [off_site]}
        curves["worst-kilometre"] = [one.curve for one in kilometres]
        ratios = np.array(
            [max(one.ratio_to(line) for one in curves[line.applies_to]) for line in lines]
        )
        found = {
            "fatalities": everyone.deaths,
            "exceedance_frequency": everyone.exceedance,
            "societal_criterion": np.array([line.name for line in lines], str),
            "criterion_applies_to": np.array([line.applies_to for line in lines], str),
            "criterion_frequency": [line.frequency for line in lines],
            "criterion_slope": [line.slope for line in lines],
            "criterion_fewest_fatalities": [line.fewest_fatalities for line in lines],
            "criterion_most_fatalities": [line.most_fatalities or math.inf for line in lines],
            "criterion_ratio": ratios,
            "criterion_crossed": (ratios > 1).astype(np.int8),
        }
        most = self.lives[:, TOTAL].sum()  # which a part could pass, since N is rounded on a line
        if self._plan.study.boundary:
            found["off_site_fatalities"], found["off_site_exceedance_frequency"] = off_site
            lives = rows[:, _OFF_SITE_DEATHS] @ rows[:, _FREQUENCY]
            found["off_site_loss_of_life"] = min(lives, most)
        if kilometres:
            line = next((one for one in lines if one.applies_to == "worst-kilometre"), _USUAL_LINE)
            worst = max(
                kilometres,
                key=lambda one: (
                    round(math.log(one.curve.ratio_to(line) + 1e-300), 6),
                    one.loss_of_life,
                ),
            )
            found["kilometre_fatalities"], found["kilometre_exceedance_frequency"] = worst.curve
            found["kilometre_line"], found["kilometre_start"] = np.array(worst.line), worst.start
            found["kilometre_loss_of_life"] = min(worst.loss_of_life, most)
        return found

    @property
    def listed(self) -> Indices:
        """The groups that the result names. Of a census, they are those that a fire can harm."""
        is_short = len(self._group_risk) <= limits.LIST_ITEMS
        return np.flatnonzero(is_short | (self._group_risk > 0))

    def _populations(self) -> dict[str, Any]:
        groups, listed = self._plan.study.population, self.listed
        people = self._plan.year.shares @ self._plan.groups.people
        columns = {
            "population": [groups[index].name for index in listed],
            "people": people[listed].tolist(),
            "population_individual_risk": self._group_risk[listed].tolist(),
            "population_loss_of_life": self._group_lives[listed].tolist(),
            "population_injuries": self._group_injuries[listed].tolist(),
        }
        if others := len(groups) - len(listed):
            rest = f"{others:,} others, out of reach", np.delete(people, listed).sum(), *[0.0] * 3
            for column, value in zip(columns.values(), rest, strict=True):
                column.append(value)
        return columns | {"population": np.array(columns["population"], str)}

    def variables(self, stages: int) -> dict[str, Any]:
        whole = self.lives.sum(axis=0)
        by_time = np.minimum(whole[BY_STAGE][:stages], whole[TOTAL])
        return {
            "event_loss_of_life": self.lives[:, TOTAL],
            "equipment_loss_of_life": self._plan.by_equipment(self.lives[:, TOTAL]),
            "outcome_loss_of_life": whole[BY_OUTCOME],
            "potential_loss_of_life": whole[TOTAL],
            "event_injuries": self.lives[:, INJURED],
            "expected_injuries": whole[INJURED],
            "loss_of_life_by_time": np.append(by_time[:-1], whole[TOTAL]),
            **self._curves(),
            **self._populations(),
        }
