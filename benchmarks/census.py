"""A study whose people are a census of 50,000 polygons, beside the same people as one polygon."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

import spillsim
from benchmarks.measuring import Result

_ACROSS, _BLOCK = 224, 20.0  # blocks, and the width of each [m]
_FIRE = """
fuel = { name = "heptane" }
source = { type = "pool" }
containment = { type = "circle", diameter = 20 }
"""


def _write_census(path: Path) -> None:
    x, y = _BLOCK * (np.indices((_ACROSS, _ACROSS)).reshape(2, -1) - _ACROSS // 2)
    blocks = shapely.segmentize(shapely.box(x, y, x + _BLOCK, y + _BLOCK), _BLOCK / 5)
    columns = [np.ones(len(blocks)), np.array([f"Block {n}" for n in range(len(blocks))], object)]
    pyogrio.raw.write(
        path, shapely.to_wkb(blocks), columns, ["people", "name"], geometry_type="Polygon"
    )


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        fire, rose, census = (Path(name) / file for file in ("fire.toml", "wind.csv", "all.gpkg"))
        fire.write_text(_FIRE)
        rose.write_text("from,2 m/s,7 m/s\n" + "".join(f"{b},5,7.5\n" for b in range(0, 360, 45)))
        _write_census(census)
        events = [
            {"scenario": fire, "frequency": 1e-4, "set": {"source.position": [place, place]}}
            for place in (0, 40)
        ]
        site = {"events": events, "wind_rose": {"file": rose}}
        corners = _ACROSS * _BLOCK / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        as_one = spillsim.load_study(
            site | {"population": [{"vertices": corners, "people": _ACROSS**2}]}
        )
        spillsim.run_study(as_one)  # compiles
        times = [time.perf_counter()]
        plan = spillsim.load_study(
            site | {"site": {"layers": [{"file": census, "kind": "population"}]}}
        )
        times.append(time.perf_counter())
        lives = []
        for study in (plan, as_one):
            lives.append(float(spillsim.run_study(study).potential_loss_of_life))
            times.append(time.perf_counter())
    loading, many, one = np.diff(times)
    yield Result(
        "Loading 50,176 polygons of 20 corners", f"{loading:.1f} s", "< 10 s", loading < 10
    )
    figure = f"{many:.0f} s; {many / one:.2f}×"
    yield Result("Their study / that of one polygon", figure, "≤ 1.5×", many <= 1.5 * one)
    yield Result("The gap in loss of life", f"{abs(lives[0] / lives[1] - 1):.2%}")
