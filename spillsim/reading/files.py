"""The one way in for text files, however they were saved."""

import re
import tomllib
from pathlib import Path
from typing import Any

import charset_normalizer

from spillsim.errors import ScenarioError
from spillsim.reading import limits


def encoding_of(data: bytes) -> str | None:
    # With no threshold, since a short heading full of symbols would look like noise.
    choices = ["utf_8", "utf_16", "cp1252"]
    found = charset_normalizer.from_bytes(data, threshold=1.0, cp_isolation=choices).best()
    return None if found is None else found.encoding


def read_bytes(path: Path, most: int) -> bytes:
    try:
        if path.is_dir():  # Windows would report a lack of permission
            raise IsADirectoryError
        with path.open("rb") as file:
            data = file.read(most + 1)
    except IsADirectoryError:
        raise ScenarioError(f"{path}: this is a folder. Name a file in it.") from None
    except FileNotFoundError:
        raise ScenarioError(f"{path}: no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise ScenarioError(f"{path}: cannot be read ({reason}). Check the path.") from None
    if len(data) > most:
        raise ScenarioError(
            f"{path}: larger than the limit of {most:,} bytes. Is it the right file?"
        )
    return data


def beside(path: Path, ending: str) -> Path | None:
    """The file of the same name with another ending, in either case."""
    others = (path.with_suffix(ending), path.with_suffix(ending.upper()))
    return next((other for other in others if other.is_file()), None)


def as_text(path: Path, data: bytes) -> str:
    """A file's text, with plain spaces and line ends."""
    if not (encoding := encoding_of(data)) or "\0" in (text := data.decode(encoding)):
        raise ScenarioError(f"{path}: not text that can be read. Save it as TOML or CSV in UTF-8.")
    return re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a")).replace("\xa0", " ")


def read_text(path: Path) -> str:
    return as_text(path, read_bytes(path, limits.FILE_BYTES))


def _toml_remedy(message: str, line: str) -> str:
    if re.search("[“”‘’]", line):
        return 'Use straight quotes ("), not curly ones.'
    if "\\" in line:
        return "Write a path with forward slashes."
    if "overwrite" in message or "twice" in message:
        return "Give each key and section once."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write a number with a decimal point and no commas."
    return 'Write key = value, with text and quantities in quotes, such as "25 mm".'


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    # The parser's time grows with the square of a dotted key's length.
    if re.search(r"(?:\.[^.,=\n]{1,40}){200}", text):
        raise ScenarioError(f"{path}: a key has hundreds of parts. Is it the right file?")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ScenarioError(f"{path}: brackets are nested too deeply. Flatten them.") from None
    except ValueError as error:
        number = re.search(r"line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        line = lines[min(int(number[1]), len(lines)) - 1 if number else -1].strip()[:80]
        remedy = _toml_remedy(str(error), line)
        raise ScenarioError(f"{path}: not valid TOML: {error}: `{line}`. {remedy}") from None
