"""A task as it travels to a worker, which may hold another build or run another system."""

import io
import pickle
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any


class _PortablePickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        """A WindowsPath cannot be made on Linux, nor the reverse. Workers open no file anyway."""
        if isinstance(item, Path):
            return PurePath, (item.as_posix(),)
        return NotImplemented


def packed(item: object) -> bytes:
    data = io.BytesIO()
    _PortablePickler(data).dump(item)
    return data.getvalue()


def gate() -> Callable[[str, bytes], bytes | str]:
    """Make the function that workers run. It returns a pickled result, or what is wrong there.

    Being nested, it travels as code and not by name, so it owes nothing to the worker's spillsim.
    For the same reason it must use nothing from this module.
    """

    def run_in_build(wanted: str, task: bytes) -> bytes | str:
        import contextlib
        import pickle

        fault = "has had its spillsim changed since it started"
        try:
            from spillsim import build

            if wanted != build.LOADED:
                fault = f"has another build of spillsim ({build.LOADED}, not {wanted})"
            elif build.on_disk() == wanted:
                result = pickle.dumps(pickle.loads(task)())
                if build.on_disk() == wanted:  # some files are read only when a run needs them
                    return result
        except Exception as error:
            fault = f"cannot run spillsim ({type(error).__name__}: {error})"
        with contextlib.suppress(ImportError, ValueError):
            from distributed import get_worker

            return f"The worker at {get_worker().address} {fault}."
        return f"A worker {fault}."

    return run_in_build
