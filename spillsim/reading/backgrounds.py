"""A georeferenced site plan or aerial photograph, as colours. Needs the `geo` extra."""

from pathlib import Path
from typing import Any

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.reading.rasters import PICTURES, Window, opened, read_window

_MOST_PIXELS_ACROSS = 1400


def _colours(file: Any, values: Any) -> Any:
    """Red, green and blue from 0 to 255, and white where the picture is blank."""
    if file.colorinterp[0].name == "palette":
        palette = np.full((2**16, 4), 255.0)
        for index, colour in file.colormap(1).items():
            palette[index] = colour
        found = palette[values[..., 0].filled(0)]
        colours = np.where(found[..., 3:] > 0, found[..., :3], 255.0)
    else:
        bands = np.ma.masked_invalid(values[..., [0, 1, 2] if file.count > 2 else [0, 0, 0]] * 1.0)
        is_bytes = values.dtype == np.uint8 and bands.filled(0).max() > 1
        low, high = (0, 255) if is_bytes else (bands.min(), bands.max())
        colours = (255 * (bands - low) / (high - low)).filled(255.0)
    colours[np.ma.getmaskarray(values)[..., 0]] = 255.0
    return colours.round()


def check_background(path: Path) -> None:
    if not path.is_file():
        raise ScenarioError(f"{path} does not exist. Check the path.")
    with opened(path, PICTURES):
        pass


def read_background(path: Path, projection: str | None, bounds: tuple[float, ...]) -> Window:
    """The part within (west, south, east, north)."""
    with opened(path, PICTURES) as raster:
        window = read_window(raster, projection, bounds, _MOST_PIXELS_ACROSS)
        return window._replace(values=_colours(raster.file, window.values))
