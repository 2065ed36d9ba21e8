"""`spillsim run` from start to exit, at the usual size and at ten times that."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import spillsim
from benchmarks.kernel import POINTS, facet_sum_speed
from benchmarks.measuring import Cost, Result, best_time, command_cost
from spillsim.output.plots.animation import Animator
from spillsim.output.plots.style import house_style

SCENARIO = Path(__file__).with_name("growing-fire.toml")
_FRAMES = 301


def _run(folder: Path, nodes: int, *flags: str) -> Cost:
    spacing = f"grid.spacing={200 / (nodes - 1)}"
    return command_cost("run", SCENARIO, "-o", folder, "--set", spacing, *flags)


def _animation_speed(folder: Path) -> float:
    with spillsim.open_result(folder / "result.nc") as result, house_style():
        assert len(np.unique(result.burning_area)) == _FRAMES
        movie = folder / "risk.mp4"
        return _FRAMES / best_time(lambda: Animator(result).encode(movie, "mp4", lambda: None), 1)


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        usual = min(_run(folder, 201, "--no-plots") for _ in range(3))
        gain = _FRAMES * len(POINTS) / facet_sum_speed() / usual.seconds
        yield Result("`run --no-plots`, 201 × 201 × 301", f"{usual.seconds:.1f} s")
        yield Result("The facet sum's flux alone / that run", f"{gain:.0f}×", "≥ 200×", gain >= 200)
        yield Result("Animation, with encoding", f"{_animation_speed(folder):.0f} frames/s")
        yield Result("`run` with pictures, 201 × 201 × 301", f"{_run(folder, 201).seconds:.1f} s")

        costs = {201: usual} | {nodes: _run(folder, nodes, "--no-plots") for nodes in (451, 641)}
        for nodes in (451, 641):
            extra = (costs[nodes].seconds - usual.seconds) / (_FRAMES * (nodes**2 - 201**2))
            figure = f"{costs[nodes].seconds:.1f} s; {1e9 * extra:.0f} ns per added value"
            yield Result(f"`run --no-plots`, {nodes} × {nodes} × 301", figure)
        growth = costs[641].seconds / usual.seconds
        yield Result("Time for 10.2 times the values", f"{growth:.1f}×", "≤ 10.2×", growth <= 10.2)
        memory = _run(folder, 641).megabytes
        yield Result("Memory there, with pictures", f"{memory:.0f} MB", "< 1000 MB", memory < 1000)
    seconds = best_time(lambda: command_cost("--help"), 5)
    yield Result("`--help`", f"{seconds:.2f} s", "< 0.3 s", seconds < 0.3)
