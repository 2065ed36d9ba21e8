"""A run's escape routes, and warnings of people with no way out and shelters of no use."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.harm import Harm
from spillsim.effects.people.evacuation.least_dose import LeastDose
from spillsim.effects.people.evacuation.routes import EscapeRoute
from spillsim.effects.people.receivers import FluxAtReceivers
from spillsim.physics.harm import PURPLE_BOOK_LETHAL_FLUX
from spillsim.scenario.schema import Scenario
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.outlines import padded
from spillsim.simulation.run import Run


def routes(runs: Ensemble, best: FloatArray) -> dict[str, Any]:
    """Nothing, unless the exposure is `evacuation`, by which each receiver has the `best` odds."""
    field = runs.shown.harm.rule.least_dose
    if runs.scenario.exposure.type != "evacuation" or not field:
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
    # A straight run can seem safer than the best, by the lattice's error or by stopping early.
    straight = np.maximum([by_path(run)[n] for n, run in enumerate(runs.receiver_runs)], best)
    lines = [escape.route for escape in escapes]
    return {
        "escape_route": padded(lines, max(map(len, lines), default=1)),
        "escape_time": [float(escape.seconds) for escape in escapes],
        "escape_shelter": np.array([escape.shelter + 1 for escape in escapes], np.int32),
        "receiver_trapped": np.array([escape.is_trapped for escape in escapes], np.int8),
        "receiver_path_fatality_probability": straight,
        "escape_cell_size": field.lattice.cell,
    }


# Fewer nodes than this, with no way out, are a nook between two solids.
_FEWEST_WALLED_IN = 6

_HIGHEST_HEAD = 2.5  # m, of someone who stands on the ground


def about_ground(shelters: Iterable[str], field: LeastDose) -> Iterator[str]:
    lattice, heat = field.lattice, field.heat
    has_way_out = lattice.joined_to(field.safe_from <= 0, np.zeros(len(field.safe_from), bool))
    if (count := (~has_way_out & lattice.is_free & ~heat.ever_burns).sum()) >= _FEWEST_WALLED_IN:
        yield (
            f"About {float(f'{count * lattice.cell**2:.2g}'):g} m² of ground in the heat is walled "
            "in, so anyone there is trapped. For steps over a bund's wall, raise "
            f"exposure.climbable_height. A gap under {1.5 * lattice.cell:.2g} m may be missed."
        )
    for shelter, node in zip(shelters, field.doors, strict=False):
        if heat.sheltering_from[node] > 0:
            yield (
                f'The shelter "{shelter}" is in the fire, or gets over '
                f"{PURPLE_BOOK_LETHAL_FLUX:g} kW/m². It is not used until that has passed."
            )


def about_receivers(scenario: Scenario, escapes: Sequence[EscapeRoute]) -> Iterator[str]:
    if raised := [f'"{one.name}"' for one in scenario.receivers if one.position[2] > _HIGHEST_HEAD]:
        yield (
            f"Someone at {', '.join(raised)} is above the ground, but runs from the ground below. "
            "Add the climb down to exposure.reaction_time, which is spent at that height."
        )
    pairs = zip(scenario.receivers, escapes, strict=True)
    if trapped := [f'"{receiver.name}"' for receiver, escape in pairs if escape.is_trapped]:
        yield (
            f"Someone at {', '.join(trapped)} is trapped: walls or the fire cut off every way to "
            "safety, even for a start at ignition."
        )
