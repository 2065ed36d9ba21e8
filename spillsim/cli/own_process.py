"""Settings for the whole process, which only the command may change: a library must not."""

import _thread
import logging
import os
import signal
import sys
import threading
from contextlib import suppress

from spillsim.runtime.interpreter import tune_python

_DASK_LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")


def _raise_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that comes during a finaliser, and the compiler runs many of those."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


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
