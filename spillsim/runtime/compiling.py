"""Decorators that compile a function with numba when it is first called."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from spillsim.runtime.machine_code import machine_code

Function = TypeVar("Function", bound=Callable[..., Any])

# Private to numba, and optional here. Without it the flow takes three times as long, and shadows
# twice, in counting references to arrays.
_NO_REFERENCE_COUNTS = {"_nrt": False}

# No function here is called from C.
_LESS_TO_COMPILE: Any = {"no_cfunc_wrapper": True}


def _type_key(value: Any) -> object:
    """Differs wherever `numba.typeof` does, provided that a named tuple's fields keep their types.

    It is quick enough to ask at every call.
    """
    if (kind := type(value)) is np.ndarray:
        return value.dtype, value.ndim, value.flags.num
    return tuple(map(_type_key, value)) if kind is tuple else kind


@cache
def _compiled_for(function: Function, types: Any, allocates: bool, fastmath: bool) -> Any:
    """Whatever the function calls inherits these options."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": fastmath} | _LESS_TO_COMPILE
    if not allocates:
        with suppress(KeyError, TypeError, numba.NumbaError):  # if it refuses the private option
            return machine_code(function, types, **options, **_NO_REFERENCE_COUNTS)
    return machine_code(function, types, **options)


def _decorated(
    function: Function, allocates: bool = False, inline: bool = False, fastmath: bool = True
) -> Function:
    dispatchers: dict[object, Any] = {}
    compiling = threading.Lock()

    @wraps(function)
    def from_python(*arguments: Any) -> Any:
        if (dispatcher := dispatchers.get(key := _type_key(arguments))) is None:
            with compiling:
                types = tuple(map(numba.typeof, arguments))
                dispatcher = dispatchers[key] = _compiled_for(function, types, allocates, fastmath)
        return dispatcher(*arguments)

    # Other compiled code calls the function itself.
    overload(from_python, jit_options={"forceinline": inline} | _LESS_TO_COMPILE, strict=False)(
        lambda *types: function
    )
    return cast(Function, from_python)


def compiled(function: Function) -> Function:
    """Compile a function that makes no arrays. Other threads run while it does."""
    return _decorated(function)


def repeatable(function: Function) -> Function:
    """As `compiled`, but slower and with the same rounding always, for sums that magnify it.

    Otherwise the compiler reorders arithmetic, and new code need not round as reloaded code does.
    """
    return _decorated(function, fastmath=False)


def allocating(function: Function) -> Function:
    """As `compiled`, for a function that makes arrays. Only Python may call it."""
    return _decorated(function, allocates=True)


def inlined(function: Function) -> Function:
    """Compile as part of each caller, so that loops through it can become vector code."""
    return _decorated(function, inline=True)
