"""Running many scenarios through Dask, a bounded batch at a time."""

import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple, Self

import dask

from spillsim.errors import RunError, ScenarioError
from spillsim.radiation.threads import core_count
from spillsim.scenario.schema import Scenario
from spillsim.simulation.history import PoolHistory
from spillsim.simulation.run import pool_history

_RUNS_PER_WORKER = 16

# Starting processes takes longer than this many runs.
_FEW_RUNS = 6


class Job(NamedTuple):
    label: str
    scenario: Scenario
    arguments: tuple[Any, ...] = ()  # given to the work after the scenario and its pool


class Failure(NamedTuple):
    message: str


def _pool_inputs(scenario: Scenario) -> str:
    """Equal for scenarios whose pools are the same."""
    table = scenario.as_table()
    inputs = [table[key] for key in ("fuel", "source", "surface", "containment", "ignition")]
    inputs += [table["weather"][key] for key in ("temperature", "pressure")]
    inputs += [table["models"][key] for key in ("burning_rate", "heat_loss", "pressure_scaling")]
    return json.dumps([*inputs, scenario.time.end])


def _guarded(label: str, work: Callable[..., Any], *arguments: Any) -> Any:
    """Return a failure rather than raise it, so that the batch's other runs are not lost."""
    try:
        return work(*arguments)
    except Exception as error:
        return Failure(f'The run "{label}" failed: {str(error) or type(error).__name__}')


def _start_worker() -> None:
    os.environ["SPILLSIM_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class Workers:
    """Local processes, or the cluster at `scheduler`. Nothing starts until it is needed."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count and scheduler:
            raise ScenarioError("--workers and --scheduler contradict each other. Give one.")
        self._asked, self._count, self._address = count, count or core_count(), scheduler
        self._stack = ExitStack()
        self._options: dict[str, Any] = {}
        self._histories: dict[str, PoolHistory] = {}

    def __enter__(self) -> Self:
        if self._address:
            self._connect(self._address)
        return self

    def __exit__(self, *raised: Any) -> None:
        if raised[0] and "pool" in self._options:
            for child in multiprocessing.active_children():
                child.kill()
        self._stack.close()

    def _connect(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ScenarioError('--scheduler needs an extra: pip install ".[cluster]".') from None
        try:
            client = self._stack.enter_context(Client(address, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            raise RunError(f"Cannot use the scheduler at {address}: {error}") from None
        self._count, self._options = sum(client.nthreads().values()), {"scheduler": client}

    def _scheduler(self, runs: int) -> dict[str, Any]:
        if not self._options and self._count > 1 and (self._asked or runs > _FEW_RUNS):
            context = multiprocessing.get_context("spawn")
            pool = self._stack.enter_context(
                ProcessPoolExecutor(self._count, context, _start_worker)
            )
            self._options = {"scheduler": "processes", "pool": pool, "chunksize": 1}
        return self._options or {"scheduler": "synchronous"}

    def history(self, scenario: Scenario) -> PoolHistory:
        """The scenario's pool, solved again only if it differs from the last few."""
        key = _pool_inputs(scenario)
        if key not in self._histories:
            if len(self._histories) >= _RUNS_PER_WORKER:
                del self._histories[next(iter(self._histories))]
            self._histories[key] = pool_history(scenario)
        return self._histories[key]

    def results(self, work: Callable[..., Any], jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        """Yield each job's number and result. A failure is raised after the rest of its batch."""
        options, size = self._scheduler(len(jobs)), _RUNS_PER_WORKER * self._count
        for start in range(0, len(jobs), size):
            batch, tasks = jobs[start : start + size], []
            for label, scenario, arguments in batch:
                history = _guarded(label, self.history, scenario)
                if isinstance(history, Failure):
                    raise RunError(history.message)
                task = partial(_guarded, label, work, scenario, history, *arguments)
                tasks.append(
                    dask.delayed(task, name="run")(dask_key_name=f"run-{os.urandom(12).hex()}")
                )
            try:
                results = dask.compute(*tasks, **options)
            except BrokenExecutor:
                raise RunError(
                    f'A worker died among the runs from "{batch[0].label}" to "{batch[-1].label}". '
                    "If memory ran out, use fewer --workers."
                ) from None
            numbered = list(enumerate(results, start))
            yield from (item for item in numbered if not isinstance(item[1], Failure))
            if failures := [result.message for result in results if isinstance(result, Failure)]:
                raise RunError("\n".join(failures))
