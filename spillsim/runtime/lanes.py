"""Sixteen single-precision numbers at once, as one type for compiled code.

A kernel gives each point a lane, and reads as if it had one point. Arithmetic, comparisons, `abs`,
`min`, `max`, and `math`'s `sqrt`, `ceil` and `copysign` work lane by lane, and a plain number
stands for the same in every lane. Choices are made with `where`, and `any_of` lets it skip work
that no lane needs. No lane's answer may depend on the others.
"""

import math
import operator
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from spillsim.arrays import FloatArray

WIDTH = 16

Lanes = Any
Mask = Any  # a truth in each lane

# Rows of lanes, as (row, field, lane).
Rows = FloatArray


class _VectorType(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _VectorType("Lanes"), _VectorType("Mask")
_FLOATS, _BITS = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(1), WIDTH)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, own: _VectorType) -> None:
        super().__init__(manager, own, _FLOATS if own == _LANES else _BITS)


def _spread(context: Any, builder: Any, value: Any, own: Any) -> Any:
    """A number in every lane. Anything else is left as it is."""
    if not isinstance(own, types.Float | types.Integer):
        return value
    zeros = ir.VectorType(ir.IntType(32), WIDTH)(None)
    single = context.cast(builder, value, own, types.float32)
    first = builder.insert_element(_FLOATS(None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, zeros)


def _define(function: Any, result: Any, code: Callable[..., Any], *forms: tuple[Any, ...]) -> None:
    """Let compiled code call a function on each of some forms of argument, by writing its code."""

    def typer(*given: Any) -> Any:
        def fits(one: Any, wanted: Any) -> bool:
            return isinstance(one, wanted) if isinstance(wanted, type) else one == wanted

        return result if any(all(map(fits, given, form)) for form in forms) else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = [*zip(values, signature.args, strict=True)]
        place = []
        if isinstance(signature.args[0], types.Array):
            place, given = [_address(context, builder, given[:3])], given[3:]
        return code(builder, *place, *(_spread(context, builder, *one) for one in given))

    # numba reads the number of arguments from the typer's signature.
    typers = (
        lambda a: typer(a),
        lambda a, b: typer(a, b),
        lambda a, b, c: typer(a, b, c),
        lambda a, b, c, d: typer(a, b, c, d),
    )
    type_callable(function)(lambda context: typers[len(forms[0]) - 1])
    for form in forms:
        lower_builtin(function, *form)(lowered)


def _address(context: Any, builder: Any, given: list[tuple[Any, Any]]) -> Any:
    rows = context.make_array(given[0][1])(context, builder, given[0][0])
    row, field = (context.cast(builder, *one, types.intp) for one in given[1:])
    index = builder.add(builder.mul(row, builder.extract_value(rows.shape, 1)), field)
    address = builder.gep(rows.data, [builder.mul(index, index.type(WIDTH))])
    return builder.bitcast(address, _FLOATS.as_pointer())


def _intrinsic(name: str) -> Callable[..., Any]:
    def code(builder: Any, *values: Any) -> Any:
        full = f"llvm.{name}.v{WIDTH}f32"
        function = builder.module.globals.get(full) or ir.Function(
            builder.module, ir.FunctionType(_FLOATS, [_FLOATS] * len(values)), full
        )
        return builder.call(function, values)

    return code


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _compared(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _extreme(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _any_bit(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned(
        "!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)
    )


def every(value: float) -> Lanes:
    """A number in every lane."""


def where(mask: Mask, value: Lanes, otherwise: Lanes) -> Lanes:
    """One value in the lanes of a mask, and another in the rest."""


def any_of(mask: Mask) -> Any:
    """Whether it is true in any lane."""


def get(rows: Rows, row: int, field: int) -> Lanes:
    """The lanes at one place of some `empty_rows`."""


def put(rows: Rows, row: int, field: int, value: Lanes) -> Lanes:
    """Write them."""


def empty_rows(*shapes: tuple[int, int]) -> list[Rows]:
    """Arrays of so many rows and fields, in which no lanes lie across two lines of the cache."""
    memory = np.empty(WIDTH * (1 + sum(rows * fields for rows, fields in shapes)), np.float32)
    start, found = -memory.ctypes.data // memory.itemsize % WIDTH, []
    for rows, fields in shapes:
        found.append(memory[start : start + rows * fields * WIDTH].reshape(rows, fields, WIDTH))
        start += rows * fields * WIDTH
    return found


@lru_cache(maxsize=256)
def _kept_rows(shapes: tuple[tuple[int, int], ...], thread: int) -> list[Rows]:
    return empty_rows(*shapes)


def own_rows(*shapes: tuple[int, int]) -> list[Rows]:
    """`empty_rows` for one call of a kernel, which this thread's next call may overwrite."""
    return _kept_rows(shapes, threading.get_ident())


_NUMBER, _PLACE = types.Number, (types.Array, types.Integer, types.Integer)
_PAIRS = (_LANES, _LANES), (_LANES, _NUMBER), (_NUMBER, _LANES)
for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _form in (_name, f"i{_name}"):
        _define(getattr(operator, _form), _LANES, _arithmetic(_code), *_PAIRS)
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), _MASK, _compared(_code), *_PAIRS)
for _name in ("and_", "or_", "xor"):
    for _form in (_name, f"i{_name.rstrip('_')}"):
        _define(getattr(operator, _form), _MASK, getattr(ir.IRBuilder, _name), (_MASK, _MASK))
_define(operator.invert, _MASK, lambda builder, a: builder.xor(a, _BITS([1] * WIDTH)), (_MASK,))
_define(operator.neg, _LANES, ir.IRBuilder.fneg, (_LANES,))
_define(min, _LANES, _extreme("<"), *_PAIRS)
_define(max, _LANES, _extreme(">"), *_PAIRS)
_define(abs, _LANES, _intrinsic("fabs"), (_LANES,))
_define(math.sqrt, _LANES, _intrinsic("sqrt"), (_LANES,))
_define(math.ceil, _LANES, _intrinsic("ceil"), (_LANES,))
_define(math.copysign, _LANES, _intrinsic("copysign"), *_PAIRS)
_define(every, _LANES, lambda builder, value: value, (_NUMBER,))
_define(where, _LANES, ir.IRBuilder.select, *((_MASK, *pair) for pair in (*_PAIRS, (_NUMBER,) * 2)))
_define(any_of, types.boolean, _any_bit, (_MASK,))
_define(get, _LANES, lambda builder, place: builder.load(place, align=4), _PLACE)
_define(put, _LANES, lambda builder, at, one: builder.store(one, at, 4) and one, (*_PLACE, _LANES))
