"""Matching names as people type them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

_SPELLINGS = {"ized": "ised", "ization": "isation", "center": "centre", "gray": "grey", "ñ": "n"}


def simplified(name: str) -> str:
    """A name without its case, punctuation or regional spelling."""
    name = unicodedata.normalize("NFKC", name[:100]).casefold()
    for variant, usual in _SPELLINGS.items():
        name = name.replace(variant, usual)
    return re.sub(r"[\s_\-–,.']", "", name)


def _by_simple(known: Iterable[str], synonyms: Mapping[str, str] | None) -> dict[str, str]:
    every = {**(synonyms or {}), **{item: item for item in known}}
    return {simplified(alias): item for alias, item in every.items()}


def match(name: str, known: Iterable[str], synonyms: Mapping[str, str] | None = None) -> str | None:
    """The known name that `name` stands for."""
    return _by_simple(known, synonyms).get(simplified(name))


def key_of(raw: Mapping[str, object], *spellings: str) -> str | None:
    """The key as the user spelled it."""
    return next((key for key in raw if match(str(key), spellings)), None)


def _slips(first: str, second: str) -> int:
    """How many letters were added, dropped, changed or swapped."""
    rows = [list(range(len(second) + 1))]
    for i, letter in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            ways = [row[-1] + 1, rows[-1][j] + 1, rows[-1][j - 1] + (letter != other)]
            if i > 1 and j > 1 and (first[i - 2], letter) == (other, second[j - 2]):
                ways.append(rows[-2][j - 2] + 1)
            row.append(min(ways))
        rows.append(row)
    return rows[-1][-1]


def _is_typo_of(typed: str, name: str) -> bool:
    """A name that is merely like another, as styrene is like ethylene, means something else."""
    allowed = 0 if len(name) < 4 else 1 if len(name) < 9 else 2
    return re.findall(r"\d", typed) == re.findall(r"\d", name) and _slips(typed, name) <= allowed


def listing(known: Iterable[str]) -> str:
    return f"Use one of: {', '.join(known)}."


def mistyped(
    name: str, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str | None:
    """The one known name that `name` is a slip for."""
    typed = simplified(name)
    by_simple = _by_simple(known, synonyms)
    near = {item for simple, item in by_simple.items() if _is_typo_of(typed, simple)}
    return near.pop() if len(near) == 1 else None


def suggestion(name: str, known: Iterable[str], synonyms: Mapping[str, str] | None = None) -> str:
    """A sentence that offers the one name that was mistyped, or else lists them all."""
    meant = mistyped(name, known := list(known), synonyms)
    return f'Did you mean "{meant}"?' if meant else listing(known)
