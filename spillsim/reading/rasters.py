"""A window of a height grid or a picture, in the site's coordinates. Needs the `geo` extra."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.reading.files import beside

# Other drivers can open URLs, or further files.
GRIDS = {"GTiff": "a GeoTIFF", "AAIGrid": "an ESRI ASCII grid"}
PICTURES = {"GTiff": "a GeoTIFF", "PNG": "a PNG", "JPEG": "a JPEG"}
_MOST_ACROSS = 2400

_FOOT = 0.3048


class Window(NamedTuple):
    values: Any  # (y, x, band), with y rising; masked where the file has no data
    x: float  # of the first cell's centre
    y: float
    step: tuple[float, float]


def files_of(path: Path) -> list[Path]:
    """The file, and those beside it that may say where it lies or what its values mean."""
    endings = (".prj", ".wld", ".tfw", ".tifw", ".tab", ".aux", f"{path.suffix}.aux.xml")
    return [path, *filter(None, (beside(path, ending) for ending in endings))]


@contextmanager
def opened(path: Path, drivers: Mapping[str, str] = GRIDS) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise ScenarioError(
            f'{path.name} needs rasterio. Install spillsim with its extra: pip install ".[geo]".'
        ) from None
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        for driver in drivers:
            try:
                file = stack.enter_context(rasterio.open(path.absolute(), driver=driver))
                break
            except rasterio.errors.RasterioError:
                continue
        else:
            raise ScenarioError(
                f"{path.name} is not {' or '.join(drivers.values())}. Save it as one."
            )
        if file.transform.is_identity:
            raise ScenarioError(f"{path.name} does not say where it is. Georeference it in a GIS.")
        try:
            yield file
        except rasterio.errors.RasterioError as error:
            raise ScenarioError(f"{path.name} is damaged ({error}). Export it again.") from None


def _in_site_coordinates(file: Any, projection: str | None, stack: ExitStack) -> Any:
    from rasterio.crs import CRS
    from rasterio.enums import Resampling
    from rasterio.vrt import WarpedVRT

    name, is_upright = Path(file.name).name, file.transform.b == file.transform.d == 0
    if file.crs and not projection and (file.crs.is_geographic or _horizontal_unit(file) != 1):
        raise ScenarioError(f"{name} is not in metres. Give site.crs, and it will be converted.")
    wanted = CRS.from_user_input(projection) if projection and file.crs else file.crs
    if wanted == file.crs and is_upright:
        return file
    if not file.crs:
        raise ScenarioError(
            f"{name} is turned, and has no coordinate system. Give it one in a GIS."
        )
    is_grid = file.count == 1 and not file.dtypes[0].startswith("uint8")
    blank = {"dtype": "float32", "nodata": math.nan, "src_nodata": file.nodata} if is_grid else {}
    if not is_grid and file.count in (1, 3) and file.nodata is None:
        blank = {"add_alpha": True}  # or the corners that turning leaves would be black
    method = Resampling.bilinear if is_grid else Resampling.nearest
    return stack.enter_context(
        WarpedVRT(file, crs=wanted, resampling=method, tolerance=1e-4, **blank)
    )


def read_window(
    file: Any, projection: str | None, bounds: tuple[float, ...], most_across: int = _MOST_ACROSS
) -> Window:
    """The part within (west, south, east, north), thinned if it is huge."""
    from rasterio import windows
    from rasterio.enums import ColorInterp, Resampling

    is_indexed = file.colorinterp[0] == ColorInterp.palette
    with ExitStack() as stack:
        source = _in_site_coordinates(file, projection, stack)
        grid = source.transform
        columns = np.clip(np.sort((np.array(bounds[::2]) - grid.c) / grid.a), 0, source.width)
        rows = np.clip(np.sort((np.array(bounds[1::2]) - grid.f) / grid.e), 0, source.height)
        left, top = math.floor(columns[0]), math.floor(rows[0])
        width, height = math.ceil(columns[1]) - left, math.ceil(rows[1]) - top
        if min(width, height) < 2:
            west, south, east, north = source.bounds
            raise ScenarioError(
                f"{Path(file.name).name} covers x {west:.0f} to {east:.0f} and y {south:.0f} to "
                f"{north:.0f}, away from the site. Give positions in its coordinates, or check "
                "site.crs."
            )
        thinning = math.ceil(max(width, height) / most_across)
        shape = source.count, max(height // thinning, 2), max(width // thinning, 2)
        window = windows.Window(left, top, width, height)
        values = source.read(
            window=window,
            out_shape=shape,
            masked=True,
            resampling=Resampling.nearest if is_indexed else Resampling.average,
        )
    steps = np.array([grid.a * width / shape[2], grid.e * height / shape[1]])
    corner = np.array([grid.c + left * grid.a, grid.f + top * grid.e])
    first = np.minimum(corner, corner + steps * shape[:0:-1]) + np.abs(steps) / 2
    ordered = values.transpose(1, 2, 0)[:: int(np.sign(steps[1])), :: int(np.sign(steps[0]))]
    return Window(ordered, first[0], first[1], (abs(steps[0]), abs(steps[1])))


def _horizontal_unit(file: Any) -> float:
    return float(file.crs.linear_units_factor[1]) if file.crs and file.crs.is_projected else 1.0


def metres_per_unit(file: Any, given: str | None) -> tuple[float, bool]:
    """Of the file's heights, and whether that is a guess."""
    vertical = re.search(r'VERT_?CR?S.*?UNIT\["([^"]*)"', file.crs.to_wkt()) if file.crs else None
    if stated := given or file.units[0] or (vertical and vertical[1]):
        if re.search(r"f(ee|oo)?t", stated, re.IGNORECASE):
            return _FOOT, False
        if re.fullmatch(r"(c|centi|m|milli)?(m|met(er|re)s?)", stated := stated.lower()):
            return {"cm": 0.01, "ce": 0.01, "mm": 1e-3, "mi": 1e-3}.get(stated[:2], 1.0), False
    return _horizontal_unit(file), _horizontal_unit(file) != 1
