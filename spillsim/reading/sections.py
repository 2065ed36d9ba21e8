"""Building a document's sections from raw tables, collecting every fault on the way."""

import inspect
import tomllib
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from spillsim.errors import ScenarioError
from spillsim.reading import limits, names
from spillsim.reading.readers import Choice, Context, Reader, shown

# Such a key describes whatever section it is in. Moved to another, it would mean something else.
_OF_ANYTHING = frozenset(
    {"temperature", "pressure", "altitude", "height", "width", "depth", "volume", "elevation"}
    | {"duration", "delay", "rate", "amount", "spacing", "step", "end", "x", "y", "file"}
    | {"threshold", "bearing", "vertices", "points", "viscosity", "density", "frequency", "tilt"}
)


@dataclass(frozen=True)
class GivenKeys:
    """The keys that a user wrote, such as `tanks[0].height`. They make no document unequal."""

    keys: tuple[str, ...] = field(default=(), compare=False)


class Section(BaseModel):
    """A table of a file. Each field is annotated with a Reader, or holds further sections."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Other words for this section's `type`, and for its keys.
    type_synonyms: ClassVar[tuple[str, ...]] = ()
    key_synonyms: ClassVar[dict[str, str]] = {}

    def faults(self) -> list[str]:
        """What is wrong among this section's keys. Each message starts with a key."""
        return []

    def completed(self, context: Context) -> Self:
        """This section, with the values that follow from those given."""
        return self

    def changed(self, **keys: Any) -> Self:
        return self.model_copy(update=keys)

    def as_table(self) -> dict[str, Any]:
        """Plain values that `build` reads back to an equal section."""
        return {key: _plain(value) for key, value in self if value is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return value.as_table()
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def reader_of(section: type[Section], key: str) -> Reader | None:
    return next((m for m in section.model_fields[key].metadata if isinstance(m, Reader)), None)


def meaning_of(section: type[Section], key: str) -> str:
    """From the `keys.toml` beside the section's class."""
    meanings = tomllib.loads(
        Path(inspect.getfile(section)).with_name("keys.toml").read_text("utf-8")
    )
    tables = (meanings.get(one.__name__, {}) for one in section.__mro__)
    return str(next(table[key] for table in tables if key in table))


def variants_of(section: type[Section], key: str) -> tuple[list[type[Section]], bool]:
    """The sections that a key may hold, and whether it holds a list of them."""
    annotation = section.model_fields[key].annotation
    options = typing.get_args(annotation) or (annotation,)
    options = tuple(item for option in options for item in typing.get_args(option) or (option,))
    found = [item for item in options if isinstance(item, type) and issubclass(item, Section)]
    return found, typing.get_origin(annotation) is tuple


def type_name(section: type[Section]) -> str:
    return str(section.model_fields["type"].default)


def type_synonyms(variants: list[type[Section]]) -> dict[str, str]:
    return {word: type_name(item) for item in variants for word in item.type_synonyms}


def stated_type(raw: Mapping[Any, Any]) -> list[Any]:
    """The section's `type` as written: a list, which is empty if there is none."""
    return [value for key, value in raw.items() if names.match(str(key), ["type"])]


def listed(
    section: type[Section], table: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, Any, str]]:
    """The key, value and unit of everything in a table that `as_table` made."""
    for key, value in table.items():
        if key not in section.model_fields or value in ("", {}):
            continue
        variants, is_list = variants_of(section, key)
        if not variants:
            reader = None if isinstance(value, str) else reader_of(section, key)
            yield prefix + key, value, reader.unit_label if reader else ""
            continue
        for index, item in enumerate(value if is_list else [value]):
            chosen = [one for one in variants if not variants[1:] or type_name(one) == item["type"]]
            ordered = dict(sorted(item.items(), key=lambda pair: pair[0] != "type"))
            place = f"{prefix}{key}[{index}]." if is_list else f"{prefix}{key}."
            yield from listed(chosen[0], ordered, place)


