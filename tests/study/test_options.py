"""Options against the same study edited by hand, and against sums that can be done on paper."""

import copy
import math
from pathlib import Path

import pytest
from pytest import approx

import spillsim
from spillsim.effects.tanks.plates import Plates
from spillsim.output.report.findings import findings_of
from tests.helpers import ROOT, cli, write_toml


def pan(name, x, frequency):
    """Only those who stand in it die, given so short an exposure."""
    bund = {"type": "circle", "diameter": 10, "position": [x, 0]}
    changes = {"source": {"type": "pool", "position": [x, 0]}, "containment": bund}
    return {"name": name, "frequency": frequency, "ignition_probability": 1, "set": changes}


def less(name, event, frequency, cost):
    return {"name": name, "set": {f"events.{event}.frequency": frequency}, "cost": cost}


PANS = {
    "fuel": {"name": "diesel"},
    "weather": {"wind_speed": 0},
    "exposure": {"type": "fixed", "duration": 0.01},
    "grid": {"x": [-20, 120], "y": [-20, 20], "spacing": 4},
    "events": [pan("A", 0, 1e-5), pan("B", 100, 1e-5)],
    "population": [{"position": [0, 0], "people": 20}, {"position": [100, 0], "people": 2}],
    "cost_benefit": {"value_of_life": 1_336_800, "years": 25, "disproportion": 3},
}
FENCE = {"boundary": {"vertices": [[2, -9], [98, -9], [98, 9], [2, 9]], "individual_risk": 1e-6}}


def decision_of(risk):
    topic, text = findings_of(risk)[0]
    assert topic == "Decision"
    return text


def test_hses_worked_example():
    options = [less("Cheap", "A", 0, 20_000), less("Dear", "A", 0, 20_100)]
    risk = spillsim.run_study(PANS | {"options": options})
    assert risk.option_benefit.values == approx(6684)
    assert risk.option_cost_per_life.values == approx([4e6, 4.02e6])
    assert risk.option_justified.values.tolist() == [1, 0]
    assert risk.option_loss_of_life.values == approx(2e-5)
    assert risk.option_exceedance_frequency.sel(option_fatalities=1).values == approx(1e-5)
    # The second does what the first has done.
    assert risk.step_benefit.values == approx([6684, 0])
    assert decision_of(risk).startswith("Take Cheap. That takes the loss of life from 2.20e-04 to")


def test_costs_and_benefits_are_discounted_alike():
    rules = PANS["cost_benefit"] | {"years": 10, "discount_rate": "5 %"}
    option = less("A", "A", 0, 1000) | {"annual_cost": 100}
    risk = spillsim.run_study(PANS | {"cost_benefit": rules, "options": [option]})
    annuity = sum(1.05**-year for year in range(1, 11))
    assert risk.option_cost.item() == approx(1000 + 100 * annuity)
    assert risk.option_benefit.item() == approx(2e-4 * 1_336_800 * annuity)


def test_the_second_measure_saves_less_and_two_values_of_one_key_are_alternatives():
    valve = {"name": "Valve", "set": {"events.A.ignition_probability": 0.5}, "cost": 6000}
    options = [valve, less("Tenth", "A", 1e-6, 3000), less("Half", "A", 5e-6, 2000)]
    risk = spillsim.run_study(PANS | {"options": options})
    assert risk.option_justified.all() and risk.step.values.tolist() == ["Tenth", "Valve", "Half"]
    assert risk.step_lives_saved.values[:2] == approx([1.8e-4, 1e-5])
    verdicts = ["worth its cost", "grossly disproportionate", "an alternative"]
    assert risk.step_verdict.values.tolist() == verdicts


