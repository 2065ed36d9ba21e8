"""A terrain file's heights in metres, with its gaps found. Needs the `geo` extra."""

import math
import re
from typing import NamedTuple

import numpy as np

from spillsim.arrays import Flags, FloatArray
from spillsim.errors import ScenarioError
from spillsim.reading.rasters import Raster, horizontal_unit, read_window
from spillsim.reading.readers import Point, shown

# Each unit's size [m], and its spellings.
HEIGHT_UNITS = {
    "m": (1.0, r"m|met(er|re)s?"),
    "ft": (0.3048, r"((us|u s|survey|international|intl) ?)*(ft|foot|feet)( ?(us|survey|intl))*"),
    "dm": (0.1, r"dm|decimet(er|re)s?"),
    "cm": (0.01, r"cm|centimet(er|re)s?"),
    "mm": (1e-3, r"mm|millimet(er|re)s?"),
}
_DATUM = r"( (above|a ?m?sl|a ?od|n[ah]\w*|ngvd\w*|msl)\b.*)?"
_NO_UNIT = ("no", "none", "unknown", "undefined", "unspecified", "1")
_VERTICAL_SYSTEM = re.compile(r'VERT_?CR?S.*?UNIT\["([^"]*)"', re.DOTALL)
_OLD_PRJ = re.compile(r"^\s*Zunits\s+(\S+)", re.IGNORECASE | re.MULTILINE)
_UNIT_TAG = re.compile(r"(.*#)?((vert\w*|z|elev\w*|height)[ _]?)?units?", re.IGNORECASE)

# No ground is beyond these [m], so such a value marks a gap in a file that declares no other way.
_LOWEST, _HIGHEST = -500, 9000

# Zeros are a gap if the ground beside them is this far from zero [m]. Ground of only a few levels
# was drawn, not surveyed, and may well have a platform on a floor of zeros.
_CLIFF, _CLIFF_IF_DRAWN, _FEW_LEVELS = 0.5, 3.0, 10


class Heights(NamedTuple):
    values: FloatArray  # in the file's unit, as (y, x) with y rising; NaN in a gap
    scale: float  # metres in that unit
    origin: FloatArray
    step: FloatArray
    thinning: int
    notes: list[str]


def _stated_units(raster: Raster) -> list[str]:
    file, systems = raster.file, [raster.prj, raster.crs.to_wkt() if raster.crs else ""]
    tags = [*file.tags().items(), *file.tags(1).items()]
    found = [file.units[0], *(text for key, text in tags if _UNIT_TAG.fullmatch(key))]
    found += [unit[1] for text in systems if (unit := _VERTICAL_SYSTEM.search(text))]
    found += _OLD_PRJ.findall(raster.prj)
    words = (" ".join(re.findall(r"[^\W_]+", str(text or "").lower())) for text in found)
    return [word for word in words if word and word not in _NO_UNIT]


def _metres_per_unit(raster: Raster, given: str | None, notes: list[str]) -> float:
    remedy = f"Set terrain.height_unit to one of: {', '.join(HEIGHT_UNITS)}."
    stated = {
        next(
            (
                key
                for key, (_, way) in HEIGHT_UNITS.items()
                if re.fullmatch(f"({way}){_DATUM}", word)
            ),
            word,
        )
        for word in _stated_units(raster)
    }
    listed = " and ".join(map(shown, sorted(stated)))
    if given:
        if len(stated) == 1 and stated <= HEIGHT_UNITS.keys() - {given}:
            notes.append(
                f'gives its heights in {listed}, but terrain.height_unit = "{given}" is used.'
            )
        return HEIGHT_UNITS[given][0]
    if len(stated) > 1 or stated - HEIGHT_UNITS.keys():
        raise ScenarioError(f"{raster.name} gives its heights in {listed}. {remedy}")
    if stated:
        return HEIGHT_UNITS[stated.pop()][0]
    if (size := horizontal_unit(raster)) != 1:
        notes.append("is in feet, so its heights are taken to be too. Set terrain.height_unit.")
    return size


