"""All of a run's warnings, in order."""

from collections.abc import Iterator, Sequence

import shapely

from spillsim.effects.accident import Accident
from spillsim.scenario.input_warnings import input_warnings, stability_warnings
from spillsim.simulation import run_warnings
from spillsim.simulation.cloud_results import about_cloud
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.escapes import about_ground, about_receivers
from spillsim.simulation.incidents import about_foam, incidents_of
from spillsim.simulation.run import Run
from spillsim.simulation.tank_warnings import (
    TankWarning,
    about_balls_and_jets,
    about_tanks,
    said_once,
)


def physical_warnings(run: Run, accidents: Sequence[Accident]) -> list[TankWarning]:
    """The warnings that follow from a run's case. Each tank has its own one of the `accidents`."""
    site, exposure, field = run.placement.site, run.case.exposure, run.harm.rule.least_dose
    incidents = incidents_of(run.accident, accidents) if site.foam else []
    general = [
        *run_warnings.about_pool(run.history, run.end),
        *run_warnings.about_late_fires([run.accident, *accidents], run.end),
        *run_warnings.about_ignition(run.spill_fire.history.without_foam, run.end),
        *about_cloud(run),
        *run_warnings.about_models(exposure, run.spill_fire, run.end),
        *(about_ground(exposure.shelters, field) if field else ()),
    ]
    return [
        *map(TankWarning, general),
        *about_foam(incidents, site.foam_standard),
        *about_tanks(run.placement, accidents),
        *about_balls_and_jets(run),
    ]


def warnings_off_the_grid(runs: Ensemble) -> Iterator[str]:
    scenario = runs.scenario
    yield from (*input_warnings(scenario), *stability_warnings(scenario))
    if any(key.endswith(".water_failure") for key in scenario.given_keys):
        yield "A run takes every spray and foam to work: only a study uses water_failure."
    if scenario.time.end != runs.given_end:
        yield f"time.end is moved to {scenario.time.end:g} s, after the worst delay."
    yield from said_once(physical_warnings(runs.shown, runs.tank_accidents))
    yield from run_warnings.about_indoors(scenario.receivers, runs.shown.radiator)


def warnings_of(runs: Ensemble) -> list[str]:
    hazards = (*runs.in_any_wind, *runs.shown.timeline.hazards)
    flashes = (one for one in hazards if one.kind == "flash-fire" and one.start <= runs.shown.end)
    flash_fire = shapely.get_coordinates([one.lethal_ground for one in flashes])
    return [
        *warnings_off_the_grid(runs),
        *(about_receivers(runs.scenario, runs.escapes) if runs.escapes else ()),
        *run_warnings.about_spacing(runs.scenario.grid),
        *run_warnings.about_grid(runs.grid, runs.threshold_edges, flash_fire),
        *runs.background.warnings,
    ]
