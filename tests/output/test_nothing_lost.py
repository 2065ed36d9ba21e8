"""No failure leaves half a result, or harms an earlier one."""

import errno
import functools
import itertools
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import imageio_ffmpeg
import netCDF4
import pytest
import xarray as xr

import spillsim
from spillsim.errors import RunError
from spillsim.output.files.folder import staged
from spillsim.output.plots import pictures
from spillsim.output.plots.animation import Animator
from spillsim.output.plots.style import house_style
from tests.helpers import COMMAND, POOL, cli, contents, simulate

OUT = Path("out")
LONG = ["--set", "grid.spacing=0.05", "--set", "time.step=0.2"]

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and limits")


@pytest.fixture
def earlier(small_file):
    cli("run", small_file, "-o", OUT, "--no-plots")
    return contents(OUT)


@posix_only
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_a_run_stopped_while_writing(small_file, earlier, stop):
    command = [*COMMAND, "run", small_file, "-o", OUT, *LONG]
    # If the tests run as a background job, a child inherits its deafness to interrupts.
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed)
    partial = OUT / ".staging" / "new" / "result.nc"
    while process.poll() is None and not (partial.exists() and partial.stat().st_size > 1e5):
        time.sleep(0.05)
    process.send_signal(getattr(signal, stop))
    log = process.communicate(timeout=120)[1]
    assert stop == "SIGKILL" or (process.returncode, "Interrupted" in log) == (1, True), log
    assert contents(OUT) == earlier
    cli("run", small_file, "-o", OUT, "--no-plots")
    assert {path.name for path in OUT.iterdir()} == set(earlier)


@posix_only
@pytest.mark.slow
def test_a_full_disk(small_file, earlier):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    command = [*COMMAND, "run", small_file, "-o", OUT, "--set", "grid.spacing=0.1"]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit_files)
    assert done.returncode == 1
    assert "Cannot write to out" in done.stderr
    assert "Traceback" not in done.stderr
    assert contents(OUT) == earlier


def test_a_folder_that_cannot_be_made(small_file):
    assert "Cannot write" in cli("run", small_file, "-o", small_file / "out", status=1).stderr


def test_a_folder_that_another_run_is_writing_to(small_file):
    with staged(OUT):
        assert "Another spillsim" in cli("run", small_file, "-o", OUT, status=1).stderr


def test_a_failed_animation_keeps_the_numbers_and_drops_the_old_film(small_file, monkeypatch):
    OUT.mkdir()
    (OUT / "risk.mp4").write_text("old")
    monkeypatch.setattr(imageio_ffmpeg, "get_ffmpeg_exe", lambda: sys.executable)
    assert "risk.mp4 could not be made" in cli("run", small_file, "-o", OUT, status=1).stderr
    assert not (OUT / "risk.mp4").exists()
    with spillsim.open_result(OUT / "result.nc") as result:
        assert result.mass_released[-1] == pytest.approx(300)


def test_an_encoder_that_has_died_gives_its_own_reason_as_on_windows(monkeypatch):
    class Dead:
        returncode, stdin = 1, property(lambda self: self)

        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

        def communicate(self):
            return b"", b"No space left on device"

    with house_style():
        animator = Animator(simulate(POOL))
        monkeypatch.setattr(imageio_ffmpeg, "get_ffmpeg_exe", lambda: "ffmpeg")
        monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: Dead())
        with pytest.raises(RunError, match="No space left"):
            animator.encode(Path("risk.mp4"), "mp4", lambda: None)


def test_a_rerun_leaves_no_stale_picture_and_keeps_the_users_files(small_file):
    OUT.mkdir()
    for name in ("hazard.png", "risk.gif", "report.html", "hazard.geojson", "notes.txt"):
        (OUT / name).write_text("old")
    cli("run", small_file, "-o", OUT, "--no-plots")
    assert set(contents(OUT)) == {
        "result.nc",
        "summary.json",
        "history.csv",
        "tables.xlsx",
        "notes.txt",
    }


