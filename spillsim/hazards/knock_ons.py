"""What a tank's failure sets off. A new kind of knock-on is added here."""

from collections.abc import Iterator

from spillsim.hazards.builder import FlameBuilder
from spillsim.hazards.hazard import Hazard
from spillsim.hazards.tank_fire import tank_fire
from spillsim.site.contents import Contents


def can_set_off(contents: Contents) -> bool:
    """Whether anything follows a tank's failure. Other tanks are not watched in the chain."""
    return contents.fuel is not None


def set_off(contents: Contents, ignition: float, builder: FlameBuilder) -> Iterator[Hazard]:
    """The hazards that follow once a failed tank's contents are lit, at a time [s]."""
    if fire := tank_fire(contents, ignition, builder):
        yield fire
