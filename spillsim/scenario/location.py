"""The [site] section: where on Earth it is, and the files that draw it."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from spillsim.errors import faults_within
from spillsim.reading import names
from spillsim.reading.backgrounds import check_background
from spillsim.reading.projections import distortion
from spillsim.reading.readers import Choice, Context, File, Point, Quantity, Table, Text
from spillsim.reading.sections import Section

SITES_OWN = "site"
_BUILT = "bund", "tank", "building", "wall", "drain"
_KINDS = *_BUILT, "receiver", "shelter", "equipment", "population", "boundary"


class SiteLayer(Section):
    """Features from a file that was not drawn for spillsim. See [site files](site-files.md)."""

    file: Annotated[Path, File()]
    layer: Annotated[str | None, Text()] = None
    kind: Annotated[
        str | None,
        Choice((*_KINDS, "none"), {f"{kind}s": kind for kind in _KINDS} | {"people": "population"}),
    ] = None
    crs: Annotated[str | None, Text(4000)] = None
    drawing_unit: Annotated[str | None, Text()] = None
    columns: Annotated[dict[str, str], Table('{ height = "HGT_M" }', Text())] = {}
    values: Annotated[dict[str, Any], Table('{ fuel = "diesel" }')] = {}
    units: Annotated[dict[str, str], Table('{ height = "ft" }', Text())] = {}

    def completed(self, context: Context) -> Self:
        is_own = self.crs and names.match(self.crs, [SITES_OWN])
        return self.changed(crs=SITES_OWN) if is_own else self


class LayoutAccount(NamedTuple):
    """What was read from the files that draw a site."""

    rows: tuple[tuple[str, str, str], ...] = ()  # a layer, and a figure of it with its value
    doubts: tuple[str, ...] = ()
    unused: tuple[tuple[Path, str], ...] = ()  # a file, and a warning of what this has no use for
    files: frozenset[Path] = frozenset()

    @property
    def warnings(self) -> list[str]:
        return [*self.doubts, *(text for _, text in self.unused)]


class Location(Section):
    """Where on Earth the scenario is, for georeferenced results. Needs the `geo` extra."""

    key_synonyms: ClassVar = {"layer": "layers"}

    crs: Annotated[str | None, Text(4000)] = None
    latitude: Annotated[float | None, Quantity("deg", -89, 89)] = None
    longitude: Annotated[float | None, Quantity("deg", -180, 180)] = None
    wind_north: Annotated[str | None, Choice(("true", "grid"))] = None
    layout: Annotated[Path | None, File()] = None
    layers: tuple[SiteLayer, ...] = ()
    background: Annotated[Path | None, File()] = None

    def completed(self, context: Context) -> Self:
        if not self.background:
            return self
        with faults_within("background"):
            check_background(self.background)
        return self.changed(background=self.background.absolute())

    def as_table(self) -> dict[str, Any]:
        return {
            key: str(item) if isinstance(item, Path) else item
            for key, item in super().as_table().items()
            if key != "layers"  # their features are stored in their place
        }

    def faults(self) -> list[str]:
        given = set(self.as_table()) - {"wind_north", "layout", "background"}
        if self.wind_north and not given:
            return [
                "wind_north would be ignored, as the site is not placed. Remove it, or add crs."
            ]
        if given not in (set(), {"crs"}, {"latitude", "longitude"}):
            return ["crs, or else latitude and longitude, place the site. Give one or the other."]
        return []

    @property
    def projection(self) -> str | None:
        if self.latitude is None:
            return self.crs
        return f"+proj=tmerc +lat_0={self.latitude} +lon_0={self.longitude} +datum=WGS84 +units=m"

    def true_north(self, place: Point) -> float:
        """The bearing of true north at a place, clockwise from the y axis."""
        return distortion(self.projection, *place[:2]).true_north if self.projection else 0.0
