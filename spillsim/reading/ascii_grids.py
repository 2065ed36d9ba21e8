"""An ESRI ASCII grid, checked before GDAL reads it.

GDAL cuts `ncols 19.9999` down to 19, takes any word for zero, and does not count the values. Each
of these shears or pits the ground without a word.
"""

import re
from pathlib import Path

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.reading import limits
from spillsim.reading.files import as_text, read_bytes

_KEYS = rb"n(?:cols|rows)|[xy]ll(?:corner|cent(?:er|re))|cellsize|d[xy]|nodata(?:_value)?"
_HEADING = re.compile(rb"\s*(" + _KEYS + rb")[ \t]+([^\s]+)", re.IGNORECASE)
_NO_VALUE = re.compile(rb"(?<!\S)(?:[-+]?nan|null|n/?a|\*)(?!\S)", re.IGNORECASE)
_OF_NUMBERS = b"0123456789+-.eE \t\r\n"
_GAP = b"-99999"


def is_ascii_grid(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    except OSError:
        return False
    return bool(_HEADING.match(start))


def _word_count(body: bytes) -> int:
    is_word = np.frombuffer(b" " + body, np.uint8) > ord(" ")
    return int(np.count_nonzero(is_word[1:] > is_word[:-1]))


def _header(path: Path, data: bytes) -> tuple[dict[str, float], int]:
    """The headings' values, and where the heights start."""
    header, end = {}, 0
    try:
        while heading := _HEADING.match(data, end):
            key, end = heading[1].decode().lower().replace("centre", "center"), heading.end()
            header[key.replace("nodata_value", "nodata")] = float(
                _NO_VALUE.sub(_GAP, heading[2]).replace(b",", b".")
            )
        for key in ("ncols", "nrows"):
            if abs(header[key] - round(header[key])) > 1e-3 or header[key] < 1:
                raise ValueError
            header[key] = round(header[key])
        sizes = [header["cellsize"]] if "cellsize" in header else [header["dx"], header["dy"]]
        corners = sorted(key[0] for key in header if "ll" in key and key != "cellsize")
        places = [value for key, value in header.items() if key != "nodata"]
        if corners != ["x", "y"] or not (min(sizes) > 0 and np.abs(places).max() < 1e10):
            raise ValueError
    except (KeyError, ValueError, OverflowError):
        raise ScenarioError(
            f"{path.name} has a faulty header. It needs whole numbers for ncols and nrows, then "
            "xllcorner, yllcorner and a cellsize over zero."
        ) from None
    return header, end


def plain_grid(path: Path) -> bytes:
    """The grid with a plain header, plain numbers, and as many of them as that header says."""
    data = read_bytes(path, limits.GRID_BYTES)
    if not _HEADING.match(data):
        data = as_text(path, data).encode()
    header, end = _header(path, data)
    body, wanted = data[end:].rstrip(b"\x1a"), int(header["ncols"] * header["nrows"])
    if b"," in body or b";" in body:
        body = body.replace(b";", b" ")
        are_decimal = b"." not in body and _word_count(body) == wanted and b", " not in body
        body = body.replace(b",", b"." if are_decimal else b" ")
    if body.translate(None, _OF_NUMBERS):
        body = _NO_VALUE.sub(repr(header.setdefault("nodata", float(_GAP))).encode(), body)
    if odd := body.translate(None, _OF_NUMBERS)[:1]:
        at = body.index(odd)
        word = body[max(at - 12, 0) : at + 12].decode("latin-1")
        raise ScenarioError(
            f"{path.name} has something that is no height, near {' '.join(word.split())!r}. Write "
            "its NODATA_value there."
        )
    if (count := _word_count(body)) != wanted:
        raise ScenarioError(
            f"{path.name} holds {count:,} heights, but its ncols × nrows is {wanted:,}. It is cut "
            "short, or its header is wrong. Export it again."
        )
    lines = (f"{key.replace('nodata', 'NODATA_value')} {value!r}" for key, value in header.items())
    return "\n".join(lines).encode() + b"\n" + body.lstrip() + b"\n"
