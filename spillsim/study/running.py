"""Carrying out a study: plan its grid, do the runs that are missing, and add them up."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import shapely
import xarray as xr

from spillsim import build
from spillsim.arrays import FloatArray
from spillsim.batch.workers import Job, Workers
from spillsim.errors import RunError
from spillsim.geometry.outline import CIRCLE_SIDES
from spillsim.runtime.digests import digest
from spillsim.runtime.progress import Tracker
from spillsim.scenario.conditions import WORST
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation.case import Case, case_of
from spillsim.simulation.round_fires import is_in_the_open, only_turns_with_the_wind
from spillsim.study.appraisal import appraised
from spillsim.study.cache import RunCache
from spillsim.study.extent import grid_of, reach_of
from spillsim.study.gaps import gaps_in
from spillsim.study.individual import IndividualRisk
from spillsim.study.lethality import Lethality, lethality_of
from spillsim.study.plan import StudyPlan, with_water_failing
from spillsim.study.population import Origin, People
from spillsim.study.reuse import Earlier, before_any_failure
from spillsim.study.sliding import ANGLES, Slide
from spillsim.study.spots import Spot
from spillsim.study.timing import Timing, Weather, label_of, timings_of, weather_of
from spillsim.study.totals import Runs, Totals, Winds

# The most points, over all its winds, that one task takes on.
_MOST_POINTS = 1_000_000

# The people beside a line are placed for a fire of at least this size [m].
_LEAST_SIZE = 10.0


class _Run(NamedTuple):
    label: str
    case: Case
    frequencies: FloatArray  # per year, in each period
    veer: int = 0  # by which a sliding fire's pattern is to be turned


class _Place(NamedTuple):
    """One spot of a fire, and its runs."""

    fire: int
    spot: Spot
    runs: list[_Run]


def _case_of(scenario: Scenario, height: float) -> Case:
    """A scenario's case, with people at the height [m] of the study's own grid.

    Whatever does not matter to it is made the same, so that such runs are done once.
    """
    if not scenario.depends_on_wind_direction:
        scenario = scenario.in_wind(wind_from=270.0)
    case = case_of(scenario if scenario.evaporates else scenario.in_wind(stability="D"))
    return case._replace(exposure=case.exposure._replace(height=height))


def _only_turns(case: Case, workers: Workers) -> bool:
    try:
        return is_in_the_open(case) and only_turns_with_the_wind(case, workers.history(case.spill))
    except Exception:  # its run will say what is wrong
        return False


def _runs_at(
    plan: StudyPlan, number: int, spot: Spot, timings: dict[tuple[int, Weather], Timing]
) -> Iterator[_Run]:
    fire = plan.fires[number]
    for sprayed, chance in with_water_failing(spot.scenario):
        for scenario, shares in plan.in_each_wind(sprayed):
            timing = timings.get((number, weather_of(scenario)))
            crosses = timing and scenario.weather.air.wind_from in timing.crossings
            probability = fire.beyond_boundary if crosses else fire.probability
            if timing and scenario.ignition.delay == WORST:
                scenario = scenario.lit_after(timing.delay)
            if probability or not fire.frequency:
                often = fire.leak.frequency * probability * spot.share * chance * shares
                case = _case_of(scenario, plan.study.grid.height)
                yield _Run(label_of(fire.name, scenario), case, often)


def _turned_back(runs: Sequence[_Run], workers: Workers) -> Iterator[_Run]:
    """A sliding fire's runs, each in a north wind if its pattern only turns with the wind."""
    turns: dict[tuple[float, str], bool] = {}
    for run in runs:
        air = run.case.air
        if (weather := (air.wind_speed, air.stability)) not in turns:
            turns[weather] = _only_turns(run.case, workers)
        northerly = run.case._replace(air=replace(air, wind_from=0.0))
        veer = round(air.wind_from / 360 * ANGLES) % ANGLES
        yield run._replace(case=northerly, veer=veer) if turns[weather] else run


def _fuels_edge(case: Case, workers: Workers) -> shapely.Geometry:
    """The edge of all the ground that the fuel wets; empty for a pool that spreads as a circle."""
    placement, site = case.spill.placement, case.spill.placement.site
    if not (placement.must_flow or site.bunds or site.obstacles or site.tanks or site.drains):
        return shapely.LineString()
    try:
        wet = workers.history(case.spill).ever_wetted()
    except Exception:  # its run will say what is wrong
        return shapely.LineString()
    return shapely.LineString() if wet.is_empty else wet.simplify(1e-4 * wet.length).boundary


