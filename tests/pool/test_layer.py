"""The pool's history against closed forms."""

import math

import numpy as np
import pytest
import shapely

from tests.helpers import (
    GRAVITY,
    HEPTANE_DENSITY,
    NO_VAPOUR,
    POOL,
    history,
    simulate,
)

UNLIT = {"ignition": {"delay": "1 d"}} | NO_VAPOUR
FIXED_RATE = {"models": {"burning_rate": 0.05}}
TANK = {"type": "tank", "diameter": 2, "hole_diameter": 0.05, "discharge_coefficient": 0.6}
HOLE = 0.6 * math.pi * 0.05**2 / 4 * math.sqrt(2 * GRAVITY)
L_SHAPE = [[-2, -2], [20, -2], [20, 20], [16, 20], [16, 2], [-2, 2]]


def dumped(volume):
    return {"type": "instantaneous", "amount": f"{volume} m3"}


@pytest.mark.parametrize(
    ("tank", "volume", "seconds"),
    [
        ({"liquid_level": 3}, 3 * math.pi, 2 * math.pi * math.sqrt(3) / HOLE),
        ({"liquid_level": 3, "hole_height": 1}, 2 * math.pi, 2 * math.pi * math.sqrt(2) / HOLE),
        (
            {"liquid_level": 3, "overpressure": HEPTANE_DENSITY * GRAVITY},
            3 * math.pi,
            2 * math.pi * (math.sqrt(4) - 1) / HOLE,
        ),
        ({"shape": "sphere", "liquid_level": 2}, 4 * math.pi / 3, 4 * math.pi * 2**2.5 / 15 / HOLE),
        (
            {"shape": "horizontal", "length": 5, "liquid_level": 2},
            5 * math.pi,
            20 * 2**1.5 / 3 / HOLE,
        ),
    ],
)
def test_tanks_drain_in_torricellis_time(tank, volume, seconds):
    pool = history(source=TANK | tank)
    assert pool.at(seconds * 0.998).leak_rate > 0
    assert pool.at(seconds * 1.002).leak_rate == 0
    assert pool.at(math.inf).mass_burned == pytest.approx(volume * HEPTANE_DENSITY, rel=1e-6)


def test_an_isolated_pipeline_releases_bernoullis_rate_for_its_duration():
    pipe = {"type": "pipeline", "overpressure": "5 bar", "hole_diameter": 0.02, "duration": 40}
    rate = 0.62 * math.pi * 1e-4 * math.sqrt(2 * 5e5 * HEPTANE_DENSITY)
    assert history(source=pipe).at(100).mass_released == pytest.approx(40 * rate)


def test_a_table_releases_the_area_under_it_even_after_a_pause():
    points = [[10, 0], [20, 4], [20, 0], [5000, 0], [5000, 1], [5030, 1]]
    pool = history(source={"type": "table", "points": points})
    assert pool.at(math.inf).mass_burned == pytest.approx(20 + 30)


def test_a_steady_leak_on_water_spreads_by_fays_three_quarter_power_law():
    water = {"type": "water", "min_depth": "0.01 mm"}
    pool = history(source={"type": "constant", "rate": "1 m3/s"}, surface=water, **UNLIT)
    reduced = GRAVITY * (1 - HEPTANE_DENSITY / 998)
    for time in (20, 100, 500):
        radius = math.sqrt(4 / 3 * math.sqrt(2 * reduced / math.pi)) * time**0.75
        assert pool.at(time).spread_distance == pytest.approx(radius, rel=0.01)


def test_the_front_on_land_moves_at_phasts_speed():
    pool = history(source=dumped(50), **UNLIT)
    before, now, after = (pool.at(time) for time in (9.99, 10, 10.01))
    speed = (after.spread_distance - before.spread_distance) / 0.02
    assert speed == pytest.approx(math.sqrt(2 * GRAVITY * (now.pool_depth - 0.005)), rel=2e-3)


@pytest.mark.parametrize("surface", ["concrete", "water"])
@pytest.mark.parametrize(
    "containment",
    [{}, {"type": "trench", "width": 2, "length": 500}, {"type": "polygon", "vertices": L_SHAPE}],
)
def test_an_unlit_spill_ends_at_its_volume_over_the_least_depth(surface, containment):
    ground = {"surface": {"type": surface, "min_depth": "4 mm"}, "containment": containment}
    pool = history(source=dumped(0.5), **ground, **UNLIT)
    assert pool.at(80000).pool_area == pytest.approx(0.5 / 0.004, rel=1e-4)
    outline = pool.wetted(pool.at(80000)).outline
    assert shapely.Polygon(outline).area == pytest.approx(0.5 / 0.004, rel=0.01)


