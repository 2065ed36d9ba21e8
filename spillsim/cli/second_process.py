"""A second process, which draws a run's still pictures while the first draws its film."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from spillsim.runtime.processes import helper_processes
from spillsim.runtime.threads import core_count

# With more nodes on the grid, two processes would need too much memory.
_MOST_NODES = 100_000


@contextmanager
def for_drawing(is_wanted: bool, node_count: int) -> Iterator[Executor | None]:
    """It loads its libraries while the run is worked out."""
    if not is_wanted or core_count() == 1 or node_count > _MOST_NODES:
        yield None
        return
    modules = ["spillsim.output.plots.pictures", "spillsim.output.result_files"]
    with helper_processes(1, modules) as helper:
        yield helper
