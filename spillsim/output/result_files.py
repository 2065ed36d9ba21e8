"""The set of files that goes with a dataset."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import xarray as xr

from spillsim.errors import ScenarioError
from spillsim.output.files import contours, exports, summary
from spillsim.output.files.folder import Staging
from spillsim.output.report import page, workbook
from spillsim.output.report.plan import has_plan
from spillsim.runtime.progress import Tracker

RUN_FILE, STUDY_FILE = "result.nc", "risk.nc"

_DRAWN = {
    RUN_FILE: (
        "hazard.png",
        "history.png",
        "cloud.png",
        *("escape.png", "plan.png", "timeline.png", "plan.html"),
        "envelope.png",
        "tanks.png",
        "tank-temperatures.png",
        "ground.png",
        "risk.mp4",
        "risk.gif",
    ),
    STUDY_FILE: (
        "individual-risk.png",
        "events.png",
        "event-tree.png",
        "societal-risk.png",
        "risk-history.png",
    ),
}
_EXPORTED = {
    RUN_FILE: ("history.csv", "hazard.geojson", "hazard.kml"),
    STUDY_FILE: ("risk.geojson", "risk.kml"),
}


def derived_files(result_file: str) -> tuple[str, ...]:
    """Every file that may have been made from a result, and is stale once that is replaced."""
    shared = "summary.json", "tables.xlsx", "report.html"
    return *shared, *_EXPORTED[result_file], *_DRAWN[result_file]


def refuse_to_mix(folder: Path, allowed: Path) -> None:
    """Keep a summary and a report from landing beside another result's data."""
    for other in (folder / RUN_FILE, folder / STUDY_FILE):
        if other.is_file() and not (allowed.exists() and other.samefile(allowed)):
            raise ScenarioError(f"{folder} holds another result, {other.name}. Use another -o.")


def write_exports(dataset: xr.Dataset, staging: Staging) -> None:
    staging.write("summary.json", summary.summary_json(dataset))
    staging.write("tables.xlsx", workbook.tables_xlsx(dataset))
    if not summary.is_study(dataset):
        staging.write("history.csv", exports.history_csv(dataset))
    if "crs" in dataset:
        stem, zones = "risk" if summary.is_study(dataset) else "hazard", contours.zones_of(dataset)
        staging.write(f"{stem}.geojson", contours.geojson(zones))
        staging.write(f"{stem}.kml", contours.kml(dataset, zones))


def font_warnings(dataset: xr.Dataset) -> list[str]:
    """A warning of any letters in a result's names that the pictures cannot show."""
    from spillsim.output.plots.fonts import fonts_of_result

    return fonts_of_result(dataset).warnings


def write_drawings(
    dataset: xr.Dataset, staging: Staging, animation: str, track: Tracker
) -> list[str]:
    """Draw the pictures, the animation and the report. Return what failed, without raising."""
    # Imported here, so that a program that draws nothing never loads matplotlib.
    from spillsim.output.plots import pictures, risk_pictures, style
    from spillsim.output.plots.animation import Animator
    from spillsim.output.plots.fonts import fonts_of_result

    failures: list[str] = []

    @contextmanager
    def attempt(name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever went wrong, the numbers are worth keeping
            staging.discard(name)
            failures.append(f"{name} could not be made: {error}")

    drawn, fonts = {}, fonts_of_result(dataset)
    if not summary.is_study(dataset):
        with style.house_style(fonts), attempt(name := f"risk.{animation}"):
            animator = Animator(dataset)
            animator.encode(staging.path(name), animation, track("Animation", len(animator.frames)))
    for name, draw in (risk_pictures if summary.is_study(dataset) else pictures).FIGURES.items():
        with style.house_style(fonts), attempt(name):
            if figure := draw(dataset):
                drawn[name] = style.png(figure)
                staging.write(name, drawn[name])
    with attempt("report.html"):
        staging.write("report.html", page.report_html(dataset, drawn, fonts.warnings))
    if has_plan(dataset):
        with attempt("plan.html"):
            staging.write("plan.html", page.plan_html(dataset, drawn))
    return failures
