"""A run's siting answers, by the names that they are stored under."""

from typing import Any

import numpy as np

from spillsim.effects import escalation, separation, spacing
from spillsim.physics.criteria import CRITERIA, SPACING_CODES
from spillsim.simulation.run import Run


def distances(run: Run) -> dict[str, Any]:
    fluxes = {
        f"{group}: {name}": flux
        for group in run.scenario.output.criteria
        for name, flux in CRITERIA[group].items()
    }
    around = separation.Separations(
        run.source, run.flames.air.wind_from, run.largest_flame, run.largest_pool.corners
    )
    height = run.scenario.grid.height
    found = np.reshape(
        [around.of_zone(run.zone_edges[flux], height) for flux in fluxes.values()], (-1, 2, 3)
    )
    smoke_distance, smoke_height = separation.smoke_envelope(run.largest_flame)
    return {
        "criterion": np.array(list(fluxes), str),
        "direction": np.array(separation.DIRECTIONS),
        "criterion_heat_flux": list(fluxes.values()),
        "separation_from_source": found[:, 0],
        "separation_from_edge": found[:, 1],
        "flame_envelope": around.flame_envelope(),
        "smoke_distance": smoke_distance,
        "smoke_height": smoke_height,
    }


def tanks(run: Run) -> dict[str, Any]:
    neighbours = run.scenario.tanks
    outcomes = escalation.escalation(run.scenario, run.flames)
    fluxes = [
        escalation.exposure_history(tank, run.frame_flames, run.flames.radiator)[0]
        for tank in neighbours
    ]
    return {
        "tank": np.array([tank.name for tank in neighbours], str),
        "code": np.array(SPACING_CODES),
        "tank_heat_flux": np.array(fluxes).reshape(-1, len(run.frames)).T,
        "tank_peak_heat_flux": [
            max(outcome.peak_flux, flux.max())
            for outcome, flux in zip(outcomes, fluxes, strict=True)
        ],
        "flame_contact_time": [outcome.flame_contact for outcome in outcomes],
        "time_to_failure": [outcome.time_to_failure for outcome in outcomes],
        "escalation_probability": [outcome.probability for outcome in outcomes],
        "tank_gap": [spacing.gap(run.scenario, run.largest_pool, tank) for tank in neighbours],
        "code_spacing": np.reshape(
            [spacing.by_the_codes(run.scenario, tank) for tank in neighbours], (-1, 3)
        ),
    }


def all_warnings(run: Run) -> list[str]:
    return run.warnings() + escalation.warnings(run.scenario.tanks)
