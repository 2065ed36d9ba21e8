"""The shipped cases run again with something changed, to show what the agreement rests on."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from spillsim.physics.presets import PRESETS
from spillsim.scenario.loading import load_scenario
from spillsim.validation.cases import Case
from spillsim.validation.comparison import Point, compare, compare_trial
from spillsim.validation.quantities import HEAT_FLUX, Results
from spillsim.validation.verdicts import Score, score

OUTDOOR_GROUP = "outdoor gauges"

_WIDTH_FACTORS = (0.8, 0.9, 1.1, 1.2)
_PLANT_FUELS = ("heptane", "gasoline", "diesel", "crude-oil", "lng")
_PLANT_LEAK = 10.0


def named(cases: Sequence[Case], *stems: str) -> list[Case]:
    return [case for case in cases if case.path.stem in stems]


def outdoor_fluxes(cases: Sequence[Case], points: Sequence[Point]) -> list[Point]:
    titles = {case.title for case in cases if case.file.group == OUTDOOR_GROUP}
    return [point for point in points if point.case in titles and point.quantity == HEAT_FLUX]


def preset_scores(cases: Sequence[Case], preset: str) -> dict[str, Score]:
    changes = {"models.preset": preset}
    outdoors = [case for case in cases if case.file.group == OUTDOOR_GROUP]
    given, predicted = (compare(outdoors, changes, given_rate) for given_rate in (True, False))
    return {
        "Outdoor heat fluxes, measured burning rate": score(outdoor_fluxes(cases, given)),
        "Outdoor heat fluxes, predicted burning rate": score(outdoor_fluxes(cases, predicted)),
        "Spread of heptane spills": score(compare(named(cases, "heptane-spills"), changes)),
        "Burning rate of thin layers": score(compare(named(cases, "mealy-gasoline-pans"), changes)),
    }


def every_preset(cases: Sequence[Case]) -> dict[str, dict[str, Score]]:
    return {preset: preset_scores(cases, preset) for preset in PRESETS}


def width_sensitivity(spills: Case) -> dict[float, Score]:
    """The spread's errors if every trench were wider or narrower than assumed, with no refit."""

    def points(factor: float) -> list[Point]:
        found = []
        for trial in spills.file.runs:
            width = spills.scenario(trial, {}).containment.as_table()["width"]
            found += compare_trial(spills, trial, {"containment.width": factor * width})
        return found

    return {factor: score(points(factor)) for factor in _WIDTH_FACTORS}


def rates_by_depth(pans: Case) -> dict[tuple[str, float], tuple[float, float]]:
    """For each pan and depth [m], the mean measured and predicted burning rate."""
    found: dict[tuple[str, float], list[Point]] = defaultdict(list)
    for trial in pans.file.runs:
        table = pans.scenario(trial, {}).as_table()
        pan = f"{table['containment']['width']:.2f} m, {table['surface']['type']}"
        found[pan, table["source"]["depth"]] += compare_trial(pans, trial, {})
    return {
        size: (fmean(one.measured for one in points), fmean(one.predicted for one in points))
        for size, points in sorted(found.items())
    }


def plant_scale() -> Iterator[tuple[str, str, float, float, float]]:
    """An hour's leak of 10 kg/s, which no experiment covers: are the pools at least sensible?

    Each surface and fuel comes with the steady area [m²], the largest and the last.
    """
    source, time = {"type": "constant", "rate": _PLANT_LEAK}, {"end": 3600, "step": 3600}
    for surface, fuel in itertools.product(("concrete", "sea"), _PLANT_FUELS):
        scenario = {"fuel": {"name": fuel}, "source": source, "surface": {"type": surface}}
        results = Results(load_scenario(scenario | {"time": time}))
        steady, largest = results.pool("steady_burning_area"), results.pool("max_spread_area")
        yield surface, fuel, steady, largest, results.histories["burning_area"][-1]
