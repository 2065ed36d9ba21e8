"""Finished runs, kept on disk by what went into them, so that a study can resume."""

import hashlib
import io
import json
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

from spillsim import build
from spillsim.reading.rasters import files_of
from spillsim.scenario.sampling import Grid
from spillsim.scenario.schema import Scenario
from spillsim.simulation.omissions import Omission
from spillsim.study.lethality import Lethality

_NO_BEARING_ON_RISK = ("title", "grid", "receivers", "output")


class RunCache:
    def __init__(self, folder: Path, grid: Grid) -> None:
        self._folder = folder
        # With the build in every key, a corrected model is never served stale.
        shared = json.dumps([grid.as_table(), build.LOADED]).encode()
        self._shared = hashlib.sha256(shared).digest()
        folder.mkdir(exist_ok=True)

    def key(self, scenario: Scenario, places: bytes) -> str:
        """`places` is a digest of the points, off the grid, at which the harm is found."""
        inputs = {k: v for k, v in scenario.as_table().items() if k not in _NO_BEARING_ON_RISK}
        models = scenario.models
        if (
            not scenario.weather.wind_speed
            and isinstance(models.tilt, str)
            and isinstance(models.drag, str)
        ):
            del inputs["weather"]["wind_from"]  # every calm is the same run
        if scenario.terrain and (file := scenario.terrain.file):
            inputs["terrain"]["file"] = [
                [str(one), one.stat().st_size, one.stat().st_mtime_ns] for one in files_of(file)
            ]
        everything = self._shared + json.dumps(inputs).encode() + places
        return hashlib.sha256(everything).hexdigest()[:32]

    def load(self, key: str) -> Lethality | None:
        """None if the run has not been done, or its file is damaged."""
        try:
            packed = io.BytesIO(zlib.decompress((self._folder / f"{key}.run").read_bytes()))
            *arrays, end, has_fire, cloud_reach, warnings, omitted = (
                np.load(packed) for _ in Lethality._fields
            )
        except (OSError, ValueError, EOFError, zlib.error):
            return None
        omissions = [Omission(name, (x, y), far) for name, (x, y), far in json.loads(str(omitted))]
        return Lethality._make(
            [*arrays, float(end), bool(has_fire), float(cloud_reach), warnings.tolist(), omissions]
        )

    def store(self, key: str, outcome: Lethality) -> None:
        partial, packed = self._folder / f"{key}.part", io.BytesIO()
        for item in (*outcome[:-1], json.dumps(outcome.omissions)):
            np.save(packed, item)
        partial.write_bytes(zlib.compress(packed.getvalue(), level=1))
        partial.replace(partial.with_suffix(".run"))

    def keep_only(self, keys: Collection[str]) -> None:
        for file in self._folder.iterdir():
            if file.suffix in (".run", ".part") and file.stem not in keys:
                with suppress(OSError):  # held open, on Windows; the next study will try again
                    file.unlink()
