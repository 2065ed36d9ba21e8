"""The fitted constants: what they were fitted to, how, and how well they do on fires left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from spillsim.arrays import FloatArray
from spillsim.progress import Tracker
from spillsim.scenario.schema import Scenario
from spillsim.validation.cases import Case, Trial
from spillsim.validation.comparison import Point, compare_trial
from spillsim.validation.quantities import HEAT_FLUX
from spillsim.validation.statistics import log_ratios

# An emissive power depends on where its authors drew the flame's edge, so it counts for less than
# the flux that a gauge felt.
_EMISSIVE_POWER_WEIGHT = 1 / 3

# Left free, the light fuels' χ would pass 0.9: more than any flame radiates.
_MOST_CLEAR_FRACTION = 0.7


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


def _flame_residuals(points: Sequence[Point]) -> FloatArray:
    """A trial's gauges together count as one."""
    fluxes = log_ratios([point for point in points if point.quantity == HEAT_FLUX])
    powers = log_ratios([point for point in points if point.quantity == "emissive_power"])
    return np.append(fluxes / np.sqrt(len(fluxes) or 1), _EMISSIVE_POWER_WEIGHT * powers)


def _on(surface: str) -> Constant:
    label = f"Least depth on {surface} [m]"
    return Constant(label, "surface.min_depth", lambda scenario: scenario.surface.type == surface)


def _of_soot(symbol: str, key: str, *classes: str) -> Constant:
    label = f"{symbol}, soot class {' and '.join(classes)}"
    return Constant(label, f"fuel.{key}", lambda scenario: scenario.fuel.soot in classes)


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

FLAME = Calibration(
    "Flame",
    (
        "montoir-lng",
        "phoenix-lng",
        "trench-lng",
        "sandia-ethane-ethylene",
        "certec-diesel",
        "nist-small-pools",
        "nfpa-lpg",
        "nfpa-liquids",
    ),
    (
        _of_soot("χ", "clear_radiative_fraction", "none"),
        _of_soot("χ", "clear_radiative_fraction", "methane"),
        _of_soot("χ", "clear_radiative_fraction", "light"),
        _of_soot("Ds [m]", "smoke_diameter", "light"),
        _of_soot("χ", "clear_radiative_fraction", "moderate", "heavy"),
        _of_soot("Ds [m]", "smoke_diameter", "heavy"),
    ),
    _flame_residuals,
)


class _Subject:
    """One trial, which remembers what each setting of its constants predicted."""

    def __init__(self, case: Case, trial: Trial, constants: Sequence[Constant]) -> None:
        self.case, self.trial, self.scenario = case, trial, case.scenario(trial, {})
        self.fire = case.title, trial.fire or trial.name
        self.keys = {i: item.key for i, item in enumerate(constants) if item.applies(self.scenario)}
        self._seen: dict[tuple[float, ...], list[Point]] = {}

    def points(self, values: FloatArray) -> list[Point]:
        changes = {key: float(values[index]) for index, key in self.keys.items()}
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
    is_share = np.array([calibration.constants[i].key.endswith("fraction") for i in free])

    def values(logs: FloatArray) -> FloatArray:
        result = start.copy()
        result[free] *= np.exp(logs - 1)  # from 1, so that the fit's relative steps are not zero
        return result

    def residuals(logs: FloatArray) -> FloatArray:
        return np.concatenate([calibration.residuals(one.points(values(logs))) for one in affected])

    highest = 1 + np.log(np.where(is_share, _MOST_CLEAR_FRACTION * 1.0001 / start[free], 10))
    bounds = 1 - np.log(10), highest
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
