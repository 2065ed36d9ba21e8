"""From a drip to 100,000 m³: the solver ends, mass balances, and nothing is NaN or negative."""

import numpy as np
import pytest

import spillsim
from spillsim.simulation.case import pool_history
from tests.helpers import accounted_for
from tests.random_scenarios import random_scenario

SIGNED = ("x", "y", "time", "monitor_spare_reach")


@pytest.mark.parametrize("seed", range(100, 220))
def test_mass_balances_at_every_time(seed):
    pool = pool_history(spillsim.load_scenario(random_scenario(seed)))
    for time in pool.last_time * np.geomspace(1e-7, 1.1, 60):
        state = pool.at(time)
        assert all(value >= 0 for value in vars(state).values())
        assert accounted_for(state) == pytest.approx(state.mass_released, 1e-6)


@pytest.mark.parametrize(
    "seed", [pytest.param(n, marks=[pytest.mark.long] * (n >= 6)) for n in range(24)]
)
@pytest.mark.slow
def test_every_result_is_sound(seed):
    result = spillsim.simulate(spillsim.load_scenario(random_scenario(seed)))
    for name, values in result.variables.items():
        if values.dtype.kind == "f" and name not in SIGNED:
            assert not np.isnan(values).any(), name
            assert (
                name.endswith(("outline", "boundary", "cloud_envelope", "profile", "position"))
                or (values >= 0).all()
            ), name
    assert result.fatality_probability.max() <= 1
    assert (result.heat_flux.max(("y", "x")) <= result.emissive_power * (1 + 1e-4)).all()
    assert (result.burning_area <= result.pool_area * (1 + 1e-9)).all()
    assert accounted_for(result).values == pytest.approx(result.mass_released.values, rel=1e-6)
