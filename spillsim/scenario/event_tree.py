"""An event's `ignition`: how likely its leak is to ignite at once, and later."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from spillsim.errors import ScenarioError
from spillsim.physics import ignition
from spillsim.reading.readers import SHARE, Choice, Context, Quantity, Reader
from spillsim.reading.sections import Builder, Section
from spillsim.scenario.conditions import LONGEST_DELAY, WORST
from spillsim.scenario.nouns import placement_of
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import BleveSource, PoolSource

_EXAMPLE = "{ immediate = 0.065, delayed = 0.1 }"


class EventTree(Section):
    """The leak ignites at once as a pool fire, or later as a flash fire and a pool fire, or never.
    See [the event tree](evaporation.md#the-event-tree).
    """

    key_synonyms: ClassVar = {"early": "immediate", "direct": "immediate", "late": "delayed"}

    immediate: Annotated[str | float | None, Choice((ignition.PURPLE_BOOK,), fixed=SHARE)] = None
    delayed: Annotated[float | None, SHARE] = None
    beyond_boundary: Annotated[float | None, SHARE] = None
    total: Annotated[str | float | None, Choice(ignition.ENERGY_INSTITUTE, fixed=SHARE)] = None
    delay: Annotated[
        float | str | None, Choice((WORST,), fixed=Quantity("s", 0.01, LONGEST_DELAY))
    ] = None

    def faults(self) -> list[str]:
        if self.total is not None:
            both = self.delayed is not None or self.beyond_boundary is not None
            return ["total and delayed both set the late ignition. Keep one."] * both
        return [
            f"{key} is missing. Give it, even as 0, or give total."
            for key in ("immediate", "delayed")
            if getattr(self, key) is None
            and (key == "immediate" or self.delay or self.beyond_boundary)
        ]

    def probabilities(self, scenario: Scenario) -> tuple[float, float]:
        """Return those of an early and of a late ignition, each given the leak."""
        source, immediate, total = scenario.source, self.immediate, self.total
        if isinstance(source, PoolSource | BleveSource):
            raise ScenarioError(
                f'cannot be used with source.type = "{source.type}", which is alight from the '
                "start. Use ignition_probability."
            )
        fuel, release = scenario.fuel.properties, placement_of(scenario).leak.release
        if isinstance(total, str):
            total = ignition.energy_institute_total(total, release)
        if isinstance(immediate, str):
            immediate = ignition.purple_book_immediate(fuel, release)
        if immediate is None:
            immediate = min(ignition.IMMEDIATE_PART, total or 0.0)
        if total is None:
            return immediate, (1 - immediate) * (self.delayed or 0.0)
        if immediate > total * (1 + 1e-9):
            raise ScenarioError(
                f"has immediate = {immediate:.3g}, which is more than its total of {total:.3g}. "
                "Lower it, or give delayed in place of total."
            )
        late = total - immediate
        return immediate, late if late > 1e-9 * total else 0.0


class EventTreeReader(Reader):
    @property
    def accepts(self) -> str:
        return f"a table, such as `{_EXAMPLE}`"

    def read(self, value: Any, context: Context) -> Section:
        if not isinstance(value, Mapping):
            raise ValueError(
                f'should be a table, such as {_EXAMPLE}, or with immediate = "purple-book", or '
                '{ total = "ei-tank-100m-bund" }.'
            )
        try:
            return Builder(EventTree, context).section(value, "ignition")
        except ScenarioError as error:
            raise ValueError(f"cannot be read: {' '.join(error.problems)}") from None
