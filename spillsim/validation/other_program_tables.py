"""ALOHA's and HUD's distances beside spillsim's, as tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spillsim.arrays import FloatArray
from spillsim.output.report.table import Table
from spillsim.simulation.ensemble import Ensemble
from spillsim.validation.other_programs import (
    ALOHA_EQUATIONS,
    ALOHA_MODELS,
    FOOT,
    Example,
    aloha_examples,
    distances,
    distances_from_edge,
    hud_examples,
    upright_distances,
)
from spillsim.validation.quantities import Results
from spillsim.wording import figure

_DEFAULT, _AS_ALOHA = "Default", "With ALOHA's equations"
_HUD_VARIANTS: dict[str, dict[str, Any]] = {
    _DEFAULT: {},
    "Default, 5 m/s wind": {"weather.wind_speed": 5},
    "`nureg-1805`": {"models.preset": "nureg-1805"},
    "Radiative fraction 0.3": {"models.radiative_fraction": 0.3},
}

# Each column's distances [m], as (example, flux threshold).
Columns = Mapping[str, FloatArray]


def _distances(examples: Sequence[Example], changes: Mapping[str, Any]) -> FloatArray:
    return np.array([distances(example.run(changes)) for example in examples])


def _beside(ours: float, theirs: float, unit: float = 1.0) -> str:
    return f"{figure(ours / unit)} ({ours / theirs:.2f})" if ours else "not reached"


def _range(values: ArrayLike, form: str = ".2f") -> str:
    return f"{np.min(values):{form}} to {np.max(values):{form}}"


def _aloha_distances(
    examples: Sequence[Example], runs: Sequence[Ensemble], columns: Columns
) -> Table:
    rows = [
        [f"{example.entry['area']:g}", f"{flux:g}", f"{theirs:g}"]
        + [_beside(ours[number, level], theirs) for ours in columns.values()]
        for number, (example, run) in enumerate(zip(examples, runs, strict=True))
        for level, (flux, theirs) in enumerate(
            zip(run.threshold_edges, example.distances, strict=True)
        )
    ]
    header = ["Pool area [m²]", "Heat flux [kW/m²]", "ALOHA", *columns]
    title = "Distances [m], and their ratios to ALOHA's"
    return Table(title, header, rows, examples[0].document["source"])


def _aloha_flames(examples: Sequence[Example]) -> Table:
    quantities = {
        "burning_rate": "Burning rate [kg/m²/s]",
        "flame_length": "Flame length [m]",
        "flame_tilt": "Tilt [°]",
        "flame_drag": "Drag [m]",
        "mean_emissive_power": "Mean emissive power [kW/m²]",
    }
    rows = []
    for example in examples:
        area = f"{example.entry['area']:g}"
        for label, changes in ((_DEFAULT, {}), (_AS_ALOHA, _as_changes(ALOHA_MODELS))):
            results = Results(example.run(changes).scenario)
            cells = [figure(results.at_peak(name)) for name in quantities]
            rows.append([area, label, *cells, f"{results.radiative_fraction():.2f}"])
        reported = [str(example.entry.get(name, "")) for name in quantities]
        rows.append([area, "ALOHA, as reported", *reported, ""])
    header = ["Pool area [m²]", "Model", *quantities.values(), "Radiative fraction"]
    return Table("The flames of ALOHA's fires", header, rows)


def _as_changes(models: Mapping[str, Any]) -> dict[str, Any]:
    return {f"models.{key}": value for key, value in models.items()}


def _aloha_causes(
    examples: Sequence[Example], runs: Sequence[Ensemble], default: FloatArray
) -> Table:
    changed = {
        f"ALOHA's {part}": _distances(examples, _as_changes(models))
        for part, models in ALOHA_EQUATIONS.items()
    } | {
        "A receiver at ground level": _distances(examples, {"grid.height": 0}),
        "An upright receiver": np.array([upright_distances(run) for run in runs]),
        "Measuring from the pool's edge": np.array([distances_from_edge(run) for run in runs]),
    }
    theirs = np.array([example.distances for example in examples])
    rows = [
        [label, _range(ours / default - 1, "+z.0%"), _range(ours / theirs)]
        for label, ours in changed.items()
    ]
    header = ["One change to the default", "Change in the distances", "Ratio to ALOHA"]
    return Table("Why the distances differ from ALOHA's", header, rows)


def _hud_distances(
    examples: Sequence[Example], radii: Sequence[float], columns: Columns, level: int, whom: str
) -> Table:
    rows = [
        [f"{one.entry['volume']:,}", figure(radius / FOOT), f"{one.entry['distances'][level]:.2f}"]
        + [_beside(ours[number, level], one.distances[level], FOOT) for ours in columns.values()]
        for number, (one, radius) in enumerate(zip(examples, radii, strict=True))
    ]
    volumes = np.log([one.entry["volume"] for one in examples])
    every = [np.array([one.distances for one in examples]), *columns.values()]
    slopes = [np.polyfit(volumes, np.log(column[:, level]), 1)[0] for column in every]
    rows.append(["Exponent n", "", *(f"{slope:.2f}" for slope in slopes)])
    header = ["Tank volume [US gal]", "Pool radius, default [ft]", "HUD", *columns]
    title = f"Distances for {whom} [ft], and their ratios to HUD's"
    return Table(title, header, rows, examples[0].document["source"])


def other_program_tables() -> dict[str, Table]:
    """Run each example in every variant that the page shows. This takes about half a minute."""
    fires, tanks = aloha_examples(), hud_examples()
    runs, spills = [fire.run() for fire in fires], [tank.run() for tank in tanks]
    aloha = {
        _DEFAULT: np.array([distances(run) for run in runs]),
        "Default, upper bound": np.array([distances(run, "hazard_distance_high") for run in runs]),
        "`yellow-book`": _distances(fires, {"models.preset": "yellow-book"}),
        "`nureg-1805`": _distances(fires, {"models.preset": "nureg-1805"}),
        _AS_ALOHA: _distances(fires, _as_changes(ALOHA_MODELS)),
    }
    hud = {label: _distances(tanks, changes) for label, changes in _HUD_VARIANTS.items()}
    radii = [Results(run.scenario).pool("max_spread_distance") for run in spills]

    of_aloha, of_hud = (np.array([one.distances for one in each]) for each in (fires, tanks))
    from_centre = hud[_DEFAULT] / of_hud
    from_edge = np.array([distances_from_edge(run) for run in spills]) / of_hud
    summary = [
        ["ALOHA", _DEFAULT, _range(aloha[_DEFAULT] / of_aloha)],
        ["ALOHA", _AS_ALOHA, _range(aloha[_AS_ALOHA] / of_aloha)],
        *(
            [f"HUD, for {whom}", f"Default, from the pool's {origin}", _range(ratios[:, level])]
            for level, whom in enumerate(("people", "buildings"))
            for origin, ratios in (("centre", from_centre), ("edge", from_edge))
        ),
    ]
    return {
        "other_programs": Table(
            "Distances beside other programs'", ["Compared with", "spillsim", "Ratio"], summary
        ),
        "aloha_distances": _aloha_distances(fires, runs, aloha),
        "aloha_flames": _aloha_flames(fires),
        "aloha_causes": _aloha_causes(fires, runs, aloha[_DEFAULT]),
        "hud_people": _hud_distances(tanks, radii, hud, 0, "people"),
        "hud_buildings": _hud_distances(tanks, radii, hud, 1, "buildings"),
    }
