"""Sixteen columns of a grid as one index, so that a step of compiled code reads as if for one cell.

With `i = columns(first, end)`, `grid[j, i + 1]` gives lanes, and `grid[j, i] = lanes` writes only
those before the end. All sixteen are read, so a grid needs that many numbers after the last cell.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable
from numpy.typing import DTypeLike

from spillsim.arrays import FloatArray
from spillsim.runtime.lanes import (
    DOUBLES,
    MASK,
    SINGLES,
    WIDTH,
    Lanes,
    Mask,
    VectorType,
    converted,
    define,
    in_every_lane,
)

Columns = Any

_WHOLE, _SHORT = ir.IntType(64), ir.IntType(32)
_COLUMNS = VectorType("Columns", _WHOLE, 2)  # the first, and how many are left before the end
_INDICES = [_COLUMNS, *(types.Tuple([*[types.int64] * leading, _COLUMNS]) for leading in (1, 2))]
_LANES_OF = {types.float32: SINGLES, types.float64: DOUBLES}


def columns(first: int, end: int) -> Columns:
    """Those from the `first`, and before the `end`."""


def within(index: Columns) -> Mask:
    """The lanes before the end."""


def take(table: FloatArray, places: Lanes) -> Lanes:
    """The numbers at some whole places in a flat table."""


def padded_grid(rows: int, count: int, dtype: DTypeLike = np.float32) -> FloatArray:
    """An empty grid, with the room after it that `columns` need."""
    return np.empty(rows * count + WIDTH, dtype)[: rows * count].reshape(rows, count)


def _pair(builder: Any, first: Any, count: Any) -> Any:
    pair = builder.insert_element(_COLUMNS.vector(None), first, _SHORT(0))
    return builder.insert_element(pair, count, _SHORT(1))


def _within(builder: Any, index: Any) -> Any:
    count = builder.trunc(builder.extract_element(index, _SHORT(1)), _SHORT)
    numbers = ir.VectorType(_SHORT, WIDTH)([*range(WIDTH)])
    return builder.icmp_signed("<", numbers, in_every_lane(builder, count))


def _place(context: Any, builder: Any, own: Any, grid: Any, index: Any) -> tuple[Any, Any]:
    """The address of some lanes, and their columns."""
    *leading, last = cgutils.unpack_tuple(builder, index) if own.ndim > 1 else [index]
    indices = [*leading, builder.extract_element(last, _SHORT(0))]
    array = context.make_array(own)(context, builder, grid)
    address = cgutils.get_item_pointer(context, builder, own, array, indices)
    return builder.bitcast(address, _LANES_OF[own.dtype].vector.as_pointer()), last


def _index_type(index: Any) -> Any:
    parts = index.types if isinstance(index, types.Tuple) else [index]
    return _INDICES[len(parts) - 1] if _COLUMNS in parts[-1:] else None


@type_callable(operator.getitem)
def _type_reading(context: Any) -> Any:
    return lambda grid, index: (own := _index_type(index)) and _LANES_OF[grid.dtype](grid, own)


@type_callable(operator.setitem)
def _type_writing(context: Any) -> Any:
    return lambda grid, index, value: (own := _index_type(index)) and types.none(grid, own, value)


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_place(context, builder, signature.args[0], *values)[0], align=4)


def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    grid, _, given = signature.args
    address, index = _place(context, builder, grid, *values[:2])
    new = converted(context, builder, values[2], given, _LANES_OF[grid.dtype])
    old = builder.load(address, align=4)
    builder.store(builder.select(_within(builder, index), new, old), address, 4)
    return context.get_dummy_value()


for _index in _INDICES:
    lower_builtin(operator.getitem, types.Array, _index)(_read)
    lower_builtin(operator.setitem, types.Array, _index, types.Any)(_write)
define(within, MASK, _within, (_COLUMNS,))


def _on_whole_numbers(function: Any, first: Any, code: Any) -> None:
    def typer(a: Any, b: Any) -> Any:
        is_known = types.unliteral(a) == first and isinstance(b, types.Integer)
        return _COLUMNS(first, types.int64) if is_known else None

    type_callable(function)(lambda context: typer)
    lower_builtin(function, first, types.int64)(lambda _, builder, __, given: code(builder, *given))


_on_whole_numbers(columns, types.int64, lambda to, first, end: _pair(to, first, to.sub(end, first)))
_on_whole_numbers(operator.add, _COLUMNS, lambda to, i, n: to.add(i, _pair(to, n, _WHOLE(0))))
_on_whole_numbers(operator.sub, _COLUMNS, lambda to, i, n: to.sub(i, _pair(to, n, _WHOLE(0))))
type_callable(take)(lambda context: lambda table, places: _LANES_OF[table.dtype])


@lower_builtin(take, types.Array, SINGLES)
def _take(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0]).data
    places = builder.fptosi(values[1], ir.VectorType(_SHORT, WIDTH))
    found = signature.return_type.vector(None)
    for lane in map(_SHORT, range(WIDTH)):
        value = builder.load(builder.gep(table, [builder.extract_element(places, lane)]))
        found = builder.insert_element(found, value, lane)
    return found
