"""Studies of 300 and 3,000 flowing fires among obstacles, on a local `distributed` cluster."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Cost, Result, command_cost

_SITE = """
grid = { x = [-100, 140], y = [-110, 90], spacing = 2 }
wind_rose = { file = "wind.csv" }
terrain = { slope = "1 %", downhill = 90 }
population = [{ vertices = [[20, -20], [40, -20], [40, 0], [20, 0]], people = 3 }]
obstacles = [
    { type = "building", vertices = [[18, 5], [48, 5], [48, 25], [18, 25]], height = 6 },
    { type = "wall", vertices = [[12, -40], [12, -5]], height = 3 },
]
"""
_LEAK = 'fuel = { name = "gasoline" }\nsource = { type = "constant", rate = 2, duration = 30 }\n'
_BEARINGS, _SPEEDS, _RATES = range(0, 360, 18), (1, 2, 4, 7, 10), (1, 2, 4)


def _study(folder: Path, places: int) -> Path:
    """Three leaks at each of some places, in 100 winds."""
    rows = [f"{bearing}{',1' * len(_SPEEDS)}\n" for bearing in _BEARINGS]
    (folder / "wind.csv").write_text(f"from,{','.join(map(str, _SPEEDS))}\n{''.join(rows)}")
    (folder / "leak.toml").write_text(_LEAK)
    events = [
        f'[[events]]\nscenario = "leak.toml"\nfrequency = 1e-5\n'
        f'set = {{ "source.rate" = {rate}, "source.position" = [0, {3 * place - 20}] }}\n'
        for place in range(places)
        for rate in _RATES
    ]
    (folder / "study.toml").write_text(_SITE + "".join(events))
    return folder / "study.toml"


def run() -> Iterator[Result]:
    try:
        from distributed import LocalCluster
    except ImportError:
        yield Result("A study on a cluster", 'not installed: pip install ".[cluster]"')
        return
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with tempfile.TemporaryDirectory() as name, LocalCluster(n_workers=2, **settings) as cluster:

        def cost(places: int) -> Cost:
            flags = "--no-plots", "--scheduler", cluster.scheduler_address
            study, out = _study(Path(name), places), Path(name) / str(places)
            return command_cost("study", study, "-o", out, *flags, counting_ours=True)

        small, large = cost(1), cost(10)
    growth, memory = large.seconds / small.seconds, large.megabytes
    figure = f"{small.seconds:.0f} s; {small.megabytes:.0f} MB"
    yield Result("300 runs on a slope with obstacles, on a cluster", figure)
    yield Result("3,000 such runs", f"{large.seconds:.0f} s; {growth:.1f}×", "≤ 11×", growth <= 11)
    yield Result("Memory of all its processes", f"{memory:.0f} MB", "< 2000 MB", memory < 2000)
