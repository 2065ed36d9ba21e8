"""A document's values, listed with their units."""

from collections.abc import Iterator, Mapping
from typing import Any

from spillsim.reading.sections import Section, reader_of, type_name, variants_of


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
