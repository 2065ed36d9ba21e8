"""Other processes that work for this one."""

import logging
import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

import loky

from spillsim.runtime.interpreter import tune_python

# A helper's threads would only crowd the others', and the working folder holds none of its code.
_ENVIRONMENT = {"SPILLSIM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONSAFEPATH": "1"}
_IDLE_TIME = 60.0  # s, after which a helper ends, even if its parent was killed


def _start() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which stops them all
    logging.getLogger("spillsim").disabled = True
    tune_python()


@contextmanager
def helper_processes(count: int) -> Iterator[Executor]:
    helpers = loky.ProcessPoolExecutor(
        count, timeout=_IDLE_TIME, initializer=_start, env=_ENVIRONMENT
    )
    try:
        yield helpers
    finally:
        helpers.shutdown(kill_workers=True)
