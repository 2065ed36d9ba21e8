"""From a scenario or a study to its dataset, and from that to its files."""

import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from spillsim.arrays import FloatArray
from spillsim.batch.workers import Workers
from spillsim.errors import ModelWarning, ScenarioError
from spillsim.output import result_files
from spillsim.output.files import netcdf
from spillsim.output.files.folder import staged
from spillsim.output.stored import is_study
from spillsim.reading import limits
from spillsim.runtime.progress import Tracker, silently
from spillsim.runtime.threads import threads_for_a_while
from spillsim.scenario.checks import size_faults
from spillsim.scenario.loading import load_scenario
from spillsim.scenario.schema import Scenario
from spillsim.simulation import cloud_results, escapes, firefighting, series, siting, tank_results
from spillsim.simulation.dataset import map_attributes, run_dataset
from spillsim.simulation.ensemble import Ensemble
from spillsim.simulation.maps import frame_variables, maps
from spillsim.simulation.omissions import omission_variables, omissions_of
from spillsim.simulation.outcomes import outcomes
from spillsim.simulation.outlines import flame_profiles, outlines
from spillsim.simulation.warnings import warnings_of
from spillsim.study.loading import load_study
from spillsim.study.plan import StudyPlan
from spillsim.study.running import carry_out


@contextmanager
def _as_a_guest() -> Iterator[None]:
    """The caller may have told NumPy to raise on an underflow, which SciPy's solvers rely on."""
    with np.errstate(all="warn", under="ignore"), threads_for_a_while():
        yield


def figures(runs: Ensemble) -> dict[str, Any]:
    """Every result that is not a map."""
    tanks, receivers = tank_results.tanks(runs), series.receivers(runs)
    return {
        "elapsed": runs.shown.frames,
        **series.histories(runs.shown),
        **series.maxima(runs),
        **receivers,
        **series.buildings(runs),
        **cloud_results.cloud(runs),
        **escapes.routes(runs, receivers["receiver_peak_fatality_probability"]),
        **siting.distances(runs),
        **outcomes(runs),
        **omission_variables([*omissions_of(runs.shown, runs.tank_accidents)]),
        **tanks,
        **firefighting.resources(runs, tanks["tank_cooling_water"]),
    }


def dataset_of(runs: Ensemble, mapped: dict[str, Any]) -> xr.Dataset:
    """The dataset as it is stored."""
    drawn = outlines(runs.shown) | flame_profiles(runs.shown) | runs.background.variables
    dataset = run_dataset(figures(runs) | mapped | drawn, runs.resolved, warnings_of(runs))
    return dataset.assign_attrs(pool_model=runs.shown.history.model)


def simulate_to_file(runs: Ensemble, path: Path, track: Tracker) -> xr.Dataset:
    """Write a run frame by frame. The dataset returned has all but the frames."""
    x, y = runs.grid.axes()
    shape, advance = (len(y), len(x)), track("Frames", len(runs.shown.frames))
    names, attributes = frame_variables(runs.shown), map_attributes(runs.scenario.site)
    with netcdf.frame_writer(path, names, shape, attributes) as write_frame:

        def store(frame: int, values: list[FloatArray]) -> None:
            write_frame(frame, *values)
            advance()

        mapped = maps(runs, store, track)
    dataset = dataset_of(runs, mapped)
    netcdf.write(dataset, path)
    return dataset


@_as_a_guest()
def simulate(scenario: Scenario) -> xr.Dataset:
    """Return the dataset that `spillsim run` would store, for a `scenario` from `load_scenario`.

    Its variables are in SI units, degrees and kW/m², and each has a `long_name` and `units`. Each
    of its warnings is also issued as a ModelWarning. Raises ScenarioError if the frames would not
    fit in memory.

    >>> result = spillsim.simulate(spillsim.load_scenario("leak.toml"))  # 5 kg/s for 60 s
    >>> round(result.mass_released.sel(elapsed=80).item())
    300
    """
    runs = Ensemble(scenario if isinstance(scenario, Scenario) else load_scenario(scenario))
    for fault in size_faults(runs.time, runs.grid, limits.VALUES_IN_MEMORY):
        raise ScenarioError(f"scenario: {fault} Or use `spillsim run`, which writes as it goes.")
    x, y = runs.grid.axes()
    shape = len(runs.shown.frames), len(y), len(x)
    frames = {name: np.empty(shape, np.float32) for name in frame_variables(runs.shown)}

    def store(frame: int, values: list[FloatArray]) -> None:
        for stored, field in zip(frames.values(), values, strict=True):
            stored[frame] = field

    return _handed_over(dataset_of(runs, maps(runs, store) | frames))


def _handed_over(dataset: xr.Dataset) -> xr.Dataset:
    for caution in dataset.attrs["warnings"].splitlines():
        warnings.warn(caution, ModelWarning, stacklevel=4)
    return netcdf.decoded(dataset)


@_as_a_guest()
def run_study(
    study: StudyPlan | str | os.PathLike[str] | Mapping[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Return the dataset that `spillsim study` would store, with frequencies per year.

    `study` is from `load_study`, or is anything that it takes. The runs are done in this process,
    or shared among a number of `workers` that counts this one, or sent to the Dask `scheduler` at
    an address such as "tcp://host:8786". Each warning is also issued as a ModelWarning. Raises
    ScenarioError for bad input, and RuntimeError if a run or a worker fails.

    >>> risk = spillsim.run_study({"events": [{"scenario": "leak.toml", "frequency": 1e-4}]})
    >>> round(risk.max_individual_risk.item(), 9)  # death is certain in the fire
    0.0001
    """
    plan = study if isinstance(study, StudyPlan) else load_study(study)
    count = workers or (None if scheduler else 1)
    with tempfile.TemporaryDirectory() as folder, Workers(count, scheduler) as team:
        dataset, _ = carry_out(plan, team, Path(folder) / "runs", silently, resumes=False)
    return _handed_over(dataset)


@_as_a_guest()
def save_result(result: xr.Dataset, folder: str | os.PathLike[str], *, plots: bool = True) -> None:
    """Write the files of a `result` from `simulate`, `run_study` or `open_result` into a `folder`.

    They replace any earlier ones all together. Without `plots`, there are no pictures, film or
    report. A picture that fails is a RuntimeWarning, and the rest is kept.

    >>> result = spillsim.simulate(spillsim.load_scenario("leak.toml"))
    >>> spillsim.save_result(result, "out", plots=False)
    >>> sorted(file.name for file in Path("out").iterdir())
    ['history.csv', 'result.nc', 'summary.json', 'tables.xlsx']
    """
    if not isinstance(result, xr.Dataset) or "format_version" not in result.attrs:
        raise ScenarioError("result: give a dataset from simulate, run_study or open_result.")
    name = result_files.STUDY_FILE if is_study(result) else result_files.RUN_FILE
    result_files.refuse_to_mix(Path(folder), Path(folder) / name)
    with staged(Path(folder)) as staging:
        netcdf.write(netcdf.encoded(result), staging.path(name))
        result_files.write_exports(result, staging)
        failures = result_files.write_drawings(result, staging, "mp4", silently) if plots else []
        staging.publish(result_files.derived_files(name))
    for failure in failures + (result_files.font_warnings(result) if plots else []):
        warnings.warn(failure, RuntimeWarning, stacklevel=3)
