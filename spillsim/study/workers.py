"""Running many scenarios through Dask, a bounded number at a time."""

import json
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice, takewhile
from typing import Any, NamedTuple, Self

import dask.local
import dask.multiprocessing

from spillsim import build
from spillsim.errors import RunError, ScenarioError
from spillsim.pool.history import PoolHistory
from spillsim.pool.solving import pool_history
from spillsim.radiation.threads import core_count
from spillsim.scenario.schema import Scenario
from spillsim.study.cluster import Cluster

_RUNS_PER_WORKER = 16

# Starting processes takes longer than this many runs.
_FEW_RUNS = 6

# Windows cannot wait on more processes than this.
_MOST_ON_WINDOWS = 61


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
    inputs += [
        table["obstacles"],
        table["tanks"],
        table["drains"],
        table.get("terrain"),
        table["site"],
    ]
    inputs += [table["weather"][key] for key in ("temperature", "pressure")]
    inputs += [table["models"][key] for key in ("burning_rate", "heat_loss", "pressure_scaling")]
    return json.dumps([*inputs, scenario.time.end])


def _guarded(label: str, work: Callable[..., Any], *arguments: Any) -> Any:
    """Return a failure rather than raise it, so that the other runs under way are not lost."""
    try:
        return work(*arguments)
    except Exception as error:
        return Failure(f'The run "{label}" failed: {str(error) or type(error).__name__}')


def _killed_workers(job: Job) -> Failure:
    return Failure(
        f'Each worker that took the run "{job.label}" died. '
        "If memory ran out, give the workers more, or fewer threads."
    )


def _in_build(wanted: str, task: Callable[[], Any]) -> Any:
    """A new process loads what is on disk, which may have changed since this one started."""
    if wanted != build.LOADED:
        return Failure("spillsim's files changed while it was running. Rerun.")
    return task()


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
        if sys.platform == "win32":
            self._count = min(self._count, _MOST_ON_WINDOWS)
        self._stack = ExitStack()
        self._cluster: Cluster | None = None
        self._pool: ProcessPoolExecutor | None = None
        self._histories: dict[str, PoolHistory] = {}

    def __enter__(self) -> Self:
        if self._address:
            self._cluster = self._stack.enter_context(Cluster(self._address))
        return self

    def __exit__(self, *raised: Any) -> None:
        if raised[0] and self._pool:
            for child in multiprocessing.active_children():
                child.kill()
        self._stack.close()

    def _local_scheduler(self, runs: int) -> Callable[..., Any]:
        if not self._pool and self._count > 1 and (self._asked or runs > _FEW_RUNS):
            context = multiprocessing.get_context("spawn")
            self._pool = self._stack.enter_context(
                ProcessPoolExecutor(self._count, context, _start_worker)
            )
        if not self._pool:
            return dask.local.get_sync
        return partial(dask.multiprocessing.get, pool=self._pool, chunksize=1, optimize_graph=False)

    def history(self, scenario: Scenario) -> PoolHistory:
        """The scenario's pool, solved again only if it differs from the last few."""
        key = _pool_inputs(scenario)
        if key not in self._histories:
            if len(self._histories) >= _RUNS_PER_WORKER:
                del self._histories[next(iter(self._histories))]
            self._histories[key] = pool_history(scenario)
        return self._histories[key]

    def run(
        self, work: Callable[..., Any], jobs: Sequence[Job], keep: Callable[[int, Any], None]
    ) -> None:
        """Give each job's number and result to `keep` as it ends, in any order.

        A failure is raised once the other runs under way have ended.
        """
        failures: dict[int, str] = {}

        def task(job: Job) -> Callable[[], Any]:
            history = _guarded(job.label, self.history, job.scenario)
            if isinstance(history, Failure):
                return partial(Failure, history.message)
            return partial(_guarded, job.label, work, job.scenario, history, *job.arguments)

        def ended(number: int, result: Any) -> None:
            if isinstance(result, Failure):
                failures[number] = result.message
            else:
                keep(number, result)

        tasks = map(task, takewhile(lambda _: not failures, jobs))
        if self._cluster:
            with closing(self._cluster.results(tasks)) as results:
                for number, result in results:
                    ended(number, _killed_workers(jobs[number]) if result is None else result)
        else:
            self._run_here(tasks, jobs, ended)
        if failures:
            raise RunError("\n".join(dict.fromkeys(failures[n] for n in sorted(failures))))

    def _run_here(
        self,
        tasks: Iterable[Callable[[], Any]],
        jobs: Sequence[Job],
        ended: Callable[[int, Any], None],
    ) -> None:
        compute, numbered = self._local_scheduler(len(jobs)), enumerate(tasks)
        after_each = None, None, None, lambda key, result, *_: ended(key[1], result), None
        while batch := dict(islice(numbered, _RUNS_PER_WORKER * self._count)):
            graph = {("run", n): (partial(_in_build, build.LOADED, batch[n]),) for n in batch}
            try:
                compute(graph, list(graph), callbacks=[after_each])
            except BrokenExecutor:
                raise RunError(
                    f'A worker died among the runs from "{jobs[min(batch)].label}" to '
                    f'"{jobs[max(batch)].label}". If memory ran out, use fewer --workers.'
                ) from None
