"""Compiling with numba, and keeping the machine code where it cannot go stale or stay damaged."""

import ast
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

from spillsim import build

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}


def _imported_files(name: str, source: bytes) -> Iterator[str]:
    """The names that the package's files would have, for whatever this one imports."""
    for node in ast.parse(source).body:
        modules = []
        if isinstance(node, ast.Import):
            modules = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = ["spillsim", *name.split("/")][: -node.level] if node.level else []
            base = ".".join([*above, *filter(None, [node.module])])
            modules = [base, *(f"{base}.{alias.name}" for alias in node.names)]
        for module in modules:
            if module.startswith("spillsim."):
                path = module.removeprefix("spillsim.").replace(".", "/")
                yield from (f"{path}.py", f"{path}/__init__.py")


@cache
def _compiled_sources_digest() -> str:
    """Covers every file with compiled code, and what those import: constants are built in too."""
    sources, found = build.sources(), {}
    waiting = [
        name
        for name, source in sources.items()
        if name.endswith(".py")
        and any(mark in source for mark in (b"@compiled", b"@allocating", b"@inlined"))
    ]
    while waiting:
        if (name := waiting.pop()) in sources and name not in found:
            found[name] = sources[name]
            waiting += _imported_files(name, sources[name])
    return build.digest_of(found)


class _CheckedFiles(IndexDataCacheFile):
    """numba's files, with whatever is damaged treated as missing, and so written again.

    Each entry holds a checksum, since damaged machine code may still load, and what it was made
    for, since another process may have renewed the index but not yet the entry.
    """

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling garbage can raise anything
            checksum, entry = super().load(key)
            if checksum == hashlib.sha256(entry).digest():
                made_for, code = pickle.loads(entry)
                if made_for == (self._source_stamp, key):
                    return code
        return None

    def save(self, key: Any, data: Any) -> None:
        entry = dumps(((self._source_stamp, key), data))
        checked = hashlib.sha256(entry).digest(), entry
        try:
            super().save(key, checked)
        except Exception:
            with suppress(OSError):  # a full disk costs only the next start's time
                self.flush()
                super().save(key, checked)


class _Cache(FunctionCache):
    """numba looks only at a function's own file, though its callees are compiled into it."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), _compiled_sources_digest()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)


def _kept(function: Function, counts_references: bool) -> Function:
    options: dict[str, Any] = _OPTIONS | {"_nrt": counts_references}
    dispatcher: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # no folder to keep it in, as in a read-only container
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compile once, keep the machine code on disk, and let other threads run meanwhile.

    It may make no arrays: counting references to them would cost more than most kernels' work.
    """
    return _kept(function, False)


def allocating(function: Function) -> Function:
    """As `compiled`, for a function that makes arrays."""
    return _kept(function, True)


def inlined(function: Function) -> Function:
    """Compile as part of each caller, so that loops through it can become vector code."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))
