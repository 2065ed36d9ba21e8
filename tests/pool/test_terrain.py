"""Whole runs on sloping ground."""

import json
from pathlib import Path

import numpy as np
import pytest

import spillsim
from tests.helpers import LEAK, cli, fluxes, simulate, write_grid, write_toml


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"terrain": {"slope": 2, "downhill": 0}}, "has no unit"),
        ({"terrain": {"slope": "2 %"}}, "downhill is missing"),
        ({"terrain": {}, "surface": {"type": "sea"}}, "is for land"),
        ({"terrain": {"cell_size": "2 mm"}}, "cells × steps"),
        ({"terrain": {"file": "notes.tif"}}, "not a GeoTIFF"),
        ({"terrain": {"file": "far.asc"}}, "away from the site"),
    ],
)
def test_bad_terrain_is_refused(sections, words):
    Path("notes.tif").write_text('<VRTDataset rasterXSize="2" rasterYSize="2"></VRTDataset>')
    write_grid("far.asc", np.zeros((3, 3)), 1, 9000)
    with pytest.raises(spillsim.ScenarioError, match=words):
        simulate(**sections)


def test_heights_are_above_the_ground_and_a_flame_stands_on_it():
    points, flame = [(30, 0, 2), (-30, 0, 2)], {"flame_length": 12, "emissive_power": 80}
    on_slope = fluxes(points, terrain={"slope": "5 %", "downhill": 90}, models=flame)
    assert on_slope == pytest.approx(fluxes([(30, 0, 0.5), (-30, 0, 3.5)], models=flame), rel=0.01)
    plateau = write_grid("high.asc", np.full((30, 30), 812.0), 4, -60)
    high, low = (
        simulate(terrain=terrain).peak_heat_flux.values for terrain in ({"file": plateau}, {})
    )
    assert high == pytest.approx(low, rel=5e-3)


@pytest.mark.slow
def test_a_flowing_fire_runs_downhill_and_is_stored_drawn_and_studied():
    sections = {"terrain": {"slope": "4 %", "downhill": "S"}, "time": {"end": 80, "step": 20}}
    cli("run", write_toml(Path("hill.toml"), LEAK | sections))
    assert Path("outputs/hill/ground.png").is_file()
    with spillsim.open_result("outputs/hill/result.nc") as result:
        cell = float((result.x[1] - result.x[0]) * (result.y[1] - result.y[0]))
        stored = 684 * cell * result.fuel_depth.sum(("x", "y"))
        assert stored.values[2:4] == pytest.approx(result.mass_in_pool.values[2:4], rel=0.05)
        assert result.ground_elevation.values[:, 0] == pytest.approx(0.04 * result.y.values)
        assert result.pool_boundary[3, :, 1].min() < -3 * result.pool_boundary[3, :, 1].max()
        assert spillsim.load_scenario(json.loads(result.scenario)).terrain.grade == 0.04
    people = [{"position": [0, y], "people": 1} for y in (-9, 9)]
    events = [{"scenario": "hill.toml", "frequency": 1e-4}]
    cli(
        "study",
        write_toml(Path("site.toml"), {"events": events, "population": people}),
        "--no-plots",
        "--workers",
        2,
    )
    with spillsim.open_result("outputs/site/risk.nc") as risk:
        assert risk.population_individual_risk[0] == pytest.approx(1e-4)
        assert risk.population_individual_risk[1] < 1e-5
