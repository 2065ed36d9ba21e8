"""Writing and opening NetCDF results."""

import importlib.util
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import xarray as xr

from spillsim.arrays import FloatArray
from spillsim.errors import ScenarioError
from spillsim.output.files.migration import migrated
from spillsim.simulation.variables import VARIABLES
from spillsim.version import RESULT_FORMAT

_COMPRESSION: dict[str, Any] = {"zlib": True, "complevel": 1, "shuffle": True}
_ON_WINDOWS = sys.platform == "win32"

# The NetCDF library crashes if two threads are in it, and xarray guards only some of its calls.
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def _as_disk_errors() -> Iterator[None]:
    """The NetCDF library reports a full disk as a bare RuntimeError."""
    try:
        yield
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        raise OSError(f"the disk may be full ({error})") from None


def _engine(path: Path) -> Literal["netcdf4", "h5netcdf"]:
    """The quicker library garbles a path such as C:\\Users\\Müller on Windows."""
    if not _ON_WINDOWS or str(path.resolve()).isascii():
        return "netcdf4"
    if not importlib.util.find_spec("h5py"):  # it has no build for the newest Python
        raise ScenarioError(f"{path}: has letters outside ASCII. Install h5py, or move the folder.")
    return "h5netcdf"


class FrameWriter:
    """Compresses one frame on another thread while the next is worked out."""

    def __init__(self, variables: list[Any], thread: ThreadPoolExecutor) -> None:
        self._variables, self._thread = variables, thread
        self._pending: Future[None] | None = None

    def __call__(self, frame: int, *fields: FloatArray) -> None:
        self.wait()
        self._pending = self._thread.submit(self._write, frame, fields)

    def _write(self, frame: int, fields: tuple[FloatArray, ...]) -> None:
        for variable, field in zip(self._variables, fields, strict=True):
            variable[frame] = field

    def wait(self) -> None:
        if self._pending:
            self._pending.result()


@contextmanager
def frame_writer(
    path: Path, names: list[str], shape: tuple[int, int], attributes: dict[str, str]
) -> Iterator[FrameWriter]:
    """Start a file with the variables that are too big to hold. `write` adds the rest."""
    is_netcdf4 = _engine(path) == "netcdf4"
    library = importlib.import_module("netCDF4" if is_netcdf4 else "h5netcdf.legacyapi")
    with (
        _as_disk_errors(),
        library.Dataset(path.resolve(), "w") as file,
        ThreadPoolExecutor(1) as thread,
    ):
        # CF lets only a record dimension come before such dimensions as `receiver`.
        for name, size in zip(("time", "y", "x"), (None, *shape), strict=True):
            file.createDimension(name, size)
        variables = []
        for name in names:
            variable = file.createVariable(
                name, "f4", ("time", "y", "x"), chunksizes=(1, *shape), **_COMPRESSION
            )
            for key, text in (
                VARIABLES[name].attrs | attributes | {"coordinates": "elapsed"}
            ).items():
                variable.setncattr(key, text)
            if is_netcdf4:
                variable.set_var_chunk_cache(size=1)  # each chunk is written once
            variables.append(variable)
        writer = FrameWriter(variables, thread)
        yield writer
        writer.wait()
        if not is_netcdf4:
            file.resize_dimension("time", len(variables[0]))


def _encoding(variable: xr.Variable) -> dict[str, Any]:
    if variable.dtype.kind not in "fi":
        return {"dtype": "S1"}  # CF keeps a variable named after its one dimension for numbers
    encoding: dict[str, Any] = {"_FillValue": None}
    if variable.size > 100:
        encoding |= _COMPRESSION
    if "time" in variable.dims and variable.size:
        is_movie = variable.dims == ("time", "y", "x")
        encoding["chunksizes"] = (1, *variable.shape[1:]) if is_movie else variable.shape
    return encoding


def write(dataset: xr.Dataset, path: Path) -> None:
    """Write a dataset, adding to the file if `frame_writer` has started it."""
    encoding = {name: _encoding(variable) for name, variable in dataset.variables.items()}
    records = [name for name, size in dataset.sizes.items() if name == "time" or not size]
    # Lists of names go last: once an empty one is written, h5netcdf cannot use its dimension.
    order = sorted(dataset.variables, key=lambda name: encoding[name].get("dtype") == "S1")
    with _ONE_AT_A_TIME, _as_disk_errors():
        dataset[order].to_netcdf(
            path.resolve(),
            mode="a" if path.exists() else "w",
            engine=_engine(path),
            encoding=encoding,
            unlimited_dims=records,
        )


def decoded(dataset: xr.Dataset) -> xr.Dataset:
    """A stored dataset as users get it: with dates for `time`, and `elapsed` to select by."""
    result = xr.decode_cf(dataset, decode_timedelta=False)
    if "elapsed" in result.coords and "elapsed" not in result.xindexes:
        result = result.set_xindex("elapsed")
    for variable in result.variables.values():
        if variable.dtype.kind in "fM":
            variable.encoding.setdefault("_FillValue", None)
    return result


def encoded(result: xr.Dataset) -> xr.Dataset:
    """The reverse of `decoded`."""
    if "time" not in result.coords:
        return result
    time = result.time.variable
    stored = {key: time.encoding[key] for key in ("units", "calendar") if key in time.encoding}
    return result.assign_coords(time=("time", result.elapsed.values, time.attrs | stored))


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Return the dataset in the `result.nc` or `risk.nc` at `path`. Arrays are read on first use.

    Raises ScenarioError if the file is not one of spillsim's, or is from a later version.

    >>> with spillsim.open_result("outputs/leak/result.nc") as result:
    ...     result.heat_flux.sel(elapsed=60).dims
    ('y', 'x')
    """
    if not (file := Path(path).resolve()).is_file():
        raise ScenarioError(f"{path}: no such file. Name a result.nc or a risk.nc.")
    engine = _engine(file)
    try:
        with _ONE_AT_A_TIME:
            stored = xr.open_dataset(file, engine=engine, decode_cf=False)
    except (OSError, ValueError, RuntimeError):
        raise ScenarioError(f"{path}: not a readable NetCDF file. Name a result.nc.") from None
    version = stored.attrs.get("format_version") if "spillsim_version" in stored.attrs else None
    if str(version) not in map(str, range(1, RESULT_FORMAT + 1)):
        stored.close()
        if version is None:
            raise ScenarioError(f"{path}: not written by spillsim. Name a result.nc or a risk.nc.")
        raise ScenarioError(f"{path}: has format_version {version}. Upgrade spillsim to open it.")
    result = decoded(stored)
    result = migrated(result) if str(version) == "1" else result
    result.set_close(stored.close)
    return result
