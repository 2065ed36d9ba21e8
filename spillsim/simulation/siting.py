"""A run's siting answers, by the names that they are stored under."""

from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.distances import separation
from spillsim.fire.timeline import Timeline
from spillsim.numerics.sampler import Nodes, Quantity
from spillsim.physics import harm
from spillsim.physics.criteria import CRITERIA
from spillsim.simulation.run import Run

_LETHALITIES = (0.01, 0.5)


def _flame_envelope(run: Run) -> FloatArray:
    """How far the base of any flame ever reaches from the source [m], in each direction."""

    def reach(time: float, nodes: Nodes = slice(None)) -> FloatArray:
        flame = run.timeline.at(time)
        corners = flame.corners if flame else np.empty((0, 2))
        return run.origins.from_source(corners).max(axis=0, initial=0.0)[:, None]

    peak = run.sampler.peak(Quantity(reach, negligible=[0.0] * 4))
    return separation.by_direction(np.hstack([peak, *map(reach, run.frames.tolist())]).max(axis=1))


def distances(run: Run) -> dict[str, Any]:
    origins, probit = run.origins, run.scenario.exposure.probit
    doses = [harm.lethal_dose(chance, probit) for chance in _LETHALITIES]
    by_heat = run.zones_at(run.scenario.grid.height).of_dose(run.exposure, doses).values()
    lethal = [np.vstack([edge, run.flash_fire.corners]) for edge in by_heat]
    return {
        "hazard_distance_from_edge": [
            origins.farthest(one)[1] for one in run.threshold_edges.values()
        ],
        "lethality": np.array(_LETHALITIES),
        "lethality_distance": [origins.farthest(edge)[0] for edge in lethal],
        "lethality_distance_from_edge": [origins.farthest(edge)[1] for edge in lethal],
    } | separations(run)


def separations(run: Run) -> dict[str, Any]:
    fluxes = {
        f"{group}: {name}": flux
        for group in run.scenario.output.criteria
        for name, flux in CRITERIA[group].items()
    }
    origins, height, moments = run.origins, run.scenario.grid.height, run.sampler.moments
    shapes = [part.shape for one in run.timeline.telling_flames(moments) for part in one.parts]
    # Nothing belongs in a fire, even if smoke keeps its surface below the criterion's flux.
    bases = [shape.base for shape in shapes if shape.clearance <= height]
    alight = np.vstack([np.empty((0, 2)), *bases])
    found = [origins.separations(run.zone_edges[flux], alight) for flux in fluxes.values()]
    smoking = Timeline([run.spill]).telling_flames(moments)
    smoke_distance, smoke_height = separation.smoke_envelope(smoking, origins)
    return {
        "criterion": np.array(list(fluxes), str),
        "direction": np.array(separation.DIRECTIONS),
        "criterion_heat_flux": list(fluxes.values()),
        "separation_from_source": np.reshape(found, (-1, 2, 3))[:, 0],
        "separation_from_edge": np.reshape(found, (-1, 2, 3))[:, 1],
        "flame_envelope": _flame_envelope(run),
        "smoke_distance": smoke_distance,
        "smoke_height": smoke_height,
    }
