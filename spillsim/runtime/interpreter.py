"""Settings of the interpreter, for a process that is spillsim's own."""

import atexit
import gc
import sys

# Python's own figure would search the libraries for garbage a thousand times as they load.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

_SWITCH_INTERVAL = 2e-4  # s, for which a thread back from a kernel may wait for its turn


def tune_python() -> None:
    """Suit the interpreter to large libraries, and to threads that call short kernels."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # a last collection would free only what the exit does
    sys.setswitchinterval(_SWITCH_INTERVAL)
