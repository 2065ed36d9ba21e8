"""What users wait for, against a plain run. Rounds alternate, and each takes its best time."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from benchmarks.measuring import Result, best_time

_EXAMPLES = Path(__file__).parents[1] / "configs"
_ROUNDS = 2


def _seconds(*arguments: str | Path) -> float:
    command = [sys.executable, *arguments]
    return best_time(lambda: subprocess.run(command, check=True, capture_output=True), 1)


def _one_bearing_a_row(folder: Path) -> Path:
    shutil.copytree(_EXAMPLES / "tank-farm", folder / "tank-farm")
    text = (_EXAMPLES / "tank-farm.toml").read_text(encoding="utf-8")
    (folder / "farm.toml").write_text(text.replace("per_sector = 3", "per_sector = 1"), "utf-8")
    return folder / "farm.toml"


def run() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder, bund = Path(name), _EXAMPLES / "tank-bund.toml"
        out = "-o", folder / "out"
        plain = "-m", "spillsim", "run", bund, *out, "--no-plots"
        commands = {
            "plain": plain,
            "path": (*plain, "--set", "exposure.type=path"),
            "study": ("-m", "spillsim", "study", _one_bearing_a_row(folder), *out, "--no-plots"),
            "pictures": plain[:-1],
            "check": ("-m", "spillsim", "check", bund),
            "check a study": ("-m", "spillsim", "check", _EXAMPLES / "tank-farm.toml"),
        }
        best = dict.fromkeys([*commands, "first"], float("inf"))
        for _ in range(_ROUNDS):
            for key, command in commands.items():
                shutil.rmtree(folder / "out", ignore_errors=True)
                best[key] = min(best[key], _seconds(*command))
        with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "no-code")):
            best["first"] = _seconds(*plain)

    def against(what: str, key: str, other: str, most: float) -> Result:
        ratio = best[key] / best[other]
        return Result(what, f"{best[key]:.1f} s; {ratio:.2f}×", f"≤ {most:g}×", ratio <= most)

    yield Result("`run --no-plots`, the `tank-bund` example", f"{best['plain']:.1f} s")
    yield against("The same with `path` exposure", "path", "plain", 3)
    yield against("The same with pictures, film and report", "pictures", "plain", 2)
    yield against("The `tank-farm` study, one bearing a row", "study", "plain", 3.5)
    yield Result("The first run after an install", f"{best['first']:.0f} s")
    yield Result("`check` on the `tank-bund` example", f"{best['check']:.1f} s")
    yield Result("`check` on the `tank-farm` study", f"{best['check a study']:.1f} s")
