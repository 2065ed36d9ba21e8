"""On level ground the two pools agree, and the flow takes over where a layer will not do."""

import numpy as np
import pytest

from tests.helpers import history, load, run_of, zones_of

GASOLINE = {"fuel": {"name": "gasoline"}, "weather": {"wind_speed": 3}}
DIESEL = {"fuel": {"name": "diesel"}}
TRENCH = {"containment": {"type": "trench", "length": 200, "width": 2}}
LEVEL = {"terrain": {"slope": 0}}
RING = [[-10, -10], [10, -10], [10, 10], [-10, 10], [-10, -10]]


def leak(rate, duration, **more):
    return {"source": {"type": "constant", "rate": rate, "duration": duration} | more}


def sudden(volume):
    return {"source": {"type": "instantaneous", "amount": f"{volume} m3"}}


def late(delay):
    return {"ignition": {"delay": delay}}


def size_of(site):
    """The pool's model, its largest area, and the distances to two fluxes."""
    run = run_of(load(GASOLINE | site))
    edges = zones_of(run, [4.73, 12.5]).values()
    distances = [run.origins.farthest(edge)[0] for edge in edges]
    return run.history.model, run.history.peak("pool_area").pool_area, distances


def overtopped(pool):
    return pool.overtopped_mass(pool.last_time) / pool.at(pool.last_time).mass_released


@pytest.mark.parametrize(
    "site",
    [
        leak(10, 300),
        leak(10, 300) | late(300),
        leak(500, 60),
        sudden(10),
        sudden(10) | late(120),
        sudden(2) | late(300) | DIESEL,
        leak(30, 300) | late(100) | {"fuel": {"name": "lng"}},
        leak(20, 300) | {"fuel": {"name": "fuel-oil"}},
        leak(5, 200) | TRENCH,
        leak(5, 200) | TRENCH | late(200) | DIESEL,
    ],
)
def test_level_ground_gives_one_answer_with_or_without_terrain(site):
    layer, flow = size_of(site), size_of(site | LEVEL)
    assert (layer[0], flow[0]) == ("layer", "flow")
    assert flow[1] == pytest.approx(layer[1], rel=0.15)
    assert flow[2] == pytest.approx(layer[2], rel=0.05)


def test_a_flame_keeps_its_speed_after_the_middle_of_the_pool_has_burned_out():
    pool = history(GASOLINE | sudden(20) | late(600) | DIESEL | LEVEL)
    early, later = (np.hypot(*pool.alight(pool.at(time)).corners.T).max() for time in (660, 850))
    assert later - early == pytest.approx(0.1 * 190, rel=0.05)


def test_an_idle_drain_changes_nothing():
    site = leak(10, 300) | late(300)
    drain = {"position": [-8, 0], "diameter": 0.3, "capacity": "0.001 L/s"}
    assert size_of(site | {"drains": [drain]})[1] == pytest.approx(size_of(site)[1], rel=0.03)


def test_a_closed_kerb_overflows_as_the_same_containment_does():
    kerb = {"obstacles": [{"type": "wall", "vertices": RING, "height": 0.14}]}
    bund = {"containment": {"type": "rectangle", "length": 20, "width": 20, "wall_height": 0.14}}
    first, second = (history(GASOLINE | leak(100, 600) | one) for one in (kerb, bund))
    assert first.peak("pool_area").pool_area == pytest.approx(541, rel=0.02)
    assert first.burn_out_time == pytest.approx(second.burn_out_time, rel=0.01)


def test_a_topped_kerb_of_two_walls_still_holds_its_depth():
    walls = [{"type": "wall", "vertices": one, "height": 0.03} for one in (RING[:3], RING[2:])]
    pool = history(
        GASOLINE | leak(60, 300), obstacles=walls, **late(400), models={"evaporation": "none"}
    )
    inside = pool.depths(399, np.array([[0.0, 5.0], [-6.0, -6.0]]))
    assert pool.model == "flow" and inside == pytest.approx(0.03, rel=0.05)


def test_a_strong_leak_runs_over_a_wall_beside_it():
    bund = {"type": "rectangle", "length": 60, "width": 60, "wall_height": 0.05, "position": [0, 0]}
    pool = history(GASOLINE | leak(500, 60, position=[-28, 0]), containment=bund)
    assert overtopped(pool) == pytest.approx(0.15, abs=0.04)


@pytest.mark.slow
def test_a_sudden_spill_makes_the_wave_of_a_rupture_of_its_shape():
    site = GASOLINE | {"containment": {"type": "circle", "diameter": 12, "wall_height": 0.4}}
    rupture = {"source": {"type": "rupture", "diameter": 4, "liquid_level": 2}}
    first, second = (overtopped(history(site | one)) for one in (sudden(8 * np.pi), rupture))
    assert first == pytest.approx(second, abs=0.03) and first > 0.2


def test_a_published_preset_keeps_its_layer():
    bund = {"type": "circle", "diameter": 12, "wall_height": 0.4}
    site = GASOLINE | sudden(25) | {"containment": bund, "models": {"preset": "yellow-book"}}
    assert history(site).model == "layer"