def _people(
    plan: StudyPlan, workers: Workers, edges: dict[str, shapely.Geometry]
) -> Callable[[_Place], People]:
    """The people's points for each place, when first needed. Fires on one ground share them."""
    is_spread = shapely.area(plan.groups.grounds).any()

    @lru_cache(maxsize=64)
    def near(origin: Origin, edge: shapely.Geometry) -> People:
        return People.near(origin, edge, plan.groups, plan.study.grid.height)

    def of_place(place: _Place) -> People:
        if line := plan.fires[place.fire].leak.line:
            return near(Origin(line, max(place.spot.size, _LEAST_SIZE)), shapely.LineString())
        case = place.runs[0].case
        origin = Origin(shapely.Point(place.spot.scenario.source.position))
        if not is_spread:
            return near(origin, shapely.LineString())
        if (pool := digest(before_any_failure(case).spill)) not in edges:
            edges[pool] = _fuels_edge(case, workers)
        return near(origin, edges[pool])

    return of_place


def _batches(runs: dict[str, _Run], most: int, workers: Workers) -> list[list[str]]:
    """The keys of one place's runs, with those together that differ only by a turn of the fire."""
    turns: dict[tuple[float, ...], bool] = {}
    alike = defaultdict(list)
    for key, run in sorted(runs.items(), key=lambda pair: _pool_order(pair[1].case)):
        if (pool := _pool_order(run.case)) not in turns:
            turns[pool] = _only_turns(run.case, workers)
        # A circle is a polygon, and the same only after a turn by a whole number of its sides.
        offset = round(run.case.air.wind_from * CIRCLE_SIDES / 360 % 1, 9) % 1
        air = run.case.air
        alike[(air.wind_speed, air.stability, offset) if turns[pool] else key].append(key)
    return [group[n : n + most] for group in alike.values() for n in range(0, len(group), most)]


def _pool_order(case: Case) -> tuple[float, ...]:
    """The same for the cases of one place that share a pool."""
    sprays = sum(tank.water_spray for tank in case.spill.placement.site.tanks)
    return sprays, case.air.wind_speed * bool(case.spill.evaporation), case.spill.ignition_time


