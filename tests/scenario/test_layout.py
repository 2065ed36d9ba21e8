import itertools
import json
import math
import random
from pathlib import Path

import pytest
import shapely

import spillsim
from tests.helpers import LEAK, load, write_toml

BLANK = {"fid": 7, "name": None, "height": None, "people": None}
SQUARE = shapely.box(20, 20, 30, 26)


def feature(shape, **properties):
    geometry = shapely.geometry.mapping(shape)
    return {"type": "Feature", "properties": BLANK | properties, "geometry": geometry}


def layout(*features, **members):
    document = {"type": "FeatureCollection", "features": features} | members
    Path("site.geojson").write_text(json.dumps(document), encoding="utf-8-sig")
    return {"layout": "site.geojson"}


def plant():
    return layout(
        feature(shapely.Point(40, 0).buffer(6, 64), kind="Tank", name=101, height="30 ft"),
        feature(shapely.MultiPolygon([SQUARE]), kind="building", name="007", height=4),
        feature(shapely.LineString([(0, -9), (9, -9)]), kind="wall", height=2),
        feature(shapely.Point(5, 50), kind="receiver", name="Gate"),
        feature(SQUARE, kind="population", people_day=12, people_night=2),
    )


def test_features_become_sections():
    scenario = load(site=plant())
    (tank,), (building, wall) = scenario.tanks, scenario.obstacles
    assert (tank.name, building.name, wall.type) == ("101", "007", "wall")
    assert (*tank.position, tank.diameter, tank.height) == pytest.approx((40, 0, 12, 9.144), 1e-3)
    assert building.built().plan.equals(SQUARE)
    assert scenario.receivers[0].position == (5, 50, 1.5)


@pytest.mark.parametrize("again", [False, True])
def test_a_studys_layout_reaches_its_events_once(again):
    write_toml(Path("leak.toml"), LEAK | ({"site": plant()} if again else {}))
    plan = spillsim.load_study(
        {
            "site": plant(),
            "periods": [{"name": "day", "share": 0.5}, {"name": "night", "share": 0.5}],
            "events": [{"scenario": "leak.toml", "frequency": 1e-5}],
        }
    )
    assert [tank.name for tank in plan.fires[0].scenario.tanks] == ["101"]
    assert plan.study.population[0].people == {"day": 12, "night": 2}


@pytest.mark.parametrize(
    "members", [{}, {"crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}}]
)
def test_longitude_and_latitude_are_converted(members):
    site = layout(feature(shapely.Point(4.0011, 52.0005), kind="receiver"), **members)
    (receiver,) = load(site=site | {"latitude": 52, "longitude": 4}).receivers
    # At 52°, a degree is 68,678 m east and 111,267 m north.
    assert receiver.position[:2] == pytest.approx((75.55, 55.63), abs=0.02)
    with pytest.raises(spillsim.ScenarioError, match=r"Give site\.crs"):
        load(site=site)


@pytest.mark.parametrize(
    ("one", "words"),
    [
        (feature(SQUARE, kind="shed"), "feature 1.*Use one of: tank"),
        (feature(SQUARE, kind="tank", height=5), "not round"),
        (feature(SQUARE, kind="building", name="Shop"), "Shop.*height"),
        (feature(SQUARE.centroid, kind="receiver", faceing="up"), 'Did you mean "facing"'),
        (feature(SQUARE, kind="receiver"), "Draw it as a Point"),
        ({"geometry": {"type": "Polygon", "coordinates": 3}, "properties": {}}, "not a GeoJSON"),
    ],
)
def test_faults_name_the_file_and_the_feature(one, words):
    with pytest.raises(spillsim.ScenarioError, match=rf"site\.geojson.*{words}"):
        load(site=layout(one))


ODD = [None, "", "x", -1, 1e308, math.nan, True, [], [[]], {}, [1], [1, 2, 3, 4], {"type": "Point"}]


def places_in(item):
    for key in range(len(item)) if isinstance(item, list) else item:
        if isinstance(item[key], list | dict):
            yield from itertools.islice(places_in(item[key]), 16 if key == "coordinates" else None)
        yield item, key


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_damage_to_a_layout_crashes():
    site, rng, refused = plant(), random.Random(1), 0
    text = Path("site.geojson").read_text("utf-8-sig")
    for _ in range(400):
        document = json.loads(text)
        holder, key = rng.choice(list(places_in(document)))
        holder[key] = rng.choice(ODD)
        Path("site.geojson").write_text(json.dumps(document))
        try:
            load(site=site)
        except spillsim.ScenarioError:
            refused += 1
    assert 100 < refused < 400
