"""Site files in every format, against the same things typed by hand."""

import math
import re
import sys
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx

import spillsim
from spillsim import ScenarioError
from spillsim.reading import limits
from tests import drawn_sites as drawn
from tests.drawn_sites import FORMATS, UTM, entity, geojson, polyline, through_gdal
from tests.helpers import LEAK, POOL, SMALL, cli, contents, load, write_toml
from tests.random_sites import crowded_site

HERE = shapely.Point(22, 0)
TANK = {"kind": "tank", "name": "T-7", "diameter": 12, "height": 10}
SQUARE = shapely.box(20, 20, 30, 26)
PLACED = {"latitude": 47.3, "longitude": 8.1}
LOCAL = "+proj=tmerc +lat_0=47.3 +lon_0=8.1 +datum=WGS84"
PERIODS = [{"name": "day", "share": 0.5}, {"name": "night", "share": 0.5}]


def layer(features, **keys):
    return {"layers": [{"file": geojson(features)} | keys]}


def plan_of(site, **sections):
    write_toml(Path("fire.toml"), POOL | {"exposure": {"type": "fixed", "duration": 60}})
    study = {
        "events": [{"scenario": "fire.toml", "frequency": 1e-4, "ignition_probability": 1}],
        "site": site,
    }
    grid = {"x": [-40, 40], "y": [-40, 40], "spacing": 10}
    return spillsim.load_study(study | {"grid": grid} | sections)


def warnings_of(site):
    return "\n".join(load(site=site).layout.warnings)


def numbers_and_words(things):
    """Of some sections, in an order that does not depend on theirs."""
    tables = [one.as_table() | {"name": ""} for one in things]
    tables.sort(
        key=lambda one: np.min(
            np.reshape(one.get("vertices") or one["position"][:2], (-1, 2))[:, 0]
        )
    )
    for table in tables:
        if "vertices" in table:  # a Shapefile turns its rings clockwise
            table["vertices"] = sorted(table["vertices"])
        for key, value in sorted(table.items()):
            yield from (key, *np.ravel(value).tolist())


@pytest.mark.parametrize("seed", range(14))
def test_a_random_site_reads_back_from_each_format(seed):
    site = crowded_site(seed) | {"site": PLACED}
    lists = ("tanks", "obstacles", "drains", "receivers")
    files = drawn.saved(drawn.features_of(site), FORMATS[seed % len(FORMATS)], LOCAL)
    bare = {key: value for key, value in site.items() if key not in lists}
    typed, read = load(site), load(bare, site=PLACED | files)
    for key in lists:
        wanted = list(numbers_and_words(getattr(typed, key)))
        assert list(numbers_and_words(getattr(read, key))) == approx(wanted, abs=1e-3)
    assert not [text for text in read.layout.warnings if "overlap" not in text]


def test_one_site_in_each_format_gives_the_same_study():
    typed = {
        "tanks": [{"name": "T-1", "position": [-25, 0], "diameter": 8, "height": 6}],
        "obstacles": [{"type": "wall", "vertices": [[9, -3], [9, 9]], "height": 4}],
        "population": [
            {"name": "Yard", "vertices": [[7, -20], [7, 20], [30, 20], [30, -20]], "people": 40},
            {"name": "Gate", "position": [0, 11], "people": 2, "indoors": 0.5},
        ],
    }
    wanted = spillsim.run_study(plan_of(PLACED, **typed))
    assert wanted.population_loss_of_life.min() > 1e-6
    for ending in FORMATS:
        files = drawn.saved(drawn.features_of(typed), ending, LOCAL)
        found = spillsim.run_study(plan_of(PLACED | files))
        assert found.warnings == wanted.warnings
        for name in ("population_loss_of_life", "individual_risk"):
            assert found[name].values == approx(wanted[name].values, rel=1e-6), ending


