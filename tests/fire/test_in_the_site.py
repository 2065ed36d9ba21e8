"""The flame on a slope, on deep fuel and against walls, and what is reported of it."""

import math

import numpy as np
import pytest
import shapely

import spillsim
from spillsim.effects.flux import FluxAtPoints
from spillsim.geometry.bridging import Island, bridged
from spillsim.geometry.footprint import Footprint
from spillsim.simulation import series
from spillsim.simulation.ensemble import Ensemble
from tests.helpers import POOL, fluxes, heading, load, run_of, simulate, write_toml
from tests.random_sites import crowded_site

GASOLINE = POOL | {"fuel": {"name": "gasoline"}, "containment": {"type": "circle", "diameter": 20}}
WINDY = GASOLINE | {"weather": {"wind_speed": 5, "wind_from": 270}}


def wall(height, ends=((11, -60), (11, 60))):
    return [{"type": "wall", "vertices": [list(end) for end in ends], "height": height}]


@pytest.mark.parametrize("slope", ["5 %", "30 %"])
def test_whoever_stands_in_a_pool_on_a_slope_is_in_its_flame(slope):
    result = simulate(
        GASOLINE,
        containment={"type": "circle", "diameter": 80},
        terrain={"slope": slope, "downhill": "E"},
        receivers=[{"position": [x, 0, z]} for x in (-35, 35) for z in (0, 1.5)],
    )
    assert result.receiver_peak_heat_flux.values == pytest.approx(result.emissive_power[0].item())
    assert result.receiver_peak_fatality_probability.min() == 1


def test_a_flame_on_deep_fuel_equals_one_raised_as_high_and_kills_in_the_fuel():
    points = [(-15, 0, 1.5), (-30, 0, 1.5)]
    raised = fluxes(points, base=GASOLINE, source={"type": "pool", "elevation": 2.8})
    deep = {"source": {"type": "pool", "depth": 2.8}, "models": {"heat_loss": "none"}}
    assert fluxes(points, base=GASOLINE, **deep) == pytest.approx(raised, rel=0.005)
    wading = simulate(GASOLINE, **deep, receivers=[{"position": [3, 0]}])
    assert wading.receiver_peak_fatality_probability.item() == 1


def test_the_flame_on_a_flowing_pond_is_level_with_its_surface():
    """30 m³ lie as a wedge against the low wall of a bund 10 m wide, on a slope of 1 in 5."""
    run = run_of(
        load(
            source={"type": "constant", "rate": "0.1 m3/s", "duration": 300},
            containment={"type": "rectangle", "length": 10, "width": 10},
            terrain={"slope": "20 %", "downhill": "E", "cell_size": 0.4},
            models={"burning_rate": 0.001},
            time={"end": 600},
        )
    )
    shape = run.spill_fire.flame_at(300).main
    level = math.sqrt(2 * 0.2 * 30 / 10) - 0.2 * 5
    assert shape.base_heights(shape.footprint) == pytest.approx(level, abs=0.08)


@pytest.mark.parametrize("ground", [{}, {"terrain": {"cell_size": 1}}])
def test_a_hut_in_a_large_fire_shortens_its_flame_only_by_the_heat_that_it_takes(ground):
    """By Thomas's law, the length goes with the heat release to the power 0.61."""
    bund = {"type": "rectangle", "length": 50, "width": 40}
    site = GASOLINE | ground | {"source": {"type": "pool", "depth": 0.1}, "containment": bund}
    hut = {"type": "building", "vertices": [[2, 2], [12, 2], [12, 10], [2, 10]], "height": 4}
    bare, built = (run_of(load(site, obstacles=huts)).timeline.at(20) for huts in ([], [hut]))
    assert built.length / bare.length == pytest.approx(0.96**0.61, rel=0.01)


@pytest.mark.slow
def test_prisms_that_overlap_share_their_heat():
    """A late flame just past a kerb and a slab is cut into slivers whose hulls span the pool."""
    run = run_of(spillsim.load_scenario(crowded_site(649)))
    for time in np.linspace(288, 292, 21):
        assert (
            run.spill_fire.flame_at(time).radiated_power
            < 0.7 * run.history.at(time).heat_release_rate
        )


def test_a_wall_lets_less_flame_over_by_degrees_as_it_rises():
    behind, heights = [(14, 0, 1.5), (25, 0, 1.5)], [0.01, *np.arange(0.5, 30.1, 0.5).tolist()]
    free = fluxes(behind, base=WINDY)
    runs = [run_of(load(WINDY, obstacles=wall(height))) for height in heights]
    found = np.array([run.radiator(run.timeline.at(0), np.array(behind)).flux for run in runs])
    assert found[0] == pytest.approx(free, rel=1e-3)
    assert (np.diff(found, axis=0) < 0.01 * free).all()
    assert (np.diff(found, axis=0) > -0.3 * free).all()
    assert (found[-1] < 0.01 * free).all()


