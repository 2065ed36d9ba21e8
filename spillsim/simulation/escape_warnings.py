"""Warnings about people who have no way out, and shelters that are of no use."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from spillsim.effects.people.evacuation.least_dose import LeastDose
from spillsim.effects.people.evacuation.routes import EscapeRoute
from spillsim.physics.harm import PURPLE_BOOK_LETHAL_FLUX
from spillsim.scenario.schema import Scenario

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
