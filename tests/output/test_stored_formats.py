"""What users stored with a release still opens. Never regenerate the files in `stored`."""

import json
import shutil
from pathlib import Path

import netCDF4
import pytest

import spillsim
from tests.helpers import ROOT, cli

FORMAT_1 = ROOT / "tests" / "stored" / "format-1"


@pytest.mark.parametrize("name", ["result.nc", "risk.nc"])
def test_a_stored_result_opens_whole_and_redraws(name):
    with netCDF4.Dataset(FORMAT_1 / name) as raw, spillsim.open_result(FORMAT_1 / name) as opened:
        assert set(raw.variables) <= set(opened.variables)
        for key, variable in raw.variables.items():
            if variable.dtype.kind == "f" and key != "time":
                assert (opened[key].values == variable[...]).all(), key
    cli("render", FORMAT_1 / name, "-o", "out")
    assert "Findings" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_studys_report_shows_its_winds_and_not_those_that_they_replace():
    cli("render", FORMAT_1 / "risk.nc", "-o", "out")
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert "<td>270°</td><td>60</td>" in report
    assert "weather.wind_speed" not in report


def test_a_stored_scenario_still_runs_and_gives_every_variable():
    result = spillsim.simulate(spillsim.load_scenario(FORMAT_1 / "scenario.toml"))
    with spillsim.open_result(FORMAT_1 / "result.nc") as stored:
        assert spillsim.load_scenario(json.loads(stored.scenario)).title == stored.title
        for name, variable in stored.data_vars.items():
            assert (result[name].dims, result[name].units) == (variable.dims, variable.units)


def test_a_stored_study_is_still_valid():
    assert "valid study of 2 runs" in cli("check", FORMAT_1 / "study.toml").stdout


def test_a_later_format_asks_for_an_upgrade():
    with netCDF4.Dataset(shutil.copyfile(FORMAT_1 / "result.nc", "later.nc"), "a") as file:
        file.format_version = 99
    with pytest.raises(spillsim.ScenarioError, match="Upgrade"):
        spillsim.open_result("later.nc")
