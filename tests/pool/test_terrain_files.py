"""Terrain files as they are exported, against the ground that they stand for."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
from pytest import approx

from spillsim import ScenarioError
from spillsim.reading import limits
from spillsim.scenario.nouns import site_of
from spillsim.site import relief as reliefs
from tests.helpers import LEAK, cli, history, load, simulate, write_grid, write_toml

UTM, PLACE, FOOT = "EPSG:32615", np.array([500100.0, 4900100.0]), 0.3048
AT_SITE = {"source": LEAK["source"] | {"position": PLACE.tolist()}, "site": {"crs": UTM}}
PLACES = PLACE + np.random.default_rng(0).uniform(-25, 25, (200, 2))
OLD_PRJ = (
    "Projection UTM\nZone 15\nDatum WGS84\nSpheroid WGS84\nUnits METERS\nZunits {}\nParameters\n"
)


def true_height(x, y):
    return 250 + 0.03 * (PLACE[0] - x) + 0.01 * (y - PLACE[1])


def write_tiff(crs=UTM, cell=1, scale=1.0, change=lambda heights: heights, says=None, **profile):
    to_file = pyproj.Transformer.from_crs(UTM, crs, always_xy=True)
    west, north = np.array(to_file.transform(*PLACE)) + 50 * cell * np.array([-1, 1])
    x, y = np.meshgrid(west + cell * (np.arange(100) + 0.5), north - cell * (np.arange(100) + 0.5))
    heights = change(true_height(*to_file.transform(x, y, direction="INVERSE")) / scale)
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(
        "ground.tif", "w", "GTiff", 100, 100, 1, crs, transform, "float64", **profile
    ) as file:
        file.write(heights, 1)
        for key, value in (says or {}).items():
            setattr(file, key, [value]) if key.islower() else file.update_tags(**{key: value})
    return {"file": "ground.tif"}


def relief_of(scenario):
    return reliefs.relief_of(site_of(scenario), scenario.source.position)


def write_text_grid(scale=1.0, edit=lambda text: text, encoding="utf-8", prj=None):
    x, y = np.meshgrid(PLACE[0] + np.arange(-30, 31, 3), PLACE[1] + np.arange(30, -31, -3))
    rows = "\n".join(" ".join(f"{z:.3f}" for z in row) for row in true_height(x, y) / scale)
    head = "ncols 21\nnrows 21\nxllcenter 500070\nyllcenter 4900070\ncellsize 3\n"
    Path("ground.asc").write_bytes(edit(head + rows).encode(encoding))
    if prj:
        Path("ground.prj").write_text(prj)
    return {"file": "ground.asc"}


def check_heights(terrain):
    relief = relief_of(load(terrain=terrain, **AT_SITE))
    assert relief(PLACES) == approx(true_height(*PLACES.T), abs=0.01)
    return relief


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"crs": "EPSG:4326", "cell": 2e-5},
        {"crs": "EPSG:3857", "cell": 2},
        {"crs": "EPSG:26851", "cell": 6, "scale": FOOT},
        {"crs": f"{UTM}+8228", "scale": FOOT},
        {"scale": FOOT, "says": {"units": "US survey foot"}},
        {"scale": FOOT, "says": {"VERTICAL_UNITS": "Feet"}},
        {"scale": 0.1, "says": {"units": "dm"}},
        {"says": {"units": "metres above sea level"}},
        {"scale": 0.01, "says": {"scales": 0.01, "offsets": 200}, "change": lambda z: z - 2e4},
    ],
)
def test_a_file_in_any_system_and_unit_gives_the_true_heights(options):
    check_heights(write_tiff(**options))


@pytest.mark.parametrize(
    "options",
    [
        {"edit": lambda text: text.replace("ncols 21", "NCOLS 20.9999999")},
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16", "edit": lambda text: text.replace("\n", "\r\n")},
        {"edit": lambda text: text.replace(".", ",")},
        {"edit": lambda text: text.replace("0 2", "0,2")},
        {"edit": lambda text: text.replace("250.090", "NaN")},
        {"scale": FOOT, "prj": OLD_PRJ.format("FEET")},
        {"prj": OLD_PRJ.format("NO")},
        {"scale": FOOT, "prj": pyproj.CRS(f"{UTM}+6360").to_wkt("WKT1_ESRI")},
    ],
)
def test_a_text_grid_in_any_form_gives_the_true_heights(options):
    check_heights(write_text_grid(**options))


@pytest.mark.parametrize(
    ("write", "options", "words"),
    [
        (write_tiff, {"says": {"units": "fathom"}}, '"fathom".*height_unit'),
        (write_tiff, {"scale": 1e-3}, "no ground has.*height_unit"),
        (write_text_grid, {"edit": lambda text: text[:-50]}, "holds 435 heights"),
        (write_text_grid, {"edit": lambda text: text.replace("ncols 21", "ncols 20")}, "is 420"),
        (write_text_grid, {"edit": lambda text: text.replace("250.090", "sea")}, "no height"),
        (write_text_grid, {"edit": lambda text: text.replace("size 3", "size 0")}, "faulty header"),
        (write_text_grid, {"edit": lambda text: ""}, "not a GeoTIFF"),
        (write_text_grid, {"prj": "the usual one"}, r"\.prj"),
    ],
)
def test_what_cannot_be_known_is_refused(write, options, words):
    with pytest.raises(ScenarioError, match=rf"terrain\.file: ground.*{words}"):
        check_heights(write(**options))


def test_a_cut_or_oversized_geotiff_is_refused(monkeypatch):
    terrain, file = write_tiff(), Path("ground.tif")
    file.write_bytes(file.read_bytes()[:30_000])
    with pytest.raises(ScenarioError, match="damaged"):
        check_heights(terrain)
    monkeypatch.setattr(limits, "RASTER_CELLS", 9000)
    with pytest.raises(ScenarioError, match="over the limit"):
        check_heights(write_tiff())


def test_web_mercator_is_not_taken_for_metres():
    place = pyproj.Transformer.from_crs(UTM, 3857, always_xy=True).transform(*PLACE)
    scenario = load(terrain=write_tiff("EPSG:3857"), source=LEAK["source"] | {"position": place})
    with pytest.raises(ScenarioError, match=r"stretches distances by (39|40)%"):  # 1 / cos 44.3°
        relief_of(scenario)


@pytest.mark.parametrize(("crs", "cell"), [(UTM, 1), ("EPSG:3857", 1.4)])
def test_zeros_are_a_gap_and_the_slope_runs_through_it(crs, cell):
    def with_zeros(heights):
        heights[:, 90:] = heights[45:48, 55:58] = 0
        return heights

    terrain = write_tiff(crs, cell, change=with_zeros)
    relief = check_heights(terrain)
    assert relief.is_off(PLACE + np.array([[45, 0], [30, 0]])).tolist() == [True, False]
    assert "taken for gaps" in "".join(relief.warnings)
    assert "taken for gaps" not in "".join(check_heights(terrain | {"no_data": 0}).warnings)
    real = relief_of(load(terrain=terrain | {"no_data": "none"}, **AT_SITE))
    assert real(PLACE + np.array([45, 0])) == 0


def test_zeros_that_are_ground_stay_ground():
    x = np.tile(np.arange(-30.0, 31), (61, 1))
    for heights in (np.maximum(0.02 * (10 - x), 0), 1.0 * (np.abs(x) > 20), -2.0 * (abs(x) < 5)):
        relief = relief_of(load(terrain={"file": write_grid("a.asc", heights, 1, -30)}))
        assert relief(np.array([[15.0, 0]])) == 0 and "gap" not in "".join(relief.warnings)


def test_fuel_that_reaches_no_data_leaves_the_terrain_but_a_gap_is_filled():
    def with_gaps(heights):
        heights[:, 58:] = heights[49:51, 52:54] = -9999
        return heights

    result = simulate(terrain=write_tiff(change=with_gaps, nodata=-9999), grid={}, **AT_SITE)
    assert 0.02 < result.mass_left_terrain[-1] / 300 < 0.7
    assert result.max_spread_distance < 10.5
    assert "runs off the terrain" in result.warnings
    assert "has gaps" in result.warnings


def test_a_terraced_file_warns():
    terrain = write_tiff(change=lambda heights: heights.round(1))
    assert "rounded to 10 cm" in relief_of(load(terrain=terrain, **AT_SITE)).warnings[0]
    terrain = write_tiff(cell=0.28, change=lambda heights: (heights + 0.02).round())
    assert "rounded to 100 cm" in relief_of(load(terrain=terrain, **AT_SITE)).warnings[0]


@pytest.mark.parametrize("cell_size", [0.3, 1.1])
def test_a_thin_bank_holds_the_fuel_however_large_its_file(cell_size, monkeypatch):
    radii = np.hypot(*np.meshgrid(*[np.arange(-30, 30.1, 0.25)] * 2))
    file = write_grid("bank.asc", 40 + 1.0 * (np.abs(radii - 6.25) < 0.25), 0.25, -30)
    monkeypatch.setattr(reliefs, "_WIDE_CELLS", 24)  # so that this file counts as a huge one
    leak = {"type": "constant", "rate": 30, "duration": 60}
    pool = history(source=leak, terrain={"file": file, "cell_size": cell_size})
    assert pool.peak("pool_area").pool_area == approx(np.pi * 6**2, rel=0.1)


def test_an_edited_prj_makes_a_study_run_again():
    terrain = write_text_grid(prj=OLD_PRJ.format("METERS")) | {"cell_size": 1}
    write_toml(Path("leak.toml"), LEAK | {"source": AT_SITE["source"]})
    grid = {"x": [500080, 500140], "y": [4900080, 4900120], "spacing": 10}
    study = {"events": [{"scenario": "leak.toml", "frequency": 1}], "grid": grid}
    file = write_toml(Path("study.toml"), study | {"terrain": terrain, "site": {"crs": UTM}})

    def computed():
        return cli("study", file, "--no-plots", "--workers", 1).stderr.split(" computed")[0][-1]

    assert (computed(), computed()) == ("1", "0")
    Path("ground.prj").write_text(OLD_PRJ.format("FEET"))
    assert computed() == "1"
