"""Whatever is done to a layout or a terrain file, it is read or refused."""

import json
import random
import re
from pathlib import Path

import numpy as np
import pytest
import shapely

from spillsim import ScenarioError, load_study
from tests import drawn_sites as drawn
from tests.helpers import LEAK, load, write_toml
from tests.pool import test_terrain_files as terrain
from tests.scenario.test_layers import HERE, LOCAL, PLACED, SQUARE, TANK

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FEATURES = [
    (HERE, TANK),
    (shapely.LineString([(0, -9), (9, -9)]), {"kind": "wall", "height": 2}),
    (SQUARE, {"kind": "building", "height": 4}),
    (SQUARE, {"kind": "population", "people": 3}),
]
WORDS = [b"", b"0", b"-1", b"1e308", b"nan", b"inf", b"x", b"\n", b",", b"<", b"\xff", b"999"]
ODD = [None, "", "x", -1, 1e308, True, [], {}, {"x": 1}, {"height": []}, {"kind": "name"}, "site"]


def damaged(data, rng):
    if rng.random() < 0.5:
        parts = re.split(rb"([\s,<>\[\]])", data)
        parts[rng.randrange(len(parts))] = rng.choice(WORDS)
        return b"".join(parts)
    at, count = rng.choice(np.flatnonzero(np.frombuffer(data, np.uint8))), rng.randint(1, 4)
    return data[:at] + rng.randbytes(count) + data[at + count :]


def refusals(files, read, rounds):
    rng, count = random.Random(1), 0
    for _ in range(rounds):
        whole = (file := rng.choice(files)).read_bytes()
        file.write_bytes(damaged(whole, rng))
        try:
            read()
        except ScenarioError:
            count += 1
        file.write_bytes(whole)
    return count


def read_study(site):
    plan = load_study({"site": site, "events": [{"scenario": "leak.toml", "frequency": 1}]})
    assert json.dumps(plan.study.as_table(), allow_nan=False, default=str)


@pytest.mark.parametrize("ending", drawn.FORMATS)
def test_any_damage_to_a_layout(ending):
    site = PLACED | drawn.saved(FEATURES, ending, LOCAL)
    endings = (".shp", ".shx", ".dbf", ".prj") if ending == "shp" else (f".{ending}",)
    files = sorted(file for file in Path().iterdir() if file.suffix in endings)
    write_toml(Path("leak.toml"), LEAK)
    assert refusals(files, lambda: read_study(site), 40) > 0


def test_any_value_for_any_key_of_a_layer():
    write_toml(Path("leak.toml"), LEAK)
    file, refused = drawn.geojson(FEATURES), 0
    for key in ("file", "layer", "kind", "crs", "drawing_unit", "columns", "values", "units"):
        for value in ODD:
            try:
                read_study({"layers": [{"file": file} | {key: value}]})
            except ScenarioError:
                refused += 1
    assert 40 < refused < 8 * len(ODD)


@pytest.mark.parametrize("write", [terrain.write_text_grid, terrain.write_tiff])
def test_any_damage_to_a_terrain_file(write):
    scenario = load(terrain=write(), **terrain.AT_SITE)
    Path("ground.prj").write_text(terrain.OLD_PRJ.format("METERS"))

    def read():
        assert np.isfinite(terrain.relief_of(scenario)(terrain.PLACES)).all()

    assert refusals(sorted(Path().glob("ground.*")), read, 80) > 0
