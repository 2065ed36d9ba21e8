"""Flames of several parts, against the closed form and against ray casting."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.transform import Rotation

from spillsim.geometry import outline
from spillsim.geometry.pieces import convex_pieces
from spillsim.physics.emission import Zones
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Radiator, solid_flame
from spillsim.radiation.one_prism.kernel import NO_NORMALS, unattenuated_flux
from spillsim.radiation.one_prism.prism import FlameShape, Prism
from spillsim.radiation.shadows.obstacles import Body, obstacles_of
from tests.radiation.test_kernel import points_round, random_shape, unit_vectors

ZONES = Zones((100.0, 30.0), (0.3, 0.7))


def swept(parts, points, normals=None):
    gains, facing = np.ones((len(parts), len(points))), NO_NORMALS if normals is None else normals
    return solid_flame(Flame(tuple(parts), None), points, facing, gains, obstacles_of([])).flux


@pytest.mark.parametrize("seed", range(12))
def test_a_prism_and_its_twin_give_the_closed_form_of_one(seed):
    rng = np.random.default_rng(seed)
    prism = Prism(random_shape(rng, convex=True), ZONES)
    points = points_round(rng, prism.shape, 300, -0.3, 1.4)
    worst = unattenuated_flux(prism, points)[0]
    assert swept([prism, prism], points) == pytest.approx(worst, rel=0.04, abs=0.02)
    normals = unit_vectors(rng, len(points))
    error = swept([prism, prism], points, normals) - unattenuated_flux(prism, points, normals)[0]
    assert (np.abs(error) < 0.04 * worst + 0.02).all()


@pytest.mark.parametrize("seed", range(6))
def test_convex_pieces_hide_one_another_as_the_whole_does(seed):
    rng = np.random.default_rng(seed)
    shape, plain = random_shape(rng, convex=False, drag=0.0, elevation=0.0), Zones((50.0,))
    lean = shape.length, shape.tilt, shape.lean_bearing
    pieces = convex_pieces(shapely.Polygon(shape.footprint), 1e-6)
    points = points_round(rng, shape, 200, 0.02, 1.4)
    found = swept([Prism(FlameShape(piece, *lean), plain) for piece in pieces], points)
    assert found == pytest.approx(unattenuated_flux(Prism(shape, plain), points)[0], rel=0.02)


def test_parts_side_by_side_add_and_a_dim_one_in_front_takes_nothing_away():
    def part(x, y, power):
        return Prism(FlameShape(outline.circle(np.array([x, y]), 2), 8), Zones((power,)))

    eye, up = np.array([[0, 0, 1.0]]), np.array([[0, 0, 1.0]])
    bright, beside, before = part(20, 0, 150.0), part(-9, 4, 60.0), part(8, 0, 20.0)
    own = {one: unattenuated_flux(one, eye, up)[0] for one in (bright, beside, before)}
    assert swept([bright, beside], eye, up) == pytest.approx(own[bright] + own[beside], rel=0.01)
    overlapping = own[before] + own[bright] * (150 - 20) / 150
    assert swept([bright, before], eye, up) == pytest.approx(overlapping, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_flame_on_a_slope_is_a_level_one_turned_with_its_receivers(seed):
    rng = np.random.default_rng(seed)
    level = random_shape(rng, convex=True, tilt=rng.uniform(0, 45), drag=4.0, elevation=6.0)
    points = points_round(rng, level, 300, -0.4, 1.4)
    turn = Rotation.from_rotvec([*outline.heading(rng.uniform(0, 360)) * 0.3, 0]).apply

    def turned(ring):
        return turn(np.pad(ring, ((0, 0), (0, 1)), constant_values=level.elevation))

    (east, north, up), normal = turn(level.axis), turn([0, 0, 1])
    sloping = FlameShape(
        turned(level.footprint)[:, :2],
        level.length,
        np.degrees(np.arccos(up / level.length)),
        np.degrees(np.arctan2(east, north)),
        level.drag,
        turned(level.pool_centre[None])[0, 2],
        tuple(-normal[:2] / normal[2]),
        cut_base=turned(level.base)[:, :2],
    )
    expected = unattenuated_flux(Prism(level, ZONES), points)[0]
    errors = np.abs(swept([Prism(sloping, ZONES)], turn(points)) - expected) / (expected + 0.5)
    assert np.percentile(errors, 99) < 0.015
    assert errors.max() < 0.06  # just under the rim of a circle, which loses corners


@pytest.mark.parametrize("tilt", [0, 45])
def test_receivers_in_line_with_a_flames_sides_and_rings_miss_none_of_it(tilt):
    corners = np.array([[0, 0], [4, 0], [8, 0], [8, 4], [8, 4], [0, 4.0]])  # two are needless
    shape = FlameShape(corners, 10 / np.cos(np.radians(tilt)), tilt, 90)
    points = np.array(list(itertools.product(range(-8, 25, 4), range(-8, 13, 4), (0, 3, 10, 14))))
    plain = Prism(replace(shape, footprint=corners[[0, 2, 3, 5]]), ZONES)
    expected, is_inside = unattenuated_flux(plain, points)
    found = swept([Prism(shape, ZONES)] * 2, points[~is_inside].astype(float))
    assert found == pytest.approx(expected[~is_inside], rel=0.04, abs=0.02)


def test_a_ring_of_flame_all_round_gives_the_closed_form_of_a_cylinders_inside():
    inner, outer = (outline.circle(np.zeros(2), radius) for radius in (10, 12))
    pieces = [np.array([inner[n - 1], outer[n - 1], outer[n], inner[n]]) for n in range(len(inner))]
    parts = [Prism(FlameShape(piece, 15), Zones((1.0,))) for piece in pieces]
    found = swept(parts, np.zeros((1, 3)), np.array([[0, 0, 1.0]]))
    assert found == pytest.approx(15**2 / (15**2 + 10**2), rel=0.002)


@pytest.mark.parametrize("posts", [10, 100, 6000])
def test_a_fence_passes_the_share_that_is_gaps_however_many_posts_it_has(posts):
    edges = np.linspace(-1.5, 1.5, posts + 1)
    ends = zip(edges[:-1], edges[:-1] + 0.3 * np.diff(edges), strict=True)
    fence = tuple(Body("post", np.array([[10, a, 50], [10, b, 50]]), False) for a, b in ends)
    wall = FlameShape(outline.rectangle(np.array([100.0, 0]), 30, 0.01, 0), 10)
    radiator = Radiator("solid-flame", 1.0, None, fence)
    found = radiator.visible_fraction(Flame((Prism(wall, ZONES),), None), np.array([[0, 0, 1.0]]))
    assert found == pytest.approx(0.7, abs=0.002)
