"""Finished runs, kept on disk by what went into them, so that a study can resume."""

import io
import json
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

from spillsim.simulation.omissions import Omission
from spillsim.simulation.tank_warnings import TankWarning
from spillsim.study.lethality import TOTAL, Course, Lethality


class RunCache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(exist_ok=True)

    def _bytes(self, key: str) -> bytes | None:
        try:
            return zlib.decompress((self._folder / f"{key}.run").read_bytes())
        except (OSError, zlib.error):
            return None

    def has(self, key: str) -> bool:
        """Whether a run has been done, and its file is whole."""
        return self._bytes(key) is not None

    def load(self, key: str) -> Lethality | None:
        if (data := self._bytes(key)) is None:
            return None
        packed = io.BytesIO(data)
        totals, places, harm, *arrays, words = (np.load(packed) for _ in range(10))
        *figures, chain, said, omitted = json.loads(str(words))
        chain = {int(tank): tuple(step) for tank, step in chain.items()}
        warnings = [TankWarning(*one) for one in said]
        omissions = [Omission(name, (x, y), far) for name, (x, y), far in omitted]
        course = Course._make([*arrays[3:], *figures, chain, warnings, omissions])
        harm = harm.astype(float)
        harm[:, TOTAL] = totals
        return Lethality._make([places, harm, *arrays[:3], course])

    def store(self, key: str, outcome: Lethality) -> None:
        partial, packed = self._folder / f"{key}.part", io.BytesIO()
        # Only the total needs every digit, to tell whether a risk reaches a level.
        totals, course = outcome.harm[:, TOTAL], outcome.course
        tables = outcome._replace(harm=np.ascontiguousarray(outcome.harm, np.float32))[:-1]
        for item in (totals, *tables, *course[:3], json.dumps(course[3:])):
            np.save(packed, item)
        partial.write_bytes(zlib.compress(packed.getvalue(), level=1))
        partial.replace(partial.with_suffix(".run"))

    def keep_only(self, keys: Collection[str]) -> None:
        for file in self._folder.iterdir():
            if file.suffix in (".run", ".part") and file.stem not in keys:
                with suppress(OSError):  # held open, on Windows; the next study will try again
                    file.unlink()
