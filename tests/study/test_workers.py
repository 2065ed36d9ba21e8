"""Local processes."""

import os
import subprocess
import sys

import pytest

from spillsim import build
from spillsim.batch import workers
from spillsim.batch.sweep import row_of
from spillsim.errors import RunError
from tests.helpers import POOL, ROOT, job_of, load


def die_unless_in(pool, process):
    return process if os.getpid() == process else os._exit(1)


def test_a_worker_that_dies_is_noticed():
    kept, job = {}, job_of("pan", os.getpid())
    with pytest.raises(RunError, match='died during the run "pan"'), workers.Workers(2) as team:
        team.run(die_unless_in, [job] * 2, kept.__setitem__)
    assert list(kept) == [0]


def test_processes_started_after_an_upgrade_add_nothing(monkeypatch):
    monkeypatch.setattr(build, "LOADED", "before the upgrade")
    kept = {}
    with pytest.raises(RunError, match="another build"), workers.Workers(2) as team:
        team.run(row_of, [job_of("pan", load(POOL))] * 2, kept.__setitem__)
    assert list(kept) == [0]  # this process did that one


def test_no_worker_reads_its_standard_input():
    """On Windows, a thread that waits on it hangs the import of NumPy."""
    script = (
        "from spillsim.batch.workers import Workers; from tests.helpers import job_of\n"
        "with Workers(2) as team: team.run(slice, [job_of('')] * 2, lambda *_: None)\n"
        "print(input())"
    )
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, input="unread", text=True, cwd=ROOT) == "unread\n"
