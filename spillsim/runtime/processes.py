"""Worker processes that end with their parent, and the tasks that are sent to them."""

import io
import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

import loky
import psutil

_PARENT_CHECK_INTERVAL = 0.5  # s


class _PortablePickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        """A WindowsPath cannot be made on Linux, nor the reverse. Workers open no file anyway."""
        if isinstance(item, Path):
            return PurePath, (item.as_posix(),)
        return NotImplemented


def packed(item: object) -> bytes:
    """Pickle something for a worker, which may run on another operating system."""
    data = io.BytesIO()
    _PortablePickler(data).dump(item)
    return data.getvalue()


def can_start_workers() -> bool:
    """A worker of the caller's own `multiprocessing.Pool` may have no children."""
    return not multiprocessing.current_process().daemon


def _end_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers."""
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PARENT_CHECK_INTERVAL)
    finally:
        os._exit(1)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("spillsim").disabled = True  # the parent speaks for them all
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()


@contextmanager
def worker_processes(count: int) -> Iterator[Executor]:
    """Unlike the standard library's, loky's workers do not run the caller's script again."""
    one_core_each = {"SPILLSIM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pool = loky.ProcessPoolExecutor(
        count, initializer=_start_worker, initargs=[os.getpid()], env=one_core_each
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()
