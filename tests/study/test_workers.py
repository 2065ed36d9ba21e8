"""Local processes."""

import os
from concurrent.futures import BrokenExecutor
from functools import partial

import pytest

from spillsim import build
from spillsim.batch import workers
from spillsim.batch.sweep import row_of
from spillsim.errors import RunError
from spillsim.runtime import processes
from tests.helpers import POOL, load


def test_a_worker_that_dies_is_noticed_and_the_others_carry_on():
    with processes.WorkerProcesses(2) as pool:
        with pytest.raises(BrokenExecutor):
            pool.submit(partial(os._exit, 1)).result()
        assert pool.submit(partial(print, "noise")).result() is None


def test_processes_started_after_an_upgrade_add_nothing(monkeypatch):
    monkeypatch.setattr(build, "LOADED", "before the upgrade")
    kept = {}
    with pytest.raises(RunError, match="files changed"), workers.Workers(2) as team:
        team.run(row_of, [workers.Job("pan", load(POOL))] * 2, kept.__setitem__)
    assert list(kept) == [0]  # this process did that one
