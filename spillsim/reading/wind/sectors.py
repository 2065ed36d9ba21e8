"""The directions in a wind table: bearings, compass points and ranges."""

import re
from collections.abc import Iterable
from functools import lru_cache

from spillsim.reading.readers import Bearing, Context, shown
from spillsim.reading.tables import Sheet, is_number
from spillsim.reading.wind.given import Given

_DEGREES = r"(\d{1,3}(?:\.\d+)?) ?(?:°|º|deg\w*)?"
_RANGE = re.compile(rf"[\[(]?(-?){_DEGREES} ?(?:-|–|—|to|\.\.|;| ) ?<?{_DEGREES}[\])]?", re.I)
_TENS = re.compile(
    r"\b(10'?s|tens)\b|\bde[ck]a-?(deg|grad)|[\[(]10 ?(°|deg)|(deg|°)\w* ?/ ?10\b", re.I
)
_TOWARDS = re.compile(
    r"\b(towards?|blow(s|ing)? to|flow vector|downwind dir\w*|oceanographic)\b", re.I
)
_ZERO_IS_VARIABLE = re.compile(
    r"(?<![\d.])0+ ?(?:°|deg\w*)? ?(?:[=:]|is|means|for|indicates|denotes) ?"
    r"(?:calm|variable|vrb|windstil|no dir|missing)",
    re.I,
)


def is_calm(cell: str) -> bool:
    return bool(re.match(r"(% ?|freq\w* of )?calm(s|e|es|a)?\b", cell, re.I))


def is_variable(cell: str) -> bool:
    return bool(re.fullmatch(r"vrb|vrbl|var\.?|variable( \w+)?", cell, re.I))


def is_missing(cell: str) -> bool:
    return bool(re.match(r"(missing|incomplete|no data|invalid|unknown)\b", cell, re.I))


def _range(cell: str) -> re.Match[str] | None:
    return _RANGE.fullmatch(" ".join(cell.replace(", ", " ").replace(",", ".").split()))


@lru_cache(maxsize=4096)
def bearing_of(cell: str) -> float | None:
    """A bearing, or the middle of a sector that runs clockwise, across north too."""
    if len(cell) > 60:
        return None
    if ends := _range(cell):
        low, high = float(ends[1] + ends[2]), float(ends[3])
        width = (high - low) % 360
        return (low + width / 2) % 360 if 0 < width <= 180 and max(low, high) <= 720 else None
    if named := re.fullmatch(r"([NESW]{1,3}) [\[(]?\d.*\d°?[\])]?", cell):  # "N (349-011)"
        cell = named[1] if "(" in cell or "-" in cell else cell
    try:
        return Bearing("").read(cell.replace(",", "."), Context())
    except ValueError:
        return None


def says_tens(sheet: Sheet, heading: str) -> bool:
    return any(_TENS.search(text.replace("_", " ")) for text in (heading, *sheet.prose))


def zero_is_no_bearing(sheet: Sheet) -> bool:
    """As in the legend "360 = north, 0 = calm or variable"."""
    return any(_ZERO_IS_VARIABLE.search(text) for text in (*sheet.header, *sheet.prose))


def _check_blows_from(sheet: Sheet, heading: str) -> None:
    heading = heading.replace("_", " ")
    remarks = [text for text in sheet.remarks if not re.search(r"\bfrom\b", text, re.I)]
    says_to = re.search(r"\bto\b", heading, re.I) and not re.match(r"from\W+to\b", heading, re.I)
    texts = [heading] if says_to else filter(_TOWARDS.search, (heading, *sheet.title, *remarks))
    for text in texts:
        raise sheet.refusal(
            f"{shown(text)} suggests that it gives where the wind blows to. Set "
            'wind_rose.direction = "to" if it does, or "from" if not.'
        )


def north_warnings(sheet: Sheet) -> list[str]:
    if any(re.search("magnetic", text, re.I) for text in (*sheet.header, *sheet.prose)):
        return ["the file mentions magnetic north, but its bearings are taken from true north."]
    return []


def read_sectors(
    sheet: Sheet, heading: str, cells: Iterable[str], given: Given
) -> dict[str, float]:
    """The bearing of each cell that has one."""
    if not given.direction:
        _check_blows_from(sheet, heading)
    if re.search(r"(?<![a-z])rad(ians?)?\b", heading, re.I):
        raise sheet.refusal(f"{shown(heading)} is in radians. Give degrees.")
    found = {cell: bearing for cell in set(cells) if (bearing := bearing_of(cell)) is not None}
    count = len(set(found.values()))
    in_figures = found and not any(cell[:1].isalpha() for cell in found)
    if in_figures and max(found.values()) <= 36:
        if says_tens(sheet, heading):
            if not all(map(is_number, found)):
                raise sheet.refusal("has ranges in tens of degrees. Give them in degrees.")
            return {cell: 10 * bearing % 360 for cell, bearing in found.items()}
        if count >= (8 if re.search("deg|°", heading, re.I) else 4):
            raise sheet.refusal(
                f"its bearings run only from {min(found.values()):g} to {max(found.values()):g}, "
                "so they do not go round the compass. Give degrees or, if they are tens of "
                "degrees, head them `direction (tens of degrees)`."
            )
    # In whole degrees, 346-015 stands for the sector about north.
    for cell in filter(_range, found):
        regular = round(found[cell] * count / 180) * 180 / count
        found[cell] = regular % 360 if abs(regular - found[cell]) <= 0.75 else found[cell]
    return found
