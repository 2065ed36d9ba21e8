"""A window of a height grid or a picture, in the site's coordinates. Needs the `geo` extra."""

import math
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.reading import limits
from spillsim.reading.ascii_grids import is_ascii_grid, plain_grid
from spillsim.reading.files import beside, read_text
from spillsim.reading.projections import MOST_STRETCH, distortion

# Other drivers can open URLs, or further files.
GRIDS = {"GTiff": "a GeoTIFF", "AAIGrid": "an ESRI ASCII grid"}
PICTURES = {"GTiff": "a GeoTIFF", "PNG": "a PNG", "JPEG": "a JPEG"}

# Turning a file upright needs some system, and any will do if it is the same before and after.
_ANY_SYSTEM = "EPSG:3857"


class Raster(NamedTuple):
    file: Any  # rasterio's
    name: str
    crs: Any  # its own, or its .prj's; None if it has neither
    prj: str  # the text of that


class Window(NamedTuple):
    values: Any  # (y, x, band), with y rising; masked where the file has no data
    x: float  # of the first cell's centre
    y: float
    step: tuple[float, float]
    thinning: int  # how many of the file's cells each step spans
    is_warped: bool


def files_of(path: Path) -> list[Path]:
    """The file, and those beside it that may say where it lies or what its values mean."""
    endings = (".prj", ".wld", ".tfw", ".tifw", ".tab", ".aux", f"{path.suffix}.aux.xml")
    return [path, *filter(None, (beside(path, ending) for ending in endings))]


def _plain_copy(path: Path, folder: Path) -> Path:
    (copy := folder / "grid.asc").write_bytes(plain_grid(path))
    if notes := beside(path, f"{path.suffix}.aux.xml"):
        shutil.copyfile(notes, folder / "grid.asc.aux.xml")
    return copy


def _system_in(prj: str, name: str) -> Any:
    """GDAL reads ESRI's older form of .prj only beside a grid, so it is given one."""
    import rasterio

    with suppress(rasterio.errors.CRSError):
        return rasterio.crs.CRS.from_wkt(prj)
    with tempfile.TemporaryDirectory() as folder:
        grid = Path(folder) / "grid.asc"
        grid.write_text("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n", "ascii")
        grid.with_suffix(".prj").write_text(prj, "utf-8")
        with suppress(rasterio.errors.CRSError), rasterio.open(grid, driver="AAIGrid") as file:
            if file.crs:
                return file.crs
    raise ScenarioError(
        f"{name} has a .prj file that names no known coordinate system. Export it again, or delete "
        "the .prj if it is in the site's x and y."
    )


