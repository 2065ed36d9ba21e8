"""A run's frames and peak maps, by the names that they are stored under."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.effects.flux import FluxAtPoints
from spillsim.effects.flux_maps import FluxOnGrid
from spillsim.effects.harm import DOSE, FLUX, SAFE_DEPARTURE, Harm, Worst
from spillsim.effects.people.scene import Scene
from spillsim.hazards.timeline import Timeline
from spillsim.numerics.quantity import EVERY_NODE
from spillsim.runtime.progress import Tracker, silently
from spillsim.scenario.sampling import Grid
from spillsim.simulation.crews import crew_maps
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.round_fires import Fan
from spillsim.simulation.run import Run

# Takes a frame's number, and its values as (y, x), in the order of `frame_variables`.
FrameStore = Callable[[int, list[FloatArray]], None]

# The bits of a stored flux that mean something, to a part in 10,000. The rest would not compress.
_SIGNIFICANT_BITS = np.uint32(0xFFFF_FC00)


def _rounded(flux: FloatArray) -> FloatArray:
    return (flux.astype(np.float32).view(np.uint32) & _SIGNIFICANT_BITS).view(np.float32)


def _has_depths(run: Run) -> bool:
    has_drains = run.placement.can_flow and bool(run.placement.site.drains)
    return run.placement.must_flow or has_drains or run.history.model == "flow"


def frame_variables(run: Run) -> list[str]:
    return ["heat_flux", "fatality_probability", *["fuel_depth"] * _has_depths(run)]


def _on_grid(scene: Scene, grid: Grid) -> FluxOnGrid:
    return FluxOnGrid(scene.timeline, scene.radiator, grid.axes(), grid.height, scene.tolerances)


def _at_one_time(scene: Scene, time: float, grid: Grid) -> Worst:
    """The harm at one time alone, which is far quicker than a search for each peak."""
    harm, flux = Harm(scene), _on_grid(scene, grid)
    values = np.zeros((2, len(flux.points)), np.float32)
    if scene.exposure.type in ("fixed", "purple-book"):
        values[:] = harm.from_flames(flux).at(time, EVERY_NODE)
    else:  # their routes would have to be found again
        values[FLUX] = flux.through_time().at(time, EVERY_NODE)
    departures = np.where(harm.fatality(values[DOSE]) >= SAFE_DEPARTURE, time, np.inf)
    return Worst(
        values[FLUX], values[DOSE], 0 * values[DOSE], values[FLUX], values[FLUX], departures
    )


def _in_other_winds(runs: Ensemble, track: Tracker) -> Iterator[Worst]:
    shown, grid, ends = runs.shown, runs.grid, runs.shown.frames[[0, -1]]
    if runs.is_round:
        fan = Fan(shown, np.hypot(*(grid.points()[:, :2] - shown.source).T))
        harm = Harm(shown.scene_of(Timeline([shown.spill_fire, *shown.timeline.balls])), shown.end)
        found = harm.follow(FluxAtPoints(shown.timeline, shown.radiator, fan.points), ends)
        yield Worst._make([*map(fan.highest, found[:-1]), fan.earliest(found.latest_departure)])
    advance = track("Winds", len(runs.mapped) - 1)
    for run in runs.mapped[1:]:
        yield run.harm.follow(_on_grid(run.harm.scene, grid), ends, dtype=np.float32)
        advance()
    largest = shown.spill_fire.history.peak("heat_release_rate", shown.end).time
    yield from (_at_one_time(scene, largest, grid) for scene in runs.in_between())


def maps(runs: Ensemble, store: FrameStore, track: Tracker = silently) -> dict[str, Any]:
    """Hand each frame to `store` as it is made, and return the maps that sum them up."""
    run, harm, (x, y) = runs.shown, runs.shown.harm, runs.grid.axes()
    shape, points = (len(y), len(x)), runs.grid.points()

    def store_frame(frame: int, values: FloatArray) -> None:
        # Interpolation must not make the flux a trace higher than any flame's.
        flame = run.timeline.in_view(time := float(run.frames[frame]))
        brightest = sum(one.brightest for one in flame.separate_flames) if flame else 0.0
        fields = [_rounded(np.minimum(values[FLUX], brightest)), harm.fatality(values[DOSE])]
        fields += [run.history.depths(time, points[:, :2])] if _has_depths(run) else []
        store(frame, [field.reshape(shape) for field in fields])

    worst = harm.follow(_on_grid(harm.scene, runs.grid), run.frames, store_frame, np.float32)
    worst = reduce(Worst.or_worse, _in_other_winds(runs, track), worst)
    worst = runs.harm_in(run).with_lethal_ground(worst, points)
    peak, sustained, lasting = (
        _rounded(flux).reshape(shape)
        for flux in (worst.flux, worst.sustained_flux, worst.lasting_flux)
    )
    dose = worst.dose.astype(np.float32).reshape(shape)
    ground = {}
    if (relief := run.history.spill.relief) or _has_depths(run):
        ground["ground_elevation"] = relief(points).reshape(shape) if relief else np.zeros(shape)
    return ground | {
        "x": x,
        "y": y,
        "peak_heat_flux": peak,
        "sustained_heat_flux": sustained,
        "crew_heat_flux": lasting,
        "peak_fatality_probability": harm.fatality(dose),
        "thermal_dose": worst.whole_dose.reshape(shape),
        "peak_burn_probability": harm.burns(dose),
        "latest_departure": harm.where_at_risk(worst.latest_departure.reshape(shape), dose),
        **crew_maps(runs, lasting),
    }
