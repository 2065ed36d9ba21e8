"""The events that tanks and equipment yield, by the rules of RIVM's Reference Manual Bevi."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from spillsim.errors import ScenarioError
from spillsim.materials.properties import Fuel
from spillsim.physics import ignition
from spillsim.physics.discharge import Release
from spillsim.reading.readers import Context, shown
from spillsim.scenario.equipment import AMOUNT, FLOW, Equipment, Frequencies
from spillsim.scenario.event_tree import EventTree
from spillsim.scenario.materials import built_in_fuel
from spillsim.scenario.study import Event, Study
from spillsim.scenario.targets import TankSection
from spillsim.study.frequencies import KINDS, FrequencyTables, Row

LONGEST_LEAK = 1800.0  # s

# A pump feeds a broken line at this many times its rated flow.
_RUN_OUT = 1.5

# Isolation is automatic up to this time [s]. It then fails this often, and otherwise this often.
_AUTOMATIC, _AUTOMATIC_FAILURE, _REMOTE_FAILURE = 120.0, 1e-3, 1e-2

_LARGEST_SMALL_HOLE = 0.05  # m, of one that is a share of the bore

# A road tanker's barrel and its largest connection [m], both assumed.
_BARREL, _CONNECTION = 2.0, 0.1

# A liquid ignites at once with the first probability up to the second flash point [K].
_VERY_FLAMMABLE, _FLAMMABLE = (0.065, 294.15), (0.01, 328.15)

# Of a fixed vessel's bursts that ignite at once, this share are fireballs, not flash fires.
_FIREBALLS = 0.7

_ON_A_ROAD = 0.13  # the probability that a very flammable spill ignites at all

_PER = {
    **dict.fromkeys(("pipe", "pipeline"), ("m-year", "km-year")),
    **dict.fromkeys(("road", "pressurised-road"), ("vehicle-km",)),
}


class Made(NamedTuple):
    """An event, with the name of what it comes from, and any pipe that drains into it."""

    event: Event
    equipment: str
    pipe: Equipment | None = None


def _tree(fuel: Fuel, warmth: float, delayed: float, kind: str, burst: float) -> EventTree | None:
    """None if it never ignites. `burst` is the mass [kg] that a vessel loses at once, or 0."""

    def tree(immediate: float | str, on_site: float, beyond: float | None = None) -> EventTree:
        keys = {"immediate": immediate, "delayed": on_site, "beyond_boundary": beyond}
        return EventTree.model_construct(**keys)  # type: ignore[arg-type]

    if ignition.is_gas(fuel) and burst and kind == "vessel":
        at_once = ignition.purple_book_immediate(fuel, Release(initial_mass=burst))
        balls = _FIREBALLS * at_once
        return tree(balls, (at_once - balls + (1 - at_once) * delayed) / (1 - balls), 1.0)
    if ignition.is_gas(fuel):
        return tree(ignition.PURPLE_BOOK, delayed, 1.0)
    if fuel.flash_point < max(_VERY_FLAMMABLE[1], warmth):
        early = _VERY_FLAMMABLE[0]
        on_a_road = (_ON_A_ROAD - early) / (1 - early)
        return tree(early, on_a_road) if kind == "road" else tree(early, delayed, 1.0)
    return tree(_FLAMMABLE[0], 0.0) if fuel.flash_point <= _FLAMMABLE[1] else None


def _from_a_tank(row: Row, volume: float, bore: float, shell: Mapping[str, Any]) -> dict[str, Any]:
    """The source's keys for a leak from some `volume` [m³] in a `shell`, as keys of type "tank"."""
    if row.form in ("all", "volume"):
        return {"type": "instantaneous", "amount": f"{min(row.size or volume, volume)!r} m3"}
    if row.form == "time":
        rate = f"{volume / row.size!r} m3/s"
        return {"type": "constant", "rate": rate, "duration": row.size, "from_tank": True}
    return {"type": "tank", **shell, "hole_diameter": _hole(row, bore), "duration": LONGEST_LEAK}


def _hole(row: Row, bore: float) -> float:
    if row.form == "hole":
        return min(row.size, bore or row.size)
    if not bore or row.form not in ("rupture", "share"):
        raise ScenarioError(
            f"cannot have the leak {shown(row.leak)} of {row.place}. Give it a hole's size."
        )
    return bore if row.form == "rupture" else min(row.size * bore, _LARGEST_SMALL_HOLE)


