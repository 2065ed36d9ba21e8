"""Sparing a command's process the loading that it does not need."""

import atexit
import gc
import sys

_own_process = False


def take_over_process() -> None:
    global _own_process
    _own_process = True
    # Sweeping the libraries' millions of objects costs a second, as they load and again at exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def inputs_are_read(needs_dask: bool = False) -> None:
    """xarray would load these, for over a second, only to ask whether an array is one of theirs."""
    unused = ["pint"] if needs_dask else ["pint", "dask", "distributed"]
    for name in unused if _own_process else ():
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
