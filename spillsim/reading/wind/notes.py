"""What a wind file's headings and notes state. What they leave open is a key of [wind_rose]."""

import re
from collections.abc import Iterable

from spillsim.reading.readers import shown
from spillsim.reading.tables import Sheet, is_number
from spillsim.reading.wind.speed_units import units_in, without_unit
from spillsim.reading.wind.winds import Tally

_LENGTH = r"(?<![\d.,])(\d{1,4}(?:[.,]\d{1,2})?) ?(m|met(?:er|re)s?|ft|feet|foot)\b"
_STATEMENTS = {
    "blows to": r"\b(towards?|blow(s|ing)? to|flow vector|downwind|oceanographic)\b",
    "tens": r"\b(10'?s|tens)\b|\bde[ck]a-?(deg|grad)|[\[(]10 ?(°|deg)|(deg|°)\w* ?/ ?10\b",
    "zero is no bearing": r"(?<![\d.])0+ ?(°|deg\w*)? ?([=:]|is|means|for|indicates|denotes) ?"
    r"(calm|variable|vrb|windstil|no dir|missing)",
    "99 is missing": r"(missing|no ?data|fill)\D{0,30}99|99\S* ?(=|is|means|for) ?(miss|no ?data)",
    "magnetic": r"magnetic",
    "beaufort": r"\b(bft|bf|beaufort|force)(?![a-z])",
    "class edges": r"^(?!.*calm).*\b((upper|lower)( \w+)? (limit|bound|edge)|(bin|class) edge)",
    "counts": r"^(?!.*calm).*\b(counts?|hours|hrs|obs(ervations)?|occurrences"
    r"|number of|records|n)\b",
    "percent": r"^(?!.*calm).*(%|\bper ?cent|\bpct\b)",
    "calms": r"\bcalm[a-z /]{0,25}[:= (]+(\d+(?:[.,]\d+)?) ?(%|percent|hours|$)",
    "some unit": r"(speeds?|velocity) units?\b|\b(imperial|us customary|english units)\b"
    r"|(speeds? (are )?in|\bunits? ?[:=]) ?(miles|km|kilom|feet|ft|furlong)"
    r"|\b(k|[a-z]?m|mi|miles?|in|yd)( ?/ ?| per )(s|sec|min|h|hr|hour|d|day)\b",
    "height": r"(?:(?:anemometer|measur\w+|sensor|hub|wind|speeds?|reference) height(?: \w+)?"
    r"|(?:anemometer|winds?|speeds?)(?: \w+){0,2} at(?: a height of)?"
    r"|(?:adjust|correct|convert|reduc|scal|extrapolat|\w+i[sz])ed to(?: [a-z]+){0,4})[ :=]{0,5}"
    rf"{_LENGTH}(?! (?:above|a\.?) ?m?(?:ean )?s)",  # but not above the sea
}
_UNIT_REMEDY = 'Set wind_rose.speed_unit, such as "m/s", "knots", "mph" or "km/h".'

# Headings of exports whose speeds are not in m/s, or not always, and that do not say so.
_USUAL_UNITS = {"hourlywindspeed": "mph", "wpgt": "km/h", "fh": "tenths of m/s"}


def stated(sheet: Sheet, topic: str, *headings: str) -> list[re.Match[str]]:
    """Each place in these headings, or in the notes, that speaks of a topic."""
    texts = (text.replace("_", " ") for text in (*headings, *sheet.notes))
    return [found for text in texts for found in re.finditer(_STATEMENTS[topic], text, re.I)]


def check_given_unit(sheet: Sheet, own: list[str], given: str | None) -> None:
    if given and own and given not in own:
        raise sheet.refusal(
            f"gives its speeds in {' and '.join(own)}, but wind_rose.speed_unit is "
            f'"{given}". Remove that key, or correct the file.'
        )


def speed_unit(sheet: Sheet, beside: list[str], tally: Tally) -> str:
    """The unit of the bare speeds. `beside` are those that stand at the speeds' own heading."""
    in_notes, given = units_in(sheet.notes, bare=True), tally.given.speed_unit
    check_given_unit(sheet, own := beside or in_notes, given)
    if given or len(own) == 1:
        unit = given or own[0]
        tally.notes.append(f"Speeds are in {unit}.")
        if not given and in_notes and unit not in in_notes:
            tally.warnings.append(f"speeds are read in {unit}, but it also mentions {in_notes[0]}.")
        return unit
    hinted = own + units_in([*sheet.notes, *sheet.header, sheet.path.stem])
    hinted += [_USUAL_UNITS[key] for key in map(str.lower, sheet.header) if key in _USUAL_UNITS]
    hinted = list(dict.fromkeys(hinted))
    if hinted not in ([], ["m/s"]) and not (len(hinted) == 1 and units_in(sheet.title)):
        raise sheet.refusal(
            f"suggests {' and '.join(hinted)}, but does not say which unit its speeds are in. "
            + _UNIT_REMEDY
        )
    for found in () if hinted else stated(sheet, "some unit", *sheet.header):
        raise sheet.refusal(
            f"{shown(found.string)} gives no unit of speed that is known. {_UNIT_REMEDY}"
        )
    unit = hinted[0] if hinted else "m/s"
    tally.warnings.append(f"no unit is given for the speeds, so {unit} is assumed. {_UNIT_REMEDY}")
    return unit


def _metres(lengths: Iterable[re.Match[str]]) -> list[float]:
    found = (
        float(one[1].replace(",", ".")) * (0.3048 if one[2][0] in "fF" else 1) for one in lengths
    )
    return sorted({round(height, 3) for height in found if 0.1 <= height <= 300})


def find_height(sheet: Sheet, headings: list[str], tally: Tally) -> None:
    """From the speeds' headings; failing that, from the key; and failing that, from the notes."""
    # ERA5's u100 is at 100 m.
    texts = (re.sub(r"^([uv]_?\d+)(?![\d ]*m)", r"\1 m", one, flags=re.I) for one in headings)
    own = _metres(re.finditer(_LENGTH, without_unit(" ; ".join(texts))[0], re.I))
    if len(own) > 1:
        raise sheet.refusal("its u and v are at different heights. Name a pair at one height.")
    others = [] if own else _metres(stated(sheet, "height"))
    if own or (len(others) == 1 and not tally.given.wind_height):
        tally.height = (own or others)[0]
        tally.notes.append(f"The file puts the speeds at a height of {tally.height:g} m.")
    for column, heading in enumerate(sheet.header):  # which may as well be above the sea
        if re.fullmatch(
            r"((measurement|sensor)[ _])?(height|level)([ _\[(]*m[\])]?)?", heading, re.I
        ):
            cells = filter(is_number, set(sheet.column(column)))
            others += sorted(sheet.number(0, cell) for cell in cells)[:4]
    used = tally.height or tally.given.wind_height or 10.0
    differ = [abs(one / used - 1) > 0.01 for one in others]
    if any(differ) and (all(differ) or not tally.given.wind_height):
        tally.warnings.append(
            f"it mentions a height of {' and '.join(f'{one:g}' for one in others)} m, but the "
            f"winds are taken at {used:g} m. Check wind_rose.wind_height."
        )
