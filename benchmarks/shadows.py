"""Shadows in a farm of eight tanks and a wall, against a ray tracer."""

import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import spillsim
from benchmarks.facet_sum import FacetFlame, leaning, ring
from benchmarks.kernel import POINTS
from benchmarks.measuring import Result, best_time, command_cost, one_core
from benchmarks.whole_run import SCENARIO
from spillsim.simulation.case import case_of
from spillsim.simulation.run import Run

_FARM = Path(__file__).with_name("tank_farm.toml").read_text(encoding="utf-8")
_FIRE = {
    "fuel": {"name": "heptane"},
    "source": {"type": "pool"},
    "containment": {"type": "circle", "diameter": 20},
}
_FLAME = {"flame_length": 30, "tilt": 45, "drag": 0, "emissive_power": 1, "transmissivity": 1}


def _triangles(farm: dict) -> np.ndarray:
    prisms = [(ring(10, 48) + tank["position"], 12.0) for tank in farm["tanks"]]
    prisms += [(np.array(one["vertices"]), one["height"]) for one in farm["obstacles"]]
    sides = []
    for outline, height in prisms:
        foot = np.pad(outline, ((0, 0), (0, 1)))
        following, up = np.roll(foot, -1, axis=0), np.array([0, 0, height])
        sides += [(foot, following, following + up), (foot, following + up, foot + up)]
    return np.concatenate([np.stack(corners, axis=1) for corners in sides]).astype(np.float32)


def _embree(farm: dict, points: np.ndarray) -> tuple[float, np.ndarray]:
    """Its points a second, timing the tracing alone, and its view factors."""
    from embreex import mesh_construction, rtcore_scene

    scene, facets = rtcore_scene.EmbreeScene(), FacetFlame(ring(10, 48), leaning(30, 45, 90), 24)
    mesh_construction.TriangleMesh(scene, _triangles(farm))
    rays = facets.centres - points[:, None]
    lengths = np.linalg.norm(rays, axis=2)
    weights = (-np.einsum("ijk,jk->ij", rays, facets.areas)).clip(0) / (np.pi * lengths**4)
    lit = weights > 0  # only the facets that face a point need a ray
    starts = np.broadcast_to(points[:, None], rays.shape)[lit].astype(np.float32)
    ways, reach = (
        (rays / lengths[..., None])[lit].astype(np.float32),
        lengths[lit].astype(np.float32),
    )

    def trace() -> np.ndarray:
        return scene.run(starts, ways, dists=reach.copy(), query="OCCLUDED")

    seconds = best_time(trace)
    weights[lit] *= trace() == -1
    return len(points) / seconds, np.linalg.norm(np.einsum("ij,ijk->ik", weights, rays), axis=1)


def run() -> Iterator[Result]:
    farm = tomllib.loads(_FARM)
    run = Run(case_of(spillsim.load_scenario(_FIRE | farm | {"models": farm["models"] | _FLAME})))
    flame = run.timeline.at(0)
    with one_core():
        speed = len(POINTS) / best_time(lambda: run.radiator(flame, POINTS), 5)
    yield Result("Shaded flux in the tank farm, one core", f"{speed:,.0f} points/s")
    points = POINTS[::11][~run.radiator.enclosed(POINTS[::11])]
    points = points[np.hypot(points[:, 0], points[:, 1]) > 16]
    try:
        peer, theirs = _embree(farm, points)
    except ImportError:
        yield Result("Embree", 'not installed: pip install ".[peers]"')
    else:
        gap = (
            np.abs(run.radiator(flame, points).flux - theirs)
            / run.radiator.without_shadows(flame, points).flux
        )
        yield Result(
            "Embree, 48 × 24 facets", f"{peer:,.0f} points/s; median gap {np.median(gap):.1%}"
        )
        yield Result("Shaded flux / Embree", f"{speed / peer:.0f}×", "≥ 30×", speed >= 30 * peer)

    with tempfile.TemporaryDirectory() as name:
        among = Path(name) / "farm.toml"
        among.write_text(SCENARIO.read_text(encoding="utf-8") + _FARM, encoding="utf-8")
        shaded, plain = (
            min(command_cost("run", file, "-o", name, "--no-plots") for _ in range(2)).seconds
            for file in (among, SCENARIO)
        )
    yield Result(
        "The growing fire in that farm / without it",
        f"{shaded / plain:.1f}×",
        "≤ 3×",
        shaded <= 3 * plain,
    )
