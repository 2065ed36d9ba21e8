"""Where numba keeps its machine code.

numba's cache misses a change to a function or a constant in another file. So each state of a
kernel's sources has a folder of its own.
"""

import logging
import os
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from filelock import FileLock

from spillsim import build

_IMPORT = re.compile(r"^(?:from|import) spillsim([\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_CHANGING_NUMBA_CONFIG = threading.Lock()


@cache
def _sources() -> dict[str, bytes]:
    return build.sources()


@cache
def _imported_by(name: str) -> list[str]:
    """The package's files that one of them imports."""
    paths = []
    for module, members in _IMPORT.findall(_sources()[name].decode(errors="replace")):
        paths += [module, *(f"{module}.{member}" for member in re.findall(r"\w+", members))]
    return [file for path in paths if (file := path[1:].replace(".", "/") + ".py") in _sources()]


def _digest(module: str) -> str:
    """A checksum of a module, and of all that it imports."""
    found, waiting = {}, [module.removeprefix("spillsim.").replace(".", "/") + ".py"]
    while waiting:
        if (name := waiting.pop()) in _sources() and name not in found:
            found[name] = _sources()[name]
            waiting += _imported_by(name)
    return build.digest_of(found)


@cache
def _folder(module: str) -> Path | None:
    """The first that can be written to. None if the code in it could be stale."""
    digest = _digest(module)
    is_upgraded = build.on_disk() != build.LOADED  # since this process started
    if is_upgraded or os.environ.get("NUMBA_CACHE_LOCATOR_CLASSES"):
        return None
    homes = Path(__file__).parents[1] / "__pycache__", platformdirs.user_cache_path("spillsim")
    chosen = [Path(name)] if (name := os.environ.get("NUMBA_CACHE_DIR")) else []
    for home in (*chosen, *homes):
        # numba's own trial, by `TemporaryFile`, never ends in a protected folder on Windows.
        with suppress(OSError):
            (folder := home / digest).mkdir(parents=True, exist_ok=True)
            (folder / "writable").write_bytes(b"")
            return folder
    return None


@cache
def _say_compiling() -> None:
    logging.getLogger("spillsim").warning(
        "Compiling the code that this needs, which takes up to a minute. Later runs reuse it."
    )


def machine_code(function: Callable[..., Any], types: tuple[Any, ...], **options: Any) -> Any:
    """The function for arguments of these types, loaded or else compiled."""
    folder = _folder(function.__module__)
    config: Any = numba.config
    if not (folder and any(folder.glob(f"*/*.{function.__name__}-*.nbi"))):
        _say_compiling()
    if not folder:
        return numba.njit(types, **options)(function)
    with _CHANGING_NUMBA_CONFIG:
        theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher = numba.njit(cache=True, **options)(function)
        finally:
            config.CACHE_DIR = theirs
    # Two processes that write at once could file one's code under the other's types.
    with FileLock(folder / f"{function.__name__}.lock"):
        try:
            dispatcher.compile(types)
        except numba.NumbaError:
            raise
        except Exception:  # a damaged file, or a full disk
            with suppress(OSError):
                dispatcher.recompile()  # which empties its cache
                dispatcher.compile(types)
    return dispatcher
