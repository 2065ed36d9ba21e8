"""Each model's name, source and range, stated once for the schema, the warnings and the docs."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

_UNITS = {"diameter": " m", "wind speed": " m/s", "pressure": " kPa", "volume": " m³"}


@dataclass(frozen=True)
class Range:
    """The span of one condition over which a model has been compared with fires."""

    quantity: str
    low: float = 0.0
    high: float = math.inf

    def __str__(self) -> str:
        unit = _UNITS.get(self.quantity, "")
        if self.high == math.inf:
            return f"{self.quantity} from {self.low:g}{unit}"
        span = f"{self.low:g} to" if self.low else "up to"
        return f"{self.quantity} {span} {self.high:g}{unit}"


@dataclass(frozen=True)
class Model(Generic[Function]):
    name: str
    function: Function
    source: str
    ranges: tuple[Range, ...]

    @property
    def equation(self) -> str:
        """The first paragraph of the function's docstring."""
        return self._paragraphs[0]

    @property
    def advice(self) -> str:
        """The rest of the docstring: when to choose this model."""
        return " ".join(self._paragraphs[1:])

    @property
    def _paragraphs(self) -> list[str]:
        text = inspect.getdoc(self.function) or ""
        return [" ".join(part.split()) for part in text.split("\n\n")]

    def breaches(self, conditions: Mapping[str, float]) -> list[str]:
        """Describe each range that the conditions fall outside."""
        return [
            f"holds for {limits}, but here it is {value:.3g}{_UNITS.get(limits.quantity, '')}"
            for limits in self.ranges
            if not limits.low * 0.99 <= (value := conditions[limits.quantity]) <= limits.high * 1.01
        ]


@dataclass(frozen=True)
class Family(Generic[Function]):
    """The alternatives for one key of a scenario."""

    key: str
    models: dict[str, Model[Function]] = field(default_factory=dict)

    def register(
        self, name: str, source: str = "", *ranges: Range
    ) -> Callable[[Function], Function]:
        def add(function: Function) -> Function:
            self.models[name] = Model(name, function, source, ranges)
            return function

        return add

    def __getitem__(self, name: str) -> Function:
        return self.models[name].function

    def evaluate(self, choice: str | float, *arguments: object) -> float:
        """Apply the named model; a number stands for itself."""
        value = self[choice](*arguments) if isinstance(choice, str) else choice
        return float(value)  # type: ignore[arg-type]
