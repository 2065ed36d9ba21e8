"""Carrying out a study: plan its grid, do the runs that are missing, and add them up."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from spillsim.errors import RunError
from spillsim.progress import Tracker
from spillsim.risk.cache import RunCache
from spillsim.risk.crowd import Crowd
from spillsim.risk.outcome import Outcome, outcome_of
from spillsim.risk.site import Site
from spillsim.risk.totals import Totals
from spillsim.risk.workers import Job, Workers
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation.planning import planned_grid
from spillsim.simulation.run import Run

# The default grid covers this flux [kW/m²], at which someone who runs is all but safe.
_MAPPED_FLUX = 4.0


def _grid(site: Site, workers: Workers) -> Grid:
    given = site.study.grid
    covering = [np.array([fire.scenario.source.position for fire in site.fires])]
    for fire in site.fires if given.x is None or given.y is None else ():
        windiest = max(
            (one for one, _ in site.in_each_wind(fire)), key=lambda one: one.weather.wind_speed
        )
        run = Run(windiest, workers.history(windiest))
        edge = run.edges_at([_MAPPED_FLUX], given.height)
        around = np.concatenate([edge[_MAPPED_FLUX], run.largest_outline])
        reach = np.linalg.norm(around - run.source, axis=1).max()
        covering.append(run.source + reach * np.array([[-1, -1], [1, 1]]))
    fires = np.concatenate(covering)
    people = np.concatenate([np.empty((0, 2)), *(one.outline() for one in site.study.population)])
    near = np.abs(people - fires.mean(axis=0)).max(axis=1) < np.ptp(fires, axis=0).max()
    return planned_grid(given, np.concatenate([fires, people[near]]))


def _crowds(site: Site) -> list[Crowd]:
    """One for each fire; fires in the same place share it."""
    places = [(fire.scenario.source.position, fire.scenario.containment) for fire in site.fires]
    examples = dict(zip(places, site.fires, strict=True))
    population, height = site.study.population, site.study.grid.height
    made = {key: Crowd.near(fire.scenario, population, height) for key, fire in examples.items()}
    return [made[place] for place in places]


def _label(name: str, scenario: Scenario) -> str:
    weather = scenario.weather
    return f"{name}, wind {weather.wind_speed:g} m/s from {weather.wind_from:g}°"


def _runs(site: Site) -> Iterator[tuple[int, Scenario, float]]:
    for number, fire in enumerate(site.fires):
        yield from ((number, scenario, share) for scenario, share in site.in_each_wind(fire))


def carry_out(
    site: Site, workers: Workers, cache_folder: Path, track: Tracker
) -> tuple[xr.Dataset, int]:
    """Return the study's dataset, and how many runs had to be done."""
    grid, crowds = _grid(site, workers), _crowds(site)
    cache = RunCache(cache_folder, grid)

    keys, missing = [], {}
    for number, scenario, _ in _runs(site):
        keys.append(key := cache.key(scenario, crowds[number].points))
        if key not in missing and cache.load(key) is None:
            label = _label(site.fires[number].name, scenario)
            missing[key] = Job(label, scenario, (grid, crowds[number].points))
    advance, pending = track("Runs", len(missing)), list(missing)
    kept: list[int] = []

    def keep(number: int, outcome: Outcome) -> None:
        cache.store(pending[number], outcome)
        kept.append(number)
        advance()

    try:
        workers.run(outcome_of, list(missing.values()), keep)
    except RunError as error:
        total = len(set(keys))
        done = total - len(missing) + len(kept)
        raise RunError(f"{error}\n{done} of {total} runs are kept; a rerun resumes.") from None

    # Always added in one order, so that the sum is the same on any number of workers.
    totals = Totals(site, grid, crowds)
    for key, (number, scenario, share) in zip(keys, _runs(site), strict=True):
        if (stored := cache.load(key)) is None:
            raise RunError(
                f'The run "{_label(site.fires[number].name, scenario)}" was lost. Rerun.'
            )
        totals.add(number, share, stored)
    cache.keep_only(set(keys))
    return totals.dataset(), len(missing)
