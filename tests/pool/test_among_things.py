"""The pool beside its own tank, among obstacles and drains, and under a late flame."""

import math

import numpy as np
import pytest
import shapely

import spillsim
from tests.helpers import (
    HEPTANE_DENSITY,
    LEAK,
    NO_VAPOUR,
    heading,
    history,
    load,
    run_of,
    simulate,
    warnings_on,
)

UNLIT = {"ignition": {"delay": "1 d"}} | NO_VAPOUR
OWN = {"name": "Own", "position": [0, 0], "diameter": 30, "height": 20}
BOTH_MODELS = pytest.mark.parametrize("ground", [{}, {"terrain": {"cell_size": 0.5}}])


def dumped(volume):
    return {"type": "instantaneous", "amount": f"{volume} m3"}


def wall(*vertices, height=2):
    return {"name": "Dyke", "type": "wall", "vertices": list(vertices), "height": height}


@BOTH_MODELS
@pytest.mark.parametrize(
    ("where", "bearing"), [({"bearing": "NE"}, 45), ({"position": [0, -3]}, 180), ({}, None)]
)
def test_a_leak_comes_out_at_its_tanks_shell_and_heats_it(ground, where, bearing):
    run = run_of(load(source=LEAK["source"] | where, tanks=[OWN], **ground))
    pool = run.history.wetted(run.history.at(55)).shape
    assert pool.distance(shapely.Point(0, 0)) == pytest.approx(15, abs=0.5)
    if bearing is None:
        assert pool.convex_hull.contains(shapely.Point(0, 0).buffer(14.5))
    else:
        assert pool.centroid.distance(shapely.Point(17.5 * heading(bearing))) < 1.5
    flame = run.spill_fire.flame_at(55)
    heating = run.accident.heating(0)
    assert heating.flame_contact
    assert heating.highest_flux(55) > 0.5 * flame.brightest
    assert flame.radiated_power < 0.5 * run.history.at(55).heat_release_rate


@BOTH_MODELS
def test_a_leak_at_a_shell_outside_the_bund_lands_at_the_nearest_place_inside(ground):
    bund = {"type": "rectangle", "length": 60, "width": 20, "position": [0, 0]}
    source = dumped(0.1) | {"position": [1, 9]}
    pool = history(source=source, containment=bund, tanks=[OWN], ignition={"delay": 99}, **ground)
    wet = pool.wetted(pool.at(98)).shape
    assert shapely.box(0, -10, 30, 10).buffer(0.3).contains(wet)
    assert wet.distance(shapely.Point(math.sqrt(15**2 - 10**2), 10)) < 1


def test_a_ring_round_a_tank_has_the_width_that_its_area_needs():
    pool = history(source=dumped(1), tanks=[OWN], **UNLIT)
    assert pool.at(8e4).spread_distance == pytest.approx(math.sqrt(225 + 200 / math.pi), rel=1e-3)


def test_a_published_method_puts_no_disc_of_flame_on_a_thin_ring():
    run = run_of(load(tanks=[OWN], models={"preset": "yellow-book"}))
    assert not run.spill_fire.flame_at(55).ground.contains(shapely.Point(10, 0))


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({}, "no tank stands at source.position"),
        (
            {"tanks": [OWN], "containment": {"type": "rectangle", "length": 90, "width": 20}},
            "outside the containment",
        ),
    ],
)
def test_a_bearing_that_cannot_be_used_is_refused(sections, words):
    with pytest.raises(spillsim.ScenarioError, match=words):
        load(source=LEAK["source"] | {"bearing": "N"}, **sections)


@pytest.mark.parametrize(
    ("kind", "floor"), [("emptied", 1600), ("overfilled", 1600 - 225 * math.pi)]
)
def test_a_tank_takes_room_in_its_bund_unless_it_is_the_one_that_empties(kind, floor):
    bund = {"type": "rectangle", "length": 40, "width": 40, "wall_height": 1}
    for share, overtops in ((0.98, False), (1.02, True)):
        source = dumped(share * floor)
        if kind == "overfilled":
            source = {"type": "constant", "rate": "1 m3/s", "duration": share * floor}
        waveless = UNLIT | {"models": {"preset": "yellow-book"}}
        pool = history(source=source, containment=bund, tanks=[OWN], **waveless)
        assert (pool.overtopped_mass(8e4) > 0) == overtops
        assert overtops or pool.at(8e4).pool_depth == pytest.approx(share, rel=0.005)


