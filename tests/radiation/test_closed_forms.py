"""The kernel against the handbooks' closed forms."""

import numpy as np
import pytest
from numpy import arctan, cos, pi, sin, sqrt

from tests.helpers import POOL, fluxes

RADIUS = POOL["containment"]["diameter"] / 2


def view_factors(distances, facing, length, tilt=0.0):
    fixed = {"flame_length": length, "tilt": tilt, "drag": 0, "emissive_power": 1}
    points = [(distance, 0, 0) for distance in distances]
    return fluxes(points, facing, models=fixed | {"transmissivity": 1})


def upright_cylinder(h, s):
    """Vertical and horizontal factors; the height h and the distance s are in radii."""
    a, b = (h * h + s * s + 1) / (2 * s), (1 + s * s) / (2 * s)

    def turn(k):
        return arctan(sqrt((k + 1) * (s - 1) / ((k - 1) * (s + 1)))) / (pi * sqrt(k * k - 1))

    vertical = (arctan(h / sqrt(s * s - 1)) - h * arctan(sqrt((s - 1) / (s + 1)))) / (pi * s)
    return vertical + a * h / s * turn(a), (b - 1 / s) * turn(b) - (a - 1 / s) * turn(a)


def mudan_tilted_cylinder(a, b, tilt):
    """The same, for a length a and a distance b downwind."""
    far = a * a + (b + 1) ** 2 - 2 * a * (b + 1) * sin(tilt)
    near = a * a + (b - 1) ** 2 - 2 * a * (b - 1) * sin(tilt)
    c, ratio = sqrt(1 + (b * b - 1) * cos(tilt) ** 2), sqrt((b - 1) / (b + 1))
    lean, root = a * cos(tilt) / (b - a * sin(tilt)), sqrt(b * b - 1)
    first = arctan(sqrt(far / near) * ratio) / sqrt(far * near)
    second = (arctan((a * b - root**2 * sin(tilt)) / (root * c)) + arctan(root * sin(tilt) / c)) / c
    vertical = lean * (a * a + (b + 1) ** 2 - 2 * b * (1 + a * sin(tilt))) * first
    vertical += cos(tilt) * second - lean * arctan(ratio)
    horizontal = arctan(1 / ratio) + sin(tilt) * second
    horizontal -= (a * a + (b + 1) ** 2 - 2 * (b + 1 + a * b * sin(tilt))) * first
    return vertical / pi, horizontal / pi


@pytest.mark.parametrize("height", [0.5, 2, 8])
def test_upright_cylinder(height):
    distances = np.array([1.2, 2, 5, 40])
    vertical, horizontal = upright_cylinder(height, distances)
    expected = {"fire": vertical, "up": horizontal, "max": np.hypot(vertical, horizontal)}
    for facing, factors in expected.items():
        found = view_factors(RADIUS * distances, facing, RADIUS * height)
        assert found == pytest.approx(factors, rel=0.005)


@pytest.mark.parametrize(("length", "tilt"), [(2, 20), (4, 46.29), (6, 65)])
def test_tilted_cylinder_beyond_its_overhang(length, tilt):
    distances = (1 + length * sin(np.radians(tilt))) * np.array([1.05, 1.5, 4])
    expected = mudan_tilted_cylinder(length, distances, np.radians(tilt))
    for facing, factors in zip(("fire", "up"), expected, strict=True):
        found = view_factors(RADIUS * distances, facing, RADIUS * length, tilt)
        assert found == pytest.approx(factors, rel=0.005)


def test_a_point_above_the_flame_sees_a_disc():
    fixed = {"flame_length": 10, "emissive_power": 1, "transmissivity": 1}
    gaps = np.array([0.5, 5, 50])
    found = fluxes([(0, 0, 10 + gap) for gap in gaps], [0, 0, -1], models=fixed)
    assert found == pytest.approx(RADIUS**2 / (RADIUS**2 + gaps**2), rel=1e-3)


def test_point_source_spreads_its_power_over_a_sphere():
    models = {"radiation": "point-source", "radiative_fraction": 0.3, "burning_rate": 0.05}
    found = fluxes([(60, 0, 10)], models=models | {"flame_length": 20, "transmissivity": 1})
    power = 0.3 * 0.05 * pi * RADIUS**2 * 44600
    assert found[0] == pytest.approx(power / (4 * pi * 60**2))
