"""How far predictions are from measurements, and whether that is within a limit."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.validation.cases import Limit
from spillsim.validation.comparison import Point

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
