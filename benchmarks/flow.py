"""A burning spill on a slope, against ANUGA and against the same fire on level ground."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import spillsim
from benchmarks.measuring import Result, best_time, command_cost
from spillsim.simulation.case import pool_history

SCENARIO = Path(__file__).with_name("slope.toml")
_LEAK, _BURNING, _LEAST = 30 / 740, 0.055 / 740, 0.005


def _anuga() -> tuple[float, float]:
    """Its seconds on one core, and its fire's length, on a mesh that only just holds the fire.

    Its four triangles to a square metre are as many cells. It has no least depth of its own, so the
    sink fills a store of that depth in each cell before any fuel flows on.
    """
    import anuga

    domain = anuga.rectangular_cross_domain(72, 20, len1=72, len2=20, origin=(-8, -10))
    domain.set_store(False)
    domain.set_minimum_allowed_height(1e-5)
    for name in ("elevation", "stage"):
        domain.set_quantity(name, lambda x, y: -0.02 * x)
    domain.set_quantity("friction", 0.015)
    domain.set_boundary(
        dict.fromkeys(("left", "right", "top", "bottom"), anuga.Reflective_boundary(domain))
    )
    x, y = domain.centroid_coordinates.T
    stage, bed, *momenta = (
        domain.quantities[name].centroid_values
        for name in ("stage", "elevation", "xmomentum", "ymomentum")
    )
    leaking, held = np.hypot(x, y) < 1, np.zeros(len(x))
    inflow, start, step = leaking * _LEAK / domain.areas[leaking].sum(), time.perf_counter(), 0.5
    for _ in domain.evolve(yieldstep=step, finaltime=900):
        mobile = stage - bed
        depth = mobile + held + step * inflow
        depth -= step * _BURNING * np.minimum(depth / _LEAST, 1)
        held = np.minimum(depth, _LEAST)
        for momentum in momenta:
            momentum *= np.minimum((depth - held) / (mobile + 1e-12), 1)
        stage[:] = bed + depth - held
    return time.perf_counter() - start, float(x[held > _LEAST / 2].max())


def run() -> Iterator[Result]:
    scenario = spillsim.load_scenario(SCENARIO)
    reach = pool_history(scenario).at(900).spread_distance
    ours = best_time(lambda: pool_history(scenario))
    yield Result("The reference flow", f"{ours:.2f} s; {reach:.1f} m long")
    try:
        theirs, length = _anuga()
    except ImportError:
        yield Result("ANUGA", 'not installed: pip install ".[peers]"')
    else:
        yield Result("The same in ANUGA", f"{theirs:.1f} s; {length:.1f} m long")
        yield Result("ANUGA / the flow", f"{theirs / ours:.0f}×", "≥ 50×", theirs >= 50 * ours)
    with tempfile.TemporaryDirectory() as name:
        level = Path(name) / "level.toml"
        level.write_text(
            SCENARIO.read_text(encoding="utf-8").split("[terrain]")[0], encoding="utf-8"
        )
        sloping, twin = (
            min(command_cost("run", file, "-o", name, "--no-plots") for _ in range(2)).seconds
            for file in (SCENARIO, level)
        )
        yield Result(
            "Its whole run / its level twin's",
            f"{sloping / twin:.1f}×",
            "≤ 4×",
            sloping <= 4 * twin,
        )
        changes = "source.rate=100", "time.end=1 h", "grid.x=[-250, 250]", "grid.y=[-250, 250]"
        options = [word for change in changes for word in ("--set", change)]
        hour = command_cost("run", SCENARIO, "-o", name, "--no-plots", *options)
    figure = f"{hour.seconds:.0f} s; {hour.megabytes:.0f} MB"
    yield Result("An hour at 100 kg/s on a 500 m site", figure, "< 1000 MB", hour.megabytes < 1000)
