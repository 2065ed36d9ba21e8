"""The machine code on disk, tried with a few tiny functions in a copy of the package's root."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT

NAMES = "abcdefg"
CALLER = "from spillsim.compiling import compiled\nfrom spillsim.far.callee import scaled\n"
CALLER += "".join(f"@compiled\ndef {name}(x):\n    return scaled(x)\n" for name in NAMES)
CALLEE = """
from spillsim.compiling import inlined
from spillsim.constants import FACTOR
@inlined
def scaled(x):
    return FACTOR * x
"""
REPORT = f"""
from spillsim import caller
functions = [getattr(caller, name) for name in {NAMES!r}]
print(*{{f(10) for f in functions}}, sum(len(f._dispatcher.stats.cache_hits) for f in functions))
"""


@pytest.fixture(autouse=True)
def _package(_work_aside):
    Path("spillsim/far").mkdir(parents=True)
    for name in ("build.py", "compiling.py", "machine_code.py"):
        shutil.copy(ROOT / "spillsim" / name, "spillsim")
    files = {"__init__": "", "caller": CALLER, "far/callee": CALLEE, "constants": "FACTOR = 2"}
    for name, text in files.items():
        Path(f"spillsim/{name}.py").write_text(text)


def answer_and_hits():
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    output = subprocess.check_output([sys.executable, "-B", "-c", REPORT], env=environment)
    return tuple(map(int, output.split()))


def zero_the_machine_codes_middle(content):
    middle = len(content) // 4
    return content[:middle] + bytes(200) + content[middle + 200 :]


def test_damaged_files_heal():
    assert answer_and_hits() == (20, 0)
    harms = [lambda old: b"", lambda old: old[: len(old) // 2], lambda old: b"garbage" * 50]
    damage = [(kind, harm) for kind in ("nbi", "nbc") for harm in harms]
    damage.append(("nbc", zero_the_machine_codes_middle))
    for name, (kind, harm) in zip(NAMES, damage, strict=True):
        (file,) = Path("spillsim/__pycache__").glob(f"caller.{name}-*.{kind}")
        file.write_bytes(harm(file.read_bytes()))
    assert answer_and_hits() == (20, 0)
    Path("spillsim/unrelated.py").write_text("")
    assert answer_and_hits() == (20, len(NAMES))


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
