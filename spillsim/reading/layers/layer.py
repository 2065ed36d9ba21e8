"""One layer of features, as every format gives it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spillsim.errors import ScenarioError
from spillsim.reading import limits

Shapes = NDArray[np.object_]


@dataclass(eq=False)
class Layer:
    """Each feature has a row, without its empty cells, and a shape or None."""

    name: str
    columns: list[str]
    rows: list[dict[str, Any]]
    shapes: Shapes
    system: str | None = None  # the coordinate system that the file names
    drawing_unit: str = ""  # of the coordinates, where the file states that and no system
    may_be_degrees: bool = True  # if it names no system
    is_drawing: bool = False  # whose features are mere lines, several to one thing


@dataclass(eq=False)
class LayerFile:
    layers: list[Layer]
    warnings: list[str] = field(default_factory=list)


def filled(row: dict[str, Any]) -> dict[str, Any]:
    """The row without its empty cells. In a column of numbers, those are NaN."""
    return {
        column: cell
        for column, cell in row.items()
        if cell is not None and cell == cell and not (isinstance(cell, str) and not cell.strip())
    }


def check_count(path: Path, features: int) -> None:
    if features > limits.FEATURES:
        raise ScenarioError(
            f"{path}: has over the limit of {limits.FEATURES:,} features. Export those within a "
            "few kilometres of the site."
        )
