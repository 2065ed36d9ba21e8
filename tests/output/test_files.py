"""What a run writes, read back by other people's tools."""

import csv
import json
from functools import cache
from pathlib import Path
from unittest import mock

import imageio_ffmpeg
import netCDF4
import numpy as np
import pyproj
import pytest
import shapely
import xarray as xr
from compliance_checker.cf import util as cf_util
from compliance_checker.runner import CheckSuite, ComplianceChecker
from PIL import Image

import spillsim
from spillsim.output.plots import pictures
from spillsim.output.plots.animation import Animator
from spillsim.output.plots.style import house_style
from tests.conftest import AWKWARD_NAME
from tests.helpers import COARSE, POOL, cli, heading, simulate, write_toml


def check_cf(path, only=None):
    CheckSuite.load_all_available_checkers()
    # The checker asks these of the same file thousands of times, for half a minute.
    slow = "get_auxiliary_coordinate_variables", "get_z_variables", "coordinate_dimension_matrix"
    with mock.patch.multiple(cf_util, **{name: cache(getattr(cf_util, name)) for name in slow}):
        passed, failed_to_run = ComplianceChecker.run_checker(
            str(path), ["cf:1.11"], 0, "strict", include_checks=only
        )
    assert passed
    assert not failed_to_run
    with netCDF4.Dataset(path) as file:
        for name, variable in file.variables.items():
            assert {"units", "long_name"} <= set(variable.ncattrs()), name


@pytest.mark.slow
def test_a_result_passes_the_cf_checker(drawn, small_file):
    check_cf(drawn[0] / "result.nc")
    cli("run", small_file, "--no-plots")
    check_cf("outputs/small/result.nc")


def test_a_study_passes_the_cf_checker_and_exports_its_contours():
    write_toml(Path("pan.toml"), POOL)
    events = [{"scenario": "pan.toml", "frequency": 2e-5}]
    site = COARSE | {"events": events, "site": {"latitude": 52, "longitude": 4}}
    cli("study", write_toml(Path("site.toml"), site), "--no-plots")
    check_cf("outputs/site/risk.nc")
    first = json.loads(Path("outputs/site/risk.geojson").read_text())["features"][0]
    assert first["properties"]["level"] == 1e-5
    assert shapely.geometry.shape(first["geometry"]).contains(shapely.Point(4, 52))


def test_the_stored_scenario_reproduces_the_stored_result(drawn):
    with spillsim.open_result(drawn[0] / "result.nc") as stored:
        again = spillsim.simulate(spillsim.load_scenario(json.loads(stored.scenario)))
        xr.testing.assert_allclose(again, stored)
        assert stored.heat_flux.sel(elapsed=60).dims == ("y", "x")


def test_terminal_json_csv_netcdf_and_report_agree(drawn):
    folder, terminal = drawn
    summary = json.loads((folder / "summary.json").read_text())
    report = (folder / "report.html").read_text(encoding="utf-8")
    with xr.open_dataset(folder / "result.nc") as result:
        distances = [row["hazard_distance"] for row in summary["hazard_distances"]]
        assert distances == result.hazard_distance.values.tolist()
        assert summary["max_heat_release_rate"] == result.max_heat_release_rate
        assert summary["units"]["max_heat_release_rate"] == "kW"
        rows = list(csv.DictReader((folder / "history.csv").read_text("utf-8-sig").splitlines()))
        assert [float(row["pool_area [m2]"]) for row in rows] == pytest.approx(
            result.pool_area.values
        )
    megawatts = f"{summary['max_heat_release_rate'] / 1e3:.0f}"
    assert f"<td>{megawatts}</td><td>MW</td>" in report
    assert f" {megawatts} MW" in " ".join(terminal.stdout.split())
    for text in (f"{distance:.1f}" for distance in distances if distance > 10):
        assert text in terminal.stdout
        assert f"<td>{text}</td>" in report


def test_users_text_stays_text(drawn, small_file):
    folder, terminal = drawn
    assert AWKWARD_NAME in terminal.stdout
    assert "[bold]T-2" in terminal.stdout
    header = next(csv.reader((folder / "history.csv").read_text("utf-8").splitlines()))
    assert header[0] == "\ufeffelapsed [s]"  # or Excel would garble the name's é
    assert f"receiver_heat_flux: {AWKWARD_NAME} [kW m-2]" in header
    cli("sweep", small_file, "--vary", "title==1+1,$\\frac$", "-o", "out")
    assert Path("out/sweep.csv").read_text().splitlines()[1].startswith("'=1+1,")


def test_contours_lie_on_the_earth_at_the_hazard_distance(drawn):
    features = json.loads((drawn[0] / "hazard.geojson").read_text())["features"]
    zone = next(one for one in features if one["properties"]["level"] == 4.73)
    shape = shapely.geometry.shape(zone["geometry"])
    assert shape.geoms[0].exterior.is_ccw
    east = pyproj.Geod(ellps="WGS84").inv(4, 52, shape.bounds[2], 52)[2]
    with spillsim.open_result(drawn[0] / "result.nc") as result:
        assert east == pytest.approx(result.hazard_distance.sel(threshold=4.73).item(), rel=0.02)
        assert pyproj.CRS.from_cf(result[result.heat_flux.grid_mapping].attrs).is_projected


def test_the_animation_has_a_frame_for_each_time(drawn):
    assert imageio_ffmpeg.count_frames_and_secs(str(drawn[0] / "risk.mp4"))[0] == 5
    cli("render", drawn[0], "-o", "again", "--gif")
    with Image.open("again/risk.gif") as gif:
        assert gif.n_frames == 5
    assert Path("again/hazard.png").read_bytes() == (drawn[0] / "hazard.png").read_bytes()


@pytest.mark.parametrize("wind_from", [0, 90, 225])
def test_pictures_show_the_heat_and_the_arrow_downwind(wind_from):
    result = simulate(POOL, weather={"wind_speed": 8, "wind_from": wind_from})
    downwind = heading(wind_from + 180)
    with house_style():
        still, animator = pictures.hazard_figure(result), Animator(result)
        still.canvas.draw()
        images = [
            (still, np.asarray(still.canvas.buffer_rgba())),
            (animator.figure, animator.draw(0)),
        ]
    for figure, pixels in images:
        axes = figure.axes[0]
        places = axes.transData.transform([side * 16 * downwind for side in (1, -1)]).astype(int)
        leeward, windward = (
            np.median(pixels[-y - 4 : -y + 4, x - 4 : x + 4, 1]) for x, y in places
        )
        assert leeward < windward - 40  # hotter is redder, so less green
        arrow = next(item for item in axes.texts if item.get_gid() == "wind")
        assert np.array(arrow.xyann) @ downwind == pytest.approx(-np.hypot(*arrow.xyann))
