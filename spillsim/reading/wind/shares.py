"""The amounts in a wind table: fractions, percentages or counts, which must make a whole."""

import re

from spillsim.reading.readers import shown
from spillsim.reading.tables import Sheet
from spillsim.reading.wind.winds import Tally

_COUNTS = re.compile(
    r"\b(counts?|hours|hrs|observations|obs|occurrences|number of|records|n)\b", re.I
)
_PERCENT = re.compile(r"%|\bper ?cent|\bpct\b", re.I)
_IN_PROSE = r"\b{}[a-z /]{{0,25}}[:= (]+(\d+(?:[.,]\d+)?) ?(%|percent|hours|$)"

# Whole numbers with no word for what they are must add up to this, to be taken for counts.
_FEWEST_COUNTS = 200


def read_share(sheet: Sheet, line: int, cell: str) -> float:
    share = 0.0 if cell in ("", "-", "–") else sheet.number(line, cell.rstrip("% "))
    if share < 0:
        sheet.fault(line, f"{shown(cell)} is negative. Give a share of the time.")
    return share


def _quoted(sheet: Sheet, word: str) -> tuple[float, bool]:
    """The amount in a remark such as "Calms: 6%", and whether it is a percentage."""
    found = [re.search(_IN_PROSE.format(word), text, re.I) for text in sheet.prose]
    parts = next(filter(None, found), None)
    if not parts:
        return 0.0, False
    return float(parts[1].replace(",", ".")), bool(_PERCENT.search(parts[2]))


def check_total(sheet: Sheet, tally: Tally, heading: str, cells: list[str]) -> None:
    """Refuse amounts that make no whole, once any calms that only a remark gives are added."""
    sheet.finish()
    calm, calm_in_percent = _quoted(sheet, "calm")
    if any(amount for (_, speed), amount in tally.amounts.items() if not speed):
        calm = 0.0
    missing, missing_in_percent = _quoted(sheet, "missing") if not tally.missing else (0.0, False)
    in_percent = any("%" in cell for cell in cells)
    for whole in (100,) if in_percent else (1, 100):
        calms = calm * whole / 100 if calm_in_percent else calm
        lost = missing * whole / 100 if missing_in_percent else missing
        if tally.adds_up(whole):
            if calms:
                tally.warnings.append(
                    "a remark gives calms, but the table adds up without them, so none are added. "
                    "If they are not in its lowest class, give them a row."
                )
            return
        if tally.adds_up(whole, calms) or tally.adds_up(whole, calms + lost):
            tally.add(None, 0.0, calms)
            tally.missing += lost
            return

    words = [
        heading.replace("_", " "),
        *(text for text in sheet.prose if "calm" not in text.lower()),
    ]
    says_counts = any(map(_COUNTS.search, words))
    says_percent = in_percent or any(map(_PERCENT.search, words))
    if (
        not says_percent
        and any(re.search(r"mille|‰", text) for text in words)
        and tally.adds_up(1000)
    ):
        return
    are_whole = all(amount % 1 == 0 for amount in tally.amounts.values())
    is_large = tally.total >= _FEWEST_COUNTS
    if says_percent:
        are_counts = says_counts and are_whole and tally.total > 10 * 100 and not in_percent
    else:
        are_counts = (says_counts and (are_whole or is_large)) or (are_whole and is_large)
    if not are_counts or (calm_in_percent and calm >= 100):
        raise sheet.refusal(
            f"the shares add up to {tally.total + tally.missing:g}. Make them add up to 100 (%) or "
            'to 1, calms included. If they are counts, say "counts" in a title.'
        )
    tally.add(None, 0.0, tally.total * calm / (100 - calm) if calm_in_percent else calm)
    text = f"the entries are taken for counts, {tally.total:,.0f} in all."
    if says_counts:
        tally.notes.append(text.capitalize())
    else:
        tally.warnings.append(f'{text} If they are, say "counts" in a title.')
