"""Scans across each place where one method gives way to another. No answer may jump there."""

import numpy as np
import pytest
import shapely

from spillsim.geometry.footprint import Footprint
from tests.helpers import heading, load, run_of, zones_of

WINDY = {"fuel": {"name": "gasoline"}, "weather": {"wind_speed": 5}}
POOL = WINDY | {"source": {"type": "pool"}, "time": {"end": 10}}
LEAK = WINDY | {"source": {"type": "constant", "rate": 10, "duration": 120}}
PAN = {"type": "circle", "diameter": 20, "position": [0, 0]}


def flux_round(run, flame, radius):
    places = [[*radius * heading(bearing), 1.5] for bearing in range(0, 360, 30)]
    return run.radiator.without_shadows(flame, np.array(places)).flux


def largest_step(answers):
    """Between neighbours, as a share."""
    return np.expm1(np.abs(np.diff(np.log(answers), axis=0)).max())


def of_spill(site):
    run = run_of(load(site))
    flames = run.timeline.extreme_flames(run.harm.sampler.moments)
    flux = np.max([flux_round(run, flame, 45) for flame in flames], axis=0)
    return run.history.model, [run.history.peak("pool_area").pool_area, flux.mean(), flux.max()]


def kerb(height):
    corners = [[-3, -3], [3, -3], [3, 3], [-3, 3], [-3, -3]]
    return [
        {"type": "wall", "vertices": one, "height": height} for one in (corners[:3], corners[2:])
    ]


def bund(height):
    return {"type": "circle", "diameter": 14, "wall_height": height}


SUDDEN = WINDY | {"source": {"type": "instantaneous", "amount": "3 m3"}}
LATE = LEAK | {"ignition": {"delay": 100}}
SWITCHES = {
    "a drain is reached": (
        lambda x: LATE | {"drains": [{"position": [x, 0], "diameter": 0.3, "capacity": "0.2 L/s"}]},
        (5, 15),
    ),
    "a kerb is topped": (lambda height: LEAK | {"obstacles": kerb(height)}, (0.02, 0.1)),
    "a wave may overtop": (lambda height: SUDDEN | {"containment": bund(height)}, (0.1, 2)),
    "a fuel is too viscous for a layer": (
        lambda viscosity: LEAK | {"fuel": {"name": "diesel", "viscosity": viscosity}},
        (1e-3, 9e-3),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("switch", SWITCHES)
@pytest.mark.long
def test_nothing_jumps_where_the_flow_takes_over(switch):
    site, (flows, lies) = SWITCHES[switch]
    flows, lies = (lies, flows) if "viscous" in switch else (flows, lies)
    for _ in range(7):
        middle = (flows + lies) / 2
        is_flow = run_of(load(site(middle))).history.model == "flow"
        flows, lies = (middle, lies) if is_flow else (flows, middle)
    models, answers = zip(of_spill(site(flows)), of_spill(site(lies)), strict=True)
    assert models == ("flow", "layer")
    assert largest_step(answers) < 0.1


@pytest.mark.slow
@pytest.mark.long
def test_a_slope_takes_effect_by_degrees():
    slopes = [0, 0.001, 0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.6, 0.75, 0.9, 1.1]
    sites = (LATE | {"terrain": {"slope": f"{one} %", "downhill": 0}} for one in slopes)
    answers = [of_spill(site)[1] for site in (LATE, *sites)]
    assert largest_step(answers[:4]) < 0.05 and largest_step(answers) < 0.15


def test_a_bund_overflows_by_degrees():
    pans = (
        {"type": "circle", "diameter": 10, "wall_height": one}
        for one in np.linspace(0.012, 0.02, 33)
    )
    sites = (LEAK | {"containment": pan, "models": {"preset": "yellow-book"}} for pan in pans)
    areas = [of_spill(site)[1][0] for site in sites]
    assert areas[0] > 1.1 * areas[-1] and largest_step(areas) < 0.07


def test_a_tank_that_comes_to_cut_the_pools_edge_fails_sooner_by_degrees():
    tank = {"diameter": 16, "height": 12, "fuel": "gasoline", "liquid_level": 6}
    sites = (POOL | {"tanks": [tank | {"position": [x, 0]}]} for x in np.arange(1.6, 3.1, 0.05))
    times = [run_of(load(site, containment=PAN)).accident.failure(0).time for site in sites]
    assert times[0] > 4 * times[-1] and largest_step(times) < 0.35


SHAPES = {
    "a neck widens": lambda x: (
        shapely.box(-10, -10, 10, 10) | shapely.box(0, -0.5 - 9 * x, 22, 0.5 + 9 * x)
    ),
    "two pools meet": lambda x: (
        shapely.Point(-8, 0).buffer(8) | shapely.Point(13 - 9 * x, 0).buffer(6)
    ),
    "a bay opens": lambda x: shapely.Point(0, 0).buffer(14) - shapely.box(14 - 12 * x, -3, 20, 3),
    "a hole grows": lambda x: (
        shapely.Point(0, 0).buffer(14) - shapely.Point(2, 1).buffer(0.01 + 8 * x)
    ),
}


@pytest.mark.parametrize("change", SHAPES)
def test_a_flame_changes_with_its_footprint_by_degrees(change):
    run = run_of(load(LEAK))
    shapes = map(SHAPES[change], np.linspace(0, 1, 80))
    flames = [
        run.spill_fire.builder.flame(Footprint.of_shape(one), one.area, 0.06) for one in shapes
    ]
    assert largest_step([flux_round(run, flame, 38) for flame in flames]) < 0.1


@pytest.mark.slow
@pytest.mark.long
def test_a_rupture_reaches_as_far_whichever_way_the_wind_blows():
    site = WINDY | {
        "source": {"type": "rupture", "diameter": 5, "liquid_level": 4},
        "containment": bund(0.6),
    }
    scenario = load(site, time={"end": 200})
    pool, distances = run_of(scenario).history, []
    for wind in (270, 292, 315):
        run = run_of(scenario.in_wind(wind_from=wind), pool)
        distances.append(run.origins.farthest(zones_of(run, [4.73])[4.73])[0])
    assert largest_step(distances) < 0.03
