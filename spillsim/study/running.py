"""Carrying out a study: plan its grid, do the runs that are missing, and add them up."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from spillsim import build
from spillsim.arrays import FloatArray
from spillsim.batch.workers import Job, Workers
from spillsim.effects.distances.hazard_zones import flux_zones
from spillsim.errors import RunError
from spillsim.geometry.outline import CIRCLE_SIDES
from spillsim.hazards.cloud import Cloud
from spillsim.numerics.tolerances import DEFAULT
from spillsim.runtime.digests import digest
from spillsim.runtime.progress import Tracker
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation.case import Case, case_of
from spillsim.simulation.extent import fitted_grid
from spillsim.simulation.round_fires import only_turns_with_the_wind
from spillsim.simulation.run import Run
from spillsim.study.cache import RunCache
from spillsim.study.events import FireEvent
from spillsim.study.lethality import Lethality, lethality_of
from spillsim.study.off_site import off_site_points
from spillsim.study.plan import StudyPlan
from spillsim.study.population import People
from spillsim.study.totals import Totals

# The default grid covers this flux [kW/m²], at which someone who runs is all but safe.
_MAPPED_FLUX = 4.0

# The most points, over all its winds, that one task takes on.
_MOST_POINTS = 1_000_000


def _case_of(scenario: Scenario, grid: Grid) -> Case:
    """A scenario's case, with people at the height of the study's own grid."""
    if not scenario.depends_on_wind_direction:  # so that every calm is the same run
        scenario = scenario.in_wind(wind_from=270.0)
    case = case_of(scenario)
    return case._replace(exposure=case.exposure._replace(height=grid.height))


def _flash_fires(plan: StudyPlan, fire: FireEvent, workers: Workers) -> Iterator[FloatArray]:
    """The corners of any flash fire, at one bearing for each speed of the wind."""
    by_speed = {one.air.wind_speed: one for one, _ in plan.in_each_wind(fire)}
    for one in by_speed.values() if fire.scenario.ignition.flash_fire else ():
        cloud = Cloud(workers.history(case_of(one).spill), one.air)
        yield shapely.get_coordinates(cloud.shape(one.ignition.delay))


def _grid(plan: StudyPlan, workers: Workers) -> Grid:
    given = plan.study.grid
    covering = [np.array([fire.scenario.source.position for fire in plan.fires])]
    for fire in plan.fires if given.x is None or given.y is None else ():
        windiest = max(
            (one for one, _ in plan.in_each_wind(fire)), key=lambda one: one.weather.wind_speed
        )
        case = _case_of(windiest, given)._replace(tolerances=DEFAULT)
        run = Run(case, workers.history(case.spill))
        edge = flux_zones(run.harm, run.origins, [_MAPPED_FLUX])
        flashes = _flash_fires(plan, fire, workers)
        around = np.concatenate([edge[_MAPPED_FLUX], run.fire_ground.corners, *flashes])
        reach = np.linalg.norm(around - run.source, axis=1).max()
        covering.append(run.source + reach * np.array([[-1, -1], [1, 1]]))
    fires = np.concatenate(covering)
    fence = [plan.study.boundary.shape] if plan.study.boundary else []
    others = shapely.get_coordinates([*plan.groups.grounds, *fence])
    near = np.abs(others - fires.mean(axis=0)).max(axis=1) < np.ptp(fires, axis=0).max()
    return fitted_grid(given, np.concatenate([fires, others[near]]))


def _fuels_edge(scenario: Scenario, workers: Workers) -> shapely.Geometry:
    """The edge of all the ground that the fuel wets; empty for a pool that spreads as a circle."""
    spill = case_of(scenario).spill
    site = spill.placement.site
    if not (spill.placement.must_flow or site.bunds or site.obstacles or site.tanks or site.drains):
        return shapely.LineString()
    try:
        wet = workers.history(spill).ever_wetted()
    except Exception:  # its run will say what is wrong
        return shapely.LineString()
    return shapely.LineString() if wet.is_empty else wet.simplify(1e-4 * wet.length).boundary


def _people(plan: StudyPlan, workers: Workers) -> Callable[[int], People]:
    """The people's points for each fire, when first needed. Fires on one ground share them."""
    near = cache(partial(People.near, census=plan.groups, height=plan.study.grid.height))
    is_spread = shapely.area(plan.groups.grounds).any()

    def of_fire(number: int) -> People:
        scenario = plan.fires[number].scenario
        edge = _fuels_edge(scenario, workers) if is_spread else shapely.LineString()
        return near(scenario.source.position, edge)

    return cache(of_fire)


def _label(name: str, scenario: Scenario) -> str:
    weather = scenario.weather
    return f"{name}, wind {weather.wind_speed:g} m/s from {weather.air.wind_from:g}°"


