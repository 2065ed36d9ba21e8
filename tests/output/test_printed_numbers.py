"""Numbers as they reach the reader."""

from pathlib import Path

import numpy as np
import pytest

from spillsim.output.plots import pictures
from spillsim.output.plots.sweep_picture import sweep_figure
from spillsim.output.report.tables import separation_tables
from spillsim.wording import setting
from tests.helpers import COARSE, POOL, cli, simulate, write_toml
from tests.output.browser import browse, chromium  # noqa: F401
from tests.output.test_us_units import words_in, words_of

# How many lines each number with an exponent is laid out on, as the page narrows.
PROBE = r"""() => {
const lines = [];
document.querySelectorAll("script, style:not(head *), option").forEach(unseen => unseen.remove());
for (let width = 150; width < 700; width += 7) {
  document.body.style.width = width + "px";
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) for (const found of texts.currentNode.data.matchAll(/\de-\d+/g)) {
    const range = new Range();
    range.setStart(texts.currentNode, found.index);
    range.setEnd(texts.currentNode, found.index + found[0].length);
    lines.push(range.getClientRects().length);
  }
}
return lines;
}"""


@pytest.mark.parametrize(
    ("value", "text"), [(5.04735, "5.05"), (4.732, "4.732"), (37.5, "37.5"), (1000, "1000")]
)
def test_a_setting_is_shown_as_typed_or_to_three_figures(value, text):
    assert setting(value) == text


def test_a_threshold_in_other_units_is_shown_as_typed():
    result = simulate(POOL, output={"flux_thresholds": ["1600 Btu/(h ft2)"]})
    assert "\n1600 Btu/h/ft²\n" in words_in(pictures.hazard_figure(result))
    findings = words_of(result).split('id="maps"')[0]
    assert "1600 Btu/h/ft²" in findings
    assert "5.047" not in findings


@pytest.mark.parametrize("wind_from", [17, 200, 270])
def test_a_separation_at_the_pools_edge_is_zero(wind_from):
    weather, models = {"wind_speed": 6, "wind_from": wind_from}, {"emissive_power": 20}
    result = simulate(POOL, weather=weather, models=models)
    upwind = result.separation_from_edge.sel(direction="upwind")
    assert upwind[result.criterion_heat_flux > 20].values.tolist() == [0, 0, 0]
    result["separation_from_edge"] += 7e-15  # as older files hold
    assert "e-" not in str(separation_tables(result)[1].rows).replace("istir-", "")


def test_a_sweep_says_where_a_flux_is_not_reached():
    write_toml(Path("pan.toml"), POOL | {"output": {"flux_thresholds": [5.04735, 37.5]}})
    table = cli("sweep", "pan.toml", "--vary", "models.emissive_power=20,100").stdout
    assert table.count("not reached") == 1
    assert "To 5.05 kW/m²" in table
    name = "hazard_distance at 37.5 kW/m2 [m]"
    figure = sweep_figure("", ["power"], {("20",): {name: 0.0}, ("100",): {name: 8.0}})
    assert np.array_equal(figure.axes[0].lines[0].get_ydata(), [np.nan, 8], equal_nan=True)


def test_no_number_in_a_report_breaks_over_two_lines(browse):  # noqa: F811
    write_toml(Path("pan.toml"), POOL)
    events = [{"scenario": "pan.toml", "frequency": 1e-4}]
    cli("study", write_toml(Path("site.toml"), COARSE | {"events": events}))
    page = browse(Path("outputs/site/report.html").read_text("utf-8"))
    page.wait_for_selector("#key li")
    assert set(page.evaluate(PROBE)) == {1}
