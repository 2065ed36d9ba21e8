"""The depot with `evacuation`, against the same run with `escape`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Result, command_cost

_DEPOT = Path(__file__).parents[1] / "configs" / "depot.toml"


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        command = "run", _DEPOT, "-o", folder, "--no-plots", "--set"
        rounds = [
            [command_cost(*command, f"exposure.type={way}") for way in ("escape", "evacuation")]
            for _ in range(2)
        ]
    escape, evacuation = (min(costs) for costs in zip(*rounds, strict=True))
    ratio, megabytes = evacuation.seconds / escape.seconds, evacuation.megabytes
    yield Result("`run --no-plots`, the `depot` example", f"{escape.seconds:.0f} s")
    figure = f"{evacuation.seconds:.0f} s; {ratio:.2f}×"
    yield Result("The same with `evacuation`", figure, "≤ 3×", ratio <= 3)
    yield Result("Its memory", f"{megabytes:.0f} MB", "< 1000 MB", megabytes < 1000)
