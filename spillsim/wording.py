"""Numbers and units as people read them."""

import math
import re
from collections.abc import Iterable
from typing import SupportsFloat

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figure(value: SupportsFloat) -> str:
    """A number to three significant figures, or to the unit if it has more."""
    value = float(value)
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else "–"
    if abs(value) < 1e-3:
        return "<0.001" if value > 0 else ">-0.001"
    return f"{value:.{max(2 - math.floor(math.log10(abs(value))), 0)}f}"


def frequency(value: SupportsFloat) -> str:
    """Of something a year. No input is known well enough to mean anything under a trillionth."""
    if math.isnan(value := float(value)):
        return "–"
    return "<1e-12" if 0 < value < 1e-12 else f"{value:.2e}" if value else "0"


def yearly_risk(value: SupportsFloat) -> str:
    """As "3.10e-08 per year (1 in 32 million years)"."""
    text = f"{frequency(value)} per year"
    if not 1e-12 <= float(value) <= 0.5:
        return text
    years = float(f"{1 / float(value):.2g}")
    size, word = (
        (1e9, " billion") if years >= 1e9 else (1e6, " million") if years >= 1e6 else (1, "")
    )
    return f"{text} (1 in {years / size:,g}{word} years)"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def short(label: object, width: int = 32) -> str:
    """Cut in the middle, since names often differ only at their ends."""
    text, tail = str(label), width // 3
    return text if len(text) <= width else f"{text[: width - tail - 1]}…{text[-tail:]}"


def is_round(value: float) -> bool:
    """Whether it has four figures at most, as what people type does."""
    return math.isclose(float(f"{value:.4g}"), value, rel_tol=1e-7)


def setting(value: SupportsFloat) -> str:
    """An input as it was typed, or to three figures if a change of unit left it with many."""
    value = float(value)
    return f"{float(f'{value:.{4 if is_round(value) else 3}g}'):.9g}"


def percent(share: float) -> str:
    """Never rounded up to a certainty."""
    return "over 99%" if 0.99 < share < 1 else "under 1%" if 0 < share < 0.01 else f"{share:.0%}"


def listing(items: Iterable[object], most: int = 6) -> str:
    """As "A, B and C", or "A, B and 5 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def power_of_ten(value: float) -> str:
    return "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)


def pretty_unit(unit: str) -> str:
    """`kg/(m2 s)` as `kg/(m² s)`."""
    return re.sub(r"\bm[23]\b", lambda power: power[0].translate(_SUPERSCRIPTS), unit)


def time_unit(longest: float) -> tuple[float, str]:
    """The seconds in the unit that suits a span of time, and its symbol."""
    if longest <= 600:
        return 1.0, "s"
    return (60.0, "min") if longest <= 4 * 3600 else (3600.0, "h")


def clock(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.4g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest:02d} s" if rest else f"{minutes} min"
    return f"{minutes // 60} h {minutes % 60:02d} min"


def when(seconds: float) -> str:
    return clock(float(f"{seconds:.2g}") if seconds < 60 else seconds)
