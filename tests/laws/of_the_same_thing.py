"""Laws that compare two ways of asking one question. Each yields a sentence for every break."""

import math

import numpy as np

from spillsim.simulation import series
from tests.helpers import zones_of
from tests.laws.trial import Trial


def _size(trial):
    edge = zones_of(trial.run, [4.73])[4.73]
    return trial.pool.peak("pool_area", trial.run.end).pool_area, trial.run.origins.farthest(edge)[
        0
    ]


def _without_tank_fires(trial):
    """Whether a tank just catches fire is a jump of its own."""
    return [one | {"flux_reduction": 1} for one in trial.site["tanks"]]


def _compared(first, second):
    lit = first.pool.at(first.pool.spill.ignition_time)
    if lit.mass_evaporated > 0.7 * lit.mass_released:  # what is left is a small difference
        return
    for name, share, one, other in zip(
        ("area", "distance"), (0.15, 0.05), _size(first), _size(second), strict=True
    ):
        if not math.isclose(one, other, rel_tol=share):
            yield f"the {name} goes from {one:.4g} ({first.pool.model}) to {other:.4g}"


def level_ground_gives_one_answer_with_or_without_terrain(trial):
    if trial.pool.spill.surface.liquid:
        return
    site = {key: one for key, one in trial.site.items() if key not in ("terrain", "surface")}
    plain = Trial(site | {"tanks": _without_tank_fires(trial)}, trial.rng)
    yield from _compared(plain, plain.changed(terrain={"slope": 0}))


def a_kerb_gives_one_answer_as_a_wall_or_as_a_bund(trial):
    if trial.site["source"]["type"] == "pool":  # it needs its containment
        return
    half, height = 0.09 * trial.site["grid"]["x"][1], trial.rng.choice([0.02, 0.05, 0.4])
    ring = (half * np.array([[-1, -0.8], [1, -0.8], [1, 0.8], [-1, 0.8], [-1, -0.8]])).tolist()
    source = {key: one for key, one in trial.site["source"].items() if key != "bearing"}
    site = trial.site | {"source": source, "tanks": [], "obstacles": []}
    bund = {"type": "polygon", "vertices": ring[:-1], "wall_height": height}
    kerb = {"type": "wall", "vertices": ring, "height": height}
    ways = {"containment": bund}, {"containment": {}, "obstacles": [kerb]}
    yield from _compared(*(Trial(site | one, trial.rng) for one in ways))


def any_wind_is_no_safer_than_one_wind(trial):
    if not trial.site["weather"]["wind_speed"]:
        return
    one = trial.changed(tanks=_without_tank_fires(trial), exposure={})
    weather = one.site["weather"] | {"wind_from": "any"}
    every = Trial(one.site | {"weather": weather}, trial.rng, one.pool)
    given, worst = (series.receivers(each.runs)["receiver_peak_heat_flux"] for each in (one, every))
    if (worst < 0.9 * given - 0.1).any():
        yield f"the receivers get {worst.round(1)}, and {given.round(1)} in one wind"


LAWS = (
    level_ground_gives_one_answer_with_or_without_terrain,
    a_kerb_gives_one_answer_as_a_wall_or_as_a_bund,
    any_wind_is_no_safer_than_one_wind,
)
