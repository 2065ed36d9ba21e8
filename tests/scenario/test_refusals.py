"""What is ambiguous, implausible or too big is refused, with its key and a remedy."""

import math

import pytest

import spillsim
from spillsim.reading.wind.opening import read_wind_rose
from spillsim.scenario.loading import load_changed
from tests.helpers import LEAK, POOL, load, write_toml

TANK = {"type": "tank", "diameter": 10, "liquid_level": 8, "hole_diameter": "25 mm"}
BOW_TIE = [[-5, -5], [5, 5], [5, -5], [-5, 6]]
HUGE = {"x": [-1e4, 1e4], "y": [-1e4, 1e4], "spacing": 0.01}


def dumped(amount):
    return {"source": {"type": "instantaneous", "amount": amount}}


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"weather": {"wind_sped": 5}}, ["weather.wind_sped = 5", '"wind_speed"']),
        ({"wether": {}}, ["wether", '"weather"']),
        ({"fuel": {"name": "heptan"}}, ['fuel.name = "heptan"', '"heptane"']),
        ({"models": {"tilt": "welkr"}}, ["models.tilt", '"welker"']),
        ({"surface": {"wind_speed": 5}}, ["Move it to [weather]"]),
        ({"weather": {"wind_speed": "5 kg"}}, ["weather.wind_speed", "wrong dimension"]),
        ({"weather": {"temperature": 20}}, ["weather.temperature = 20", '"20 degC"']),
        ({"weather": {"relative_humidity": 70}}, ['"70 %"']),
        ({"weather": {"pressure": "1 barg"}}, ["absolute"]),
        ({"weather": {"wind_speed": math.nan}}, ["weather.wind_speed = nan"]),
        ({"weather": {"wind_speed": True}}, ["not a number"]),
        ({"weather": {"pressure": 9e4, "altitude": 100}}, ["Keep one"]),
        ({"source": TANK | {"hole_diameter": 25}}, ["source.hole_diameter = 25", '"25 mm"']),
        ({"source": TANK | {"hole_height": 9}}, ["source.hole_height", "Lower the hole"]),
        ({"source": TANK | {"rate": 5}}, ["source.rate", 'ignored by type "tank"']),
        ({"source": TANK | {"length": 5}}, ["source.length", "ignored"]),
        (dumped("1,500 kg"), ['"1,500 kg"', "ambiguous"]),
        (dumped("1 500 kg"), ["ambiguous"]),
        (dumped("5 tons"), ["ambiguous", '"tonne"']),
        (dumped("1 m**9**9**9**9"), ["source.amount"]),
        (dumped("1 " + "(" * 5000), ["source.amount"]),
        ({"containment": POOL["containment"] | {"position": [50, 0]}}, ["outside the containment"]),
        ({"containment": {"type": "polygon", "vertices": BOW_TIE}}, ["crosses itself"]),
        ({"containment": {"type": "polygon", "vertices": BOW_TIE * 300}}, ["may have 1,000"]),
        ({"source": {"type": "pool"}}, ["Add a [containment]"]),
        ({"fuel": {"name": "methanol"}, "surface": {"type": "water"}}, ["dissolves"]),
        ({"fuel": {"name": "EDC"}, "surface": {"type": "water"}}, ["sinks"]),
        ({"fuel": {"name": "LNG", "vapour_pressure": "60 kPa"}}, ["vapour_pressure", "too low"]),
        ({"receivers": [{"name": "A", "position": [1, 1]}] * 2}, ["receivers.name", "2 times"]),
        (POOL | {"ignition": {"delay": 9}}, ["ignition.delay", "alight from the start"]),
        ({"grid": HUGE}, ["grid.spacing", "limit"]),
        ({"time": {"end": "1 d", "step": 0.01}}, ["time.step", "limit"]),
        ({"site": {"crs": "EPSG:4326"}}, ["site.crs", "not in metres"]),
        ({"format_version": 2}, ["format_version"]),
    ],
)
def test_a_fault_is_named_with_its_remedy(sections, words):
    with pytest.raises(spillsim.ScenarioError) as caught:
        load(**sections)
    (problem,) = caught.value.problems
    assert all(word in problem for word in words), problem


