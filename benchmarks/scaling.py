"""Ten times the tanks, receivers, frames or events, and a wind from any direction."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Result, command_cost

_DEPOT = Path(__file__).parents[1] / "configs" / "depot.toml"
_LEAK = {
    "fuel": {"name": "gasoline"},
    "source": {"type": "constant", "rate": 20, "duration": 900},
    "weather": {"wind_speed": 5, "wind_from": 270},
}


def _chain(count: int) -> dict:
    """Rows of tanks downwind of the leak, so close that each fire sets the next alight."""
    tank = {"diameter": 14, "height": 10, "fuel": "gasoline"}
    places = [[22 + 19 * (n // 3), 19 * (n % 3 - 1)] for n in range(count)]
    return _LEAK | {"tanks": [tank | {"position": place} for place in places]}


def _receivers(count: int) -> dict:
    return _LEAK | {"receivers": [{"position": [20 + n % 40, n // 40]} for n in range(count)]}


def _frames(count: int) -> dict:
    return _LEAK | {"time": {"end": 1200, "step": 1200 / count}}


def _events(count: int) -> dict:
    event = {"scenario": "leak.toml", "frequency": 1e-4}
    changes = ({"source.rate": 20 + n, "source.position": [n, 0]} for n in range(count))
    return {"events": [event | {"name": f"{n}", "set": one} for n, one in enumerate(changes)]}


def run() -> Iterator[Result]:
    from tests.helpers import write_toml

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_toml(Path("leak.toml"), _LEAK)
        for name, make, count in (
            ("tanks", _chain, 3),
            ("receivers", _receivers, 50),
            ("frames", _frames, 200),
            ("events", _events, 5),
        ):
            command = "study" if name == "events" else "run"
            few, many = (
                command_cost(command, write_toml(Path(f"{name}{n}.toml"), make(n)), "--no-plots")
                for n in (count, 10 * count)
            )
            ratio = many.seconds / few.seconds
            figure = f"{many.seconds:.0f} s; {ratio:.1f}×; {many.megabytes:.0f} MB"
            is_met = ratio <= 12 and many.megabytes < 1000
            yield Result(f"{10 * count} {name} / {count}", figure, "≤ 12×; < 1000 MB", is_met)
        one, every = (
            command_cost("run", _DEPOT, "--no-plots", "--set", f"weather.wind_from={wind}").seconds
            for wind in ("W", "any")
        )
    figure = f"{every:.0f} s; {every / one:.1f}×"
    yield Result("`depot` in any wind / in one", figure, "≤ 4×", every <= 4 * one)