class Builder:
    """Reads one document. `problems` gathers the faults, each starting with its key."""

    def __init__(self, document: type[Section], context: Context) -> None:
        self.document, self.context = document, context
        self.problems: list[str] = []
        self._given: set[str] = set()

    @property
    def given(self) -> GivenKeys:
        return GivenKeys(tuple(sorted(self._given)))

    def parts(self, raw: Any, first: str = "") -> dict[str, Any]:
        """The document's top-level values, leaving out those that could not be read.

        They are read in order, but for the `first`, which others depend on.
        """
        given = self._known_keys(self.document, raw, "", [])
        parts: dict[str, Any] = {}
        fields = self.document.model_fields
        for key, spec in sorted(fields.items(), key=lambda one: one[0] != first):
            count = len(self.problems)
            variants, is_list = variants_of(self.document, key)
            reader = reader_of(self.document, key)
            value: Any = None
            if key not in given and spec.is_required():
                heading = f"[[{key}]]" if is_list else f"[{key}]"
                wanted = f"Give {reader.accepts}." if reader else "Add this section."
                self.problems.append(f"{key if reader else heading} is missing. {wanted}")
            elif reader and key not in given:
                value = spec.get_default(call_default_factory=True)
            elif reader:
                value = self._value(reader, given[key], key)
            elif is_list:
                value = self._list(variants, given.get(key, ()), key)
            elif key in given or spec.default is not None:
                value = self._section(variants, given.get(key, {}), key, spec.is_required())
            if len(self.problems) == count:
                parts[key] = value
        return parts

    def section(self, raw: Mapping[str, Any], name: str) -> Section:
        """Read a document that is one section, or raise its faults."""
        if (built := self._section([self.document], raw, name)) is None or self.problems:
            raise ScenarioError(*self.problems)
        return built

    def finish(self, origin: str) -> None:
        """Raise every fault found, each naming the file."""
        if self.problems:
            raise ScenarioError(*(f"{origin}: {text}" for text in dict.fromkeys(self.problems)))

    def _value(self, reader: Reader, value: Any, key: str) -> Any:
        try:
            return reader.read(value, self.context)
        except ValueError as error:
            self.problems.append(f"{key} = {shown(value)} {error}")

    def _list(self, variants: list[type[Section]], raw: Any, key: str) -> tuple[Any, ...]:
        tables = [raw] if isinstance(raw, Mapping) else raw
        if not isinstance(tables, list | tuple):
            self.problems.append(f"{key} = {shown(raw)} should be sections. Start each [[{key}]].")
            return ()
        if len(tables) > limits.LIST_ITEMS:
            self.problems.append(f"{key} has over {limits.LIST_ITEMS:,} items. Split the file.")
            return ()
        each = enumerate(tables)
        return tuple(self._section(variants, item, f"{key}[{i}]", True) for i, item in each)

    def _section(
        self, variants: list[type[Section]], raw: Any, where: str, needs_type: bool = False
    ) -> Section | None:
        if not isinstance(raw, Mapping):
            remedy = f"Write [{where}], and its keys below."
            self.problems.append(f"{where} = {shown(raw)} should be a section. {remedy}")
            return None
        section = self._variant(variants, raw, where, needs_type)
        if section is None:
            return None
        given = self._known_keys(section, raw, f"{where}.", variants)
        if len(variants) > 1:
            given.pop("type", None)
        try:
            built = section.model_validate(given, context=self.context)
        except ValidationError as error:
            for fault in error.errors():
                key = str(fault["loc"][0])
                reader = reader_of(section, key)
                if fault["type"] == "missing" and reader:
                    text = f"is missing. {meaning_of(section, key)} Give {reader.accepts}."
                else:
                    text = f"= {shown(given[key])} {fault['msg'].removeprefix('Value error, ')}"
                self.problems.append(f"{where}.{key} {text}")
            return None
        faults = built.faults()
        try:
            return None if faults else built.completed(self.context)
        except ScenarioError as error:
            faults = list(error.problems)
            return None
        finally:
            self.problems.extend(f"{where}.{fault}" for fault in faults)

    def _variant(
        self, variants: list[type[Section]], raw: Mapping[Any, Any], where: str, needs_type: bool
    ) -> type[Section] | None:
        by_type = {type_name(item): item for item in variants} if len(variants) > 1 else {}
        given = stated_type(raw)
        if not by_type or not (given or needs_type):
            return variants[0]
        if not given:
            self.problems.append(f"{where}.type is missing. Use one of: {', '.join(by_type)}.")
            return None
        choice = Choice(by_type, type_synonyms(variants))
        return by_type.get(self._value(choice, given[0], f"{where}.type"))

    def _known_keys(
        self, section: type[Section], raw: Mapping[Any, Any], prefix: str, kin: list[type[Section]]
    ) -> dict[str, Any]:
        known: dict[str, Any] = {}
        for written, value in raw.items():
            key = names.match(str(written), section.model_fields, section.key_synonyms)
            label = f"{prefix}{shown(str(written))[1:].rstrip(chr(34))} = {shown(value)}"
            if key in known:
                self.problems.append(f"{label} gives {prefix}{key} a second time. Keep one.")
            elif key is None:
                self.problems.append(f"{label} {self._why_unknown(section, str(written), kin)}")
            elif value is not None:
                known[key] = value
                self._given.add(prefix + key)
        return known

    def _why_unknown(self, section: type[Section], key: str, kin: list[type[Section]]) -> str:
        owners = (item for item in kin if names.match(key, item.model_fields))
        if types := " or ".join(f'"{type_name(owner)}"' for owner in owners):
            return (
                f'would be ignored by type "{type_name(section)}". Remove it, or use type {types}.'
            )
        homes = [
            f"[{name}]"
            for name in self.document.model_fields
            if any(key in item.model_fields for item in variants_of(self.document, name)[0])
        ]
        if len(homes) == 1 and key not in _OF_ANYTHING:
            return f"is in the wrong section. Move it to {homes[0]}."
        if key in self.document.model_fields:
            return "is in the wrong section. Move it above the first one."
        return f"is not a known key. {names.suggestion(key, section.model_fields)}"
