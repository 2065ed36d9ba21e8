"""Every family of models that a scenario chooses from."""

from typing import Any

from spillsim.physics import atmosphere, burning, emission, foam, harm, vessels, wind
from spillsim.physics.evaporation import evaporation
from spillsim.physics.flame_length import flame_length
from spillsim.physics.registry import Family
from spillsim.radiation.methods import radiation

_ALL: tuple[Family[Any], ...] = (
    evaporation,
    burning.burning_rate,
    burning.heat_loss,
    burning.pressure_scaling,
    flame_length,
    wind.tilt,
    wind.drag,
    emission.emissive_power,
    emission.radiative_fraction,
    atmosphere.transmissivity,
    radiation,
    vessels.escalation,
)

# By their key in [models].
FAMILIES = {family.key: family for family in _ALL}

EVERY_FAMILY: dict[str, Family[Any]] = {
    **{f"models.{key}": family for key, family in FAMILIES.items()},
    "exposure.probit": harm.probit,
    "firefighting.standard": foam.foam_standard,
    "tanks.type": vessels.time_to_failure,
}
