"""Events from tanks and equipment, against the published rules and events written by hand."""

import json
import math
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import spillsim
from spillsim.scenario.nouns import placement_of
from tests.helpers import cli, write_toml
from tests.reading.sheets import written

TANK = {"name": "T1", "position": [0, 0], "diameter": 4, "height": 3, "liquid_level": 2}
VESSEL = {"name": "V1", "position": [40, 0], "shape": "sphere", "diameter": 2, "elevation": 1}
PUMP = {"name": "P1", "type": "pump", "position": [25, 10], "fuel": "petrol"}
PUMP |= {"diameter": "100 mm", "overpressure": "6 barg", "flow": "36 m3/h"}
FENCE = {"vertices": [[-30, -30], [60, -30], [60, 22], [-30, 22]], "individual_risk": 1e-6}
AROUND = {
    "weather": {"wind_speed": 2, "wind_from": 180, "stability": "F"},
    "grid": {"x": [-60, 90], "y": [-60, 90], "spacing": 10},
    "boundary": FENCE,
    "population": [
        {"name": "Staff", "position": [27, 12], "people": 3},
        {"name": "Houses", "position": [25, 25], "people": 12},
    ],
    "receivers": [{"name": "Gate", "position": [20, 20]}, {"name": "Far", "position": [900, 0]}],
}


def leaks(**study):
    plan = spillsim.load_study(study)
    return {
        one.name: (one.frequency, placement_of(one.scenario).leak.release) for one in plan.leaks
    }


def fires(**study):
    plan = spillsim.load_study(study)
    return {one.name: (one.probability, one.beyond_boundary) for one in plan.fires}


def test_a_tank_and_a_vessel_have_bevis_three_leaks():
    found = leaks(frequencies={}, tanks=[TANK | {"fuel": "petrol"}, VESSEL | {"fuel": "propane"}])
    assert [often for often, _ in found.values()] == [5e-6, 5e-6, 1e-4, 5e-7, 5e-7, 1e-5]
    mass = math.pi * 4 * 2 * 740
    at_once, in_ten, holed = (release for _, release in list(found.values())[:3])
    assert at_once.initial_mass == approx(mass) == in_ten.total_mass
    assert in_ten.rates == approx(mass / 600) and holed.end_time == 1800
    assert holed.rates[0] == approx(0.62 * 740 * math.pi / 4 * 1e-4 * (2 * 9.807 * 2) ** 0.5, 1e-3)


def test_a_pump_feeds_a_rupture_at_half_as_much_again_and_its_isolation_can_fail():
    found = leaks(equipment=[PUMP | {"count": 3, "in_use": "20 %", "isolation_time": "2 min"}])
    assert {name: often for name, (often, _) in found.items()} == approx(
        {
            "P1, rupture": 6e-5 * 0.999,
            "P1, rupture, not isolated": 6e-8,
            "P1, 10 % hole": 2.64e-3 * 0.999,
            "P1, 10 % hole, not isolated": 2.64e-6,
        }
    )
    masses = [release.total_mass for _, release in found.values()]
    hole = 0.62 * math.pi / 4 * 1e-4 * (2 * 740 * 6e5) ** 0.5
    assert masses == approx([11.1 * 120, 11.1 * 1800, hole * 120, hole * 1800])


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        (PUMP | {"type": "hose", "in_use": 0.1}, 4.4e-5 * 876),
        (PUMP | {"variant": "Canned"}, 6e-5),
        (PUMP | {"type": "pipe", "position": None, "vertices": [[0, 0], [30, 40]]}, 50 * 2.3e-6),
        (PUMP | {"type": "pipeline", "position": None, "vertices": [[0, 0], [0, 2e3]]}, 4e-3),
        ({"type": "road-tanker", "position": [0, 0], "amount": "30 m3", "in_use": 0.5}, 5.25e-6),
        (
            {"type": "road", "vertices": [[0, 0], [500, 0]], "amount": "23 t", "trips": 1e3},
            1.385e-5,
        ),
    ],
)
def test_each_type_leaks_as_often_as_its_table_says(item, expected):
    found = leaks(fuel={"name": "petrol"}, equipment=[item])
    assert sum(often for often, _ in found.values()) == approx(expected, rel=1e-3)


