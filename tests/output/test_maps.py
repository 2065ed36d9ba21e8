"""Results on the Earth: true north, the antimeridian, contours and CF's grid mappings."""

import json
import math
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import spillsim
from spillsim.output.files import contours
from spillsim.output.plots import pictures, risk_pictures
from spillsim.output.plots.ground_picture import ground_figure
from spillsim.output.plots.site_drawing import BURNING
from tests.helpers import COARSE, LEAK, POOL, cli, heading, load, simulate, write_toml
from tests.output.test_files import check_cf
from tests.output.test_us_units import words_in

EARTH = pyproj.Geod(ellps="WGS84")
SOUTHERLY = {"wind_speed": 8, "wind_from": 180}
CALIFORNIA = "EPSG:5070", -122.1, 38.0


def placed(crs, longitude, latitude):
    """The sections that put the pool at a place."""
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    return {
        "source": {"type": "pool", "position": [x, y]},
        "grid": {"x": [x - 40, x + 40], "y": [y - 40, y + 40], "spacing": 2},
        "site": {"crs": crs},
    }


def geojson_of(result):
    return contours.geojson(contours.zones_of(result))


def zone(text, level):
    features = json.loads(text)["features"]
    (found,) = (one for one in features if one["properties"]["level"] == level)
    return shapely.geometry.shape(found["geometry"])


def azimuth(longitude, latitude, shape):
    return EARTH.inv(longitude, latitude, shape.centroid.x, shape.centroid.y)[0]


def area(shape):
    return sum(EARTH.geometry_area_perimeter(part)[0] for part in shape.geoms)


def arrow(figure, name):
    found = [-np.array(text.xyann) / 22 for text in figure.axes[0].texts if text.get_gid() == name]
    return found[0] if found else None


@pytest.mark.parametrize(
    "place",
    [
        CALIFORNIA,
        ("EPSG:3035", 28.0, 62.0),
        ("EPSG:31281", 9.7, 47.2),  # northing first, and longitudes from Ferro
        ("EPSG:3413", 10.0, 72.0),
        ("EPSG:3577", 116.0, -32.0),
    ],
)
def test_a_south_wind_heats_the_ground_due_north(place):
    result = simulate(POOL, weather=SOUTHERLY, **placed(*place))
    hot = zone(geojson_of(result), 4.73)
    assert azimuth(*place[1:], hot) == pytest.approx(0, abs=1)


def test_north_is_that_of_the_cone_and_distances_follow_the_wind():
    result = simulate(POOL, weather=SOUTHERLY, **placed(*CALIFORNIA))
    # Albers' meridians converge by n (λ − λ0), n being the mean sine of its standard parallels.
    north = (122.1 - 96) * (math.sin(math.radians(29.5)) + math.sin(math.radians(45.5))) / 2
    assert result.true_north == pytest.approx(north, abs=0.02)
    plain = simulate(POOL, weather=SOUTHERLY)
    assert result.separation_from_source.values == pytest.approx(
        plain.separation_from_source.values, rel=0.005
    )
    figure = pictures.hazard_figure(result)
    assert arrow(figure, "wind") == pytest.approx(heading(north), abs=1e-3)
    assert arrow(figure, "north") == pytest.approx(heading(north), abs=1e-3)


def test_a_wind_from_grid_north_can_be_asked_for():
    sections = placed(*CALIFORNIA) | {"site": {"crs": "EPSG:5070", "wind_north": "grid"}}
    result = simulate(POOL, weather=SOUTHERLY, **sections)
    flux = result.peak_heat_flux.values
    assert flux == pytest.approx(flux[:, ::-1], rel=1e-3)
    with pytest.raises(spillsim.ScenarioError, match="wind_north would be ignored"):
        load(POOL, site={"wind_north": "grid"})


def test_a_studys_site_turns_its_winds_and_its_cached_runs_are_not_reused():
    sections = placed(*CALIFORNIA)
    write_toml(Path("pan.toml"), POOL | {"source": sections.pop("source"), "weather": SOUTHERLY})
    events = [{"scenario": "pan.toml", "frequency": 2e-5}]
    for north, expected in (("grid", -15.7), ("true", 0)):
        sections["site"]["wind_north"] = north
        cli("study", write_toml(Path("site.toml"), sections | {"events": events}), "--no-plots")
        risky = zone(Path("outputs/site/risk.geojson").read_text(), 1e-6)
        assert azimuth(*CALIFORNIA[1:], risky) == pytest.approx(expected, abs=2)


def test_a_place_with_several_sources_is_named_once_and_says_so():
    write_toml(Path("pan.toml"), POOL)
    east = {"Pump 1": 0, "Pump 1 rupture": 0, "Pump 10": 0, "Hose": 0, "Pipe": 9, "Pipe burst": 9}
    events = [
        {
            "name": name,
            "scenario": "pan.toml",
            "frequency": 1e-5,
            "set": {"source.position": [x, 0]},
        }
        for name, x in east.items()
    ]
    figure = risk_pictures.risk_figure(spillsim.run_study(COARSE | {"events": events}))
    labels = words_in(figure).splitlines()
    assert {text for text in labels if text.startswith(tuple(east))} == {"Pump 1 (+2)", "Pipe"}


