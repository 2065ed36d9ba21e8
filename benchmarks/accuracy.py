"""The default against `exact`, on random sites. It needs the `test` extra."""

import warnings
from collections.abc import Iterator

import numpy as np

import spillsim
from benchmarks.measuring import Result

_SEEDS = (1, 2, 3, 4, 7, 8, 10, 11, 12, 15)


def run() -> Iterator[Result]:
    from tests.shortcut_errors import site_errors

    with warnings.catch_warnings(action="ignore", category=spillsim.ModelWarning):
        sites = [site_errors(seed) for seed in _SEEDS]
    for name in sites[0]:
        errors = [site[name] for site in sites]
        figure = f"median {np.median(errors):.2%}, worst {max(errors):.2%}"
        yield Result(f"Error of {name}", figure, "≤ 1%", max(errors) <= 0.01)
