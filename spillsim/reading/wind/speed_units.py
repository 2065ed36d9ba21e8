"""Units of wind speed, as weather services spell them in headings and notes."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from spillsim.reading.readers import Context, Quantity, Reader

WIND_SPEED = Quantity("m/s", 0, 60, "km/h")

_SECOND, _HOUR = r"s(?:ec(?:ond)?s?)?", r"(?:h(?:ou)?rs?|h|heure|hora|std|u(?:ur)?)"


def _per(length: str, time: str) -> str:
    divided = rf"\.? ?(?:/|[ -]per[ -]| an | par | por | pro ) ?{time}"
    return rf"(?:{length})(?:{divided}|[ .·*]?{time}[ ^*(]*-1\)?)"


# Each unit's size in m/s, and its spellings.
_UNITS = {
    "knots": (
        1852 / 3600,
        _per("nautical miles?|nmi?", _HOUR)
        + "|knots?|kts?|kn|s?knts?|knoten|knopen|knop|n(?:oe|œ)uds|nudos|nodi|nautical mph|nmph",
    ),
    "km/h": (1 / 3.6, _per("kms?|kilomet(?:er|re)s?", _HOUR) + r"|km?ph|km ?hr?|k\.p\.h|км/ч"),
    "mph": (0.44704, _per("(?:statute )?miles?|mi", _HOUR) + r"|mp/?h|m\.p\.h|mi hr?"),
    "ft/s": (0.3048, _per("ft|feet|foot", _SECOND) + "|fps"),
    "ft/min": (0.00508, _per("ft|feet", "min(?:ute)?") + "|fpm"),
    "m/min": (1 / 60, _per("m|met(?:er|re)s?", "min(?:ute)?")),
    "cm/s": (0.01, _per("cm|centimet(?:er|re)s?", _SECOND)),
    "m/s": (1.0, _per("m|met(?:er|re)s?", _SECOND) + r"|mps|m\.p\.s|м/с"),
}
_TENTHS = "tenths of "
_MENTION = re.compile(
    r"(?P<tenths>(?:\bin |[\[(]|^)0[.,]1 ?|(?:tenths?|1/10) (?:of )?(?:an? )?)?(?<![^\W\d])(?:"
    + "|".join(f"({spellings})" for _, spellings in _UNITS.values())
    + r")(?![^\W_])(?P<times_ten> ?[x×*] ?10\b)?",
    re.IGNORECASE,
)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:1000]).replace("−", "-").replace("_", " ")
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=speed)(?=mph|kp|km|kt|kn)", " ", text)  # SpeedMPH
    return " ".join(text.split())


def _name(mention: re.Match[str]) -> str:
    name = next(name for group, name in enumerate(_UNITS, 2) if mention[group])
    return _TENTHS + name if mention["tenths"] or mention["times_ten"] else name


def unit_size(name: str) -> float:
    """In m/s."""
    return _UNITS[name.removeprefix(_TENTHS)][0] / (10 if name.startswith(_TENTHS) else 1)


def is_unit(text: str) -> bool:
    return bool(_MENTION.fullmatch(_plain(text).rstrip(".")))


def units_in(texts: Iterable[str], bare: bool = False) -> list[str]:
    """The units mentioned. `bare` leaves out those of one value, as in "calm below 1 knot"."""
    found = {
        _name(mention): None
        for text in map(_plain, texts)
        for mention in _MENTION.finditer(text)
        if not (bare and re.search(r"(?<![\d.,])\d{1,3}([.,]\d+)? ?$", text[: mention.start()]))
    }
    return list(found)


def without_unit(text: str) -> tuple[str, list[str]]:
    """A heading such as "2-5 mph" without its units, and those units."""
    text = _plain(text)
    names = [_name(mention).removeprefix(_TENTHS) for mention in _MENTION.finditer(text)]
    return _MENTION.sub(lambda mention: f"{mention['tenths'] or ''} ", text), names


class SpeedUnit(Reader):
    accepts = "a unit of speed, such as `m/s`, `knots`, `mph` or `km/h`"

    def read(self, value: Any, context: Context) -> str:
        if isinstance(value, str) and is_unit(value):
            return units_in([value])[0]
        raise ValueError('is not a unit of wind speed. Use "m/s", "knots", "mph" or "km/h".')
