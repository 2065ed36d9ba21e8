"""Worker processes that end with their parent, and the tasks that are sent to them."""

import io
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from pathlib import Path, PurePath
from queue import SimpleQueue
from typing import Any, Self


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


class WorkerProcesses:
    """Plain subprocesses, one core each. Leaving the block stops them, and nothing else.

    Unlike `multiprocessing`'s, they do not run the caller's script again, and need no helper
    process or semaphore that would outlive them.
    """

    def __init__(self, count: int) -> None:
        self._count, self._threads = count, ThreadPoolExecutor(count)
        self._workers: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()

    def __enter__(self) -> Self:
        # The same modules as here, but never a stray `random.py` from the working folder.
        paths = [*filter(None, sys.path), str(Path(__file__).parents[2])]
        script = f"import sys; sys.path[:] = {paths!r}; import {__name__} as me; me.serve()"
        environment = os.environ | {"SPILLSIM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        for _ in range(self._count):
            worker = subprocess.Popen(
                [sys.executable, "-P", "-c", script],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                start_new_session=True,  # Ctrl-C is for the parent, which then stops them
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._workers.append(worker)
            self._idle.put(worker)
        return self

    def __exit__(self, *raised: Any) -> None:
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.communicate()

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        """The future raises BrokenExecutor if its worker dies."""
        return self._threads.submit(self._ask, packed(task))

    def _ask(self, task: bytes) -> Any:
        worker = self._idle.get()
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(task, worker.stdin)
            worker.stdin.flush()
            return pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise BrokenExecutor from None
        finally:
            self._idle.put(worker)


def serve() -> None:
    """Be a worker: do each task that arrives, until the parent closes the pipe or dies."""
    logging.getLogger("spillsim").disabled = True  # the parent speaks for them all
    results, tasks = os.fdopen(os.dup(1), "wb"), SimpleQueue[bytes]()
    os.dup2(
        os.open(os.devnull, os.O_WRONLY), 1
    )  # a library's prints must not get among the results

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        results.write(packed(pickle.loads(tasks.get())()))
        results.flush()
