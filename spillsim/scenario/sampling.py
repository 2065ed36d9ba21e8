"""The [time], [grid], [numerics] and [output] sections: what is stored, and where."""

import math
from typing import Annotated

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import grid_points
from spillsim.numerics.tolerances import DEFAULT, EXACT, Tolerances
from spillsim.physics.criteria import CRITERIA
from spillsim.reading import limits
from spillsim.reading.readers import COORDINATE, Choice, ListOf, Point, Quantity, Switch
from spillsim.reading.sections import Section
from spillsim.scenario.targets import HEAD_HEIGHT

Seconds = float | None
Units = Annotated[
    str, Choice(("si", "us"), {"metric": "si", "imperial": "us", "us-customary": "us"})
]

DEFAULT_THRESHOLDS, DEFAULT_COOLING_THRESHOLD = (1.6, 4.73, 12.5, 37.5), 8.0

_ENDS = ListOf(COORDINATE, "[-100, 100]", 2, 2)


def _steps(span: float, step: float) -> int:
    return max(math.ceil(span / step - 1e-9), 1)


class Time(Section):
    """The times (frames) at which results are stored. They never set the solver's time step. By
    default, they are chosen to suit the fire.
    """

    end: Annotated[Seconds, Quantity("s", 0.01, 3.2e7)] = None
    step: Annotated[Seconds, Quantity("s", 1e-4, 3.2e7)] = None
    fine_step: Annotated[Seconds, Quantity("s", 1e-4, 3.2e7)] = None
    fine_until: Annotated[Seconds, Quantity("s", 0.01, 3.2e7)] = None

    def faults(self) -> list[str]:
        if (self.fine_step is None) != (self.fine_until is None):
            return ["fine_step and fine_until go together. Give both or neither."]
        if self.end and self.step and self.step > self.end:
            return [f"step = {self.step:g} s is longer than end ({self.end:g} s). Shorten it."]
        if self.frame_count > limits.FRAMES:
            return [
                f"step makes {self.frame_count:,} frames, over the limit of {limits.FRAMES:,}. "
                "Lengthen it, or end sooner."
            ]
        return []

    @property
    def _spans(self) -> list[tuple[float, float]]:
        fine_until = min(self.fine_until or 0.0, self.end or math.inf)
        pairs = (self.end, self.step), (fine_until, self.fine_step)
        return [(span, step) for span, step in pairs if span and step]

    @property
    def frame_count(self) -> int:
        """The most frames that there can be, as far as the keys given decide it."""
        return 1 + sum(_steps(span, step) for span, step in self._spans)

    def frames(self) -> FloatArray:
        ticks = [step * np.arange(_steps(span, step)) for span, step in self._spans]
        return np.unique(np.append(np.concatenate(ticks).round(9), self.end or 0.0))


class Grid(Section):
    """The grid of the maps. By default, it covers the contour of the lowest heat flux threshold."""

    x: Annotated[Point | None, _ENDS] = None
    y: Annotated[Point | None, _ENDS] = None
    spacing: Annotated[float | None, Quantity("m", 1e-4, 1e4)] = None
    height: Annotated[float, Quantity("m", 0, 1000)] = HEAD_HEIGHT

    def faults(self) -> list[str]:
        faults = [
            f"{key} = [{ends[0]:g}, {ends[1]:g}] does not rise. Put the lower end first."
            for key, ends in (("x", self.x), ("y", self.y))
            if ends and ends[1] - ends[0] < 1e-4
        ]
        if not faults and self.node_count > limits.GRID_NODES:
            faults.append(
                f"spacing = {self.spacing:g} m makes {self.node_count:,} nodes, over the limit of "
                f"{limits.GRID_NODES:,}. Widen it, or shrink the grid."
            )
        return faults

    def _nodes(self, ends: Point | None) -> int:
        return _steps(ends[1] - ends[0], self.spacing) + 1 if ends and self.spacing else 1

    @property
    def node_count(self) -> int:
        """The number of nodes, as far as the keys given decide it."""
        return self._nodes(self.x) * self._nodes(self.y)

    def axes(self) -> tuple[FloatArray, FloatArray]:
        x, y = (np.linspace(*ends, self._nodes(ends)).round(9) for ends in (self.x, self.y) if ends)
        return x, y

    def points(self) -> FloatArray:
        x, y = self.axes()
        return grid_points(x, y, self.height)


class Numerics(Section):
    """Numerical accuracy of the results. See [accuracy](limits.md#numerical-accuracy)."""

    exact: Annotated[bool, Switch()] = False

    @property
    def tolerances(self) -> Tolerances:
        return EXACT if self.exact else DEFAULT


class Output(Section):
    """What to report."""

    units: Units = "si"
    flux_thresholds: Annotated[
        tuple[float, ...], ListOf(Quantity("kW/m2", 0.01, 1000, "W/m2"), "[1.6, 4.73, 12.5]", 1)
    ] = DEFAULT_THRESHOLDS
    criteria: Annotated[
        tuple[str, ...],
        ListOf(Choice(CRITERIA, {"asd": "nistir-6546", "nistir": "nistir-6546"}), '["people"]'),
    ] = ("people", "damage", "nistir-6546")
    cooling_threshold: Annotated[float, Quantity("kW/m2", 0.01, 1000, "W/m2")] = (
        DEFAULT_COOLING_THRESHOLD
    )
    cooling_rate: Annotated[float, Quantity("m/s", 1e-6, 2e-3, "L/min/m2")] = 2e-3 / 60
    animation: Annotated[str, Choice(("mp4", "gif"))] = "mp4"
