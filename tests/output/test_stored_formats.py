"""What users stored with a release still opens. Never regenerate the files in `stored`."""

import json
import re
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import spillsim
from spillsim.simulation import variables as of_run
from spillsim.study import variables as of_study
from tests.helpers import COARSE, POOL, ROOT, cli, simulate, write_toml

FORMAT_1 = ROOT / "tests" / "stored" / "format-1"


RELEASES = sorted(folder.name for folder in FORMAT_1.parent.iterdir())


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", ["result.nc", "risk.nc"])
def test_a_stored_result_opens_whole_and_can_be_saved_and_drawn(release, name):
    file = FORMAT_1.parent / release / name
    with netCDF4.Dataset(file) as raw, spillsim.open_result(file) as opened:
        assert set(raw.variables) <= set(opened.variables)
        for key, variable in raw.variables.items():
            if variable.dtype.kind == "f" and key != "time":
                np.testing.assert_array_equal(opened[key].values, variable[...], key)
        spillsim.save_result(opened, "out", plots=False)
        with spillsim.open_result(Path("out", name)) as again:
            assert again.attrs["format_version"] == 2
            xr.testing.assert_identical(again, opened)
    cli("render", file, "-o", "drawn")
    report = Path("drawn/report.html").read_text(encoding="utf-8")
    assert "Findings" in report and "Run it again before you rely on it" in report
    assert ("foremost corner alone" in report) == (name == "result.nc" and "0.2" not in release)
    assert "stays under it" not in report and "which meets" not in report
    assert not re.search(r"[> ]nan\b", re.sub(r"(?s)<script.*?</script>", "", report))


def test_what_a_release_did_not_work_out_is_unknown_and_the_rest_follows():
    with spillsim.open_result(FORMAT_1.parent / "format-1-0.1.0-second" / "result.nc") as run:
        assert run.peak_burn_probability.isnull().all() and run.max_flammable_distance.isnull()
        assert (run.film_wind_from, run.mass_evaporated.max()) == (250, 0)
        assert run.tank_failure_time == run.time_to_failure + 30 == run.tank_ignition_time
        assert (2 * (run.elapsed >= run.tank_ignition_time) == run.tank_state).all()
        assert run.all_fires_out_time == run.tank_burn_out_time
        assert spillsim.load_scenario(json.loads(run.scenario)).models.evaporation == "none"


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_study_is_still_valid(release):
    assert spillsim.load_study(FORMAT_1.parent / release / "study.toml").run_count == 2


def test_a_new_result_has_every_variable_that_needs_no_feature():
    write_toml(Path("pan.toml"), POOL)
    study = spillsim.run_study(COARSE | {"events": [{"scenario": "pan.toml", "frequency": 1e-5}]})
    for result, table in ((simulate(POOL), of_run), (study, of_study)):
        wanted = {name for name in table.VARIABLES if not name.startswith(table.OPTIONAL)}
        assert set(result.variables) - {"time"} == wanted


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


def test_a_later_format_asks_for_an_upgrade():
    with netCDF4.Dataset(shutil.copyfile(FORMAT_1 / "result.nc", "later.nc"), "a") as file:
        file.format_version = 99
    with pytest.raises(spillsim.ScenarioError, match="Upgrade"):
        spillsim.open_result("later.nc")