def test_a_layer_stops_at_a_long_wall_and_keeps_its_area():
    """The segment that the wall cuts from a circle has a closed form."""
    leak = {"type": "constant", "rate": "0.01 m3/s", "duration": 200}
    pool = history(source=leak, obstacles=[wall([5, -90], [5, 90])], **UNLIT)
    state = pool.at(8e4)
    radius, wet = state.spread_distance, pool.wetted(state).shape
    cut = radius**2 * math.acos(5 / radius) - 5 * math.sqrt(radius**2 - 25)
    assert [wet.area, math.pi * radius**2 - cut] == pytest.approx([400, 400], rel=0.003)
    assert wet.bounds[2] < 5


def test_a_layer_goes_round_a_building_by_the_longer_way():
    block = {"type": "building", "vertices": [[3, -4], [7, -4], [7, 4], [3, 4]], "height": 5}
    pool = history(source=dumped(2), obstacles=[block], **UNLIT)
    state = pool.at(8e4)
    wet, left = pool.wetted(state).shape, state.spread_distance - 5 - 4  # by two of its corners
    assert 2 < left < 4
    assert wet.contains(shapely.Point(7.01, 4 - 0.95 * left))
    assert not wet.contains(shapely.Point(7.01, 4 - 1.05 * left))
    assert wet.intersection(shapely.Polygon(block["vertices"])).area < 1e-6


@pytest.mark.parametrize(("height", "area"), [(0.3, 100), (0.1, 100 + 10 / 0.005)])
def test_a_ring_of_kerbs_holds_what_it_can(height, area):
    kerb = wall([-5, -5], [5, -5], [5, 5], [-5, 5], [-5, -5], height=height)
    leak = {"type": "constant", "rate": "0.02 m3/s", "duration": 1000}
    pool = history(source=leak, obstacles=[kerb], **UNLIT)
    assert pool.at(8e4).pool_area == pytest.approx(area, rel=0.002)
    assert ("overtops" in " ".join(pool.warnings(8e4))) == (area > 100)


def test_a_closed_boom_that_is_topped_holds_what_it_can():
    ring = wall([-5, -5], [5, -5], [5, 5], [-5, 5], [-5, -5], height=0.02)
    water = {"type": "water", "min_depth": 0.002}
    pool = history(source=dumped(3), surface=water, obstacles=[ring], **UNLIT)
    assert pool.at(8e4).pool_area == pytest.approx(100 + (3 - 100 * 0.02) / 0.002, rel=0.01)


@pytest.mark.slow
def test_a_wave_tops_a_ring_of_kerbs_as_it_does_the_same_bund():
    ring = [[-3, -3], [3, -3], [3, 3], [-3, 3], [-3, -3]]
    bund = {"type": "polygon", "vertices": ring[:-1], "wall_height": 0.2}
    ways = {"containment": bund}, {"obstacles": [wall(*ring, height=0.2)]}
    first, second = (history(source=dumped(4), **one).peak("pool_area") for one in ways)
    assert second.pool_area == pytest.approx(first.pool_area, rel=0.03)
    assert second.mass_overtopped == pytest.approx(first.mass_overtopped, rel=0.03)


@BOTH_MODELS
def test_a_wall_lower_than_the_pool_holds_nothing(ground):
    site = {"source": dumped(2), "surface": {"min_depth": 0.02}} | UNLIT | ground
    pool = history(**site, obstacles=[wall([2, -40], [2, 40], height=0.015)])
    assert pool.ever_wetted().bounds[2] == pytest.approx(math.sqrt(100 / math.pi), rel=0.1)


def test_a_tank_on_a_plinth_keeps_the_fuel_out():
    pool = history(source=dumped(1), tanks=[OWN | {"elevation": 0.3}], **UNLIT)
    assert pool.wetted(pool.at(8e4)).shape.distance(shapely.Point(0, 0)) > 14.9