class _Run(NamedTuple):
    fire: int
    label: str
    case: Case
    shares: FloatArray  # of the year, in each period
    key: str


def _only_turns(case: Case, workers: Workers) -> bool:
    try:
        return only_turns_with_the_wind(case, workers.history(case.spill))
    except Exception:  # its run will say what is wrong
        return False


def _batches(runs: Sequence[_Run], most: int, workers: Workers) -> list[list[_Run]]:
    """One fire's runs, with those together that differ only by a turn of the whole fire."""
    turns: dict[float, bool] = {}  # by the wind's speed, on which the pool may depend
    alike = defaultdict(list)
    for run in runs:
        speed = run.case.air.wind_speed
        if speed not in turns:
            turns[speed] = _only_turns(run.case, workers)
        # A circle is a polygon, and the same only after a turn by a whole number of its sides.
        offset = round(run.case.air.wind_from * CIRCLE_SIDES / 360 % 1, 9) % 1
        alike[(speed, offset) if turns[speed] else run.key].append(run)
    return [group[n : n + most] for group in alike.values() for n in range(0, len(group), most)]


def _do_missing(
    plan: StudyPlan,
    runs: Sequence[_Run],
    grid: Grid,
    places: Callable[[int], FloatArray],
    stored: RunCache,
    workers: Workers,
    track: Tracker,
    resumes: bool,
) -> int:
    distinct = {run.key: run for run in reversed(runs)}
    missing = {key for key in distinct if stored.load(key) is None}
    advance, count = track("Runs", len(missing)), len(missing)
    started: list[list[_Run]] = []

    def jobs() -> Iterator[Job]:
        for number in range(len(plan.fires)):
            own = [run for run in runs if run.fire == number and distinct[run.key] is run]
            if not missing & {run.key for run in own}:
                continue
            own.sort(key=lambda run: run.case.air.wind_speed)  # on which the pool may depend
            points = places(number)
            most = max(_MOST_POINTS // (grid.node_count + len(points)), 1)
            for batch in _batches(own, most, workers):
                if missing & {run.key for run in batch}:
                    started.append(batch)
                    first = batch[0].case
                    veers = [run.case.air.wind_from - first.air.wind_from for run in batch]
                    yield Job(batch[0].label, first.spill, (first, grid, points, veers))

    def keep(number: int, outcomes: list[Lethality]) -> None:
        for run, outcome in zip(started[number], outcomes, strict=True):
            if run.key in missing:
                stored.store(run.key, outcome)
                missing.remove(run.key)
                advance()

    try:
        workers.expect(count)
        workers.run(lethality_of, jobs(), keep)
    except RunError as error:
        if not resumes:
            raise
        done = f"{len(distinct) - len(missing)} of {len(distinct)}"
        raise RunError(f"{error}\n{done} runs are kept; a rerun resumes.") from None
    return count


def carry_out(
    plan: StudyPlan, workers: Workers, cache_folder: Path, track: Tracker, resumes: bool = True
) -> tuple[xr.Dataset, int]:
    """Return the study's dataset, and how many runs had to be done.

    `resumes` says whether the `cache_folder` will be kept, so that an error can promise that.
    """
    if not any(cache_folder.glob("*.run")):  # the others start up while this one plans
        workers.expect(plan.run_count)
    grid, people = _grid(plan, workers), _people(plan, workers)
    stored, off_site, runs = RunCache(cache_folder), off_site_points(plan), []
    grounds = np.frombuffer(b"".join(shapely.to_wkb(plan.groups.grounds)), np.uint8)
    # With the build in every key, a corrected model is never served stale.
    site = digest(build.LOADED, grid, off_site, grounds)

    def places(number: int) -> FloatArray:
        return np.concatenate([people(number).points, off_site])

    for number, fire in enumerate(plan.fires):
        shared = digest(site, case_of(fire.scenario).spill)  # which decides the people's points
        for scenario, shares in plan.in_each_wind(fire):
            case = _case_of(scenario, grid)
            runs.append(
                _Run(number, _label(fire.name, scenario), case, shares, digest(shared, case))
            )
    done = _do_missing(plan, runs, grid, places, stored, workers, track, resumes)

    # Always added in one order, so that the sum is the same on any number of workers.
    totals = Totals(plan, grid, [*map(people, range(len(plan.fires)))], off_site)
    for run in runs:
        if (outcome := stored.load(run.key)) is None:
            raise RunError(f'The run "{run.label}" was lost. Rerun.')
        totals.add(run.fire, run.shares, outcome)
    stored.keep_only({run.key for run in runs})
    return totals.dataset(), done
