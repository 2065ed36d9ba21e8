"""Putting a set of files in place all together, or not at all."""

import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from spillsim.errors import RunError, ScenarioError

_STAGING = ".staging"
_SUFFIX = ".part"


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    stops = signal.SIGINT, signal.SIGTERM
    handlers = [signal.signal(stop, lambda number, _: held.append(number)) for stop in stops]
    try:
        yield
    finally:
        for stop, handler in zip(stops, handlers, strict=True):
            signal.signal(stop, handler)
    for number in held:
        signal.raise_signal(number)


class Staging:
    """Files written aside, until `publish` moves them into the folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._names: list[str] = []

    def path(self, name: str) -> Path:
        """Where to write the file that is to be called `name`."""
        if name not in self._names:
            self._names.append(name)
        return self.folder / _STAGING / (name + _SUFFIX)

    def write(self, name: str, content: bytes | str) -> None:
        self.path(name).write_bytes(content.encode() if isinstance(content, str) else content)

    def discard(self, name: str) -> None:
        self.path(name).unlink(missing_ok=True)
        self._names.remove(name)

    def publish(self, outdated: Iterable[str] = ()) -> list[str]:
        """Move the files in, and return their names. `outdated` files go if they are not replaced.

        The first file written is the result, and is swapped in one step. Whatever was derived from
        the old one goes before it, so that no moment shows old pictures beside new data.
        """
        moves = {name: self.path(name) for name in self._names}
        for name, staged in moves.items():
            if (self.folder / name).is_dir():
                raise RunError(f"{self.folder / name} is a folder. Move it, or choose another -o.")
            with staged.open("rb+") as file:
                os.fsync(file.fileno())  # a full disk may show only now
        with _uninterrupted():
            for name in {*outdated, *self._names[1:]} - set(self._names[:1]):
                if not (self.folder / name).is_dir():
                    (self.folder / name).unlink(missing_ok=True)
            for name, staged in moves.items():
                staged.replace(self.folder / name)
        return list(moves)


@contextmanager
def staged(folder: Path) -> Iterator[Staging]:
    """Claim a folder for writing. Nothing in it changes until `publish`."""
    if folder.exists() and not folder.is_dir():
        raise ScenarioError(f"{folder} is a file. Give -o a folder.")
    aside, is_new = folder / _STAGING, not folder.exists()
    lock = FileLock(aside / "lock")
    try:
        aside.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise RunError(
            f"Another spillsim is writing to {folder}. Wait, or use another -o."
        ) from None
    except OSError as error:
        raise RunError(f"Cannot write to {folder}: {error.strerror}. Use another -o.") from None
    try:
        for leftover in aside.glob("*" + _SUFFIX):  # from a run that was killed
            leftover.unlink()
        yield Staging(folder)
    except OSError as error:
        raise RunError(
            f"Cannot write to {folder}: {error.strerror or error}. Free some space, or use "
            "another -o. Any earlier result there is untouched."
        ) from None
    finally:
        lock.release()
        shutil.rmtree(aside, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()
