"""Tasks on a Dask cluster, whose workers may hold another build, die, or fall silent."""

import asyncio
import os
import pickle
import time
from collections.abc import Callable, Coroutine, Generator, Iterator
from concurrent import futures
from contextlib import ExitStack, suppress
from itertools import islice
from typing import Any, Self

from spillsim import build
from spillsim.errors import RunError, ScenarioError
from spillsim.runtime.processes import packed

# How long [s] to bear with a silent scheduler, or with no live worker.
PATIENCE = 30.0

_CONNECT_TIME = 10.0
_CLOSE_TIME = 3.0
_POLL_TIME = 0.5
_TASKS_PER_THREAD = 16


def _gate() -> Callable[[str, bytes], bytes | str]:
    """Make the function that workers run. It returns a pickled result, or what is wrong there.

    Being nested, it travels as code and not by name, so it owes nothing to the worker's spillsim.
    For the same reason it must use nothing from this module.
    """

    def gate(wanted: str, task: bytes) -> bytes | str:
        import importlib.util
        import pickle

        package = importlib.util.find_spec("spillsim")
        if package is None or package.origin is None:  # a bare folder of that name has no origin
            return "has no spillsim"
        if importlib.util.find_spec("spillsim.build") is None:
            return "has another build of spillsim (an older one)"
        try:
            import spillsim.build as there

            changed = "has had its spillsim changed since it started"
            if wanted != there.LOADED:
                return f"has another build of spillsim ({there.LOADED}, not {wanted})"
            if there.on_disk() != wanted:
                return changed
            result = pickle.dumps(pickle.loads(task)())
            # Some modules and data are read only when a run needs them.
            return result if there.on_disk() == wanted else changed
        except Exception as error:
            return f"cannot run spillsim ({type(error).__name__}: {error})"

    return gate


def _unfit(faults: dict[str, str]) -> RunError:
    lines = [f"The worker at {worker} {fault}." for worker, fault in sorted(faults.items())]
    remedy = "Install the same spillsim as here on every worker, restart them, and rerun."
    return RunError("\n".join([*lines, remedy]))


class Cluster:
    """A connection on which no wait is endless: every call runs aside, and is watched."""

    def __init__(self, address: str) -> None:
        self._address, self._gate = address, _gate()
        self._stack = ExitStack()
        self._threads = 0
        self._heartbeats: dict[str, float] = {}
        self._scheduler_heard = self._worker_heard = time.monotonic()

    def __enter__(self) -> Self:
        try:
            from distributed import Client
        except ImportError:
            raise ScenarioError('--scheduler needs an extra: pip install ".[cluster]".') from None
        with ExitStack() as stack:
            try:
                self._client = Client(self._address, timeout=_CONNECT_TIME, set_as_default=False)
            except Exception as error:
                why = str(error) or "it does not answer"
                raise RunError(f"Cannot use the scheduler at {self._address}: {why}") from None
            stack.callback(self._close)
            self._scheduler_heard = self._worker_heard = time.monotonic()
            stack.callback(self._start(self._listen()).cancel)
            while not self._threads:
                self._check_alive()
                time.sleep(_POLL_TIME / 10)
            self._check_builds()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *raised: Any) -> None:
        self._stack.close()

    def _close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_CLOSE_TIME)
        self._client.status = "closed"  # or it would wait for a frozen scheduler again at exit

    def _start(self, call: Coroutine[Any, Any, Any]) -> futures.Future[Any]:
        loop: Any = self._client.loop
        return asyncio.run_coroutine_threadsafe(call, loop.asyncio_loop)

    async def _listen(self) -> None:
        """Note each sign of life. A frozen worker stays listed, but its heartbeat stops."""
        while True:
            with suppress(Exception):
                workers = (await self._client.scheduler.identity())["workers"]
                heartbeats = {name: worker["last_seen"] for name, worker in workers.items()}
                self._scheduler_heard = time.monotonic()
                if heartbeats.items() - self._heartbeats.items():
                    self._worker_heard = self._scheduler_heard
                self._heartbeats = heartbeats
                self._threads = sum(worker["nthreads"] for worker in workers.values())
            await asyncio.sleep(_POLL_TIME)

    def _lost_scheduler(self) -> RunError:
        return RunError(
            f"The scheduler at {self._address} stopped answering. Restart it, and rerun."
        )

    def _check_alive(self) -> None:
        if self._client.status != "running" or time.monotonic() - self._scheduler_heard > PATIENCE:
            raise self._lost_scheduler()
        if self._scheduler_heard - self._worker_heard > PATIENCE:
            raise RunError(
                f"The scheduler at {self._address} has had no live worker for {PATIENCE:g} s. "
                "Start some, and rerun. If they ran out of memory, give each fewer threads."
            )

    def _check_builds(self) -> None:
        """Name every unfit worker at once. Any that is slow to answer is checked by its tasks."""

        async def ask() -> Any:
            nothing = pickle.dumps(tuple)
            return await self._client.run(self._gate, build.LOADED, nothing, on_error="ignore")

        asking, answers = self._start(ask()), {}
        with suppress(Exception):
            answers = asking.result(PATIENCE / 3)
        asking.cancel()
        if faults := {name: said for name, said in answers.items() if isinstance(said, str)}:
            raise _unfit(faults)

    async def _run(self, task: bytes) -> Any:
        from distributed import KilledWorker

        try:
            key = f"run-{os.urandom(12).hex()}"
            future = self._client.submit(self._gate, build.LOADED, task, key=key)
            answer = await self._client.gather(future)
            holders = await self._client.who_has([future]) if isinstance(answer, str) else {}
        except KilledWorker:
            return None
        except (Exception, asyncio.CancelledError) as error:
            if self._client.status != "running" or isinstance(
                error, OSError | futures.CancelledError | asyncio.CancelledError
            ):
                raise self._lost_scheduler() from None
            raise RunError(f"The cluster at {self._address} failed: {error!r}") from None
        if isinstance(answer, str):
            raise _unfit(dict.fromkeys(holders.get(key) or ["an unknown address"], answer))
        return pickle.loads(answer)

    def results(self, tasks: Iterator[Callable[[], Any]]) -> Generator[tuple[int, Any], None, None]:
        """Yield each task's number and result as it ends: None if it kept killing its workers."""
        numbered = enumerate(tasks)
        running: dict[futures.Future[Any], int] = {}
        try:
            while True:
                room = _TASKS_PER_THREAD * max(self._threads, 1) - len(running)
                for number, task in islice(numbered, max(room, 0)):
                    running[self._start(self._run(packed(task)))] = number
                    if any(future.done() for future in running):
                        break  # storing a result comes before preparing more
                if not running:
                    return
                done = futures.wait(running, _POLL_TIME, futures.FIRST_COMPLETED).done
                for future in sorted(done, key=lambda one: one.exception() is not None):
                    yield running.pop(future), future.result()
                if not done:
                    self._check_alive()
        finally:
            for future in running:
                future.cancel()
