"""What every answer must obey, on random sites. `make audit` tries hundreds of them."""

import numpy as np
import pytest

from tests.laws import of_one_run, of_two_runs
from tests.laws.trial import Trial
from tests.random_sites import crowded_site

_QUICK, _SLOW = (1, 2), range(3, 9)


def pytest_generate_tests(metafunc):
    seeds = [*_QUICK, *(pytest.param(seed, marks=pytest.mark.slow) for seed in _SLOW)]
    if asked := metafunc.config.getoption("sites"):
        seeds = range(*map(int, asked.split(":")))
    metafunc.parametrize("seed", seeds)


def test_a_random_site_breaks_no_law(seed):
    """Every law of one run, and one of two in turn, since each of those solves the site again."""
    trial = Trial(crowded_site(seed), np.random.default_rng([seed, 2]))
    laws = [*of_one_run.LAWS, of_two_runs.LAWS[seed % len(of_two_runs.LAWS)]]
    breaks = [f"{law.__name__}: {found}" for law in laws for found in list(law(trial))[:1]]
    assert not breaks, f"site {seed}: {'; '.join(breaks)}"
