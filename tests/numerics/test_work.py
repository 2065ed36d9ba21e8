"""How much work the examples take, counted and not timed, and that threads change no result."""

from collections import Counter

import pytest

import spillsim
from spillsim.hazards.builder import FlameBuilder
from spillsim.radiation.methods import Radiator
from tests.helpers import ROOT

# A quarter more than each needs. Raise one only for a result that is worth the wait.
BUDGETS = {
    "tank-bund": {"calls": 1700, "points": 630_000, "flames": 340},
    "depot": {"calls": 5000, "points": 1_800_000, "flames": 430},
    "road-tanker": {"calls": 2300, "points": 890_000, "flames": 135},
}


def example(name):
    return spillsim.simulate(spillsim.load_scenario(ROOT / "configs" / f"{name}.toml"))


@pytest.mark.slow
@pytest.mark.parametrize("name", BUDGETS)
def test_an_example_keeps_to_its_budget_and_is_the_same_on_one_thread(name, monkeypatch):
    monkeypatch.setenv("SPILLSIM_THREADS", "64")
    threaded, work = example(name), Counter()

    def count(owner, method, amounts):
        original = getattr(owner, method)

        def counted(*arguments):
            work.update(amounts(*arguments))
            return original(*arguments)

        monkeypatch.setattr(owner, method, counted)

    for kernel in ("of_fire", "visible_fraction"):
        count(Radiator, kernel, lambda _, fire, points, *more: {"calls": 1, "points": len(points)})
    count(FlameBuilder, "flame", lambda *_: {"flames": 1})
    monkeypatch.setenv("SPILLSIM_THREADS", "1")
    assert example(name).identical(threaded)
    assert all(most / 2 < work[kind] <= most for kind, most in BUDGETS[name].items()), work
