"""numba's compiler, with its machine code kept where it cannot go stale or stay damaged."""

import ast
import hashlib
import logging
import pickle
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from spillsim import build, compiling

_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_IMPORTS = re.compile(rb"^(?:import .*|from \S+ import (?:\([^)]*\)|.*))", re.MULTILINE)


def _imported_files(name: str, source: bytes) -> Iterator[str]:
    """The names that the package's files would have, for whatever this one imports."""
    for node in ast.parse(b"\n".join(_IMPORTS.findall(source))).body:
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

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first load all of its compiler, which finished code does not need."""
        rtsys.initialize(context)
        if found := self._stored(signature, context):
            return found
        _say_compiling()
        for supply in compiling.on_miss:
            supply(self._py_func.__name__)
        return self._stored(signature, context)

    def _stored(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            return self._load_overload(signature, context)
        return None


@cache
def _say_compiling() -> None:
    logging.getLogger("spillsim").warning(
        "Compiling the code that this needs, which takes up to a minute. Later runs reuse it."
    )


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(**_OPTIONS, **options)(function)


def for_python(function: Callable[..., Any], allocates: bool, keep: bool) -> Callable[..., Any]:
    dispatcher = _dispatcher(function, nogil=True, _nrt=allocates)
    with suppress(RuntimeError):  # no folder to keep it in, as in a read-only container
        if keep:
            dispatcher._cache = _Cache(function)
            return dispatcher
    _say_compiling()
    return dispatcher


def for_compiled_code(function: Callable[..., Any], allocates: bool, inline: bool) -> Any:
    """A callee needs no wrapper for Python."""
    dispatcher = _dispatcher(function, _nrt=allocates, forceinline=inline, no_cpython_wrapper=True)
    specialised = dispatcher.get_call_template
    # Or each constant argument would get a copy of its own.
    dispatcher.get_call_template = lambda kinds, named: specialised(
        tuple(map(numba.types.unliteral, kinds)), named
    )
    return dispatcher
