"""Shadows, against a sum over facets in which every ray is tested."""

import itertools
import math

import numpy as np
import pytest
import shapely

import spillsim
from benchmarks.facet_sum import FacetFlame, leaning, ring
from spillsim.effects.flux_maps import FluxOnGrid
from spillsim.geometry.outline import heading
from spillsim.simulation.ensemble import Ensemble
from tests.helpers import POOL, fluxes, load, run_of, simulate
from tests.random_scenarios import star_polygon

PLAIN = {"flame_length": 15, "tilt": 0, "drag": 0, "emissive_power": 100, "transmissivity": 1}
WALL = {"type": "wall", "vertices": [[12, -15], [12, 15]], "height": 5}
OFFICE = {"type": "building", "vertices": [[-30, -5], [-18, -5], [-18, 5], [-30, 5]], "height": 6}


def clear_rays(eye, rays, line, height):
    """Which rays from the eye pass over, or miss, each side of a line of corners."""
    clear = np.ones(len(rays), bool)
    for start, end in itertools.pairwise(line):
        (sx, sy), (ox, oy) = end - start, start - eye[:2]
        turn = rays[:, 0] * sy - rays[:, 1] * sx + 1e-30
        far, aside = (ox * sy - oy * sx) / turn, (ox * rays[:, 1] - oy * rays[:, 0]) / turn
        clear &= ~(
            (abs(far - 0.5) < 0.5)
            & (abs(aside - 0.5) <= 0.5)
            & (eye[2] + far * rays[:, 2] < height)
        )
    return clear


