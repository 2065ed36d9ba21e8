import json
import math
from pathlib import Path

import pytest

from docs.generate import VALIDATION, kept_of
from spillsim.physics.presets import PRESETS
from spillsim.resources import SCORES
from spillsim.validation import calibration, variations
from spillsim.validation.cases import load_cases
from spillsim.validation.comparison import Point
from spillsim.validation.verdicts import score
from tests.helpers import POOL, ROOT, cli, write_toml


@pytest.fixture(scope="module")
def shipped():
    return load_cases(ROOT / "validation")


def test_the_statistics_of_known_ratios():
    found = score([Point("", "", "", 10, predicted) for predicted in (5, 10, 40, 40)])
    step = math.log(2)
    assert found.bias == pytest.approx(2**0.75)
    assert found.rms == pytest.approx(1.5 * step)
    assert found.scatter == pytest.approx(math.sqrt(2.25 - 0.75**2) * step)
    assert found[4:] == pytest.approx((0.5, 1.625, 3, 30, math.sqrt(1825 / 4), 0.5, 4))


@pytest.mark.parametrize(("measured", "status"), [("12.5 m", 0), ("20 m", 1)])
def test_a_users_own_case_passes_or_fails_by_its_limit(measured, status):
    write_toml(Path("mine/pan.toml"), POOL | {"models": {"flame_length": 12}})
    case = {
        "source": "A notebook",
        "scenario": "pan.toml",
        "limits": [{"quantity": "flame_length", "worst_error": 0.1}],
        "runs": [{"measured": {"flame_length": measured}}],
    }
    write_toml(Path("mine/case.toml"), case)
    assert ("FAIL" in cli("validate", "mine", "-o", "out", status=status).stdout) == bool(status)
    written = json.loads(Path("out/validation.json").read_text())
    assert written["passed"] == (status == 0)
    assert written["quantities"][0]["points"][0]["predicted"] == 12
    assert Path("out/measurements.png").is_file()


def test_a_limit_on_something_unmeasured_is_refused():
    limits, runs = [{"quantity": "flame_tilt", "rms": 1}], [{"measured": {"flame_length": 9}}]
    write_toml(Path("a.toml"), {"source": "", "scenario": POOL, "limits": limits, "runs": runs})
    assert "is not measured" in cli("validate", "a.toml", status=2).stderr


@pytest.mark.slow
@pytest.mark.long
def test_the_shipped_cases_pass_and_the_docs_show_their_present_figures():
    cli("validate", "-o", "out")
    now = kept_of(json.loads(Path("out/validation.json").read_text()))["scores"]
    published = json.loads(VALIDATION.read_text("utf-8"))["scores"]
    assert sum(map(len, now["measurement"].values())) > 40
    for kind, quantities in now.items():
        for quantity, cases in quantities.items():
            for case, found in cases.items():
                expected = pytest.approx(found, rel=0.002, abs=0.011)
                assert published[kind][quantity][case] == expected, "Run `make docs`."


@pytest.mark.slow
def test_the_errors_that_the_report_quotes_are_current(shipped):
    stored = json.loads(SCORES.read_text())
    assert set(stored) == set(PRESETS)
    for label, found in variations.preset_scores(shipped, "recommended").items():
        assert stored["recommended"][label]["rms"] == pytest.approx(found.rms, abs=1e-3)


def test_the_papers_upright_flame_scores_as_an_independent_calculation_found(shipped):
    first = [case for case in shipped if case.path.stem != "sandia-isopentane"]
    found = next(iter(variations.preset_scores(first, "zhao2017").values()))
    assert (found.points, round(found.rms, 2), round(found.within_factor_2, 2)) == (488, 0.76, 0.61)


def test_thin_layers_burn_faster_as_they_deepen(shipped):
    rates = variations.rates_by_depth(*variations.named(shipped, "mealy-gasoline-pans"))
    for name in {pan for pan, _ in rates}:
        predicted = [rate for (pan, _), (_, rate) in rates.items() if pan == name]
        assert predicted == sorted(predicted)
        assert len(predicted) == 1 or predicted[-1] > 1.2 * predicted[0]


def test_a_fit_recovers_a_known_constant_and_a_left_out_fire_cannot_help_itself():
    """The burning rate is the constant itself, so the answers are geometric means."""
    runs = [{"measured": {"burning_rate": rate}} for rate in (0.02, 0.04, 0.08)]
    write_toml(Path("pans.toml"), {"source": "", "scenario": POOL, "runs": runs})
    constant = calibration.Constant("", "fuel.max_burning_rate", lambda _: True)
    fitted = calibration.Calibration("", ("pans",), (constant,), calibration.log_ratios)
    found = calibration.fit(fitted, load_cases(Path("pans.toml")), lambda *_: lambda: None)
    assert found.refitted == pytest.approx([0.04], rel=0.01)
    expected = [math.sqrt(0.04 * 0.08), 0.04, math.sqrt(0.02 * 0.04)]
    assert [point.predicted for point in found.left_out] == pytest.approx(expected, rel=0.01)
