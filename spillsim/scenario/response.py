"""The [[foam]], [firefighting] and [[shelters]] sections."""

from typing import Annotated, ClassVar, Self

from spillsim.physics import crews, foam
from spillsim.reading import names
from spillsim.reading.readers import PLACE, SHARE, Choice, Context, Point, Quantity, Text
from spillsim.reading.sections import Section
from spillsim.scenario.targets import Name

_METHOD_SYNONYMS = {
    "monitors": "monitor",
    "mobile": "monitor",
    "pourers": "pourer",
    "fixed": "pourer",
}


class FoamSection(Section):
    """Foam that is applied to one fire until that fire is out. Its effect follows a [planning
    rule](emergency.md#putting-a-fire-out).
    """

    target: Annotated[str, Text()] = foam.SPILL
    start: Annotated[float, Quantity("s", 0, 6e5)]
    flow: Annotated[float, Quantity("m3/s", 1e-7, 5, "L/min")]
    method: Annotated[str, Choice(foam.METHODS, _METHOD_SYNONYMS)] = "monitor"
    concentration: Annotated[float | None, Quantity("", 0.001, 0.2, "%")] = None
    control_time: Annotated[float | None, Quantity("s", 1, 6e5)] = None

    water_failure: Annotated[float | None, SHARE] = None

    def completed(self, context: Context) -> Self:
        is_spill = names.match(self.target, [foam.SPILL])
        return self.changed(target=foam.SPILL) if is_spill else self


class Firefighting(Section):
    """What the [pre-incident plan](emergency.md) assumes. With this section or any `[[foam]]`, the
    findings give the foam too.
    """

    key_synonyms: ClassVar = {"foam_standard": "standard", "throw": "monitor_throw"}

    standard: Annotated[str, Choice(foam.foam_standard.models, {"nfpa": "nfpa-11"})] = "nfpa-11"
    method: Annotated[str | None, Choice(foam.METHODS, _METHOD_SYNONYMS)] = None
    concentration: Annotated[float, Quantity("", 0.001, 0.2, "%")] = 0.03
    monitor_throw: Annotated[float, Quantity("m", 1, 300)] = 45.0
    crew_flux: Annotated[float, Quantity("kW/m2", 0.5, 40, "W/m2")] = crews.GEAR_FLUX
    cooling_duration: Annotated[float | None, Quantity("s", 1, 6e5)] = None


class Shelter(Section):
    """A place of safety, for `exposure.type = "evacuation"`."""

    name: Name = ""
    position: Annotated[Point, PLACE]
