"""Carrying out a study: plan its grid, do the runs that are missing, and add them up."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from spillsim.arrays import FloatArray
from spillsim.errors import RunError
from spillsim.progress import Tracker
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation.planning import planned_grid
from spillsim.simulation.run import Run
from spillsim.study.cache import RunCache
from spillsim.study.lethality import Lethality, lethality_of
from spillsim.study.plan import Plan
from spillsim.study.population import People
from spillsim.study.totals import Totals
from spillsim.study.workers import Job, Workers

# The default grid covers this flux [kW/m²], at which someone who runs is all but safe.
_MAPPED_FLUX = 4.0


def _grid(plan: Plan, workers: Workers) -> Grid:
    given = plan.study.grid
    covering = [np.array([fire.scenario.source.position for fire in plan.fires])]
    for fire in plan.fires if given.x is None or given.y is None else ():
        windiest = max(
            (one for one, _ in plan.in_each_wind(fire)), key=lambda one: one.weather.wind_speed
        )
        run = Run(windiest, workers.history(windiest))
        edge = run.zones_at([_MAPPED_FLUX], given.height).of_flux()
        around = np.concatenate([edge[_MAPPED_FLUX], run.largest_pool.corners])
        reach = np.linalg.norm(around - run.source, axis=1).max()
        covering.append(run.source + reach * np.array([[-1, -1], [1, 1]]))
    fires = np.concatenate(covering)
    people = np.concatenate([np.empty((0, 2)), *(one.outline() for one in plan.study.population)])
    near = np.abs(people - fires.mean(axis=0)).max(axis=1) < np.ptp(fires, axis=0).max()
    return planned_grid(given, np.concatenate([fires, people[near]]))


def _people(plan: Plan) -> list[People]:
    """One for each fire; fires in the same place share it."""
    places = [(fire.scenario.source.position, fire.scenario.containment) for fire in plan.fires]
    examples = dict(zip(places, plan.fires, strict=True))
    made = {key: People.near(fire.scenario, plan.study) for key, fire in examples.items()}
    return [made[place] for place in places]


def _label(name: str, scenario: Scenario) -> str:
    weather = scenario.weather
    return f"{name}, wind {weather.wind_speed:g} m/s from {weather.wind_from:g}°"


def _runs(plan: Plan) -> Iterator[tuple[int, Scenario, FloatArray]]:
    for number, fire in enumerate(plan.fires):
        yield from ((number, scenario, share) for scenario, share in plan.in_each_wind(fire))


def carry_out(
    plan: Plan, workers: Workers, cache_folder: Path, track: Tracker
) -> tuple[xr.Dataset, int]:
    """Return the study's dataset, and how many runs had to be done."""
    grid, people = _grid(plan, workers), _people(plan)
    cache = RunCache(cache_folder, grid)

    keys, missing = [], {}
    for number, scenario, _ in _runs(plan):
        keys.append(key := cache.key(scenario, people[number].points))
        if key not in missing and cache.load(key) is None:
            label = _label(plan.fires[number].name, scenario)
            missing[key] = Job(label, scenario, (grid, people[number].points))
    advance, pending = track("Runs", len(missing)), list(missing)
    kept: list[int] = []

    def keep(number: int, outcome: Lethality) -> None:
        cache.store(pending[number], outcome)
        kept.append(number)
        advance()

    try:
        workers.run(lethality_of, list(missing.values()), keep)
    except RunError as error:
        total = len(set(keys))
        done = total - len(missing) + len(kept)
        raise RunError(f"{error}\n{done} of {total} runs are kept; a rerun resumes.") from None

    # Always added in one order, so that the sum is the same on any number of workers.
    totals = Totals(plan, grid, people)
    for key, (number, scenario, share) in zip(keys, _runs(plan), strict=True):
        if (stored := cache.load(key)) is None:
            raise RunError(
                f'The run "{_label(plan.fires[number].name, scenario)}" was lost. Rerun.'
            )
        totals.add(number, share, stored)
    cache.keep_only(set(keys))
    return totals.dataset(), len(missing)
