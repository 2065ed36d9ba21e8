"""The files that a validation writes: JSON, pictures and a page."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spillsim.output.files.folder import Staging
from spillsim.output.files.summary import for_json
from spillsim.output.plots import style
from spillsim.output.plots.style import INK, Look, new_figure, tidy_chart
from spillsim.output.report.table import Table
from spillsim.validation.cases import CALCULATION, MEASUREMENT, Case
from spillsim.validation.other_programs import ALOHA_MODELS
from spillsim.validation.quantities import UNITS
from spillsim.validation.tables import finding_table
from spillsim.validation.verdicts import Finding, Score, failures
from spillsim.version import __version__
from spillsim.wording import pretty_unit, short

PICTURES = {MEASUREMENT: "measurements.png", CALCULATION: "calculations.png"}


_ACROSS = 3
_MOST_NAMED = 10


def _panel(axes: Axes, finding: Finding) -> None:
    pairs = np.array([(point.measured, point.predicted) for point in finding.points])
    sound = pairs[np.isfinite(pairs) & (pairs > 0)]
    ends = np.array([sound.min() / 2, sound.max() * 2])
    axes.fill_between(ends, ends / 2, ends * 2, color="#eef1f4", linewidth=0)
    axes.plot(ends, ends, color=INK, linewidth=0.8)
    cases = np.array([point.case for point in finding.points])
    titles = list(dict.fromkeys(cases))
    # A prediction of nothing, or of "never", is drawn on the panel's edge.
    look: Look = {"ms": 3 if len(pairs) > 100 else 5, "alpha": 0.7, "mew": 0, "clip_on": False}
    dots = [axes.plot(*pairs[cases == one].clip(*ends).T, "o", **look)[0] for one in titles]
    unit = pretty_unit(UNITS[finding.quantity])
    title = finding.quantity.replace("_", " ").capitalize() + (f" [{unit}]" if unit else "")
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, title=title, box_aspect=1)
    axes.set(xlabel="Measured" if finding.kind == "measurement" else "Published", ylabel="spillsim")
    names = [short(title, 36) for title in titles[:_MOST_NAMED]]
    axes.legend(dots[:_MOST_NAMED], names, loc="upper left", fontsize=7, handletextpad=0)
    tidy_chart(axes)


def agreement_figure(findings: Sequence[Finding]) -> Figure:
    """The band is a factor of 2 either way."""
    across, down = min(len(findings), _ACROSS), math.ceil(len(findings) / _ACROSS)
    title = f"{findings[0].kind.title()}s, with a band of × 2"
    figure = new_figure(title, (max(4.4 * across, 5.5), 0.5 + 4.4 * down), dpi=110)
    for number, finding in enumerate(findings, 1):
        _panel(figure.add_subplot(down, across, number), finding)
    return figure


def _finite(row: Mapping[str, Any]) -> dict[str, Any]:
    return {key: for_json(value) for key, value in row.items()}


def _as_json(findings: Sequence[Finding], extras: Mapping[str, Table]) -> str:
    quantities = [
        {
            "kind": finding.kind,
            "quantity": finding.quantity,
            "units": UNITS[finding.quantity],
            "scores": [
                {"case": one.label, **_finite(one.score._asdict()), "breaches": one.breaches}
                for one in finding.verdicts
            ],
            "points": [_finite(point._asdict()) for point in finding.points],
        }
        for finding in findings
    ]
    document = {
        "spillsim_version": __version__,
        "passed": not failures(findings),
        "quantities": quantities,
        "tables": [table._asdict() | {"name": name} for name, table in extras.items()],
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def scores_json(by_preset: Mapping[str, Mapping[str, Score]]) -> str:
    """The presets' errors, in the form that the report quotes them from."""
    quoted = "points", "bias", "rms", "within_factor_2"
    document = {
        preset: {
            label: {key: round(getattr(found, key), 4) for key in quoted}
            for label, found in scores.items()
        }
        for preset, scores in by_preset.items()
    }
    return json.dumps(document, indent=1) + "\n"


def _escaped(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|").replace("<", "&lt;")


def markdown(table: Table) -> str:
    rows = [table.header, ["---"] * len(table.header), *table.rows]
    return "\n".join(f"| {' | '.join(map(_escaped, row))} |" for row in rows)


def _page(cases: Sequence[Case], findings: Sequence[Finding], extras: Mapping[str, Table]) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, trim_blocks=True, keep_trailing_newline=True)
    environment.filters |= {"markdown": markdown, "escaped": _escaped}
    sources = [[case.title, case.file.source, case.file.note] for case in cases]
    return environment.get_template("validation.md.j2").render(
        tables={
            kind: {one.quantity: finding_table(one) for one in findings if one.kind == kind}
            for kind in PICTURES
        },
        pictures=PICTURES,
        extras=extras,
        aloha_models=ALOHA_MODELS,
        failures=failures(findings),
        sources=Table("", ["Case", "Source", "Note"], sources),
    )


def write_validation(
    staging: Staging,
    cases: Sequence[Case],
    findings: Sequence[Finding],
    extras: Mapping[str, Table],
) -> None:
    staging.write("validation.json", _as_json(findings, extras))
    staging.write("validation.md", _page(cases, findings, extras))
    with style.house_style():
        for kind, name in PICTURES.items():
            if of_kind := [finding for finding in findings if finding.kind == kind]:
                staging.write(name, style.png(agreement_figure(of_kind)))