def test_columns_values_and_units_map_a_foreign_file():
    rows = [
        {"TAG": 101, "HGT_FT": 30, "D": 40, "TYPE": "AST", "PRODUCT": "gasoline"},
        {"TAG": 101, "HGT_FT": 20, "D": 10, "TYPE": "UST", "PRODUCT": None},
    ]
    file = through_gdal("tanks.shp", list(zip([HERE, shapely.Point(50, 0)], rows, strict=True)))
    columns = {"name": "tag", "height": "HGT_FT", "diameter": "D", "fuel": "PRODUCT", "type": ""}
    settings = {"columns": columns, "units": {"diameter": "ft"}, "values": {"fuel": "diesel"}}
    scenario = load(site={"layers": [{"file": file, "kind": "tank"} | settings]})
    assert [(one.name, one.height, one.diameter, one.fuel) for one in scenario.tanks] == [
        ("101", approx(9.144), approx(12.192), "gasoline"),
        ("101 (2)", approx(6.096), approx(3.048), "diesel"),
    ]
    assert not scenario.layout.warnings


@pytest.mark.parametrize(
    ("row", "key", "value"),
    [
        ({"flux_reduc": 0.7}, "flux_reduction", 0.7),
        ({"FIRE_RESIS": 1800}, "fire_resistance", 1800),
        ({"fire_resistance_min": 30}, "fire_resistance", 1800),
        ({"Volume (bbl)": 1000}, "volume", 158.987),
        ({"flux_reduction_pct": "70"}, "flux_reduction", 0.7),
    ],
)
def test_a_column_is_read_with_the_unit_and_the_length_that_it_has(row, key, value):
    (tank,) = load(site={"layout": geojson([(HERE, TANK | row)])}).tanks
    assert getattr(tank, key) == approx(value, rel=1e-5)


def test_periods_survive_a_shapefile():
    row = {"people_day": 12, "people_night": 2, "indoors_day": 0.5, "indoors_night": 1}
    site = {"layers": [{"file": through_gdal("homes.shp", [(SQUARE, row)]), "kind": "people"}]}
    (group,) = plan_of(site, periods=PERIODS).study.population
    assert (group.people, group.indoors) == ({"day": 12, "night": 2}, {"day": 0.5, "night": 1})


def test_a_receiver_has_its_height():
    site = {"layout": geojson([(HERE, {"kind": "receiver", "height": "12 m"})])}
    assert load(site=site).receivers[0].position == (22, 0, 12)


def test_courtyards_and_horizontal_tanks_keep_their_shapes():
    ring = shapely.box(20, 20, 50, 40).difference(shapely.box(25, 25, 35, 35))
    bullet = shapely.affinity.rotate(shapely.box(-40, -1.5, -20, 1.5), 30)
    rows = [{"kind": "building", "height": 5}, {"kind": "wall", "height": 1}]
    features = [(ring, row) for row in rows] + [(bullet, {"kind": "tank", "shape": "horizontal"})]
    scenario = load(site={"layout": geojson(features)})
    shapes = {
        kind: shapely.union_all(
            [one.built().plan for one in scenario.obstacles if one.type == kind]
        )
        for kind in ("building", "wall")
    }
    assert shapes["building"].equals(ring) and shapes["wall"].equals(ring.boundary)
    (tank,) = scenario.tanks
    assert (*tank.position, tank.length, tank.diameter, tank.bearing) == approx((-30, 0, 20, 3, 60))


def test_people_keep_off_holes_and_share_their_parts_by_area():
    frame = [(-30, 8, 30, 30), (-30, -30, 30, -8), (-30, -8, -8, 8), (8, -8, 30, 8), (0, 40, 9, 50)]
    boxes = [shapely.box(*one) for one in frame]
    whole = shapely.union_all(boxes)
    typed = [{"vertices": list(one.exterior.coords), "people": one.area} for one in boxes]
    site = {"layout": geojson([(whole, {"kind": "population", "people": whole.area})])}
    as_text = [{"ground": whole.wkt, "people": whole.area}]
    plans = plan_of({}, population=typed), plan_of(site), plan_of({}, population=as_text)
    wanted, *found = (float(spillsim.run_study(one).potential_loss_of_life) for one in plans)
    assert wanted > 1e-3
    assert found == approx([wanted] * 2, rel=0.01)


def test_people_at_one_place_add_up_but_a_tank_drawn_twice_is_one():
    flats = [(HERE, {"kind": "population", "people": 3})] * 6
    plan = plan_of(
        {"layout": geojson([*flats, (shapely.Point(60, 0), TANK), (shapely.Point(60, 0), TANK)])}
    )
    assert sum(group.people for group in plan.study.population) == 18
    assert len(plan.study.tanks) == 1
    assert plan.notes == ['site.geojson: "T-7": drawn twice, and used once.']


