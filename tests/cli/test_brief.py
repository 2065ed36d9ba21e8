"""The terminal gives the answer on one screen, and says each warning once."""

import math
from pathlib import Path

import pytest
from pytest import approx

import spillsim
from spillsim.cli.terminal import show_answer
from spillsim.output.report.findings import findings_of
from spillsim.output.report.plan import plan_of, resources_table
from spillsim.wording import figure, frequency, yearly_risk
from tests.helpers import POOL, SMALL, cli, simulate, write_toml

LONG = "beside the north rail loading gantry of the number two product storage area " * 2


def pan(number):
    bund = {"type": "circle", "diameter": 110 + number}
    return {"name": f"Pan {number}", "frequency": 1e-5, "set": POOL | {"containment": bund}}


STUDY = {
    "events": [pan(number) for number in range(20)],
    "grid": {"x": [-200, 200], "y": [-200, 200], "spacing": 40},
}


@pytest.mark.parametrize("command", [["check"], ["run", "--no-plots"]])
def test_a_crowded_run_fits_on_a_screen(command):
    receivers = [{"name": f"{n} {LONG}"[:100], "position": [n / 2, 3]} for n in range(60)]
    shed = {"type": "building", "height": 3}
    sheds = [
        shed | {"name": f"{x} {LONG}"[:100], "vertices": [[x, 20], [x + 2, 20], [x, 22]]}
        for x in range(0, 30, 3)
    ]
    file = write_toml(Path("a.toml"), SMALL | {"receivers": receivers, "obstacles": sheds})
    assert "".join(cli(*command, file)).count("\n") <= 45
    assert "".join(cli(*command, file, "--details")).count("\n") > 80


def test_a_warning_is_given_once_with_its_largest_figure():
    done = cli("study", write_toml(Path("a.toml"), STUDY), "--no-plots", "--workers", 1)
    (said,) = (line for line in done.stderr.splitlines() if "flame_length" in line)
    assert said.startswith("Warning: Pan 19 (and 19 other events") and said.endswith("129 m.")
    assert "".join(done).count("\n") <= 45


@pytest.mark.parametrize(
    ("risk", "words"),
    [
        (3.1e-8, "3.10e-08 per year (1 in 32 million years)"),
        (8.3e-5, "8.30e-05 per year (1 in 12,000 years)"),
        (1.001e-6, "1.00e-06 per year (1 in 1 million years)"),
        (7.96e-21, "<1e-12 per year"),
        (0, "0 per year"),
    ],
)
def test_a_risk_suits_its_accuracy(risk, words):
    assert yearly_risk(risk) == words
    assert (figure(7.96e-21), frequency(math.nan)) == ("<0.001", "–")


def test_a_receiver_in_a_flash_fire_is_told_to_leave_before_it():
    site = {
        "fuel": {"name": "lng"},
        "ignition": {"delay": 50},
        "weather": {"wind_speed": 3, "wind_from": 270},
        "receivers": [{"name": "Gate", "position": [30, 0, 0.2]}],
    }
    run = simulate(SMALL, **site)
    # The time that it takes to get out of the cloud comes off the delay.
    assert 35 < run.receiver_latest_departure.item() < 50
    assert "Gate (100%; leave by 4" in dict(findings_of(run))["People"]


def test_the_plans_foam_adds_up():
    run = spillsim.simulate(SMALL | {"foam": [{"start": 20, "flow": "9000 L/min"}]})
    table = resources_table(run)
    cells = {
        name: getattr(cell, "number", 0)
        for name, cell in zip(table.header, table.rows[0], strict=True)
    }
    assert cells["Least flow [L/min]"] == approx(cells["Area [m²]"] * cells["Rate† [L/min/m²]"])
    assert cells["Volume [m³]"] == approx(9 * cells["Lasts [min]"])
    assert cells["Flow [L/min]"] == approx(9000)


def test_a_warning_of_harm_left_out_is_not_crowded_off_the_screen(capsys):
    lesser = [f"A correlation is used outside its range, at {n} m." for n in range(60)]
    show_answer(["The answer."], [*lesser, "The maps and distances leave that out."], False)
    first, *_, last = capsys.readouterr().err.splitlines()
    assert "leave that out" in first and last.endswith("more warnings: see --details.")


def test_the_details_give_what_the_plan_says():
    file = write_toml(Path("a.toml"), SMALL | {"firefighting": {"monitor_throw": 1}})
    said = " ".join(cli("run", file, "--no-plots", "--details").stdout.split())
    assert "There is no place on the map where a crew can stand" in said


def test_the_plan_names_the_tanks_that_fail_and_the_fuel_that_foam_cannot_cover():
    leak = {"type": "constant", "rate": 5, "duration": 900}
    tank = {"name": "T-9", "position": [7, 0], "diameter": 5, "height": 5}
    foam = [{"start": 400, "flow": "600 L/min", "control_time": 60}]
    run = simulate(SMALL, source=leak, tanks=[tank], foam=foam, time={})
    said = " ".join(plan_of(run).findings)
    assert "Tanks that fail: T-9 after" in said
    assert "the foam can cover 146 m²" in said and "light the rest again" in said  # 600 / 4.1
    assert "It spreads under the foam" in dict(findings_of(run))["Size and reach"]
