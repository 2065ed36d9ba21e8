"""The flow against closed forms, conservation and symmetry."""

import math
import subprocess
import sys

import numpy as np
import pytest

from spillsim.pool.flow.flow import Flow
from spillsim.pool.spreading import on_terrain
from spillsim.simulation.case import case_of
from tests.helpers import (
    GRAVITY,
    LEAK,
    NO_VAPOUR,
    accounted_for,
    heading,
    history,
    load,
    write_grid,
)
from tests.random_scenarios import star_polygon

REFERENCE = {
    "fuel": {"name": "gasoline", "viscosity": "0.6 mPa s"},
    "source": {"type": "constant", "rate": 30},
    "models": {"burning_rate": 0.055},
    "time": {"end": 900},
}
UNLIT = {"ignition": {"delay": 1e5}} | NO_VAPOUR


def sloping(bearing=90, **more):
    return {"slope": "2 %", "downhill": bearing} | more


def flow_of(**sections):
    scenario = load(**sections)
    return Flow(on_terrain(case_of(scenario).spill, 0))


def centres(flow):
    index = np.moveaxis(np.indices(flow.domain.cells.depth.shape)[::-1], 0, -1)
    return flow.layout.place(index + flow.domain.corner)


def rough_ground(rng):
    x, y = np.meshgrid(*[np.arange(-30, 31.0)] * 2)
    waves = [0.08 * np.sin(x * a + y * b + c) for a, b, c in rng.normal(0, 0.4, (5, 3))]
    return write_grid("ground.asc", sum(waves) + x * rng.normal(0, 0.03), 1, -30)


def length(pool, bearing):
    return (pool.wetted(pool.at(900)).corners @ heading(bearing)).max()


@pytest.mark.parametrize("seed", range(6))
def test_mass_balances_over_random_ground_walls_and_drains(seed):
    rng = np.random.default_rng(seed)
    pool = history(
        source=[
            {"type": "constant", "rate": 25, "duration": 40},
            {"type": "instantaneous", "amount": 4000},
        ][seed % 2],
        terrain={"file": rough_ground(rng), "cell_size": 0.7},
        surface={"infiltration": "30 mm/h"},
        ignition={"delay": rng.choice([0, 25.0])},
        containment={
            "type": "polygon",
            "vertices": star_polygon(rng, 9, 7).tolist(),
            "wall_height": 0.04,
        },
        obstacles=[
            {"type": "wall", "vertices": rng.uniform(-15, 15, (2, 2)).tolist(), "height": 0.1}
        ],
        drains=[
            {"position": place, "diameter": 1, "capacity": "5 L/s"}
            for place in rng.uniform(-3, 3, (2, 2)).tolist()
        ],
    )
    for time in np.linspace(1, pool.last_time, 30):
        state = pool.at(time)
        assert accounted_for(state) == pytest.approx(state.mass_released, rel=1e-9)
    assert state.mass_released == pytest.approx([1000, 4000][seed % 2], rel=1e-9)
    assert state.mass_soaked > 0


@pytest.mark.slow
def test_a_lake_at_rest_stays_still_round_islands_and_walls():
    rng = np.random.default_rng(1)
    flow = flow_of(
        source={"type": "instantaneous", "amount": 1e-6},
        terrain={"file": rough_ground(rng), "cell_size": 0.5},
        containment={"type": "circle", "diameter": 10},
        obstacles=[{"type": "wall", "vertices": [[-6, -2], [6, 3]], "height": 0.03}],
        **UNLIT,
    )
    cells, inside = flow.domain.cells, flow.domain.cells.contained == 1
    mobile = inside * np.maximum(np.quantile(cells.bed[inside], 0.7) - cells.bed, 0)
    cells.depth[:] = np.where(mobile > 0, mobile + 0.005, 0)
    flow.domain.follow_depths()
    before = cells.depth.copy()
    flow.advance(30)
    assert np.abs(flow.domain.cells.speed).max() < 1e-10
    assert flow.domain.cells.depth == pytest.approx(before, abs=1e-10)


def test_a_level_pool_is_round_and_reaches_its_steady_area():
    pool = history(REFERENCE, terrain={})
    radii = np.hypot(*pool.wetted(pool.at(900)).corners.T)
    assert np.ptp(radii) < 1.4 * pool.layout.cell  # its edge is known only to a cell
    assert pool.at(900).burning_area == pytest.approx(30 / 0.055, rel=0.01)


