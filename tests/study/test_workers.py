"""Local processes."""

import sys

import pytest

from spillsim import build
from spillsim.batch import workers
from spillsim.batch.sweep import row_of
from spillsim.errors import RunError
from spillsim.runtime import processes
from tests.helpers import POOL, load


@pytest.mark.parametrize("asked", [None, 128])
def test_windows_gets_no_more_processes_than_it_allows(asked, monkeypatch):
    monkeypatch.setattr(workers, "core_count", lambda: 128)
    monkeypatch.setattr(processes, "worker_processes", lambda count: pytest.fail(f"{count}"))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        team = workers.Workers(asked)
    with pytest.raises(pytest.fail.Exception, match=r"^61$"):
        team.run(row_of, [workers.Job("pan", load(POOL))] * 100, print)


def test_processes_started_after_an_upgrade_add_nothing(monkeypatch):
    monkeypatch.setattr(build, "LOADED", "before the upgrade")
    kept = {}
    with pytest.raises(RunError, match="files changed"), workers.Workers(2) as team:
        team.run(row_of, [workers.Job("pan", load(POOL))] * 2, kept.__setitem__)
    assert list(kept) == [0]  # this process did that one
