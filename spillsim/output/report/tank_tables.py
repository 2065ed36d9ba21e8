"""What becomes of the tanks, as tables. Every time is from the start of the leak."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from spillsim.output.measures import FLUX, Measures
from spillsim.output.report.conditions import wind_column
from spillsim.output.report.table import Figure, Table, or_word, table_of
from spillsim.output.stored import document_of, scenarios_of
from spillsim.physics.steel import CELSIUS
from spillsim.simulation.variables import TankState
from spillsim.wording import listing

_DAY = 86400


# A flux is uncertain by more than this share, so a tank so near its threshold may yet fail.
_NEAR_THRESHOLD = 2 / 3

COLD_FUEL = (
    "Fuel under its flash point catches fire later than its tank fails, if at all. It is taken to "
    "be well mixed: a hot roof can light it much sooner."
)

_PROBITS = {
    "landucci": "Escalation follows the probit of Landucci et al. (2009), which assumes that "
    "cooling starts after 5 to 20 minutes. Where it may not, judge a tank by its time to failure.",
    "zhao2022": "Escalation follows the probit of Zhao et al. (2022), which is low for any failure "
    "later than a few minutes: judge an unprotected tank by its time to failure.",
}


def tank_notes(data: xr.Dataset) -> Iterator[str]:
    scenario, measures = document_of(data), Measures.of(data)
    if (data.time_to_failure < math.inf).any():
        delay = scenario["ignition"]["delay"]
        ignites = f", which ignites at {delay:g} s" if delay else ""
        yield f"Times are from the start of the leak{ignites}."
        yield "Tanks are bare and uncooled, but for any protection given."
        kinds = {tank["type"] for tank in scenario["tanks"]}
        if "atmospheric" in kinds and scenario["models"]["tank_failure"] != "correlation":
            yield measures.prose(
                "An atmospheric tank fails when its steel reaches 320 °C. That figure is "
                "calibrated on the correlation of Landucci et al. (2009), and is not measured."
            )
        yield _PROBITS[scenario["models"]["escalation"]]
    has_fuel = [
        "fuel" in one
        and one["type"] == "atmospheric"
        and f"{one['name']} spill" not in data.outcome
        for one in scenario["tanks"]
    ]
    if (np.array(has_fuel, bool) & (data.tank_ignition_time > data.tank_failure_time)).any():
        yield COLD_FUEL
    if data.flame_contact_time.any():
        yield "A tank well inside the flame gets the clear flame's flux, with no smoke between."
    near = [
        f"{tank['name']} ({measures.figure(flux, FLUX)}, against {measures.setting(limit, FLUX)})"
        for tank, peak in zip(scenario["tanks"], data.tank_peak_heat_flux.values, strict=True)
        if _NEAR_THRESHOLD * (limit := tank.get("threshold", 0.0))
        <= (flux := peak * (1 - tank.get("flux_reduction", 0.0)))
        < limit
    ]
    if near:
        yield (
            f"The heat flux on {listing(near)} is only just under the threshold below which a tank "
            "is taken to come to no harm. Try a lower `threshold`."
        )


def _chain_table(data: xr.Dataset) -> Table:
    is_lit = np.isfinite(data.tank_ignition_time + data.time_to_failure)
    alight = data.isel(tank=is_lit.values).sortby("tank_ignition_time")
    causes, reached = alight.tank_ignition_cause.values, alight.tank_ignition_probability
    before = np.append(1.0, data.tank_ignition_probability)[causes]
    columns = {
        "Tank": alight.tank,
        "Catches fire at [s]": alight.tank_ignition_time,
        "Out at [s]": alight.tank_burn_out_time,
        "Heated most by": np.append("the source", data.tank)[causes],
        "Probability of this step": np.minimum(reached / np.maximum(before, 1e-300), 1),
        "Cumulative probability": reached,
    }
    note = "The maps and distances assume that every one of these fires starts."
    return table_of(data, "Timeline of tank fires", columns, note)


def _rounded(value: float, way: Callable[[float], int]) -> Figure:
    """A figure rounded to the safe side, so that it can be typed back in."""
    step = 10.0 ** min(math.floor(math.log10(value)) - 2, 0) if value > 0 else 1.0
    return Figure(step * way(value / step))


def _water_table(data: xr.Dataset) -> Table:
    def spray(value: float) -> str:
        rate = Measures.of(data).number(6e4 * value, "L/min/m²")
        return _rounded(rate, math.ceil) if value < math.inf else "starts too late"

    needy = data.isel(tank=data.tank_least_water_spray.values > 0)
    columns = {
        "Tank": needy.tank,
        "Least spray [L/min/m²]": map(spray, needy.tank_least_water_spray.values),
        "Start by [s]": [_rounded(one, math.floor) for one in needy.tank_latest_water_start.values],
        "With a spray of [L/min/m²]": map(spray, needy.tank_latest_start_spray.values),
    }
    note = (
        "The spray must cover all the dry steel. The least is the minimum rate from the tank's "
        "water_start, with no safety margin; not validated."
    )
    return table_of(data, "Water that saves a tank", columns, note)


def _failures(data: xr.Dataset) -> list[Any]:
    cells = or_word("no failure", data.tank_failure_time, math.inf)
    for number in np.flatnonzero(np.isinf(data.time_to_failure)):
        if data.tank_ignition_time[number] < math.inf:
            cells[number] = "it is the fire"
        elif data.tank_state[0, number] == TankState.GONE:
            cells[number] = "it has ruptured"
    return cells


def _cooling_table(data: xr.Dataset) -> Table:
    output, measures, note = document_of(data)["output"], Measures.of(data), ""
    hot = data.isel(tank=data.tank_cooling_area > 0)
    rate, threshold = 6e4 * output["cooling_rate"], output["cooling_threshold"]
    if math.isclose(rate, 2) or threshold == 8:
        usual = measures.prose("8 kW/m² and 2 L/min/m²")
        note = f"The defaults of {usual} are common practice, not confirmed in a source."
    if np.any(data.tank_least_water_spray > output["cooling_rate"]):
        note += " This rate is too little to save some tanks."
    at = f"{measures.setting(rate, 'L/min/m²')} above {measures.threshold(threshold)}"
    area, water = hot.tank_cooling_area, 6e4 * hot.tank_cooling_water
    columns = {"Tank": hot.tank, "Area [m²]": area, "Water [L/min]": water}
    return table_of(data, f"Cooling, at {at}", columns, note)


def _spacing_table(data: xr.Dataset) -> Table:
    codes = {one.code.item(): one for one in data.code_spacing.dropna("code", how="all").T}
    title = "Tank spacing [m]" + (", against the codes for floating-roof tanks" if codes else "")
    note = "The codes' spacings apply only between two atmospheric tanks."
    columns = {"Name": data.tank, "Gap": data.tank_gap, **codes}
    return table_of(data, title, columns, note if data.code_spacing.isnull().any() else "")


def tank_tables(data: xr.Dataset) -> list[Table]:
    has_steel = bool(data.tank_failure_temperature.notnull().any())
    is_source = np.isinf(data.time_to_failure) & (data.tank_state != TankState.INTACT).any("time")
    hottest = (data.tank_peak_wall_temperature - CELSIUS).where(~is_source)
    longest = _DAY if data.burn_out_time == math.inf else math.inf
    contacts = data.flame_contact_time.values
    columns = {
        "Name": data.tank,
        "Peak flux [kW/m²]": data.tank_peak_heat_flux,
        "In flame [s]": ["for as long as it burns" if one > longest else one for one in contacts],
        "Hottest steel [°C]": hottest if has_steel else None,
        "Fails at [s]": _failures(data),
        "Probability of escalation": data.escalation_probability,
        **wind_column(data, "tank"),
    }
    return [
        table_of(data, "Neighbouring tanks", columns, " ".join(tank_notes(data))),
        _chain_table(data),
        *([_water_table(data)] if has_steel else ()),
        _cooling_table(data),
        _spacing_table(data),
    ]


def escalation_tables(data: xr.Dataset) -> list[Table]:
    """Of a study: how often each tank fails, and which event fails which."""
    often, soonest = data.event_escalation_frequency.values, data.event_soonest_failure.values
    events, tanks = np.nonzero(np.isfinite(soonest))
    order = np.argsort(-often[events, tanks], kind="stable")
    events, tanks = events[order], tanks[order]
    fails, burns = data.escalation_frequency, data.tank_fire_frequency
    each = {"Tank": data.tank, "Fails [/yr]": fails, "Catches fire [/yr]": burns}
    pairs = {
        "Event": data.event[events],
        "Tank": data.tank[tanks],
        "Fails [/yr]": often[events, tanks],
        "Soonest at [s]": soonest[events, tanks] + data.event_ignition_delay.values[events],
    }
    every = (tank for scenario in scenarios_of(data).values() for tank in scenario["tanks"])
    fuelled = [one["name"] for one in every if "fuel" in one and one["type"] == "atmospheric"]
    cold = COLD_FUEL if (data.tank.isin(fuelled) & (burns < fails)).any() else ""
    counted = f"Before help comes. An event's own burning or ruptured tank is not counted. {cold}"
    times = "Times are from the start of the leak, in the worst wind."
    return [
        table_of(data, "Escalation to tanks", each, counted),
        table_of(data, "Which event fails which tank", pairs, times),
    ]
