"""WAsP's table of an observed wind climate, a .tab file."""

from spillsim.reading import limits
from spillsim.reading.tables import Contents, Sheet, is_number
from spillsim.reading.wind import speed_units
from spillsim.reading.wind.speed_units import WIND_SPEED
from spillsim.reading.wind.winds import ROUNDING, Tally

LAYOUT = (
    "A WAsP table has a title; latitude, longitude and height; the number of sectors, a speed "
    "factor and a direction offset; the sectors' percentages; then a row for each upper speed."
)


def _starts_like_wasp(text: str, is_tab: bool) -> bool:
    """Whether a title is followed by a place, a number of sectors, and that many shares."""
    title, *lines = [line.split() for line in text.split("\n", 5)[:5]]
    if len(lines) < 2 or not all(len(r) in (3, 4) and all(map(is_number, r)) for r in lines[:2]):
        return False
    count = float(lines[1][0].replace(",", ".").replace("−", "-"))
    if [len(row) for row in lines[2:]] == [count, count + 1]:
        return True
    # A faulty one is known by its name, though other programs use .tab for any table.
    return is_tab and not (len(title) == len(lines[0]) and all(map(is_number, title[-2:])))


def wasp_text(contents: Contents, is_tab: bool) -> str:
    """The WAsP table in a file, even one that a spreadsheet has saved, or else nothing."""
    if isinstance(contents, str):
        head = contents[:20_000]
        marks = (m for m in " ;," if _starts_like_wasp(head.replace(m, " "), is_tab))
        return next((contents.replace(mark, " ") for mark in marks), "")
    texts = [
        "\n".join(" ".join(rows.get(line, ())) for line in range(1, max(rows) + 1))
        for rows in contents.values()
        if 0 < len(rows) <= limits.TABLE_ROWS
    ]
    found = [text for text in texts if _starts_like_wasp(text, is_tab)]
    return found[0] if len(found) == 1 else ""


def read_wasp(text: str, tally: Tally) -> None:
    title, *lines = text.split("\n")
    rows = {line: cells for line, row in enumerate(lines, 2) if (cells := row.split())}
    sheet = Sheet(tally.path, rows=rows)
    sheet.limit_rows(limits.TABLE_ROWS)
    numbers = [[sheet.number(line, cell) for cell in row] for line, row in rows.items()]
    sheet.finish()
    if len(numbers) < 4:
        raise sheet.refusal(f"ends before its first speed. {LAYOUT}")
    (_, _, height, *_), (count, factor, offset, *kind), percentages, *classes = numbers
    for line, row in zip(list(rows)[2:], numbers[2:], strict=True):
        wanted = count + (row is not percentages)
        if len(row) != wanted or min(row) < 0:
            raise sheet.refusal(f"line {line} should hold {wanted:g} numbers from 0 up. {LAYOUT}")
    if any(kind) or factor <= 0 or not 0.1 <= height <= 300:
        raise sheet.refusal(f"line 2 or 3 has a height, factor or flag out of range. {LAYOUT}")
    if abs(sum(percentages) / 100 - 1) > ROUNDING:
        raise sheet.refusal(f"the sectors add up to {sum(percentages):g}. Make them add up to 100.")
    stated = speed_units.units_in([title], bare=True)
    if factor == 1 and stated not in ([], ["m/s"]):
        raise sheet.refusal(
            f"its title mentions {stated[0]}, but its speed factor of 1 means m/s. Correct one."
        )
    tops = [factor * row[0] for row in classes]
    bottoms = [0.0, *tops[:-1]]
    if tops != sorted(set(tops)):
        raise sheet.refusal(f"its upper speeds do not rise from row to row. {LAYOUT}")

    tally.height = height
    for sector, percentage in enumerate(percentages):
        column = [row[sector + 1] for row in classes]
        if not percentage:
            continue
        if abs(sum(column) / 1000 - 1) > 2 * ROUNDING:
            raise sheet.refusal(
                f"sector {sector + 1} adds up to {sum(column):g}. Make it add up to 1000."
            )
        for bottom, top, amount in zip(bottoms, tops, column, strict=True):
            if amount and (bottom + top) / 2 > WIND_SPEED.high:
                raise sheet.refusal(f"has winds of up to {top:g} m/s. Check its speed factor.")
            if amount:
                bearing = (offset + 360 * sector / count) % 360
                tally.add(bearing, (bottom + top) / 2, percentage * amount / sum(column))
    tally.notes.append(
        f"A WAsP table at a height of {height:g} m. Each class is run at its middle."
    )
