"""What a sampler samples: values at many places, at any time."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import Flags, FloatArray, Indices

Nodes = Indices | slice
EVERY_NODE = slice(None)


class Quantity(NamedTuple):
    """`at(time, nodes)` gives values from 0 up, as (row, node).

    A row is one kind of value, such as the flux or the dose, and a node is one place.
    """

    at: Callable[[float, Nodes], FloatArray]
    node_count: int = 1
    negligible: Sequence[float] = (0.0,)  # for each row, a value below which errors do not matter
    looks_ahead: Sequence[float] = ()  # delays [s] after which the fire still affects the value
    is_jagged: Sequence[bool] = (False,)  # whether each row's crests are sharp
    is_costly: bool = False  # whether each node takes so long that threads pay
    highest: Sequence[float] = ()  # for each row, a value that none exceeds

    @property
    def floor(self) -> FloatArray:
        return np.array(self.negligible, np.float32)[:, None]


def rows_of(points: FloatArray, nodes: Nodes) -> FloatArray:
    """The same as `points[nodes]`, but several times as quick."""
    return points[nodes] if isinstance(nodes, slice) else points.take(nodes, axis=0)


def count_of(points: FloatArray, nodes: Nodes) -> int:
    return len(points[nodes] if isinstance(nodes, slice) else nodes)


def narrowed(nodes: Nodes, wanted: Flags) -> Indices:
    """The nodes that are `wanted`, which has a flag for each of them."""
    return np.flatnonzero(wanted) if isinstance(nodes, slice) else nodes[wanted]
