"""Timing functions and whole commands."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple
from unittest import mock

import psutil


class Result(NamedTuple):
    what: str
    figure: str
    target: str = ""
    met: bool = True


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@contextmanager
def one_core() -> Iterator[None]:
    with mock.patch.dict(os.environ, SPILLSIM_THREADS="1"):
        yield


def command_cost(*arguments: str | os.PathLike[str], counting_ours: bool = False) -> Cost:
    """The wall time of `spillsim ...`, and the peak resident memory of it and its children.

    `counting_ours` adds the memory of this process and its other children.
    """
    with tempfile.TemporaryFile() as log:
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "spillsim", *map(str, arguments)]
        process = psutil.Popen(command, stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                head = psutil.Process() if counting_ours else process
                family = [head, *head.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.1)
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read().decode(errors="replace"))
    return Cost(seconds, peak / 1e6)
