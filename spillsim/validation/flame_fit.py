"""Fitting the flame's constants, and its errors on fires and fuels left out."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from spillsim.arrays import FloatArray
from spillsim.effects.people.receivers import FluxAtReceivers
from spillsim.physics.soot import FITTED, FlameConstants
from spillsim.runtime.progress import Tracker
from spillsim.simulation.case import case_of
from spillsim.simulation.run import Run
from spillsim.simulation.series import mean_emissive_power
from spillsim.validation.cases import Case, Trial
from spillsim.validation.comparison import Point
from spillsim.validation.quantities import HEAT_FLUX
from spillsim.validation.variations import OUTDOOR_GROUP
from spillsim.validation.verdicts import log_ratios

# A run's gauges together count as one, times its case's weight. A burner's many runs are much
# alike, a lone gauge is less sure than many, and a regulator's table is no measurement.
_FULL = ["montoir-lng", "phoenix-lng", "trench-lng", "nist-small-pools", "certec-diesel"]
_FULL += ["sandia-ethane-ethylene", "sandia-isopentane", "nfpa-lpg", "nfpa-liquids"]
_HALF = ["burner-methane-3m", "burner-methane-small", "burner-propane-small", "gost-emissive-power"]
WEIGHTS = dict.fromkeys(_FULL, 1.0) | dict.fromkeys(_HALF, 0.5)
_LONE_GAUGE = 0.6

# An emissive power depends on where its authors drew the flame's edge.
_EMISSIVE_POWER = 1 / 3

# Their gauges' weather or place is a guess, so they do not show that a size is well covered.
_UNSURE = ("nfpa-liquids",)


class _Subject:
    """One trial's steady fire, whose flame can be lit with any constants."""

    def __init__(self, case: Case, trial: Trial, given_rate: bool = True) -> None:
        self.case, self.trial = case, trial
        scenario = case.scenario(trial, {}, given_rate)
        run = Run(case_of(scenario))
        self.fuel, self.fire = scenario.fuel.name, (case.title, trial.fire or trial.name)
        self._spill = run.spill_fire
        self._gauges = FluxAtReceivers(scenario.receivers, run.radiator)
        flame = run.timeline.at(0.0)
        assert flame
        self.kind = round(flame.pool_fire.thickness, 2), flame.pool_fire.fuel.soot_yield

    def points(self, constants: FlameConstants) -> list[Point]:
        flame = self._spill.flame_by(replace(self._spill.builder, constants=constants), 0.0)
        assert flame
        pairs = zip(self.trial.gauges, self._gauges(flame).flux, strict=True)
        rows = [(HEAT_FLUX, gauge[-1], flux) for gauge, flux in pairs]
        if power := self.trial.measured.get("emissive_power"):
            rows.append(("emissive_power", power, mean_emissive_power(flame)))
        return [Point(self.case.title, self.trial.name, *row) for row in rows]

    def residuals(self, constants: FlameConstants) -> FloatArray:
        points, count = self.points(constants), len(self.trial.gauges)
        each = _LONE_GAUGE if count == 1 else 1 / math.sqrt(count or 1)
        weights = [each if point.quantity == HEAT_FLUX else _EMISSIVE_POWER for point in points]
        return WEIGHTS[self.case.path.stem] * np.array(weights) * log_ratios(points)


def _best(subjects: Sequence[_Subject], start: FlameConstants) -> FlameConstants:
    def constants(logs: FloatArray) -> FlameConstants:
        # From 1, so that the fit's relative steps are not zero.
        return FlameConstants(*(np.array(start) * np.exp(logs - 1)).tolist())

    def residuals(logs: FloatArray) -> FloatArray:
        return np.concatenate([one.residuals(constants(logs)) for one in subjects])

    return constants(least_squares(residuals, np.ones(len(start)), diff_step=1e-3, ftol=1e-4).x)


class FlameFit(NamedTuple):
    refitted: FlameConstants
    by_fuel: dict[str, tuple[list[Point], list[Point]]]  # its fluxes as fitted, and left out
    fires_left_out: list[Point]  # the outdoor gauges, each fire by a fit without it
    with_predicted_rate: list[Point]  # the same, not given the measured burning rate
    gauged_fires: list[tuple[float, float]]  # thickness and soot yield

    def errors_json(self) -> str:
        """What `flux_uncertainty_factor` starts from."""
        factor = math.exp(np.quantile(np.abs(log_ratios(self.with_predicted_rate)), 0.9))
        document = {"left_out_factor": round(factor, 3), "gauged_fires": self.gauged_fires}
        return json.dumps(document) + "\n"


def _fluxes(subjects: Sequence[_Subject], constants: FlameConstants) -> list[Point]:
    points = (point for subject in subjects for point in subject.points(constants))
    return [point for point in points if point.quantity == HEAT_FLUX]


def fit(cases: Sequence[Case], track: Tracker) -> FlameFit:
    subjects = [
        _Subject(case, trial)
        for case in cases
        if case.path.stem in WEIGHTS
        for trial in case.file.runs
        if trial.gauges or "emissive_power" in trial.measured
    ]
    gauged = [subject for subject in subjects if subject.trial.gauges]
    # Without LNG there would be no large fire to fit to.
    fuels = [fuel for fuel in dict.fromkeys(one.fuel for one in gauged) if fuel != "lng"]
    fires = dict.fromkeys(one.fire for one in gauged if one.case.file.group == OUTDOOR_GROUP)
    refitted, advance = _best(subjects, FITTED), track("Flame", len(fuels) + len(fires))

    def without(is_held: Callable[[_Subject], bool]) -> tuple[list[_Subject], FlameConstants]:
        constants = _best([one for one in subjects if not is_held(one)], refitted)
        advance()
        return list(filter(is_held, subjects)), constants

    by_fuel, given, predicted = {}, [], []
    for fuel in fuels:
        held, constants = without(lambda one: one.fuel == fuel)  # noqa: B023
        by_fuel[fuel] = _fluxes(held, FITTED), _fluxes(held, constants)
    for fire in fires:
        held, constants = without(lambda one: one.fire == fire)  # noqa: B023
        given += _fluxes(held, constants)
        predicted += _fluxes([_Subject(one.case, one.trial, False) for one in held], constants)
    kinds = sorted({one.kind for one in gauged if one.case.path.stem not in _UNSURE})
    return FlameFit(refitted, by_fuel, given, predicted, kinds)
