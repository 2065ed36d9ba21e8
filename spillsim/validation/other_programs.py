"""The fires for which ALOHA's and HUD's distances are known, run in spillsim.

Those distances come from other models. They are never cases, so no fit, score or limit sees them.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.people.receivers import FluxAtReceivers
from spillsim.physics.fire import equal_area_diameter
from spillsim.reading.files import read_toml
from spillsim.resources import shipped_folder
from spillsim.scenario.loading import build_changed
from spillsim.simulation import series
from spillsim.simulation.ensemble import Ensemble
from spillsim.validation.cases import gauge_at

FOOT = 0.3048

# ALOHA's equations as `[models]` keys, by the part of the flame that they set. They follow section
# 6.5 of its technical documentation (NOAA TM NOS OR&R 43), as quoted in kociembadamian/HAZEL.
ALOHA_EQUATIONS: dict[str, dict[str, str | float]] = {
    "burning rate": {"burning_rate": "burgess"},
    "flame length": {"flame_length": "thomas-wind"},
    "flame tilt, with no drag": {"tilt": "aga-air", "drag": "none"},
    "emissive power": {"emissive_power": "munoz", "radiative_fraction": 0.3},
}
ALOHA_MODELS = {key: value for part in ALOHA_EQUATIONS.values() for key, value in part.items()}

_RECEIVERS_ON_A_LINE = 400


class Example(NamedTuple):
    """One fire, and the other program's distance [m] to each flux threshold, lowest flux first."""

    path: Path
    document: Mapping[str, Any]
    entry: Mapping[str, Any]
    changes: Mapping[str, Any]
    distances: FloatArray

    def run(self, changes: Mapping[str, Any] | None = None) -> Ensemble:
        """Return this fire in spillsim, with `changes` to its scenario's dotted keys."""
        home, every = self.path.parent, {**self.changes, **(changes or {})}
        return Ensemble(build_changed(self.document["scenario"], every, home, str(self.path), home))


def _examples(name: str, unit: float, changes: Callable[[Any], dict[str, Any]]) -> list[Example]:
    document = read_toml(path := shipped_folder("validation") / "other-programs" / name)
    return [
        Example(path, document, entry, changes(entry), unit * np.array(entry["distances"]))
        for entry in document["runs"]
    ]


def aloha_examples() -> list[Example]:
    def changes(entry: Any) -> dict[str, Any]:
        return {"containment.diameter": equal_area_diameter(entry["area"])}

    return _examples("aloha-pool-fires.toml", 1.0, changes)


def hud_examples() -> list[Example]:
    name = "hud-undiked-tanks.toml"
    return _examples(name, FOOT, lambda entry: {"source.amount": f"{entry['volume']} gal"})


def distances(run: Ensemble, name: str = "hazard_distance") -> FloatArray:
    """Return the distance [m] to each flux threshold, as `spillsim run` stores it under `name`."""
    return np.array(series.maxima(run)[name])


def distances_from_edge(run: Ensemble) -> FloatArray:
    """Return the distance [m] to each flux threshold from the edge of the largest pool."""
    return np.array([run.shown.origins.farthest(edge)[1] for edge in run.threshold_edges.values()])


def upright_distances(run: Ensemble) -> FloatArray:
    """Return the distance [m] to each threshold for an upright receiver east of a steady fire."""
    flame = run.shown.timeline.at(0.0)
    assert flame
    line = np.linspace(1.1 * distances(run).max(), 0, _RECEIVERS_ON_A_LINE)
    receivers = [gauge_at((x, 0.0, run.scenario.grid.height), (-1, 0, 0)) for x in line.tolist()]
    # The line runs toward the fire, so this finds the outermost place that gets each flux.
    highest = np.maximum.accumulate(FluxAtReceivers(receivers, run.shown.radiator)(flame).flux)
    return np.interp(list(run.threshold_edges), highest, line)
