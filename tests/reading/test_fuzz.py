"""Whatever a reader is given, it returns a value or raises ScenarioError."""

import io
import json
import re
import tomllib
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spillsim
from spillsim.reading.sections import listed
from spillsim.reading.wind.opening import read_wind_rose
from spillsim.scenario.loading import build_changed
from spillsim.scenario.schema import Scenario
from spillsim.study.loading import load_plan
from tests.helpers import LEAK, ROOT, load
from tests.reading import test_wind_records as records
from tests.reading.sheets import workbook

EXAMPLE = (ROOT / "configs" / "tank-bund.toml").read_text(encoding="utf-8")
KEYS = [key for key, *_ in listed(Scenario, load(tomllib.loads(EXAMPLE)).as_table())]
KEYS += [*Scenario.model_fields, "fuel.components", "site.crs", "grid.x", "time.fine_step"]

UNIT_PARTS = [*"1259.,e-+*/^() %°", "m", "kg", "s", "degC", "barg", "dB", "pi", "inf", "K", "mol"]
QUANTITIES = st.lists(st.sampled_from(UNIT_PARTS), max_size=9).map(lambda p: "1" + "".join(p))
VALUES = st.recursive(
    st.one_of(QUANTITIES, st.floats(), st.integers(), st.booleans(), st.text(), st.dates()),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=6,
)
CELLS = [*',;\t\n\n\n"%-. ', "0", "1", "50", "1e999", "nan", "N", "calm", "total", "[", "m/s"]
ROWS = st.lists(st.sampled_from(CELLS), max_size=24).map("".join)


def spliced(text):
    data = text.encode()
    edit = st.tuples(st.integers(0, len(data)), st.integers(0, 12), st.binary(max_size=4))
    return edit.map(lambda e: data[: e[0]] + e[2] + data[e[0] + e[1] :])


def check_is_finite(scenario):
    assert json.loads(json.dumps(scenario.as_table(), allow_nan=False))


@settings(max_examples=600)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1, max_size=2))
@pytest.mark.slow
def test_any_value_for_any_key(changes):
    with suppress(spillsim.ScenarioError):
        check_is_finite(build_changed(tomllib.loads(EXAMPLE), changes, Path(), "fuzz", Path()))


@settings(max_examples=300)
@given(st.binary(max_size=40) | spliced(EXAMPLE))
def test_any_bytes_as_a_scenario(data):
    Path("a.toml").write_bytes(data)
    with suppress(spillsim.ScenarioError):
        check_is_finite(spillsim.load_scenario("a.toml"))


STUDY = (ROOT / "configs" / "tank-farm.toml").read_text(encoding="utf-8")


@settings(max_examples=100)
@given(spliced(STUDY.replace('"tank-farm/', f'"{ROOT.as_posix()}/configs/tank-farm/')))
def test_any_damage_to_a_study(data):
    Path("a.toml").write_bytes(data)
    with suppress(spillsim.ScenarioError):
        assert all(fire.frequency >= 0 for fire in load_plan(Path("a.toml")).fires)


@settings(max_examples=300)
@given(st.sampled_from(["", "time [s],rate [kg/s]\n0,1\n", "t (h);q (gpm)\n"]), ROWS)
def test_any_rate_table(start, rows):
    Path("a.csv").write_text(start + rows)
    with suppress(spillsim.ScenarioError):
        check_is_finite(load(LEAK, source={"type": "table", "file": "a.csv"}))


@settings(max_examples=300)
@given(st.sampled_from(["", "from,", "from,2,5\n", "from;2\nW;50\n"]), ROWS)
def test_any_wind_rose(start, rows):
    check_table("wind.csv", (start + rows).encode())


TABLES = {
    "wind-ranges.csv": "# mph\nfrom,calm,2-5,5+\n315-45,10,20,10\n135-225,,30,20\nmissing,10,,\n",
    "wind-across.csv": "class,speed,N,E,S\nD,5,20,20,10\nF,1.5,10,20,20\nTotal,,30,40,30\n",
    "wind-list.csv": "wd,ws [kt],count\n0,3,20\n180,4-8,70\ncalm,0,10\n",
    "wind-record.csv": "time,ws,wd\n2020-01-01 00:00,3,250\n2020-01-01 01:00,4,VRB\n",
    "wind-uv.csv": "time,u10,v10\n2020-01-01 00:00,3,-2.5\n2020-01-01 01:00,-999,4\n",
    "wind.epw": f"{records.EPW}{records.EPW_ROW}\n".format(s=3, d=240),
    "wind.sfc": f"{records.SURFACE}{records.SURFACE_ROW}\n".format(s=3, d=240),
    "wind.pfl": records.PROFILE_ROW.format(s=3, d=240),
    "wind.tab": "Mast\n52 4 10\n2 1 0\n40 60\n4 500 600\n9 500 400\n",
    "rate-dates.csv": "date,time,q [gpm]\n31/12/2023,23:55:00,7\n01/01/2024,00:05:00,0\n",
    "rate-clock.csv": "time,q\nhh:mm,kg/s\n10:00,7\n10:05,-1e-9\n",
}
PIECES = [*CELLS, "", "-1", "1e99", "99:99", "0000-00-00", "<", ">5", "knots", "missing", "\n#"]


def check_table(name, data):
    Path(name).write_bytes(data)
    with suppress(spillsim.ScenarioError):
        if name.startswith("rate"):
            check_is_finite(load(LEAK, source={"type": "table", "file": name}))
        else:
            winds = read_wind_rose(Path(name))
            assert abs(winds.shares.sum() - 1) < 1e-9 and winds.shares.min() >= 0
            assert 0 <= winds.speeds.min() <= winds.speeds.max() <= 60
            assert 0 <= winds.bearings.min() <= winds.bearings.max() < 360


@pytest.mark.parametrize("name", TABLES)
@settings(max_examples=60)
@given(st.data())
def test_any_damage_to_a_table(name, data):
    parts = re.split(r"([, \n])", TABLES[name])
    edits = st.dictionaries(st.integers(0, len(parts) - 1), st.sampled_from(PIECES), max_size=4)
    for index, piece in data.draw(edits).items():
        parts[index] = piece
    check_table(name, data.draw(st.just("".join(parts).encode()) | spliced("".join(parts))))


BOOK = workbook(Rose=TABLES["wind-ranges.csv"])


@settings(max_examples=60)
@given(st.data())
def test_any_damage_to_a_workbook(data):
    damaged = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as book, zipfile.ZipFile(damaged, "w") as copy:
        target = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml"]))
        for name in book.namelist():
            part = book.read(name)
            copy.writestr(name, data.draw(spliced(part.decode())) if name == target else part)
    check_table("wind.xlsx", damaged.getvalue()[: data.draw(st.sampled_from([None, None, -30]))])
