"""The files that a validation writes: JSON, pictures and a page."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from spillsim.output.files.folder import Staging
from spillsim.output.files.summary import for_json
from spillsim.output.plots import style
from spillsim.output.report.table import Table
from spillsim.validation.cases import CALCULATION, MEASUREMENT, Case
from spillsim.validation.other_programs import ALOHA_MODELS
from spillsim.validation.pictures import agreement_figure
from spillsim.validation.quantities import UNITS
from spillsim.validation.tables import finding_table
from spillsim.validation.verdicts import Finding, Score, failures
from spillsim.version import __version__

PICTURES = {MEASUREMENT: "measurements.png", CALCULATION: "calculations.png"}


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
