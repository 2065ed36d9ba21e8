"""Terrain files, and whole runs on sloping ground."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio

import spillsim
from spillsim.pool.relief import relief_of
from tests.helpers import LEAK, cli, fluxes, load, simulate, write_grid, write_toml

UTM, PLACE, FOOT = "EPSG:32615", np.array([500100.0, 4900100.0]), 0.3048
AT_SITE = {"source": LEAK["source"] | {"position": PLACE.tolist()}, "site": {"crs": UTM}}


def true_height(x, y):
    return 250 + 0.03 * (PLACE[0] - x) + 0.01 * (y - PLACE[1])


def write_tiff(crs, cell, scale=1.0, change=lambda heights: heights, **profile):
    to_file = pyproj.Transformer.from_crs(UTM, crs, always_xy=True)
    west, north = np.array(to_file.transform(*PLACE)) + 50 * cell * np.array([-1, 1])
    x, y = np.meshgrid(west + cell * (np.arange(100) + 0.5), north - cell * (np.arange(100) + 0.5))
    heights = change(true_height(*to_file.transform(x, y, direction="INVERSE")) / scale)
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(
        "ground.tif", "w", "GTiff", 100, 100, 1, crs, transform, "float64", **profile
    ) as file:
        file.write(heights, 1)
    return {"file": "ground.tif"}


@pytest.mark.parametrize(
    ("crs", "cell", "scale"),
    [(UTM, 1, 1), ("EPSG:4326", 2e-5, 1), ("EPSG:26851", 6, FOOT), (f"{UTM}+8228", 1, FOOT)],
)
def test_a_file_in_any_system_and_unit_gives_the_true_heights(crs, cell, scale):
    relief = relief_of(load(terrain=write_tiff(crs, cell, scale), **AT_SITE), 300)
    places = PLACE + np.random.default_rng(0).uniform(-25, 25, (20, 2))
    assert relief(places) == pytest.approx(true_height(*places.T), abs=0.01)


def test_fuel_that_reaches_no_data_leaves_the_terrain_but_a_gap_is_filled():
    def with_gaps(heights):
        heights[:, 58:] = heights[49:51, 52:54] = -9999
        return heights

    result = simulate(
        terrain=write_tiff(UTM, 1, change=with_gaps, nodata=-9999), grid={}, **AT_SITE
    )
    assert 0.02 < result.mass_left_terrain[-1] / 300 < 0.7
    assert result.max_spread_distance < 10.5
    assert "runs off the terrain" in result.warnings
    assert "has gaps" in result.warnings


def test_a_terraced_file_warns():
    terrain = write_tiff(UTM, 1, change=lambda heights: heights.round(1))
    assert "rounded to 10 cm" in relief_of(load(terrain=terrain, **AT_SITE), 300).warnings[0]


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