def _with_system(file: Any, path: Path) -> Raster:
    from rasterio import warp

    sidecar = beside(path, ".prj")
    prj = read_text(sidecar).strip() if sidecar else ""
    stated = _system_in(prj, path.name) if prj else None
    if stated and file.crs and stated != file.crs:
        here, gap = file.xy(file.height // 2, file.width // 2), math.inf
        with suppress(Exception):  # GDAL's own errors, of systems with no way between them
            gap = math.dist(here, np.ravel(warp.transform(stated, file.crs, *np.c_[[*here]])))
        if not gap < max(file.res):
            raise ScenarioError(
                f"{path.name} and its .prj file name different coordinate systems. Delete the "
                ".prj, or export the file again."
            )
    return Raster(file, path.name, file.crs or stated, prj)


@contextmanager
def opened(path: Path, drivers: Mapping[str, str] = GRIDS) -> Iterator[Raster]:
    try:
        import rasterio
    except ImportError:
        raise ScenarioError(
            f'{path.name} needs rasterio. Install spillsim with its extra: pip install ".[geo]".'
        ) from None
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        stack.enter_context(rasterio.Env())  # which keeps GDAL's messages off the terminal
        source, options = path.absolute(), {}
        tried = [driver for driver in drivers if driver != "AAIGrid"]
        if "AAIGrid" in drivers and is_ascii_grid(path):
            source = _plain_copy(path, Path(stack.enter_context(tempfile.TemporaryDirectory())))
            tried, options = ["AAIGrid"], {"DATATYPE": "Float64"}
        for driver in tried:
            with suppress(rasterio.errors.RasterioError, ValueError):
                file = stack.enter_context(rasterio.open(source, driver=driver, **options))
                break
        else:
            raise ScenarioError(
                f"{path.name} is not {' or '.join(drivers.values())}, or is damaged. "
                "Save it as one."
            )
        if file.transform.is_identity or not 0 < abs(file.transform.determinant) < math.inf:
            raise ScenarioError(f"{path.name} does not say where it is. Georeference it in a GIS.")
        try:
            yield _with_system(file, path)
        except rasterio.errors.RasterioError:
            raise ScenarioError(f"{path.name} is damaged or cut short. Export it again.") from None


def horizontal_unit(raster: Raster) -> float:
    """In metres; 1 for degrees, and for a file with no system."""
    crs = raster.crs
    return float(crs.units_factor[1]) if crs and not crs.is_geographic else 1.0


def _check_true_to_scale(raster: Raster) -> None:
    """Of a file whose own coordinates are taken for the site's."""
    file, name, crs = raster[:3]
    if crs.is_geographic or horizontal_unit(raster) != 1:
        remedy = "Give site.crs, and it will be converted."
        remedy = remedy if crs.is_geographic or crs.is_projected else "Export it in metres."
        raise ScenarioError(f"{name} is not in metres. {remedy}")
    middle = file.xy(file.height // 2, file.width // 2)
    if crs.is_projected and (stretch := distortion(crs.to_wkt(), *middle).stretch) > MOST_STRETCH:
        raise ScenarioError(
            f"{name} is in a projection that stretches distances by {stretch:.0%} there, as Web "
            "Mercator does. Give site.latitude and site.longitude, or a UTM zone as site.crs, with "
            "positions to match, and it will be converted."
        )


def _in_site_coordinates(
    raster: Raster, projection: str | None, blends: bool, stack: ExitStack
) -> Any:
    from rasterio.crs import CRS
    from rasterio.enums import Resampling
    from rasterio.vrt import WarpedVRT

    file, crs = raster.file, raster.crs
    is_on_earth = crs and (crs.is_geographic or crs.is_projected)
    if projection and is_on_earth:
        wanted = CRS.from_user_input(projection)
    else:
        if crs:
            _check_true_to_scale(raster)
        crs = wanted = CRS.from_user_input(_ANY_SYSTEM)
    if wanted == crs and file.transform.b == file.transform.d == 0:
        return file
    is_grid = file.count == 1 and not file.dtypes[0].startswith("uint8")
    blank = {"dtype": "float32", "nodata": math.nan, "src_nodata": file.nodata} if is_grid else {}
    if not is_grid and file.count in (1, 3) and file.nodata is None:
        blank = {"add_alpha": True}  # or the corners that turning leaves would be black
    method = Resampling.bilinear if is_grid and blends else Resampling.nearest
    try:
        warped = WarpedVRT(
            file, src_crs=crs, crs=wanted, resampling=method, tolerance=1e-4, **blank
        )
    except Exception:  # GDAL's own errors, which rasterio does not export
        raise ScenarioError(
            f"{raster.name} cannot be converted to the site's system. Check both."
        ) from None
    return stack.enter_context(warped)


def read_window(
    raster: Raster,
    projection: str | None,
    bounds: tuple[float, ...],
    most_across: int,
    blends: bool = True,
) -> Window:
    """The part within (west, south, east, north), thinned if it is huge.

    Unless it `blends` neighbouring cells, every value is one of the file's own.
    """
    from rasterio import windows
    from rasterio.enums import ColorInterp, Resampling

    blends = blends and raster.file.colorinterp[0] != ColorInterp.palette
    with ExitStack() as stack:
        source = _in_site_coordinates(raster, projection, blends, stack)
        grid = source.transform
        columns = np.clip(np.sort((np.array(bounds[::2]) - grid.c) / grid.a), 0, source.width)
        rows = np.clip(np.sort((np.array(bounds[1::2]) - grid.f) / grid.e), 0, source.height)
        left, top = math.floor(columns[0]), math.floor(rows[0])
        width, height = math.ceil(columns[1]) - left, math.ceil(rows[1]) - top
        if min(width, height) < 2:
            west, south, east, north = source.bounds
            raise ScenarioError(
                f"{raster.name} covers x {west:.7g} to {east:.7g} and y {south:.7g} to "
                f"{north:.7g}, away from the site. Give positions in its coordinates, or check "
                "site.crs."
            )
        if width * height > limits.RASTER_CELLS:
            raise ScenarioError(
                f"{raster.name} has {width * height:.2g} cells round the site, over the limit of "
                f"{limits.RASTER_CELLS:.0e}. Export it with larger cells."
            )
        thinning = math.ceil(max(width, height) / most_across)
        shape = source.count, max(height // thinning, 2), max(width // thinning, 2)
        values = source.read(
            window=windows.Window(left, top, width, height),
            out_shape=shape,
            masked=True,
            resampling=Resampling.average if blends else Resampling.nearest,
        )
    steps = np.array([grid.a * width / shape[2], grid.e * height / shape[1]])
    corner = np.array([grid.c + left * grid.a, grid.f + top * grid.e])
    first = np.minimum(corner, corner + steps * shape[:0:-1]) + np.abs(steps) / 2
    ordered = values.transpose(1, 2, 0)[:: int(np.sign(steps[1])), :: int(np.sign(steps[0]))]
    step = abs(steps[0]), abs(steps[1])
    return Window(ordered, first[0], first[1], step, thinning, source is not raster.file)
