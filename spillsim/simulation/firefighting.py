"""The foam and the water that a run's fires need, by the names that they are stored under."""

import math
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.physics import foam
from spillsim.physics.discharge import NEVER
from spillsim.physics.ignition import is_gas
from spillsim.scenario.response import Firefighting
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.incidents import Incident
from spillsim.simulation.run import Run
from spillsim.site.placement import islands_of
from spillsim.site.site import Bund
from spillsim.site.tanks import Tank


def _needs(plan: Firefighting, incident: Incident) -> tuple[float, float, float, float, float]:
    """The standard's rate [m/s], duration [s] and flow [m³/s]; and the solution and the concentrate
    [m³], which are those of the planned foam if that uses more.
    """
    if is_gas(incident.target.fuel) or not incident.area:
        return 0.0, 0.0, 0.0, 0.0, 0.0
    fire = incident.fire
    rate, duration = foam.foam_standard[plan.standard](incident.target, incident.method)
    flow, volume = rate * incident.area, 0.0
    is_put_out = incident.attack.end < math.inf
    for lot in incident.working_foams:
        seconds = incident.end - max(lot.start, fire.start) if fire and is_put_out else duration
        volume += lot.flow * max(seconds, 0.0)
    volume = max(volume, flow * duration)
    shares = [one.concentration or plan.concentration for one in incident.foams]
    return rate, duration, flow, volume, volume * max(shares, default=plan.concentration)


def _own_spray(tank: Tank) -> float:
    """The flow [m³/s] of a tank's own spray. Water for the dry steel runs down the rest."""
    width, dry = tank.diameter, tank.height - (tank.liquid_level or 0.0)
    roof = 0.0 if tank.roof == "floating" else width / 4
    lengths = {"vertical": dry + roof, "sphere": width, "horizontal": tank.length + width / 2}
    return tank.water_spray * math.pi * width * lengths[tank.shape]


def _bund_capacity(run: Run) -> float:
    """The most [m³] that any bund round the fire holds: 0 with none, infinite with no height."""
    placement = run.placement
    bunds = set(placement.bunds_round_leak)
    if placement.fire_kind == foam.TANK:  # whose containment is the tank itself
        bunds -= {placement.bund}
    elif placement.enclosure:
        bunds |= {placement.enclosure}
    return max((_capacity(run, bund) for bund in bunds), default=0.0)


def _capacity(run: Run, bund: Bund) -> float:
    placement, spill, floor, height = run.placement, run.history.spill, bund.plan, bund.height
    if height == math.inf:
        return math.inf
    tanks = [one for one in placement.site.tanks if one is not placement.ruptured_tank]
    islands = islands_of([*(one for one in tanks if one.is_on_ground), *placement.site.obstacles])
    dry = [one.shape for one in islands] + [one.plan for one in placement.bunds_kept_dry(height)]
    free = floor.difference(shapely.union_all([shapely.Polygon(), *dry]))
    if not spill.relief:
        own = (placement.bund or bund).plan.difference(placement.solids).area
        return float(free.area * height + own * (spill.depth_at_level(height) - height))
    # On a slope it spills at the lowest point of its wall, whose top follows the ground.
    brim = (
        height + spill.relief(shapely.get_coordinates(floor.segmentize(floor.length / 200))).min()
    )
    ends = np.reshape(floor.bounds, (2, 2))
    places = ends[0] + np.ptp(ends, axis=0) * (np.indices((150, 150)).reshape(2, -1).T + 0.5) / 150
    places = places[shapely.contains_xy(free, places)]
    return (
        float(free.area * np.maximum(brim - spill.relief(places), 0).mean()) if len(places) else 0.0
    )


def _fuel_to_hold(run: Run) -> float:
    """The most [m³] that lies unburnt, with all that leaks after any foam has covered it."""
    history, release = run.history, run.history.spill.release
    last = release.end_time if release.end_time < NEVER else run.end
    mass = max(history.peak("mass_in_pool", last).mass_in_pool, history.at(last).mass_in_pool)
    return mass / history.spill.fuel.density


def resources(runs: Ensemble, cooling: FloatArray) -> dict[str, Any]:
    """`cooling` [m³/s] is each tank's, for its skin above the cooling threshold."""
    run, every, plan = runs.shown, runs.incidents, runs.scenario.plan
    rates, durations, flows, volumes, concentrates = np.transpose(
        [_needs(plan, one) for one in every]
    )
    attacks = [one.attack for one in every]
    starts, ends = np.transpose(
        [(one.fire.start, one.end) if one.fire else (math.inf,) * 2 for one in every]
    )
    burns = starts < math.inf
    water = float(np.maximum(cooling, [*map(_own_spray, run.accident.tanks)]).sum())
    until_out = [attack.end - run.spill_fire.start for attack in attacks if attack.end < math.inf]
    seconds = plan.cooling_duration or max([*durations[burns], *until_out], default=0.0)
    if not seconds:  # foam is of no use, so the tanks are cooled until the fire burns out
        seconds = min(run.timeline.duration, run.end)
    volume = float(volumes[burns].sum() + water * seconds)
    supplied = np.array([sum(lot.flow for lot in one.working_foams) for one in every], float)
    return {
        "fire": np.array([one.name for one in every], str),
        "fire_area": [one.area for one in every],
        "fire_start_time": starts,
        "fire_out_time": ends,
        "fire_foam_method": np.array([foam.METHODS.index(one.method) for one in every], np.int8),
        "fire_foam_alcohol_resistant": np.array(
            [foam.needs_alcohol_resistant_foam(one.target.fuel) for one in every], np.int8
        ),
        "fire_foam_rate": rates,
        "fire_foam_duration": durations,
        "fire_foam_flow": flows,
        "fire_foam_volume": volumes,
        "fire_foam_concentrate": concentrates,
        "fire_foam_supplied": supplied,
        "fire_foam_lacking": [float(attack.lacking) for attack in attacks],
        "fire_control_start": [attack.start for attack in attacks],
        "foam_solution_flow": flows[burns].sum(),
        "foam_concentrate_volume": concentrates[burns].sum(),
        "cooling_water_flow": water,
        "cooling_duration": float(seconds),
        "firewater_flow": np.maximum(flows, supplied * (flows > 0))[burns].sum() + water,
        "firewater_volume": volume,
        "bund_capacity": _bund_capacity(run),
        "bund_load": volume + _fuel_to_hold(run),
    }
