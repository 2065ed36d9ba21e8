"""Runs share a pool, or a whole answer, only when no input can tell them apart."""

import copy
from dataclasses import dataclass

import numpy as np
import pytest

from spillsim.runtime.digests import digest
from spillsim.scenario.overrides import with_changes
from spillsim.simulation.case import case_of, pool_history
from spillsim.simulation.round_fires import only_turns_with_the_wind
from tests.helpers import LEAK, ROOT, load

OF_THE_AIR = {"weather.wind_speed": 9, "weather.wind_height": 2, "weather.solar_radiation": 800}
NOT_OF_THE_POOL = {
    "numerics": {"exact": True},
    "exposure": {"type": "path"},
    "time.step": 0.7,
    "weather.wind_from": 33,
    "ignition.flash_fire": False,
}
ONLY_REPORTED = {
    "title": "Another",
    "grid": {"spacing": 0.3},
    "receivers": [{"position": [3, 0]}],
    "output": {"flux_thresholds": [3]},
}
LATE = LEAK | {"ignition": {"delay": 30}, "weather": {"wind_speed": 3}}


def changed(document, changes):
    return load(with_changes(document, copy.deepcopy(changes), ROOT))


@pytest.mark.parametrize("ground", [{}, {"terrain": {"slope": "1 %", "downhill": 40}}])
def test_a_pool_that_is_lit_at_once_serves_every_wind(ground):
    plain = LEAK | ground | {"time": {"end": 20}}
    both = load(plain), changed(plain, OF_THE_AIR | NOT_OF_THE_POOL | ONLY_REPORTED)
    assert len({digest(case_of(one).spill) for one in both}) == 1
    first, second = map(pool_history, both)
    assert [*map(first.at, range(21))] == [*map(second.at, range(21))]


@pytest.mark.parametrize(("key", "value"), (OF_THE_AIR | NOT_OF_THE_POOL | ONLY_REPORTED).items())
def test_a_key_renames_a_pool_or_a_run_just_when_it_can_change_it(key, value):
    both = load(LATE), changed(LATE, {key: value})
    first, second = map(case_of, both)
    is_same = pool_history(both[0]).at(25) == pool_history(both[1]).at(25)
    assert (digest(first.spill) == digest(second.spill)) == is_same == (key not in OF_THE_AIR)
    assert (digest(first) == digest(second)) == (key in ONLY_REPORTED)


def test_a_digest_sees_every_field_and_every_number_of_a_long_array():
    @dataclass
    class Deluge:
        rates: np.ndarray

    assert len({digest(Deluge(np.arange(5000) == n)) for n in (2500, 2501, 2501)}) == 2
    with pytest.raises(TypeError):
        digest(object())


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"drains": [{"position": [90, 0], "diameter": 1, "capacity": 1}]},
        {"tanks": [{"position": [90, 0], "diameter": 5, "height": 5}]},
        {"bunds": [{"type": "circle", "position": [90, 0], "diameter": 5}]},
    ],
)
def test_only_a_round_pool_on_a_bare_site_turns_with_the_wind(more):
    scenario = load(**more)
    assert only_turns_with_the_wind(case_of(scenario), pool_history(scenario)) == (not more)