class EventMaker:
    def __init__(self, study: Study) -> None:
        self._study, self._section = study, study.frequencies or Frequencies.model_construct()
        self._tables = FrequencyTables(self._section)
        self._air = study.weather.temperature if study.weather else 0.0
        items = {one.name for one in study.tanks} | {one.name for one in study.equipment}
        if unknown := {row.equipment for row in self._tables.own} - items - set(KINDS):
            raise ScenarioError(
                f"frequencies.file lists {shown(sorted(unknown))}, which the study does not have. "
                f"Use an item's name, or one of: {', '.join(KINDS)}."
            )

    def _fuel(self, name: str | None) -> tuple[str, Fuel]:
        base = self._study.fuel
        if base and name in (None, base.name):
            return base.name, base.properties
        if not name:
            raise ScenarioError("fuel is missing. Name it, or give the study a [fuel].")
        return name, built_in_fuel(name)

    def _rows(self, name: str, kind: str, bore: float, variant: str | None = None) -> list[Row]:
        rows = self._tables.of(name, kind, bore, variant)
        for row in rows:
            if row.per not in (allowed := _PER.get(kind, ("year", "hour"))):
                raise ScenarioError(
                    f"has a frequency per {row.per} in {row.place}. Give it per {allowed[0]}."
                )
        return rows

    def _event(
        self, name: str, row: Row, often: float, changes: dict[str, Any], tree: EventTree | None
    ) -> Event:
        lit: dict[str, Any] = {"ignition": tree} if tree else {"ignition_probability": 0.0}
        return Event.model_construct(
            name=f"{name}, {row.leak}", frequency=often, reference=row.source, set=changes, **lit
        )

    def of_tank(self, section: TankSection) -> Iterator[Made]:
        tank = section.built()
        level = tank.height if tank.liquid_level is None else tank.liquid_level
        if not (self._study.frequencies and section.fuel and level >= 1e-3):
            return
        (name, fuel), volume = self._fuel(section.fuel), tank.volume_below(level)
        kind = "vessel" if tank.is_pressurised else "tank"
        shell = {"shape": tank.shape, "diameter": tank.diameter, "liquid_level": level}
        shell |= {"length": tank.length} if tank.length else {}
        is_afloat = self._study.surface and self._study.surface.properties.liquid
        for row in self._rows(tank.name, kind, tank.diameter):
            source = _from_a_tank(row, volume, 0.0, shell)
            if row.form == "all" and kind == "tank" and tank.is_on_ground and not is_afloat:
                source = {"type": "rupture", "diameter": tank.diameter, "liquid_level": level}
            changes = {"fuel": {"name": name}, "source": source | {"position": tank.position}}
            burst = fuel.density * volume * (row.form == "all")
            warmth = fuel.temperature_in(self._air)
            tree = _tree(fuel, warmth, self._section.delayed, kind, burst)
            yield Made(self._event(tank.name, row, row.frequency, changes, tree), tank.name)

    def _isolations(self, item: Equipment) -> list[tuple[str, float, float]]:
        """The ending of each branch's name, its probability, and how long [s] it leaks."""
        if not item.isolation_time or item.isolation_time >= LONGEST_LEAK:
            return [("", 1.0, LONGEST_LEAK)]
        usual = _AUTOMATIC_FAILURE if item.isolation_time <= _AUTOMATIC else _REMOTE_FAILURE
        fails = usual if item.isolation_failure is None else item.isolation_failure
        both = ("", 1 - fails, item.isolation_time), (", not isolated", fails, LONGEST_LEAK)
        return [branch for branch in both if branch[1]]

    def _source(self, item: Equipment, row: Row, fuel: Fuel, duration: float) -> dict[str, Any]:
        context = Context(fuel=fuel)
        if item.amount:
            volume = AMOUNT.read(item.amount, context) / fuel.density
            barrel = min(_BARREL, volume ** (1 / 3))
            shell = {"shape": "horizontal", "diameter": barrel, "liquid_level": barrel}
            shell["length"] = volume / (math.pi / 4 * barrel**2)
            return _from_a_tank(row, volume, item.diameter or _CONNECTION, shell)
        source = {"type": "pipeline", "overpressure": item.overpressure, "duration": duration}
        source["hole_diameter"] = _hole(row, item.diameter or 0.0)
        return source | (
            {"max_rate": _RUN_OUT * FLOW.read(item.flow, context)} if item.flow else {}
        )

    def of_equipment(self, item: Equipment) -> Iterator[Made]:
        name, fuel = self._fuel(item.fuel)
        own = {"name": name} | ({"temperature": item.temperature} if item.temperature else {})
        warmth = item.temperature or fuel.temperature_in(self._air)
        kind = f"pressurised-{item.type}" if item.amount and ignition.is_gas(fuel) else item.type
        tree = item.ignition or _tree(fuel, warmth, self._section.delayed, kind, 0.0)
        length = sum(map(math.dist, item.vertices, item.vertices[1:])) if item.vertices else 1.0
        uses = math.prod(1.0 if one is None else one for one in (item.in_use, item.trips))
        for row in self._rows(item.name, kind, item.diameter or 0.0, item.variant):
            for ending, share, duration in self._isolations(item):
                source = self._source(item, row, fuel, duration)
                source |= {"position": item.position} if item.position else {}
                often = row.frequency * item.count * length * uses * share
                leak = row._replace(leak=row.leak + ending)
                event = self._event(item.name, leak, often, {"fuel": own, "source": source}, tree)
                event = event.changed(vertices=item.vertices, spacing=item.spacing)
                yield Made(event, item.name, item if item.type in ("pipe", "pipeline") else None)
