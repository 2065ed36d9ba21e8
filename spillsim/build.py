"""Telling one build of spillsim from another, since a version number does not."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path

_PACKAGE = Path(__file__).parent

# Only a wheel holds `shipped`, the examples. The rest is what editors and systems leave about.
_NOT_SOURCE = ("shipped", "__pycache__", "Thumbs.db", "desktop.ini")
_LITTER = ("~", "#", ".bak", ".orig", ".pyc", ".rej")


def _files(folder: Path | str) -> Iterator[os.DirEntry[str]]:
    for entry in os.scandir(folder):
        if entry.name in _NOT_SOURCE or entry.name.startswith(".") or entry.name.endswith(_LITTER):
            continue
        if entry.is_dir():
            yield from _files(entry.path)
        else:
            yield entry


def sources() -> dict[str, bytes]:
    """The package's code and data as they now are on disk, by name, alike on every system."""
    return {
        file.relative_to(_PACKAGE).as_posix(): file.read_bytes().replace(b"\r\n", b"\n")
        for file in map(Path, _files(_PACKAGE))
    }


def digest_of(files: Mapping[str, bytes]) -> str:
    parts = (name.encode() + hashlib.sha256(files[name]).digest() for name in sorted(files))
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


@lru_cache(maxsize=1)
def _digest_at(state: object) -> str:
    return digest_of(sources())


def on_disk() -> str:
    """The build that a new process would load. The files are read only if they were touched."""
    found = ((file.path, file.stat()) for file in _files(_PACKAGE))
    return _digest_at(tuple((f, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for f, s in found))


# Taken as the models are imported, because an upgrade does not change a running process.
LOADED = on_disk()
