"""The way of least dose, against a closed form and a shortest path through space and time."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.stats import norm

import spillsim
from spillsim.effects.flux import FluxAtPoints
from spillsim.effects.harm import DOSE
from spillsim.simulation.ensemble import Ensemble
from tests.helpers import (
    COARSE,
    LEAK,
    POOL,
    heading,
    load,
    run_of,
    simulate,
    warnings_on,
    write_toml,
)

SPEED, START = 4.0, 4.0
AT_ONCE = {"exposure": {"type": "evacuation", "reaction_time": 0, "escape_speed": SPEED}}
EVACUATION = {"exposure": {"type": "evacuation"}}


def at_head_height(places):
    return np.column_stack([places, np.full(len(places), 1.5)])


def fluxes(run, time, places):
    return run.radiator(run.timeline.at(time), at_head_height(places)).flux


def doses(run, time, places):
    points = at_head_height(places)
    quantity = run.harm.from_flames(FluxAtPoints(run.timeline, run.radiator, points))
    return quantity.at(time, slice(None))[DOSE]


def wall(*vertices, height=1.0):
    return {"type": "wall", "vertices": [list(one) for one in vertices], "height": height}


@pytest.mark.parametrize(("fuel", "diameter"), [("heptane", 3), ("lng", 30), ("diesel", 60)])
def test_round_a_steady_fire_the_dose_is_that_of_running_straight_out(fuel, diameter):
    bund = {"type": "circle", "diameter": diameter}
    run = run_of(load(POOL | AT_ONCE, fuel={"name": fuel}, containment=bund))
    radii = np.linspace(0.505 * diameter, 20 * diameter, 8000)
    flux = fluxes(run, 1.0, np.outer(radii, [1, 0]))
    to_come = np.cumsum((flux ** (4 / 3) * (flux >= 1))[::-1])[::-1] * (radii[1] - radii[0]) / SPEED
    ways = np.array([heading(bearing) for bearing in range(0, 360, 7)])
    for radius in diameter * np.array([0.6, 1, 1.5]):
        expected = np.interp(radius, radii, to_come)
        assert doses(run, 10.0, radius * ways) == pytest.approx(expected, rel=0.03)


def _by_shortest_path(run, barriers, door, cell=1.0, half=24, layers=150):
    """Return some nodes, and the least dose from each at the START, by Dijkstra's method.

    The graph has 16 headings, and a layer for each third of a cell's run.
    """
    index = np.indices((2 * half + 1,) * 2).reshape(2, -1).T
    places, tick, count = cell * (index - half), cell / SPEED / 3, len(index)
    times = tick * np.arange(0, layers + 1, 5)
    flux = np.array([fluxes(run, START + time, places) for time in times])
    rates = np.array(
        [np.interp(np.arange(layers), times / tick, one) for one in flux.T ** (4 / 3)]
    ).T
    later = [fluxes(run, time, places) for time in np.linspace(START + times[-1], run.end, 30)[:-1]]
    is_safe = np.max([*later, *flux], axis=0) < 1
    assert is_safe[(np.abs(index - half) == half).any(axis=1)].all()
    is_safe |= np.hypot(*(places - door).T) < 0.1
    is_free = rates < 0.9 * rates.max(axis=1, keepdims=True)  # the rest is in the flame
    edges = []
    for step in itertools.product(range(-2, 3), repeat=2):
        if math.gcd(*step) > 1:
            continue
        ticks, length = max(round(3 * math.hypot(*step)), 1), math.hypot(*step) or 1 / 3
        starts = np.flatnonzero((np.abs(index + step - half) <= half).all(axis=1))
        ends = starts + step[0] * (2 * half + 1) + step[1]
        lines = shapely.linestrings(np.stack([places[starts], places[ends]], axis=1))
        is_open = ~shapely.intersects(barriers, lines) & ~is_safe[starts]
        starts, ends, layer = starts[is_open], ends[is_open], np.arange(layers - ticks)[:, None]
        dose = (rates[layer, starts] + rates[layer + ticks, ends]) / 2 * length * cell / SPEED
        both = [dose + 1e-9, (layer + ticks) * count + ends, layer * count + starts]
        edges.append([one[is_free[layer + ticks, ends]] for one in both])
    weights, ends, starts = map(np.concatenate, zip(*edges, strict=True))
    backward = sparse.csr_array((weights, (ends, starts)), (layers * count,) * 2)
    goals = np.flatnonzero(np.tile(is_safe, layers))
    return places, dijkstra(backward, indices=goals, min_only=True)[:count]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=[pytest.mark.slow, pytest.mark.long]) for n in (1, 2, 3))]
)
def test_on_a_random_site_it_matches_a_time_expanded_graph(seed):
    rng = np.random.default_rng(seed)
    walls = []
    for bearing in rng.uniform(0, 60) + np.array([0, 120, 240]):
        middle = rng.uniform(5, 8) * heading(bearing)
        along = rng.uniform(2, 4) * heading(bearing + rng.uniform(60, 120))
        walls.append(wall((middle - along).tolist(), (middle + along).tolist()))
    door = np.round(9 * heading(rng.uniform(0, 360)))
    scenario = load(
        LEAK | AT_ONCE,
        source={"type": "constant", "rate": rng.uniform(0.3, 0.45), "duration": 60},
        weather={"wind_speed": rng.uniform(0, 2), "wind_from": rng.uniform(0, 360)},
        obstacles=walls,
        shelters=[{"position": door.tolist()}],
    )
    run, barriers = (
        run_of(scenario),
        shapely.union_all([one.built().plan for one in scenario.obstacles]),
    )
    places, expected = _by_shortest_path(run, barriers, door)
    chosen = (expected > 0.3 * np.median(expected[np.hypot(*places.T) < 5])) & (
        np.hypot(*places.T) > 2.5
    )
    ratios = doses(run, START, places[chosen]) / expected[chosen]
    assert len(ratios) > 50
    # The graph's own steps are 1 m long, and it rounds their times by up to 6%.
    assert np.median(ratios) == pytest.approx(1, abs=0.05)
    assert np.percentile(ratios, [5, 95]) == pytest.approx(1, abs=0.15)


@pytest.fixture(scope="module")
def yard():
    """One person behind a wall, one in a shut pen, and one beside a shelter."""
    pen = wall((-12, -3), (-8, -3), (-8, 3), (-12, 3), (-12, -3))
    places = {"behind": [8, 0], "penned": [-10, 0], "sheltered": [0, 9], "far": [0, -300]}
    return simulate(
        POOL | EVACUATION,
        obstacles=[wall((10, -12), (10, 12)), pen],
        shelters=[{"name": "Hut", "position": [3, 16]}],
        receivers=[{"name": name, "position": place} for name, place in places.items()],
    )


def test_a_route_goes_round_a_wall_and_path_is_no_safer(yard):
    one = yard.sel(receiver="behind")
    route = shapely.LineString(one.escape_route.values)
    assert not route.intersects(shapely.LineString([(10, -12), (10, 12)]))
    assert one.escape_time == pytest.approx(5 + route.length / SPEED, rel=0.1)
    assert one.receiver_path_fatality_probability >= one.receiver_peak_fatality_probability


def test_each_person_is_trapped_sheltered_or_already_safe(yard):
    assert yard.receiver_trapped.values.tolist() == [0, 1, 0, 0]
    assert yard.receiver_peak_fatality_probability.sel(receiver="penned") == pytest.approx(1)
    assert "trapped" in yard.attrs["warnings"]
    assert yard.escape_shelter.sel(receiver="sheltered") == 1
    assert yard.escape_route.sel(receiver="sheltered").values[-1] == pytest.approx([3, 16])
    assert yard.escape_time.sel(receiver="far") == 0


def test_a_wall_that_can_be_climbed_traps_nobody():
    pen = wall((-12, -3), (-8, -3), (-8, 3), (-12, 3), (-12, -3), height=0.4)
    runs = Ensemble(load(POOL | EVACUATION, obstacles=[pen], receivers=[{"position": [-10, 0]}]))
    assert not runs.escapes[0].is_trapped


def test_whoever_waits_until_the_latest_departure_has_one_chance_in_a_hundred():
    grid, exposure = {"x": [7, 24], "y": [-1, 1], "spacing": 1}, {"type": "fixed", "duration": 10}
    result = simulate(LEAK, exposure=exposure, grid=grid, time={"end": 40, "step": 0.25}).sel(y=0)
    rate = (1e3 * result.heat_flux) ** (4 / 3)
    dose = rate.where(result.heat_flux > 1.5, 0).cumulative_integrate("elapsed") + 10 * rate
    is_unsafe = -36.38 + 2.56 * np.log(dose + 1) > 5 - 2.326  # Tsao and Perry
    is_at_risk = result.peak_fatality_probability >= 0.01
    first = result.elapsed[is_unsafe.argmax("time")].where(is_at_risk, np.inf)
    assert result.latest_departure.values == pytest.approx(first.values, abs=0.5)
    assert np.isfinite(first).sum() > 3
    assert first[-1] == np.inf


def test_someone_on_a_platform_is_told_that_they_run_from_the_ground():
    run = run_of(load(POOL | EVACUATION, receivers=[{"name": "Deck", "position": [20, 0, 6]}]))
    assert 'at "Deck" is above the ground' in warnings_on(run)


def test_burns_follow_the_green_books_probit():
    exposure = {"type": "fixed", "duration": 30}
    result = simulate(POOL, exposure=exposure, receivers=[{"position": [20, 0]}])
    dose = 30 * (1e3 * result.receiver_peak_heat_flux.item()) ** (4 / 3)
    expected = norm.cdf(-43.14 + 3.0186 * math.log(dose) - 5)
    assert 0.02 < expected < 0.98
    assert result.receiver_peak_burn_probability.item() == pytest.approx(expected, rel=1e-3)
    assert result.peak_burn_probability.sel(x=20, y=0) == pytest.approx(expected, rel=0.02)


def test_a_study_counts_the_deaths_and_injuries_of_its_run():
    site = POOL | EVACUATION | {"obstacles": [wall((12, -12), (12, 12))]}
    shelters, place = [{"position": [8, 14]}], {"position": [8, 0]}
    run = simulate(site, shelters=shelters, receivers=[place])
    event = {"scenario": str(write_toml(Path("pool.toml"), site)), "frequency": 0.5}
    study = {"events": [event], "shelters": shelters, "population": [place | {"people": 6}]}
    risk = spillsim.run_study(COARSE | study)
    dead = run.receiver_peak_fatality_probability.item()
    burnt = run.receiver_peak_burn_probability.item()
    assert burnt > dead + 0.01
    assert risk.potential_loss_of_life == pytest.approx(3 * dead, rel=0.02)
    assert risk.expected_injuries == pytest.approx(3 * (burnt - dead), rel=0.02)


def penned(gap, exposure):
    """Someone between a fire and the wall round it, which has a gap."""
    pen = [[25, 0.44 + gap], [25, 25], [-25, 25], [-25, -25], [25, -25], [25, 0.44]]
    return simulate(
        POOL,
        containment={"type": "circle", "diameter": 16},
        obstacles=[{"type": "wall", "vertices": pen, "height": 1}] * (gap < 40),
        receivers=[{"position": [18, 0]}],
        exposure={"type": exposure},
    ).isel(receiver=0)


@pytest.mark.parametrize("exposure", ["escape", "path", "evacuation"])
def test_nobody_passes_a_wall_or_a_crack_in_it(exposure):
    free, door, crack = (penned(gap, exposure) for gap in (50, 3, 0.01))
    assert crack.receiver_peak_fatality_probability > 0.99
    assert free.receiver_peak_fatality_probability < 0.5 > door.receiver_peak_fatality_probability
    assert crack.get("receiver_trapped", 1) == 1


def test_in_any_wind_a_receiver_must_leave_by_the_soonest_of_them():
    """The pool reaches it in every wind, so each gives the same dose."""
    site = {"source": {"type": "constant", "rate": 8}, "receivers": [{"position": [5, 0]}]}
    site |= {"exposure": {"type": "fixed", "duration": 2}, "time": {"end": 90}}
    winds = ({"wind_speed": 6, "wind_from": one} for one in ("any", *range(0, 360, 90)))
    every, *each = (simulate(weather=one, **site).receiver_latest_departure.item() for one in winds)
    assert every == pytest.approx(min(each), rel=0.05) and max(each) > 2 * every
