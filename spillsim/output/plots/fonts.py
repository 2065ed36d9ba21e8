"""Fonts for the letters of users' names that matplotlib's own font lacks."""

import json
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import xarray as xr
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_USUAL = "DejaVu Sans"
_MOST_SHOWN = 8


class Fonts(NamedTuple):
    families: tuple[str, ...] = (_USUAL,)
    missing: str = ""  # the letters that none of them has

    @property
    def warnings(self) -> list[str]:
        if not self.missing:
            return []
        letters = " ".join(self.missing[:_MOST_SHOWN] + ("…" if self.missing[_MOST_SHOWN:] else ""))
        return [
            f"No font on this computer has the letters {letters}, so the pictures show boxes for "
            "them. Install Noto Sans CJK for Chinese, Japanese or Korean (the package "
            "fonts-noto-cjk on Debian and Ubuntu), or the Noto Sans font of another script. Then "
            "draw the pictures again. The tables and the data are not affected."
        ]


def fonts_of_result(data: xr.Dataset) -> Fonts:
    """For every letter of its scenarios, which hold all of the user's names."""
    documents = (data.attrs.get(key, "{}") for key in ("study", "scenarios", "scenario"))
    return fonts_for("".join(str(json.loads(document)) for document in documents))


def fonts_for(text: str) -> Fonts:
    usual = font_manager.get_font(font_manager.findfont(_USUAL))
    return _fonts_with(_lacking(usual, "".join(sorted(set(text)))))


def _lacking(font: FT2Font, letters: str) -> str:
    drawn = (letter for letter in letters if letter.isprintable() and not letter.isspace())
    return "".join(letter for letter in drawn if not font.get_char_index(ord(letter)))


def _installed() -> Iterator[tuple[str, FT2Font]]:
    """Plain sans-serif fonts first. matplotlib's own list misses any that are newly installed."""

    def rank(path: str) -> tuple[bool, bool, str]:
        return "sans" not in path.lower(), "regular" not in path.lower(), path

    for path in sorted(font_manager.findSystemFonts(), key=rank):
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        # The "last resort" fonts have a box for every letter.
        if font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):
            yield path, font


@cache
def _fonts_with(letters: str) -> Fonts:
    families = [_USUAL]
    for path, font in _installed() if letters else ():
        if (lacking := _lacking(font, letters)) != letters:
            font_manager.fontManager.addfont(path)
            families.append(font.family_name)
            if not (letters := lacking):
                break
    return Fonts(tuple(families), letters)
