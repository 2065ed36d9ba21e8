"""A Dask cluster as an executor, watched in case it falls silent."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from spillsim.errors import RunError, ScenarioError

# How long [s] to bear with a silent scheduler, or with no worker.
PATIENCE = 30.0
POLL_TIME = 0.5

_CONNECT_TIME, _CLOSE_TIME = 10.0, 3.0


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.executor = client.get_executor(pure=False)
        self.threads = 0
        self._scheduler_heard = self._worker_heard = time.monotonic()
        # On a thread of its own, since a call to a frozen scheduler never returns.
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._is_closed = threading.Event()
        self._listener.start()

    def _listen(self) -> None:
        with suppress(Exception):  # the connection is closed, or lost
            while self._client.status == "running":
                self.threads = sum(self._client.nthreads().values())
                self._scheduler_heard = time.monotonic()
                if self.threads:
                    self._worker_heard = self._scheduler_heard
                if self._is_closed.wait(POLL_TIME):
                    return

    def close(self) -> None:
        self._is_closed.set()
        with suppress(Exception):
            self._client.close(timeout=_CLOSE_TIME)
        self._client.status = "closed"  # or it would wait for a frozen scheduler again at exit
        self._listener.join(_CLOSE_TIME)

    @property
    def lost(self) -> RunError:
        return RunError(
            f"The scheduler at {self._address} stopped answering. Restart it, and rerun."
        )

    def check_alive(self) -> None:
        if self._client.status != "running" or time.monotonic() - self._scheduler_heard > PATIENCE:
            raise self.lost
        if self._scheduler_heard - self._worker_heard > PATIENCE:
            raise RunError(
                f"The scheduler at {self._address} has had no live worker for {PATIENCE:g} s. "
                "Start some, and rerun. If they ran out of memory, give each fewer threads."
            )


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise ScenarioError('--scheduler needs an extra: pip install ".[cluster]".') from None
    try:
        client = Client(address, timeout=_CONNECT_TIME, set_as_default=False)
    except Exception as error:
        why = str(error) or "it does not answer"
        raise RunError(f"Cannot use the scheduler at {address}: {why}") from None
    with closing(Cluster(client, address)) as cluster:
        yield cluster
