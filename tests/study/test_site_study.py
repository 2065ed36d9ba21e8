"""Periods, sectors, criteria, the shared site and the Python interface, against sums by hand."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import spillsim
from spillsim.output.report.page import report_html
from tests.helpers import COARSE, POOL, simulate, write_toml

FIRE = POOL | {"exposure": {"type": "fixed", "duration": 60}}
PERIODS = [{"name": "day", "share": 0.4, "wind_rose": "day.csv"}, {"name": "night", "share": 0.6}]
STUDY = COARSE | {
    "wind_rose": {"file": "wind.csv"},
    "events": [{"name": "Pan", "scenario": "pan.toml", "frequency": 1e-4}],
}
WALL = {"type": "wall", "vertices": [[22, -30], [22, 30]], "height": 12}

pytestmark = pytest.mark.filterwarnings("ignore::spillsim.ModelWarning")


@pytest.fixture(autouse=True)
def _site(_work_aside):
    write_toml(Path("pan.toml"), FIRE)
    Path("wind.csv").write_text("from,5\nN,0\nE,100\nS,0\nW,0\n")
    Path("day.csv").write_text("from,5\nW,100\n")


def risk_of(**changes):
    return spillsim.run_study(spillsim.load_study(STUDY | changes))


def fatality(bearing, **changes):
    run = simulate(FIRE, weather={"wind_from": bearing, "wind_speed": 5}, **changes)
    return run.peak_fatality_probability


def test_periods_equal_a_sum_by_hand_and_keep_the_larger_n():
    west, east = fatality(270), fatality(90)
    place = west.sel(x=24, y=0, method="nearest")
    day, night = float(place), float(east.sel(x=24, y=0, method="nearest"))
    hut = {
        "position": [float(place.x), float(place.y)],
        "people": {"day": 100, "night": 2},
        "indoors": {"day": 0, "night": 0},
    }
    lines = [{"name": "Strict", "frequency": 1e-5, "slope": -2}, {"frequency": 0.1}]
    risk = risk_of(periods=PERIODS, population=[hut], societal_criteria=lines)
    assert 100 * day > 1 > 2 * night
    expected = 4e-5 * west.values + 6e-5 * east.values
    assert risk.individual_risk.values == pytest.approx(expected, rel=1e-5, abs=1e-16)
    assert risk.potential_loss_of_life == pytest.approx(4e-3 * day + 12e-5 * night, rel=1e-5)
    assert risk.fatalities[-1] == pytest.approx(100 * day, rel=1e-5)
    assert risk.exceedance_frequency[-1] == pytest.approx(4e-5)
    assert risk.people == pytest.approx(41.2)
    assert risk.wind_probability.sel(wind_from=270).sum() == pytest.approx(0.4)
    ratios = [4 * (100 * day) ** 2, 4e-4 * 100 * day]
    assert risk.criterion_ratio.values == pytest.approx(ratios, rel=1e-4)

    spillsim.save_result(risk, "out")
    assert "The F-N curve crosses Strict." in Path("out/report.html").read_text("utf-8")
    with spillsim.open_result("out/risk.nc") as stored:
        xr.testing.assert_allclose(stored, risk)


def test_the_report_gives_calms_no_direction():
    Path("wind.csv").write_text("from,5 m/s\nN,30\nS,50\nCalm,20\n")
    page = report_html(risk_of(), {}, [])
    rows = [re.findall(r">([^<>]+)<", row) for row in re.findall(r"<tr>.*?</tr>", page)]
    assert ["0°", "30", "30"] in rows
    assert ["Calm", "20"] in rows


def test_shelter_is_by_period():
    def lives(indoors):
        hut = {"position": [-28, 0], "people": {"day": 0, "night": 10}, "indoors": indoors}
        return float(risk_of(periods=PERIODS, population=[hut]).potential_loss_of_life)

    assert lives({"day": 0, "night": 0.75}) == pytest.approx(lives(0) / 4, rel=1e-6, abs=0)
    assert lives(0) > 0


def test_a_row_is_spread_evenly_over_its_sector():
    risk = risk_of(wind_rose={"file": "wind.csv", "bearings_per_sector": 3})
    expected = 1e-4 * np.mean([fatality(bearing).values for bearing in (60, 90, 120)], axis=0)
    assert risk.individual_risk.values == pytest.approx(expected, rel=1e-5, abs=1e-16)


def test_a_studys_wall_shields_every_event():
    Path("wind.csv").write_text("from,5\nW,100\n")
    risk, walled = risk_of(obstacles=[WALL]), fatality(270, obstacles=[WALL])
    assert risk.individual_risk.values == pytest.approx(1e-4 * walled.values, abs=2e-6)
    assert walled.sel(x=slice(23, None)).sum() < 0.5 * fatality(270).sel(x=slice(23, None)).sum()


def test_a_studys_ground_reaches_every_event():
    drain = {"position": [30, 0], "diameter": 1, "capacity": "5 L/s"}
    changes = {"terrain": {"slope": "2 %", "downhill": "E"}, "drains": [drain]}
    scenario = spillsim.load_study(STUDY | changes).fires[0].scenario
    assert (scenario.terrain.grade, scenario.drains[0].position) == (0.02, (30, 0))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"periods": PERIODS[:1]}, "adds up to 0.4"),
        ({"population": [{"position": [0, 0], "people": {"day": 1}}]}, r"Add \[\[periods"),
        (
            {"periods": PERIODS, "population": [{"position": [0, 0], "people": {"day": 1}}]},
            "Give day, night",
        ),
        ({"periods": [PERIODS[0] | {"share": 1, "wind_rose": "no.csv"}]}, r"periods\[0\].wind"),
        ({"wind_rose": {"file": "wind.csv", "bearings_per_sector": 2.5}}, "whole number"),
    ],
)
def test_faults_are_named(changes, words):
    with pytest.raises(spillsim.ScenarioError, match=words):
        spillsim.load_study(STUDY | changes)


def test_a_saved_run_opens_as_it_was():
    result = simulate()
    spillsim.save_result(result, "out", plots=False)
    assert {"result.nc", "summary.json", "history.csv"} <= {p.name for p in Path("out").iterdir()}
    with spillsim.open_result("out/result.nc") as stored:
        xr.testing.assert_allclose(stored, result)
        assert stored.heat_flux.attrs == result.heat_flux.attrs


def test_the_lng_criteria_are_as_a_user_would_type_them():
    typed = [f"{flux} Btu/h/ft2" for flux in (1600, 3000, 10000)]
    result = simulate(POOL, output={"criteria": ["nfpa-59a"], "flux_thresholds": typed})
    assert result.criterion_heat_flux.values == pytest.approx(result.threshold.values, rel=1e-5)


def test_a_round_pools_edge_is_one_radius_nearer():
    result = simulate(POOL)
    assert result.hazard_distance_from_edge.values == pytest.approx(
        result.hazard_distance.values - 5, abs=0.02
    )
