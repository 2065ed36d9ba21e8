"""One year of winds, in the forms that weather services export it."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spillsim import ScenarioError, load_study
from spillsim.reading.wind.opening import read_wind_rose
from tests.helpers import LEAK, write_toml

# Half of the winds are from 240°, and their mean is 4 m/s.
WINDS = [(2, 240), (3, 90), (6, 240), (5, 360)] * 15
EPW = "LOCATION,A\n" + "COMMENTS,\n" * 6 + "DATA PERIODS,1\n"
EPW_ROW = "2031,1,1,1,60,?9,8.0,5.0,80,101300" + ",0" * 10 + ",{d},{s},5,5,20.0,77777"
SURFACE = "41.3N 74.0W UA_ID: 1 SF_ID: 2 OS_ID: VERSION: 23132\n"
SURFACE_ROW = "31 1 1 1 1 -9.9 0.1 -9.0 -9.0 -999. 80. 9.0 0.1 1.5 1.0 {s}.00 {d}.0 7.9 280.0 2.0"
PROFILE_ROW = "31 1 1 1 12.0 0 {d}. {s}.00 5.0 99.0 99.00\n31 1 1 1 60.0 1 10. 9.00 5.0 99.0 99.00"


def written(head, row, name="wind.csv"):
    rows = (
        row.format(n=n, s=s, d=d, to=(d + 180) % 360, u=-s * np.sin(a), v=-s * np.cos(a))
        for n, (s, d) in enumerate(WINDS)
        for a in [np.radians(d)]
    )
    Path(name).write_text(head + "\n".join(rows) + "\n")
    return Path(name)


def rose_of(file, **keys):
    write_toml(Path("leak.toml"), LEAK)
    events = [{"scenario": "leak.toml", "frequency": 1e-4}]
    plan = load_study({"events": events, "wind_rose": {"file": file} | keys})
    return plan.winds, plan.study.wind_rose.wind_height


@pytest.mark.parametrize(
    ("head", "row", "name", "keys", "height"),
    [
        ("valid_time,u10,v10,latitude\n", "{n},{u:.3f},{v:.3f},50", "a.csv", {}, 10),
        ("time;V100 (m/s);U100 (m/s)\n", "{n};{v:.4f};{u:.4f}", "a.csv", {}, 100),
        ("time,eastward_wind,northward_wind\n", "{n},{u},{v}", "a.csv", {}, 10),
        (
            "time,u10,v10,u50,v50\n",
            "{n},1,1,{u},{v}",
            "a.csv",
            {"u_column": "u50", "v_column": "v50"},
            50,
        ),
        (EPW, EPW_ROW, "a.epw", {}, 10),
        ("STATION,DATE,WND,TMP\n", '9,{n},"{d:03},1,N,00{s}0,1","+0010,1"', "a.csv", {}, 10),
        ("time,wind_speed,wind_to_direction\n", "{n},{s},{to}", "a.csv", {"direction": "to"}, 10),
        (EPW, EPW_ROW, "a.txt", {}, 10),
        ("time,speed,direction\n", "{n},{s} m/s,{d}", "a.csv", {}, 10),
        ("s,m/s,deg\ntime,speed,direction\n", "{n},{s},{d}", "a.csv", {}, 10),
        (
            "time,speed,bearing downwind\n",
            "{n},{s},{to}",
            "a.csv",
            {"direction_column": "bearing downwind", "direction": "to"},
            10,
        ),
        (SURFACE, SURFACE_ROW, "a.SFC", {}, 7.9),
        ("", PROFILE_ROW, "a.pfl", {}, 12),
        (
            "A station\nFF = speed (in 0.1 m/s)\n\n# STN,HH,  DD,  FF\n\n",
            " 9,{n}, {d}, {s}0",
            "a.txt",
            {},
            10,
        ),
        (
            "Source,Elevation,Wind Direction Units,Wind Speed Units\nA,900,Degrees,m/s\n"
            "Year,Hour,Wind Speed,Wind Direction\n",
            "2031,{n},{s},{d}",
            "a.csv",
            {},
            10,
        ),
        ("time,Vel.,Richt.\n", "{n},{s},{d}", "a.csv", {"direction_column": "richt."}, 10),
        (
            "MESS_DATUM;FX_10;FF_10;DD_10\n",
            "{n};9;{s};{d}",
            "a.txt",
            {"speed_column": "FF_10", "direction_column": "DD_10"},
            10,
        ),
        (
            "# Oceanographic convention\ntime,speed,direction\n",
            "{n},{s},{to}",
            "a.csv",
            {"direction": "to"},
            10,
        ),
        ("time,speed,direction (0 to 360)\n", "{n},{s},{d}", "a.csv", {"direction": "from"}, 10),
        ("time,Wind speed (m/s at 200 ft),direction\n", "{n},{s},{d}", "a.csv", {}, 60.96),
        ("# Anemometer height: 30 m\ntime,speed,direction\n", "{n},{s},{d}", "a.csv", {}, 30),
        (
            "# Anemometer at 230 m above sea level\ntime,speed,direction\n",
            "{n},{s},{d}",
            "a.csv",
            {},
            10,
        ),
    ],
)
def test_each_form_gives_the_same_winds(head, row, name, keys, height):
    winds, found = rose_of(written(head, row, name), **keys)
    assert (winds.mean_speed, found) == approx((4, height), abs=1e-3)
    assert dict(zip(winds.bearings, winds.shares.sum(axis=1), strict=True)) == approx(
        {0: 0.25, 90: 0.25, 240: 0.5}
    )


def test_a_rose_can_give_where_the_wind_blows_to():
    Path("a.csv").write_text("direction,5 m/s\nE,70\nN,30\n")
    winds = rose_of("a.csv", direction="to")[0]
    assert (winds.bearings.tolist(), winds.shares.ravel().tolist()) == ([180, 270], [0.3, 0.7])


@pytest.mark.parametrize(
    "text",
    [
        'DATE,WND\n1,"999,9,C,9999,9"\n2,"270,1,N,0040,1"\n',
        "time,speed [m/s],direction\n1,,C\n2,4,270\n",
        "time,speed [m/s],direction\n1,C,\n2,4,270\n",
    ],
)
def test_noaas_code_for_a_calm_is_no_missing_hour(text):
    Path("a.csv").write_text(text)
    assert read_wind_rose(Path("a.csv")).calm == 0.5


def test_several_places_or_another_height_get_a_warning():
    file = written("time,height [m],speed [m/s],direction\n", "01/02/2031 0{s}:00,80,{s},{d}")
    assert "times repeat" in "".join(rose_of(file)[0].warnings)
    assert "height of 80" in "".join(rose_of(file)[0].warnings)
    assert "height of 80" not in "".join(rose_of(file, wind_height=80)[0].warnings)


def test_a_height_in_a_note_gives_way_to_the_key_or_to_doubt():
    head = "# Anemometer height: 6 m{}\ntime,speed [m/s],direction\n"
    for note, keys in (("", {"wind_height": 10}), (", adjusted to the standard 10 m", {})):
        winds, height = rose_of(written(head.format(note), "{n},{s},{d}"), **keys)
        assert height == 10 and "mentions a height of 6" in "".join(winds.warnings)


def test_zero_is_north_unless_a_legend_says_otherwise():
    rows = "speed,direction\n" + "3,0\n3,240\n3,0\n" * 9
    for legend, north in (("", 2 / 3), ("# 360 = north, 0 = calm or variable\n", 0)):
        Path("a.csv").write_text(legend + rows)
        winds = read_wind_rose(Path("a.csv"))
        assert winds.shares[winds.bearings == 0].sum() == approx(north)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda speeds, bearings: None, ""),
        (lambda speeds, bearings: bearings[1000:2000].fill(180), "vane may have stuck"),
        (lambda speeds, bearings: bearings[::6].fill(0), "from exactly 0°"),
        (lambda speeds, bearings: speeds[1000:2000].fill(0), "anemometer may have stopped"),
    ],
)
def test_a_faulty_instrument_gets_a_warning(change, words):
    rng = np.random.default_rng(0)
    speeds, bearings = (
        5 * rng.weibull(2, 8760),
        (np.degrees(rng.vonmises(4, 1, 8760)) % 360).round(-1),
    )
    change(speeds, bearings)
    rows = (
        f"{n},{one[0]:.1f},{one[1]:.0f}\n"
        for n, one in enumerate(zip(speeds, bearings, strict=True))
    )
    Path("a.csv").write_text("time,speed [m/s],direction\n" + "".join(rows))
    warnings = read_wind_rose(Path("a.csv")).warnings
    assert len(warnings) == bool(words) and words in "".join(warnings)


@pytest.mark.parametrize(
    ("head", "row", "name", "keys", "words"),
    [
        (
            "# Zeit,Tempo,Kurs\n",
            "{n},{s},{d}",
            "a.csv",
            {},
            '"Zeit", "Tempo", "Kurs".*speed_column',
        ),
        ("time,ws,wd\n", "{n},{s},{d}", "a.csv", {"speed_column": "FF"}, '"ws", "wd".*"FF" is not'),
        ("time,ws_10m,ws_80m,wd\n", "{n},{s},9,{d}", "a.csv", {}, "ws_80m.*wind_rose.speed_column"),
        ("time,u10,v10,u50,v50\n", "{n},1,1,{u},{v}", "a.csv", {}, "u50.*wind_rose.u_column"),
        ("# Oceanographic\ntime,ws,wd\n", "{n},{s},{d}", "a.csv", {}, 'direction = "to"'),
        ("time,u,v\n", "{n},{u},{v}", "a.csv", {"direction": "to"}, "need no wind_rose.direction"),
        ("time,speed,bearing downwind\n", "{n},{s},{to}", "a.csv", {}, "direction_column"),
        ("time,speed,bearing (downwind)\n", "{n},{s},{to}", "a.csv", {}, 'direction = "to"'),
        ("ID;MESS_DATUM;QN;F_10;D_10\n", "3;{n};1;{s};{d}", "a.csv", {}, "wind_rose.speed_column"),
        ("time,u100,v10\n", "{n},{u},{v}", "a.csv", {}, "different heights"),
        ("Logger,a,b,c,e,g\nT,Vmean,Vane\n", "{n},{s},{d}", "a.csv", {}, '"Vmean", "Vane"'),
        (EPW, EPW_ROW[:40], "a.epw", {}, "cut short"),
        (EPW, "", "a.epw", {}, "does not hold"),
        (EPW, EPW_ROW, "a.epw", {"speed_unit": "mph"}, "speeds in m/s"),
        (SURFACE, SURFACE_ROW, "a.sfc", {"speed_column": "WS"}, "fixes its columns"),
        ("", "", "a.sfc", {}, "does not hold"),
    ],
)
def test_a_refusal_names_the_key_that_settles_it(head, row, name, keys, words):
    with pytest.raises(ScenarioError, match=words):
        rose_of(written(head, row, name), **keys)


@pytest.mark.parametrize("keys", [{"speed_column": "TMP"}, {"u_column": "WND", "v_column": "TMP"}])
def test_columns_that_are_named_for_a_packed_wind_are_not_dropped_in_silence(keys):
    rows = (f'9,{hour},"270,1,N,0046,1","+0010,1"\n' for hour in range(200))
    Path("isd.csv").write_text("STATION,DATE,WND,TMP\n" + "".join(rows))
    with pytest.raises(ScenarioError, match=f"Remove wind_rose.{next(iter(keys))}"):
        rose_of("isd.csv", **keys)


@pytest.mark.parametrize(
    "text",
    [
        "time,speed [knots],direction\n1,10 m/s,270\n2,10 m/s,90\n",
        "time,speed [m/s],direction\n1,36 km/h,270\n2,36 km/h,90\n",
        "time,speed [m/s],direction,Quality\n1,10,270,Good\n2,0,0,Bad\n3,10,90,Good\n",
        "# missing = 99.9\ntime,speed [km/h],direction\n1,36,270\n2,99.9,270\n3,36,90\n",
        "time,speed [m/s],direction\n1,10,270\n2,10,90\nMean,10,180\nCount,240,240\n",
        "time,wind_speed_10m (mp/h),direction\n1,22.3694,270\n2,22.3694,90\n",
    ],
)
def test_a_cells_own_unit_holds_and_only_true_readings_count(text):
    Path("a.csv").write_text(text)
    winds = read_wind_rose(Path("a.csv"))
    assert winds.mean_speed == approx(10, rel=1e-5) and winds.bearings.tolist() == [90, 270]


@pytest.mark.parametrize("unit", ["gon", "deg anticlockwise from east"])
def test_angles_that_are_no_bearings_are_refused(unit):
    with pytest.raises(ScenarioError, match="clockwise from north"):
        read_wind_rose(written(f"time,speed [m/s],direction ({unit})\n", "{n},{s},{d}"))
