"""A document's values, as people read them."""

from collections.abc import Mapping
from typing import Any

from spillsim.output.wording import pretty_unit
from spillsim.reading.listing import listed
from spillsim.reading.sections import Section


def input_rows(section: type[Section], table: Mapping[str, Any]) -> list[list[str]]:
    """Each key, and its value with its unit."""
    return [[key, f"{value} {pretty_unit(unit)}"] for key, value, unit in listed(section, table)]
