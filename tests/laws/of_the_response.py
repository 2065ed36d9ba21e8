"""Laws of foam and of evacuation. Each yields a sentence for every break."""

import numpy as np
import shapely

from tests.laws import of_one_run
from tests.laws.trial import Trial
from tests.random_sites import responded_to


def foam_keeps_the_balances_and_the_earlier_the_better(trial):
    (lot,) = responded_to(trial.site, trial.rng)["foam"]
    late, early = (trial.changed(foam=[lot | {"start": lot["start"] + wait}]) for wait in (60, 0))
    yield from of_one_run.mass_balances(early)
    yield from of_one_run.the_heat_released_is_that_of_the_fuel_burned(early)
    none, some, most = (one.peaks(trial.ring)[0] for one in (trial, late, early))
    if (some > 1.02 * none).any() or (most > 1.02 * some).any():
        yield f"the highest flux goes {none.max():.3g}, {some.max():.3g}, {most.max():.3g}"
    out = lot["start"] + lot["control_time"]
    if trial.scenario.fuel.name != "lng" and early.pool.at(out + 1e-6).heat_release_rate:
        yield f"it still burns at {out:.0f} s"


def no_route_crosses_a_solid_and_a_shelter_never_harms(trial):
    response = responded_to(trial.site, trial.rng)
    site = trial.site | {"exposure": response["exposure"]}
    bare, sheltered = (
        Trial(site | more, trial.rng, trial.pool)
        for more in ({}, {"shelters": response["shelters"]})
    )
    scenario = sheltered.scenario
    shapes = [shapely.Polygon(tank.outline()) for tank in scenario.tanks]
    shapes += [
        one.shape
        for one in scenario.obstacles
        if one.height > scenario.exposure.climbable_height or one.shape.area
    ]
    for receiver, escape in zip(scenario.receivers, sheltered.run.escapes, strict=True):
        if (
            len(escape.route) > 1
            and shapely.crosses(shapely.LineString(escape.route), shapes).any()
        ):
            yield f"the way from {receiver.name} does"
    places = np.vstack([0.5 * trial.ring, 0.7 * trial.ring]) + trial.run.source
    if (rise := (sheltered.peaks(places)[1] - bare.peaks(places)[1]).max()) > 1e-3:
        yield f"a shelter raises a probability of death by {rise:.3f}"


def laws_for(seed):
    """Each solves the site twice more, and an evacuation is slow."""
    laws = [foam_keeps_the_balances_and_the_earlier_the_better] * (seed % 4 == 0)
    return laws + [no_route_crosses_a_solid_and_a_shelter_never_harms] * (seed % 16 == 1)