def test_no_cost_excuses_a_criterion_even_if_only_two_measures_together_meet_it():
    options = [less("West", "A", 1e-7, 1e9), less("East", "B", 1e-7, 1e9)]
    risk = spillsim.run_study(PANS | FENCE | {"options": options})
    assert risk.step_verdict.values.tolist() == [
        "works with a later option",
        "needed for a criterion",
    ]
    assert risk.step_max_off_site_risk.values == approx([1e-5, 1e-7])
    assert "first met at step 2, East" in decision_of(risk)
    alone = spillsim.run_study(PANS | FENCE | {"options": options[:1]})
    assert "No step meets the criteria" in decision_of(alone)
    assert "Still exceeded: the limit at the boundary." in decision_of(alone)


def test_a_measure_that_makes_somewhere_worse_is_shown_doing_so():
    moved = pan("A", 40, 1e-5)["set"]
    option = {"name": "Move", "set": {"events.A.set": moved}, "cost": 10}
    risk = spillsim.run_study(PANS | {"options": [option]})
    assert risk.option_individual_risk.sel(x=40, y=0).item() == approx(1e-5)
    assert "Move raises the risk by up to 1.0e-05 a year" in decision_of(risk)


ALONE = PANS | FENCE | {"events": PANS["events"][:1]}


def test_a_cheap_alternative_gives_way_to_the_one_that_meets_the_criterion():
    options = [less("Half", "A", 5e-6, 10), less("Enough", "A", 1e-7, 1e7)]
    risk = spillsim.run_study(ALONE | {"options": options})
    assert risk.step_verdict.values.tolist() == ["needed for a criterion", "an alternative"]
    assert decision_of(risk).startswith("Take Enough.")
    assert risk.step_individual_risk.sel(step="Enough", x=0, y=0).item() == approx(1e-7)


@pytest.mark.parametrize(("cost", "taken"), [(8000, "Tenth"), (8100, "Half")])
def test_the_stronger_alternative_is_taken_if_its_extra_benefit_is_worth_its_extra_cost(
    cost, taken
):
    """Three times 4e-6 × 20 × 25 × 1,336,800 is 8,021."""
    options = [less("Half", "A", 5e-6, 10), less("Tenth", "A", 1e-6, cost + 10)]
    assert decision_of(spillsim.run_study(PANS | {"options": options})).startswith(f"Take {taken}.")


def test_no_saving_of_life_excuses_a_worse_excess():
    changes = {"events.A.frequency": 2e-5, "population[0].people": 1}
    risk = spillsim.run_study(ALONE | {"options": [{"set": changes, "cost": 1}]})
    assert risk.option_benefit > 0 and risk.step_verdict == "worsens a criterion"


def test_an_option_is_not_needed_if_it_hardly_helps_or_a_later_one_is_enough():
    tenth = {"name": "Tenth", "set": {"events.A.ignition_probability": 0.05}, "cost": 2e7}
    for first in (less("Hardly", "A", 0.98e-5, 1e5), less("Half", "A", 5e-6, 1e6)):
        risk = spillsim.run_study(ALONE | {"options": [first, tenth]})
        assert risk.step.values[0] == "Tenth"
        assert risk.step_verdict.values[1] == "grossly disproportionate"


def test_options_conflict_by_what_they_mean_and_not_by_how_they_are_typed():
    moved = {"population": {"Huts": {"position": [0, 30]}}}
    again = {"population.Huts.position": ["0 m", "30 m"], "events.B.frequency": 0}
    people = [PANS["population"][0] | {"name": "Huts"}, PANS["population"][1]]
    options = [{"set": moved, "cost": 1}, {"set": again, "cost": 10}]
    risk = spillsim.run_study(PANS | {"population": people, "options": options})
    assert risk.step_lives_saved.values == approx([2e-4, 2e-5])
    walls = [WALL | {"name": "W", "height": height} for height in (2, 5)]
    options = [{"add": {"obstacles": [wall]}, "cost": 1} for wall in walls]
    assert spillsim.run_study(PANS | {"options": options}).step.size == 2


