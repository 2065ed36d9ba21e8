"""The machine code on disk, tried with a few tiny functions in a copy of the package's root."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT

pytestmark = pytest.mark.slow

NAMES = "abcde"
CALLER = "from spillsim.runtime.compiling import compiled\nfrom spillsim.far.callee import scaled\n"
CALLER += "".join(f"@compiled\ndef {name}(x):\n    return scaled(x)\n" for name in NAMES)
CALLEE = """
from spillsim.runtime.compiling import inlined
from spillsim import (
    constants,
)
@inlined
def scaled(x):
    return constants.FACTOR * x
"""
REPORT = f"""
from numba.core import event
from spillsim import caller
with event.install_recorder("numba:compile") as recorder:
    answers = {{getattr(caller, name)(10) for name in {NAMES!r}}}
compiled = {{one.data["dispatcher"].__name__ for _, one in recorder.buffer}}
print(*answers, len(set({NAMES!r}) - compiled))
"""


@pytest.fixture(autouse=True)
def _package(_work_aside):
    Path("spillsim/far").mkdir(parents=True)
    Path("spillsim/runtime").mkdir()
    for name in ("build.py", "runtime/compiling.py", "runtime/machine_code.py"):
        shutil.copy(ROOT / "spillsim" / name, Path("spillsim", name))
    files = {"__init__": "", "caller": CALLER, "far/callee": CALLEE, "constants": "FACTOR = 2"}
    for name, text in files.items():
        Path(f"spillsim/{name}.py").write_text(text)


def answer_and_hits(first="", **variables):
    """What the functions return in a new process, and how many were loaded and not compiled."""
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", first + REPORT]
    return tuple(map(int, subprocess.check_output(command, env=environment).split()))


def test_damaged_files_heal():
    assert answer_and_hits() == (20, 0)
    harms = [lambda old: b"", lambda old: old[: len(old) // 2], lambda old: b"garbage" * 50] * 2
    for name, harm, ending in zip(NAMES, harms, "cccii", strict=False):
        (file,) = Path("spillsim/__pycache__").rglob(f"caller.{name}-*.nb{ending}")
        file.write_bytes(harm(file.read_bytes()))
    assert answer_and_hits() == (20, 0)
    Path("spillsim/unrelated.py").write_text("")
    assert answer_and_hits() == (20, len(NAMES))


def test_a_numba_that_refuses_the_private_option_gives_the_same_answer():
    refused = (
        "from spillsim.runtime import compiling; compiling._NO_REFERENCE_COUNTS = {'_gone': False}"
    )
    assert answer_and_hits(refused) == (20, 0)
    assert answer_and_hits(refused) == (20, len(NAMES))


def test_a_numba_that_ignores_the_folder_it_is_given_keeps_nothing():
    assert answer_and_hits(NUMBA_CACHE_LOCATOR_CLASSES="InTreeCacheLocator") == (20, 0)
    assert not list(Path().rglob("*.nb?"))


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder")
def test_machine_code_goes_to_the_first_folder_that_can_be_written(tmp_path):
    """No temporary file is tried in the others: on Windows that could go on for ever."""
    only_at_home = (
        "import os, tempfile; made = tempfile.TemporaryFile\n"
        "tempfile.TemporaryFile = lambda dir: made(dir=dir) if 'home' in dir else os._exit(1)\n"
    )
    Path("spillsim/__pycache__").write_text("not a folder")
    nowhere = str(tmp_path / "spillsim/__pycache__/below")
    assert answer_and_hits(only_at_home, NUMBA_CACHE_DIR=nowhere, XDG_CACHE_HOME=nowhere) == (20, 0)
    assert answer_and_hits(only_at_home, XDG_CACHE_HOME=str(tmp_path / "home")) == (20, 0)
    assert len(list(Path("home/spillsim").rglob("*.nbi"))) == len(NAMES)


def test_each_type_of_argument_gets_its_own_code():
    script = """
import numba
from spillsim.caller import a
assert (a(3), a(1.25), a(3j)) == (6, 2.5, 6j)
assert numba.config.CACHE_DIR == "", "the caller's setting"
"""
    for _ in ("compiled", "loaded"):
        assert answer_and_hits(script)[0] == 20


def test_a_change_to_a_callee_or_a_constant_in_another_file_takes_effect():
    assert answer_and_hits() == (20, 0)
    Path("spillsim/far/callee.py").write_text(CALLEE.replace("* x", "+ x"))
    assert answer_and_hits() == (12, 0)
    Path("spillsim/constants.py").write_text("FACTOR = 3")
    assert answer_and_hits() == (13, 0)


def test_code_loaded_before_an_upgrade_is_not_kept_for_the_new_files():
    upgrade = "open('spillsim/constants.py', 'w').write('FACTOR = 3')"
    script = f"from spillsim import caller; {upgrade}; assert caller.a(10) == 20"
    subprocess.check_call([sys.executable, "-B", "-c", script])
    assert answer_and_hits() == (30, 0)