def test_ignition_follows_the_flash_point_and_the_fence():
    def of(fuel, **more):
        found = fires(equipment=[PUMP | {"fuel": fuel}], **more)
        return [chances for name, chances in found.items() if "rupture" in name]

    assert of("petrol", boundary=FENCE) == [(0.065, 0.065), approx((0.0935, 0.935))]
    assert of("petrol") == [(0.065, 0.065), (0.935, 0.935)]
    assert of("kerosene") == [(0.01, 0.01)] and of("fuel-oil") == [(0, 0)]
    sphere = VESSEL | {"fuel": "propane", "diameter": 5}
    burst = fires(frequencies={"delayed": 0}, tanks=[sphere], boundary=FENCE)
    assert burst["V1, all at once, early ignition"][0] == approx(0.49)
    assert burst["V1, all at once, late ignition"] == approx((0.21, 0.51))


@pytest.mark.slow
@pytest.mark.long
def test_the_events_written_out_by_hand_give_the_same_risk():
    site = AROUND | {
        "tanks": [TANK | {"fuel": "petrol"}],
        "bunds": [{"type": "circle", "position": [0, 0], "diameter": 12, "wall_height": 1.2}],
    }
    made = spillsim.run_study(site | {"frequencies": {}, "equipment": [PUMP]})
    volume, at_tank = math.pi * 8, {"diameter": 4, "liquid_level": 2}
    pumped = {"type": "pipeline", "position": [25, 10], "overpressure": 6e5, "duration": 1800}
    sources = [
        (5e-6, {"type": "rupture"} | at_tank),
        (
            5e-6,
            {
                "type": "constant",
                "rate": f"{volume / 600} m3/s",
                "duration": 600,
                "from_tank": True,
            },
        ),
        (1e-4, {"type": "tank", "hole_diameter": 0.01, "duration": 1800} | at_tank),
        (1e-4, pumped | {"hole_diameter": 0.1, "max_rate": "54 m3/h"}),
        (4.4e-3, pumped | {"hole_diameter": 0.01}),
    ]
    tree = {"immediate": 0.065, "delayed": 0.1, "beyond_boundary": 1}
    events = [
        {"frequency": often, "ignition": tree, "set": {"source": one}} for often, one in sources
    ]
    typed = spillsim.run_study(site | {"fuel": {"name": "petrol"}, "events": events})
    for name in ("individual_risk", "event_loss_of_life", "fire_frequency", "max_off_site_risk"):
        # A flow magnifies the last digit of a rate.
        assert made[name].values == approx(typed[name].values, abs=5e-3 * typed[name].max().item())
    assert made.event_frequency.sum() == approx(4.61e-3)


def test_a_cloud_is_sure_to_ignite_only_in_the_winds_that_take_it_past_the_fence():
    Path("wind.csv").write_text("from,F 2 m/s\nN,70\nS,30\n".replace(" m/s", ""))
    event = {"frequency": 1, "ignition": {"immediate": 0, "delayed": 0.1, "beyond_boundary": 1}}
    event["set"] = {"source": {"type": "constant", "rate": 1, "duration": 60}}
    fence = {"vertices": [[-99, -99], [99, -99], [99, 20], [-99, 20]]}
    study = {"fuel": {"name": "propane"}, "wind_rose": {"file": "wind.csv"}, "boundary": fence}
    risk = spillsim.run_study(AROUND | study | {"weather": {}, "events": [event]})
    assert risk.fire_frequency.item() == approx(0.3 + 0.7 * 0.1)
    assert risk.max_off_site_risk == approx(0.3)


