"""A study of 10 events in 48 winds on 201 × 201 nodes, against the same runs made one by one."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Result, command_cost

_GRID = "[grid]\nx = [-100, 100]\ny = [-100, 100]\nspacing = 1\n"
_BUND = '[containment]\ntype = "rectangle"\nlength = 30\nwidth = 20\n'
_BEARINGS, _SPEEDS = [22.5 * sector for sector in range(16)], (2, 5, 10)


def _scenario(number: int) -> str:
    """A tank that leaks for ten minutes, through 20 to 110 mm; every other one has a bund."""
    return (
        '[fuel]\nname = "gasoline"\n[source]\ntype = "tank"\ndiameter = 15\nliquid_level = 10\n'
        f"hole_diameter = {0.02 + 0.01 * number}\nduration = 600\n"
        f"position = [{8 * number - 36}, 0]\n{_BUND * (number % 2)}{_GRID}"
    )


def _write_study(folder: Path) -> Path:
    rows = [f"{bearing}{f',{1 / 48:.6f}' * 3}\n" for bearing in _BEARINGS]
    (folder / "wind.csv").write_text(f"from,{','.join(map(str, _SPEEDS))}\n{''.join(rows)}")
    text = f'{_GRID}[wind_rose]\nfile = "wind.csv"\n'
    for number in range(10):
        (folder / f"{number}.toml").write_text(_scenario(number))
        text += f'[[events]]\nscenario = "{number}.toml"\nfrequency = 1e-5\n'
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study = command_cost("study", _write_study(folder), "-o", folder / "study", "--no-plots")
        sample = [
            command_cost(
                *("run", folder / f"{number}.toml", "-o", folder / "one", "--no-plots"),
                *("--set", f"weather.wind_speed={_SPEEDS[number % 3]}"),
                *("--set", f"weather.wind_from={_BEARINGS[number]}"),
            ).seconds
            for number in range(10)
        ]
    separate = 48 * sum(sample)
    share = study.seconds / separate
    yield Result("480 separate runs, from a sample of 10", f"{separate:.0f} s")
    yield Result("The same as a study", f"{study.seconds:.0f} s")
    yield Result("Study / separate runs", f"{share:.3f}", "≤ 0.2", share <= 0.2)
    memory = study.megabytes
    yield Result(
        "Memory of the study and its workers", f"{memory:.0f} MB", "< 2000 MB", memory < 2000
    )
