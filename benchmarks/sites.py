"""The random sites of the tests, each as a whole command, against the `tank-bund` example."""

import contextlib
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Cost, Result, command_cost

_TANK_BUND = Path(__file__).parents[1] / "configs" / "tank-bund.toml"
_SITES, _MOST_TIMES_TANK_BUND = 50, 8


def _cost(file: Path) -> Cost:
    return command_cost("run", file, "-o", "out", "--no-plots")


def run() -> Iterator[Result]:
    from tests.helpers import write_toml
    from tests.random_sites import crowded_site

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        costs = [_cost(write_toml(Path("site.toml"), crowded_site(n))) for n in range(_SITES)]
        plain = min(_cost(_TANK_BUND) for _ in range(3)).seconds
    slowest, memory = max(costs), max(cost.megabytes for cost in costs)
    median, ratio = statistics.median(cost.seconds for cost in costs), slowest.seconds / plain
    yield Result(f"The median of {_SITES} random sites", f"{median:.1f} s")
    yield Result(
        f"The slowest, seed {costs.index(slowest)} / `tank-bund`",
        f"{slowest.seconds:.0f} s; {ratio:.1f}×",
        f"≤ {_MOST_TIMES_TANK_BUND}×",
        ratio <= _MOST_TIMES_TANK_BUND,
    )
    yield Result("The most memory", f"{memory:.0f} MB", "< 1000 MB", memory < 1000)