class _Study:
    """A plan as it is carried out. One with options in place takes its grid from its `base`."""

    def __init__(
        self, plan: StudyPlan, workers: Workers, track: Tracker, earlier: Earlier, base: Self | None
    ) -> None:
        self._plan, self._workers, self._track = plan, workers, track
        timings, self._places = timings_of(plan, workers, track, earlier.timings), list[_Place]()
        for number, spots in enumerate(plan.spots):
            for spot in spots:
                runs = list(_runs_at(plan, number, spot, timings))
                runs = runs if spot.stretches is None else list(_turned_back(runs, workers))
                self._places += [_Place(number, spot, runs)] * bool(runs)
        self._grid: Grid = base._grid if base else grid_of(plan, self._reaches())
        self._individual = IndividualRisk(plan, self._grid, base._plan if base else plan)
        self._people = _people(plan, workers, earlier.edges)
        grounds = np.frombuffer(b"".join(shapely.to_wkb(plan.groups.grounds)), np.uint8)
        # With the build in every key, a corrected model is never served stale.
        site = digest(build.LOADED, self._individual.points, grounds)
        self.keys = [list(self._keys(site, place)) for place in self._places]

    def reuse(self, earlier: Earlier) -> None:
        """Take the key of each earlier run that still holds, and offer the rest for later."""
        for place, keys in zip(self._places, self.keys, strict=True):
            if place.spot.stretches is None:  # or else nothing stands near it
                points = partial(lambda place: self._points(place)[0], place)
                for number, run in enumerate(place.runs):
                    keys[number] = earlier.key_for(keys[number], run.case, points)

    def _reaches(self) -> Iterator[tuple[int, float]]:
        for number, group in itertools.groupby(self._places, lambda place: place.fire):
            places = list(group)
            for place in {*range(0, len(places), len(places) // 4 + 1), len(places) - 1}:
                yield number, reach_of([run.case for run in places[place].runs], self._workers)

    def _keys(self, site: str, place: _Place) -> Iterator[str]:
        line, spot = self._plan.fires[place.fire].leak.line, place.spot
        # What decides the people's points, or the pattern's.
        origin = shapely.get_coordinates(line) if line else place.runs[0].case.spill
        shared = digest(site, origin, spot.size, spot.stretches is None)
        return (digest(shared, run.case) for run in place.runs)

    def _slide(self, place: _Place) -> Slide | None:
        if place.spot.stretches is None:
            return None
        return Slide(place.spot, self._plan.fires[place.fire].leak.line, self._people(place).points)

    def _points(self, place: _Place) -> tuple[FloatArray, int]:
        """Where a place's harm is found, and how many of those points stand for people."""
        people = self._people(place).points
        if slide := self._slide(place):
            levels = [*map(slide.points, self._individual.heights)]
            return np.concatenate(levels), slide.cell_count * bool(len(people))
        return np.concatenate([people, self._individual.points]), len(people)

    def do_missing(self, earlier: Earlier, resumes: bool) -> int:
        stored = earlier.stored
        distinct = {key for keys in self.keys for key in keys}
        missing = {key for key in distinct if not stored.has(key)}
        if not missing:
            return 0
        name = " + ".join(self._plan.options_in_place) or "Runs"
        advance, count, unsent = self._track(name, len(missing)), len(missing), set(missing)
        started: list[list[str]] = []

        def jobs() -> Iterator[Job]:
            for place, keys in zip(self._places, self.keys, strict=True):
                if not unsent.intersection(keys):
                    continue
                runs, (points, people) = (
                    dict(zip(keys, place.runs, strict=True)),
                    self._points(place),
                )
                for batch in _batches(runs, max(_MOST_POINTS // len(points), 1), self._workers):
                    if unsent.intersection(batch):
                        unsent.difference_update(batch)
                        started.append(batch)
                        label, first, *_ = runs[batch[0]]
                        veers = [
                            runs[key].case.air.wind_from - first.air.wind_from for key in batch
                        ]
                        course = earlier.courses.pop(batch[0], None)
                        yield Job(label, first.spill, (first, points, people, veers, course))

        def keep(number: int, outcomes: list[Lethality]) -> None:
            for key, outcome in zip(started[number], outcomes, strict=True):
                if key in missing:
                    stored.store(key, outcome)
                    missing.remove(key)
                    advance()

        try:
            self._workers.expect(count)
            self._workers.run(lethality_of, jobs(), keep)
        except RunError as error:
            if not resumes:
                raise
            done = f"{len(distinct) - len(missing)} of {len(distinct)}"
            raise RunError(f"{error}\n{done} runs are kept; a rerun resumes.") from None
        return count

    def _loaded(self, place: _Place, keys: list[str], stored: RunCache) -> Runs:
        alike = defaultdict(list)
        for key, run in zip(keys, place.runs, strict=True):
            alike[key].append(run)
        for key, runs in alike.items():
            if (outcome := stored.load(key)) is None:
                raise RunError(f'The run "{runs[0].label}" was lost. Rerun.')
            winds = Winds(
                np.array([one.frequencies for one in runs]), np.array([one.veer for one in runs])
            )
            yield outcome, winds, runs[0].case.spill.ignition_time

    def summed(self, stored: RunCache) -> xr.Dataset:
        """Always in one order, so that the sum is the same on any number of workers."""
        gaps = gaps_in(self._plan, self._workers)
        totals = Totals(self._plan, self._grid, self._individual, gaps)
        for place, keys in zip(self._places, self.keys, strict=True):
            people, runs = self._people(place), self._loaded(place, keys, stored)
            if slide := self._slide(place):
                totals.add_sliding(place.fire, slide, people, runs)
            else:
                totals.add(place.fire, place.spot, people, runs)
        return totals.dataset()


def carry_out(
    plan: StudyPlan, workers: Workers, cache_folder: Path, track: Tracker, resumes: bool = True
) -> tuple[xr.Dataset, int]:
    """Return the study's dataset, and how many runs had to be done.

    `resumes` says whether the `cache_folder` will be kept, so that an error can promise that.
    """
    if not any(cache_folder.glob("*.run")):  # the others start up while this one plans
        workers.expect(plan.run_count)
    earlier, counts = Earlier(RunCache(cache_folder)), list[int]()

    def risk_of(study: _Study) -> xr.Dataset:
        if study is not base:
            study.reuse(earlier)
        counts.append(study.do_missing(earlier, resumes))
        earlier.keys.update(*study.keys)
        return study.summed(earlier.stored)

    base = _Study(plan, workers, track, earlier, None)
    dataset = risk_of(base)
    if plan.study.options:
        base.reuse(earlier)
        dataset = appraised(
            plan, dataset, lambda one: risk_of(_Study(one, workers, track, earlier, base))
        )
    earlier.stored.keep_only(earlier.keys)
    return dataset, sum(counts)
