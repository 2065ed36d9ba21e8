"""Where crews can stand, and from where a monitor reaches each fire, on a run's grid."""

from typing import Any

import numpy as np
import shapely

from spillsim.arrays import Flags, FloatArray
from spillsim.effects.fireballs import keep_out_distance
from spillsim.effects.people.evacuation.barriers import solids_of
from spillsim.hazards.fireball import Fireball
from spillsim.physics import crews, foam
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.incidents import Incident
from spillsim.simulation.run import Run


def _aim(run: Run, incident: Incident) -> tuple[FloatArray, float]:
    """The middle of a fire, and how far [m] a jet must rise above the ground there to enter it."""
    if tank := incident.tank or run.placement.burning_tank:
        return np.array(tank.position), tank.top
    middle = shapely.get_coordinates(run.fire_ground.shape.centroid)[0]
    return middle, run.spill_fire.leak.elevation


def crew_maps(runs: Ensemble, peak_flux: FloatArray) -> dict[str, Any]:
    """Maps for crews, from the highest flux [kW/m²] as (y, x), so they hold for the whole run."""
    run = runs.shown
    (x, y), plan, relief = runs.grid.axes(), runs.scenario.plan, run.history.spill.relief
    places = runs.grid.points()[:, :2].reshape(*peak_flux.shape, 2)

    def on(ground: shapely.Geometry) -> Flags:
        return shapely.intersects_xy(ground, places[..., 0], places[..., 1])

    no_footing = on(solids_of(run.placement))
    is_afire = run.largest_flame and run.placement.fire_kind != foam.TANK
    in_fuel = on(run.fire_ground.shape) if is_afire else False
    hazards = (one for one in (*runs.in_any_wind, *run.timeline.hazards) if one.start <= run.end)
    flashed = shapely.union_all([one.lethal_ground for one in hazards if one.kind == "flash-fire"])
    stays = np.where(no_footing | in_fuel | on(flashed), 0.0, crews.stay_times(peak_flux))
    soonest: dict[str, Fireball] = {}
    balls = (one for each in runs.mapped for one in each.harm.balls)
    for ball in sorted(balls, key=lambda one: one.start):
        soonest.setdefault(ball.name, ball)
    for ball in soonest.values():
        reach = keep_out_distance(ball, run.radiator)
        is_near = np.linalg.norm(places - ball.centre, axis=2) < reach
        stays = np.where(is_near, np.minimum(stays, ball.start), stays)
    can_stand = (peak_flux <= plan.crew_flux) & ~(no_footing | in_fuel)
    for bund in filter(None, [run.placement.enclosure, *run.placement.site.bunds]):
        can_stand &= ~on(bund.plan)  # nobody sets up a monitor inside one
    positions, spares = [], []
    for incident in runs.incidents:
        middle, rise = _aim(run, incident)
        rises = rise + (relief(middle) - relief(places) if relief else 0.0)
        gaps = np.linalg.norm(places - middle, axis=2)
        spares.append(crews.monitor_reach(plan.monitor_throw, rises) - gaps)
        burns = bool(incident.fire and incident.fire.start <= run.end)
        positions.append(can_stand & (spares[-1] >= 0) & burns)
    return {
        "clothing": np.array(crews.CLOTHING),
        "stay_time": stays.astype(np.float32),
        "monitor_position": np.array(positions, np.int8),
        "monitor_spare_reach": np.array(spares, np.float32),
        "fire_monitor_area": np.sum(positions, axis=(1, 2)) * (x[1] - x[0]) * (y[1] - y[0]),
    }
