"""Finished runs, kept on disk by what went into them, so that a study can resume."""

import io
import json
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

from spillsim.simulation.omissions import Omission
from spillsim.study.lethality import Lethality


class RunCache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(exist_ok=True)

    def load(self, key: str) -> Lethality | None:
        """A stored run; None if it has not been done, or its file is damaged."""
        try:
            packed = io.BytesIO(zlib.decompress((self._folder / f"{key}.run").read_bytes()))
            rises, *arrays, end, has_fire, cloud_reach, warnings, omitted = (
                np.load(packed) for _ in range(len(Lethality._fields) + 1)
            )
        except (OSError, ValueError, EOFError, zlib.error):
            return None
        omissions = [Omission(name, (x, y), far) for name, (x, y), far in json.loads(str(omitted))]
        stored = Lethality._make(
            [*arrays, float(end), bool(has_fire), float(cloud_reach), warnings.tolist(), omissions]
        )
        fatality = np.zeros(rises.shape, stored.fatality.dtype)
        fatality[rises] = stored.fatality
        for stage in range(1, rises.shape[1]):
            np.copyto(fatality[:, stage], fatality[:, stage - 1], where=~rises[:, stage])
        return stored._replace(fatality=fatality)

    def store(self, key: str, outcome: Lethality) -> None:
        partial, packed = self._folder / f"{key}.part", io.BytesIO()
        # Most of a peak so far only repeats the stage before.
        rises = np.diff(outcome.fatality, axis=1, prepend=np.float32(0)) != 0
        outcome = outcome._replace(fatality=outcome.fatality[rises])
        for item in (rises, *outcome[:-1], json.dumps(outcome.omissions)):
            np.save(packed, item)
        partial.write_bytes(zlib.compress(packed.getvalue(), level=1))
        partial.replace(partial.with_suffix(".run"))

    def keep_only(self, keys: Collection[str]) -> None:
        for file in self._folder.iterdir():
            if file.suffix in (".run", ".part") and file.stem not in keys:
                with suppress(OSError):  # held open, on Windows; the next study will try again
                    file.unlink()
