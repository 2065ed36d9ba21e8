"""How far a measured flux may lie from the predicted one."""

import json
import math
from dataclasses import replace
from functools import cache
from typing import Any

from spillsim.hazards.pool_fire import Fire
from spillsim.physics.fire import PoolFire
from spillsim.physics.presets import PRESETS
from spillsim.resources import FLAME_ERRORS

# Nine in ten of a normal error lie within the first of these, and below the second.
_BOTH_SIDES, _ONE_SIDE = 1.645, 1.282

# Chosen, not fitted: the log error added for each e-fold in thickness or in sootiness between a
# fire and the nearest one that gauges have seen, the most so added, and that for a guessed soot
# yield.
_PER_E_FOLD, _MOST_ADDED, _GUESSED_SOOT = 0.25, 0.6, 0.4
_TRACE_OF_SOOT = 0.005


@cache
def _measured() -> dict[str, Any]:
    return dict(json.loads(FLAME_ERRORS.read_text(encoding="utf-8")))


def _remoteness(fire: PoolFire) -> float:
    soot = fire.fuel.soot_yield + _TRACE_OF_SOOT
    return min(
        math.hypot(math.log(fire.thickness / size), math.log(soot / (other + _TRACE_OF_SOOT)))
        for size, other in _measured()["gauged_fires"]
    )


def flux_uncertainty_factor(fire: Fire, end: float, guessed_soot: bool) -> float:
    """Nine measurements in ten should lie within this factor of the flux, at the fire's peak."""
    scatter = math.log(_measured()["left_out_factor"]) / _BOTH_SIDES
    peak = fire.history.peak("heat_release_rate", end).time
    best = fire.flame_by(replace(fire.builder, models=PRESETS["recommended"].choices), peak)
    chosen = fire.flame_at(peak)
    if best is None or chosen is None:
        return math.exp(_BOTH_SIDES * scatter)
    added = _MOST_ADDED * math.tanh(_PER_E_FOLD * _remoteness(best.pool_fire) / _MOST_ADDED)
    scatter = math.hypot(scatter, added, _GUESSED_SOOT * guessed_soot)
    # Other models are also out by as much as they differ from the one that was measured.
    shift = abs(math.log(chosen.radiated_power / best.radiated_power))
    return math.exp(max(math.hypot(_BOTH_SIDES * scatter, shift), _ONE_SIDE * scatter + shift))