def test_a_census_loses_what_one_polygon_of_its_people_does(monkeypatch):
    monkeypatch.setattr(limits, "LIST_ITEMS", 100)
    corners = 8.0 * (np.indices((30, 30)).reshape(2, -1).T - 15)
    blocks = [(shapely.box(x, y, x + 8, y + 8), {"POP": 2}) for x, y in corners]
    site = layer(blocks, kind="population", columns={"people": "POP"})
    whole = [{"ground": shapely.box(-120, -120, 120, 120).wkt, "people": 1800}]
    found, wanted = map(spillsim.run_study, (plan_of(site), plan_of({}, population=whole)))
    assert float(found.potential_loss_of_life) == approx(float(wanted.potential_loss_of_life), 0.01)
    assert found.people.sum() == approx(1800)
    assert found.population_loss_of_life.sum() == approx(float(found.potential_loss_of_life))
    assert found.population[-1] == f"{901 - found.population.size} others, out of reach"


@pytest.mark.parametrize(
    ("features", "keys", "words"),
    [
        ([(None, TANK | {"name": "Lost"})], {}, '"Lost": not used, as they have no shape'),
        ([(SQUARE, {"kind": "road"})], {}, 'feature 2: not used.*kind = "road"'),
        ([(SQUARE, TANK | {"name": "Box"})], {}, '"Box": not used.*not round'),
        ([(SQUARE, {"kind": "population", "name": "Hut"})], {}, '"Hut".*only by a study'),
        ([(SQUARE, {"kind": "building", "height": 3, "people": 9})], {}, "takes no people"),
        ([(SQUARE, {"kind": "building"})], {"kind": "tank"}, "their own kind is not tank"),
        ([(HERE, TANK | {"name": "Roof", "diameter": 11})], {}, 'overlap others: "T-7", "Roof"'),
        ([(shapely.Point(9e3, 0), TANK | {"name": "Far"})], {}, '"Far": far from the site'),
        ([(shapely.Point(60, 0), TANK | {"elevation": 86.4})], {}, "above the sea"),
        ([(shapely.Point(60, 0), TANK | {"fuel_type": "diesel"})], {}, '"fuel_type" is not read'),
        ([(shapely.Point(60, 0, 412), {"kind": "receiver"})], {}, "z may be above the sea"),
        ([(shapely.Point(60, 0), TANK | {"UNITS": "feet"})], {}, 'in metres, but.*"feet"'),
        (
            [(shapely.Point(60, 0), TANK | {"HGTFT": 9})],
            {"columns": {"height": "HGTFT"}, "values": {"height": 3}},
            "its name suggests",
        ),
        (
            [(shapely.Point(60, 0), TANK | {"name": "T-2", "fuel": "diesel", "liquid_level": 0.0})],
            {},
            '"T-2": their liquid_level is 0',
        ),
        ([], {"values": {"height": 3}}, "replaces the column height"),
    ],
)
def test_whatever_is_not_used_or_is_doubtful_is_named(features, keys, words):
    assert not warnings_of(layer([(HERE, TANK)]))
    assert re.search(words, warnings_of(layer([(HERE, TANK), *features], **keys)))


def test_a_files_warnings_reach_the_terminal_and_the_result_once():
    lost = (None, {"kind": "population", "name": "School", "people": 300})
    site = {"layout": geojson([(HERE, TANK), lost])}
    run = write_toml(Path("run.toml"), SMALL | {"site": site})
    events = [{"scenario": "run.toml", "frequency": 1e-4, "ignition_probability": 1}] * 2
    study = write_toml(Path("study.toml"), {"site": site, "events": events, "grid": SMALL["grid"]})
    for command, file, options in (("run", run, ()), ("study", study, ("--workers", 1))):
        assert cli(command, file, "--no-plots", *options).stderr.count("School") == 1
        assert Path(f"outputs/{command}/summary.json").read_text().count("School") == 1


def test_people_in_an_events_own_file_are_not_lost_in_silence():
    site = {"layout": geojson([(HERE, {"kind": "population", "name": "Hut", "people": 3})])}
    write_toml(Path("leak.toml"), LEAK | {"site": site})
    events = [{"scenario": "leak.toml", "frequency": 1e-4, "ignition_probability": 1}]
    assert "Hut" in spillsim.load_study({"events": events}).notes[0]
    assert not spillsim.load_study({"events": events, "site": site}).notes


