"""Marking functions to be compiled. numba is loaded only when one is first called."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

from spillsim import build

Function = TypeVar("Function", bound=Callable[..., Any])

# Each is told the name of a function whose machine code is not on disk, and may put it there.
on_miss: list[Callable[[str], None]] = []


class _Compiled:
    def __init__(self, function: Callable[..., Any], allocates: bool, inline: bool) -> None:
        update_wrapper(self, function)
        self._function, self._allocates, self._inline = function, allocates, inline

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)

    @cached_property
    def _dispatcher(self) -> Callable[..., Any]:
        from spillsim import machine_code

        # After an upgrade, what this process loaded must not be kept as the new files' code.
        is_current = build.on_disk() == build.LOADED
        return machine_code.for_python(self._function, self._allocates, keep=is_current)

    @cached_property
    def _callee(self) -> Any:
        from spillsim import machine_code

        return machine_code.for_compiled_code(self._function, self._allocates, self._inline)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of a name that it meets in compiled code."""
        return self._callee._numba_type_


def compiled(function: Function) -> Function:
    """Compile once, keep the machine code on disk, and let other threads run meanwhile.

    It may make no arrays: counting references to them would cost more than most kernels' work.
    """
    return cast(Function, _Compiled(function, allocates=False, inline=False))


def allocating(function: Function) -> Function:
    """As `compiled`, for a function that makes arrays."""
    return cast(Function, _Compiled(function, allocates=True, inline=False))


def inlined(function: Function) -> Function:
    """Compile as part of each caller, so that loops through it can become vector code."""
    return cast(Function, _Compiled(function, allocates=False, inline=True))