def test_two_heights_of_one_wall_are_alternatives():
    ends = {"vertices": [[7, -30], [7, 30]]}
    site = PANS | {"exposure": {}, "population": [{"position": [9, 0], "people": 50}]}
    walls = ({"obstacles": [WALL | ends | {"height": height}]} for height in (1.7, 9))
    options = [{"add": one, "cost": cost} for one, cost in zip(walls, (1, 11), strict=True)]
    risk = spillsim.run_study(site | {"options": options})
    assert decision_of(risk).startswith("Take Option 2. ") and "costs 11." in decision_of(risk)
    assert risk.step_cost.values.tolist() == [11, -10]


@pytest.mark.slow
def test_two_sprays_that_pay_only_together_are_taken_and_each_may_fail():
    """Either vessel's ball kills all ten people, and no more than the pool burns if both hold."""
    vessel = {"shape": "sphere", "diameter": 4, "elevation": 1, "fuel": "propane"}
    tanks = [vessel | {"name": name, "position": [0, y]} for name, y in (("N", 8), ("S", -8))]
    options = [{"set": {f"tanks.{name}.water_spray": "30 L/min/m2"}, "cost": 1} for name in "NS"]
    site = PANS | {"tanks": tanks, "events": PANS["events"][:1], "fuel": {"name": "heptane"}}
    site |= {"population": [{"position": [50, 0], "people": 10}], "time": {"end": 7200}}
    wall = {"add": {"obstacles": [WALL]}, "cost": 1e9}
    risk = spillsim.run_study(site | {"options": [*options, wall]})
    assert risk.step_verdict.values.tolist() == [
        "works with a later option",
        "worth its cost",
        "no benefit",
    ]
    assert risk.step_loss_of_life[1].item() == approx(0.1 * risk.potential_loss_of_life.item())
    assert "fail on demand with a probability of 0.1." in dict(findings_of(risk))["Conditions"]


def test_a_pipeline_means_the_same_each_time_it_is_read():
    first, second = (spillsim.load_study(ROOT / "configs/pipeline-route.toml") for _ in range(2))
    assert first.meaning == second.meaning


PUMP = {"type": "pump", "fuel": "kerosene", "diameter": 0.05, "overpressure": "3 barg"}
PUMP |= {"ignition": {"immediate": 0.1, "delayed": 0}}
TANK = {"diameter": 4, "height": 5, "liquid_level": 3, "fuel": "petrol"}
SITE = {
    "weather": {"wind_speed": 4, "wind_from": 270},
    "grid": {"x": [-40, 260], "y": [-40, 40], "spacing": 5},
    "equipment": [PUMP | {"name": f"P{x}", "position": [x, 0]} for x in (0, 200)],
    "tanks": [TANK | {"name": "T-1", "position": [14, 0]}],
    "boundary": {"vertices": [[-30, -16], [240, -16], [240, 16], [-30, 16]]},
    "population": [{"vertices": [[0, 17], [230, 17], [230, 40], [0, 40]], "people": 200}],
}
WALL = {"type": "wall", "vertices": [[180, 14], [225, 14]], "height": 5}
OPTIONS = [
    {"name": "Wall", "add": {"obstacles": [WALL]}},
    {"name": "Spray", "set": {"tanks.T-1.water_spray": "20 L/min/m2"}},
    {"name": "Less", "set": {"tanks.T-1.liquid_level": 1}},
    {"name": "Valves", "set": {"equipment[1].isolation_time": "20 s"}},
]