@pytest.mark.parametrize(
    ("features", "keys", "words"),
    [
        ([(HERE.buffer(6.1), TANK | {"diameter": 40})], {}, "drawn with 12.2 m.*in feet"),
        ([(HERE, TANK)], {"columns": {"height": "HGT"}}, '"HGT" is no column.*name, diameter'),
        ([(HERE, TANK)], {"values": {"hieght": 3}}, 'Did you mean "height"'),
        ([(HERE, {"D": 3})], {"kind": "tank"}, "(?s)diameter is missing.*its columns are: D"),
        ([(HERE, {"D": 3})], {}, "does not say what its features are"),
        ([(HERE, {"per_km2": 3})], {"kind": "people", "columns": {"people": "per_km2"}}, "density"),
        ([(HERE, TANK | {"V (10 hl)": 3})], {"columns": {"volume": "V (10 hl)"}}, "tank.volume"),
        ([(HERE, TANK)], {"layer": "tanks"}, 'no layer "tanks"'),
        ([(HERE, TANK)], {"crs": "EPSG:27700"}, "the site is not placed"),
        ([(HERE, TANK | {"height_ft": 20})], {}, "two columns for height"),
        ([(HERE, TANK)], {"file": "https://example.invalid/a.gpkg"}, "is a URL"),
    ],
)
def test_contradictions_and_gaps_are_refused(features, keys, words):
    with pytest.raises(ScenarioError, match=words):
        load(site=layer(features, **keys))


@pytest.mark.parametrize("stray", [(8.7, 47.35), (0, 0)])
def test_one_stray_point_does_not_turn_degrees_into_metres(stray):
    far = shapely.Point(stray), {"kind": "receiver", "name": "Airfield"}
    scenario = load(
        site=PLACED | {"layout": geojson([(shapely.Point(8.1002909, 47.3), TANK), far])}
    )
    assert scenario.tanks[0].position == approx((22, 0), abs=0.01)  # 75,630 m to a degree there
    assert "Airfield" in scenario.layout.warnings[0]


@pytest.mark.parametrize("shape", [HERE, shapely.Point(22.12345, 0.54321).buffer(6)])
def test_a_placed_site_still_reads_its_own_x_and_y(shape):
    (tank,) = load(site=PLACED | {"layout": geojson([(shape, TANK)])}).tanks
    assert tank.position == approx(shape.centroid.coords[0])


@pytest.mark.parametrize("place", [(47.3, 8.1), (39.2, -96.4)])
@pytest.mark.parametrize("size", [0, 1e-4])
def test_swapped_coordinates_are_refused(place, size):
    point = shapely.Point(np.add(place, 1.23e-4))
    site = {
        "layout": geojson(
            [(point.buffer(size) if size else point, {"kind": "people", "people": 9})]
        )
    }
    with pytest.raises(ScenarioError, match=r"far from the site.*swapped"):
        plan_of(site | {"latitude": place[0], "longitude": place[1]})


def test_a_crs_must_agree_with_the_files_own():
    source = LEAK["source"] | {"position": [500000, 5700000]}
    file = through_gdal("tanks.shp", [(shapely.Point(500022, 5700000), TANK)], UTM)
    assert load(source=source, site={"crs": UTM, "layers": [{"file": file, "crs": UTM}]}).tanks
    with pytest.raises(ScenarioError, match='but crs is "EPSG:23031"'):
        load(source=source, site={"crs": UTM, "layers": [{"file": file, "crs": "EPSG:23031"}]})


def plot_plan(scale, unit):
    def at(x, y):
        return scale * x, scale * y

    return drawn.dxf(
        [
            entity("CIRCLE", "TANKS", 10, 22 * scale, 20, 0, 40, 6 * scale),
            entity("TEXT", "TANKS", 10, 22 * scale, 20, 0, 40, 1, 1, "T-7"),
            entity("ACAD_PROXY_ENTITY", "TANKS"),
            polyline("ROADS", [at(0, 30), at(90, 30)], False),
        ],
        unit,
    )


