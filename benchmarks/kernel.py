"""View factors to a 20 m fire, 30 m long and leaning 45°, from 201 × 201 points."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from benchmarks.facet_sum import FacetFlame, leaning, ring
from benchmarks.measuring import Result, best_time
from spillsim.geometry import outline
from spillsim.physics.emission import Zones
from spillsim.radiation.one_prism.kernel import unattenuated_flux
from spillsim.radiation.one_prism.prism import FlameShape, Prism
from spillsim.scenario.sampling import Grid

POINTS = Grid.model_construct(x=(-100, 100), y=(-100, 100), spacing=1.0).points()

_AXIS = leaning(30, 45, 90)
_CIRCLE = outline.circle(np.zeros(2), 10)
_GAUGE = {"i_size": 0.2, "j_size": 0.2, "i_resolution": 1, "j_resolution": 1}
_L_SHAPE = np.array([[-10, -10], [10, -10], [10, 0], [0, 0], [0, 10], [-10, 10.0]])


def _flame(footprint: np.ndarray, zones: Zones, drag: float = 0.0) -> Prism:
    return Prism(FlameShape(footprint, 30, 45, 90, drag), zones)


@cache
def facet_sum_speed() -> float:
    """In points a second."""
    baseline = FacetFlame(ring(10, 48), _AXIS, 24)
    return len(POINTS) / best_time(lambda: baseline.view_factors(POINTS))


def _speed(flame: Prism) -> float:
    return len(POINTS) / best_time(lambda: unattenuated_flux(flame, POINTS), 30)


def _peer(points: np.ndarray) -> Iterator[Result]:
    """pyviewfactor works between faces, so each point is a small upright square facing the fire."""
    try:
        import pyviewfactor
        import pyvista
    except ImportError:
        yield Result("pyviewfactor", 'not installed: pip install ".[peers]"')
        return
    foot = np.pad(ring(10, 48), ((0, 0), (0, 1)))
    quads = np.stack([foot, np.roll(foot, -1, 0), np.roll(foot, -1, 0) + _AXIS, foot + _AXIS], 1)
    outward = np.cross(quads[:, 1] - quads[:, 0], _AXIS)
    sides = [pyvista.PolyData(quad, [4, 0, 1, 2, 3]) for quad in quads]
    normals = -points * [1, 1, 0] / np.hypot(*points[:, :2].T)[:, None]
    found = np.zeros(len(points))

    def work() -> None:
        for index, (point, normal) in enumerate(zip(points, normals, strict=True)):
            gauge = pyvista.Plane(center=point, direction=normal, **_GAUGE)
            seen = np.flatnonzero(((point - foot) * outward).sum(axis=1) > 0)
            found[index] = sum(pyviewfactor.compute_viewfactor(sides[i], gauge) for i in seen)

    speed = len(points) / best_time(work)
    ours = unattenuated_flux(_flame(_CIRCLE, Zones((1.0,))), points, normals)[0]
    gap = np.median(np.abs(found / ours - 1))
    yield Result("pyviewfactor, 48 faces", f"{speed:,.0f} points/s; median gap {gap:.1%}")


def run() -> Iterator[Result]:
    flame, baseline = _flame(_CIRCLE, Zones((1.0,))), facet_sum_speed()
    # Facets cannot resolve a point that all but touches them.
    clear = POINTS[np.hypot(POINTS[:, 0] - 1.5, POINTS[:, 1]) > 11][::17]
    fine = FacetFlame(ring(10, 480), _AXIS, 240).view_factors(clear)
    error = np.abs(unattenuated_flux(flame, clear)[0] / fine - 1).max()
    speed = _speed(flame)
    yield Result("Facet sum, 48 × 24", f"{baseline:,.0f} points/s")
    yield Result("Kernel", f"{speed:,.0f} points/s")
    yield Result(
        "Kernel / facet sum", f"{speed / baseline:.0f}×", "≥ 200×", speed >= 200 * baseline
    )
    yield Result("Kernel's worst gap to 480 × 240 facets", f"{error:.2%}", "≤ 1%", error <= 0.01)
    two_zones = Zones((1.0, 0.5), (1 / 3, 2 / 3))
    convex, concave = (_speed(_flame(base, two_zones, 5)) for base in (_CIRCLE, _L_SHAPE))
    yield Result("Kernel, two zones and drag", f"{convex:,.0f} points/s")
    figure = f"{concave:,.0f} points/s; {concave / convex:.2f} of that"
    yield Result("The same, on an L shape", figure, "≥ 0.25", concave >= convex / 4)
    yield from _peer(clear[np.hypot(*clear[:, :2].T) > 50][::40])
