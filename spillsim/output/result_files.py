"""The set of files that goes with a dataset."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from pathlib import Path

import xarray as xr

from spillsim.errors import RunError, ScenarioError
from spillsim.output.files import contours, exports, netcdf, summary
from spillsim.output.files.folder import Staging
from spillsim.output.report import page, workbook
from spillsim.output.report.plan import has_plan
from spillsim.output.stored import is_study
from spillsim.runtime.progress import Tracker

RUN_FILE, STUDY_FILE = "result.nc", "risk.nc"


_OWN_FILES = {
    RUN_FILE: ("history.csv", "hazard.geojson", "hazard.kml", "plan.html", "risk.mp4", "risk.gif"),
    STUDY_FILE: ("risk.geojson", "risk.kml"),
}


def derived_files(result_file: str) -> tuple[str, ...]:
    """Every file that may have been made from a result, and is stale once that is replaced."""
    pictures = page.CAPTIONS["run" if result_file == RUN_FILE else "study"]
    return "summary.json", "tables.xlsx", "report.html", *_OWN_FILES[result_file], *pictures


def refuse_to_mix(folder: Path, allowed: Path) -> None:
    """Keep a summary and a report from landing beside another result's data."""
    for other in (folder / RUN_FILE, folder / STUDY_FILE):
        if other.is_file() and not (allowed.exists() and other.samefile(allowed)):
            raise ScenarioError(f"{folder} holds another result, {other.name}. Use another -o.")


def write_exports(dataset: xr.Dataset, staging: Staging) -> None:
    staging.write("summary.json", summary.summary_json(dataset))
    staging.write("tables.xlsx", workbook.tables_xlsx(dataset))
    if not is_study(dataset):
        staging.write("history.csv", exports.history_csv(dataset))
    if "crs" in dataset:
        stem, zones = "risk" if is_study(dataset) else "hazard", contours.zones_of(dataset)
        staging.write(f"{stem}.geojson", contours.geojson(zones))
        staging.write(f"{stem}.kml", contours.kml(dataset, zones))


def font_warnings(dataset: xr.Dataset) -> list[str]:
    """A warning of any letters in a result's names that the pictures cannot show."""
    from spillsim.output.plots.fonts import fonts_of_result

    return fonts_of_result(dataset).warnings


def _stills(dataset: xr.Dataset) -> dict[str, bytes | str | RunError]:
    """The pictures and the pages, by name, or why one could not be made."""
    # Imported here, so that a program that draws nothing never loads matplotlib.
    from spillsim.output.plots import option_pictures, pictures, risk_pictures, style
    from spillsim.output.plots.fonts import fonts_of_result

    made: dict[str, bytes | str | RunError] = {}

    @contextmanager
    def attempt(name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever went wrong, the numbers are worth keeping
            made[name] = RunError(str(error))

    drawn, fonts = {}, fonts_of_result(dataset)
    figures = (risk_pictures if is_study(dataset) else pictures).FIGURES
    figures = option_pictures.FIGURES | figures if "option" in dataset.dims else figures
    for name, draw in figures.items():
        with style.house_style(fonts), attempt(name):
            if figure := draw(dataset):
                made[name] = drawn[name] = style.png(figure)
    with attempt("report.html"):
        made["report.html"] = page.report_html(dataset, drawn, fonts.warnings)
    if has_plan(dataset):
        with attempt("plan.html"):
            made["plan.html"] = page.plan_html(dataset, drawn)
    return made


def _stills_of_file(path: Path) -> dict[str, bytes | str | RunError]:
    with netcdf.open_result(path) as dataset:
        return _stills(dataset)


def _write_film(dataset: xr.Dataset, path: Path, kind: str, track: Tracker) -> None:
    from spillsim.output.plots.animation import Animator
    from spillsim.output.plots.fonts import fonts_of_result
    from spillsim.output.plots.style import house_style

    with house_style(fonts_of_result(dataset)):
        animator = Animator(dataset)
        animator.encode(path, kind, track("Animation", len(animator.frames)))


def write_drawings(
    dataset: xr.Dataset,
    staging: Staging,
    animation: str,
    track: Tracker,
    helper: Executor | None = None,
) -> list[str]:
    """Draw the pictures, the animation and the report. Return what failed, without raising.

    A `helper` process draws all but the animation, from the staged file of a run.
    """
    failures: dict[str, Exception] = {}
    elsewhere = None
    with suppress(BrokenExecutor):
        elsewhere = helper and helper.submit(_stills_of_file, staging.path(RUN_FILE).resolve())
    if not is_study(dataset):
        try:
            _write_film(dataset, staging.path(name := f"risk.{animation}"), animation, track)
        except Exception as error:
            staging.discard(name)
            failures[name] = error
    stills = elsewhere.result() if elsewhere and not elsewhere.exception() else _stills(dataset)
    for name, content in stills.items():
        try:
            if isinstance(content, RunError):
                failures[name] = content
            else:
                staging.write(name, content)
        except OSError as error:
            staging.discard(name)
            failures[name] = error
    return [f"{name} could not be made: {error}" for name, error in failures.items()]
