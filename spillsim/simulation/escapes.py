"""A run's escape routes, by the names that they are stored under."""

from typing import Any

import numpy as np

from spillsim.effects.people.exposure import DOSE, ExposureModel
from spillsim.effects.people.receivers import FluxAtReceivers
from spillsim.scenario.conditions import PathExposure
from spillsim.simulation.outlines import padded
from spillsim.simulation.run import Run


def routes(run: Run) -> dict[str, Any]:
    """Nothing, unless the exposure is `evacuation`."""
    if not (field := run.exposure.least_dose):
        return {}
    scenario, lines = run.scenario, [escape.route for escape in run.escapes]
    keys = scenario.exposure.model_dump(include={"reaction_time", "escape_speed", "probit"})
    straight = scenario.model_copy(update={"exposure": PathExposure.model_construct(**keys)})
    model = ExposureModel(straight, run.timeline, run.radiator)
    flux = FluxAtReceivers(scenario.receivers, run.radiator)
    by_path = model.fatality(run.sampler.peak(model.flux_and_dose(flux, flux.points))[DOSE])
    return {
        "escape_route": padded(lines, max(map(len, lines), default=1)),
        "escape_time": [float(escape.seconds) for escape in run.escapes],
        "escape_shelter": np.array([escape.shelter + 1 for escape in run.escapes], np.int32),
        "receiver_trapped": np.array([escape.is_trapped for escape in run.escapes], np.int8),
        "receiver_path_fatality_probability": np.maximum(
            by_path, run.flash_fire.kills(flux.points)
        ),
        "escape_cell_size": field.lattice.cell,
    }