@pytest.mark.slow
def test_each_option_equals_the_study_edited_by_hand():
    edited = [copy.deepcopy(SITE) for _ in range(4)]
    edited[0]["obstacles"] = [WALL]
    edited[1]["tanks"][0]["water_spray"] = "20 L/min/m2"
    edited[2]["tanks"][0]["liquid_level"] = 1
    edited[3]["equipment"][1]["isolation_time"] = 20
    risk = spillsim.run_study(SITE | {"options": OPTIONS})
    for number, own in enumerate(map(spillsim.run_study, edited)):
        one = risk.isel(option=number)
        assert one.option_individual_risk.values == approx(own.individual_risk.values, abs=1e-8)
        assert one.option_loss_of_life.item() == approx(own.potential_loss_of_life.item(), rel=1e-3)
        assert one.option_max_off_site_risk.item() == approx(own.max_off_site_risk.item(), rel=1e-3)
    assert (risk.option_lives_saved[[0, 1, 3]] > 0).all() and math.isnan(risk.option_benefit[0])


@pytest.mark.slow
@pytest.mark.parametrize(("option", "again"), [(0, 1), (1, 1), (3, 2)])
def test_only_the_runs_that_an_option_can_change_are_done_again(option, again):
    """One pump has the valves, and its rupture meets the wall. The other's fails the tank."""
    file = write_toml(Path("a.toml"), SITE | {"options": [OPTIONS[option]]})
    done = cli("study", file, *["--no-plots"] * bool(option))
    assert f": {4 + again} computed" in done.stdout + done.stderr
    assert option or Path("outputs/a/option-maps.png").exists()


@pytest.mark.slow
def test_a_wall_that_only_shades_people_needs_no_tank_heated_again(monkeypatch):
    heated, plates = [], Plates.heated
    monkeypatch.setattr(Plates, "heated", lambda *given: heated.append(1) or plates(*given))
    vessel = {"name": "V", "position": [6, 0], "shape": "sphere", "diameter": 4, "elevation": 1}
    site = SITE | {"equipment": SITE["equipment"][:1], "tanks": [vessel | {"fuel": "propane"}]}
    site["population"] = [{"vertices": [[0, 102], [30, 102], [30, 106], [0, 106]], "people": 200}]
    walls = {"obstacles": [WALL | {"vertices": [[-9, 100], [40, 100]], "height": 9}]}
    by_hand, once = spillsim.run_study(site | walls, workers=1), len(heated)
    risk = spillsim.run_study(site | {"options": [{"add": walls}]}, workers=1)
    assert len(heated) == 2 * once > 0
    assert risk.option_loss_of_life.item() < 0.9 * risk.potential_loss_of_life.item()
    assert risk.option_loss_of_life.item() == approx(by_hand.potential_loss_of_life.item(), 1e-6)


def test_a_warning_from_an_options_own_runs_is_given_once():
    crude = {"fuel.name": "crude oil", "events.A.set.source.depth": 1}
    risk = spillsim.run_study(PANS | {"options": [{"name": "Oil", "set": crude, "cost": 1}]})
    (line,) = (one for one in risk.warnings.splitlines() if "screening estimate" in one)
    assert line.startswith('With "Oil": A: ')


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"cost": 1}, "set or add is needed"),
        ({"set": {"events.A.frequency": 0}}, "cost is missing"),
        (less("X", "A", "1e-5 /yr", 1), "changes nothing"),
        ({"set": {"fuel.name": "Diesel"}, "cost": 1}, "changes nothing"),
        (less("X", "A", 0, "80.000"), "plain number"),
        ({"set": {"weather.wind_speed": 2}, "cost": 1}, "changes weather"),
        (less("X", "C", 1e-6, 1), 'with "X".*no "C"'),
        (less("X", "A", "often", 1), 'with "X".*frequency'),
        ({"add": {"walls": [WALL]}, "cost": 1}, "no list"),
        ({"set": {"grid.spacing": 2}, "cost": 1}, "changes grid"),
        ({"set": {"boundary.individual_risk": 1e-3}, "cost": 1}, "changes boundary.individual"),
    ],
)
def test_a_fault_is_named(option, words):
    with pytest.raises(spillsim.ScenarioError, match=words):
        spillsim.load_study(PANS | FENCE | {"options": [option]})