@pytest.mark.parametrize(
    ("scale", "unit", "keys"),
    [
        (1, 6, {}),
        (1, 0, {"crs": "site"}),
        (1000, 4, {}),
        (1 / 0.3048, 2, {}),
        (1 / 0.0254, 1, {"drawing_unit": "in"}),
        (1, 4, {"drawing_unit": "m"}),
    ],
)
def test_a_drawing_is_read_in_its_unit_and_its_other_layers_are_named(scale, unit, keys):
    entry = {"file": plot_plan(scale, unit), "layer": "tanks", "values": {"height": 9}} | keys
    scenario = load(site={"layers": [entry]})
    (tank,), (unread, unused) = scenario.tanks, scenario.layout.warnings
    assert (*tank.position, tank.diameter) == approx((22, 0, 12), abs=0.01)
    assert "1 ACAD_PROXY_ENTITY" in unread and '"TANKS (notes)" (1), "ROADS" (1)' in unused
    assert "ROADS" not in warnings_of({"layers": [entry, {"file": "site.dxf", "kind": "none"}]})


def test_a_drawings_linework_is_put_together():
    def line(layer, start, end):
        return entity("LINE", layer, 10, start[0], 20, start[1], 11, end[0], 21, end[1])

    yard = [(30, 20), (50, 20), (50, 40), (30, 40)]
    symbol = [
        entity("CIRCLE", "0", 39, 9, 10, 0, 20, 0, 40, 6),
        entity("CIRCLE", "0", 10, 2, 20, 0, 40, 0.4),
        line("0", (-7, 0), (7, 0)),
        line("WALLS", (-9, -9), (9, -9)),
    ]
    entities = [
        entity("INSERT", "TANKS", 2, "TANK", 10, 22, 20, 0),
        *(entity("ARC", "TANKS", 10, 60, 20, 0, 40, 4, 50, a, 51, a + 180) for a in (0, 180)),
        *(line("BUILDINGS", yard[n - 1], yard[n]) for n in range(4)),
        polyline("BUILDINGS", [(35, 25), (40, 25), (40, 30), (35, 30)], True),
        entity("LEADER", "WALLS", 76, 2, 10, 0, 20, 50, 10, 9, 20, 50),
        [*line("WALLS", (0, 60), (9, 60)), 60, 1],
    ]
    site = {"layers": [{"file": drawn.dxf(entities, block=symbol), "values": {"height": 3}}]}
    scenario = load(site=site)
    tanks = [(*one.position, one.diameter) for one in scenario.tanks]
    assert np.ravel(tanks) == approx([22, 0, 12, 60, 0, 8], abs=0.01)
    (wall,) = [one.vertices for one in scenario.obstacles if one.type == "wall"]
    assert wall == ((13, -9), (31, -9))
    assert sum(one.built().plan.area for one in scenario.obstacles) == approx(400 - 25)
    unused, *inner = scenario.layout.warnings
    assert '"WALLS (notes)" (2)' in unused and len(inner) == 2


def test_kml_folders_of_one_name_and_displayed_units_are_read():
    one, two = (drawn.converted([(shapely.Point(x, 0), {"h": 10})], LOCAL, 4326) for x in (9, 20))
    text = Path(file := drawn.kml({"Gates": one, "Gates ": two})).read_text().replace("s <", "s<")
    Path(file).write_text(text.replace("<value>", "<displayName>Height (ft)</displayName><value>"))
    entry = {"file": file, "layer": "Gates", "kind": "receiver", "columns": {"height": "h"}}
    found = [one.position for one in load(site=PLACED | {"layers": [entry]}).receivers]
    assert np.ravel(found) == approx([9, 0, 3.048, 20, 0, 3.048])


def test_a_drawings_unit_is_doubted_where_it_may_be_a_default():
    entry = {"layer": "TANKS", "values": {"height": 9}}
    assert "states no unit" in warnings_of({"layers": [entry | {"file": plot_plan(1, 0)}]})
    in_inches = load(site={"layers": [entry | {"file": plot_plan(1 / 0.0254, 1)}]})
    assert in_inches.tanks[0].diameter == approx(12, abs=0.01)
    assert '"in", which makes it 90 m across' in "".join(in_inches.layout.warnings)
    for unit, size in ((4, 0.09), (1, 2.3)):
        with pytest.raises(ScenarioError, match=f"makes it {size} m across"):
            load(site={"layers": [entry | {"file": plot_plan(1, unit)}]})


