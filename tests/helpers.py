"""Short ways to build and run scenarios."""

import io
import json
import os
import signal
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest

import spillsim
from spillsim.batch.workers import Job
from spillsim.cli import main
from spillsim.effects.distances.hazard_zones import flux_zones
from spillsim.effects.tanks.shell import TankShell
from spillsim.simulation.case import case_of, pool_history
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.run import Run
from spillsim.simulation.warnings import warnings_of

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "spillsim"]
GRAVITY = 9.80665
HEPTANE_DENSITY = 684.0

CALM = {"weather": {"wind_speed": 0}}
LEAK = CALM | {
    "fuel": {"name": "heptane"},
    "source": {"type": "constant", "rate": 5, "duration": 60},
}
POOL = CALM | {
    "fuel": {"name": "heptane"},
    "source": {"type": "pool"},
    "containment": {"type": "circle", "diameter": 10},
    "time": {"end": 30, "step": 30},
}
NO_VAPOUR = {"models": {"evaporation": "none"}}
COARSE = {"grid": {"x": [-40, 40], "y": [-40, 40], "spacing": 4}}
SMALL = LEAK | COARSE | {"time": {"end": 80, "step": 20}}


def load(base=LEAK, **sections):
    """The air is still, unless a speed is given."""
    document = base | sections
    return spillsim.load_scenario(
        document | {"weather": CALM["weather"] | document.get("weather", {})}
    )


def run_of(scenario, history=None):
    """A scenario's run in its own wind, which keeps that scenario."""
    run = Run(case_of(scenario), history)
    run.scenario = scenario
    return run


def zones_of(run, fluxes):
    return flux_zones(run.harm, run.origins, fluxes, sided=True)


def dense_shell(run, number=0, fineness=12):
    """A tank with an even mesh, of 432 patches round it by default, that is never refined."""
    tolerances = replace(run.case.tolerances, tank_fineness=fineness)
    return TankShell(run.accident.contents[number], run.radiator, run.source, tolerances)


def job_of(label, *arguments):
    return Job(label, case_of(load(POOL)).spill, arguments)


def warnings_on(run):
    return " ".join(warnings_of(Ensemble(run.scenario, run.history)))


def simulate(base=LEAK, **sections):
    return spillsim.simulate(load(COARSE | base, **sections))


def history(base=LEAK, **sections):
    return pool_history(load(base, **sections))


def accounted_for(state):
    """The mass [kg] in every term of the balance."""
    terms = ("burned", "in_pool", "evaporated", "drained", "soaked", "left_terrain")
    return sum(getattr(state, f"mass_{term}") for term in terms)


def fluxes(points, facing="max", base=POOL, **sections):
    """The peak flux at each point."""
    receivers = [{"position": [float(x) for x in point], "facing": facing} for point in points]
    return simulate(base, receivers=receivers, **sections).receiver_peak_heat_flux.values


def heading(bearing):
    return np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])


def _toml(value):
    if isinstance(value, dict):
        pairs = (f"{json.dumps(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def write_toml(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = (f"{key} = {_toml(value)}\n" for key, value in document.items())
    path.write_text("".join(lines), encoding="utf-8")
    return path


def write_grid(path, heights, cell, corner):
    head = f"ncols {heights.shape[1]}\nnrows {len(heights)}\n"
    head += f"xllcenter {corner}\nyllcenter {corner}\ncellsize {cell}"
    np.savetxt(path, heights[::-1], "%.6f", header=head, comments="")
    return path


class Output(NamedTuple):
    stdout: str
    stderr: str


def cli(*arguments, status=0):
    """Run the `spillsim` command's `main` in this process, and check its exit status."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with ExitStack() as stack:
        stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
        stack.enter_context(mock.patch.dict(os.environ, {"SPILLSIM_THREADS": "1"} | os.environ))
        streams = {"stdout": out, "stderr": err, "unraisablehook": sys.unraisablehook}
        argv = ["spillsim", *map(str, arguments)]
        stack.enter_context(mock.patch.multiple(sys, argv=argv, **streams))
        with pytest.raises(SystemExit) as exited:
            main()
    printed = Output(*(stream.buffer.getvalue().decode() for stream in (out, err)))
    assert exited.value.code == status, printed
    assert "Traceback" not in printed.stdout + printed.stderr
    return printed


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