def test_bad_input_touches_nothing(small_file, earlier):
    cli("run", small_file, "-o", OUT, "--set", "source.rate=-1", status=2)
    assert contents(OUT) == earlier


def hold(monkeypatch, *files):
    """As on Windows, a file that is open elsewhere cannot be moved, replaced or deleted."""
    held = {file.resolve() for file in files}

    def refusing(call):
        def refuse(*paths, **options):
            if held & {Path(path).resolve() for path in paths}:
                raise PermissionError(13, "Access is denied")
            return call(*paths, **options)

        return refuse

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


def test_a_result_held_by_a_notebook(small_file, earlier, monkeypatch):
    rerun = "run", small_file, "-o", OUT, "--no-plots", "--set", "source.rate=10"
    with monkeypatch.context() as patch:
        hold(patch, OUT / "result.nc")
        log = cli(*rerun, status=1).stderr
    assert f"{OUT / 'result.nc'} is held open" in log
    assert contents(OUT) == earlier
    kept = OUT / "unpublished-1"
    assert str(kept) in log
    cli(*rerun)
    assert set(contents(kept)) == set(earlier)
    for folder in (kept, OUT):
        with spillsim.open_result(folder / "result.nc") as result:
            assert result.mass_released[-1] == pytest.approx(600)


OLD = dict.fromkeys(["result.nc", "history.csv", "risk.mp4", "report.html"], b"old")
NEW = dict.fromkeys(["result.nc", "history.csv", "hazard.png", "report.html"], b"new")


def replace_old_files():
    OUT.mkdir()
    for name, content in OLD.items():
        (OUT / name).write_bytes(content)
    with staged(OUT) as staging:
        for name, content in NEW.items():
            staging.write(name, content)
        staging.publish(["risk.mp4"])


@pytest.mark.parametrize("held", ["result.nc", "history.csv", "risk.mp4"])
def test_any_held_file_leaves_the_old_set_and_the_new_set_whole(held, monkeypatch):
    hold(monkeypatch, OUT / held)
    with pytest.raises(RunError, match=f"{held} is held open"):
        replace_old_files()
    assert contents(OUT) == OLD
    assert contents(OUT / "unpublished-1") == NEW


@pytest.mark.parametrize("moves", range(1, 8))
def test_an_interrupt_after_any_move_leaves_one_set_whole(moves, monkeypatch):
    count, replace = itertools.count(1), os.replace

    def interrupted(*paths):
        replace(*paths)
        if next(count) == moves:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        replace_old_files()
    assert contents(OUT) == (OLD if moves < 4 else NEW)


def test_a_folder_with_an_accent_never_reaches_the_library_that_garbles_it(small_file, monkeypatch):
    cli("run", small_file, "-o", OUT, "--no-plots")
    with spillsim.open_result(OUT / "result.nc") as plain:
        plain.load()
    with monkeypatch.context() as patch:
        patch.setattr(netCDF4, "Dataset", None)
        patch.setattr("spillsim.output.files.netcdf._ON_WINDOWS", True)
        cli("run", small_file, "-o", "Müller", "--no-plots")
        shutil.copy(OUT / "result.nc", "Müller/copied.nc")
        spillsim.save_result(plain, "罐区", plots=False)
        for name in ("Müller/result.nc", "Müller/copied.nc", "罐区/result.nc"):
            with spillsim.open_result(name) as result:
                xr.testing.assert_identical(result, plain)
    with spillsim.open_result(shutil.copy("Müller/result.nc", "moved.nc")) as result:
        xr.testing.assert_identical(result, plain)


def test_a_picture_that_fails_costs_no_other_file(small_file, monkeypatch):
    monkeypatch.setitem(pictures.FIGURES, "history.png", lambda _: 1 / 0)
    assert "history.png could not be made" in cli("run", small_file, "-o", OUT, status=1).stderr
    assert (OUT / "hazard.png").read_bytes().startswith(b"\x89PNG")
    assert {"report.html", "result.nc"} <= set(contents(OUT))
    assert "history.png" not in contents(OUT)
