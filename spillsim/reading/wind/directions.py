"""The directions in a wind table: bearings, compass points and ranges."""

import re
from collections.abc import Iterable
from functools import lru_cache

from spillsim.reading.readers import Bearing, Context, shown
from spillsim.reading.tables import Sheet, is_number
from spillsim.reading.wind.notes import stated
from spillsim.reading.wind.winds import Tally

VARIABLE = re.compile(r"(vrb|vrbl|var\.?|variable( \w+)?)$", re.I)
MISSING = re.compile(r"(missing|incomplete|no data|invalid|unknown)\b", re.I)

_NO_BEARING = re.compile(
    r"(?<![a-z])(rad(ians?)?|gons?|gradians?|mils?|ccw|(anti|counter)[- ]?clockwise"
    r"|from (the )?(east|south))\b",
    re.I,
)
_DEGREES = r"(\d{1,3}(?:\.\d+)?) ?(?:°|º|deg\w*)?"
_RANGE = re.compile(rf"[\[(]?(-?){_DEGREES} ?(?:-|–|—|to|\.\.|;| ) ?<?{_DEGREES}[\])]?", re.I)


def _range(cell: str) -> re.Match[str] | None:
    return _RANGE.fullmatch(" ".join(cell[:60].replace(", ", " ").replace(",", ".").split()))


@lru_cache(maxsize=4096)
def bearing_of(cell: str) -> float | None:
    """A bearing, or the middle of a sector that runs clockwise, across north too."""
    if ends := _range(cell):
        low, high = float(ends[1] + ends[2]), float(ends[3])
        width = (high - low) % 360
        return (low + width / 2) % 360 if 0 < width <= 180 and max(low, high) <= 720 else None
    point = re.fullmatch(r"([NESW]{1,3}) (\(\d.*\)|\d.*-.*)", cell)  # "N (349-011)"
    try:
        return Bearing().read(point[1] if point else cell.replace(",", "."), Context())
    except ValueError:
        return None


def read_bearings(
    sheet: Sheet, heading: str, cells: Iterable[str], tally: Tally
) -> dict[str, float]:
    """The bearing of each cell that has one."""
    says_to = [found.string for found in stated(sheet, "blows to", heading)]
    says_to = [text for text in says_to if text not in sheet.remarks or "from" not in text.lower()]
    says_to += re.findall(r"^(?!from\W+to\b).*\bto\b.*", heading.replace("_", " "), re.I)
    if says_to and not tally.given.direction:
        raise sheet.refusal(
            f"{shown(says_to[0])} suggests that it gives where the wind blows to. Set "
            'wind_rose.direction = "to" if it does, or "from" if not.'
        )
    if found_other := _NO_BEARING.search(heading):
        raise sheet.refusal(
            f"{shown(heading)} says {shown(found_other[0])}. Give degrees, clockwise from north."
        )
    if stated(sheet, "magnetic", *sheet.header):
        tally.warnings.append("it mentions magnetic north, but its bearings are taken as true.")
    found = {cell: bearing for cell in set(cells) if (bearing := bearing_of(cell)) is not None}
    count = len(set(found.values()))
    if found and max(found.values()) <= 36 and not any(cell[:1].isalpha() for cell in found):
        says_tens = stated(sheet, "tens", heading)
        if says_tens and all(map(is_number, found)):
            return {cell: 10 * bearing % 360 for cell, bearing in found.items()}
        if (
            says_tens
            or max(found.values()) == count > 1
            or count >= (8 if re.search("deg|°", heading, re.I) else 4)
        ):
            raise sheet.refusal(
                f"its bearings run only up to {max(found.values()):g}, so they do not go round the "
                "compass. Give degrees, or head single numbers `direction (tens of degrees)`."
            )
    for cell in filter(_range, found):  # in whole degrees, 346-015 is the sector about north
        regular = round(found[cell] * count / 180) * 180 / count
        found[cell] = regular % 360 if abs(regular - found[cell]) <= 0.75 else found[cell]
    return found
