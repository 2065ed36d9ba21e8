"""Fitting the constants that are scenario keys, and their errors on fires left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from spillsim.arrays import FloatArray
from spillsim.runtime.progress import Tracker
from spillsim.scenario.schema import Scenario
from spillsim.validation.cases import Case, Trial
from spillsim.validation.comparison import Point, compare_trial
from spillsim.validation.verdicts import log_ratios


class Constant(NamedTuple):
    label: str
    key: str
    applies: Callable[[Scenario], bool]


@dataclass(frozen=True)
class Calibration:
    """`residuals` gives one trial's terms, whose squares the fit makes least."""

    title: str
    cases: tuple[str, ...]
    constants: tuple[Constant, ...]
    residuals: Callable[[Sequence[Point]], FloatArray]


def _spread_residuals(points: Sequence[Point]) -> FloatArray:
    """The fit is by cubes, between squares, which favour the mean error, and the worst case."""
    logs = 10 * log_ratios(points)
    return logs * np.sqrt(np.abs(logs))


def _on(surface: str) -> Constant:
    label = f"Minimum depth on {surface} [m]"
    return Constant(label, "surface.min_depth", lambda scenario: scenario.surface.type == surface)


def _of_fuel(label: str, key: str, *fuels: str) -> Constant:
    label = f"{label}, {' and '.join(fuels)}"
    return Constant(label, f"fuel.{key}", lambda scenario: scenario.fuel.name in fuels)


SPREADING = Calibration(
    "Spreading",
    ("heptane-spills",),
    (
        Constant("Absorption coefficient a [1/m]", "fuel.absorption_coefficient", lambda _: True),
        _on("water"),
        _on("glass"),
    ),
    _spread_residuals,
)

OIL_RATES = Calibration(
    "Oil rates",
    ("oil-burning-rates",),
    (
        _of_fuel("m″∞ [kg/m²/s]", "max_burning_rate", "gasoline"),
        _of_fuel("m″∞ [kg/m²/s]", "max_burning_rate", "diesel"),
        _of_fuel("m″∞ [kg/m²/s]", "max_burning_rate", "crude-oil"),
        _of_fuel("kβ [1/m]", "k_beta", "diesel", "crude-oil"),
    ),
    log_ratios,
)


class _Subject:
    """One trial, which remembers what each setting of its constants predicted."""

    def __init__(self, case: Case, trial: Trial, constants: Sequence[Constant]) -> None:
        self.case, self.trial, self.scenario = case, trial, case.scenario(trial, {})
        self.fire = case.title, trial.fire or trial.name
        self.keys = {i: item.key for i, item in enumerate(constants) if item.applies(self.scenario)}
        self._seen: dict[tuple[float | None, ...], list[Point]] = {}

    def points(self, values: FloatArray) -> list[Point]:
        # A given burning rate would bring back the table's kβ, so the one in use is given too.
        changes = {"fuel.k_beta": self.scenario.fuel.k_beta} | {
            key: float(values[index]) for index, key in self.keys.items()
        }
        if (setting := tuple(changes.values())) not in self._seen:
            self._seen[setting] = compare_trial(self.case, self.trial, changes)
        return self._seen[setting]


class Fit(NamedTuple):
    shipped: FloatArray
    refitted: FloatArray
    left_out: list[Point]  # each fire, predicted by constants fitted without it


def _best(
    calibration: Calibration, subjects: Sequence[_Subject], start: FloatArray, free: list[int]
) -> FloatArray:
    """Fit the `free` constants, each to within a factor of 10 of its start."""
    affected = [subject for subject in subjects if subject.keys.keys() & set(free)]

    def values(logs: FloatArray) -> FloatArray:
        result = start.copy()
        result[free] *= np.exp(logs - 1)  # from 1, so that the fit's relative steps are not zero
        return result

    def residuals(logs: FloatArray) -> FloatArray:
        return np.concatenate([calibration.residuals(one.points(values(logs))) for one in affected])

    bounds = 1 - np.log(10), 1 + np.log(10)
    found = least_squares(residuals, np.ones(len(free)), bounds=bounds, diff_step=2e-3, ftol=1e-4)
    return values(found.x)


def fit(calibration: Calibration, cases: Sequence[Case], track: Tracker) -> Fit:
    subjects = [
        _Subject(case, trial, calibration.constants)
        for case in cases
        if case.path.stem in calibration.cases
        for trial in case.file.runs
    ]
    shipped = np.zeros(len(calibration.constants))
    for subject in subjects:
        for index, key in subject.keys.items():
            section, name = key.split(".")
            shipped[index] = getattr(getattr(subject.scenario, section), name)
    refitted = _best(calibration, subjects, shipped, list(range(len(shipped))))

    left_out, fires = [], dict.fromkeys(subject.fire for subject in subjects)
    advance = track(calibration.title, len(fires))
    for fire in fires:
        held = [subject for subject in subjects if subject.fire == fire]
        kept = [subject for subject in subjects if subject.fire != fire]
        # A constant matters to this fire if any trial ties it to one of the fire's own.
        linked = {i for one in kept if one.keys.keys() & held[0].keys.keys() for i in one.keys}
        values = _best(calibration, kept, refitted, sorted(linked))
        left_out += [point for subject in held for point in subject.points(values)]
        advance()
    return Fit(shipped, refitted, left_out)
