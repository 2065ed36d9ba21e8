"""What becomes of a run's tanks, by the names that it is stored under."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray
from spillsim.effects.accident import Accident
from spillsim.effects.tanks.heating import Heating
from spillsim.effects.tanks.mesh import SKIN_BEARINGS, SKIN_PLACES
from spillsim.effects.tanks.water import CoolingDemand, cooling_demand
from spillsim.physics.criteria import SPACING_CODES
from spillsim.simulation import spacing
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.run import Run
from spillsim.simulation.variables import TankState

_HEATING_TIMES = 300
_LONGEST_SHOWN = 3600.0  # s, of a fire that never ends and fails no tank later


def _each(runs: Ensemble, read: Callable[[Heating], Any], spared: Any) -> FloatArray:
    """A figure of each tank in its worst wind, which is `spared` for one that is not at risk."""

    def of_tank(number: int) -> Any:
        accident = runs.tank_runs[number].accident
        return read(accident.heating(number)) if accident.is_at_risk(number) else spared

    found = [*map(of_tank, range(len(runs.tank_runs)))]
    return np.array(found, float).reshape(-1, *np.shape(spared))


def _events(accidents: Sequence[Accident]) -> FloatArray:
    """The times [s] at which each tank fails, catches fire and is out, in its own accident."""
    rows = []
    for number, accident in enumerate(accidents):
        is_alight = accident.tanks[number] is accident.placement.burning_tank
        fire = accident.spill_fires[0] if is_alight else accident.tank_fire(number)
        span = (fire.start, fire.end) if fire else (math.inf, math.inf)
        rows.append((accident.failure(number).time, *span))
    return np.reshape(rows, (-1, 3)).T


def _steps(
    accidents: Sequence[Accident], times: FloatArray
) -> tuple[list[float], NDArray[np.int32]]:
    """The probability of a step at each tank's time, and the tank that causes it, from 1 up."""
    steps = [one.step(n, times[n]) for n, one in enumerate(accidents)]
    causes = [0 if step.cause.tank is None else step.cause.tank + 1 for step in steps]
    return [step.probability for step in steps], np.array(causes, np.int32)


def tank_failures(runs: Ensemble) -> dict[str, Any]:
    frames, accidents = runs.shown.frames, [run.accident for run in runs.tank_runs]
    # First, so that each failure is found on the same mesh as in a study.
    probabilities, causes = _steps(accidents, failures := _events(accidents)[0])
    fluxes = _each(runs, lambda one: one.flux_history(frames), 0 * frames)
    return {
        "tank": np.array([tank.name for tank in runs.scenario.tanks], str),
        "tank_wind_from": [runs.wind_from[one] for one in runs.tank_runs],
        "tank_heat_flux": fluxes.T,
        "tank_peak_heat_flux": np.maximum(_each(runs, lambda one: one.peak_flux, 0), fluxes.max(1)),
        "flame_contact_time": _each(runs, lambda one: one.flame_contact, 0),
        "tank_failure_time": failures,
        "time_to_failure": failures - runs.shown.spill_fire.start,
        "escalation_probability": probabilities,
        "tank_failure_cause": causes,
    }


def _states(run: Run) -> NDArray[np.int8]:
    tanks, times = run.accident.tanks, run.frames[:, None]
    failures, starts, ends = _events([run.accident] * len(tanks))
    is_lost = np.array([one.is_lost_on_failure for one in run.accident.contents], bool)
    is_gone = np.array([tank is run.placement.ruptured_tank for tank in tanks], bool)
    is_gone = is_gone | (is_lost & (times >= failures))
    return np.select(
        [is_gone, times >= ends, times >= starts, times >= failures],
        [TankState.GONE, TankState.BURNT_OUT, TankState.BURNING, TankState.DAMAGED],
        TankState.INTACT,
    ).astype(np.int8)