def _cliffs_of_zeros(metres: FloatArray, is_zero: Flags) -> Flags:
    """The patches of zeros that the ground does not come down to."""
    from scipy import ndimage  # here, since every scenario loads this file for its units

    is_ground = np.isfinite(metres) & ~is_zero
    if not (is_zero.any() and is_ground.any()):
        return np.zeros_like(is_zero)
    patches, count = ndimage.label(is_zero)
    beside = ndimage.maximum_filter(patches, 3)
    rim = is_ground & (beside > 0)
    levels = np.unique(metres[is_ground][:: is_ground.sum() // 100_000 + 1])
    if len(levels) > _FEW_LEVELS:  # heights in whole metres come down to zero by a step of one
        jumps, cliff = np.abs(metres[rim]), max(_CLIFF, 2.5 * np.diff(levels).min())
    else:
        jumps, cliff = metres[rim], _CLIFF_IF_DRAWN
    sums, sizes = (np.bincount(beside[rim], weights, count + 1) for weights in (jumps, None))
    return np.asarray((sums > cliff * sizes)[patches])


def read_heights(
    raster: Raster,
    projection: str | None,
    bounds: tuple[float, ...],
    most_across: int,
    unit: str | None,
    no_data: float | str | None,
    source: Point,
) -> Heights:
    """`unit` and `no_data` are the user's. Zeros are real ground if the `source` stands on them."""
    from scipy import ndimage

    file, notes = raster.file, list[str]()
    if file.count > 2 or "complex" in file.dtypes[0] or file.colorinterp[0].name == "palette":
        raise ScenarioError(f"{raster.name} is a picture. Give a grid of heights.")
    scale = _metres_per_unit(raster, unit, notes)
    window = read_window(raster, projection, bounds, most_across, blends=False)
    origin, step = np.array([window.x, window.y]), np.array(window.step)
    with np.errstate(invalid="ignore", over="ignore"):  # of a damaged file's wild values
        stored = window.values[..., 0].astype(float).filled(math.nan)
        values = stored * file.scales[0] + file.offsets[0]
        is_gap = (values * scale <= _LOWEST) | (values * scale >= _HIGHEST)
    if is_gap.all() and np.ptp(stored) > 0:
        raise ScenarioError(
            f"{raster.name} has heights such as {np.median(values) * scale:.5g} m, which no ground "
            "has. Set terrain.height_unit."
        )
    if file.dtypes[0] == "uint8" and file.scales[0] == 1:
        notes.append("holds whole numbers up to 255, so may be a shaded picture, not heights.")
    if isinstance(no_data, float):
        is_gap |= np.isclose(stored, no_data, rtol=1e-6, atol=0)
    elif no_data is None:
        cliffs = _cliffs_of_zeros(np.where(is_gap, math.nan, values) * scale, stored == 0)
        i, j = np.clip(np.rint((source - origin) / step), 0, np.array(stored.shape[::-1]) - 1)
        if stored[int(j), int(i)] != 0 and cliffs.any():
            is_gap |= cliffs
            notes.append(
                "has zeros beside ground that is far from zero, which are taken for gaps. Set "
                'terrain.no_data to 0 if they are, or to "none" if they are real.'
            )
        elif cliffs[int(j), int(i)] and np.nanmin(np.abs(values[stored != 0])) * scale > 3:
            notes.append(
                "is exactly 0 round the source, and far from 0 beyond, so that may be a gap. It is "
                'taken for level ground. If it is, set terrain.no_data = "none".'
            )
    if window.is_warped and window.thinning == 1:
        blended = read_window(raster, projection, bounds, most_across).values[..., 0]
        values = blended.astype(float).filled(math.nan) * file.scales[0] + file.offsets[0]
        is_gap = ndimage.binary_dilation(is_gap, np.ones((5, 5)))  # blending spreads false values
    return Heights(np.where(is_gap, math.nan, values), scale, origin, step, window.thinning, notes)
