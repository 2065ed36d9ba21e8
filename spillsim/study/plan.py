"""A study file, expanded into its fires and their winds."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.errors import faults_within
from spillsim.reading.readers import shown
from spillsim.reading.sections import GivenKeys
from spillsim.reading.wind.winds import Winds
from spillsim.scenario.conditions import WORST
from spillsim.scenario.input_warnings import stability_warnings
from spillsim.scenario.location import LayoutAccount
from spillsim.scenario.nouns import placement_of
from spillsim.scenario.options import Option
from spillsim.scenario.response import FoamSection
from spillsim.scenario.schema import Scenario
from spillsim.scenario.study import Event, Study
from spillsim.scenario.targets import TankSection
from spillsim.study.events import FireEvent, LeakEvent, holes_of, ignition_warnings
from spillsim.study.periods import Wind, Year
from spillsim.study.population import Groups
from spillsim.study.spots import Spot, spots_of

# A pipe's bore may be this much less than its nominal size.
_FULL_BORE = 0.8


@dataclass(frozen=True)
class StudyPlan:
    """Made by `load_study`."""

    study: Study
    fires: list[FireEvent]
    year: Year
    layout: LayoutAccount
    given: GivenKeys
    changed: Callable[[tuple[Option, ...]], "StudyPlan"]  # by some options, in place of any others
    options_in_place: tuple[str, ...]

    @cached_property
    def option_plans(self) -> list["StudyPlan"]:
        """With each option alone."""
        return [self.changed((option,)) for option in self.study.options]

    @cached_property
    def meaning(self) -> tuple[Any, ...]:
        """Equal for two plans that give the same risk, however they were typed."""
        study = self.study
        fires = [
            (one.scenario.as_table(), one.leak.frequency, one.probability, one.beyond_boundary)
            for one in self.fires
        ]
        lines, people = [one.leak.line for one in self.fires], study.population
        return fires, lines, people, study.equipment, study.boundary, study.receivers, study.periods

    @cached_property
    def groups(self) -> Groups:
        return Groups.of(self.study)

    @cached_property
    def leaks(self) -> list[LeakEvent]:
        return list({fire.leak.name: fire.leak for fire in self.fires}.values())

    @cached_property
    def winds(self) -> Winds | None:
        return self.year.whole_rose()

    @cached_property
    def equipment(self) -> list[str]:
        """The names of what leaks. An event that was written by hand has its own."""
        return list(dict.fromkeys(fire.leak.equipment for fire in self.fires))

    def by_equipment(self, by_event: FloatArray) -> FloatArray:
        found = np.zeros((len(self.equipment), *by_event.shape[1:]))
        np.add.at(found, [self.equipment.index(one.leak.equipment) for one in self.fires], by_event)
        return found

    @cached_property
    def lines(self) -> dict[str, shapely.LineString]:
        """By their names. Events that lie along the same one share it, under the first's."""
        first = {leak.line: leak.equipment for leak in reversed(self.leaks) if leak.line}
        return {name: line for line, name in reversed(first.items())}

    @cached_property
    def spots(self) -> list[list[Spot]]:
        """For each fire. One that never happens has none, unless that is so of them all."""
        is_needed = not any(fire.frequency for fire in self.fires)

        def of_fire(fire: FireEvent) -> list[Spot]:
            if not fire.leak.line:
                return [Spot(fire.scenario)]
            winds = (one for one, _ in self.in_each_wind(fire.scenario))
            with faults_within(shown(fire.name)):
                return spots_of(fire, max(winds, key=lambda one: one.weather.wind_speed))

        return [of_fire(fire) if fire.frequency or is_needed else [] for fire in self.fires]

    def _runs_of(self, scenario: Scenario) -> int:
        turns = 1 if self.year.roses else len(scenario.in_each_direction())
        return turns * len(self._winds_of(scenario)) * len(with_water_failing(scenario))

    @cached_property
    def run_count(self) -> int:
        return sum(self._runs_of(spot.scenario) for spots in self.spots for spot in spots)

    @property
    def likely_seconds(self) -> float:
        """Roughly how long one core takes over all the runs."""
        scenarios = (spot.scenario for spots in self.spots for spot in spots)
        return sum(_likely_seconds(one, self._runs_of(one)) for one in scenarios)

    @property
    def notes(self) -> list[str]:
        """Warnings about the study as a whole."""
        pipelines = [event for event in self.study.events if event.equipment == "pipeline"]
        lacking = [event for event in pipelines if not self._has_rupture(event)]
        winds = self.winds.warnings if self.winds else ()
        ignition = dict.fromkeys(ignition_warnings(self.leaks))
        ruptures = map(_no_rupture, lacking)
        return [
            *self.layout.warnings,
            *winds,
            *ruptures,
            *ignition,
            *self._about_stability(),
            *self._off_site_leaks(),
            *self._about_equipment(),
        ]

    def _about_equipment(self) -> Iterator[str]:
        study = self.study
        trees = (leak.event.ignition for leak in self.leaks if not leak.line)
        if not study.boundary and any(tree and tree.beyond_boundary for tree in trees):
            yield "With no [boundary], every cloud is taken to leave the site, and so to ignite."
        made = (one for one in self.fires if one.leak.equipment != one.leak.event.name)
        if (
            study.ignition
            and study.ignition.delay not in (0, WORST)
            and any(one.branch for one in made)
        ):
            yield "ignition.delay replaces the worst delay of the equipment's leaks. Remove it."
        if study.frequencies and study.frequencies.table == "zhao2017":
            yield "The frequencies of Zhao et al. hold no ruptures. Add them as [[events]]."
        if study.equipment and not study.frequencies and any(one.fuel for one in study.tanks):
            yield "The tanks have no leaks of their own. Add [frequencies] to give them some."
        if study.frequencies and (empty := [one.name for one in study.tanks if not one.fuel]):
            yield f"{', '.join(empty)}: a tank with no fuel has no leaks. Give each its fuel."

    def _off_site_leaks(self) -> Iterator[str]:
        site = self.study.boundary.shape if self.study.boundary else None
        if outside := dict.fromkeys(
            f'"{leak.event.name}"'
            for leak in self.leaks
            if site
            and not leak.line
            and not shapely.intersects_xy(site, *leak.scenario.source.position)
        ):
            yield (
                f"{', '.join(outside)}: the source lies outside the boundary, so the risk in its "
                "own fire counts as off-site risk. Check its position and the boundary's corners."
            )

    def _has_rupture(self, pipeline: Event) -> bool:
        """Whether its largest hole, or another event at the same place, opens the full bore."""
        own = [leak.scenario.source for leak in self.leaks if leak.event is pipeline]
        others = [*own, *(leak.scenario.source for leak in self.leaks if leak.event.frequency)]
        return any(
            other.position == own[0].position
            and getattr(other, "hole_diameter", 0) >= _FULL_BORE * (pipeline.pipe_diameter or 0)
            for other in others
        )

    def _winds_of(self, scenario: Scenario) -> dict[Wind, FloatArray]:
        """Stability matters only to a cloud, so without one, winds that differ in it are merged."""
        found: dict[Wind, FloatArray] = {}
        for wind, shares in self.year.blowing.items():
            key = wind if scenario.evaporates else wind._replace(stability=None)
            found[key] = found.get(key, 0.0) + shares
        return found

    def in_each_wind(self, scenario: Scenario) -> Iterator[tuple[Scenario, FloatArray]]:
        """A fire's scenario in each wind, with its share of the year in each period."""
        for wind, shares in self._winds_of(scenario).items():
            keys = {key: value for key, value in wind._asdict().items() if value is not None}
            for one in (each := scenario.in_wind(**keys).in_each_direction()):
                yield one, shares / len(each)

    def _about_stability(self) -> Iterator[str]:
        clouds = [fire for fire in self.fires if fire.scenario.evaporates]
        given = [fire for fire in clouds if "weather.stability" in fire.scenario.given_keys]
        unclassed = [wind for wind in self.year.blowing if not wind.stability]
        if given and not unclassed:
            yield "The study's classes of stability replace its scenarios' weather.stability."
        for fire, wind in itertools.product(clouds, unclassed):
            speed = fire.scenario.weather.wind_speed if wind.wind_speed is None else wind.wind_speed
            if said := list(stability_warnings(fire.scenario.in_wind(wind_speed=speed))):
                yield f"{said[0]} Give classes in the wind rose, or in [[periods]]."
                return