def test_a_flame_against_a_high_wall_is_the_upright_one():
    fixed = {"flame_length": 25, "emissive_power": 50, "drag": 0}
    points = [(-20, 0, 1.5), (0, 25, 10), (8, -14, 1.5)]
    upright = fluxes(points, base=WINDY, models=fixed | {"tilt": 0})
    touching = wall(40, ((10.01, -60), (10.01, 60)))
    turned = fluxes(points, base=WINDY, models=fixed | {"tilt": 50}, obstacles=touching)
    assert turned == pytest.approx(upright, rel=0.01)


@pytest.mark.parametrize(
    "ends",
    [
        ((11, -60), (11, 60)),
        ((25, -60), (25, 60)),
        ((-20, -40), (60, 40)),
        ((-5, -20), (16, 0), (-5, 20)),
        ((-40, 12), (12, 12), (12, -12), (-40, -12)),
    ],
)
def test_no_prism_crosses_a_high_wall_and_no_heat_is_lost(ends):
    run = run_of(load(WINDY, obstacles=wall(60, ends)))
    flame, free = run.timeline.at(0), run_of(load(WINDY)).timeline.at(0)
    for shape in (part.shape for part in flame.parts):
        plan = shapely.MultiPoint([*shape.base, *(shape.base + shape.axis[:2])]).convex_hull
        assert not plan.buffer(-0.05).intersects(shapely.LineString(ends))
    assert flame.radiated_power == pytest.approx(free.radiated_power, rel=0.01)
    assert flame.length == free.length


def test_no_flame_stands_behind_a_wall_whose_end_the_fuel_just_rounds():
    run = run_of(
        load(
            fuel={"name": "ethanol"},
            source={"type": "constant", "rate": 8.5, "duration": 600},
            weather={"wind_speed": 0},
            obstacles=wall(30, ((-0.8, -9.2), (-12.6, -7.4))),
        )
    )
    for time in np.arange(200, 640, 4.0).tolist():
        fuel = run.history.alight(run.history.at(time)).shape
        behind = shapely.Polygon([[-0.8, -9.2], [-12.6, -7.4], [-12.6, -20], [-0.8, -20]])
        assert (
            run.spill_fire.flame_at(time)
            .ground.intersection(behind)
            .difference(fuel.buffer(0.3))
            .area
            < 0.01
        )


def test_a_wall_of_many_panels_is_as_one():
    behind = [(12, 0, 1.5), (14, 1, 1.5), (30, 6, 1.5)]
    panels = [wall(8, ((11, y), (11, y + 3)))[0] for y in range(-30, 30, 3)]
    whole = fluxes(behind, base=WINDY, obstacles=wall(8))
    assert fluxes(behind, base=WINDY, obstacles=panels) == pytest.approx(whole, rel=0.15)


def test_a_flame_passes_the_end_of_a_wall_and_wraps_round_a_post():
    beside, behind = fluxes(
        [(14, -3, 1.5), (14, 6, 1.5)], base=WINDY, obstacles=wall(30, ((11, 0), (11, 60)))
    )
    free = fluxes([(14, -3, 1.5), (40, 9, 1.5)], base=WINDY)
    assert beside == pytest.approx(free[0])
    assert behind < 0.5 * beside
    post = wall(30, ((11, -0.2), (11, 0.2)))
    assert fluxes([(40, 9, 1.5)], base=WINDY, obstacles=post) == pytest.approx(free[1], rel=0.01)


@pytest.mark.parametrize("bearing", [0, 90, 180, 270, 37])
def test_a_receiver_on_a_facade_gets_what_falls_on_it_and_one_indoors_a_warning(bearing):
    out, along = heading(bearing), heading(bearing + 90)
    corners = [(y * out + x * along).tolist() for x, y in ((-10, 9), (10, 9), (10, 18), (-10, 18))]
    depths = {"In front": 8.99, "On it": 9, "Rounded": 9.005, "Indoors": 12, "On the back": 18}
    result = simulate(
        POOL,
        obstacles=[{"type": "building", "vertices": corners, "height": 30}],
        receivers=[{"name": key, "position": [*(y * out), 2]} for key, y in depths.items()],
    )
    clear = fluxes([(*(9 * out), 2)])[0]
    assert result.receiver_peak_heat_flux.values == pytest.approx(
        [clear, clear, clear, 0, 0], rel=0.01, abs=1e-6
    )
    assert "No heat reaches Indoors, inside" in result.warnings