@pytest.mark.parametrize("after", [[], [[901, 1], [1000, 1]]])
def test_a_steady_fire_keeps_its_flame_until_its_leak_falls(after):
    source = {"type": "table", "points": [[0, 10], [900, 10], *after]}
    pool = history(REFERENCE, source=source, terrain=sloping(90, cell_size=1), time={})
    areas = [pool.under_flame(time).burning_area for time in (500, 700, 899)]
    assert areas == pytest.approx([10 / 0.055] * 3, rel=0.015)


def test_a_settled_flow_follows_a_leak_that_changes_hours_later():
    points = [[0, 10], [9000, 10], [9001, 20], [20000, 20], [40000, 5], [50000, 5]]
    source = {"type": "table", "points": points}
    pool = history(REFERENCE, source=source, terrain=sloping(90, cell_size=1), time={})
    times = [8000, 10000, 19000, 30000, 49000]
    rates = np.interp(times, *np.transpose(points))
    assert [pool.at(time).burning_area for time in times] == pytest.approx(rates / 0.055, rel=0.02)


@pytest.mark.slow
def test_the_reference_fire_is_as_long_at_any_bearing_and_in_finer_cells():
    """A terrain file is not turned to its slope, as a plane is, so it tests the scheme."""
    x, y = np.meshgrid(*[np.arange(-80, 81.0, 4)] * 2)
    lengths = [length(history(REFERENCE, terrain=sloping(200, cell_size=0.25)), 200)]
    for bearing in (90, 60, 45):
        east, north = heading(bearing)
        file = write_grid("plane.asc", -0.02 * (east * x + north * y), 4, -80)
        lengths.append(
            length(history(REFERENCE, terrain={"file": file, "cell_size": 0.5}), bearing)
        )
    assert lengths == pytest.approx([53] * 4, rel=0.04)
    assert max(lengths) < 1.03 * min(lengths)


def test_a_fire_along_a_kerb_is_as_long_at_any_bearing():
    lengths = []
    for bearing in (90, 60, 217):
        along, aside = heading(bearing), heading(bearing + 90)
        kerb = {
            "type": "kerb",
            "vertices": [list(2 * aside + n * along) for n in (-20, 400)],
            "height": 0.15,
        }
        sections = {"source": {"type": "constant", "rate": 10}, "obstacles": [kerb]}
        lengths.append(
            length(
                history(REFERENCE, terrain=sloping(bearing + 25, cell_size=0.4), **sections),
                bearing,
            )
        )
    assert 40 < min(lengths) <= max(lengths) < 1.1 * min(lengths)


@pytest.mark.slow
def test_a_viscous_pool_spreads_as_huppert_found():
    rate, viscosity = 1e-4, 1e-2
    flow = flow_of(
        fuel={"name": "diesel", "viscosity": viscosity},
        source={"type": "constant", "rate": f"{rate} m3/s"},
        surface={"min_depth": 2e-4},
        terrain={"cell_size": 0.02, "roughness": 0},
        ignition={"delay": 300},
        time={"end": 301},
    )
    flow.advance(250)
    radius = 0.715 * (GRAVITY * rate**3 / (3 * viscosity)) ** (1 / 8) * math.sqrt(250)
    assert math.sqrt(flow.state().pool_area / math.pi) == pytest.approx(radius, rel=0.02)


def test_a_burning_film_in_a_sloping_trench_has_the_closed_forms_length_and_depth():
    viscosity, flux, burning = 1e-4, 4e-4, 0.02 / 684
    flow = flow_of(
        fuel={"name": "heptane", "viscosity": viscosity},
        source={"type": "constant", "rate": f"{0.2 * flux} m3/s"},
        surface={"min_depth": 1e-5},
        containment={"type": "trench", "length": 30, "width": 0.2},
        terrain={"slope": "5 %", "downhill": 90, "cell_size": 0.1, "roughness": 0},
        models={"burning_rate": 0.02},
    )
    flow.advance(1000)
    assert flow.state().burning_area / 0.2 == pytest.approx(flux / burning, rel=0.02)
    x, depth = centres(flow)[..., 0], flow.domain.cells.mobile
    middle = (depth > 0) & (x > 2) & (x < 11)
    expected = np.cbrt(3 * viscosity * (flux - burning * x[middle]) / (GRAVITY * 0.05))
    assert depth[middle] == pytest.approx(expected, rel=0.02)


