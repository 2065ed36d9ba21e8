"""Individual and societal risk, summed run by run."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr

from spillsim.arrays import FloatArray, Indices
from spillsim.physics.harm import BODY_HEIGHT
from spillsim.scenario.sampling import Grid
from spillsim.simulation import run_warnings
from spillsim.simulation.background import background_of
from spillsim.simulation.dataset import labelled
from spillsim.simulation.omissions import Omission, omission_variables
from spillsim.study.escalation import Escalations
from spillsim.study.events import BRANCHES, FireEvent
from spillsim.study.individual import IndividualRisk
from spillsim.study.inputs import event_variables, outline_variables, wind_variables
from spillsim.study.lethality import OUTCOMES, ROW_COUNT, STAGES, TOTAL, Course, Lethality
from spillsim.study.levels import ROUNDING, reaches
from spillsim.study.plan import StudyPlan
from spillsim.study.population import People
from spillsim.study.sliding import ANGLES, Slide, added, as_pattern, in_winds
from spillsim.study.societal import SocietalRisk
from spillsim.study.spots import Spot
from spillsim.study.variables import VARIABLES
from spillsim.study.warnings import EventWarnings, named_events

# Contours go down to this power of ten per year, or at least through this many.
_LOWEST_DECADE, _FEWEST_DECADES = -9, 3

# A probability of death that adds nothing to N, however many people there are.
_NOBODY = 1e-10


class Winds(NamedTuple):
    """Those in which one run stands: its `frequencies` as (wind, period), with each wind's veer.

    The `veers` are numbers of a sliding fire's angles, and otherwise 0.
    """

    frequencies: FloatArray
    veers: Indices


# Each with its delay [s] to ignition.
Runs = Iterable[tuple[Lethality, Winds, float]]


class Totals:
    def __init__(
        self, plan: StudyPlan, grid: Grid, individual: IndividualRisk, gaps: list[Omission]
    ) -> None:
        self._plan, self._grid, self._individual = plan, grid, individual
        self._societal, self._escalations = SocietalRisk(plan), Escalations(plan)
        self._warnings = EventWarnings(plan.fires)
        self._fires, self._burning, self._cloud_reach = np.zeros((3, len(plan.fires)))
        self._delays = np.full(len(plan.fires), math.nan)
        self._omitted = defaultdict(float, {one[:2]: one.reach for one in gaps})
        self._end = 0.0

    def _note(self, event: int, course: Course, winds: Winds, delay: float) -> None:
        frequency = float(winds.frequencies.sum())
        self._escalations.add(event, frequency, course.tanks)
        self._fires[event] += frequency
        self._burning[event] += frequency * course.has_fire
        self._cloud_reach[event] = max(self._cloud_reach[event], course.cloud_reach)
        self._delays[event] = np.fmin(self._delays[event], delay)
        self._end = max(self._end, course.end)
        line = self._plan.fires[event].leak.line
        for name, place, reach in course.omissions if frequency else ():
            if line and line.dwithin(shapely.Point(place), 1.0):  # it may be anywhere on that
                place = line.interpolate(0.5, normalized=True).coords[0]
                reach = reach + line.length / 2
            self._omitted[name, place] = max(self._omitted[name, place], reach)
        self._warnings.add(self._plan.fires[event].name, course.warnings)

    def add(self, event: int, spot: Spot, people: People, runs: Runs) -> None:
        """Take the runs of a fire at one place, whose points are the people's and then its own."""
        for outcome, winds, delay in runs:
            self._note(event, outcome.course, winds, delay)
            count, by_period = len(outcome.deaths), winds.frequencies.sum(axis=0)
            among, places = outcome.places[:count], outcome.places[count:] - len(people.points)
            self._individual.add(event, places, by_period.sum() * outcome.harm[count:])
            for period, often in enumerate(by_period):
                tables = often * outcome.harm[:count], often * outcome.unsheltered
                self._societal.add_harm(event, period, people, among, *tables)
            pairs, often = (np.zeros_like(among), among), by_period[:, None, None] * outcome.shares
            self._societal.add_accidents(
                event, people, pairs, outcome.deaths, often, np.array([spot.chainage])
            )

    def add_sliding(self, event: int, slide: Slide, people: People, runs: Runs) -> None:
        """Take the runs of a fire that slides, whose points are its pattern at each height."""
        points, periods = self._individual.points, range(len(self._plan.year.shares))
        at_heights: list[FloatArray] = [np.zeros((0, ROW_COUNT)) for _ in self._individual.heights]
        on_people: list[FloatArray] = [np.zeros((0, 2 * ROW_COUNT)) for _ in periods]
        for outcome, winds, delay in runs:
            self._note(event, outcome.course, winds, delay)
            levels, cells = np.divmod(outcome.places, slide.cell_count)
            for level, so_far in enumerate(at_heights):
                pattern = as_pattern(cells[levels == level], outcome.harm[levels == level])
                at_heights[level] = added(
                    so_far, in_winds(pattern, winds.veers, winds.frequencies.sum(axis=1))
                )
            if count := len(outcome.deaths):
                both = as_pattern(
                    cells[:count], np.hstack([outcome.harm[:count], outcome.unsheltered])
                )
                for period in periods:
                    more = in_winds(both, winds.veers, winds.frequencies[:, period])
                    on_people[period] = added(on_people[period], more)
                deaths = as_pattern(cells[:count], outcome.deaths)
                self._add_sliding_accidents(event, slide, people, deaths, outcome.shares, winds)
        for height, pattern in zip(self._individual.heights, at_heights, strict=True):
            places = np.flatnonzero(points[:, 2] == height)
            self._individual.add(event, places, slide.mean_at(pattern, points[places]))
        for period, both in enumerate(on_people):
            tables = np.hsplit(slide.mean_at(both, people.points), 2)
            self._societal.add_harm(event, period, people, np.arange(len(people.points)), *tables)

    def _add_sliding_accidents(
        self,
        event: int,
        slide: Slide,
        people: People,
        deaths: FloatArray,
        shares: FloatArray,
        winds: Winds,
    ) -> None:
        (leaks, among, cells), (chainages, weights) = slide.pairs(len(deaths)), slide.leaks
        is_deadly, angles = deaths[:, -1, 0] > _NOBODY, cells % ANGLES
        for by_period, veer in zip(*winds, strict=True):
            turned = cells - angles + (angles - veer) % ANGLES
            kept = np.flatnonzero(is_deadly[turned])
            often = by_period[:, None, None] * np.outer(weights, shares)
            pairs = leaks[kept], among[kept]
            self._societal.add_accidents(
                event, people, pairs, deaths[turned[kept]], often, chainages
            )

    def _warning_lines(self, risk: FloatArray, levels: FloatArray) -> list[str]:
        lines = [*self._warnings.lines(), *self._plan.notes]
        lines += run_warnings.about_spacing(self._plan.study.grid)
        rim = max(risk[[0, -1]].max(), risk[:, [0, -1]].max())
        if len(levels) and rim >= levels.min():
            lines.append(
                f"The risk is {rim:.1e} per year at the edge of the grid, so some contours run off "
                "it. Widen grid.x and grid.y."
            )
        fires = zip(
            self._plan.fires, self._burning, self._individual.on_grid.max(axis=1), strict=True
        )
        if missed := [one[0].name for one in fires if _is_missed(*one, self._grid.height)]:
            lines.append(
                f"{named_events(missed)}: no node lies in the fire, so the map misses its highest "
                "risk. Make grid.spacing finer, and check that the grid covers the source."
            )
        return lines

    def _omissions(self) -> dict[str, Any]:
        omissions = [Omission(*key, reach) for key, reach in self._omitted.items()]
        site, groups = self._plan.study.boundary, self._plan.groups
        peopled = groups.grounds[groups.people.any(axis=0)]
        flags = np.zeros((2, len(omissions)), np.int8)
        for number, (_, place, reach) in enumerate(omissions):
            middle = shapely.Point(place)
            if site and not (
                site.shape.contains(middle) and site.shape.boundary.distance(middle) > reach
            ):
                flags[0, number] = 1
            flags[1, number] = (shapely.distance(peopled, middle) <= reach).any()
        return omission_variables(omissions) | {
            "omitted_hazard_off_site": flags[0],
            "omitted_hazard_reaches_people": flags[1],
        }

    def _trees(self) -> dict[str, Any]:
        """Each leak's early and late ignition, if any event has a tree."""
        leaks = self._plan.leaks
        if not any(leak.event.ignition for leak in leaks):
            return {}
        rows = {leak.name: row for row, leak in enumerate(leaks)}
        table = np.zeros((2, len(leaks), len(BRANCHES)))
        lives = self._societal.lives[:, TOTAL]
        for fire, often, lost in zip(self._plan.fires, self._fire_frequencies, lives, strict=True):
            probability = often / fire.leak.frequency if often else fire.probability
            table[:, rows[fire.leak.name], fire.branch] = probability, lost
        return {
            "leak": np.array(list(rows), str),
            "branch": np.array(BRANCHES),
            "leak_frequency": [leak.frequency for leak in leaks],
            "branch_probability": table[0],
            "branch_loss_of_life": table[1],
        }

    @property
    def _fire_frequencies(self) -> list[float]:
        """Only a fire that depends on where its cloud goes has to be summed over its winds."""
        return [
            fire.frequency if fire.probability == fire.beyond_boundary else summed
            for fire, summed in zip(self._plan.fires, self._fires.tolist(), strict=True)
        ]

    def dataset(self) -> xr.Dataset:
        plan, stages = self._plan, int(np.searchsorted(STAGES, self._end)) + 1
        values = self._individual.variables(stages)
        risk, cell = values["individual_risk"], np.diff(values["x"])[0] * np.diff(values["y"])[0]
        sizes = [spot.size for spots in plan.spots for spot in spots if spot.size]
        if is_coarse := math.sqrt(cell) > max(sizes, default=math.inf):
            cell = math.nan
        levels, listed = _decades(risk.max()), self._societal.listed
        values |= {
            "elapsed": np.minimum(STAGES[:stages], self._end),
            "outcome": np.array(OUTCOMES),
            **event_variables(plan),
            "risk_level": levels,
            "risk_area": [reaches(risk, level).sum() * cell for level in levels],
            "fire_frequency": self._fire_frequencies,
            "event_flammable_distance": self._cloud_reach,
            "event_ignition_delay": self._delays,
            **self._societal.variables(stages),
            **self._omissions(),
            **self._trees(),
            **self._escalations.variables(),
            **wind_variables(plan, self._fire_frequencies),
            **outline_variables(plan, listed),
            "true_north": plan.study.site.true_north(plan.fires[0].scenario.source.position),
        }
        population = tuple(plan.study.population[index] for index in listed)
        study = plan.study.changed(grid=self._grid, population=population)
        warnings = self._warning_lines(risk, levels) + is_coarse * [
            "The grid is too coarse for the fires along a line, so no areas are given, and the "
            "contours are rough. Use the transect, or give a finer [grid] of a part of the line."
        ]
        background = background_of(study.site, self._grid)
        values, warnings = values | background.variables, warnings + background.warnings
        dataset = labelled(values, VARIABLES, study.site, study.title or "Site risk", warnings)
        dataset.attrs["study"] = json.dumps(study.as_table(), default=lambda path: path.name)
        dataset.attrs["scenarios"] = json.dumps(
            {fire.name: fire.scenario.as_table() for fire in plan.fires}
        )
        dataset.attrs["given_keys"] = json.dumps(plan.given.keys)
        dataset.attrs["scenarios_given_keys"] = json.dumps(
            {fire.name: fire.given_keys for fire in plan.fires}
        )
        return dataset


def _is_missed(fire: FireEvent, frequency: float, highest: float, height: float) -> bool:
    """Death is certain at the foot of a fire, so some node there should have all its frequency."""
    is_level = height <= BODY_HEIGHT and not getattr(fire.scenario.source, "elevation", 0)
    return is_level and not fire.leak.line and highest < 0.5 * frequency


def _decades(highest: float) -> FloatArray:
    if highest <= 0:
        return np.empty(0)
    top = math.floor(math.log10(highest / (1 - ROUNDING)))
    return np.array(
        [float(f"1e{n}") for n in range(top, min(_LOWEST_DECADE - 1, top - _FEWEST_DECADES), -1)]
    )
