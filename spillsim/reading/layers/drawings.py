"""A DXF drawing, checked, and with only what stands on the site left as lines.

GDAL gives a dimension's arrows as it gives a wall, and passes over what it does not know.
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from spillsim.errors import ScenarioError

# By the code of $INSUNITS.
_UNITS = {0: "", 1: "in", 2: "ft", 3: "mile", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd"}
_UNITS |= {14: "dm", 21: "survey_foot"}

_NOTES = {"DIMENSION", "ARC_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "WIPEOUT"}
_OF_THE_LAST = {"VERTEX", "ATTRIB", "SEQEND"}
_READ = {
    *("POINT", "LINE", "POLYLINE", "LWPOLYLINE", "MLINE", "CIRCLE", "ELLIPSE", "ARC", "SPLINE"),
    *("3DFACE", "SOLID", "TRACE", "HATCH", "INSERT", "TEXT", "MTEXT", "ATTDEF", "VIEWPORT"),
    *("BLOCK", "ENDBLK", "SECTION", "ENDSEC", *_OF_THE_LAST),
}
_LAYER, _X, _Y, _PAPER_SPACE, _THICKNESS, _HIDDEN, _PATH = "8", "10", "20", "67", "39", "60", "1"
_NAME, _COLOUR, _FLAGS = "2", "62", "70"

# A group code and its value. An entity's first is its type.
Entity = list[tuple[str, str]]


class Drawing(NamedTuple):
    data: bytes
    unit: str
    warnings: tuple[str, ...]


def _entities(path: Path, data: bytes) -> list[Entity]:
    lines = [line.strip(" \t\r") for line in data.decode("latin-1").split("\n")]
    pairs = [pair for pair in zip(lines[::2], lines[1::2], strict=False) if pair[0] != "999"]
    if pairs[:1] != [("0", "SECTION")]:
        raise ScenarioError(f"{path}: not a drawing that can be read. Save it as ASCII DXF.")
    if ("0", "EOF") not in pairs[-3:] or ("2", "ENTITIES") not in pairs:
        raise ScenarioError(f"{path}: the drawing is cut short. Export or copy it again.")
    entities: list[Entity] = []
    for pair in pairs:
        if pair[0] == "0":
            entities.append([])
        entities[-1].append(pair)
    return entities


def _as_text(entity: Entity) -> Entity:
    """A label in its place, so that it is counted with its layer's other notes."""
    first = dict(reversed(entity))
    kept = [(code, first[code]) for code in (_LAYER, _PAPER_SPACE, _X, _Y) if code in first]
    return [("0", "TEXT"), *kept, ("40", "1"), ("1", "note")]


def _plain(entities: list[Entity], unread: Counter[str]) -> Iterator[Entity]:
    is_drawn = is_hidden = False
    unseen = set()  # the layers that are frozen or switched off
    for entity in entities:
        kind, groups = entity[0][1], dict(entity)
        if kind == "SECTION":
            is_drawn = entity[1:2] in ([("2", "BLOCKS")], [("2", "ENTITIES")])
        if kind == "LAYER" and (
            groups.get(_FLAGS, "")[-1:] in {*"13579"} or "-" in groups.get(_COLOUR, "")
        ):
            unseen.add(groups.get(_NAME, "").lower())
        # In a block, layer 0 stands for the layer that the block is put on.
        is_unseen = "BL" not in kind and groups.get(_LAYER, "0").lower() in unseen - {"0"}
        if not is_drawn or kind in ("SECTION", "EOF"):
            yield entity
        elif kind in _OF_THE_LAST:
            yield from () if is_hidden else [entity]
        elif is_hidden := kind in _NOTES or groups.get(_HIDDEN) == "1" or is_unseen:
            yield _as_text(entity)
        else:
            if kind not in _READ:
                unread[kind[:30]] += 1
            elif kind == "BLOCK" and groups.get(_PATH):
                unread[f'external reference to "{groups[_PATH][-40:]}"'] += 1
            yield [pair for pair in entity if pair[0] != _THICKNESS]  # or it would be a solid


def plain_drawing(path: Path, data: bytes) -> Drawing:
    data, unread = data.removeprefix(b"\xef\xbb\xbf"), Counter[str]()
    entities = _plain(_entities(path, data), unread)
    text = "".join(f"{code}\n{value}\n" for entity in entities for code, value in entity)
    stated = re.search(r"\$INSUNITS\n70\n(\d{1,3})\n", text)
    code = int(stated[1]) if stated else 0
    listed = ", ".join(f"{count} {entity}" for entity, count in unread.most_common(5))
    warnings = (f"cannot read {listed}. Explode or bind any that matter.",) if unread else ()
    return Drawing(text.encode("latin-1"), _UNITS.get(code, f"unit {code}"), warnings)
