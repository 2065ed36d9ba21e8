"""Spreading work on many points over the cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import loky

Item = TypeVar("Item")
Result = TypeVar("Result")

# With fewer points, threads lose more time in taking turns at Python than they save.
_FEWEST_POINTS, _FEWEST_COSTLY_POINTS, _FEWEST_ON_MAP = 8192, 1024, 80_000
_MOST_POINTS = 32768
_NAME = "spillsim-points"
_COUNTING, _users = threading.Lock(), list[None]()


@cache
def _allowed_cores() -> int:
    """The cores within this process's affinity, and its container's CPU quota."""
    return int(loky.cpu_count())


def core_count() -> int:
    """The cores that this process may use; SPILLSIM_THREADS lowers it."""
    limit = os.environ.get("SPILLSIM_THREADS", "")
    return max(1, min(_allowed_cores(), int(limit))) if limit.isdecimal() else _allowed_cores()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process id, since threads do not survive a fork."""
    return ThreadPoolExecutor(core_count(), thread_name_prefix=_NAME)


@contextmanager
def threads_for_a_while() -> Iterator[None]:
    """End the threads when the last such block does, so that the caller can fork in safety."""
    with _COUNTING:
        _users.append(None)
    try:
        yield
    finally:
        with _COUNTING:
            _users.pop()
            if not _users:
                _pool(os.getpid()).shutdown(cancel_futures=True)
                _pool.cache_clear()


def _is_pool_thread() -> bool:
    return threading.current_thread().name.startswith(_NAME)


def in_parallel(work: Callable[[slice], Result], count: int, costly: bool = False) -> list[Result]:
    """The `work` on consecutive slices of `count` points, on all cores if they are many."""
    fewest = _FEWEST_COSTLY_POINTS if costly else _FEWEST_POINTS
    if count <= fewest or _is_pool_thread() or core_count() == 1:
        return [work(slice(0, count))]
    size = min(max(-(-count // core_count()), fewest // 2), _MOST_POINTS)
    parts = [slice(start, start + size) for start in range(0, count, size)]
    return list(_pool(os.getpid()).map(work, parts))


def parallel_map(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """The results in order, worked out on all cores and only a few ahead."""
    if len(items) < 2 or core_count() == 1 or _is_pool_thread():
        yield from map(work, items)
        return
    waiting: deque[Future[Result]] = deque()
    try:
        for item in items:
            waiting.append(_pool(os.getpid()).submit(work, item))
            if len(waiting) > core_count():
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def map_for(count: int, costly: bool) -> Callable[..., Iterator[Any]]:
    """`parallel_map`, or `map`, for pieces of work that each have a map of so many points."""
    return parallel_map if count >= (_FEWEST_COSTLY_POINTS if costly else _FEWEST_ON_MAP) else map