@pytest.mark.parametrize("longitude", [179.9998, 180, -179.9999])
def test_a_zone_is_cut_at_the_antimeridian(longitude):
    here, there = (
        zone(geojson_of(simulate(POOL, site={"latitude": -17, "longitude": at})), 1.6)
        for at in (longitude, 10)
    )
    assert here.is_valid
    assert (here.bounds[0], here.bounds[2], len(here.geoms)) == (-180, 180, 2)
    assert all(part.exterior.is_ccw and part.length < 0.01 for part in here.geoms)
    assert area(here) == pytest.approx(area(there), rel=1e-4)


@pytest.mark.parametrize(("frequency", "winds"), [(1e-6, 1), (1e-6, 7), (1e-5, 12), (1e-4, 9)])
def test_a_fire_at_exactly_a_levels_frequency_has_that_contour(frequency, winds):
    write_toml(Path("pan.toml"), POOL)
    rows = "".join(f"{360 * row / winds},{100 / winds}\n" for row in range(winds))
    Path("wind.csv").write_text("from,0.5 m/s\n" + rows)
    study = {
        "events": [{"scenario": "pan.toml", "frequency": frequency}],
        "wind_rose": {"file": "wind.csv"},
        "grid": COARSE["grid"] | {"spacing": 1},
        "site": {"latitude": 52, "longitude": 4},
    }
    cli("study", write_toml(Path("site.toml"), study), "--no-plots")
    text = Path("outputs/site/risk.geojson").read_text()
    with spillsim.open_result("outputs/site/risk.nc") as result:
        assert result.risk_area.sel(risk_level=frequency) > 0.9 * math.pi * 5**2
        zones = [zone(text, level) for level in result.risk_level.values]
        assert list(map(area, zones)) == pytest.approx(result.risk_area.values, rel=0.04)
        figure = risk_pictures.risk_figure(result)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    x, y = figure.axes[0].transData.transform([2.5, -2.5]).astype(int)  # clear of the label
    top = figure.axes[0].get_legend().legend_handles[0].get_facecolor()
    assert np.asarray(canvas.buffer_rgba())[-y, x] / 255 == pytest.approx(top, abs=0.01)


@pytest.mark.parametrize(
    "place",
    [
        ("EPSG:28992", 4.1, 51.95),  # oblique stereographic
        ("EPSG:7415", 4.1, 51.95),  # the same, with heights
        ("EPSG:31281", 9.7, 47.2),
        ("EPSG:5514", 14.4, 50.1),  # Krovak
        ("EPSG:2056", 7.6, 47.55),  # Swiss oblique Mercator
        ("EPSG:3375", 103.6, 1.4),  # rectified skew
        ("EPSG:27572", 0.2, 49.5),  # in grads from Paris
        ("EPSG:3068", 13.4, 52.5),  # Cassini
        ("EPSG:3395", 103.7, 1.3),  # Mercator
        ("EPSG:3031", 110.0, -68.0),
    ],
)
@pytest.mark.slow
@pytest.mark.long
def test_any_projection_passes_the_cf_checker_and_places_the_grid_without_its_wkt(place):
    cli("run", write_toml(Path("pan.toml"), POOL | placed(*place)), "--no-plots")
    # The whole suite takes seconds, and the files differ only in their grid mapping.
    check_cf("outputs/pan/result.nc", None if place[0] == "EPSG:28992" else ["check_grid_mapping"])
    with netCDF4.Dataset("outputs/pan/result.nc") as file:
        attributes, corner = file["crs"].__dict__, (file["x"][0].item(), file["y"][-1].item())
    assert pyproj.CRS.from_cf(attributes) == pyproj.CRS(place[0])
    del attributes["crs_wkt"]
    degrees = pyproj.Proj(place[0])(*corner, inverse=True)
    assert pyproj.Proj(pyproj.CRS.from_cf(attributes))(*degrees) == pytest.approx(corner, abs=0.01)


@pytest.mark.parametrize("place", [("EPSG:3857", 4.0, 52.0), ("EPSG:2053", 29.0, -26.0)])
def test_a_system_that_stretches_the_site_or_runs_west_is_refused(place):
    with pytest.raises(spillsim.ScenarioError, match="distorts"):
        load(POOL, **placed(*place))


def test_the_ground_picture_shows_only_the_tanks_that_burn_at_its_time():
    tank = {"name": "T", "position": [7, 0], "diameter": 6, "height": 5}
    result = simulate(LEAK, terrain={"cell_size": 1}, tanks=[tank])
    time = float(result.elapsed[int(result.burning_area.argmax("time"))])
    for start, end, is_shown in ((0, np.inf, True), (time + 1e-3, np.inf, False), (0, time, False)):
        states = np.select([result.elapsed >= end, result.elapsed >= start], [3, 2])[:, None]
        fate = {"tank_ignition_time": ("tank", [start]), "tank_state": (("time", "tank"), states)}
        figure = ground_figure(result.assign(fate))
        fill = to_rgb(BURNING["facecolor"])
        drawn = [one for one in figure.axes[0].patches if one.get_facecolor()[:3] == fill]
        assert any(one.get_visible() for one in drawn) == is_shown
        assert ("Tank on fire" in [one.get_text() for one in figure.legends[0].texts]) == is_shown
