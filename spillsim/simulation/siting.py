"""A run's siting answers, by the names that they are stored under."""

import math
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.distances import separation
from spillsim.effects.tanks import spacing
from spillsim.effects.tanks.heat import SKIN_BEARINGS, SKIN_PLACES
from spillsim.fire.timeline import Timeline
from spillsim.numerics.sampler import Nodes, Quantity, Sampler
from spillsim.physics import harm
from spillsim.physics.criteria import CRITERIA, SPACING_CODES
from spillsim.runtime.threads import in_turn
from spillsim.simulation.run import Run

_LETHALITIES = (0.01, 0.5)


def _flame_envelope(run: Run) -> FloatArray:
    """How far the base of any flame ever reaches from the source [m], in each direction."""

    def reach(time: float, nodes: Nodes = slice(None)) -> FloatArray:
        flame = run.timeline.at(time)
        corners = flame.corners if flame else np.empty((0, 2))
        return run.origins.from_source(corners).max(axis=0, initial=0.0)[:, None]

    peak = run.sampler.peak(Quantity(reach, negligible=[0.0] * 4))
    return separation.by_direction(np.hstack([peak, *map(reach, run.frames.tolist())]).max(axis=1))


def distances(run: Run) -> dict[str, Any]:
    origins, probit = run.origins, run.scenario.exposure.probit
    doses = [harm.lethal_dose(chance, probit) for chance in _LETHALITIES]
    lethal = run.zones_at(run.scenario.grid.height).of_dose(run.exposure, doses).values()
    return {
        "hazard_distance_from_edge": [
            origins.farthest(one)[1] for one in run.threshold_edges.values()
        ],
        "lethality": np.array(_LETHALITIES),
        "lethality_distance": [origins.farthest(edge)[0] for edge in lethal],
        "lethality_distance_from_edge": [origins.farthest(edge)[1] for edge in lethal],
    } | separations(run)


def separations(run: Run) -> dict[str, Any]:
    fluxes = {
        f"{group}: {name}": flux
        for group in run.scenario.output.criteria
        for name, flux in CRITERIA[group].items()
    }
    origins, height, moments = run.origins, run.scenario.grid.height, run.sampler.moments
    shapes = [part.shape for one in run.timeline.telling_flames(moments) for part in one.parts]
    # Nothing belongs in a fire, even if smoke keeps its surface below the criterion's flux.
    bases = [shape.base for shape in shapes if shape.clearance <= height]
    alight = np.vstack([np.empty((0, 2)), *bases])
    found = [origins.separations(run.zone_edges[flux], alight) for flux in fluxes.values()]
    smoking = Timeline([run.spill]).telling_flames(moments)
    smoke_distance, smoke_height = separation.smoke_envelope(smoking, origins)
    return {
        "criterion": np.array(list(fluxes), str),
        "direction": np.array(separation.DIRECTIONS),
        "criterion_heat_flux": list(fluxes.values()),
        "separation_from_source": np.reshape(found, (-1, 2, 3))[:, 0],
        "separation_from_edge": np.reshape(found, (-1, 2, 3))[:, 1],
        "flame_envelope": _flame_envelope(run),
        "smoke_distance": smoke_distance,
        "smoke_height": smoke_height,
    }


def _cooling(run: Run, number: int) -> tuple[FloatArray, float]:
    """The peak flux [kW/m²] over a tank's skin, and its area [m²] above the cooling threshold."""
    timeline = run.chain.felt_by(number)
    flux, areas = run.chain.heat[number].skin(timeline, Sampler(timeline, run.tolerances))
    return flux, float(areas[flux > run.scenario.output.cooling_threshold].sum())


def tank_verdicts(run: Run) -> dict[str, Any]:
    numbers, chain = range(len(run.scenario.tanks)), run.chain
    fluxes = list(in_turn(lambda number: chain.flux_history(number, run.frames), numbers))
    outcomes = list(in_turn(chain.escalation, numbers))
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
    fires = [run.chain.own_fire(number) for number in numbers]
    cooling = list(in_turn(lambda number: _cooling(run, number), numbers))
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
