"""What people are exposed to, and how they behave."""

from typing import NamedTuple

from spillsim.hazards.timeline import Timeline
from spillsim.numerics.tolerances import Tolerances
from spillsim.radiation.methods import Radiator
from spillsim.site.placement import Placement


class Exposure(NamedTuple):
    """How people behave: the keys of [exposure], the shelters' doors and the head's height."""

    type: str
    probit: str
    reaction_time: float
    escape_speed: float
    climbable_height: float
    shelters: dict[str, tuple[float, float]]
    height: float
    duration: float = 0.0
    route: tuple[tuple[float, float], ...] | None = None


class Scene(NamedTuple):
    timeline: Timeline
    radiator: Radiator
    placement: Placement
    exposure: Exposure
    tolerances: Tolerances
