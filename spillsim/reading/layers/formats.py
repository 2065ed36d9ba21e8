"""Checked copies of GIS files, for GDAL to read.

GDAL picks a driver by a file's contents, and some drivers open URLs or further files. It also reads
what it can of a file that is cut short. So it is given only copies that have passed these checks.
"""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from xml.etree import ElementTree

from spillsim.errors import ScenarioError
from spillsim.reading import limits, units
from spillsim.reading.files import as_text, beside, encoding_of, read_bytes
from spillsim.reading.layers.drawings import plain_drawing
from spillsim.reading.tables import is_number, split_heading

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")

_KML_NOT_FEATURES = ("NetworkLink", "GroundOverlay", "PhotoOverlay", "ScreenOverlay")
_TABLE_ROW = re.compile(
    r"(?i)<tr[^<]*<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>"
)


class Copy(NamedTuple):
    """`files` holds the bytes for each ending. The first is the one to open."""

    driver: str
    name: str
    files: dict[str, bytes]
    warnings: tuple[str, ...] = ()
    drawing_unit: str = ""
    rows: Sequence[dict[str, str]] = ()  # the attributes, if GDAL is given only their numbers


def _damaged(path: Path, what: str) -> ScenarioError:
    return ScenarioError(f"{path}: {what}. Export or copy it again.")


def _geopackage(path: Path, data: bytes) -> Copy:
    if not data.startswith(b"SQLite format 3\0") or data[68:70] != b"GP":
        raise _damaged(path, "not a GeoPackage")
    files = {".gpkg": data}
    if (log := path.with_name(f"{path.name}-wal")).is_file():  # edits, while a GIS has it open
        files[".gpkg-wal"] = read_bytes(log, limits.LAYER_BYTES)
    return Copy("GPKG", path.stem, files)