# The usual credit, in a layer of protection analysis, for a system that has to start on demand.
WATER_FAILURE = 0.1


def _failure(supply: TankSection | FoamSection) -> float:
    return WATER_FAILURE if supply.water_failure is None else supply.water_failure


def with_water_failing(scenario: Scenario) -> list[tuple[Scenario, float]]:
    """The scenario for each set of sprays and foams that fails together, with its probability."""
    sprayed, found = [one for one in scenario.tanks if one.water_spray], []
    chances = {0.0, *map(_failure, sprayed), *map(_failure, scenario.foam), 1.0}
    for less, more in itertools.pairwise(sorted(chances)):
        dry = [one for one in sprayed if _failure(one) >= more]
        tanks = tuple(one.changed(water_spray=0.0) if one in dry else one for one in scenario.tanks)
        foam = tuple(one for one in scenario.foam if _failure(one) < more)
        found.append((scenario.changed(tanks=tanks, foam=foam), more - less))
    return found


def _likely_seconds(scenario: Scenario, winds: float) -> float:
    """For one fire. The figures are rounded from the examples' runs on a server's core."""
    placement = placement_of(scenario)
    run = 0.02 + 0.07 * len(scenario.tanks) + 0.03 * bool(scenario.ignition.delay)
    run += placement.must_flow * (0.6 + 0.1 * len(scenario.tanks))
    run += 2.0 * (scenario.exposure.type in ("path", "evacuation"))
    return 0.2 + 1.0 * placement.must_flow + winds * run * (8 if scenario.numerics.exact else 1)


def _no_rupture(event: Event) -> str:
    largest = max(diameter for diameter, *_ in holes_of(event))
    return (
        f'"{event.name}": the pipeline frequencies hold no rupture; the largest hole is '
        f"{1e3 * largest:g} mm. Add a rupture as another [[events]], with the same scenario and "
        f'place, its own frequency, and set = {{ "source.hole_diameter" = '
        f'"{1e3 * (event.pipe_diameter or 0):g} mm" }}.'
    )
