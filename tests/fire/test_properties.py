"""What must hold for any fuel, wind and footprint."""

import itertools

import numpy as np
import pytest
import shapely
from shapely import affinity

from spillsim.geometry.footprint import Footprint
from spillsim.materials.library import fuels
from tests.helpers import POOL, fluxes, load, run_of, simulate

FUELS = sorted(fuels())


class Burner:
    """Any footprint, burning as a deep pool of one fuel in one wind."""

    def __init__(self, fuel, speed=0.0, bearing=270.0):
        weather = {"wind_speed": speed, "wind_from": bearing}
        self.run = run_of(load(POOL, fuel={"name": fuel}, weather=weather))

    @classmethod
    def random(cls, rng):
        return cls(str(rng.choice(FUELS)), rng.choice([0, rng.uniform(1, 10)]), rng.uniform(0, 360))

    def flame(self, shape):
        footprint, builder = Footprint.of_shape(shape), self.run.spill_fire.builder
        return builder.flame(footprint, shape.area, builder.spill.mean_local_rate(footprint))

    def __call__(self, shape, points):
        return self.run.radiator(self.flame(shape), points).flux


def disc(diameter, x=0.0):
    return shapely.Point(x, 0).buffer(diameter / 2, 18)


def random_pool(rng):
    size = float(np.exp(rng.uniform(np.log(3), np.log(40))))
    box = shapely.box(-size / 2, -size / 2, rng.uniform(0.5, 1.2) * size, size / 2)
    return affinity.rotate([disc(size), box][rng.integers(2)], rng.uniform(0, 90), (0, 0)), size


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_a_narrow_channel_or_a_distant_lobe_adds_little_more_than_its_own_flame(seed):
    rng = np.random.default_rng(seed)
    burner, (pool, size) = Burner.random(rng), random_pool(rng)
    half = size * rng.uniform(0.004, 0.12)
    channel = shapely.box(0, -half, size * rng.uniform(2, 6), half)
    lobe = disc(size * rng.uniform(0.2, 1.5), size * rng.uniform(3.5, 6))
    added = affinity.rotate([channel, lobe][seed % 2], rng.uniform(0, 360), (0, 0)).difference(pool)
    both = pool.union(added.buffer(1e-6))
    points = np.column_stack([rng.normal(0, 3 * size, (400, 2)), np.full(400, 1.5)])
    points = points[~shapely.dwithin(burner.flame(both).ground, shapely.points(points[:, :2]), 0.5)]
    alone, own, together = (burner(shape, points) for shape in (pool, added, both))
    assert (together >= 0.93 * alone).all()
    assert (together <= 1.15 * alone + 1.25 * own).all()


@pytest.mark.parametrize("fuel", FUELS)
def test_standing_beside_a_larger_pool_is_never_much_safer(fuel):
    rng = np.random.default_rng(FUELS.index(fuel))
    burner = Burner(fuel, rng.choice([0, rng.uniform(1, 10)]))
    angles = np.repeat(np.radians([0, 90, 180]), 2)
    ways, gaps = np.column_stack([np.cos(angles), np.sin(angles)]), np.tile([1, 6], 3)[:, None]
    found = np.array(
        [
            burner(disc(size), np.column_stack([(size / 2 + gaps) * ways, np.full(6, 1.5)]))
            for size in np.geomspace(0.5, 150, 20)
        ]
    )
    assert (found >= 0.8 * np.maximum.accumulate(found)).all()


@pytest.mark.parametrize("size", [0.5, 2, 5, 20, 60])
@pytest.mark.parametrize("speed", [0, 6])
def test_neighbouring_alkanes_are_alike_at_three_diameters(size, speed):
    points = np.array([[3 * size, 0, 1.5], [0, 3 * size, 1.5]])
    names = "propane", "butane", "pentane", "hexane", "heptane"
    found = np.log([Burner(name, speed)(disc(size), points) for name in names])
    assert np.abs(np.diff(found, axis=0)).max() < np.log(1.35)


def largest_step(values):
    return np.abs(np.diff(np.log(values), axis=0)).max()


CHANGES = {
    "a disc grows into a corner": lambda t: disc(2 + 30 * t).intersection(
        shapely.box(-3, -4, 20, 9)
    ),
    "two discs meet": lambda t: disc(10).union(disc(7, 13 - 9 * t)),
    "a crack closes": lambda t: (
        shapely.box(-6, -6, 6, 6) - shapely.box(2 * t - 2, -7, 2 - 2 * t, 7)
    ),
    "an island sinks": lambda t: disc(14) - disc(8 * (1 - t), 1),
    "a channel widens": lambda t: disc(12).union(shapely.box(0, -0.1 - 6 * t, 25, 0.1 + 6 * t)),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_flux_is_continuous_as_a_pool_grows_splits_or_merges(change):
    rng = np.random.default_rng(list(CHANGES).index(change))
    burner = Burner.random(rng)
    points = np.array([[0, 45, 1.5], [-40, 0, 1.5], [55, -10, 1.5], [10, -35, 1.5]])
    found = [burner(CHANGES[change](t), points) for t in np.linspace(0.2, 1, 120)]
    assert largest_step(found) < 0.08


@pytest.mark.parametrize("seed", range(4))
def test_the_flux_is_continuous_as_the_wind_rises(seed):
    rng = np.random.default_rng(seed)
    fuel, (pool, size) = str(rng.choice(FUELS)), random_pool(rng)
    shape = pool.union(shapely.box(-0.1 * size, 0, 0.1 * size, 2 * size))
    points = np.array([[6 * size, 0, 1.5], [-2 * size, 0, 1.5], [0, -2 * size, 1.5]])
    assert largest_step([Burner(fuel, u)(shape, points) for u in np.arange(0, 6, 0.1)]) < 0.06


def test_a_trench_does_not_cool_the_sump_that_it_joins():
    sump = [[-6, -6], [6, -6], [6, 6], [-6, 6]]
    found = [
        fluxes(
            [(50, 0, 1.5)],
            fuel={"name": "lng"},
            containment={"type": "polygon", "vertices": sump + trench},
            weather={"wind_speed": 5},
        )[0]
        for trench in ([], *([[-6, h], [-66, h], [-66, -h], [-6, -h]] for h in (0.05, 0.5)))
    ]
    assert found[1:] == pytest.approx([found[0]] * 2, rel=0.02)


def test_the_highest_threshold_does_not_come_and_go_with_the_wind():
    pool = {"fuel": {"name": "gasoline"}, "containment": {"type": "circle", "diameter": 20}}
    reach = [
        simulate(POOL | pool, weather={"wind_speed": speed}).hazard_distance.sel(threshold=37.5)
        for speed in (0, 1.5, 2, 3)
    ]
    assert all(10 < less < more for less, more in itertools.pairwise(reach))


@pytest.mark.parametrize("fuel", ["ethanol", "e85", "isopropanol", "methanol"])
def test_a_large_alcohol_fire_is_no_milder_than_gasolines(fuel):
    for size in (18, 50):
        points = np.array([[size, 0, 1.5], [2 * size, 0, 1.5]])
        assert (Burner(fuel)(disc(size), points) > Burner("gasoline")(disc(size), points)).all()
    assert "Little data" in simulate(POOL, fuel={"name": fuel}).warnings
