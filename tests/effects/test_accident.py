"""Timelines of several leaks and hazards, and each hazard's own figures."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from spillsim.effects.accident import Accident
from spillsim.effects.distances.hazard_zones import lethal_zones
from spillsim.effects.flux import FluxAtPoints
from spillsim.effects.harm import FLUX, Harm
from spillsim.effects.stages import peaks_by_stage
from spillsim.hazards.hazard import Hazard
from spillsim.hazards.timeline import Timeline
from spillsim.pool.spill import spill_of
from spillsim.pool.spreading import spread
from spillsim.site.placement import Placement
from tests.effects.test_domino import ROW
from tests.helpers import LEAK, POOL, load, run_of, simulate

EYE = np.array([[0, 5, 1.5]])


def two_leaks(run, start):
    """The run's leak, and another like it that starts later, 50 m to the east."""
    case, first = run.case, run.placement
    leak = replace(first.leak, start=start, position=(first.leak.position[0] + 50, 0.0))
    second = spill_of(Placement(leak, first.site), case.air, case.spill.models)
    return Accident([run.history, spread(second)], case.air, False, case.tolerances)


@pytest.mark.parametrize("start", [30.1, 200])
def test_a_later_leak_is_the_same_fire_moved_in_time_and_their_fluxes_add(start):
    run = run_of(load(source=LEAK["source"] | {"position": [-25, 0]}))
    timeline, times = two_leaks(run, start).timeline, np.arange(0.5, 300, 1.0)

    def alone(time, point):
        return run.radiator(run.timeline.at(time) if time > 0 else None, point).flux[0]

    summed = [alone(time, EYE) + alone(time - start, EYE - [50, 0, 0]) for time in times]
    rows, flux = {}, FluxAtPoints(timeline, run.radiator, EYE)
    worst = Harm(run.scene_of(timeline)).follow(flux, times, rows.__setitem__)
    assert [row[FLUX, 0] for row in rows.values()] == approx(summed, rel=1e-3, abs=1e-6)
    assert worst.flux == approx(max(summed), rel=0.005)
    assert timeline.end == approx(start + run.spill_fire.end)


def test_a_later_leak_fails_the_tank_beside_it_that_much_later():
    leak = {"type": "constant", "rate": 8, "duration": 400}
    tank = {"diameter": 4, "height": 3, "fuel": "heptane"}
    at_once = run_of(load(source=leak, tanks=[tank | {"position": [10, 0]}]))
    accident = two_leaks(run_of(load(source=leak, tanks=[tank | {"position": [60, 0]}])), 3000)
    assert accident.failure(0).time - 3000 == approx(at_once.accident.failure(0).time, rel=0.02)
    assert accident.tank_fire(0).cause is accident.spill_fires[1]
    assert accident.tank_fire(0).probability == approx(
        at_once.timeline.hazards[1].probability, 0.01
    )


def test_a_new_kind_of_hazard_needs_no_code_of_its_own_in_any_result():
    run, blast = run_of(load(POOL)), Hazard("Blast", (80, 0), 12, 12)
    blast.lethal_ground = shapely.Point(80, 0).buffer(10)
    harm = Harm(run.scene_of(Timeline([run.spill_fire, blast])), 30)
    points, rows = np.array([[85, 0, 1.5], [95, 0, 1.5]]), {}
    flux = FluxAtPoints(run.timeline, run.radiator, points)
    worst = harm.follow(flux, np.array([0, 10, 20, 30.0]), rows.__setitem__)
    assert [harm.fatality(row[1]).tolist() for row in rows.values()] == [
        [0, 0],
        [0, 0],
        [1, 0],
        [0, 0],
    ]
    assert worst.latest_departure == approx([12 - 5 - 5 / 4, np.inf], rel=0.01)
    assert run.origins.farthest(lethal_zones(harm, run.origins, [0.5])[0])[0] == approx(90)
    near, peaks = peaks_by_stage(harm, points, np.array([10, 20.0]), 30)
    assert harm.fatality(peaks[0, :, 1][:, near == 0]).ravel().tolist() == [0, 1]


def test_each_outcome_reaches_as_far_as_it_would_in_a_run_of_its_own():
    site = ROW | {"grid": {"x": [-40, 40], "y": [-40, 40], "spacing": 20, "height": 8}}
    row, alone = simulate(site), simulate(site, tanks=[])
    assert row.outcome_kind.values.tolist() == ["tank-fire"] * 3
    assert row.outcome_start_time.values == approx([0, *row.tank_ignition_time.values])
    for reach in row.outcome_lethality_distance.values:
        assert reach == approx(alone.lethality_distance.values, rel=0.01)
    assert (row.lethality_distance > alone.lethality_distance + 25).all()


def test_a_late_ignition_has_two_outcomes():
    site = LEAK | {"fuel": {"name": "gasoline"}, "ignition": {"delay": 50}}
    both, pool = (simulate(site, ignition={"delay": 50, "flash_fire": on}) for on in (True, False))
    assert both.outcome_kind.values.tolist() == ["pool-fire", "flash-fire"]
    assert both.outcome_start_time.values.tolist() == [50, 50]
    wanted = [pool.lethality_distance.values, [both.flash_fire_distance.item()] * 2]
    assert both.outcome_lethality_distance.values == approx(np.array(wanted), rel=0.005)


def test_a_hazard_that_gives_only_its_flames_is_not_missed_beside_a_steady_fire():
    run, brief = run_of(load(POOL)), Hazard("Brief", (0, 0), 12, 18)
    flame = run.spill_fire.flame_at(0).dimmed(0.5)
    brief.flame_at = lambda time: flame if 12 <= time < 18 else None
    timeline, rows = Timeline([run.spill_fire, brief]), {}
    flux = FluxAtPoints(timeline, run.radiator, np.array([[30, 0, 1.5]]))
    Harm(run.scene_of(timeline), 30).follow(flux, np.array([0, 15, 30.0]), rows.__setitem__)
    assert [row[0, 0] / rows[0][0, 0] for row in rows.values()] == approx([1, 1.5, 1])