def test_what_overtops_a_bund_goes_neither_through_a_building_nor_into_a_dry_compartment():
    block = {
        "type": "building",
        "vertices": [[-9, -30], [-6, -30], [-6, 30], [-9, 30]],
        "height": 8,
    }
    bund = {"type": "rectangle", "length": 30, "width": 10, "wall_height": 0.2, "position": [10, 0]}
    leak = {"type": "constant", "rate": "0.05 m3/s", "duration": 480}
    pool = history(source=leak, containment=bund, obstacles=[wall([5, -5], [5, 5]), block], **UNLIT)
    state = pool.at(8e4)
    wet = pool.wetted(state).shape
    assert [state.pool_area, wet.area] == pytest.approx([100 + (24 - 20) / 0.005] * 2, rel=0.01)
    assert wet.bounds[0] == pytest.approx(-6)
    assert not wet.contains(shapely.Point(15, 0))
    assert state.spread_distance == pytest.approx(
        np.hypot(*pool.wetted(state).corners.T).max(), 0.01
    )


@pytest.mark.slow
def test_a_deep_bund_overflows_steadily():
    pool = history(
        source={"type": "constant", "rate": 4, "duration": 9600},
        containment={"type": "circle", "diameter": 6, "wall_height": 0.5},
        terrain={"cell_size": 0.25},
        models={"burning_rate": 0.1},
    )
    assert pool.peak("burning_area").burning_area == pytest.approx(4 / 0.1, rel=0.05)


def test_a_late_fire_is_a_ring_that_runs_to_the_edge_of_the_fuel():
    """At a fixed burning rate, the ring is as wide as the flame runs while the layer burns."""
    late = {
        "fuel": {"name": "diesel"},
        "source": dumped(50),
        "ignition": {"delay": 600},
    } | NO_VAPOUR
    pool = history(**late | {"models": {"burning_rate": 0.05, "evaporation": "none"}})
    edge, width = math.sqrt(1e4 / math.pi), 0.1 * 0.005 * pool.spill.fuel.density / 0.05
    for time in (700, 900, 1100, 1160):
        state, front = pool.at(time), 0.1 * (time - 600)
        radii = np.hypot(*pool.alight(state).corners.T)
        assert [radii.min(), radii.max()] == pytest.approx([front - width, front], abs=0.05)
        assert state.spread_distance == pytest.approx(edge, rel=1e-3)
        assert state.burning_area == pytest.approx(pool.alight(state).shape.area, rel=1e-3)
    assert pool.at(math.inf).mass_burned == pytest.approx(50 * pool.spill.fuel.density, rel=1e-9)


@pytest.mark.slow
@BOTH_MODELS
def test_nobody_standing_in_a_late_lit_pool_lives(ground):
    late = {"fuel": {"name": "diesel"}, "source": dumped(5), "ignition": {"delay": 900}}
    result = simulate(**late, **ground, grid={"x": [-20, 20], "y": [-2, 2], "spacing": 0.5})
    in_fuel = np.hypot(result.x, result.y) < result.max_spread_distance - 1
    assert result.max_spread_distance > 14
    assert result.peak_fatality_probability.where(in_fuel).min() == 1


def test_a_leak_that_goes_on_keeps_its_own_fire_inside_the_ring():
    leak = {"type": "constant", "rate": 10}
    pool = history(
        fuel={"name": "diesel"},
        source=leak,
        ignition={"delay": 3000},
        models={"burning_rate": 0.05},
    )
    ring, core = pool.alight(pool.at(3400)).polygons
    assert (len(ring), len(core)) == (2, 1)
    assert shapely.Polygon(core[0]).area == pytest.approx(10 / 0.05, rel=0.01)
    assert pool.at(9000).pool_area == pytest.approx(10 / 0.05, rel=0.01)


@pytest.mark.parametrize("ground", [{}, {"terrain": {}}])
@pytest.mark.parametrize("source", [dumped(200), {"type": "constant", "rate": 500, "duration": 60}])
def test_a_tenth_of_a_seconds_delay_is_as_none(ground, source):
    pools = [
        history(fuel={"name": "jet a-1"}, source=source, ignition={"delay": delay}, **ground)
        for delay in (0, 0.1)
    ]
    at_once, late = ([one.peak("burning_area").burning_area, one.burn_out_time] for one in pools)
    assert late == pytest.approx(at_once, rel=0.01)


