"""The depot with `path` and with `evacuation`, against the same run with `escape`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Result, command_cost

_DEPOT = Path(__file__).parents[1] / "configs" / "depot.toml"
_MOST_TIMES_ESCAPE = {"path": 3, "evacuation": 3}


def run() -> Iterator[Result]:
    ways = "escape", *_MOST_TIMES_ESCAPE
    with tempfile.TemporaryDirectory() as folder:
        command = "run", _DEPOT, "-o", folder, "--no-plots", "--set"
        rounds = [
            [command_cost(*command, f"exposure.type={way}") for way in ways] for _ in range(2)
        ]
    escape, *others = (min(costs) for costs in zip(*rounds, strict=True))
    yield Result("`run --no-plots`, the `depot` example", f"{escape.seconds:.0f} s")
    for (way, most), (seconds, megabytes) in zip(_MOST_TIMES_ESCAPE.items(), others, strict=True):
        ratio = seconds / escape.seconds
        yield Result(
            f"The same with `{way}`", f"{seconds:.0f} s; {ratio:.1f}×", f"≤ {most}×", ratio <= most
        )
        yield Result("Its memory", f"{megabytes:.0f} MB", "< 1000 MB", megabytes < 1000)