@pytest.mark.parametrize("seed", range(10))
def test_shaded_flux_on_a_random_site_matches_tested_rays(seed):
    rng = np.random.default_rng(seed)
    tilt, bearing = rng.uniform(0, 60), rng.uniform(0, 360)
    angles = rng.uniform(0, 2 * np.pi) + np.arange(6) * np.pi / 3
    places = rng.uniform(13, 24, (6, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    heights, lines, obstacles, tanks = rng.uniform(1, 12, 6), [], [], []
    for number, (place, height) in enumerate(zip(places, heights, strict=True)):
        corners = place + star_polygon(rng, 5, 6)
        if number % 3 == 0:
            tanks.append({"position": place.tolist(), "diameter": 8, "height": height})
            corners = place + ring(4, 40)
        else:
            kind = ("wall", "building")[number % 3 - 1]
            corners = corners[:3] if kind == "wall" else corners
            obstacles.append({"type": kind, "vertices": corners.tolist(), "height": height})
        lines.append(corners if number % 3 == 1 else np.vstack([corners, corners[:1]]))
    models = PLAIN | {"tilt": tilt, "shielding": "all"}
    site = {"obstacles": obstacles, "tanks": tanks, "weather": {"wind_from": bearing + 180}}
    run = run_of(load(POOL, models=models, **site))
    facets = FacetFlame(ring(5, 90), leaning(15, tilt, bearing), 60)
    eyes = np.column_stack([rng.uniform(-45, 45, (25, 2)), rng.uniform(0.5, 7, 25)])
    eyes = eyes[(np.hypot(*eyes[:, :2].T) > 20) & ~run.radiator.enclosed(eyes)]
    up = np.tile([0, 0, 1.0], (len(eyes), 1))
    found = [run.radiator(run.timeline.at(0), eyes, normals).flux for normals in (None, up)]
    for eye, worst, level in zip(eyes, *found, strict=True):
        rays = facets.centres - eye
        weights = 100 * (-(rays * facets.areas).sum(1)).clip(0) / (np.pi * (rays**2).sum(1) ** 2)
        clear_flux = np.linalg.norm(weights @ rays)
        for line, height in zip(lines, heights, strict=True):
            weights *= clear_rays(eye, rays, line, height)
        assert worst == pytest.approx(np.linalg.norm(weights @ rays), abs=0.02 * clear_flux)
        assert level == pytest.approx(weights @ rays[:, 2].clip(0), abs=0.02 * clear_flux)


def test_a_wall_that_hugs_an_upright_flame_equals_a_raised_flame():
    points, bund = (
        [(8, 0, 1.5), (0, 20, 0.5), (-40, 9, 3)],
        POOL["containment"] | {"wall_height": 4},
    )
    hugged = fluxes(points, containment=bund, models=PLAIN | {"shielding": "all"})
    raised = fluxes(
        points, source={"type": "pool", "elevation": 4}, models=PLAIN | {"flame_length": 11}
    )
    assert hugged == pytest.approx(raised, rel=0.01)


def test_an_obstacle_never_raises_a_map_and_changes_nothing_where_it_hides_nothing():
    grid = {"grid": {"x": [-50, 50], "y": [-50, 50], "spacing": 1}}
    clear, shaded = (simulate(POOL | grid, obstacles=some) for some in ([], [WALL, OFFICE]))
    assert (shaded.peak_heat_flux <= clear.peak_heat_flux).all()
    open_ground = {"x": slice(-6, 6)}
    assert shaded.peak_heat_flux.sel(open_ground).values == pytest.approx(
        clear.peak_heat_flux.sel(open_ground).values, rel=1e-4
    )
    assert (
        shaded.peak_heat_flux.sel(x=-24, y=0)
        == shaded.peak_fatality_probability.sel(x=-24, y=0)
        == 0
    )
    assert shaded.peak_heat_flux.sel(x=13, y=0) < 0.1 * clear.peak_heat_flux.sel(x=13, y=0)
    ignored = simulate(POOL | grid, obstacles=[WALL], models={"shielding": "none"})
    assert (ignored.peak_heat_flux == clear.peak_heat_flux).all()


def test_an_interpolated_shadow_is_close_to_the_exact_one():
    grid = {"x": [-60, 60], "y": [-60, 60], "spacing": 0.8}
    run = run_of(load(POOL, grid=grid, obstacles=[WALL, OFFICE], weather={"wind_speed": 4}))
    flame, radiator = run.timeline.at(0), run.radiator
    error = np.abs(
        FluxOnGrid(run.timeline, run.radiator, run.scenario.grid.axes(), 1.5, run.case.tolerances)(
            flame, slice(None)
        ).flux
        - radiator(flame, run.scenario.grid.points()).flux
    )
    # The worst are in a wall's own plane, where its shadow has no width.
    assert (
        np.quantile(error / radiator.without_shadows(flame, run.scenario.grid.points()).flux, 0.999)
        < 0.01
    )


def test_a_hazard_distance_finds_the_beam_through_a_gap_and_the_ground_beyond_a_shadow():
    angles = np.radians(np.linspace(38, 392, 60))
    pen = {
        "type": "wall",
        "height": 40,
        "vertices": (25 * np.column_stack([np.cos(angles), np.sin(angles)])).tolist(),
    }
    grid = {"x": [0, 60], "y": [0, 50], "spacing": 0.25}
    result = simulate(POOL, obstacles=[pen], grid=grid, output={"flux_thresholds": [1.6]})
    x, y = np.meshgrid(result.x, result.y)
    mapped = np.hypot(x, y)[result.peak_heat_flux.values >= 1.6].max()
    assert mapped > 28
    assert result.hazard_distance.item() == pytest.approx(mapped, rel=0.02)


def test_tanks_cast_no_shadow_unless_asked():
    tank = {"position": [15, 0], "diameter": 12, "height": 25}
    clear, usual, credited = (
        fluxes([(25, 0, 1.5)], tanks=tanks, models={"shielding": shielding})[0]
        for tanks, shielding in (([], "all"), ([tank], "obstacles"), ([tank], "all"))
    )
    assert (usual, credited) == (clear, 0)


@pytest.mark.parametrize(
    ("vertices", "kind", "words"),
    [
        ([[9, 0], [20, 9], [20, 0], [9, 9]], "building", "cross themselves"),
        ([[9, 0], [20, 9], [20, 0], [9, 9]], "wall", "cross themselves"),
        ([[-1, -1], [1, -1], [1, 1], [-1, 1]], "building", "is within the building"),
    ],
)
def test_a_faulty_obstacle_is_refused_by_name(vertices, kind, words):
    with pytest.raises(spillsim.ScenarioError, match=words) as caught:
        load(obstacles=[{"name": "Shed", "type": kind, "vertices": vertices, "height": 3}])
    assert '"Shed"' in str(caught.value)


def test_tanks_and_buildings_take_their_share_of_a_bund():
    tanks = [{"position": [x, 0], "diameter": 25, "height": 14} for x in (-30, 30)]
    shed = shapely.box(0, 10, 10, 30)
    obstacles = [{"type": "building", "vertices": list(shed.exterior.coords), "height": 4}]
    bund = {"type": "rectangle", "length": 90, "width": 35, "wall_height": 1.5}
    floor = 90 * 35 - 2 * math.pi * 12.5**2 - 10 * 7.5
    for share, overtops in ((0.98, False), (1.03, True)):
        source = {"type": "constant", "rate": "0.5 m3/s", "duration": 3 * share * floor}
        site = {
            "containment": bund,
            "tanks": tanks,
            "obstacles": obstacles,
            "ignition": {"delay": 1e4},
        }
        run = run_of(load(source=source, models={"evaporation": "none"}, **site))
        largest = run.history.peak("pool_area").pool_area
        assert largest > 1.5 * floor if overtops else largest == pytest.approx(floor)


def test_a_growing_fires_shadows_follow_it_between_the_frames_that_are_worked_out():
    sections = {
        "source": {"type": "table", "points": [[0, 4], [60, 12]]},
        "grid": {"x": [-40, 40], "y": [-40, 40], "spacing": 1.1},
        "time": {"end": 60, "step": 1},
        "obstacles": [WALL, OFFICE],
    }
    run, result = run_of(load(**sections)), simulate(**sections)
    points, radiator = run.scenario.grid.points(), run.radiator
    for time in (7, 26, 43):
        flame = run.timeline.at(time)
        error = np.abs(
            result.heat_flux.sel(elapsed=time).values.ravel() - radiator(flame, points).flux
        )
        assert np.quantile(error / radiator.without_shadows(flame, points).flux, 0.998) < 0.015


def test_a_node_on_a_buildings_shaded_face_is_shaded():
    block = {"type": "building", "vertices": [[14, -45], [20, -45], [20, 45], [14, 45]]}
    grid = {"x": [12, 40], "y": [-2, 6], "spacing": 0.2}
    result = simulate(POOL, grid=grid, obstacles=[block | {"height": 30}])
    assert result.peak_heat_flux.sel(x=13).min() > 5
    assert result.peak_heat_flux.sel(x=slice(19.9, None)).max() < 1e-6


def test_distances_follow_a_beam_through_a_gap_and_stop_at_a_wall():
    """Against the flux on a fine map of the beam."""
    yard = [[30, 1.9], [30, 30], [-30, 30], [-30, -30], [30, -30], [30, 1.1]]
    result = simulate(
        POOL,
        containment={"type": "circle", "diameter": 8},
        obstacles=[{"type": "wall", "vertices": yard, "height": 20}],
        grid={"x": [31, 40], "y": [1, 2.5], "spacing": 0.075},
        output={"criteria": ["nistir-6546"]},
    )
    farthest = result.x[(result.peak_heat_flux >= 1.4).any("y")].max().item()
    downwind, crosswind, _ = result.separation_from_source.values[
        result.criterion_heat_flux.values.argmin()
    ]
    assert 32 < farthest < 39
    assert downwind == pytest.approx(farthest, rel=0.01)
    assert crosswind == pytest.approx(30, rel=0.005)


@pytest.mark.parametrize("wind_from", [230, 240, 250, 260])
@pytest.mark.parametrize("flux", [3, 5])
def test_a_separation_covers_the_ridge_of_heat_in_line_with_a_wall(wind_from, flux):
    """Seen from its own line a wall hides nothing, though the flame leans to both sides of it."""
    run = run_of(
        load(
            POOL,
            containment={"type": "rectangle", "length": 24, "width": 16, "bearing": 90},
            weather={"wind_speed": 6, "wind_from": wind_from},
            fuel={"name": "gasoline"},
            obstacles=[{"type": "wall", "vertices": [[16, -20], [16, -2]], "height": 4}],
            output={"flux_thresholds": [flux]},
        )
    )
    line = np.array([[16, -y, run.scenario.grid.height] for y in np.arange(20.01, 60, 0.01)])
    tip = line[run.radiator(run.largest_flame, line).flux >= flux][-1:, :2]
    to_the_right = heading(wind_from - 90)
    assert (
        Ensemble(run.scenario).zone_edges[flux] @ to_the_right
    ).max() > 0.997 * tip @ to_the_right


@pytest.mark.parametrize("order", [1, -1])
def test_no_heat_comes_through_a_solid_to_a_point_on_its_far_side(order):
    office = OFFICE | {"vertices": OFFICE["vertices"][::order], "height": 7}
    tank = {"position": [25, 0], "diameter": 12, "height": 7}
    site = {"obstacles": [office], "tanks": [tank], "models": PLAIN | {"shielding": "all"}}
    run = run_of(load(POOL, containment={"type": "circle", "diameter": 8}, **site))
    behind = [[x, y, z] for x, y in ([-30, 0], [-30, 4], [31, 0], [-24, 5]) for z in (0, 4, 6.9)]
    assert run.radiator(run.largest_flame, np.array(behind, float)).flux == pytest.approx(0)
    in_front = np.array([[-18, 0, 4], [-18, 5, 4], [19, 0, 4.0]])
    clear = run.radiator.without_shadows(run.largest_flame, in_front).flux
    assert run.radiator(run.largest_flame, in_front).flux == pytest.approx(clear)


@pytest.mark.parametrize("place", [(28, 0), (30, 0), (32, 3), (40, 2), (55, 6), (80, 0)])
def test_a_spheres_shadow_is_that_of_rays_cast_at_it(place):
    sphere = {"shape": "sphere", "position": [30, 0], "diameter": 14, "elevation": 2}
    models = {"flame_length": 25, "tilt": 0, "drag": 0, "emissive_power": 1, "transmissivity": 1}
    bund = {"type": "circle", "diameter": 20}
    run = run_of(load(POOL, containment=bund, tanks=[sphere], models=models | {"shielding": "all"}))
    eye, facets = np.array([*place, 1.5]), FacetFlame(ring(10, 72), leaning(25, 0, 0), 100)
    rays, centre = facets.centres - eye, np.array([30, 0, 9]) - eye
    lengths = np.linalg.norm(rays, axis=1)
    weights = (-(rays * facets.areas).sum(axis=1)).clip(0) / (np.pi * lengths**4)
    ahead = (rays @ centre / lengths).clip(0)
    passes = centre @ centre - ahead**2 > 7**2
    clear, shaded = (np.linalg.norm(one @ rays) for one in (weights, weights * passes))
    found = run.radiator(run.timeline.at(0), eye[None]).flux[0]
    assert -0.01 * clear < found - shaded < 0.05 * clear
