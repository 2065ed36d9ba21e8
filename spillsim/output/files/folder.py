"""Putting a set of files in place all together, or not at all."""

import itertools
import os
import shutil
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from spillsim.errors import RunError, ScenarioError

_STAGING = ".staging"
_SUFFIX = ".part"
_EARLIER = ".earlier"

# Pauses [s] before trying a move again: a virus scanner soon lets go of a file.
_PAUSES = (0.05, 0.2)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    # A handler that was set outside Python, as by a program that embeds it, cannot be put back.
    stops = [stop for stop in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(stop) is not None]
    handlers = [signal.signal(stop, lambda number, _: held.append(number)) for stop in stops]
    try:
        yield
    finally:
        for stop, handler in zip(stops, handlers, strict=True):
            signal.signal(stop, handler)
    for number in held:
        signal.raise_signal(number)


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


class _Swap:
    """Moves into and out of a folder, which can be undone. Windows will not move an open file."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._done: list[tuple[Path, Path]] = []
        self.refused: dict[str, OSError] = {}

    def _places(self, name: str) -> tuple[Path, Path]:
        return self._folder / name, self._folder / _STAGING / (name + _EARLIER)

    def _attempt(self, name: str, source: Path, target: Path) -> bool:
        try:
            _move(source, target)
        except OSError as error:
            self.refused[name] = error
            return False
        self._done.append((source, target))
        return True

    def take_out(self, name: str) -> None:
        place, aside = self._places(name)
        if os.path.lexists(place) and not place.is_dir():
            self._attempt(name, place, aside)

    def put_in(self, name: str, staged: Path) -> None:
        """Replace any earlier file in one step, if a second link can hold it for `undo`."""
        place, aside = self._places(name)
        try:
            aside.hardlink_to(place)
        except (OSError, NotImplementedError):
            self.take_out(name)
            if not self.refused:
                self._attempt(name, staged, place)
        else:
            if self._attempt(name, staged, place):
                self._done.insert(-1, (place, aside))

    def undo(self) -> dict[str, Path]:
        """Return where each file is that could not be moved back, by its name in `.staging`."""
        stuck = {}
        for source, target in reversed(self._done):
            try:
                _move(target, source)
            except OSError:
                stuck[source.name if target.parent == self._folder else target.name] = target
        return stuck


def _reason(file: Path, error: OSError) -> str:
    if isinstance(error, IsADirectoryError):
        return f"{file} is a folder. Move it, or choose another -o."
    if isinstance(error, PermissionError):
        return (
            f"{file} is held open by another program, or is protected. Close it there: "
            "in a notebook, call .close() on the dataset or restart the kernel."
        )
    return f"Cannot replace {file}: {error.strerror or error}."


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
        the old one goes before it, so that no moment shows old pictures beside new data. If any
        file cannot be moved, the old ones are put back, and the new ones kept in a subfolder.
        """
        moves = {name: self.path(name) for name in self._names}
        swap, first = _Swap(self.folder), self._names[:1]
        for name, staged in moves.items():
            if (self.folder / name).is_dir():
                swap.refused[name] = IsADirectoryError()
            with suppress(PermissionError), staged.open("rb+") as file:
                os.fsync(file.fileno())  # a full disk may show only now
        with _uninterrupted():
            for name in sorted({*outdated, *self._names} - set(first)):
                swap.take_out(name)
            for name in first if swap.refused else ():
                swap.take_out(name)  # only to name it too, if it is held
            for name, staged in moves.items():
                if not swap.refused:
                    swap.put_in(name, staged)
            if swap.refused:
                reasons = [_reason(self.folder / n, error) for n, error in swap.refused.items()]
                raise RunError("\n".join([*reasons, self._keep_apart(swap.undo())]))
        return list(moves)

    def _keep_apart(self, stuck: dict[str, Path]) -> str:
        """Save what would go with the staging folder, and say where everything is."""
        choices = (self.folder / f"unpublished-{number}" for number in itertools.count(1))
        kept = next(folder for folder in choices if not folder.exists())
        kept.mkdir()
        files = {name: stuck.get(name + _SUFFIX, self.path(name)) for name in self._names}
        files |= {name: file for name, file in stuck.items() if name.endswith(_EARLIER)}
        for name, file in files.items():
            try:
                _move(file, kept / name)
            except PermissionError:
                shutil.copyfile(file, kept / name)
        if stuck:
            return (
                f"{self.folder} could not be put back as it was, so do not rely on its files. The "
                f"new ones are in {kept}, with any displaced earlier ones as *{_EARLIER}."
            )
        return (
            f"The earlier files in {self.folder} are unchanged, and the new ones are in {kept}. "
            "Use them there, or rerun."
        )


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
