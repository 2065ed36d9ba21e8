"""A run's histories, maxima, receivers and buildings, by the names that they are stored under."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.buildings import worst_faces
from spillsim.effects.harm import DOSE, FLUX, SAFE_DEPARTURE
from spillsim.effects.people.receivers import FluxAtReceivers
from spillsim.numerics.quantity import Nodes, Quantity
from spillsim.numerics.sampler import Sampler
from spillsim.radiation.ball import Ball
from spillsim.radiation.flame import Flame
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.run import Run

_FROM_POOL = (
    "leak_rate",
    "pool_area",
    "burning_area",
    "pool_depth",
    "spread_distance",
    "burning_rate",
    "heat_loss_factor",
    "heat_release_rate",
    "mass_released",
    "mass_burned",
    "mass_in_pool",
    "mass_drained",
    "mass_soaked",
    "mass_left_terrain",
    "mass_evaporated",
    "evaporation_rate",
    "airborne_rate",
    "pool_temperature",
)


def mean_emissive_power(flame: Flame) -> float:
    parts = flame.free_parts
    powers = [one.zones.radiated(one.shape.side_area, one.shape.top_area) for one in parts]
    return sum(powers) / sum(part.shape.surface_area for part in parts)


_FROM_FLAME: dict[str, Callable[[Flame], float]] = {
    "flame_length": lambda flame: flame.length,
    "flame_drag": lambda flame: flame.main.drag,
    "flame_tilt": lambda flame: flame.main.tilt,
    "emissive_power": lambda flame: flame.brightest,
    "mean_emissive_power": mean_emissive_power,
    "radiated_power": lambda flame: flame.radiated_power,
}


def _balls(run: Run, kinds: tuple[str, ...]) -> list[list[Ball]]:
    """The balls of some kinds that stand in each frame."""
    own = [one for one in run.timeline.balls if one.kind in kinds]
    return [[*filter(None, (one.flame_at(time) for one in own))] for time in run.frames.tolist()]


def histories(run: Run) -> dict[str, Any]:
    states, balls = run.frame_states, _balls(run, ("fireball", "boilover"))
    found: dict[str, Any] = {
        **{name: [float(getattr(state, name)) for state in states] for name in _FROM_POOL},
        **{
            name: [float(read(flame)) if flame else 0.0 for flame in run.frame_flames]
            for name, read in _FROM_FLAME.items()
        },
        "fireball_diameter": [max((2 * one.radius for one in each), default=0.0) for each in balls],
        "phase": np.array([state.phase for state in states], np.int8),
    }
    bursts = [sum(one.radiated_power for one in each) for each in _balls(run, ("fireball",))]
    return found | {"radiated_power": np.add(found["radiated_power"], bursts)}


def pool_maxima(run: Run) -> dict[str, float]:
    history = run.history
    return {
        "max_spread_area": history.peak("pool_area", run.end).pool_area,
        "max_spread_distance": history.peak("spread_distance", run.end).spread_distance,
        "max_heat_release_rate": history.peak("heat_release_rate", run.end).heat_release_rate,
        "steady_burning_area": history.steady_burning_area,
        "burn_out_time": history.burn_out_time,
    }


def _longest_flame(run: Run) -> float:
    def length(time: float, nodes: Nodes) -> FloatArray:
        flame = run.spills.at(time)
        return np.array([[flame.length if flame else 0.0]])

    return Sampler(run.spills, run.case.tolerances, run.end).peak(Quantity(length)).item()


def maxima(runs: Ensemble) -> dict[str, Any]:
    run = runs.shown
    thresholds = np.unique(runs.scenario.output.flux_thresholds)

    released = run.history.at(run.end).mass_released or 1.0

    def reach(fluxes: FloatArray) -> list[float]:
        return [run.origins.farthest(runs.zone_edges[flux])[0] for flux in fluxes.tolist()]

    return {
        **pool_maxima(run),
        "flash_fraction": run.placement.leak.flash_fraction,
        "airborne_fraction": run.placement.leak.airborne_fraction,
        "film_wind_from": runs.wind_from[run],
        "max_flame_length": _longest_flame(run),
        "overtopped_fraction": min(run.history.overtopped_mass(run.end) / released, 1.0),
        "flux_uncertainty_factor": runs.uncertainty,
        "threshold": thresholds,
        "hazard_distance": reach(thresholds),
        "hazard_distance_low": reach(thresholds * runs.uncertainty),
        "hazard_distance_high": reach(thresholds / runs.uncertainty),
    }


def receivers(runs: Ensemble) -> dict[str, Any]:
    every, frames, harm = runs.scenario.receivers, runs.shown.frames, runs.shown.harm
    history, peaks = np.zeros((len(frames), 2, len(every))), np.zeros((2, len(every)))
    latest, chosen = np.full(len(every), np.inf), np.array(runs.receiver_runs)
    for number, run in enumerate(runs.runs if every else ()):
        is_own = is_followed = chosen == run
        if runs.runs[1:]:  # another wind may give a higher flux, or leave less time
            flux_peaks, doses = runs.receiver_peaks[number]
            peaks[FLUX] = np.maximum(peaks[FLUX], flux_peaks)
            is_followed = is_own | (doses >= harm.lethal_dose(SAFE_DEPARTURE))
        if len(own := np.flatnonzero(is_followed)):
            flux, rows = FluxAtReceivers([every[n] for n in own], run.radiator), dict[int, Any]()
            worst = runs.harm_in(run).follow(flux, frames, rows.__setitem__, sums_dose=False)
            history[..., is_own] = np.array([*rows.values()])[..., is_own[own]]
            peaks[:, own] = np.maximum(peaks[:, own], worst[:2])
            latest[own] = np.minimum(latest[own], worst.latest_departure)
    return {
        "receiver": np.array([receiver.name for receiver in every], str),
        "receiver_wind_from": [runs.wind_from[run] for run in runs.receiver_runs],
        "receiver_heat_flux": history[:, FLUX],
        "receiver_fatality_probability": harm.fatality(history[:, DOSE]),
        "receiver_peak_burn_probability": harm.burns(peaks[DOSE]),
        "receiver_latest_departure": harm.where_at_risk(latest, peaks[DOSE]),
        "receiver_peak_heat_flux": peaks[FLUX],
        "receiver_peak_fatality_probability": harm.fatality(peaks[DOSE]),
    }


def buildings(runs: Ensemble) -> dict[str, Any]:
    own = [one for one in runs.shown.placement.site.obstacles if one.is_building]
    by_run = [worst_faces(own, run.timeline, run.harm.sampler, run.radiator) for run in runs.runs]
    worst = [max(range(len(by_run)), key=lambda n: by_run[n][k].flux) for k in range(len(own))]
    faces = [by_run[n][k] for k, n in enumerate(worst)]
    return {
        "building": np.array([one.name for one in own], str),
        "building_wind_from": [runs.wind_from[runs.runs[n]] for n in worst],
        "building_peak_heat_flux": np.array([face.flux for face in faces]),
        "building_face_bearing": np.array([face.bearing for face in faces]),
    }
