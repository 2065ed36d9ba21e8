"""Running many scenarios on local processes or a cluster, a bounded number at a time."""

import pickle
import threading
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import BrokenExecutor, Future, as_completed
from contextlib import ExitStack, closing
from functools import cached_property, lru_cache, partial
from itertools import takewhile
from typing import Any, NamedTuple, Self

from spillsim import build
from spillsim.batch.cluster import Cluster
from spillsim.errors import RunError, ScenarioError
from spillsim.pool.history import PoolHistory
from spillsim.pool.solving import pool_history, pool_key
from spillsim.runtime import processes
from spillsim.runtime.threads import core_count
from spillsim.scenario.schema import Scenario

_POOLS_KEPT = 16
_QUEUED_PER_WORKER = 3

# Starting processes takes longer than this many runs.
_FEW_RUNS = 6


class Job(NamedTuple):
    label: str
    scenario: Scenario
    arguments: tuple[Any, ...] = ()  # given to the work after the scenario and its pool


class FailedRun(NamedTuple):
    message: str


class _SharedPool:
    """A solved pool that is packed once, and unpacked once by each thread that gets it."""

    def __init__(self, history: PoolHistory) -> None:
        self.history = history

    @cached_property
    def _packed(self) -> bytes:
        # It goes with every run, and a Dask scheduler keeps the last thousand sent to each worker.
        return zlib.compress(processes.packed(self.history))

    def __reduce__(self) -> tuple[Any, ...]:
        return _SharedPool._arrived, (self._packed,)

    @staticmethod
    def _arrived(packed: bytes) -> "_SharedPool":
        return _SharedPool(_unpacked(packed, threading.get_ident()))


@lru_cache(maxsize=4)
def _unpacked(packed: bytes, thread: int) -> Any:
    return pickle.loads(zlib.decompress(packed))


def _done(work: Callable[..., Any], job: Job, pool: _SharedPool) -> Any:
    return _guarded(job.label, work, job.scenario, pool.history, *job.arguments)


def _guarded(label: str, work: Callable[..., Any], *arguments: Any) -> Any:
    """Return a failure rather than raise it, so that the other runs under way are not lost."""
    try:
        return work(*arguments)
    except Exception as error:
        return FailedRun(f'The run "{label}" failed: {str(error) or type(error).__name__}')


def _killed_workers(job: Job) -> FailedRun:
    return FailedRun(
        f'Each worker that took the run "{job.label}" died. '
        "If memory ran out, give the workers more, or fewer threads."
    )


def _in_build(wanted: str, task: bytes) -> Any:
    """A new process loads what is on disk, which may have changed since this one started."""
    if wanted != build.LOADED:
        return FailedRun("spillsim's files changed while it was running. Rerun.")
    return pickle.loads(task)()


class Workers:
    """This process and others beside it, or the cluster at `scheduler`."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        if count and scheduler:
            raise ScenarioError("--workers and --scheduler contradict each other. Give one.")
        self._asked, self._count, self._address = count, count or core_count(), scheduler
        self._stack = ExitStack()
        self._cluster: Cluster | None = None
        self._helpers: processes.WorkerProcesses | None = None
        self._pools: dict[str, _SharedPool] = {}

    def __enter__(self) -> Self:
        if self._address:
            self._cluster = self._stack.enter_context(Cluster(self._address))
        return self

    def __exit__(self, *raised: Any) -> None:
        self._stack.__exit__(*raised)

    def expect(self, runs: int) -> None:
        """Start the other processes, if there are enough runs to be worth it."""
        is_worth_it = self._count > 1 and runs > (0 if self._asked else _FEW_RUNS)
        if is_worth_it and not (self._helpers or self._address):
            count = min(self._count - 1, runs)
            self._helpers = self._stack.enter_context(processes.WorkerProcesses(count))

    def _pool_of(self, scenario: Scenario) -> _SharedPool:
        key = pool_key(scenario)
        if key not in self._pools:
            if len(self._pools) >= _POOLS_KEPT:
                del self._pools[next(iter(self._pools))]
            self._pools[key] = _SharedPool(pool_history(scenario))
        return self._pools[key]

    def history(self, scenario: Scenario) -> PoolHistory:
        """The scenario's pool, solved again only if it differs from the last few."""
        return self._pool_of(scenario).history

    def run(
        self, work: Callable[..., Any], jobs: Iterable[Job], keep: Callable[[int, Any], None]
    ) -> None:
        """Give each job's number and result to `keep` as it ends, in any order.

        A failure is raised once the other runs under way have ended.
        """
        failures: dict[int, str] = {}
        begun: list[Job] = []
        if isinstance(jobs, Sequence):
            self.expect(len(jobs))

        def task(job: Job) -> Callable[[], Any]:
            begun.append(job)
            pool = _guarded(job.label, self._pool_of, job.scenario)
            if isinstance(pool, FailedRun):
                return partial(FailedRun, pool.message)
            return partial(_done, work, job, pool)

        def ended(number: int, result: Any) -> None:
            if isinstance(result, FailedRun):
                failures[number] = result.message
            else:
                keep(number, result)

        tasks = map(task, takewhile(lambda _: not failures, jobs))
        if self._cluster:
            with closing(self._cluster.results(tasks)) as results:
                for number, result in results:
                    ended(number, _killed_workers(begun[number]) if result is None else result)
        else:
            self._run_here(tasks, begun, ended)
        if failures:
            raise RunError("\n".join(dict.fromkeys(failures[n] for n in sorted(failures))))

    def _run_here(
        self,
        tasks: Iterable[Callable[[], Any]],
        jobs: Sequence[Job],
        ended: Callable[[int, Any], None],
    ) -> None:
        queued: dict[Future[Any], int] = {}

        def collect(finished: Iterable[Future[Any]]) -> None:
            for future in finished:
                result = future.result()
                ended(queued.pop(future), result)

        try:
            for number, task in enumerate(tasks):
                collect([future for future in queued if future.done()])
                # The first is done here, so that it compiles for the others if need be.
                has_room = len(queued) < _QUEUED_PER_WORKER * (self._count - 1)
                if self._helpers and number and has_room:
                    checked = partial(_in_build, build.LOADED, processes.packed(task))
                    queued[self._helpers.submit(checked)] = number
                else:
                    ended(number, task())
            collect(as_completed(list(queued)))
        except BrokenExecutor:
            lost = list(queued.values()) or [number]
            raise RunError(
                f'A worker died among the runs from "{jobs[min(lost)].label}" to '
                f'"{jobs[max(lost)].label}". If memory ran out, use fewer workers.'
            ) from None
