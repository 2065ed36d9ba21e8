"""Sixteen single-precision numbers at once, as one type for compiled code.

A kernel gives each point a lane, and reads as if it had one point. Arithmetic, comparisons, `abs`,
`min`, `max`, and `math`'s `sqrt`, `ceil` and `copysign` work lane by lane, and a plain number
stands for the same in every lane. Choices are made with `where`, and `any_of` lets it skip work
that no lane needs. No lane's answer may depend on the others. Lanes that are `doubled` stay so.
"""

import itertools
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


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, element: Any, count: int = WIDTH) -> None:
        super().__init__(name)
        self.vector = ir.VectorType(element, count)


SINGLES, DOUBLES = VectorType("Singles", ir.FloatType()), VectorType("Doubles", ir.DoubleType())
MASK = VectorType("Mask", ir.IntType(1))


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, own: VectorType) -> None:
        super().__init__(manager, own, own.vector)


def in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def converted(context: Any, builder: Any, value: Any, own: Any, wanted: VectorType) -> Any:
    """A number or lanes as the lanes that are `wanted`. Anything else is left as it is."""
    if isinstance(own, types.Float | types.Integer):
        element = types.float64 if wanted == DOUBLES else types.float32
        return in_every_lane(builder, context.cast(builder, value, own, element))
    if own == wanted or own not in (SINGLES, DOUBLES):
        return value
    return (builder.fpext if wanted == DOUBLES else builder.fptrunc)(value, wanted.vector)


def define(function: Any, result: Any, code: Callable[..., Any], *forms: tuple[Any, ...]) -> None:
    """Let compiled code call a function on each of some forms of argument, by writing its code.

    Without a `result`, it gives lanes as precise as any that it is given.
    """

    def widest(given: tuple[Any, ...]) -> VectorType:
        if result in (SINGLES, DOUBLES):
            return result  # type: ignore[no-any-return]
        return DOUBLES if DOUBLES in given else SINGLES

    def typer(*given: Any) -> Any:
        def fits(one: Any, wanted: Any) -> bool:
            return isinstance(one, wanted) if isinstance(wanted, type) else one == wanted

        is_known = any(all(map(fits, given, form)) for form in forms)
        return (result or widest(given)) if is_known else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given, wanted = [*zip(values, signature.args, strict=True)], widest(signature.args)
        place = []
        if isinstance(signature.args[0], types.Array):
            place, given = [_address(context, builder, given[:3])], given[3:]
        return code(builder, *place, *(converted(context, builder, *one, wanted) for one in given))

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
    return builder.bitcast(address, SINGLES.vector.as_pointer())


def _intrinsic(name: str) -> Callable[..., Any]:
    def code(builder: Any, *values: Any) -> Any:
        vector = values[0].type
        full = f"llvm.{name}.v{WIDTH}{vector.element.intrinsic_name}"
        function = builder.module.globals.get(full) or ir.Function(
            builder.module, ir.FunctionType(vector, [vector] * len(values)), full
        )
        return builder.call(function, values)

    return code


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _compared(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _extreme(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _bits(builder: Any, mask: Any) -> Any:
    return builder.bitcast(mask, ir.IntType(WIDTH))


def _any_bit(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", _bits(builder, mask), ir.IntType(WIDTH)(0))


def _first_bit(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.cttz(_bits(builder, mask), ir.IntType(1)(0)), ir.IntType(64))


def _folded(combine: Callable[..., Any]) -> Callable[..., Any]:
    def code(builder: Any, lanes: Any) -> Any:
        for half in (8, 4, 2, 1):
            partners = ir.VectorType(ir.IntType(32), WIDTH)([n ^ half for n in range(WIDTH)])
            lanes = combine(builder, lanes, builder.shuffle_vector(lanes, lanes, partners))
        first = builder.extract_element(lanes, ir.IntType(32)(0))
        return builder.fpext(first, ir.DoubleType())

    return code


def every(value: float) -> Lanes:
    """A number in every lane; or any lanes, in single precision."""


def doubled(value: float) -> Lanes:
    """The same, in double precision."""


def where(mask: Mask, value: Lanes, otherwise: Lanes) -> Lanes:
    """One value in the lanes of a mask, and another in the rest."""


def any_of(mask: Mask) -> Any:
    """Whether it is true in any lane."""


def first_of(mask: Mask) -> Any:
    """The first lane in which it is true, or else the WIDTH."""


def total(value: Lanes) -> Any:
    """The sum of the lanes, always in the same order."""


def highest(value: Lanes) -> Any:
    """The most in any lane."""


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
_ALONE = (SINGLES,), (DOUBLES,)
_PAIRS = [*itertools.product((SINGLES, DOUBLES, _NUMBER), repeat=2)][:-1]
for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _form in (_name, f"i{_name}"):
        define(getattr(operator, _form), None, _arithmetic(_code), *_PAIRS)
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    define(getattr(operator, _name), MASK, _compared(_code), *_PAIRS)
for _name in ("and_", "or_", "xor"):
    for _form in (_name, f"i{_name.rstrip('_')}"):
        define(getattr(operator, _form), MASK, getattr(ir.IRBuilder, _name), (MASK, MASK))
define(operator.invert, MASK, lambda builder, a: builder.xor(a, MASK.vector([1] * WIDTH)), (MASK,))
define(operator.neg, None, ir.IRBuilder.fneg, *_ALONE)
define(min, None, _extreme("<"), *_PAIRS)
define(max, None, _extreme(">"), *_PAIRS)
define(abs, None, _intrinsic("fabs"), *_ALONE)
for _name in ("sqrt", "ceil", "floor"):
    define(getattr(math, _name), None, _intrinsic(_name), *_ALONE)
define(math.copysign, None, _intrinsic("copysign"), *_PAIRS)
define(every, SINGLES, lambda builder, value: value, (_NUMBER,), *_ALONE)
define(doubled, DOUBLES, lambda builder, value: value, (_NUMBER,), *_ALONE)
define(where, None, ir.IRBuilder.select, *((MASK, *pair) for pair in (*_PAIRS, (_NUMBER,) * 2)))
define(any_of, types.boolean, _any_bit, (MASK,))
define(first_of, types.int64, _first_bit, (MASK,))
define(total, types.float64, _folded(ir.IRBuilder.fadd), *_ALONE)
define(highest, types.float64, _folded(_extreme(">")), *_ALONE)
define(get, SINGLES, lambda builder, place: builder.load(place, align=4), _PLACE)
define(put, SINGLES, lambda builder, at, one: builder.store(one, at, 4) and one, (*_PLACE, SINGLES))
