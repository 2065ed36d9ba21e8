"""No default, preset or hazard that is left out turns a study's verdict to "meets"."""

from pathlib import Path

import pytest

import spillsim
from spillsim.output.report.findings import findings_of
from spillsim.output.report.study_tables import off_site_verdict
from spillsim.output.report.tables import headline_tables
from tests.helpers import write_toml

LEAK = {
    "fuel": {"name": "petrol"},
    "source": {"type": "constant", "rate": "180 m3/h", "duration": "10 min"},
}
CALM = LEAK | {"weather": {"wind_speed": 0}}
STILL_NIGHT = LEAK | {"fuel": {"name": "pentane"}, "weather": {"wind_speed": 1, "stability": "F"}}
VESSEL = {"type": "pressurised", "shape": "sphere", "diameter": 4, "fuel": "propane"}
CRUDE = {"diameter": 10, "height": 8, "fuel": "crude-oil"}
UNTYPED = {"shape": "sphere", "diameter": 4, "fuel": "propane"}
EMPTY = {"type": "pressurised", "shape": "sphere", "diameter": 4}
TANK_FIRES = {"models": {"knock_ons": "tank-fires"}}
PUBLISHED = {"fuel": {"name": "propane"}, "models": {"preset": "yellow-book"}}
BULLET = {"type": "tank", "shape": "horizontal", "diameter": 3, "length": 12}
BULLET |= {"liquid_level": 2.5, "hole_diameter": "25 mm", "duration": 600}
TANK_TOP = {
    "source": {"type": "pool", "elevation": 10, "depth": 9},
    "containment": {"type": "circle", "diameter": 15},
}
OWN_CRUDE = {"density": 890, "heat_of_combustion": 42e6, "max_burning_rate": 0.045}


def square(half):
    return [[-half, -half], [half, -half], [half, half], [-half, half]]


def risk_of(scenario, half, event=None, **more):
    file = str(write_toml(Path("leak.toml"), scenario))
    return spillsim.run_study(
        {
            "grid": {"x": [-30, 30], "y": [-30, 30], "spacing": 10},
            "boundary": {"vertices": square(half), "individual_risk": 1e-6},
            "events": [
                {"scenario": file, "frequency": 5e-4} | (event or {"ignition_probability": 0.065})
            ],
        }
        | more
    )


def test_a_fence_near_a_tanker_bay_exceeds_as_it_does_in_an_even_rose(tmp_path):
    risk = risk_of(LEAK, 22)
    assert "exceeds" in off_site_verdict(risk)
    assert risk.max_off_site_risk == pytest.approx(1e-5, rel=0.5)
    rows = "".join(f"{22.5 * number},6.25\n" for number in range(16))
    (tmp_path / "rose.csv").write_text(f"from,5 m/s\n{rows}")
    even = risk_of(LEAK, 22, wind_rose={"file": "rose.csv"})
    assert risk.max_off_site_risk == pytest.approx(even.max_off_site_risk.item(), rel=1e-3)


def test_a_tree_has_its_flash_fire_under_a_published_preset():
    tree = {"ignition": {"immediate": 0.065, "delayed": 0.1, "delay": "3 min"}}
    scenario = STILL_NIGHT | {"models": {"preset": "yellow-book"}}
    late = 5e-4 * (1 - 0.065) * 0.1
    assert risk_of(scenario, 80, tree).max_off_site_risk == pytest.approx(late, rel=0.02)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"tanks": [VESSEL | {"position": [6, 0]}]} | TANK_FIRES, "a fireball from"),
        ({"tanks": [CRUDE | {"position": [14, 0]}]} | TANK_FIRES, "a boilover of"),
        ({"tanks": [EMPTY | {"position": [6, 0]}]}, "a fireball from"),
        ({"fuel": {"name": "propane"}, "source": BULLET}, "a fireball from the leaking vessel"),
        ({"source": BULLET | {"overpressure": "3 barg"}}, "a fireball from the leaking vessel"),
        (TANK_TOP | {"fuel": OWN_CRUDE} | TANK_FIRES, "a boilover of"),
        (
            {"fuel": OWN_CRUDE, "tanks": [{"position": [0, 0], "diameter": 10, "height": 8}]},
            "a boilover of",
        ),
        (PUBLISHED | {"source": {"type": "instantaneous", "amount": 2e4}}, "a fireball from the"),
        (PUBLISHED | {"source": {"type": "constant", "rate": 9}}, "the flame of the spray"),
        (STILL_NIGHT | {"ignition": {"delay": 300, "flash_fire": False}}, "the flash fire"),
        ({"time": {"end": 10}}, "the fire after time.end"),
    ],
)
def test_no_criterion_is_met_while_something_left_out_is_within_reach(sections, words):
    people = {"population": [{"position": [62, 0], "people": 30}]}
    line = {"societal_criteria": [{"name": "Line", "frequency": 1e-3, "slope": -2}]}
    risk = risk_of(CALM | sections, 60, **people, **line)
    said = f"{findings_of(risk)} {headline_tables(risk)}"
    assert words in said and "cannot be judged" in said
    assert not any(word in said for word in ("meets", "stays under", "crosses no criterion"))