def _tank_fires(runs: Ensemble) -> dict[str, Any]:
    _, starts, ends = _events(runs.tank_accidents)
    probabilities, causes = _steps(runs.tank_accidents, starts)
    return {
        "tank_state": _states(runs.shown),
        "tank_ignition_time": starts,
        "tank_burn_out_time": ends,
        "tank_ignition_probability": probabilities,
        "tank_ignition_cause": causes,
        "tank_boilover_time": [
            ball.start if (ball := accident.boilover(number)) else math.inf
            for number, accident in enumerate(runs.tank_accidents)
        ],
        "all_fires_out_time": max(run.timeline.end for run in runs.runs),
    }


def _heating_times(run: Run, fates: dict[str, Any]) -> FloatArray:
    """Times [s] for the heating curves: close after ignition, and up to the last tank's failure."""
    start, out = run.spill_fire.start, fates["all_fires_out_time"]
    events = np.concatenate([fates["tank_failure_time"], fates["tank_ignition_time"]])
    last = out if out < math.inf else start + _LONGEST_SHOWN
    span = 1.3 * max(events[events < math.inf].max(initial=last) - start, 60.0)
    return start + np.append(0, np.geomspace(min(span / 1e3, 5.0), span, _HEATING_TIMES - 1))


def _steel(runs: Ensemble, fates: dict[str, Any]) -> dict[str, Any]:
    run, tanks, air = runs.shown, runs.shown.accident.tanks, runs.shown.case.air.temperature
    follows_steel = run.accident.models.tank_failure != "correlation"
    times = _heating_times(run, fates)
    # What follows a tank's own ignition is no longer the heating of a wall.
    own = [one.accident.failure(number) for number, one in enumerate(runs.tank_runs)]
    ends = {
        held.tank.name: one.time if held.is_lost_on_failure else one.ignition
        for held, one in zip(run.accident.contents, own, strict=True)
    }

    def at(heating: Heating, when: FloatArray) -> FloatArray:
        return np.interp(np.minimum(when, ends[heating.tank.name]), *heating.curve[:2])

    def demand(number: int) -> CoolingDemand:
        if not follows_steel:
            return CoolingDemand(math.nan, math.nan, math.nan)
        if not (accident := runs.tank_runs[number].accident).is_at_risk(number):
            return CoolingDemand()
        return cooling_demand(accident.heating_if_saved(number), run.spill_fire.start)

    least, latest, spray = np.reshape([*map(demand, range(len(tanks)))], (-1, 3)).T
    return {
        "tank_wall_temperature": _each(
            runs, lambda one: at(one, run.frames), air + 0 * run.frames
        ).T,
        "heating_time": times,
        "tank_heating_curve": _each(runs, lambda one: at(one, times), air + 0 * times),
        "tank_peak_wall_temperature": _each(runs, lambda one: at(one, one.curve.times).max(), air),
        "tank_failure_temperature": [
            tank.failure_temperature if follows_steel else math.nan for tank in tanks
        ],
        "tank_least_water_spray": least,
        "tank_latest_water_start": latest,
        "tank_latest_start_spray": spray,
    }


def tanks(runs: Ensemble) -> dict[str, Any]:
    scenario, every = runs.scenario, runs.shown.accident.tanks
    fates = tank_failures(runs) | _tank_fires(runs)
    skins = _each(runs, Heating.skin_map, np.zeros((2, len(SKIN_PLACES), len(SKIN_BEARINGS))))
    areas = (skins[:, 1] * (skins[:, 0] > scenario.output.cooling_threshold)).sum(axis=(1, 2))
    return {
        **fates,
        **_steel(runs, fates),
        "tank_cooling_area": areas,
        "tank_cooling_water": areas * scenario.output.cooling_rate,
        "skin_bearing": SKIN_BEARINGS,
        "skin_place": SKIN_PLACES,
        "tank_skin_heat_flux": skins[:, 0].astype(np.float32),
        "code": np.array(SPACING_CODES),
        "tank_gap": [spacing.gap(scenario.source, runs.shown.source_ground, one) for one in every],
        "code_spacing": np.reshape(
            [spacing.by_the_codes(scenario.source, runs.shown.placement, one) for one in every],
            (-1, 3),
        ),
    }
