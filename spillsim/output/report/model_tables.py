"""The models that a result used, and how well they are known to do."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from spillsim.catalogue import FAMILIES
from spillsim.output.measures import Measures
from spillsim.output.report.table import Table
from spillsim.physics import harm, vessels
from spillsim.physics.presets import PRESETS
from spillsim.physics.registry import Model
from spillsim.resources import SCORES

_HEATING = "ρ c d dT/dt = ε q − ε σ (T⁴ − Ta⁴) − h (T − Ta) − water, on the dry steel. "
_STEEL = {
    "atmospheric": (
        f"{_HEATING}It fails at 320 °C.",
        "EN 1993-1-2; 320 °C is calibrated on Landucci et al. (2009), not measured",
    ),
    "pressurised": (f"{_HEATING}It bursts when its strength falls to its stress.", "EN 1993-1-2"),
}
_CLOUD = (
    "integral",
    "Parcels of dense vapour slump, take in air, warm and drift, to the lower flammable limit.",
    "After DEGADIS (Spicer and Havens 1989)",
)
_SCORES = {
    "{points}": "Points",
    "{bias:.2f}": "Predicted / measured",
    "{rms:.2f}": "RMS of ln ratio",
    "{within_factor_2:.0%}": "Within a factor of 2",
}

_STORED_CLOUD = "britter-mcquaid", "A screening estimate.", "Britter and McQuaid (1988)"


def models_table(scenarios: Iterable[Mapping[str, Any]], measures: Measures) -> Table:
    def row(step: str, model: Model[Any]) -> tuple[str, ...]:
        return step, model.name, model.equation.replace("`", ""), model.source

    rows: list[tuple[str, ...]] = []
    for scenario in scenarios:
        waits = scenario["ignition"]["delay"]
        for key, family in FAMILIES.items():
            if not {"escalation": scenario["tanks"], "evaporation": waits}.get(key, True):
                continue
            choice, step = scenario["models"][key], key.replace("_", " ").capitalize()
            if isinstance(choice, str):
                rows.append(row(step, family.models[choice]))
            else:
                rows.append((step, f"{choice:g}", "A fixed value.", ""))
        if waits and scenario["models"]["evaporation"] != "none":
            is_current = "stability" in scenario["weather"]  # or else it is of result format 1
            rows.append(("Flammable cloud", *(_CLOUD if is_current else _STORED_CLOUD)))
        rows.append(row("Probit", harm.probit.models[scenario["exposure"]["probit"]]))
        rows += [
            row("Tank failure", vessels.time_to_failure.models[tank["type"]])
            if scenario["models"]["tank_failure"] == "correlation"
            else ("Tank failure", "wall-temperature", *_STEEL[tank["type"]])
            for tank in scenario["tanks"]
        ]
    cells = [[*map(measures.prose, row)] for row in dict.fromkeys(rows)]
    note = "The coefficients of the equations are for SI units." * measures.is_us
    return Table("", ["Step", "Model", "Equation", "Source"], cells, note)


def accuracy_tables(scenarios: Iterable[Mapping[str, Any]]) -> list[tuple[Table, list[str]]]:
    """For each preset in use, its validated errors and the keys changed from it."""
    scores, result = json.loads(SCORES.read_text(encoding="utf-8")), []
    header = ["Compared with", *_SCORES.values()]
    models = [scenario["models"] for scenario in scenarios]
    for preset in dict.fromkeys(one["preset"] for one in models):
        rows = [
            [name, *(cell.format_map(score) for cell in _SCORES)]
            for name, score in scores[preset].items()
        ]
        changed = {
            key
            for one in models
            for key, usual in vars(PRESETS[preset].choices).items()
            if one["preset"] == preset and one.get(key, usual) != usual
        } - {"escalation", "evaporation", "shielding", "tank_failure"}
        result.append((Table(f"Preset {preset}", header, rows), sorted(changed)))
    return result
