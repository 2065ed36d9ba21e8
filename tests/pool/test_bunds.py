"""Sites with several bunds."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

import spillsim
from spillsim.scenario.input_warnings import input_warnings
from tests.helpers import (
    COARSE,
    HEPTANE_DENSITY,
    LEAK,
    accounted_for,
    cli,
    history,
    load,
    run_of,
    simulate,
    write_toml,
)


def bund(x, height=0.3, **keys):
    sides = {"type": "rectangle", "length": 10, "width": 8}
    return sides | {"position": [x, 0], "wall_height": height} | keys


def leak(x, rate=20, duration=200):
    return {"type": "constant", "rate": rate, "duration": duration, "position": [x, 0]}


@pytest.mark.parametrize("x", [0, 10, 40])
def test_a_leak_is_held_by_the_bund_that_it_falls_in(x):
    listed = history(source=leak(x), bunds=[bund(0), bund(10), bund(40)])
    alone = history(source=leak(x), containment=bund(x))
    assert listed.peak("pool_area").pool_area == approx(80, rel=0.001)
    assert listed.burn_out_time == approx(alone.burn_out_time, rel=0.005)


def test_a_leak_outside_runs_round_a_bund():
    pool = history(source=leak(7), bunds=[bund(0)]).ever_wetted()
    assert pool.intersection(shapely.box(-4.9, -3.9, 4.9, 3.9)).area == 0 < pool.area - 200


def test_what_overflows_one_bund_fills_the_next():
    """12 m³, unlit, in two cells of 4 m³ each within an outer wall: it ends level over them all."""
    bunds = [bund(0, 0.05), bund(10, 0.05), bund(5, 1, length=20.4, width=8.4)]
    site = {"ignition": {"delay": 400}, "models": {"evaporation": "none"}, "time": {"end": 390}}
    source = leak(0, 0.04 * HEPTANE_DENSITY, 300)
    pool = history(**site, source=source, bunds=bunds, terrain={"cell_size": 0.4})
    depths = pool.depths(390, np.array([[0, 2.0], [10, 2], [17, 0]]))
    assert depths == approx([12 / (20.4 * 8.4)] * 2 + [0], rel=0.06)
    assert accounted_for(pool.at(390)) == approx(12 * HEPTANE_DENSITY)


def test_an_overflow_that_meets_another_bund_is_followed_as_a_flow():
    source = leak(0, 40, 150)
    pool = history(source=source, bunds=[bund(0, 0.02), bund(10, 1)], time={"end": 150})
    assert pool.model == "flow" and pool.overtopped_mass(150) > 0
    assert pool.depths(150, np.array([[10.0, 0]])) == 0


def test_a_bund_from_a_layout_equals_a_typed_one_and_is_drawn():
    ring = [[-5, -4], [5, -4], [5, 4], [-5, 4], [-5, -4]]
    keys = {"kind": "bund", "name": "North bund", "height": "30 cm"}
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    layout = {"type": "FeatureCollection", "features": [feature | {"properties": keys}]}
    Path("site.geojson").write_text(json.dumps(layout))
    drawn = load(source=leak(0), site={"layout": "site.geojson"})
    (found,) = run_of(drawn).placement.site.bunds
    assert (found.name, found.height, found.plan.area) == ("North bund", 0.3, 80)
    assert spillsim.load_scenario(drawn.as_table()).bunds == drawn.bunds
    cli("check", write_toml(Path("a.toml"), drawn.as_table()), "--picture", "site.png")


def test_a_studys_bunds_hold_each_events_leak():
    write_toml(Path("leak.toml"), LEAK | {"source": leak(40)})
    write_toml(Path("held.toml"), LEAK | {"source": leak(40), "containment": bund(40)})
    grid = {"x": [10, 70], "y": [-30, 30], "spacing": 3}
    shared, own = (
        spillsim.run_study({"grid": grid, "events": [{"scenario": name, "frequency": 1}]} | more)
        for name, more in (("leak.toml", {"bunds": [bund(0), bund(40)]}), ("held.toml", {}))
    )
    assert shared.individual_risk.values == approx(own.individual_risk.values, abs=0.005)


@pytest.mark.parametrize(
    ("bunds", "words"),
    [
        ([{"type": "circle", "diameter": 9}], r"bunds\[0\].position is missing"),
        ([bund(-3), bund(3)], "in two bunds"),
        ([bund(0, name="A"), bund(20, name="A")], "used 2 times"),
        ([bund(0), bund(0, 1.5)], "one wall with two heights"),
        ([bund(0, 1.5), bund(0)], "one wall with two heights"),
        ([bund(0, 0.002)], r"bunds\[0\].wall_height"),
    ],
)
def test_bunds_that_cannot_be_meant_are_refused(bunds, words):
    with pytest.raises(spillsim.ScenarioError, match=words):
        load(bunds=bunds)


def drawn_bund(rings, **keys):
    shape = shapely.geometry.mapping(shapely.Polygon(rings[0].exterior, [rings[1].exterior]))
    feature = {"type": "Feature", "geometry": shape, "properties": {"kind": "bund"} | keys}
    Path("site.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    return load(site={"layout": "site.geojson"})


def test_a_drawn_ring_is_a_wall_round_its_hole_or_is_refused():
    def square(half):
        return shapely.box(-half, -half, half, half)

    disc = shapely.Point(0, 0).buffer
    for rings, area in (((square(14), square(10)), 400), ((square(14), disc(5)), 784)):
        assert run_of(drawn_bund(rings, height=1)).placement.bund.plan.area == area
    for rings in ((square(15), square(10)), (disc(15), disc(10)), (disc(15), square(5))):
        with pytest.raises(spillsim.ScenarioError, match="could be its floor"):
            drawn_bund(rings, height=1)
    assert "no fuel overflows" in drawn_bund((square(14), square(10))).layout.warnings[0]


@pytest.mark.parametrize("ground", [{}, {"terrain": {"cell_size": 0.5}}])
@pytest.mark.parametrize(("height", "area"), [(3, 520), (0.05, 600)])
def test_a_full_bund_covers_only_the_lower_bunds_within_it(ground, height, area):
    source = {"type": "pool", "position": [-10, 0], "depth": 0.1}
    pool = history(
        source=source, bunds=[bund(0, 1, length=30, width=20), bund(0, height)], **ground
    )
    assert pool.at(1).pool_area == approx(area, rel=0.02)


def test_the_firewater_is_held_by_the_largest_bund_round_the_fire():
    bunds = [bund(0, 1, length=40, width=20), bund(-10, 0.2), bund(10, 3)]
    site = COARSE | {"bunds": bunds, "time": {"end": 20, "step": 20}}
    assert simulate(**site, source=leak(-10, 1, 20)).bund_capacity == approx(800 - 80)
    on_top = {"type": "pool", "position": [-10, 0], "elevation": 3}
    site["tanks"] = [{"position": [-10, 0], "diameter": 4, "height": 3}]
    with pytest.raises(spillsim.ScenarioError, match="would lift the whole"):
        simulate(**site, source=on_top)
    found = simulate(**site, source=on_top, containment={"type": "circle", "diameter": 4})
    assert found.bund_capacity == approx(800 - 80 - 4 * np.pi, rel=1e-3)


@pytest.mark.parametrize(("x", "is_astride"), [(2, False), (5, True), (8, False)])
def test_a_tank_across_a_bunds_wall_is_pointed_out(x, is_astride):
    tank = {"position": [x, 0], "diameter": 3, "height": 3}
    said = " ".join(input_warnings(load(bunds=[bund(0)], tanks=[tank])))
    assert ("across the wall" in said) == is_astride