@pytest.mark.parametrize("version", ["R2000", "R2018"])
def test_what_a_drawing_hides_is_left_out_and_its_names_keep_their_letters(version):
    document = ezdxf.new(version, units=6)
    document.layers.add("Abriss").freeze()
    document.layers.add("Aus").off()
    document.blocks.new("piece").add_line((0, 0), (0, 9), {"layer": "Wände"})
    for x, layer in ((20, "0"), (30, "Abriss"), (40, "Aus")):
        document.modelspace().add_blockref("piece", (x, 0), {"layer": layer})
    document.modelspace().add_line((50, 0), (50, 9), {"layer": "Aus"})
    document.layout().add_line((60, 0), (60, 9), {"layer": "Wände"})
    document.saveas("plan.dxf")
    entry = {"file": "plan.dxf", "layer": "Wände", "kind": "wall", "values": {"height": 3}}
    scenario = load(site={"layers": [entry]})
    assert [wall.vertices[0] for wall in scenario.obstacles] == [(20, 0)]
    assert '"Abriss (notes)" (1), "Aus (notes)" (2)' in scenario.layout.warnings[0]


@pytest.mark.parametrize(
    "attributes",
    [
        '<ExtendedData><Data name="fuel"><value>diesel</value></Data><SchemaData schemaUrl="#s">'
        '<SimpleData name="height">1000</SimpleData></SchemaData></ExtendedData>',
        "<description><![CDATA[<table><tr bgcolor='red'><td><b>fuel</b></td><td>diesel</td></tr>\n"
        "<TR><TH>height (cm)</TH><TD>1000</TD></TR><tr><td>volume</td><td>&lt;Null&gt;</td></tr>"
        "</table>]]></description>",
    ],
)
def test_kml_attributes_are_read_wherever_they_are(attributes):
    schema = '<Schema id="s" name="s"><SimpleField name="height" type="int"><displayName>H (cm)'
    mark = (
        f"<Placemark>{attributes}<Point><coordinates>8.101,47.3</coordinates></Point></Placemark>"
    )
    file = drawn.kml({}, extra=f"{schema}</displayName></SimpleField></Schema>{mark}")
    entry = {"file": file, "kind": "tank", "values": {"diameter": 12}}
    (tank,) = load(site=PLACED | {"layers": [entry]}).tanks
    assert (tank.fuel, tank.height) == ("diesel", 10)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_with_no_code_page_keeps_its_letters(encoding):
    file, table = (
        through_gdal("tanks.shp", [(HERE, TANK | {"name": "Réservoir"})]),
        Path("tanks.dbf"),
    )
    Path("tanks.cpg").unlink()
    table.write_bytes(
        table.read_bytes().replace("Réservoir".encode(), "Réservoir".encode(encoding).ljust(10))
    )
    assert load(site={"layout": file}).tanks[0].name == "Réservoir"


@pytest.mark.parametrize("heading", ["Level (%)", "LEVEL_PCT", "PCT_FULL", "Level %", "Level [cm]"])
def test_a_level_is_read_in_the_unit_of_its_heading(heading):
    row = TANK | {"fuel": "diesel", heading: 80 if "cm" in heading else 8}
    (tank,) = load(site=layer([(HERE, row)], columns={"liquid_level": heading})).tanks
    assert tank.liquid_level == approx(0.8)


def test_a_column_in_feet_casts_doubt_on_a_bare_one():
    row = {"diameter": "9 m", "ft_height": 40, "fuel": "diesel", "liquid_lev": 10}
    scenario = load(site=layer([(HERE, row)], kind="tank"))
    assert scenario.tanks[0].height == approx(12.192)
    assert '"liquid_lev" is taken to be in metres' in scenario.layout.warnings[0]


@pytest.mark.parametrize("version", ["R12", "R2000"])
def test_an_escaped_layer_name_is_read(version):
    document = ezdxf.new(version)
    document.modelspace().add_circle((50, 0), 5, {"layer": "储罐"})
    document.saveas("a.dxf")
    entry = {"file": "a.dxf", "layer": "储罐", "kind": "tank", "drawing_unit": "m"}
    (tank,) = load(site={"layers": [entry | {"values": {"height": 8}}]}).tanks
    assert tank.diameter == approx(10, rel=0.01)


