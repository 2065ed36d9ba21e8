"""What a feature can stand for."""

from typing import NamedTuple

from spillsim.reading import names
from spillsim.reading.readers import Quantity, Reader
from spillsim.reading.sections import Section, reader_of
from spillsim.scenario.containment import PolygonalBund
from spillsim.scenario.equipment import Equipment
from spillsim.scenario.obstacles import Building, Wall
from spillsim.scenario.response import Shelter
from spillsim.scenario.study import Boundary, Population
from spillsim.scenario.targets import ReceiverSection, TankSection
from spillsim.scenario.terrain import DrainSection

_RECEIVER_HEIGHT = Quantity("m", 0, 1000)


class Kind(NamedTuple):
    name: str
    list_key: str  # of its list, in a scenario or a study
    section: type[Section]
    drawn_as: tuple[str, ...]

    @property
    def keys(self) -> list[str]:
        """The keys that a column may give."""
        fixed = {"type"} if self.list_key in ("bunds", "obstacles") else {"ground"}
        fixed |= {"vertices"} if self.section is Boundary else set()
        own = [key for key in self.section.model_fields if key not in fixed]
        return [*own, "height"] if self.section is ReceiverSection else own

    def reader(self, key: str) -> Reader | None:
        is_own = key in self.section.model_fields
        return reader_of(self.section, key) if is_own else _RECEIVER_HEIGHT


KINDS = {
    kind.name: kind
    for kind in (
        Kind("tank", "tanks", TankSection, ("Polygon", "Point")),
        Kind("bund", "bunds", PolygonalBund, ("Polygon",)),
        Kind("building", "obstacles", Building, ("Polygon",)),
        Kind("wall", "obstacles", Wall, ("Polygon", "LineString")),
        Kind("drain", "drains", DrainSection, ("Point", "Polygon")),
        Kind("receiver", "receivers", ReceiverSection, ("Point",)),
        Kind("shelter", "shelters", Shelter, ("Point",)),
        Kind("equipment", "equipment", Equipment, ("Point", "LineString")),
        Kind("population", "population", Population, ("Polygon", "Point")),
        Kind("boundary", "boundary", Boundary, ("Polygon",)),
    )
}
_SYNONYMS = {f"{name}s": name for name in KINDS} | {"people": "population"}


def kind_named(word: str) -> Kind | None:
    return KINDS.get(names.match(word, KINDS, _SYNONYMS) or "")
