"""The flux on a building's worst face, against a closed form and against many receivers."""

import math

import numpy as np
import pytest

from tests.helpers import POOL, SMALL, heading, simulate

pytestmark = pytest.mark.filterwarnings("ignore::spillsim.ModelWarning")

PLAIN = {"emissive_power": 100, "transmissivity": 1, "shielding": "all"}


def block(name, west, south, east, north, height, turn=0):
    corners = np.array([[west, south], [east, south], [east, north], [west, north]])
    corners = corners @ np.array([heading(90 + turn), heading(turn)])
    return {"type": "building", "name": name, "vertices": corners.tolist(), "height": height}


def from_a_cylinder(radius, height, distance):
    """The view factor of an upright target that is level with the cylinder's end."""
    s, h = distance / radius, height / radius
    a = (h * h + s * s + 1) / (2 * s)
    far = a / math.sqrt(a * a - 1) * math.atan(math.sqrt((a + 1) * (s - 1) / (a - 1) / (s + 1)))
    near = math.atan(math.sqrt((s - 1) / (s + 1)))
    return (math.atan(h / math.sqrt(s * s - 1)) + h * (far - near)) / (math.pi * s)


@pytest.mark.parametrize("turn", [0, 37])
def test_a_tall_facade_is_hottest_opposite_the_middle_of_the_flame(turn):
    tower = block("Tower", 15, -31, 25, 52, 40, turn)
    result = simulate(POOL, models=PLAIN, weather={"wind_speed": 0}, obstacles=[tower])
    expected = 100 * 2 * from_a_cylinder(5, float(result.max_flame_length) / 2, 15)
    assert result.building_peak_heat_flux.sel(building="Tower") == pytest.approx(expected, rel=0.01)
    assert result.building_face_bearing.item() == pytest.approx(270 + turn)


def test_a_low_building_behind_a_wall_is_hottest_on_its_roof_and_a_hidden_one_is_cool():
    screen = {"type": "wall", "vertices": [[11.5, -40], [11.5, 40]], "height": 3.5}
    site = [screen, block("Hut", 12, -3, 20, 3, 3), block("Tower", -20, -30, -15, 30, 60)]
    site.append(block("Hidden", -30, -2, -25, 2, 3))
    on_roof = [{"position": [x, 0, 3.02], "facing": "up"} for x in np.linspace(12, 20, 33).tolist()]
    result = simulate(
        POOL, models=PLAIN, weather={"wind_speed": 0}, obstacles=site, receivers=on_roof
    )
    hut, _, hidden = result.building_peak_heat_flux.values
    assert hut == pytest.approx(float(result.receiver_peak_heat_flux.max()), rel=0.02)
    assert np.isnan(result.building_face_bearing[0]) and hut > 5 and hidden == 0


def test_a_fire_that_never_starts_heats_no_building():
    result = simulate(SMALL, ignition={"delay": 100}, obstacles=[block("Hut", 12, -3, 20, 3, 3)])
    assert result.building_peak_heat_flux.values.tolist() == [0]


@pytest.mark.parametrize("elevation", [0, 9])
def test_a_small_flame_is_not_missed_on_a_huge_facade(elevation):
    small = POOL | {"containment": {"type": "circle", "diameter": 2}}
    small["source"] = {"type": "pool", "elevation": elevation}
    heights = (elevation + np.linspace(0.1, 5, 50)).tolist()
    facade = [{"position": [1.98, 0, z], "facing": [-1, 0, 0]} for z in heights]
    tower = block("Tower", 2, -205, 12, 193, 120)
    result = simulate(small, weather={"wind_speed": 0}, obstacles=[tower], receivers=facade)
    hottest = float(result.receiver_peak_heat_flux.max())
    assert result.building_peak_heat_flux.item() == pytest.approx(hottest, rel=0.02)