def test_a_leak_that_is_never_stopped_is_followed_over_the_wall_until_it_is_steady():
    endless = {
        "source": {"type": "constant", "rate": 100},
        "containment": {"type": "rectangle", "length": 20, "width": 20, "wall_height": 1.2},
        "terrain": {"cell_size": 1},
        "models": {"burning_rate": 0.08},
    }
    run = run_of(load(**endless))
    assert run.end > 400 * 1.2 * HEPTANE_DENSITY / (100 - 400 * 0.08)
    assert run.history.at(run.end).burning_area == pytest.approx(100 / 0.08, rel=0.02)
    short = run_of(load(**endless, time={"end": 600}))
    assert "still growing" in warnings_on(short)


@pytest.mark.slow
def test_only_a_drain_that_the_fuel_reaches_changes_the_pool_model():
    spill = {
        "fuel": {"name": "gasoline"},
        "source": dumped(2),
        "ignition": {"delay": 60},
    } | NO_VAPOUR
    results = [
        simulate(
            **spill, drains=[{"position": at, "diameter": 0.5, "capacity": 0} for at in places]
        )
        for places in ([], [[900, 900]], [[2, 0]])
    ]
    assert [one.pool_model for one in results] == ["layer", "layer", "flow"]
    assert results[1].burn_out_time == results[0].burn_out_time
    assert results[1].fuel_depth.max() > 0
    # Specks that the flame passed by once burned one after another, for hours.
    assert results[2].burn_out_time < 600
    assert results[2].mass_burned[-1].item() == pytest.approx(2 * 740, rel=1e-9)


def test_a_bearing_is_refused_where_the_tank_is_the_containment():
    with pytest.raises(spillsim.ScenarioError, match=r"source\.bearing would be ignored"):
        load(
            source=LEAK["source"] | {"bearing": "E"},
            containment={"type": "circle", "diameter": 10},
            tanks=[{"position": [0, 0], "diameter": 10, "height": 6}],
        )


HOLED = {
    "fuel": {"name": "heptane"},
    "source": {"type": "pipeline", "overpressure": 1e5, "hole_diameter": 0.02, "duration": 120},
    "tanks": [OWN],
    "grid": {"x": [-60, 60], "y": [-60, 60], "spacing": 4},
}


@pytest.mark.parametrize(("wind", "side"), [(270, 90), (30, 210)])
def test_a_hole_with_no_side_is_downwind_and_burns_as_one_pool(wind, side):
    weather = {"wind_speed": 4, "wind_from": wind}
    found = simulate(HOLED, weather=weather)
    by_hand = simulate(HOLED, weather=weather, source=HOLED["source"] | {"bearing": side})
    assert found.lethality_distance.values == pytest.approx(by_hand.lethality_distance.values)
    assert (
        found.max_flame_length > 0.7 * simulate(HOLED, weather=weather, tanks=[]).max_flame_length
    )
    assert "downwind side" in found.warnings and "downwind" not in by_hand.warnings


@pytest.mark.slow
def test_in_any_wind_a_hole_and_its_cloud_are_on_every_side():
    receivers = [{"position": [*26 * heading(bearing)]} for bearing in (0, 90, 180, 270)]
    site = HOLED | {"receivers": receivers, "fuel": {"name": "lng"}, "ignition": {"delay": 30}}
    every = simulate(site, weather={"wind_speed": 4, "wind_from": "any"})
    west = simulate(site, weather={"wind_speed": 4, "wind_from": 270})
    east = west.receiver_peak_heat_flux[1].item()
    assert every.receiver_peak_heat_flux.values == pytest.approx([east] * 4, rel=0.03)
    reaches = np.abs(
        [every.flash_fire_outline.values.min(0), every.flash_fire_outline.values.max(0)]
    )
    assert reaches == pytest.approx(west.flash_fire_distance.item(), rel=0.03)


def test_a_study_sums_a_hole_over_its_winds():
    event = {"frequency": 1e-4, "ignition_probability": 1, "set": {"source": HOLED["source"]}}
    receivers = [{"position": [*18 * heading(bearing)]} for bearing in (90, 270)]
    site = {key: HOLED[key] for key in ("fuel", "tanks", "grid")}
    risks = spillsim.run_study(site | {"events": [event], "receivers": receivers}, workers=1)
    east, west = risks.receiver_individual_risk.values
    assert east == pytest.approx(west, rel=0.02)
    assert 1e-4 / 16 < east < 1e-4 / 2  # in the pool in one wind, and behind the tank in half


def test_a_leak_all_round_a_tank_is_said_to_be():
    assert "all round the tank" in simulate(HOLED, source=LEAK["source"]).warnings
