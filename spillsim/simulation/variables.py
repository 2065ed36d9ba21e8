"""The name, units and meaning of everything that a run stores."""

import csv
from collections.abc import Mapping
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr


class TankState(IntEnum):
    INTACT, DAMAGED, BURNING, BURNT_OUT, GONE = range(5)


class Variable(NamedTuple):
    dims: str
    units: str
    long_name: str

    def holding(self, values: Any) -> xr.Variable:
        return xr.Variable(self.dims.split(), np.asarray(values), self.attrs)

    @property
    def attrs(self) -> dict[str, Any]:
        return {"units": self.units, "long_name": self.long_name}


# How the names start of the variables that only a run with their feature has.
OPTIONAL = ("background", "fuel_depth", "ground_", "escape_", "receiver_trapped", "receiver_path_")


def listed_beside(module: str, shared: Mapping[str, Variable]) -> dict[str, Variable]:
    """Those in a module's CSV file. One that has only a name there is among the `shared`."""
    _, *rows = csv.reader(Path(module).with_suffix(".csv").read_text("utf-8").splitlines())
    return {name: Variable(*rest) if any(rest) else shared[name] for name, *rest in rows}


VARIABLES = listed_beside(__file__, {})
