"""What the user says about a wind file, where the file does not."""

from typing import NamedTuple


class Given(NamedTuple):
    """The keys of [wind_rose] that bear on reading."""

    speed_unit: str | None = None
    speed_column: str | None = None
    direction_column: str | None = None
    direction: str | None = None  # "from" or "to"
    u_column: str | None = None
    v_column: str | None = None
    wind_height: float | None = None

    @property
    def columns(self) -> dict[str, str]:
        """The headings that are named, by their keys."""
        return {key: one for key, one in self._asdict().items() if one and key.endswith("column")}