@pytest.mark.parametrize(
    "sections",
    [
        {"tanks": [UNTYPED | {"position": [6, 0]}]},
        {"tanks": [CRUDE | {"position": [14, 0]}]},
        TANK_TOP | {"fuel": {"components": {"crude-oil": 0.9, "diesel": 0.1}}},
        TANK_TOP | {"fuel": OWN_CRUDE, "source": {"type": "pool", "depth": 9}},
    ],
)
def test_a_fireball_or_a_boilover_beside_the_fence_exceeds(sections):
    risk = risk_of(CALM | sections, 60)
    assert "which exceeds" in off_site_verdict(risk) and not risk.omitted_hazard.size


def test_a_burst_counts_as_often_as_the_vessel_fails_and_a_spray_lowers_that():
    bullet = {"shape": "horizontal", "diameter": 3, "length": 14, "elevation": 1, "fuel": "propane"}
    indoors = {"population": [{"position": [90, 0], "people": 10, "indoors": 1}]}
    risks = []
    for water in ({}, {"water_spray": "6 L/min/m2"}, {"water_spray": "25 L/min/m2"}):
        risk = risk_of(CALM | {"tanks": [bullet | {"position": [3, 0]} | water]}, 60, **indoors)
        often = risk.escalation_frequency.item()
        assert risk.max_off_site_risk == pytest.approx(often, rel=1e-4, abs=1e-12)
        assert risk.potential_loss_of_life == pytest.approx(10 * often, rel=1e-4, abs=1e-12)
        risks.append(often)
    assert risks[0] > 1.05 * risks[1] > 1e-6 and risks[2] == pytest.approx(0.1 * risks[0])


def test_a_vessel_that_is_safe_or_cannot_reach_the_fence_leaves_the_verdict_alone():
    for place, half in (([150, 0], 200), ([6, 0], 900)):
        risk = risk_of(CALM | {"tanks": [VESSEL | {"position": place}]}, half)
        assert "which meets" in off_site_verdict(risk)


def test_a_fuel_that_cannot_boil_over_leaves_the_verdict_alone():
    for fuel in ({"name": "diesel"}, OWN_CRUDE | {"boils_over": False}):
        assert "which meets" in off_site_verdict(risk_of(CALM | TANK_TOP | {"fuel": fuel}, 60))


def test_a_sliver_between_two_parcels_is_not_off_the_site():
    west = [[-60, -60], [0, -60], [0, 60], [-60, 60]]
    notched = [*west[:2], [0, 59], [0.002, 59], [0.002, -60], [60, -60], [60, 60], west[3]]
    whole = risk_of(CALM, 60).max_off_site_risk.item()
    risk = risk_of(CALM, 60, boundary={"vertices": notched})
    assert risk.max_off_site_risk == pytest.approx(whole, abs=1e-12)


def test_a_wind_that_is_always_west_by_default_gives_no_verdict():
    assert "every wind but the west" in off_site_verdict(
        risk_of(LEAK | {"weather": {"wind_speed": 5}}, 200)
    )
    chosen = LEAK | {"weather": {"wind_speed": 5, "wind_from": 270}}
    assert "meets" in off_site_verdict(risk_of(chosen, 200))


@pytest.mark.slow
@pytest.mark.parametrize(("half", "words"), [(90, "cannot be judged"), (2000, "meets")])
def test_the_default_wind_gives_no_verdict_where_a_still_night_could_change_it(half, words):
    tree = {"ignition": {"immediate": 0.065, "delayed": 0.1}}
    assert words in off_site_verdict(risk_of(LEAK, half, tree))
    still = LEAK | {"weather": {"wind_speed": 1.5, "stability": "F", "wind_from": "any"}}
    assert ("exceeds" in off_site_verdict(risk_of(still, half, tree))) == (words != "meets")


def test_equipment_gives_no_verdict_without_the_leaks_of_its_tanks():
    pump = {"type": "pump", "position": [0, 0], "fuel": "kerosene", "diameter": 0.02}
    pump |= {"overpressure": 1e5, "ignition": {"immediate": 0.01, "delayed": 0}}
    site = {"equipment": [pump], "tanks": [CRUDE | {"position": [90, 0]}]}
    verdict = off_site_verdict(risk_of(CALM, 100, weather=CALM["weather"], **site))
    assert "the tanks' own leaks" in verdict and "cannot be judged" in verdict
