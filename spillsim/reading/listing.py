"""A document's values, listed with their units."""

from collections.abc import Iterator, Mapping
from typing import Any

from spillsim.reading.readers import Reader
from spillsim.reading.sections import Section, reader_of, type_name, variants_of

_MOST_ITEMS = 12


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int):
        return f"{value:.9g}" if abs(value) > 1e5 else f"{value:.6g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        more = [f"and {len(value) - _MOST_ITEMS} more"] if len(value) > _MOST_ITEMS else []
        return f"[{', '.join([*map(_text, value[:_MOST_ITEMS]), *more])}]"
    return str(value)


def _row(key: str, value: Any, reader: Reader) -> tuple[str, str, str]:
    return key, _text(value), "" if isinstance(value, str) else reader.unit_label()


def listed(
    section: type[Section], table: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, str, str]]:
    """The key, value and unit of everything in a table that `as_table` made."""
    for key, value in table.items():
        if key not in section.model_fields or value in ("", {}):
            continue
        variants, is_list = variants_of(section, key)
        if not variants:
            reader = reader_of(section, key)
            yield _row(prefix + key, value, reader) if reader else (prefix + key, value, "")
            continue
        for index, item in enumerate(value if is_list else [value]):
            chosen = [
                one for one in variants if len(variants) == 1 or type_name(one) == item["type"]
            ]
            ordered = dict(sorted(item.items(), key=lambda pair: pair[0] != "type"))
            yield from listed(chosen[0], ordered, f"{key}[{index}]." if is_list else f"{key}.")
