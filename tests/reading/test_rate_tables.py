"""Rate tables as simulators and historians export them."""

from pathlib import Path

import pytest
from pytest import approx

from spillsim import ScenarioError
from tests.helpers import HEPTANE_DENSITY, LEAK, SMALL, cli, load, simulate, write_toml
from tests.reading.sheets import written

both_formats = pytest.mark.parametrize("suffix", ["csv", "xlsx"])


def table(text, suffix="csv"):
    return {"type": "table", "file": written(text, suffix).name}


@both_formats
@pytest.mark.parametrize(
    "text",
    [
        "Time,F1\n[seconds],[m3/h]\n0,72\n600,0\n",
        "Time,,F1,\nmin,,L/s,\n0,,20,\n10,,-3e-10,\n",
        "time [min],rate [m3/h]\nmin,-\n0,72\n10,0\n",
        "s,m3/h\nTime,LEAK\n0,72\n600,0\n",
        "time [min],rate [m3/h]\n0 min,72\n600 s,0\n",
        "time,rate\n0 min,20 L/s\n10 min,0 L/s\n",
        "time,q [m3/h]\n1 Mar 2024 11:55 AM,72\n1 Mar 2024 12:05 PM,0\n",
        "time,q [m3/h]\n11:55 PM,72\n12:05 AM,0\n",
        "time,q [m3/h]\n2024-03-31T01:55+01:00,72\n2024-03-31T03:05+02:00,0\n",
        "time [s],rate [m3/h]\n1800,72\n2400,0\n",
        "Stamp,FI-7 [m3/h]\n2023-12-31 23:55:00,72\n2024-01-01 00:05:00,0\n",
        "Date,Time,FI-7 [m3/h]\n31/12/2023,23:55:00,72\n01/01/2024,00:05:00,0\n",
        "time,rate (m3/h)\n-,-\n00:00:00,72\n00:10:00,0\n",
        "time,rate (m3/h)\n23:55:00,72\n00:05:00,0\n",
        "time [min],rate [m3/h]\n0,72\n10,0\nFrom FT-101\nMean,36\nMax,72\n",
        "stage,time [min],rate [m3/h]\nMax,0,72\nMin,10,0\n",
        "time [mm:ss],rate (m3/h),level [m]\n0:00,72,3\n10:00,0,2\n",
    ],
)
def test_layouts_of_one_leak(text, suffix):
    release = load(source=table(text, suffix)).source.release(HEPTANE_DENSITY)
    assert release.end_time == approx(600)
    assert release.total_mass == approx(0.02 * 600 / 2 * HEPTANE_DENSITY)


@both_formats
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time [s],rate [kg/s]\n0,1\n5,-0.5\n", "-0.5 is outside"),
        ("time,rate [kg/s]\n0:00,1\n5:00,1\n", "hours and minutes, or minutes and seconds"),
        ("time,rate [kg/s]\n01/02/2024 10:00,1\n02/02/2024 10:00,1\n", "day or the month first"),
        *(
            (f"time [s],rate [kg/s]\n0,5\n60,5\n{row}\n", "line 4.*spreadsheet's error")
            for row in ("#REF!,5", "#WERT!,#WERT!", "#N/A,#N/A", "=A3+60,=B3")
        ),
        ("time [s],rate [kg/s]\n0,5\n60,5\n###,0\n", "line 4"),
        ("time [s],rate [kg/s]\n0,5\n60 kg,5\n", "line 3.*wrong dimension"),
        ("time,q [kg/s]\n2024-03-31 01:55 CET,7\n2024-03-31 03:05 CEST,0\n", "not all understood"),
        ("time,q [kg/s]\n2024-03-01 10:00+01:00,5\n2024-03-01 10:02,4\n", "every row or in none"),
        ("time [mm:ss],q [kg/s]\n00:00:00,5\n05:00:00,4\n", "took for hours"),
        ("time [s],q [kg/s],Quality\n0,5,Good\n5,0,Bad\n9,5,Good\n", "line 3.*bad reading"),
        ("date,time,q [kg/s]\n2024-03-01,10:00:00,5\n#N/A,11:00:00,5\n", "line 3"),
        ("duration [s],rate [kg/s]\n60,1\n120,2\n", "length of each step"),
        ("time [s],rate x1000 [kg/h]\n0,1\n5,1\n", "has a factor"),
        ("time [s],in [kg/s],out [kg/s]\n0,1,2\n5,1,2\n", "leave a choice"),
        ("time [s],F1\n0,1\n5,1\n", 'found the headings .*"F1".*No column gives a rate'),
    ],
)
def test_doubtful_tables_are_refused(text, words, suffix):
    with pytest.raises(ScenarioError, match=words):
        load(source=table(text, suffix))


def test_time_starts_with_the_leak():
    def run(start):
        source = table(f"time [s],rate [kg/s]\n{start},5\n{start + 60},5\n")
        return simulate(SMALL, source=source, ignition={"delay": 30})

    early, late = run(0), run(2400)
    assert late.equals(early)
    assert "clock was moved" in late.attrs["warnings"]
    assert "clock was moved" not in early.attrs["warnings"]


def test_check_shows_the_leak():
    source = table("time [min],rate [kg/s]\n40,10\n45,2\n")
    result = cli("check", write_toml(Path("leak.toml"), LEAK | {"source": source}))
    for words in ("Total released 1,800 kg", "Lasts 300 s", "Peak rate 10 kg/s"):
        assert words in " ".join(result.stdout.split())
    assert "starts at 2400 s" in " ".join(result.stderr.split())