@pytest.mark.parametrize("tags", [{"building": "roof"}, {"wall": "no"}, {"min_height": "4.5"}])
def test_an_open_canopy_does_not_shield(tags):
    rows = [{"height": 6} | tags, {"height": 4, "building": "retail", "min_height": 0}]
    scenario = load(site=layer([(SQUARE, row) for row in rows], kind="building"))
    assert [one.height for one in scenario.obstacles] == [4]
    assert "feature 1: not used, as they are open roofs" in scenario.layout.warnings[0]


def test_a_kml_link_is_named_and_not_followed():
    other = drawn.kml({"tanks": drawn.converted([(HERE, TANK)], LOCAL, 4326)}, "other.kml")
    link = f"<NetworkLink><name>More</name><Link><href>{other}</href></Link></NetworkLink>"
    gate = drawn.converted([(HERE, {})], LOCAL, 4326)
    file = drawn.kml({"receivers": gate}, extra=link)
    scenario = load(site=PLACED | {"layout": file})
    assert not scenario.tanks and 'NetworkLink "More"' in scenario.layout.warnings[0]
    together = load(site=PLACED | {"layout": drawn.zipped("site.kmz", [file, other])})
    assert len(together.tanks) == len(together.receivers) == 1 and not together.layout.warnings


def saved_tank(ending):
    site = drawn.saved([(HERE, TANK)], ending, LOCAL)
    return PLACED | site, Path(site.get("layout") or site["layers"][0]["file"])


@pytest.mark.parametrize("ending", FORMATS)
def test_a_damaged_empty_or_oversized_file_is_refused_and_loses_nothing(ending, monkeypatch):
    site, file = saved_tank(ending)
    scenario, whole = write_toml(Path("a.toml"), SMALL | {"site": site}), file.read_bytes()
    Path("outputs/a").mkdir(parents=True)
    Path("outputs/a/result.nc").write_text("earlier")
    # Another of GDAL's formats, which would open the file that it names.
    other = Path(geojson([(HERE, TANK)], "b.json")).absolute()
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='site'><SrcDataSource>{other}"
    pointer += "</SrcDataSource><SrcLayer>b</SrcLayer></OGRVRTLayer></OGRVRTDataSource>"
    for data in (b"", whole[: len(whole) // 2], bytes(range(256)) * 9, pointer.encode(), whole):
        file.write_bytes(data)
        if data is whole:
            monkeypatch.setattr(limits, "LAYER_BYTES", len(whole) - 1)
            monkeypatch.setattr(limits, "TABLE_BYTES", len(whole) - 1)
        assert f"{file}: " in cli("run", scenario, status=2).stderr
    assert contents(Path("outputs/a")) == {"result.nc": b"earlier"}


@pytest.mark.parametrize(("ending", "words"), [(".dbf", "tank0.dbf"), (".prj", r"\.prj")])
def test_a_shapefiles_other_files_must_be_whole(ending, words):
    site, file = saved_tank("shp")
    part = file.with_suffix(ending)
    part.write_bytes(part.read_bytes()[:-20])
    with pytest.raises(ScenarioError, match=words):
        load(site=site)


def test_an_archive_is_measured_as_unpacked(monkeypatch):
    Path("doc.kml").write_text(" " * 100_000)
    monkeypatch.setattr(limits, "LAYER_BYTES", 50_000)
    with pytest.raises(ScenarioError, match="unpacks to over"):
        load(site={"layout": drawn.zipped("site.kmz", ["doc.kml"])})


def test_geojson_needs_no_extra(monkeypatch):
    site = {"layout": through_gdal("site.gpkg", [(HERE, TANK)])}
    assert load(site=site).tanks[0].position == (22, 0)
    for library in ("pyogrio", "pyogrio.errors", "pyproj", "rasterio"):
        monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, "spillsim.reading.layers.gis_files")
    measured = '{"type": "Feature", "properties": {"kind": "receiver"}, "geometry": %s}'
    Path("one.json").write_text(measured % '{"type": "Point", "coordinates": [30, 0, 0, 7]}')
    assert math.dist(load(site={"layout": "one.json"}).receivers[0].position, (30, 0, 1.5)) == 0
    with pytest.raises(ScenarioError, match=r"\[geo\]"):
        load(site=site)
