"""GeoPackages, Shapefiles, KML, KMZ and DXF, through pyogrio. Needs the `geo` extra."""

import re
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyogrio
import pyogrio.raw
import shapely

from spillsim.errors import ScenarioError
from spillsim.reading import limits
from spillsim.reading.files import encoding_of
from spillsim.reading.layers.formats import Copy, checked_copies
from spillsim.reading.layers.layer import Layer, LayerFile, check_count, filled

_NO_SYSTEM = re.compile(r'\w+\["(undefined|unknown engineering)', re.IGNORECASE)
_LOCAL_UNIT = re.compile(r'(?:LOCAL_CS|ENGCRS)\[.*?UNIT\["[^"]*",([\d.]+)', re.DOTALL)


def _layer(path: Path, copy: Copy, file: Path, index: int, name: str) -> Layer:
    # Merged, a block's lines would lose their own layers.
    options = {"MERGE_BLOCK_GEOMETRIES": "NO"} if copy.driver == "DXF" else {}
    if options and encoding_of(copy.files[".dxf"]) == "utf_8":  # whatever code page it names
        options["ENCODING"] = "UTF-8"
    about, _, shapes, cells = pyogrio.raw.read(
        file, layer=index, max_features=limits.FEATURES + 1, datetime_as_string=True, **options
    )
    table = dict(zip(map(str, about["fields"]), (one.tolist() for one in cells), strict=True))
    rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    rows = [copy.rows[int(row["Name"])] for row in rows] if copy.rows else rows
    rows = rows or [{} for _ in (() if shapes is None else shapes)]
    check_count(path, len(rows))
    system, unit = about["crs"], copy.drawing_unit
    if not system and copy.files.get(".prj", b"").strip():
        raise ScenarioError(
            f"{path}: its .prj file names no coordinate system that is known. Export it again, or "
            "delete the .prj and give the layer's crs."
        )
    if local := _LOCAL_UNIT.match(system or ""):
        system, unit = None, f"{local[1]} m"
    return Layer(
        name,
        list(dict.fromkeys(column for row in rows for column in row)),
        list(map(filled, rows)),
        shapely.from_wkb([None] * len(rows) if shapes is None else shapes, on_invalid="fix"),
        None if _NO_SYSTEM.match(system or "") else system,
        unit,
        may_be_degrees=copy.driver != "DXF" and not local,
    )


def _by_drawing_layer(whole: Layer) -> Iterator[Layer]:
    """GDAL gives a drawing as one layer. Its notes and its sheets are set apart from the site."""
    members = defaultdict(list)
    for index, row in enumerate(whole.rows):
        is_text = "Text" in row and shapely.get_dimensions(whole.shapes[index]) < 1  # not a hatch
        apart = " (paper space)" if row.get("PaperSpace") else (" (notes)" if is_text else "")
        members[row.get("Layer", "0") + apart].append(index)
    for name, chosen in members.items():
        rows, shapes = [dict[str, Any]() for _ in chosen], whole.shapes[chosen]
        # Drawings from before 2007 escape the letters that their code page lacks.
        name = re.sub(r"(?i)\\U\+([0-9a-c][0-9a-f]{3})", lambda code: chr(int(code[1], 16)), name)
        yield replace(whole, name=name, columns=[], rows=rows, shapes=shapes, is_drawing=True)


def _layers(path: Path, copy: Copy, folder: Path) -> Iterator[Layer]:
    if copy.driver not in pyogrio.list_drivers():
        raise ScenarioError(f"{path}: needs GDAL's {copy.driver} driver. Upgrade pyogrio.")
    for ending, data in copy.files.items():
        (folder / f"copy{ending}").write_bytes(data)
    file = folder / f"copy{next(iter(copy.files))}"
    if copy.driver == "LIBKML" and not copy.rows:
        return
    if (driver := pyogrio.read_info(file, layer=0)["driver"]) != copy.driver:
        raise ScenarioError(f"{path}: is in the format {driver}. Export it as a GeoPackage.")
    for index, (name, _) in enumerate(pyogrio.list_layers(file)):
        if name != "layer_styles":  # QGIS keeps its colours there
            name = re.sub(r" \(#\d+\)$", "", name)  # GDAL numbers KML's folders of one name
            layer = _layer(path, copy, file, index, copy.name if name == "copy" else name)
            yield from _by_drawing_layer(layer) if copy.driver == "DXF" else [layer]


def _of_gdal(message: Any) -> str:
    message = re.sub(r"(?s).*\bSELECT\b.*: ", "", str(message))
    return re.sub(r"\S*copy\.(\w+)", r"the .\1 file", " ".join(message.split()))[:200]


def read_gis_file(path: Path, data: bytes) -> LayerFile:
    found = LayerFile([])
    for copy in checked_copies(path, data):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", RuntimeWarning)  # as which GDAL's own arrive
            warnings.filterwarnings("ignore", "Non closed ring")  # it is closed here
            try:
                found.layers += _layers(path, copy, Path(folder))
            except ScenarioError:
                raise
            except Exception as error:  # pyogrio raises many kinds, some of them by accident
                raise ScenarioError(
                    f"{path}: it, or a file that goes with it such as a .prj, is damaged "
                    f"({_of_gdal(error)}). Export or copy it again."
                ) from None
        doubts = dict.fromkeys(_of_gdal(warning.message) for warning in said)
        found.warnings += [*copy.warnings, *(f"GDAL reports: {text}" for text in [*doubts][:3])]
        check_count(path, sum(len(layer.rows) for layer in found.layers))
    return found
