"""The findings of a run."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from spillsim.output.measures import FLUX, Measures
from spillsim.output.report import plan
from spillsim.output.report.conditions import conditions
from spillsim.output.report.tables import worst_face
from spillsim.output.stored import balls_of, document_of, rows_in, worst_first
from spillsim.physics.steel import CELSIUS
from spillsim.simulation.variables import TankState
from spillsim.wording import listing, percent, when

_AT_RISK = 0.01  # probability of death, or of burns
_MOST_FLUXES = 5
_NEAR_MISS = 0.85  # of the absolute temperature at which steel fails


def _start(data: xr.Dataset) -> str:
    is_alight = document_of(data)["source"]["type"] == "pool"
    return "the start of the run" if is_alight else "the start of the leak"


def _ends_early(data: xr.Dataset) -> bool:
    """Before the spill is out, or before a tank catches fire. A steady fire has nothing to come."""
    source, end = document_of(data)["source"], float(data.elapsed[-1])
    ignitions = data.tank_ignition_time.values
    is_steady = source["type"] == "pool" and "depth" not in source
    is_burning = end < 0.99 * float(data.burn_out_time) and not is_steady
    return is_burning or bool((np.isfinite(ignitions) & (ignitions > end)).any())


def _so_far(data: xr.Dataset) -> str:
    return f" in the first {when(float(data.elapsed[-1]))}" if _ends_early(data) else ""


def _period(data: xr.Dataset, _: Measures) -> Iterator[str]:
    if _ends_early(data):
        end = float(data.elapsed[-1])
        event = "ignition" if end <= float(data.ignition_delay) else "the fire is over"
        yield (
            f"The run ends after {when(end)}, before {event}. The figures for people, buildings "
            "and distances cover only that time. To see the rest, raise time.end."
        )
        if data.tank.size:
            yield "Tanks are followed through the whole fire."


def _how_soon(data: xr.Dataset, receiver: str) -> str:
    """It is unknown in a result of format 1, and infinite for burns alone."""
    time = float(data.receiver_latest_departure.sel(receiver=receiver))
    if not math.isfinite(time):
        return ""
    return f"; leave by {when(math.floor(time))}" if time >= 1 else ", from the start"


def _chances(pairs: Iterable[tuple[str, float]], data: xr.Dataset) -> str:
    return listing(f"{name} ({percent(chance)}{_how_soon(data, name)})" for name, chance in pairs)


def _people(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    height = measures.setting(document_of(data)["grid"]["height"], "m")
    where = f"Outdoors, {height} above the ground, the probability of death{_so_far(data)}"
    if reach := data.lethality_distance.values.max(initial=0):
        distance = measures.figure(reach, "m")
        yield f"{where} reaches 1% at places as far as {distance} from the source."
    elif (highest := float(data.peak_fatality_probability.max())) >= _AT_RISK:
        yield f"{where} is at most {percent(highest)}."
    else:
        yield f"{where} is under 1% everywhere."
    if each := [
        f"{name} at {when(start)}, to {measures.figure(max(reaches), 'm')}"
        for name, start, reaches in rows_in(balls_of(data), "start_time", "lethality_distance")
    ]:
        yield f"Balls of fire, with their own reach to 1%: {'; '.join(each)}."
    if dying := worst_first(data.receiver_peak_fatality_probability, _AT_RISK):
        yield f"Receivers at risk of death: {_chances(dying, data)}."
    elif data.receiver.size:
        yield f"No receiver has a probability of death of 1% or more{_so_far(data)}."
    burnt = worst_first(data.receiver_peak_burn_probability, _AT_RISK)
    if others := [pair for pair in burnt if pair[0] not in dict(dying)]:
        yield f"At risk of second-degree burns: {_chances(others, data)}."
    if "receiver_trapped" in data and data.receiver_trapped.any():
        yield f"Anyone at {listing(data.receiver.values[data.receiver_trapped == 1])} is trapped."
    if (flash := float(data.flash_fire_distance)) > 0:
        is_counted = document_of(data)["ignition"]["flash_fire"]
        effect = "kills everyone in it" if is_counted else "is left out of these figures"
        yield (
            f"At ignition, after {when(float(data.ignition_delay))}, the vapour cloud reaches "
            f"{measures.figure(flash, 'm')}: its flash fire {effect}."
        )


def _tanks(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    times, names = data.tank_failure_time.values, data.tank.values
    failing = np.argsort(times, kind="stable")[: np.isfinite(times).sum()]
    ignitions = data.tank_ignition_time.values
    # The tank that is the source neither fails nor survives.
    is_gone = data.tank_state.values[0] == TankState.GONE
    is_source = np.isinf(times) & (np.isfinite(ignitions) | is_gone)
    if is_source.any():
        yield f"The accident starts at {listing(names[is_source])}."
    others, other = int((~is_source).sum()), "other " if is_source.any() else ""
    if len(failing):
        share = "All" if len(failing) == others else f"{len(failing)} of the"
        if others == 1:
            yield f"{names[failing[0]]} fails after {when(times[failing[0]])}."
        else:
            events = listing(f"{names[n]} after {when(times[n])}" for n in failing)
            yield f"{share} {others} {other}tanks fail{'s' * (len(failing) == 1)}: {events}."
        if len(alight := [n for n in failing if ignitions[n] < math.inf]):
            every = "It" if len(failing) == 1 else "Each of them"
            who = every if len(alight) == len(failing) else listing(names[alight])
            yield f"{who} {'catches' if who == every or len(alight) == 1 else 'catch'} fire."
        yield f"Times are from {_start(data)}. Only the protection in the scenario is counted."
    elif others:
        name, flux = worst_first(data.tank_peak_heat_flux[~is_source], 0)[0]
        yield f"No {other}tank fails."
        if flux:
            yield f"The most exposed, {name}, gets up to {measures.figure(flux, FLUX)}."
            tank = data.sel(tank=name)
            steel = np.array([tank.tank_peak_wall_temperature, tank.tank_failure_temperature])
            if steel[0] > _NEAR_MISS * steel[1]:
                hottest, limit = (measures.figure(one - CELSIUS, "°C") for one in steel)
                yield f"That is a near miss: its steel reaches {hottest}, and fails at {limit}."
    yield from _left_out_of_tanks(data, np.isfinite(times))


def _left_out_of_tanks(data: xr.Dataset, fails: Any) -> Iterator[str]:
    tanks, names = document_of(data)["tanks"], data.tank.values.astype(str)
    is_vessel = np.array([tank["type"] == "pressurised" for tank in tanks], bool)
    is_empty = np.array(["fuel" not in tank for tank in tanks], bool) & ~is_vessel
    if (fails & is_empty).any():
        empty = listing(names[fails & is_empty])
        yield f"No fuel is given for {empty}, so no fire there is included."
    outcomes = data.outcome.values.tolist()
    bursts = np.isin(names + " fireball", outcomes)
    spills = np.isin(names + " spill", outcomes)
    if (spills & ~is_vessel).any():
        yield f"The contents of {listing(names[spills & ~is_vessel])} spill and burn."
    if (fails & is_vessel & ~bursts).any():
        yield (
            f"The blast and the fireball of {listing(names[fails & is_vessel & ~bursts])} are not "
            "modelled, and may reach much farther than any distance here."
        )
    if (engulfed := ~fails & is_vessel & (data.flame_contact_time.values > 0)).any():
        vessels = listing(names[engulfed])
        yield f"The flame touches {vessels}. A pressurised vessel in a flame may still burst."


def _buildings(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    if data.building.size:
        fluxes, bearings = data.building_peak_heat_flux.values, data.building_face_bearing.values
        faces = listing(
            f"{data.building.values[n]} {measures.figure(fluxes[n], FLUX)}"
            + (f" ({worst_face(bearings[n])})" if fluxes[n] else "")
            for n in np.argsort(-fluxes, kind="stable")
        )
        yield f"The heat flux on the worst face{_so_far(data)}: {faces}."


def _fires_out(data: xr.Dataset, _: Measures) -> Iterator[str]:
    spill, last = float(data.burn_out_time), float(data.all_fires_out_time)
    if not data.max_spread_area and balls_of(data).outcome.size:
        yield f"All of the source's fuel burns in the air. It is over after {when(last)}."
        return
    if not data.max_flame_length and spill <= data.ignition_delay:
        yield f"There is no pool fire: the pool is gone after {when(spill)}, before ignition."
        return
    if last == math.inf:
        yield "The fire does not go out by itself within a week."
    else:
        yield f"All fires are out {when(last)} after {_start(data)}."
    if last > spill:
        yield f"The first fire is out after {when(spill)}; others burn on."
    if (end := float(data.elapsed[-1])) < 0.99 * last < math.inf and not _ends_early(data):
        yield f"The film and the histories cover the first {when(end)}."


def _size(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    area = measures.figure(data.max_spread_area, "m²")
    if data.max_flame_length:
        length = measures.figure(data.max_flame_length, "m")
        yield f"The largest pool{_so_far(data)} is {area}, and the longest flame is {length}."
    elif data.max_spread_area:
        yield f"The largest pool{_so_far(data)} is {area}. It does not burn in this run."
    if data.fire_foam_supplied[:1].any() and data.max_spread_area > 1.05 * data.fire_area[0]:
        alight = measures.figure(data.fire_area[0], "m²")
        yield f"It spreads under the foam: at most {alight} burns."
    if (overtopped := float(data.overtopped_fraction)) >= 0.005:
        yield f"About {overtopped:.0%} of the fuel goes over the wall of its own bund."
    if (cloud := float(data.max_flammable_distance)) > 0:
        yield f"Its vapour is flammable to {measures.figure(cloud, 'm')}."
    reached, zones = data.hazard_distance[data.hazard_distance.values > 0], []
    for distance in reached if len(reached) <= _MOST_FLUXES else reached[[0, -1]]:
        flux, reach = measures.threshold(float(distance.threshold)), measures.figure(distance, "m")
        likely = ""
        if data.flux_uncertainty_factor > 1:
            zone = data.sel(threshold=distance.threshold)
            span = measures.span(zone.hazard_distance_low, zone.hazard_distance_high, "m")
            likely = f" ({span})"
        zones.append(f"{flux} reaches {reach}{likely}")
    if zones:
        yield f"From the source, {listing(zones)}."
        if data.flux_uncertainty_factor > 1:
            yield "Each range is for the model's error."


def _fire_fighting(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    if plan.is_planned(data):
        yield from (text.replace("†", "") for text in plan.foam_findings(data, measures))


TOPICS = {
    "Conditions": conditions,
    "Period": _period,
    "People": _people,
    "Tanks": _tanks,
    "Buildings": _buildings,
    "Duration": _fires_out,
    "Size and reach": _size,
    "Fire-fighting": _fire_fighting,
}