def test_a_pool_follows_its_wall_round_a_corner():
    bund = {"type": "polygon", "vertices": L_SHAPE[::-1]}
    pool = history(source=dumped(0.6), containment=bund, **UNLIT)
    wetted = pool.wetted(pool.at(80000)).shape
    assert shapely.Polygon(L_SHAPE).buffer(1e-3).contains(wetted)
    # 88 of its 120 m² fill the first arm; the rest runs about 8 m up the second.
    assert wetted.contains(shapely.Point(18, 9))
    assert not wetted.contains(shapely.Point(18, 11))


def test_what_overtops_a_wall_spreads_outside_it():
    bund = {"type": "rectangle", "length": 10, "width": 5, "wall_height": 0.2}
    leak = {"type": "constant", "rate": "0.1 m3/s", "duration": 120}
    result = simulate(source=leak, containment=bund, ignition={"delay": 3000}, **NO_VAPOUR)
    assert result.max_spread_area == pytest.approx(50 + (12 - 10) / 0.005, rel=1e-3)
    assert "overtops" in result.warnings


def test_a_bund_burns_out_in_its_depth_over_the_regression_rate():
    seconds = 0.3 * HEPTANE_DENSITY / 0.05
    assert history(POOL, source={"type": "pool", "depth": 0.3}, **FIXED_RATE).burn_out_time == (
        pytest.approx(seconds, rel=1e-6)
    )
    # A spill's last 5 mm shrinks as it burns, which takes ln(100) + 1 times as long as it would.
    spilled = history(POOL, source=dumped(0.3 * 25 * math.pi), **FIXED_RATE)
    assert spilled.burn_out_time == pytest.approx(seconds * (1 + math.log(100) / 60), rel=2e-3)


@pytest.mark.parametrize("fuel", ["heptane", "gasoline", "diesel", "crude oil", "methanol", "lng"])
def test_an_hours_leak_on_concrete_nears_the_steady_area(fuel):
    pool = history(fuel={"name": fuel}, source={"type": "constant", "rate": 10})
    steady = pool.steady_burning_area
    assert pool.at(3600).burning_area == pytest.approx(steady, rel=0.15)
    assert pool.at(6e5).heat_loss_factor > 0.985


def test_the_steady_area_burns_the_leak_at_babrauskas_rate():
    area = history(source={"type": "constant", "rate": 0.2}).steady_burning_area
    assert area * 0.101 * -math.expm1(-1.1 * math.sqrt(4 * area / math.pi)) == pytest.approx(0.2)


@pytest.mark.parametrize("fuel", ["heptane", "kerosene", "diesel", "crude oil", "fuel oil"])
def test_a_plant_scale_slick_stays_near_twice_its_steady_area(fuel):
    leak = {"type": "constant", "rate": 10}
    pool = history(fuel={"name": fuel}, source=leak, surface={"type": "sea"})
    assert 1 < pool.peak("pool_area").pool_area / pool.steady_burning_area < 2.2
    # ITOPF: oil on the sea needs 2-3 mm to burn. Heptane needs less.
    assert fuel == "heptane" or 0.0018 < pool.spill.surface.min_depth < 0.003


@pytest.mark.parametrize(("fuel", "speed"), [("diesel", 0.1), ("gasoline", 2.0)])
def test_a_late_flame_crosses_the_pool_at_the_speed_for_its_flash_point(fuel, speed):
    pool = history(fuel={"name": fuel}, source=dumped(10), ignition={"delay": 600}, **NO_VAPOUR)
    assert pool.at(600).mass_burned == 0
    assert pool.at(605).burning_area == pytest.approx(math.pi * (5 * speed) ** 2)


def test_a_spill_on_glass_spreads_shrinks_steadies_and_burns_out():
    leak = {"type": "constant", "rate": "4.39 L/min", "duration": 213}
    trench = {"type": "trench", "width": 0.8, "length": 6}
    result = simulate(source=leak, surface={"type": "glass"}, containment=trench)
    meanings = result.phase.flag_meanings.split()
    phases = result.phase.values
    order = [meanings[phase] for phase in phases[np.append(True, np.diff(phases) != 0)]]
    assert order == ["spreading", "shrinking", "steady", "shrinking", "burn_out", "no_pool"]
