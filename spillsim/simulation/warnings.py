"""All of a run's warnings, in order."""

from collections.abc import Sequence

import shapely

from spillsim.effects.accident import Accident
from spillsim.scenario.input_warnings import input_warnings, stability_warnings
from spillsim.simulation import run_warnings
from spillsim.simulation.cloud_warnings import about_cloud
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.escape_warnings import about_ground, about_receivers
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


def warnings_off_the_grid(runs: Ensemble) -> list[str]:
    end = runs.scenario.time.end
    return [
        *input_warnings(runs.scenario),
        *stability_warnings(runs.scenario),
        *["A run takes every water spray to work: only a study uses water_failure."]
        * any(tank.water_failure for tank in runs.scenario.tanks),
        *(
            [f"time.end is moved to {end:g} s, after the worst delay."]
            if end != runs.given_end
            else []
        ),
        *said_once(physical_warnings(runs.shown, runs.tank_accidents)),
        *run_warnings.about_indoors(runs.scenario.receivers, runs.shown.radiator),
    ]


def warnings_of(runs: Ensemble) -> list[str]:
    hazards = (*runs.in_any_wind, *runs.shown.timeline.hazards)
    flashes = (one for one in hazards if one.kind == "flash-fire" and one.start <= runs.shown.end)
    flash_fire = shapely.get_coordinates(
        [shapely.Polygon(), *(one.lethal_ground for one in flashes)]
    )
    return [
        *warnings_off_the_grid(runs),
        *(about_receivers(runs.scenario, runs.escapes) if runs.escapes else ()),
        *run_warnings.about_spacing(runs.scenario.grid),
        *run_warnings.about_grid(runs.grid, runs.threshold_edges, flash_fire),
        *runs.background.warnings,
    ]
