"""Predictions beside measurements."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from spillsim.effects.tanks.plates import Plates
from spillsim.errors import faults_within
from spillsim.physics.steel import CELSIUS
from spillsim.scenario.schema import Scenario
from spillsim.validation.cases import Case, Trial
from spillsim.validation.quantities import HEAT_FLUX, QUANTITIES, WALL_TEMPERATURE, Results


class Point(NamedTuple):
    case: str
    run: str
    quantity: str
    measured: float
    predicted: float


def _plate(scenario: Scenario, trial: Trial) -> list[tuple[str, float, float]]:
    tank, air = scenario.tanks[0].built(), scenario.weather.temperature
    times, flux = (np.array([row[n] for row in trial.heating], float) for n in (0, 1))
    plate = Plates(times, flux[:, None], np.array([tank.shell_thickness]), np.zeros(1), air)
    curve = plate.heated(tank.water_spray, tank.water_start)[:2]
    return [
        (WALL_TEMPERATURE, row[2] + CELSIUS, float(np.interp(row[0], *curve)))
        for row in trial.heating
        if len(row) == 3
    ]


def compare_trial(
    case: Case, trial: Trial, changes: Mapping[str, Any], given_rate: bool = True
) -> list[Point]:
    scenario = case.scenario(trial, changes, given_rate)
    with faults_within(f'{case.path}: run "{trial.name}"'):
        results = Results(scenario)
    rows = [(name, value, QUANTITIES[name].read(results)) for name, value in trial.measured.items()]
    rows += _plate(scenario, trial) if trial.heating else []
    if trial.gauges:
        fluxes = results.receivers["receiver_peak_heat_flux"][-len(trial.gauges) :]
        pairs = zip(trial.gauges, fluxes, strict=True)
        rows += [(HEAT_FLUX, gauge[-1], flux) for gauge, flux in pairs]
    return [Point(case.title, trial.name, name, value, float(found)) for name, value, found in rows]


def compare(
    cases: Iterable[Case], changes: Mapping[str, Any] | None = None, given_rate: bool = True
) -> list[Point]:
    """Run every trial. Without `given_rate`, a measured burning rate is not handed to the model."""
    return [
        point
        for case in cases
        for trial in case.file.runs
        for point in compare_trial(case, trial, changes or {}, given_rate)
    ]
