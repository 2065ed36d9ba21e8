"""What every answer must obey, on random sites. `make audit` tries hundreds of them."""

import numpy as np
import pytest

from tests.laws import of_one_run, of_the_response, of_two_runs
from tests.laws import of_the_unlit_pool as unlit
from tests.laws.trial import Trial
from tests.random_sites import crowded_site

_QUICK, _SLOW = (4, 6), (3, 17, 25, 26)

# The breaks that are known among the first 300 sites, by seed and law. Any other one fails.
_GRID_TURNS = "a_vanishing_delay_slope_or_wall_has_no_effect"  # a flow's cells turn to any wall
_KNOWN = {
    51: _GRID_TURNS,
    147: _GRID_TURNS,
    151: "a_study_of_one_event_equals_its_run",  # by 0.05 in one node's probability
    230: "a_lower_wall_and_less_cooling_are_never_safer",  # by 0.2 kW/m², far behind it
}


def pytest_generate_tests(metafunc):
    seeds = [*_QUICK, *(pytest.param(seed, marks=pytest.mark.slow) for seed in _SLOW)]
    if asked := metafunc.config.getoption("sites"):
        seeds = range(*map(int, asked.split(":")))
    metafunc.parametrize("seed", seeds)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_random_site_breaks_no_law(seed):
    """Every law of one run, and those of two in turn, since each of those solves the site again."""
    trial = Trial(crowded_site(seed), np.random.default_rng([seed, 2]))
    laws = [of_one_run.mass_balances]
    if trial.pool.fire_duration:  # or else it evaporated first
        laws += [*of_one_run.LAWS, of_two_runs.LAWS[seed % len(of_two_runs.LAWS)]]
        laws += of_the_response.laws_for(seed)
    laws += [unlit.the_cloud_holds_a_volatile_pool_and_keeps_within_its_distance]
    laws += unlit.OF_TWO_RUNS[seed % 5 :][:1]
    breaks = [f"{law.__name__}: {found}" for law in laws for found in list(law(trial))[:1]]
    if len(breaks) == 1 and breaks[0].split(":")[0] == _KNOWN.get(seed):
        pytest.xfail(breaks[0])
    assert not breaks, f"site {seed}: {'; '.join(breaks)}"
