"""Other processes that share a command's work, and end with it."""

import _thread
import atexit
import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress

# xarray would load these, for over a second, only to ask whether an array is one of theirs.
ASKED_FOR_BY_XARRAY = ("pint", "dask", "distributed")


def sweep_seldom() -> None:
    """Sweeping the libraries' millions of objects costs a second, as they load and at exit."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def keep_interrupts() -> None:
    """Python drops a Ctrl-C that comes during a finaliser, and the compiler runs many of those."""

    def report(lost: "sys.UnraisableHookArgs") -> None:
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            sys.__unraisablehook__(lost)

    sys.unraisablehook = report


def hide(modules: tuple[str, ...]) -> None:
    """Make any that is not yet loaded seem not to be installed."""
    for name in modules if "xarray" not in sys.modules else ():  # it remembers what it found
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def _start() -> None:
    os.environ["SPILLSIM_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("spillsim").disabled = True  # the parent speaks for them all
    sweep_seldom()

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _attempt(work: Callable[[], None]) -> None:
    _start()
    with suppress(Exception):
        work()


def in_background(work: Callable[[], None]) -> Callable[[], None]:
    """Start work that may fail or be cut short, and return a way to wait for it."""
    process = multiprocessing.get_context("spawn").Process(None, _attempt, args=[work], daemon=True)
    with suppress(OSError):
        process.start()
        return process.join
    return lambda: None


@contextmanager
def helpers(count: int) -> Iterator[ProcessPoolExecutor]:
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start) as pool:
        try:
            yield pool
        except BaseException:
            for child in multiprocessing.active_children():
                child.kill()
            raise
