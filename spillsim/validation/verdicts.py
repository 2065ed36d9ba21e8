"""The score of each case and group in each quantity, and the limits that it breaks."""

from collections.abc import Sequence
from typing import NamedTuple

from spillsim.validation.cases import CALCULATION, MEASUREMENT, Case
from spillsim.validation.comparison import Point
from spillsim.validation.quantities import UNITS
from spillsim.validation.statistics import Score, breaches, score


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