def test_what_a_regulator_asks_follows_from_one_certain_fire():
    pan = {"type": "circle", "diameter": 30, "position": [25, 18]}
    event = {"name": "Pan", "frequency": 1e-4, "ignition_probability": 0.5}
    event |= {"set": {"source.type": "pool"}, "reference": "Our records"}
    lines = [
        {"frequency": 1e-3, "slope": -2},
        {"frequency": 1e-3, "slope": -2, "applies_to": "off-site", "fewest_fatalities": 10},
        {"frequency": 1e-3, "slope": -2, "applies_to": "off-site", "fewest_fatalities": 13},
    ]
    study = {"fuel": {"name": "diesel"}, "containment": pan, "societal_criteria": lines}
    write_toml(Path("a.toml"), AROUND | study | {"events": [event]})
    printed = cli("study", "a.toml", "-o", "out", "--set", "events.Pan.frequency=2e-4").stdout
    risk = spillsim.open_result("out/risk.nc")
    assert risk.receiver_individual_risk.values.tolist() == approx([1e-4, 0])
    assert (risk.fatalities.item(), risk.off_site_fatalities.item()) == approx((15, 12))
    assert risk.criterion_ratio.values == approx([22.5, 14.4, 0])
    assert risk.outcome_loss_of_life.sel(outcome="pool-fire") == approx(15e-4)
    assert risk.equipment_off_site_risk.item() == approx(1e-4) and "Pan (100%)" in printed
    rows = list(openpyxl.load_workbook("out/tables.xlsx")["Event frequencies"].values)
    assert rows[2][:4] == ("Pan", "Pan", 2e-4, 1e-4) and rows[2][-1] == "Our records"


def test_a_spray_that_may_fail_weighs_the_risks_with_it_and_without():
    def risk(**water):
        event = {"frequency": 1, "ignition_probability": 1, "set": {"source.type": "pool"}}
        pan = {"type": "circle", "diameter": 8, "position": [40, 0]}
        vessel = VESSEL | {"fuel": "propane", "position": [41, 0], "diameter": 3} | water
        study = {"fuel": {"name": "diesel"}, "containment": pan, "tanks": [vessel]}
        return spillsim.run_study(AROUND | study | {"events": [event]})

    spray = {"water_spray": "30 L/min/m2"}
    dry, wet, both = risk(), risk(**spray, water_failure=0), risk(**spray, water_failure=0.05)
    assert wet.escalation_frequency == 0 < dry.outcome_loss_of_life.sel(outcome="fireball")
    for name in ("individual_risk", "potential_loss_of_life", "escalation_frequency"):
        assert both[name].values == approx((0.05 * dry[name] + 0.95 * wet[name]).values)
    assert dry.outcome_loss_of_life.sum() == approx(dry.potential_loss_of_life.item())


def test_the_studys_sections_are_the_base_of_an_events_scenario():
    own = {"source": {"type": "constant", "rate": 1}, "weather": {"wind_speed": 7}}
    write_toml(Path("own.toml"), own | {"fuel": {"name": "diesel"}})
    base = {
        "fuel": {"name": "petrol", "density": 700},
        "weather": {"Wind speed": 2, "temperature": 280},
    }
    plan = spillsim.load_study(base | {"events": [{"scenario": "own.toml", "frequency": 1}]})
    scenario = plan.fires[0].scenario
    assert (scenario.weather.wind_speed, scenario.weather.temperature) == (7, 280)
    assert scenario.fuel.name == "diesel" and scenario.fuel.density > 800


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_users_rows_replace_those_of_what_they_list(suffix):
    rows = "Ours\nEquipment,Case,Frequency,Per\nTank,25mm,2e-4,yr\nP1,10% of diameter,1e-7,hour\n"
    study = {"tanks": [TANK | {"fuel": "diesel"}], "equipment": [PUMP, PUMP | {"name": "P2"}]}
    found = leaks(frequencies={"file": written(rows, suffix).name, "table": "zhao2017"}, **study)
    assert [often for often, _ in found.values()] == approx([2e-4, 8.76e-4, 1e-4, 3.1e-7])


