"""A study's warnings: each kind once, for all the events that share it."""

import re
from collections import defaultdict
from collections.abc import Iterable

from spillsim.simulation.tank_warnings import TankWarning, said_once
from spillsim.study.events import FireEvent

_MOST_NAMED = 3


def _figures(text: str) -> list[float]:
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)]


def named_events(names: list[str]) -> str:
    """By the first alone, if they are many."""
    if len(names) <= _MOST_NAMED:
        return "; ".join(names)
    return f"{names[0]} (and {len(names) - 1} other events)"


class EventWarnings:
    """Two warnings are of one kind if only their figures, or their tanks, differ."""

    def __init__(self, fires: Iterable[FireEvent]) -> None:
        self._texts: dict[str, dict[str, str]] = defaultdict(dict)  # by kind, and then by event
        self._tanks: dict[str, dict[str, str]] = defaultdict(dict)  # their figures, by kind
        for fire in fires:
            self.add(fire.name, map(TankWarning, fire.warnings))

    def add(self, event: str, warnings: Iterable[TankWarning]) -> None:
        for text, tank, figure in warnings:
            kind = re.sub(r'("[^"]*")|[\d.]+', r"\1", text)
            texts, tanks = self._texts[kind], self._tanks[kind]
            texts[event] = max(texts.get(event, text), text, key=_figures)
            if tank:
                tanks[tank] = max(tanks.get(tank, figure), figure, key=_figures)

    def lines(self) -> list[str]:
        """Each with its largest figures, after the event that has them."""
        found = []
        for kind, texts in self._texts.items():
            names = sorted(texts, key=lambda name: _figures(texts[name]), reverse=True)
            text, events = texts[names[0]], named_events(names)
            if len({*texts.values()}) > 1:
                others = "1 other event" if len(names) == 2 else f"{len(names) - 1} other events"
                events = f"{names[0]} (and {others}, with smaller figures)"
            tanks = [TankWarning(text, *pair) for pair in sorted(self._tanks[kind].items())]
            found.append(f"{events}: {said_once(tanks or [TankWarning(text)])[0]}")
        return found
