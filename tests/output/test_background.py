from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import from_bounds

import spillsim
from spillsim.output.plots import pictures, risk_pictures, style
from spillsim.output.plots.animation import Animator
from tests.helpers import COARSE, LEAK, POOL, load, simulate, write_toml
from tests.output.test_files import check_cf

BLUE = (0, 0, 255)


def plan(name="plan.tif", kind="colour", bounds=(-50, -50, 50, 50), crs=None):
    """White, with a mark from 20 to 30 m west and 20 to 30 m north of its middle."""
    mark = np.zeros((100, 100), np.uint8)
    mark[20:30, 20:30] = 1
    bands = {
        "colour": [255 - 255 * mark, 255 - 255 * mark, 255 + 0 * mark],
        "grey": [255 - 255 * mark],
        "deep": [4000 - 3000 * mark.astype(np.uint16)],
        "palette": [mark],
        "clear": [0 * mark, 0 * mark, 255 * mark, 255 * mark],
    }[kind]
    shape = {"width": 100, "height": 100, "count": len(bands), "dtype": bands[0].dtype}
    with rasterio.open(
        name, "w", crs=crs, transform=from_bounds(*bounds, 100, 100), **shape
    ) as file:
        file.write(np.array(bands))
        if kind == "palette":
            file.write_colormap(1, {0: (255, 255, 255, 255), 1: (*BLUE, 255)})
    return {"background": name}


def marked(result):
    """The middle of all that is not white, and its colour."""
    (west, south), (east, north) = result.background_corners.values
    colours = result.background.values
    rows, columns = np.nonzero(colours.min(axis=0) < 128)
    shares = (np.array([columns.mean(), rows.mean()]) + 0.5) / colours.shape[:0:-1]
    middle = np.array([west, south]) + shares * [east - west, north - south]
    return middle, tuple(np.median(colours[:, rows, columns], axis=1))


@pytest.mark.parametrize(
    ("name", "kind", "colour"),
    [
        ("plan.tif", "colour", BLUE),
        ("plan.tif", "grey", (0, 0, 0)),
        ("plan.tif", "deep", (0, 0, 0)),
        ("plan.tif", "palette", BLUE),
        ("plan.png", "clear", BLUE),
    ],
)
def test_each_kind_of_picture_lands_in_its_place(name, kind, colour):
    middle, found = marked(simulate(POOL, site=plan(name, kind)))
    assert middle == pytest.approx([-25, 25])
    assert found == colour


def test_a_plan_in_another_system_is_turned_to_the_sites():
    east, north = pyproj.Proj("EPSG:32631")(5.9, 52)
    bounds = east - 50, north - 50, east + 50, north + 50
    site = plan(bounds=bounds, crs="EPSG:32631") | {"latitude": 52, "longitude": 5.9}
    grid = {"x": [-60, 60], "y": [-60, 60], "spacing": 6}
    turn = np.radians(2.9 * np.sin(np.radians(52)))  # the meridian convergence
    expected = (-25 + 25j) * np.exp(-1j * turn)
    middle, _ = marked(simulate(POOL, site=site, grid=grid))
    assert middle == pytest.approx([expected.real, expected.imag], abs=0.3)


def blueness(pixels, axes, place):
    column, row = axes.transData.transform(place).astype(int)
    red, _, blue, _ = np.asarray(pixels)[-row, column].astype(int)
    return blue - red


@pytest.mark.slow
@pytest.mark.long
def test_every_map_shows_it_with_the_file_gone():
    write_toml(Path("leak.toml"), LEAK)
    events = [{"scenario": "leak.toml", "frequency": 1e-4}]
    risk = spillsim.run_study(COARSE | {"events": events, "site": plan()})
    spillsim.save_result(simulate(POOL, site=plan()), "run", plots=False)
    Path("plan.tif").unlink()
    check_cf("run/result.nc")
    with style.house_style(), spillsim.open_result("run/result.nc") as run:
        assert run.heat_flux.encoding["chunksizes"][0] == 1  # a frame is read without the rest
        figures = [risk_pictures.risk_figure(risk), risk_pictures.events_figure(risk)]
        shown = []
        for figure in (*figures, pictures.hazard_figure(run)):
            figure.canvas.draw()
            shown.append((figure.canvas.buffer_rgba(), figure.axes[0]))
        animator = Animator(run)
        shown.append((animator.draw(1), animator.figure.axes[0]))
    for pixels, axes in shown:
        assert blueness(pixels, axes, (-25, 23)) > blueness(pixels, axes, (-25, -23)) + 60


def test_a_plan_of_somewhere_else_warns_and_keeps_the_numbers():
    result = simulate(POOL, site=plan(bounds=(900, 900, 1000, 1000)))
    assert "site.background is not drawn: plan.tif covers x 900" in result.attrs["warnings"]
    assert result.hazard_distance[0] > 0


@pytest.mark.parametrize(
    ("name", "words"), [("gone.tif", "does not exist"), ("plan.pdf", "Save it")]
)
def test_a_bad_file_is_refused(name, words):
    Path("plan.pdf").write_bytes(b"%PDF-1.4")
    with pytest.raises(spillsim.ScenarioError, match=rf"site\.background.*{name}.*{words}"):
        load(site={"background": name})


def test_a_plans_prj_is_used():
    source = POOL["source"] | {"position": [430000, 4580000]}
    east, north = pyproj.Transformer.from_crs(25831, 23031).transform(430000, 4580000)
    site = plan("plan.png", bounds=(east - 50, north - 50, east + 50, north + 50))
    Path("plan.prj").write_text(pyproj.CRS(23031).to_wkt("WKT1_ESRI"))
    grid = {"x": [429940, 430060], "y": [4579940, 4580060], "spacing": 10}
    middle, _ = marked(simulate(POOL, source=source, grid=grid, site=site | {"crs": "EPSG:25831"}))
    assert north - 4580000 > 150  # how far the older datum puts it
    assert middle == pytest.approx([429975, 4580025], abs=2)


def test_a_turned_plan_needs_no_system():
    site = plan("plan.png")
    Path("plan.png.aux.xml").unlink()
    Path("plan.pgw").write_text("0\n1\n1\n0\n-49.5\n-49.5\n")  # a quarter turn anticlockwise
    assert marked(simulate(POOL, site=site))[0] == pytest.approx([-25, -25], abs=0.6)
