"""A run's siting answers, by the names that they are stored under."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.effects.distances import separation
from spillsim.effects.tanks import spacing
from spillsim.effects.tanks.heat import SKIN_BEARINGS, SKIN_PLACES
from spillsim.numerics.sampler import Sampler
from spillsim.physics import harm
from spillsim.physics.criteria import CRITERIA, SPACING_CODES
from spillsim.simulation.run import Run

_LETHALITIES = (0.01, 0.5)


def _farthest(edges: Iterable[FloatArray], origin: shapely.Geometry) -> list[float]:
    return [shapely.distance(origin, shapely.points(edge)).max(initial=0.0) for edge in edges]


def distances(run: Run) -> dict[str, Any]:
    fluxes = {
        f"{group}: {name}": flux
        for group in run.scenario.output.criteria
        for name, flux in CRITERIA[group].items()
    }
    around = separation.Separations(
        run.source, run.scenario.air.wind_from, run.largest_flame, run.largest_pool.corners
    )
    height = run.scenario.grid.height
    found = np.reshape(
        [around.of_zone(run.zone_edges[flux], height) for flux in fluxes.values()], (-1, 2, 3)
    )
    smoke_distance, smoke_height = separation.smoke_envelope(run.largest_flame)
    doses = [harm.lethal_dose(chance, run.scenario.exposure.probit) for chance in _LETHALITIES]
    lethal = run.zones_at(height).of_dose(run.exposure, doses).values()
    pool, source = run.largest_pool.shape, shapely.Point(run.source)
    return {
        "hazard_distance_from_edge": _farthest(run.threshold_edges.values(), pool),
        "lethality": np.array(_LETHALITIES),
        "lethality_distance": _farthest(lethal, source),
        "lethality_distance_from_edge": _farthest(lethal, pool),
        "criterion": np.array(list(fluxes), str),
        "direction": np.array(separation.DIRECTIONS),
        "criterion_heat_flux": list(fluxes.values()),
        "separation_from_source": found[:, 0],
        "separation_from_edge": found[:, 1],
        "flame_envelope": around.flame_envelope(),
        "smoke_distance": smoke_distance,
        "smoke_height": smoke_height,
    }


def _cooling(run: Run, number: int) -> tuple[FloatArray, float]:
    """The map of a tank's skin, and its area above the cooling threshold, over the whole fire."""
    timeline = run.chain.felt_by(number)
    flux, areas = run.chain.heat[number].skin(timeline, Sampler(timeline, run.tolerances))
    return flux, float(areas[flux > run.scenario.output.cooling_threshold].sum())


def tank_verdicts(run: Run) -> dict[str, Any]:
    numbers, chain = range(len(run.scenario.tanks)), run.chain
    outcomes = [chain.escalation(number) for number in numbers]
    fluxes = [chain.flux_history(number, run.frames) for number in numbers]
    return {
        "tank": np.array([tank.name for tank in run.scenario.tanks], str),
        "tank_heat_flux": np.array(fluxes).reshape(-1, len(run.frames)).T,
        "tank_peak_heat_flux": [
            max(outcome.peak_flux, flux.max())
            for outcome, flux in zip(outcomes, fluxes, strict=True)
        ],
        "flame_contact_time": [outcome.flame_contact for outcome in outcomes],
        "time_to_failure": [outcome.time_to_failure for outcome in outcomes],
        "escalation_probability": [outcome.probability for outcome in outcomes],
        "tank_failure_cause": np.array([outcome.cause + 1 for outcome in outcomes], np.int32),
    }


def tanks(run: Run) -> dict[str, Any]:
    scenario, numbers = run.scenario, range(len(run.scenario.tanks))
    fires, cooling = [run.chain.own_fire(n) for n in numbers], [_cooling(run, n) for n in numbers]
    areas = np.array([area for _, area in cooling])
    return tank_verdicts(run) | {
        "tank_ignition_time": [fire.start if fire else math.inf for fire in fires],
        "tank_burn_out_time": [fire.end if fire else math.inf for fire in fires],
        "tank_cooling_area": areas,
        "tank_cooling_water": areas * scenario.output.cooling_rate,
        "skin_bearing": SKIN_BEARINGS,
        "skin_place": SKIN_PLACES,
        "tank_skin_heat_flux": np.reshape(
            np.array([flux for flux, _ in cooling], np.float32),
            (-1, len(SKIN_PLACES), len(SKIN_BEARINGS)),
        ),
        "code": np.array(SPACING_CODES),
        "tank_gap": [spacing.gap(scenario, run.largest_pool, tank) for tank in scenario.tanks],
        "code_spacing": np.reshape(
            [spacing.by_the_codes(scenario, tank) for tank in scenario.tanks], (-1, 3)
        ),
    }
