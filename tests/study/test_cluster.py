"""Studies and sweeps on a real Dask cluster, on loopback, whose parts differ, die or freeze."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from distributed import LocalCluster

import spillsim
from spillsim import build
from spillsim.batch import cluster, workers
from spillsim.cli import own_process
from spillsim.errors import RunError
from spillsim.study.cache import RunCache
from tests.helpers import COARSE, POOL, ROOT, cli, job_of, write_toml

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")

SCHEDULER = """
import asyncio, distributed
async def main():
    async with distributed.Scheduler(
        host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0"
    ) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(main())
"""
WORKER = """
import asyncio, distributed, sys
async def main():
    async with distributed.Worker(
        sys.argv[1], host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0"
    ) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(main())
"""


@pytest.fixture(autouse=True)
def _site(_work_aside, monkeypatch):
    monkeypatch.setattr(
        workers, "_QUEUED_PER_CLUSTER_THREAD", 1
    )  # so that a fault falls between runs
    write_toml(Path("pan.toml"), POOL)
    Path("wind.csv").write_text("from,3,5,8,9\nW,50,20,20,10\n")
    study = {
        "wind_rose": {"file": "wind.csv"},
        "events": [{"scenario": "pan.toml", "frequency": 1e-4}],
        "population": [{"position": [16, 0], "people": 10}],
    }
    write_toml(Path("site.toml"), COARSE | study)


@pytest.fixture
def start():
    """Start a process whose spillsim, if any, is in `home`. Return it and its address."""
    started = []

    def start(script, *arguments, home=ROOT):
        libraries = [path for path in sys.path if path.endswith("-packages")]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(home), *libraries])}
        command = [sys.executable, "-S", "-c", script, *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        started.append(process := subprocess.Popen(command, env=environment, text=True, **pipes))
        return process, process.stdout.readline().strip()

    yield start
    for process in started:
        process.kill()
        process.communicate()


def in_this_process(count):
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=count, threads_per_worker=1, processes=False, **options)


def copy_of_spillsim(folder):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "spillsim", Path(folder, "spillsim").resolve(), ignore=ignore)


def change_a_fuel(package):
    file = package / "materials" / "fuels.toml"
    file.write_bytes(file.read_bytes().replace(b"684", b"648"))


@pytest.fixture
def after_first_run(monkeypatch):
    actions, store = [], RunCache.store

    def storing(*arguments):
        store(*arguments)
        while actions:
            actions.pop(0)()

    monkeypatch.setattr(RunCache, "store", storing)
    return actions.append


def study(*options, status=0):
    return cli("study", "site.toml", "-o", "out", "--no-plots", *options, status=status).stderr


def check_resumes(computed):
    assert f"{computed} computed" in study("--workers", 1)
    alone = cli("study", "site.toml", "-o", "alone", "--no-plots", "--workers", 1, "--json")
    with spillsim.open_result("out/risk.nc") as result:
        lost = result.potential_loss_of_life.item()
    assert lost > 0
    assert lost == pytest.approx(json.loads(alone.stdout)["potential_loss_of_life"], rel=1e-5)


def test_a_worker_with_no_spillsim_is_named(start):
    with in_this_process(0) as running:
        _, bare = start(WORKER, running.scheduler_address, home="nowhere")
        log = study("--scheduler", running.scheduler_address, status=1)
    assert f"{bare} cannot run spillsim" in log
    assert not list(Path().rglob("*.run"))


def results(team, count, keep=lambda: None):
    """The numbers of some trivial runs, as they end."""
    ended = []
    team.run(slice, [job_of("")] * count, lambda n, _: (ended.append(n), keep()))
    return ended


def test_a_late_joiner_with_another_build_adds_nothing(start, after_first_run):
    other, late = copy_of_spillsim("other"), []
    change_a_fuel(other)
    with in_this_process(1) as running:
        address = running.scheduler_address
        after_first_run(lambda: late.extend(start(WORKER, address, home=other.parent)))
        after_first_run(lambda: running.sync(running.workers[0].close))
        log = study("--scheduler", address, status=1)
    assert f"{late[1]} has another build of spillsim" in log
    assert "1 of 4 runs are kept" in log
    check_resumes(3)


def test_a_worker_is_judged_by_what_it_loaded_and_by_what_it_may_yet_load(start):
    """A wheel's extra folder and Windows line ends make no difference."""
    other = copy_of_spillsim("other")
    for file in [*other.rglob("*.py"), *other.rglob("*.toml")]:
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    shutil.copytree(ROOT / "configs", other / "shipped" / "configs")
    with in_this_process(0) as running:
        start(WORKER, running.scheduler_address, home=other.parent)
        with workers.Workers(scheduler=running.scheduler_address) as team:
            assert results(team, 1) == [0]
            change_a_fuel(other)
            with pytest.raises(RunError, match="changed since it started"):
                results(team, 1)


def test_losing_one_worker_of_two_in_mid_task_loses_nothing(start):
    with in_this_process(1) as running:
        doomed, _ = start(WORKER, running.scheduler_address)
        with workers.Workers(scheduler=running.scheduler_address) as team:
            os.kill(doomed.pid, signal.SIGSTOP)  # so that it dies holding a task
            threading.Timer(2, doomed.kill).start()
            assert sorted(results(team, 6)) == list(range(6))


def test_a_study_with_no_worker_left_ends_and_resumes(after_first_run, monkeypatch):
    with in_this_process(1) as running:
        after_first_run(lambda: running.sync(running.workers[0].close))
        after_first_run(lambda: monkeypatch.setattr(cluster, "PATIENCE", 1))
        log = study("--scheduler", running.scheduler_address, status=1)
    assert "no live worker" in log
    assert "1 of 4 runs are kept" in log
    check_resumes(3)


@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
@pytest.mark.slow
def test_a_dead_or_frozen_scheduler_ends_the_wait(start, monkeypatch, caplog, fate):
    scheduler, address = start(SCHEDULER)
    start(WORKER, address)
    own_process.quiet_dask()

    def stop_it():
        monkeypatch.setattr(cluster, "PATIENCE", 1.5)
        scheduler.send_signal(getattr(signal, fate))

    with pytest.raises(RunError, match="stopped answering"), workers.Workers(None, address) as team:
        results(team, 3, stop_it)
    assert "Traceback" not in caplog.text


def test_runs_stored_by_another_build_are_not_served(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(build, "LOADED", "another")
        study("--workers", 1)
    check_resumes(4)
