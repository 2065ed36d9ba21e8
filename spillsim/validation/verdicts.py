"""How far predictions are from measurements, and the limits that each case and group breaks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.validation.cases import CALCULATION, MEASUREMENT, Case, Limit
from spillsim.validation.comparison import Point
from spillsim.validation.quantities import UNITS

# A prediction of nothing, or of "never", counts as wrong by this factor.
_WILDEST_RATIO = 1e3


class Score(NamedTuple):
    """`bias` is the geometric mean of predicted / measured; `scatter` and `rms` are of its log."""

    points: int
    bias: float
    scatter: float
    rms: float
    within_factor_2: float
    mean_error: float
    worst_error: float
    worst_difference: float
    rms_difference: float
    lowest_ratio: float
    highest_ratio: float


def log_ratios(points: Sequence[Point]) -> FloatArray:
    ratios = [point.predicted / point.measured for point in points]
    return np.log(np.clip(ratios, 1 / _WILDEST_RATIO, _WILDEST_RATIO))


def score(points: Sequence[Point]) -> Score:
    logs = log_ratios(points)
    errors = np.abs(np.expm1(logs))
    differences = errors * [point.measured for point in points]
    return Score(
        len(points),
        math.exp(logs.mean()),
        float(logs.std()),
        math.sqrt(np.mean(logs**2)),
        float(np.mean(np.abs(logs) <= math.log(2))),
        float(errors.mean()),
        float(errors.max()),
        float(differences.max()),
        math.sqrt(np.mean(differences**2)),
        math.exp(logs.min()),
        math.exp(logs.max()),
    )


def breaches(found: Score, limit: Limit) -> Iterator[str]:
    """Written so that a NaN is a breach."""
    for name in ("rms", "mean_error", "worst_error", "worst_difference", "rms_difference"):
        value, most = getattr(found, name), getattr(limit, name)
        if most is not None and not value <= most:
            yield f"{name} is {value:.4g}, over its limit of {most:g}"
    if limit.bias and not min(limit.bias) <= found.bias <= max(limit.bias):
        yield f"bias is {found.bias:.3g}, outside {limit.bias[0]:g} to {limit.bias[1]:g}"
    for ratio in {found.lowest_ratio, found.highest_ratio} if limit.ratio else ():
        assert limit.ratio
        if not min(limit.ratio) <= ratio <= max(limit.ratio):
            yield f"a ratio is {ratio:.3g}, outside {limit.ratio[0]:g} to {limit.ratio[1]:g}"
    if limit.within_factor_2 and not found.within_factor_2 >= limit.within_factor_2:
        yield f"within_factor_2 is {found.within_factor_2:.3g}, under {limit.within_factor_2:g}"


class Verdict(NamedTuple):
    label: str
    score: Score
    limited: bool
    breaches: list[str]

    @property
    def word(self) -> str:
        return "FAIL" if self.breaches else "pass" if self.limited else ""


class Finding(NamedTuple):
    """One quantity, in the cases of one kind."""

    kind: str
    quantity: str
    points: list[Point]
    verdicts: list[Verdict]


def _verdict(label: str, is_group: bool, cases: Sequence[Case], points: Sequence[Point]) -> Verdict:
    titles = {case.title for case in cases}
    found = score([point for point in points if point.case in titles])
    limits = [
        limit
        for case in cases
        for limit in case.file.limits
        if limit.quantity == points[0].quantity and limit.whole_group == is_group
    ]
    broken = [text for limit in limits for text in breaches(found, limit)]
    return Verdict(label, found, bool(limits), broken)


def _finding(kind: str, quantity: str, cases: Sequence[Case], every: Sequence[Point]) -> Finding:
    titles = {case.title for case in cases if case.file.kind == kind}
    points = [point for point in every if point.quantity == quantity and point.case in titles]
    measuring = [case for case in cases if any(point.case == case.title for point in points)]
    verdicts = [_verdict(case.title, False, [case], points) for case in measuring]
    for group in dict.fromkeys(case.file.group for case in measuring if case.file.group):
        members = [case for case in measuring if case.file.group == group]
        verdict = _verdict(f"All {group}", True, members, points)
        if verdict.limited:
            verdicts.append(verdict)
    return Finding(kind, quantity, points, verdicts)


def appraise(cases: Sequence[Case], points: Sequence[Point]) -> list[Finding]:
    findings = (
        _finding(kind, quantity, cases, points)
        for kind in (MEASUREMENT, CALCULATION)
        for quantity in UNITS
    )
    return [finding for finding in findings if finding.points]


def failures(findings: Sequence[Finding]) -> list[str]:
    return [
        f"{verdict.label}, {finding.quantity}: {text}"
        for finding in findings
        for verdict in finding.verdicts
        for text in verdict.breaches
    ]
