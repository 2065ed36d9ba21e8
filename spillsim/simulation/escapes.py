"""A run's escape routes, by the names that they are stored under."""

from functools import cache
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.harm import Harm
from spillsim.effects.people.receivers import FluxAtReceivers
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.outlines import padded
from spillsim.simulation.run import Run


def routes(runs: Ensemble) -> dict[str, Any]:
    """Nothing, unless the exposure is `evacuation`."""
    if runs.scenario.exposure.type != "evacuation" or not (
        field := runs.shown.harm.rule.least_dose
    ):
        return {}

    @cache
    def by_path(run: Run) -> FloatArray:
        """Each receiver's highest probability of death, for someone who runs straight away."""
        straight = run.case.exposure._replace(type="path", shelters={})
        harm = Harm(run.harm.scene._replace(exposure=straight), run.end, whole=run.harm)
        flux, ends = FluxAtReceivers(runs.scenario.receivers, run.radiator), run.frames[[0, -1]]
        worst = harm.also_killing_in(runs.in_any_wind).follow(flux, ends, sums_dose=False)
        return harm.fatality(worst.dose)

    escapes = runs.escapes
    lines = [escape.route for escape in escapes]
    return {
        "escape_route": padded(lines, max(map(len, lines), default=1)),
        "escape_time": [float(escape.seconds) for escape in escapes],
        "escape_shelter": np.array([escape.shelter + 1 for escape in escapes], np.int32),
        "receiver_trapped": np.array([escape.is_trapped for escape in escapes], np.int8),
        "receiver_path_fatality_probability": [
            by_path(run)[n] for n, run in enumerate(runs.receiver_runs)
        ],
        "escape_cell_size": field.lattice.cell,
    }
