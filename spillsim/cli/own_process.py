"""Settings for the whole process, which only the command may change: a library must not."""

import _thread
import atexit
import gc
import logging
import os
import signal
import sys
import threading
from contextlib import suppress

_DASK_LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")

# Python's own figure would search the libraries for garbage a thousand times as they load.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

_SWITCH_INTERVAL = 2e-4  # s, for which a thread back from a kernel may wait for its turn


def _raise_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that comes during a finaliser, and the compiler runs many of those."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def tune_python() -> None:
    """Suit the interpreter to large libraries, and to threads that call short kernels."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # a last collection would free only what the exit does
    sys.setswitchinterval(_SWITCH_INTERVAL)


def set_up() -> None:
    tune_python()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a polite kill cleans up as Ctrl-C
    sys.unraisablehook = _raise_lost_interrupt
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an old code page must not choke on "²"
            stream.reconfigure(errors="replace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores
    os.environ["PYTHONSAFEPATH"] = "1"  # so that no helper process imports from the working folder


def quiet_dask() -> None:
    """Dask logs a traceback for each lost link, which the command reports in one line instead."""
    if os.environ.get("SPILLSIM_DEBUG"):
        return
    with suppress(ImportError):
        import distributed  # noqa: F401  (it sets these levels as it loads)
    for name in _DASK_LOGGERS:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