def test_the_envelope_holds_a_fire_that_runs_downhill():
    result = simulate(
        fuel={"name": "gasoline"},
        surface={"type": "steel"},
        source={"type": "instantaneous", "amount": "5 m3"},
        terrain={"slope": "20 %", "downhill": "E", "cell_size": 1.5},
    )
    burning = result.fire_boundary.values[..., 0].max()
    assert burning > 70
    assert result.flame_envelope.sel(direction="downwind") == pytest.approx(burning, abs=1)


def test_a_separation_holds_from_every_point_of_the_sides_that_face_that_way():
    bund = {"containment": {"type": "rectangle", "length": 96, "width": 40}}
    site = GASOLINE | bund | {"weather": {"wind_speed": 4, "wind_from": "SW"}}
    upwind = simulate(site).separation_from_edge.sel(criterion="people: China", direction="upwind")
    edge = [(x, -20) for x in np.linspace(-48, 48, 25)] + [(-48, y) for y in (-10, 0, 10, 20)]
    crews = [(*(place + upwind.item() * heading(225)), 1.5) for place in edge]
    assert fluxes(crews, base=site).max() == pytest.approx(4.73, rel=0.015)


@pytest.mark.slow
def test_a_crowd_beside_a_stream_loses_as_many_as_a_fine_map_says_wherever_it_starts(tmp_path):
    stream = {
        "fuel": {"name": "gasoline"},
        "source": {"type": "constant", "rate": 30, "duration": 600},
        "terrain": {"slope": "3 %", "downhill": "E", "cell_size": 0.5},
        "weather": {"wind_speed": 0},
        "exposure": {"type": "escape", "probit": "eisenberg"},
        "obstacles": wall(0.3, ((300, 1), (-2, 1), (-2, -1), (300, -1))),
    }
    crowds = [
        {"people": 4000, "vertices": [[110, y], [310, y], [310, y + 200], [110, y + 200]]}
        for y in (-100, -96.88)
    ]
    events = [{"scenario": str(write_toml(tmp_path / "stream.toml", stream)), "frequency": 1.0}]
    grid = {"x": [0, 200], "y": [-20, 20], "spacing": 20}
    risk = spillsim.run_study({"events": events, "grid": grid, "population": crowds})
    run = run_of(spillsim.load_scenario(stream))
    x, y = 110 + 200 * (np.arange(6765) + 0.5) / 6765, 24 * (np.arange(6765) * 4181 % 6765) / 6765
    points = np.column_stack([x, y - 12, np.full(len(x), 1.5)])
    doses = run.harm.from_flames(FluxAtPoints(run.timeline, run.radiator, points))
    expected = 0.1 * 200 * 24 * run.harm.fatality(run.harm.sampler.peak(doses)[1]).mean()
    assert expected == pytest.approx(69, rel=0.05)
    assert risk.population_loss_of_life.values == pytest.approx(expected, rel=0.02)


def test_a_flame_draws_back_from_a_tank_by_degrees_as_one_of_two_pools_parts_from_it():
    tank, beside = shapely.Point(0, 0).buffer(6, 64), shapely.box(4, -15, 20, 15)

    def bridged_area(overlap):
        other = shapely.Point(overlap - 12, 0).buffer(6, 64)
        fuel = Footprint.of_shape(beside.union(other).difference(tank))
        return bridged(fuel, [Island(tank)]).shape.area - fuel.shape.area

    assert bridged_area(0.01) - bridged_area(-0.1) < 0.07 * tank.area
    assert bridged_area(3) > 0.75 * tank.area


def test_a_peak_as_a_late_fire_burns_through_in_the_middle_needs_no_frame():
    rates = [[0, "63 m3/h"], [120, "94.5 m3/h"], [360, "42 m3/h"], [600, 0]]
    site = {
        "fuel": {"name": "gasoline"},
        "source": {"type": "table", "position": [-3, -6], "points": rates},
        "containment": {"type": "rectangle", "length": 48, "width": 26, "position": [0, 0]},
        "ignition": {"delay": 180},
        "weather": {"wind_speed": 3, "wind_from": 250},
        "tanks": [{"position": at, "diameter": 12, "height": 9} for at in ([-14, 3], [12, 2])],
        "receivers": [{"position": [30, 22, 6]}],
        "time": {"end": 215, "step": 215},
    }
    runs = Ensemble(load(site))
    run, gantry = runs.shown, np.array([[30, 22, 6.0]])
    scanned = [run.radiator(run.timeline.at(t), gantry).flux for t in np.arange(202, 206, 0.1)]
    peak = series.receivers(runs)["receiver_peak_heat_flux"]
    assert peak == pytest.approx(max(scanned), rel=0.01)