def test_equipment_comes_from_a_layer():
    keys = {key: value for key, value in PUMP.items() if key != "position"} | {"kind": "equipment"}
    shapes = {"pump": ("Point", [25, 10]), "pipe": ("LineString", [[0, 0], [0, 50]])}
    features = [
        {
            "type": "Feature",
            "properties": keys | {"type": kind, "name": kind},
            "geometry": {"type": shape, "coordinates": corners},
        }
        for kind, (shape, corners) in shapes.items()
    ]
    Path("site.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    found = leaks(site={"layout": "site.geojson"})
    assert [often for often, _ in found.values()] == approx([1e-4, 4.4e-3, 1.5e-5, 1e-4])
    assert found["pump, rupture"][1].rates[0] == approx(11.1)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"equipment": [PUMP | {"amount": "3 t"}]}, 'amount would be ignored by type "pump"'),
        ({"equipment": [PUMP | {"type": "pipe"}]}, "vertices is missing"),
        ({"equipment": [PUMP | {"fuel": None}]}, "fuel is missing"),
        ({"equipment": [PUMP | {"variant": "magnetic"}]}, "gasket, canned"),
        ({"equipment": [PUMP], "containment": {"type": "circle", "diameter": 6}}, "bunds"),
        ({"equipment": [PUMP, PUMP]}, "equipment.name"),
        ({"frequencies": {}, "tanks": [TANK]}, "events is empty"),
        ({"frequencies": {"file": "a.csv"}, "equipment": [PUMP]}, "P9"),
        ({"equipment": [PUMP], "source": {"type": "pool"}}, "a study has no .source"),
        (
            {
                "equipment": [PUMP],
                "societal_criteria": [{"frequency": 1, "applies_to": "off-site"}],
            },
            "needs a .boundary",
        ),
    ],
)
def test_a_fault_is_named(study, words):
    Path("a.csv").write_text("equipment,leak,frequency,per\nP9,rupture,1e-4,year\n")
    with pytest.raises(spillsim.ScenarioError, match=words):
        spillsim.load_study(study)


@pytest.mark.parametrize(
    ("heading", "rows", "words"),
    [
        ("frequency", "pump,10 mm,1e-3,year\npump,rupture,1×10⁻⁴,year", "line 3.*not a number"),
        ("frequency", "pump,rupture,,year\npump,10 mm,1e-3,year", "line 2: has no frequency"),
        ("frequency", "pump,rupture,1e-4,year\n,10 mm,1e-3,", "line 3: has no equipment or per"),
        ("frequency (x1e-6)", "pump,rupture,10,year", "a scale"),
        ("frequency [per 1000 years]", "pump,rupture,0.1,year", "a scale"),
        ("frequency", "pump,rupture,10,year\nAll are per million", "a scale"),
        ("frequency", "pump,rupture,1e-5,year,canned\npump,10 mm,1e-3,year", "line 3.*variant"),
    ],
)
def test_no_row_of_frequencies_is_dropped_or_misread(heading, rows, words):
    Path("a.csv").write_text(f"equipment,leak,{heading},per,variant\n{rows}\n", "utf-8")
    with pytest.raises(spillsim.ScenarioError, match=words):
        leaks(frequencies={"file": "a.csv"}, equipment=[PUMP])


def test_a_row_is_no_total_and_applies_only_from_its_diameter():
    Path("a.csv").write_text(
        "leak,equipment,frequency,per,from diameter [in],Remarks\n"
        "all at once,tank,2e-6,year,,\nrupture,pump,3e-3,year,6,ours\n"
    )
    pumps = [PUMP, PUMP | {"name": "P2", "diameter": "8 in"}]
    found = leaks(frequencies={"file": "a.csv"}, tanks=[TANK | {"fuel": "diesel"}], equipment=pumps)
    assert [often for often, _ in found.values()] == approx([2e-6, 1e-4, 4.4e-3, 3e-3])


def test_a_liquefied_gas_leaks_at_its_vapour_pressure_at_least():
    pump = {key: value for key, value in PUMP.items() if key != "flow"} | {"fuel": "propane"}
    low, own = (
        leaks(equipment=[pump | {"overpressure": one}])["P1, rupture"][1].rates[0]
        for one in ("1 barg", "7.4 barg")  # at 20 °C
    )
    assert low == approx(own, rel=0.06)


def test_a_clients_layer_gives_equipment_with_units_in_its_headings():
    keys = {"type": "pump", "fuel": "petrol", "diameter (mm)": 100}
    keys |= {"overpressure (barg)": 6, "flow (m3/h)": 36, "in_use (%)": 10}
    feature = {"type": "Feature", "properties": keys}
    feature["geometry"] = {"type": "Point", "coordinates": [25, 10]}
    Path("a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    site = {"layers": [{"file": "a.geojson", "kind": "equipment", "crs": "site"}]}
    (often, rupture), _ = leaks(site=site).values()
    assert (often, rupture.rates[0]) == approx((1e-5, 11.1))
    assert "is a valid study" in cli("check", write_toml(Path("a.toml"), {"site": site})).stdout
