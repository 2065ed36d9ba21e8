"""Sparing a command the waits that it can avoid, if it has the process to itself."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import Executor

_own_process = False


@cache
def _begin_general_path() -> Callable[[], None]:
    from spillsim import processes
    from spillsim.radiation.kernel import compile_general_path

    return processes.in_background(compile_general_path)


def _share_the_compiling(missing: str) -> None:
    """Another core takes the general path, which every fire needs and is the slowest to compile."""
    from spillsim.radiation import general, threads

    if threads.core_count() > 1:
        wait = _begin_general_path()
        if missing == general.general_flux.__name__:
            wait()


def take_over_process() -> None:
    from spillsim import processes

    global _own_process
    _own_process = True
    processes.sweep_seldom()
    processes.keep_interrupts()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores


def inputs_are_read(needs_dask: bool = False) -> None:
    from spillsim import compiling, processes

    if _own_process:
        compiling.on_miss.append(_share_the_compiling)
        processes.hide(("pint",) if needs_dask else processes.ASKED_FOR_BY_XARRAY)


def _load_the_drawing_code() -> None:
    take_over_process()
    inputs_are_read()

    from spillsim.output import result_files

    result_files.rehearse()


@contextmanager
def illustrator(is_wanted: bool) -> Iterator["Executor | None"]:
    """A process for the still pictures, which loads its libraries while this one works."""
    from spillsim import processes
    from spillsim.radiation.threads import core_count

    if not (is_wanted and _own_process and core_count() > 1):
        yield None
        return
    with processes.helpers(1) as helper:
        helper.submit(_load_the_drawing_code)
        yield helper