def test_a_dam_breaks_as_ritter_found():
    flow = flow_of(
        fuel={"name": "heptane", "viscosity": 1e-9},
        source={"type": "pool", "depth": 1},
        surface={"min_depth": 1e-5},
        containment={"type": "rectangle", "length": 200, "width": 1},
        terrain={"cell_size": 0.25, "roughness": 0},
        models={"burning_rate": 1e-4},
        time={"end": 10},
    )
    x, cells, wave = centres(flow)[..., 0], flow.domain.cells, math.sqrt(GRAVITY)
    cells.depth[x > 0] = 0
    flow.advance(10)
    exact = np.clip(2 * wave - x / 10, 0, 3 * wave) ** 2 / (9 * GRAVITY)
    moved = (cells.contained == 1) & (x > -10 * wave)
    assert np.abs(cells.depth - exact)[moved].sum() < 0.03 * exact[moved].sum()


def test_a_drain_takes_no_more_than_its_capacity_and_the_ground_soaks_at_its_rate():
    drains = [{"position": [3, 0], "diameter": 3, "capacity": "10 L/s"}]
    pool = history(REFERENCE, terrain=sloping(), drains=drains, surface={"infiltration": "36 mm/h"})
    early, late = pool.at(700), pool.at(900)
    assert late.mass_drained - early.mass_drained == pytest.approx(200 * 7.4, rel=0.01)
    assert late.pool_area == pytest.approx((30 - 7.4) / (0.055 + 740e-5), rel=0.01)
    assert "drain takes burning fuel" in " ".join(pool.warnings(900))


@pytest.mark.slow
def test_a_bund_on_a_slope_overtops_at_its_low_side():
    bund = {"type": "rectangle", "length": 10, "width": 6, "wall_height": 0.3}
    leak = {"type": "constant", "rate": "0.1 m3/s", "duration": 200}
    pool = history(
        source=leak,
        containment=bund,
        terrain=sloping(cell_size=0.5),
        ignition={"delay": 500},
        time={"end": 501},
    )
    state = pool.at(499)
    assert state.mass_overtopped / 684 == pytest.approx(20 - 60 * (0.3 - 0.1), rel=0.04)
    assert pool.wetted(state).corners[:, 0].min() > -5.3


def test_a_late_flame_crosses_the_pool_at_its_speed_and_not_to_fuel_cut_off_from_it():
    flow = flow_of(
        fuel={"name": "diesel"},
        source={"type": "instantaneous", "amount": 1e-6},
        terrain={"cell_size": 0.25},
        ignition={"delay": 1},
    )
    x, y = np.moveaxis(centres(flow), -1, 0)
    flow.domain.cells.depth[:] = 0.005 * (np.maximum(abs(x), abs(y)) < 2.9) * (abs(x - 2.2) > 0.3)
    flow.domain.follow_depths()
    flow.advance(1)
    flow.advance(17)
    assert flow.state().burning_area == pytest.approx(math.pi * 1.6**2, rel=0.12)
    flow.advance(60)
    assert flow.domain.cells.lit_at[(x > 2.5) & (flow.domain.cells.depth > 0)].min() > 1e9


@pytest.mark.parametrize(("height", "trial"), [(1, 0.63), (4, 0.25)])
def test_a_rupture_overtops_as_an_independent_trial_found(height, trial):
    bund = {"type": "circle", "diameter": 20 * math.sqrt(11 / height), "wall_height": height}
    flow = flow_of(
        source={"type": "rupture", "diameter": 20, "liquid_level": 10},
        containment=bund,
        terrain={"cell_size": 1},
    )
    flow.advance(40)
    state = flow.state()
    assert state.mass_released == pytest.approx(684 * math.pi * 1000)
    assert state.mass_overtopped / state.mass_released == pytest.approx(trial, abs=0.15)


@pytest.mark.slow
def test_a_flow_is_the_same_when_its_code_is_compiled_as_when_it_is_reloaded(monkeypatch):
    """The flow magnifies rounding, so that the least difference would show."""
    site = {
        "source": {"type": "constant", "rate": 5, "duration": 30},
        "terrain": {"slope": "2 %", "downhill": 70, "cell_size": 0.5},
        "ignition": {"delay": 15},
        "time": {"end": 60},
    }
    script = (
        "from spillsim import load_scenario; from spillsim.simulation.case import pool_history\n"
        f"print(pool_history(load_scenario({LEAK | site!r})).at(60))"
    )
    monkeypatch.setenv("NUMBA_CACHE_DIR", "fresh")
    command = [sys.executable, "-c", script]
    first, second = (subprocess.run(command, capture_output=True, check=True) for _ in range(2))
    assert (b"Compiling" in first.stderr, b"Compiling" in second.stderr) == (True, False)
    assert first.stdout == second.stdout
