"""Matching names as people type them."""

import difflib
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


def suggestion(name: str, known: Iterable[str], synonyms: Mapping[str, str] | None = None) -> str:
    """A sentence that offers the nearest name, or else lists them all."""
    known = list(known)
    by_simple = _by_simple(known, synonyms)
    near = difflib.get_close_matches(simplified(name), by_simple, n=1, cutoff=0.65)
    return f'Did you mean "{by_simple[near[0]]}"?' if near else f"Use one of: {', '.join(known)}."
