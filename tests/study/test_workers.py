"""Local processes."""

import multiprocessing
import os
import signal
import subprocess
import sys

import pytest

from spillsim import build
from spillsim.batch import workers
from spillsim.batch.sweep import row_of
from spillsim.errors import RunError
from spillsim.runtime.processes import helper_processes
from tests.helpers import POOL, ROOT, job_of, load


def die_unless_in(pool, process):
    return process if os.getpid() == process else os._exit(1)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send one process a Ctrl-C")
def test_ctrl_c_is_for_the_parent_even_as_its_helper_starts(capfd):
    ours, before = signal.getsignal(signal.SIGINT), set(multiprocessing.active_children())
    with helper_processes(1, ["numpy"]) as helper:
        assert signal.getsignal(signal.SIGINT) is ours
        (child,) = set(multiprocessing.active_children()) - before
        os.kill(child.pid, signal.SIGINT)
        assert helper.submit(abs, -3).result() == 3
    assert "KeyboardInterrupt" not in capfd.readouterr().err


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