def _shapefile(path: Path, name: str, files: dict[str, bytes]) -> Copy:
    if lacking := [name + ending for ending in (".shx", ".dbf") if ending not in files]:
        raise ScenarioError(
            f"{path}: a Shapefile is several files, and this has no {' or '.join(lacking)}. "
            "Keep them all together."
        )
    for ending in (".shp", ".shx"):
        data = files[ending]
        if not data.startswith(b"\0\0\x27\x0a") or len(data) < 2 * int.from_bytes(data[24:28]):
            raise _damaged(path, f"{name}{ending} is cut short, or is not of a Shapefile")
    table = files[".dbf"]
    rows, start, width = (
        int.from_bytes(table[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
    )
    if len(table) < max(start + rows * width, 32) or rows != (len(files[".shx"]) - 100) // 8:
        raise _damaged(path, f"{name}.dbf does not hold a row for each shape")
    if ".cpg" not in files and encoding_of(table[start:].replace(b"\0", b" ")) == "utf_8":
        files[".cpg"] = b"UTF-8"
    if ".prj" in files:  # pyogrio takes it for UTF-8, and older ones are not
        files[".prj"] = as_text(path.with_suffix(".prj"), files[".prj"]).encode()
    return Copy("ESRI Shapefile", name, files)


def _described(description: str) -> dict[str, str]:
    """The rows of an HTML table of two columns, in which a desktop GIS puts the attributes."""
    plain = re.sub(r"(?i)<(?!/?t[rdh]\b)[^<>]*>|&lt;Null&gt;", "", description)
    rows = [[html.unescape(cell).strip(" :") for cell in row] for row in _TABLE_ROW.findall(plain)]
    return {"Name" if name.lower() == "name" else name: text for name, text in rows}


def _take_attributes(root: ElementTree.Element) -> list[dict[str, str]]:
    """Each placemark's, leaving its number as its name. GDAL would read only one kind of them."""
    fields = {one.get("name"): one.findtext("displayName") for one in root.iter("SimpleField")}
    rows: list[dict[str, str]] = []
    for mark in list(root.iter("Placemark")):
        row = {"Name": mark.findtext("name", "")} | _described(mark.findtext("description", ""))
        for cell in (*mark.iter("SimpleData"), *mark.iter("Data")):
            name, text = cell.get("name", ""), cell.findtext("value", cell.text or "").strip()
            title = cell.findtext("displayName") or fields.get(name) or ""
            unit = split_heading(re.sub("<.*?>", "", title).strip())[1]
            has_unit = is_number(text) and units.is_unit(unit)
            row["Name" if name.lower() == "name" else name] = f"{text} {unit}" if has_unit else text
        mark[:] = [child for child in mark if child.tag not in ("name", "ExtendedData")]
        ElementTree.SubElement(mark, "name").text = str(len(rows))
        rows.append(row)
    return rows


def _kml(path: Path, data: bytes, members: frozenset[str] = frozenset()) -> Copy:
    """Without its links and pictures. A link to one of an archive's `members` loses nothing."""
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise _damaged(path, f"not KML ({error})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key: text for key, text in element.items() if "}" not in key}
    if root.tag != "kml":
        raise _damaged(path, "not KML")
    rows = _take_attributes(root)
    left_out = []
    for parent in list(root.iter()):
        for child in [one for one in parent if one.tag in _KML_NOT_FEATURES]:
            parent.remove(child)
            if PurePosixPath(child.findtext(".//href", "").strip()).name not in members or (
                child.tag != "NetworkLink"
            ):
                left_out.append(f'{child.tag} "{child.findtext("name", "")[:40]}"')
    root.attrib = {"xmlns": "http://www.opengis.net/kml/2.2"}
    warnings = (f"links and pictures are not read: {', '.join(left_out[:5])}.",) if left_out else ()
    try:
        return Copy(
            "LIBKML", path.stem, {".kml": ElementTree.tostring(root, "utf-8")}, warnings, rows=rows
        )
    except RecursionError:
        raise _damaged(path, "its folders are nested hundreds deep") from None


def _unpacked(path: Path, data: bytes) -> dict[PurePosixPath, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            wanted = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith((".kml", ".shp", *_SHAPEFILE_PARTS))
                and not member.filename.startswith("__MACOSX")
            ]
            # zipfile stops at the size that a member declares, so a false one gains nothing.
            if sum(member.file_size for member in wanted) <= limits.LAYER_BYTES:
                return {PurePosixPath(one.filename): archive.read(one) for one in wanted}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise _damaged(path, "not an archive that can be unpacked") from None
    raise ScenarioError(
        f"{path}: unpacks to over the limit of {limits.LAYER_BYTES:,} bytes. Export only the "
        "features near the site."
    )


def _archived(path: Path, members: Mapping[PurePosixPath, bytes]) -> list[Copy]:
    copies, names = [], frozenset(member.name for member in members)
    for member, data in members.items():
        if member.suffix.lower() == ".kml":
            copies.append(_kml(path, data, names))
        elif member.suffix.lower() == ".shp":
            parts = {
                other.suffix.lower(): part
                for other, part in members.items()
                if other.with_suffix("") == member.with_suffix("")
            }
            copies.append(_shapefile(path, member.stem, {".shp": data} | parts))
    if not copies:
        raise ScenarioError(f"{path}: holds no KML and no Shapefile. Unpack it, and name a file.")
    return copies


def checked_copies(path: Path, data: bytes) -> list[Copy]:
    """One for each dataset in the file, whose ending says which format it must have."""
    match path.suffix.lower():
        case ".gpkg":
            return [_geopackage(path, data)]
        case ".kml":
            return [_kml(path, data)]
        case ".dxf":
            drawing = plain_drawing(path, data)
            return [Copy("DXF", path.stem, {".dxf": drawing.data}, drawing.warnings, drawing.unit)]
        case ".shp":
            found = {ending: beside(path, ending) for ending in _SHAPEFILE_PARTS}
            parts = {key: read_bytes(one, limits.LAYER_BYTES) for key, one in found.items() if one}
            return [_shapefile(path, path.stem, {".shp": data} | parts)]
    return _archived(path, _unpacked(path, data))
