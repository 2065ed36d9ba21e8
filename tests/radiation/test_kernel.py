"""The kernel against a facet sum and against ray casting, on random flames."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.facet_sum import FacetFlame, leaning
from spillsim.geometry import outline
from spillsim.physics.emission import Zones
from spillsim.radiation.one_prism import kernel
from spillsim.radiation.one_prism.concave import concave_flux
from spillsim.radiation.one_prism.general import general_flux
from spillsim.radiation.one_prism.kernel import unattenuated_flux
from spillsim.radiation.one_prism.prism import FlameShape, Prism
from spillsim.radiation.one_prism.visibility import empty_slabs
from spillsim.radiation.parts import parts_of
from spillsim.radiation.paths import TABULATED_PATHS, transmitted
from tests.random_scenarios import star_polygon


def unit_vectors(rng, count):
    vectors = rng.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def random_shape(rng, convex, **fixed):
    footprint = star_polygon(rng, 10, 9)
    if convex:
        footprint = [
            outline.circle(np.zeros(2), 6),
            outline.rectangle(np.zeros(2), 24, 2, rng.uniform(0, 360)),
            outline.of_shape(shapely.Polygon(footprint).convex_hull),
        ][rng.integers(3)]
    lean = {"tilt": rng.uniform(0, 70), "lean_bearing": rng.uniform(0, 360)}
    extras = {"drag": rng.choice([0, 4.0]), "elevation": rng.choice([0, 6.0])}
    return FlameShape(footprint, rng.uniform(5, 30), **lean | extras | fixed)


def points_round(rng, shape, count, lowest, highest):
    """Outside the flame, between two shares of its height."""
    share = rng.uniform(lowest, highest, (20 * count, 1))
    level = rng.uniform(-25, 25, (20 * count, 2))
    clear = shapely.distance(shapely.Polygon(shape.base), shapely.points(level)) > 0.7
    points = np.pad(level, ((0, 0), (0, 1))) + share * shape.axis + [0, 0, shape.elevation]
    return points[clear | (share[:, 0] > 1.05) | (share[:, 0] < -0.05)][:count]


def cast_rays(flame, point, normal):
    """The mean emissive power met by rays spread evenly over a receiver's view."""
    count, shape = 120_000, flame.shape
    radius = np.sqrt((np.arange(count) + 0.5) / count)
    angle = np.arange(count) * np.pi * (3 - np.sqrt(5))
    first = np.cross(normal, [0.3, 0.5, 0.7])
    first /= np.linalg.norm(first)
    local = np.column_stack(
        [radius * np.cos(angle), radius * np.sin(angle), np.sqrt(1 - radius**2)]
    )
    rays = local @ np.array([first, np.cross(normal, first), normal])
    nearest, power = np.full(count, np.inf), np.zeros(count)
    powers, tops = np.array(flame.zones.powers), np.cumsum(flame.zones.shares)[:-1]

    def meet(origin, across, up, brightness):
        square = np.cross(across, up)
        distance = (origin - point) @ square / (rays @ square)
        u, v = (
            np.linalg.pinv(np.array([across, up]).T) @ (point + distance[:, None] * rays - origin).T
        )
        found = brightness(u, v)
        hit = (distance > 0) & (distance < nearest) & (found >= 0)
        nearest[hit], power[hit] = distance[hit], found[hit]

    def side(u, v):
        return np.where((u >= 0) & (u <= 1) & (v >= 0) & (v <= 1), powers[tops.searchsorted(v)], -1)

    def inside(ring, u, v):
        return shapely.contains_xy(shapely.Polygon(ring), u, v)

    def underside(u, v):
        return np.where(inside(shape.base, u, v), powers[0] * ~inside(shape.footprint, u, v), -1)

    corners = np.pad(shape.base, ((0, 0), (0, 1)), constant_values=shape.elevation)
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        meet(start, end - start, shape.axis, side)
    floor, level = np.array([0, 0, shape.elevation]), np.eye(3)[:2]
    meet(
        floor + shape.axis, *level, lambda u, v: np.where(inside(shape.base, u, v), powers[-1], -1)
    )
    meet(floor, *level, underside)
    return power.mean()