def test_all_faults_come_at_once_each_naming_the_file(tmp_path):
    faulty = {"fuel": {"name": "?"}, "weather": {"temperature": 20, "wind_speed": -1}, "grids": {}}
    with pytest.raises(spillsim.ScenarioError) as caught:
        spillsim.load_scenario(write_toml(tmp_path / "leak.toml", LEAK | faulty))
    assert ["leak.toml: " in problem for problem in caught.value.problems] == [True] * 4


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"rate = 25 mm", "in quotes"),
        ("name = “heptane”".encode(), "straight quotes"),
        (b'file = "C:\\data\\x.csv"', "forward slashes"),
        (b"PK\x03\x04\x00\x81\x8d", "UTF-8"),
        ('title = "Café"'.encode("utf-16-be"), "UTF-8"),
        (b"a = " + b"[" * 50_000, "nested too deeply"),
        (b"#" * 5_000_001, "limit"),
    ],
    ids=range(7),
)
def test_unreadable_files(tmp_path, data, words):
    (tmp_path / "a.toml").write_bytes(data)
    with pytest.raises(spillsim.ScenarioError, match=rf"a\.toml.*{words}"):
        spillsim.load_scenario("a.toml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,rate\n0,1\n5,1\n", "No column gives a time"),
        ("time [s],rate [kg/s]\n0,1\n5,lots\n", "line 3"),
        ("time [s],rate [kg/s]\n0,1\n5,-1\n", "line 3"),
        ("time [s],rate [kg/s]\n5,1\n0,1\n", "goes back"),
        ('time [s],rate [kg/s]\n0,"1,500"\n5,1\n', "ambiguous"),
        ("time [s];rate [kg/h]\n0;1.500\n60;2.500\n", "ambiguous"),
        ("time [s],rate [kg/s]\n0,1,5\n5,1,5\n", "more numbers than headings"),
    ],
)
def test_faulty_rate_tables(tmp_path, text, words):
    (tmp_path / "rate.csv").write_text(text)
    with pytest.raises(spillsim.ScenarioError, match=rf"rate\.csv.*{words}"):
        load(source={"type": "table", "file": "rate.csv"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,2,5\nN,30,30\n", "add up to 60"),
        ("from,2,5\n0,25,25\n360,25,25\n", "repeats a direction"),
        ("blowing towards,2,5\nN,50,50\n", 'direction = "to"'),
        ("Where the wind blows to\ndirection,2,5\nN,50,50\n", 'direction = "to"'),
        ("from,Bft 2,Bft 5\nN,50,50\n", "Beaufort"),
        ("from,2,5,gale\nN,50,49,1\n", '"gale"'),
        ("sector,2,5\n1,25,25\n2,25,25\n", "do not go round the compass"),
    ],
)
def test_faulty_wind_roses(tmp_path, text, words):
    (tmp_path / "wind.csv").write_text(text)
    with pytest.raises(spillsim.ScenarioError, match=words):
        read_wind_rose(tmp_path / "wind.csv")


def test_frames_that_would_not_fit_in_memory_are_refused():
    scenario = load(grid=HUGE | {"spacing": 10}, time={"end": 300, "step": 1})
    with pytest.raises(spillsim.ScenarioError, match="spillsim run"):
        spillsim.simulate(scenario)


def test_a_folder_is_refused_in_one_sentence(tmp_path):
    with pytest.raises(spillsim.ScenarioError) as caught:
        spillsim.load_scenario(tmp_path)
    assert str(caught.value) == f"{tmp_path}: this is a folder. Name a file in it."


def test_setting_the_type_that_a_section_has_hides_no_stray_key(tmp_path):
    file = write_toml(tmp_path / "tank.toml", LEAK | {"source": TANK | {"rate": 5}})
    with pytest.raises(spillsim.ScenarioError, match=r"source\.rate"):
        load_changed(file, {"source.type": "tank"})
