"""Putting a set of files in place all together, or not at all."""

import itertools
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from spillsim.errors import RunError, ScenarioError


def _move(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except PermissionError:
        time.sleep(0.25)  # a virus scanner soon lets go of a file
        source.replace(target)


class Staging:
    """Files written aside, until `publish` moves them into the folder."""

    def __init__(self, folder: Path, aside: Path) -> None:
        self.folder, self._new, self._earlier = folder, aside / "new", aside / "earlier"
        self._names: list[str] = []
        for part in (self._new, self._earlier):
            shutil.rmtree(part, ignore_errors=True)  # left by a run that was killed
            part.mkdir()

    def path(self, name: str) -> Path:
        """Where to write the file that is to be called `name`."""
        if name not in self._names:
            self._names.append(name)
        return self._new / name

    def write(self, name: str, content: bytes | str) -> None:
        self.path(name).write_bytes(content.encode() if isinstance(content, str) else content)

    def discard(self, name: str) -> None:
        self.path(name).unlink(missing_ok=True)
        self._names.remove(name)

    @property
    def _is_swapped(self) -> bool:
        return not any((self._new / name).exists() for name in self._names[:1])

    def publish(self, outdated: Iterable[str] = ()) -> list[str]:
        """Move the files in, and return their names. `outdated` files go if they are not replaced.

        The first file written is the result, and is swapped in one step. What was made from the
        earlier one is taken out before that, so that old pictures never stand beside new data.
        """
        for name in self._names:
            with (self._new / name).open("rb+") as file:
                os.fsync(file.fileno())  # a full disk may show only now
        try:
            for name in sorted({*outdated, *self._names} - set(self._names[:1])):
                if (self.folder / name).is_file():
                    _move(self.folder / name, self._earlier / name)
                elif name in self._names and (self.folder / name).exists():
                    raise IsADirectoryError
            for name in self._names:
                _move(self._new / name, self.folder / name)
        except OSError:
            if self._is_swapped:
                raise
            choices = (self.folder / f"unpublished-{number}" for number in itertools.count(1))
            kept = shutil.copytree(self._new, next(one for one in choices if not one.exists()))
            raise RunError(
                f"{self.folder / name} is held open by another program, is protected, or is a "
                "folder. In a notebook, call .close() on the dataset or restart the kernel.\n"
                f"The earlier files are unchanged, and the new ones are in {kept}."
            ) from None
        finally:  # also after Ctrl-C: whichever result is in place gets its own files
            for part in list((self._new if self._is_swapped else self._earlier).iterdir()):
                _move(part, self.folder / part.name)
        return self._names


@contextmanager
def staged(folder: Path) -> Iterator[Staging]:
    """Claim a folder for writing. Nothing in it changes until `publish`."""
    if folder.exists() and not folder.is_dir():
        raise ScenarioError(f"{folder} is a file. Give -o a folder.")
    # Not from `tempfile`, which on Windows tries for ever in a folder that is protected.
    aside, is_new = folder / ".staging", not folder.exists()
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
        yield Staging(folder, aside)
    except OSError as error:
        raise RunError(
            f"Cannot write to {folder}: {error.strerror or error}. Check its free space and its "
            "permissions, or use another -o."
        ) from None
    finally:
        lock.release()
        shutil.rmtree(aside, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()
