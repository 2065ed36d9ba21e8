"""Flames of several parts, against the closed form and against ray casting."""

import numpy as np
import pytest
import shapely

from spillsim.geometry import outline
from spillsim.geometry.pieces import convex_pieces
from spillsim.physics.emission import Zones
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import solid_flame
from spillsim.radiation.one_prism.kernel import unattenuated_flux
from spillsim.radiation.one_prism.prism import FlameShape, Prism
from tests.radiation.test_kernel import points_round, random_shape, unit_vectors

ZONES = Zones((100.0, 30.0), (0.3, 0.7))


def swept(parts, points, normals=None):
    return solid_flame(
        Flame(tuple(parts), None), points, normals, np.ones((len(parts), len(points)))
    ).flux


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
