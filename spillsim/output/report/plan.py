"""The pre-incident plan's words and tables. † marks a figure that was not seen in its standard."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from spillsim.output.measures import FLUX, Measures
from spillsim.output.report.conditions import conditions, omitted
from spillsim.output.report.table import Table, figures, table_of
from spillsim.output.stored import balls_of, document_of, has_any_wind, is_study, rows_in
from spillsim.physics.foam import METHODS
from spillsim.pool.foam import SAVED_FUEL
from spillsim.scenario.response import Firefighting
from spillsim.wording import clock, listing, short

# More fires than this would not fit on the plan's page.
MOST_FIRES = 9
_LONGEST_NAME = 24

UNCONFIRMED = "† Second hand or common practice: not confirmed in the standard itself."

_FOAM_RULE = (
    "Foam acts by a planning rule, not by physics: with the standard's rate for all that is "
    "alight, the fire shrinks to nothing over the control time. With less, it burns on. Of fuel "
    "that still leaks, it covers as much as its flow allows at that rate."
)
BEST_CASE = (
    "Evacuation is the best case: each person knows how the fire will spread, and takes the route "
    "of least dose. By path, they run straight away from it, unless something is in the way."
)


class Plan(NamedTuple):
    title: str
    conditions: str
    findings: list[str]
    resources: Table | None
    notes: list[str]
    footnote: str = UNCONFIRMED


def has_plan(data: xr.Dataset) -> bool:
    return not is_study(data) and bool(np.isfinite(data.fire_start_time).any())


def is_planned(data: xr.Dataset) -> bool:
    """Whether it has a plan, and its scenario speaks of fire-fighting."""
    return has_plan(data) and bool(document_of(data)["foam"] or "firefighting" in document_of(data))


def settings_of(data: xr.Dataset) -> dict[str, Any]:
    return Firefighting.model_construct().as_table() | document_of(data).get("firefighting", {})


def listed_fires(data: xr.Dataset, most: float = MOST_FIRES) -> xr.Dataset:
    """In the order in which they start, and then the tanks that do not catch fire."""
    order = np.argsort(data.fire_start_time.values, kind="stable")
    return data.isel(fire=order[: int(min(most, len(order)))])


def _names(names: Any) -> str:
    return listing("the spill" if name == "Spill" else short(name, _LONGEST_NAME) for name in names)


def _is_polar(data: xr.Dataset) -> Any:
    return data.fire_foam_alcohol_resistant.values == 1


def defeats_monitors(data: xr.Dataset) -> Any:
    """For each fire, whether it is a tank of a fuel that breaks down plunging foam."""
    return _is_polar(data) & (data.fire.values != "Spill")


def _flows(data: xr.Dataset) -> Any:
    """For each fire [L/min]: the standard's, or the planned foam's if that is more."""
    needed = data.fire_foam_flow.values
    return 6e4 * np.maximum(needed, data.fire_foam_supplied.values * (needed > 0))


def _lethal_findings(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    for kind in dict.fromkeys(balls_of(data).outcome_kind.values.tolist()):
        orders = listing(
            f"{measures.figure(far, 'm')} from {_names([name.rpartition(' ')[0] or 'the source'])} "
            f"by {clock(time)}"
            for name, time, far in rows_in(balls_of(data, kind), "start_time", "keep_out_distance")
        )
        remedy = " Foam that puts the tank out sooner prevents it." if kind == "boilover" else ""
        yield f"{kind.title()}: everyone must be {orders}.{remedy}"
    if np.ptp(data.flash_fire_outline.values, axis=0).any():
        yield (
            "The flash fire kills everyone in the cloud, whatever they wear, up to "
            f"{measures.figure(data.flash_fire_distance, 'm')} from the source. Keep out of it."
        )
    failures = sorted(rows_in(data, "failure_time", of="tank"), key=lambda row: row[1])
    if times := [f"{_names([one])} after {clock(at)}" for one, at in failures if at < math.inf]:
        yield f"Tanks that fail: {listing(times, 3)}."
    if len(dying := data.receiver.values[data.receiver_peak_fatality_probability.values >= 0.01]):
        yield f"People may die at {_names(dying)}."
    if left_out := omitted(data):
        yield f"Not modelled, and lethal farther than any time of stay shows: {left_out}."


def foam_findings(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    burns = np.isfinite(data.fire_start_time.values)
    if useless := data.fire.values[burns & (data.fire_foam_flow.values == 0)].tolist():
        yield f"Foam does not put out {_names(useless)}, a liquefied gas. Stop the leak, and cool."
    if data.foam_solution_flow:
        yield (
            f"To fight {_names(data.fire.values[burns & (data.fire_foam_flow.values > 0)])} takes "
            f"{measures.figure(_flows(data)[burns].sum(), 'L/min')}† of foam solution and "
            f"{measures.figure(data.foam_concentrate_volume, 'm³')}† of concentrate."
        )
    if len(polar := data.fire.values[_is_polar(data)]):
        yield f"Only alcohol-resistant foam, applied gently, works on {_names(polar)}."
    lots = document_of(data)["foam"]
    thrown = {lot["target"] for lot in lots if lot["method"] == "monitor"}
    thrown |= set(data.fire.values[:1].tolist() if "spill" in thrown else ())
    if wasted := [name for name in data.fire.values[defeats_monitors(data)] if name in thrown]:
        yield f"The foam planned from monitors has no effect on {_names(wasted)}. Use pourers."
    supplied = listed_fires(data.isel(fire=burns & (data.fire_foam_supplied.values > 0)))
    too_little, times, wanted = [], [], ("foam_lacking", "control_start", "out_time")
    for name, lacking, start, out in rows_in(supplied, *wanted, of="fire"):
        if lacking:
            flow = measures.figure(math.ceil(6e4 * lacking), "L/min")
            too_little.append(f"{flow} on {_names([name])}")
        elif max(start, out) < math.inf:
            times.append(f"{_names([name])} is out after {clock(out)}")
    if too_little:
        until = " until it has dwindled" * bool(np.isfinite(supplied.fire_control_start).all())
        lack = listing(too_little)
        yield f"The foam is too little, so the fire burns on{until}. It lacks {lack}."
    if times:
        yield f"With the planned foam, {listing(times)}."
    yield _bund_finding(data, measures)


def _bund_finding(data: xr.Dataset, measures: Measures) -> str:
    capacity, load = float(data.bund_capacity), measures.figure(data.bund_load, "m³")
    if not capacity:
        return f"No bund holds the firewater and the unburnt fuel, which come to {load}."
    if capacity == math.inf:
        return f"The bund must hold {load} of firewater and fuel. Give its wall_height to check."
    verdict = "can hold" if data.bund_load <= capacity else "cannot hold"
    return (
        f"The bund {verdict} the firewater and the unburnt fuel: they come to {load}, and it holds "
        f"{measures.figure(capacity, 'm³')}."
    )


def _monitor_finding(data: xr.Dataset, measures: Measures) -> Iterator[str]:
    settings = settings_of(data)
    starts = (data.fire_start_time.values <= float(data.elapsed[-1])) & ~defeats_monitors(data)
    winds = " in every wind. Give weather.wind_from to see the upwind side"
    if len(lacking := data.fire.values[starts & (data.fire_monitor_area.values == 0)]):
        yield (
            f"There is no place on the map where a crew can stand, in at most "
            f"{measures.setting(settings['crew_flux'], FLUX)}, and reach {_names(lacking)} with a "
            f"throw of {measures.setting(settings['monitor_throw'], 'm')}"
            f"{winds if has_any_wind(data) else ''}."
        )


def findings(data: xr.Dataset) -> list[str]:
    topics = _lethal_findings, foam_findings, _monitor_finding
    found = [text for topic in topics for text in topic(data, Measures.of(data))]
    if "receiver_trapped" in data and data.receiver_trapped.any():
        trapped = _names(data.receiver.values[data.receiver_trapped == 1])
        found.append(f"Anyone at {trapped} is trapped.")
    return found


def resources_table(data: xr.Dataset, most: float = MOST_FIRES) -> Table:
    fires, note = listed_fires(data, most), UNCONFIRMED
    flows, cooling = _flows(fires), 6e4 * float(data.cooling_water_flow)
    minutes, cooled_for = fires.fire_foam_duration.values / 60, float(data.cooling_duration) / 60
    names, methods, volumes = [], [], fires.fire_foam_volume.values
    wanted = "start_time", "foam_method", "foam_alcohol_resistant"
    for name, start, method, is_polar in rows_in(fires, *wanted, of="fire"):
        name = short(name, _LONGEST_NAME) if most < math.inf else name
        names.append(f"{name}, if alight" if start == math.inf else name)
        methods.append(f"{METHODS[method]}s" + (", alcohol-resistant" if is_polar else ""))
    if cooling:
        note += " Cooling is each tank's own spray, or the usual rate if that is more."
    if is_put := bool(data.fire_foam_supplied.any()):
        note += (
            " The flow is the planned one, if that is more than the least. The volume is enough "
            "for the least flow for its time, and for the planned flow until the fire is out."
        )
    if others := data.fire.size - fires.fire.size:
        note += f" tables.xlsx lists {others} more fires."
    if np.isfinite(data.fire_start_time).sum() > 1:
        note += " The total fights them all at once."
    lasts, concentrate = 1e3 * volumes / np.maximum(flows, 1e-9), data.foam_concentrate_volume
    columns = {
        "For": [*names, "Cooling†", "All of this run"],
        "Area [m²]": [*fires.fire_area.values, "", ""],
        "By": [*methods, "water", ""],
        "Rate† [L/min/m²]": [*6e4 * fires.fire_foam_rate.values, "", ""],
        "Time† [min]": [*figures([*minutes, cooled_for], ".0f"), ""],
        "Least flow [L/min]": [*6e4 * fires.fire_foam_flow.values, "", ""] if is_put else None,
        "Flow [L/min]": [*flows, cooling, 6e4 * data.firewater_flow],
        "Lasts [min]": [*lasts, cooled_for, ""] if is_put else None,
        "Volume [m³]": [*volumes, cooling * cooled_for / 1e3, data.firewater_volume],
        "Concentrate [m³]": [*fires.fire_foam_concentrate.values, "", concentrate],
    }
    return table_of(data, f'Foam and water, by "{settings_of(data)["standard"]}"', columns, note)


def plan_of(data: xr.Dataset) -> Plan | None:
    if not has_plan(data):
        return None
    notes = [
        *[_FOAM_RULE] * bool(data.foam_solution_flow),
        "Times of stay† follow one series of tests on clothing, in the highest flux of the lasting "
        "fires. A monitor's throw† is in still air, and the jet is taken to meet no obstacle. "
        "Smoke and explosions are left out. Cooling at the usual rate may not save a tank.",
        *[BEST_CASE] * ("escape_route" in data),
    ]
    basis = " ".join(conditions(data, Measures.of(data)))
    unsecured = (one for one in data.warnings.splitlines() if one.startswith(SAVED_FUEL))
    found = [*findings(data), *unsecured]
    resources = resources_table(data) if data.firewater_flow else None
    return Plan(short(data.attrs["title"], 60), basis, found, resources, notes)


def escape_tables(data: xr.Dataset) -> list[Table]:
    if "escape_route" not in data:
        return []
    places = ["safety", *(one["name"] for one in document_of(data)["shelters"])]
    frame = min(data.elapsed.values.searchsorted(data.ignition_delay.item()), data.time.size - 1)
    routes, balls = data.escape_route.values, balls_of(data)
    gaps = np.linalg.norm(routes[:, -1:] - balls.outcome_position.values, axis=2)
    must_go = (gaps < balls.outcome_keep_out_distance.values).any(axis=1)
    lengths, rows = np.linalg.norm(np.diff(routes, axis=1), axis=2).sum(axis=1), []
    for number, seconds in enumerate(data.escape_time.values):
        goals = [places[data.escape_shelter.values[number]]] if seconds else []
        goals += ["beyond the ball's reach"] if must_go[number] else []
        dies = data.receiver_fatality_probability[frame, number] > 0.99
        row = ", then ".join(goals) or "stays", lengths[number], "never" if dies else seconds
        rows.append(("trapped", "none", "never") if data.receiver_trapped[number] else row)
    columns: dict[str, Any] = {"From": data.receiver}
    for number, heading in enumerate(("Runs to", "Route length [m]", "Arrives after [s]")):
        columns[heading] = [row[number] for row in rows]
    columns["Death, by evacuation"] = data.receiver_peak_fatality_probability
    columns["By path"] = data.receiver_path_fatality_probability
    note = "The route is for an alarm at ignition; death is for the worst start."
    if must_go.any():
        note += (
            " It ends at safety from the lasting fires. The plan says how far to go from a ball."
        )
    return [table_of(data, "Escape", columns, f"{note} {BEST_CASE}")]
