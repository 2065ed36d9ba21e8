"""Called from someone's program, spillsim neither depends on its settings nor changes them."""

import copy
import io
import logging
import multiprocessing
import os
import pickle
import pickletools
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.style
import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import LocalCluster

import spillsim
from spillsim.batch import tasks, workers
from spillsim.errors import RunError
from spillsim.runtime import threads
from spillsim.simulation.case import case_of
from spillsim.study import running
from spillsim.study.cache import RunCache
from tests.helpers import COARSE, POOL, ROOT, SMALL, contents, load, simulate, write_toml


@pytest.fixture
def study():
    write_toml(Path("pan.toml"), POOL)
    Path("wind.csv").write_text("from,3,5,8\nW,50,30,20\n")
    events = [{"scenario": "pan.toml", "frequency": 1e-4}]
    people = [{"position": [16, 0], "people": 10}]
    document = COARSE | {"wind_rose": {"file": "wind.csv"}, "events": events, "population": people}
    return write_toml(Path("site.toml"), document)


def test_a_failed_study_stops_its_own_workers_and_no_others(study, monkeypatch):
    theirs = multiprocessing.get_context("spawn").Process(target=time.sleep, args=[600])
    theirs.start()
    seen = []

    def fail_at_the_second(*_):
        seen.append(
            [one for one in psutil.Process().children() if "LokyProcess" in str(one.cmdline())]
        )
        if len(seen) == 2:
            raise RunError("The disk is full.")

    monkeypatch.setattr(RunCache, "store", fail_at_the_second)
    try:
        with pytest.raises(RunError, match="disk is full"):
            spillsim.run_study(study, workers=2)
        assert theirs.is_alive()
        assert seen[-1]
        assert not any(worker.is_running() for worker in seen[-1])
    finally:
        theirs.kill()


@pytest.mark.slow
def test_workers_run_neither_the_callers_script_nor_a_file_in_its_folder(study):
    Path("numpy.py").write_text("raise SystemExit('not the library')")
    Path("mine.py").write_text(
        "import spillsim\n"
        "print('begun', flush=True)\n"
        "print(spillsim.run_study('site.toml', workers=2).potential_loss_of_life.item())\n"
    )
    begun, lost = subprocess.check_output([sys.executable, "-P", "mine.py"], text=True).split()
    assert begun == "begun"
    assert float(lost) == spillsim.run_study(study).potential_loss_of_life.item() > 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_workers_end_when_their_parent_is_killed():
    script = (
        "import os, time; from spillsim.batch import workers\n"
        "from spillsim.runtime import processes; processes._IDLE_TIME = 1\n"
        "team = workers.Workers(2); team.expect(1)\n"
        "print(team._executor.submit(os.getpid).result(), flush=True); time.sleep(600)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    for _ in range(600):
        if not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE:
            return
        time.sleep(0.1)
    worker.kill()
    pytest.fail("The worker outlived its parent.")


def test_the_caller_can_log_during_a_cluster_run(study, monkeypatch, caplog):
    carry_on = running._people

    def log_meanwhile(*arguments):
        logging.getLogger("theirs").warning("still here")
        return carry_on(*arguments)

    monkeypatch.setattr(running, "_people", log_meanwhile)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        spillsim.run_study(study, scheduler=cluster.scheduler_address)
        assert not [one for one in threading.enumerate() if "_listen" in one.name]
    assert "still here" in caplog.text


@pytest.mark.slow
def test_pictures_ignore_the_callers_style_and_leave_it_alone():
    result = simulate(SMALL)
    spillsim.save_result(result, "plain")
    theirs = {"font.family": "serif", "lines.linewidth": 9, "image.origin": "lower"}
    with matplotlib.style.context(["dark_background", theirs]):
        before = dict(matplotlib.rcParams.copy())
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(spillsim.save_result, [result] * 2, ["dark", "also dark"]))
        assert dict(matplotlib.rcParams.copy()) == before
    plain, dark = contents(Path("plain")), contents(Path("dark"))
    for name in ("hazard.png", "history.png", "envelope.png", "risk.mp4"):
        assert dark[name] == plain[name], name


def test_a_task_holds_no_path_that_another_system_cannot_make():
    scenario = spillsim.load_scenario(ROOT / "configs/hillside-depot.toml")
    packed = tasks.packed(workers.Job("hill", case_of(scenario).spill, (scenario,)))
    names = {argument for _, argument, _ in pickletools.genops(packed)}
    assert not names & {"PosixPath", "WindowsPath"}
    assert pickle.loads(packed).spill.placement.site.terrain.file.name == "ground.asc"


@pytest.mark.skipif(sys.platform != "linux", reason="Linux's control groups")
def test_the_core_count_heeds_a_containers_quota(monkeypatch):
    quota, exists, opened = "/sys/fs/cgroup/cpu.max", os.path.exists, open

    def open_quota(file, *more):
        return io.StringIO("300000 100000") if file == quota else opened(file, *more)

    with monkeypatch.context() as patch:
        patch.delenv("SPILLSIM_THREADS", raising=False)
        patch.setattr(threads, "_allowed_cores", threads._allowed_cores.__wrapped__)
        patch.setattr(os, "cpu_count", lambda: 64)
        patch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
        patch.setattr(os.path, "exists", lambda file: file == quota or exists(file))
        patch.setattr("builtins.open", open_quota)
        count = threads.core_count()
    assert count == 3


@pytest.mark.slow
def test_strict_settings_change_no_answer(study):
    site = SMALL | {"tanks": [{"position": [20, 0], "diameter": 8, "height": 6}]}
    usual, usual_risk = simulate(site), spillsim.run_study(study)
    with np.errstate(all="raise"), warnings.catch_warnings(), xr.set_options(keep_attrs=False):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", spillsim.ModelWarning)
        strict, strict_risk = simulate(site), spillsim.run_study(study)
        spillsim.save_result(strict, "run")
        spillsim.save_result(strict_risk, "study")
        assert set(np.geterr().values()) == {"raise"}
    xr.testing.assert_equal(strict, usual)
    xr.testing.assert_equal(strict_risk, usual_risk)


def test_nothing_of_the_callers_is_changed(study):
    def settings():
        handlers = [signal.getsignal(one) for one in (signal.SIGINT, signal.SIGTERM)]
        log = logging.root.manager.disable, logging.root.level, list(logging.root.handlers)
        hidden = [name for name, module in sys.modules.items() if module is None]
        # loky keeps a helper, to tidy up after a crash.
        commands = (one.as_dict(["cmdline"])["cmdline"] for one in psutil.Process().children())
        children = [command for command in commands if command and "tracker" not in str(command)]
        return dict(os.environ), Path.cwd(), handlers, log, hidden, sys.unraisablehook, children

    spillsim.simulate(load(SMALL))  # which ends any threads that the commands left here
    given, before, running_before = copy.deepcopy(SMALL), settings(), set(threading.enumerate())
    result = spillsim.simulate(load(given, grid={"spacing": 1}))
    kept = result.copy(deep=True)
    spillsim.save_result(result, "out", plots=False)
    spillsim.run_study(study, workers=2)
    assert settings() == before
    assert set(threading.enumerate()) <= running_before  # another test's may end meanwhile
    assert given == SMALL
    xr.testing.assert_identical(result, kept)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(spillsim.ModelWarning, match="still growing") as caught:
        spillsim.simulate(load(SMALL, time={"end": 10}))
    assert {one.filename for one in caught} == {__file__}