@pytest.mark.parametrize("seed", range(12))
def test_convex_flames_match_a_fine_facet_sum(seed):
    rng = np.random.default_rng(seed)
    shape = random_shape(rng, convex=True)
    fine = np.array(shapely.Polygon(shape.base).segmentize(0.15).exterior.coords[:-1])
    axis = leaning(shape.length, shape.tilt, shape.lean_bearing)
    facets, flame = FacetFlame(fine, axis, 200, shape.elevation), Prism(shape, Zones((1.0,)))
    points, normal = points_round(rng, shape, 25, 0, 1), unit_vectors(rng, 1)
    found = unattenuated_flux(flame, points, normal.repeat(len(points), axis=0))[0]
    assert found == pytest.approx(facets.view_factors(points, normal[0]), rel=0.01, abs=1e-5)
    # The sum's worst orientation is not clipped, so holds only well clear of the flame.
    far = shape.middle + (points - shape.middle) * [1, 1, 0] * 20
    far = far[np.linalg.norm(far - shape.middle, axis=1) > 60]
    assert unattenuated_flux(flame, far)[0] == pytest.approx(facets.view_factors(far), rel=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_any_flame_matches_ray_casting_from_above_below_and_in_its_bays(seed):
    rng = np.random.default_rng(seed)
    shape = random_shape(rng, convex=False)
    if seed % 3 == 0:
        shape = random_shape(rng, convex=False, drag=4.0, elevation=6.0)
        hull = outline.of_shape(shapely.Polygon(shape.footprint).convex_hull)
        shape = FlameShape(hull, shape.length, shape.tilt, shape.lean_bearing, 4.0, 6.0)
    flame = Prism(shape, Zones((1.0, 0.4), (0.3, 0.7)))
    points = points_round(rng, shape, 5, -0.5 if shape.elevation else 0, 1.6)
    normals = shape.middle - points + 8 * unit_vectors(rng, len(points))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    expected = [cast_rays(flame, *receiver) for receiver in zip(points, normals, strict=True)]
    found = unattenuated_flux(flame, points, normals)[0]
    assert found == pytest.approx(expected, rel=0.01, abs=2e-4)


@pytest.mark.parametrize("seed", range(10))
def test_no_orientation_beats_the_worst_and_none_exceeds_the_emissive_power(seed):
    rng = np.random.default_rng(seed)
    shape = random_shape(rng, convex=seed % 2)
    flame = Prism(shape, Zones((100.0, 30.0), (0.3, 0.7)))
    corners = np.pad(shape.base, ((0, 0), (0, 1)), constant_values=shape.elevation)
    on_skin = [corners + share * shape.axis for share in (0, 0.3, 1)]
    points = np.vstack([*on_skin, [shape.middle], rng.uniform([-25, -25, 0], 35, (300, 3))])
    worst = unattenuated_flux(flame, points)[0]
    assert ((worst >= 0) & (worst <= 100)).all()
    for normal in [*np.eye(3), *-np.eye(3), *unit_vectors(rng, 20)]:
        facing = unattenuated_flux(flame, points, np.tile(normal, (len(points), 1)))[0]
        assert (facing >= 0).all()
        assert (facing <= worst * (1 + 1e-4) + 1e-6).all()


def test_a_flame_sends_out_the_power_that_its_surface_emits():
    shape = FlameShape(outline.circle(np.zeros(2), 5), 20, 50, 70, drag=3)
    flame = Prism(shape, Zones((100.0, 30.0), (0.3, 0.7)))
    height = np.linspace(-1, 1, 40001)[1::2]
    angle = np.arange(len(height)) * np.pi * (3 - np.sqrt(5))
    ways = np.column_stack([*np.sqrt(1 - height**2) * [np.cos(angle), np.sin(angle)], height])
    caught = unattenuated_flux(flame, shape.middle + 60 * ways, -ways)[0].mean() * 4 * np.pi * 60**2
    assert caught == pytest.approx(flame.zones.radiated(shape.side_area, shape.top_area), rel=2e-3)


def test_many_points_at_once_agree_with_a_few_at_a_time():
    rng = np.random.default_rng(0)
    flame = Prism(random_shape(rng, convex=True), Zones((100.0, 30.0), (0.3, 0.7)))
    x, y = np.meshgrid(*[np.linspace(-300, 300, 150)] * 2)
    points = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, 7.0)])
    some = rng.choice(len(points), 200)
    together = unattenuated_flux(flame, points)[0][some]
    assert together == pytest.approx(unattenuated_flux(flame, points[some])[0], rel=1e-4)


