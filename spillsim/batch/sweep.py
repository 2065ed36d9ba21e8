"""One table of results over a grid of variants of a scenario."""

import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spillsim.batch.workers import Job
from spillsim.errors import ScenarioError
from spillsim.pool.history import PoolHistory
from spillsim.reading import limits
from spillsim.reading.files import read_toml
from spillsim.scenario.loading import build_changed
from spillsim.scenario.overrides import parse_value, split_assignment
from spillsim.scenario.schema import Scenario
from spillsim.simulation import series
from spillsim.simulation.case import case_of
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.variables import VARIABLES
from spillsim.simulation.warnings import warnings_off_the_grid
from spillsim.simulation.worst_delay import with_delay_found

_MAXIMA = "max_spread_area", "steady_burning_area", "max_spread_distance", "max_flame_length"


class Row(NamedTuple):
    figures: dict[str, float]
    warnings: list[str]


def _split_values(text: str) -> list[str]:
    """Split at the commas that are outside quotes and brackets."""
    values, depth, quote = [""], 0, ""
    for letter in text:
        if letter in "\"'" and quote in ("", letter):
            quote = "" if quote else letter
        elif not quote:
            depth += (letter in "[{") - (letter in "]}")
        if letter == "," and not depth and not quote:
            values.append("")
        else:
            values[-1] += letter
    return [value.strip() for value in values]


def parse_variations(options: Sequence[str]) -> dict[str, list[str]]:
    variations: dict[str, list[str]] = {}
    for option in options:
        key, text = split_assignment(option, "--vary")
        if key in variations:
            raise ScenarioError(f"--vary {key} is given twice. List all its values in one.")
        variations[key] = _split_values(text)
    if (count := math.prod(map(len, variations.values()))) > limits.RUNS:
        raise ScenarioError(
            f"--vary makes {count:,} runs, over the limit of {limits.RUNS:,}. Trim it."
        )
    return variations


def variants(
    path: Path, fixed: dict[str, Any], variations: dict[str, list[str]]
) -> dict[tuple[str, ...], Job]:
    """Every combination of the values, all checked before any is run."""
    raw, scenarios, jobs = read_toml(path), {}, {}
    problems: list[str] = []
    for values in itertools.product(*variations.values()):
        chosen = dict(zip(variations, values, strict=True))
        changes = fixed | {key: parse_value(value) for key, value in chosen.items()}
        try:
            scenario = build_changed(raw, changes, path.parent, str(path), Path())
            label = ", ".join(f"{key}={value}" for key, value in chosen.items())
            scenarios[values] = label, scenario
        except ScenarioError as error:
            problems += error.problems
    if problems:
        raise ScenarioError(*dict.fromkeys(problems))
    for values, (label, scenario) in scenarios.items():
        timed = with_delay_found(scenario)
        jobs[values] = Job(label, case_of(timed).spill, (timed, timed is not scenario))
    return jobs


def row_of(history: PoolHistory, scenario: Scenario, is_worst: bool = False) -> Row:
    runs = Ensemble(scenario, history)
    maxima, readings = series.maxima(runs), series.receivers(runs)
    figures = {
        f"{one} [{VARIABLES[one].units}]": maxima[one] for one in (*_MAXIMA, "burn_out_time")
    }
    if scenario.evaporates:
        figures["max_flammable_distance [m]"] = runs.cloud_reach
        figures["flash_fire_distance [m]"] = runs.flash_fire_distance
    if is_worst:
        figures["ignition_delay [s]"] = history.spill.ignition_time
    for flux, distance in zip(maxima["threshold"], maxima["hazard_distance"], strict=True):
        figures[f"hazard_distance at {flux:g} kW/m2 [m]"] = distance
    fluxes, deaths = (
        readings[f"receiver_peak_{one}"] for one in ("heat_flux", "fatality_probability")
    )
    for name, flux, death in zip(readings["receiver"], fluxes, deaths, strict=True):
        figures |= {f"peak_heat_flux: {name} [kW/m2]": flux, f"fatality_probability: {name}": death}
    for number, tank in enumerate(scenario.tanks):
        accident = runs.tank_runs[number].accident
        failure = accident.failure(number).time
        figures[f"time_to_failure: {tank.name} [s]"] = failure - runs.shown.spill_fire.start
        figures[f"escalation_probability: {tank.name}"] = accident.step(number, failure).probability
    warnings = [*warnings_off_the_grid(runs)]
    return Row({name: float(value) for name, value in figures.items()}, warnings)
