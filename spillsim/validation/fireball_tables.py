"""Fireballs and boilovers beside other models and three accidents, as tables."""

import math
from typing import Any

import numpy as np

from spillsim.effects.fireballs import heat_of, keep_out_distance, reach_of
from spillsim.effects.people.receivers import FluxAtReceivers
from spillsim.output.report.table import Table
from spillsim.physics.harm import dose_rate
from spillsim.scenario.loading import load_scenario
from spillsim.scenario.materials import built_in_fuel
from spillsim.simulation.case import case_of
from spillsim.simulation.run import Run
from spillsim.validation.cases import gauge_at
from spillsim.wording import figure

# France's circular of 2007 puts each dose at K Mᵃ metres from a tank that held M kg.
FRENCH_FORMULA = {
    "crude-oil": {1800: (0.170, 0.466), 1000: (0.267, 0.454), 600: (0.363, 0.448)},
    "fuel-oil": {1800: (0.264, 0.467), 1000: (0.420, 0.455), 600: (0.573, 0.449)},
}

# The fuel, the tank's diameter [m], its contents [kg], the hours to its boilover, and its reach.
_ACCIDENTS = {
    "Czechowice, 1971": ("crude-oil", 33, 8.85e6, "5.5", "Burning oil to 250 m†"),
    "Milford Haven, 1983": ("crude-oil", 78, 47e6, "13†", "A ball of 90 m radius†"),
    "Tacoa, 1982": ("fuel-oil", 55, 13.8e6, "6.3 to 8†", "Deaths to 300 m†"),
}


def _run(**sections: Any) -> Run:
    return Run(case_of(load_scenario({"weather": {"wind_speed": 0}} | sections)))


def burning_tank(fuel: str, diameter: float, mass: float) -> Run:
    depth = mass / built_in_fuel(fuel).density / (math.pi / 4 * diameter**2)
    source = {"type": "pool", "depth": depth, "elevation": depth}
    top = {"type": "circle", "diameter": diameter}
    return _run(fuel={"name": fuel}, source=source, containment=top)


def _row(name: str, theirs: float, ours: float) -> list[str]:
    return [name, figure(theirs), figure(ours), f"{ours / theirs:.2f}"]


def _static_balls() -> Table:
    def propane(mass: float, kelvins: float, humidity: float) -> Run:
        weather = {"wind_speed": 0, "temperature": kelvins, "relative_humidity": humidity}
        source = {"type": "bleve", "amount": mass}
        return _run(fuel={"name": "propane"}, source=source, weather=weather)

    ball, radiator = (run := propane(16037, 288.15, 0.6)).timeline.balls[0], run.radiator
    rows = [_row("ALOHA: diameter [m]", 146, 2 * ball.burst.radius)]
    for flux, distance in ((10, 338), (5, 478), (2, 745)):
        ours = reach_of(ball, radiator, flux ** (4 / 3) * ball.burst.duration)
        rows.append(_row(f"ALOHA: distance to {flux} kW/m² [m]", distance, ours))

    run = propane(1e5, 298.15, 0.89)  # 2,810 Pa of water vapour
    ball, radiator = run.timeline.balls[0], run.radiator
    wall = gauge_at((200.0, 0.0, 0.0), (-1.0, 0.0, 0.0))
    steady = heat_of(ball, FluxAtReceivers([wall], radiator), run.case.tolerances).steady
    doses = dose_rate(np.array([34.3, steady[0]])) * [17.7, ball.burst.duration]
    rows += [
        _row("CCPS: diameter [m]", 269, 2 * ball.burst.radius),
        _row("CCPS: duration [s]", 17.7, ball.burst.duration),
        _row("CCPS: dose on a wall at 200 m", *doses),
    ]
    return Table("Fireballs, beside two static models", ["", "Theirs", "spillsim", "Ratio"], rows)


def _french_formula() -> Table:
    rows = []
    for fuel, formula in FRENCH_FORMULA.items():
        for tonnes, diameter in ((1e3, 15), (1e4, 35), (1e5, 90)):
            run = burning_tank(fuel, diameter, 1e3 * tonnes)
            rows.append([fuel, f"{tonnes:,.0f}"])
            for dose, (factor, power) in formula.items():
                ours = reach_of(run.timeline.balls[0], run.radiator, dose)
                rows[-1].append(f"{figure(ours)} ({ours / factor / (1e3 * tonnes) ** power:.2f})")
    header = ["Fuel", "Contents [t]", *(f"To a dose of {dose} [m]" for dose in (1800, 1000, 600))]
    return Table("Boilover, and its ratio to the French formula", header, rows)


def _accidents() -> Table:
    rows = []
    for name, (fuel, diameter, mass, hours, seen) in _ACCIDENTS.items():
        ball, radiator = (run := burning_tank(fuel, diameter, mass)).timeline.balls[0], run.radiator
        keep_out = keep_out_distance(ball, radiator)
        reaches = ball.burst.radius, reach_of(ball, radiator, run.harm.lethal_dose(0.01)), keep_out
        rows.append([name, hours, f"{ball.start / 3600:.1f}", seen, *map(figure, reaches)])
    header = ["", "Took [h]", "Earliest [h]", "Seen"]
    header += ["Ball's radius [m]", "1% die [m]", "Keep out [m]"]
    return Table("Boilover, beside three accidents", header, rows)


def fireball_tables() -> dict[str, Table]:
    return {
        "static_balls": _static_balls(),
        "french_formula": _french_formula(),
        "boilovers": _accidents(),
    }