def test_the_path_through_air_runs_from_the_flames_surface_even_on_map_coordinates():
    centre = np.array([5e5, 6e6])
    flame = Prism(FlameShape(outline.rectangle(centre, 10, 4, 90), 20), Zones((1.0,)))
    offsets = np.array([[25, 0, 5], [0, -2.5, 15], [8, 6, 0]])
    (lengths,) = transmitted(
        parts_of([flame]), offsets + np.append(centre, 0), TABULATED_PATHS, False
    )
    assert lengths == pytest.approx([20, 0.5, 5], 1e-4)


# Two arms that wind round each other, so that a bay turns back behind its own sides.
SPIRAL = shapely.LineString([(t * np.cos(t), t * np.sin(t)) for t in np.arange(2, 13, 0.9)])
COMB = [(0, 0), (15, 0), (15, 9), (9, 9), (9, 7), (13, 7), (13, 2), (7, 2), (8, 6), (2, 2), (0, 9)]


@pytest.mark.parametrize("seed", range(7))
def test_the_quick_sum_over_bays_equals_the_search_for_hidden_sides(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    shape = random_shape(rng, convex=False)
    if seed < 4:
        footprint = [outline.of_shape(SPIRAL.buffer(0.8, 2)), np.array(COMB, float)][seed % 2]
        shape = replace(shape, footprint=footprint, drag=0.5 * (seed // 2))
    flame = Prism(shape, Zones((1.0, 0.4), (0.3, 0.7)))
    points = rng.uniform([-80, -80, 0], [80, 80, 12], (2000, 3))
    facings, solved = (None, unit_vectors(rng, len(points))), []
    quick = [unattenuated_flux(flame, points, normals)[0] for normals in facings]

    def leave_unsolved(*arguments):
        concave_flux(*arguments)
        solved.append((arguments[4] >= 0).mean())
        arguments[4][:] = -1

    monkeypatch.setattr(kernel, "concave_flux", leave_unsolved)
    slow = [unattenuated_flux(flame, points, normals)[0] for normals in facings]
    assert np.allclose(quick, slow, rtol=1e-4, atol=1e-7)
    assert solved[0] > 0.1


@pytest.mark.parametrize("seed", range(6))
def test_a_convex_outline_cut_at_the_horizon_equals_a_sum_over_clipped_sides(seed):
    rng = np.random.default_rng(seed)
    shape = replace(random_shape(rng, convex=True), elevation=3.0 * (seed % 2))
    flame = Prism(shape, Zones((1.0, 0.4), (0.3, 0.7)))
    points = rng.uniform([-25, -25, 0], [25, 25, 40], (3000, 3))
    points[::5, 2] = shape.elevation
    normals = unit_vectors(rng, len(points))
    normals[::10], normals[1::10] = (0, 0, 1), (1, 0, 0)
    pool = shape.footprint if shape.overhangs else np.empty((0, 2))
    prism = shape.base, pool, flame.rings, np.array(flame.zones.powers)
    for facing in (None, normals):
        slow, inside = np.full(len(points), -1.0), np.zeros(len(points), bool)
        given = normals[:0] if facing is None else facing
        general_flux(*prism, empty_slabs(len(shape.base)), points, given, slow, inside)
        quick, within = unattenuated_flux(flame, points, facing)
        assert np.allclose(quick, slow, rtol=2e-4, atol=2e-6)
        assert (within == inside).all()
