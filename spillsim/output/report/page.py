"""One self-contained HTML page for a run or a study."""

import base64
import math
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import xarray as xr
from markupsafe import Markup, escape

from spillsim.output.files import summary
from spillsim.output.measures import Measures
from spillsim.output.report import plan
from spillsim.output.report.explorer.content import explorer_of
from spillsim.output.report.findings import findings_of
from spillsim.output.report.input_tables import input_groups, input_sheets
from spillsim.output.report.model_tables import accuracy_tables, models_table
from spillsim.output.report.option_tables import option_details
from spillsim.output.report.study_tables import audit_tables
from spillsim.output.report.table import Table
from spillsim.output.report.tables import headline_tables, separation_tables
from spillsim.output.stored import is_study, scenarios_of

CAPTIONS = tomllib.loads(Path(__file__).with_name("captions.toml").read_text("utf-8"))


def _unbroken(text: str) -> Markup:
    """Text whose numbers stay whole, since a browser would break 1.00e-04 at its hyphen."""
    safe = str(escape(text))
    return Markup(re.sub(r"\d[\d.]*e[-+]\d+", r'<span class="whole">\g<0></span>', safe))


def _result_tables(dataset: xr.Dataset, **options: float) -> list[Table]:
    details = audit_tables if is_study(dataset) else separation_tables
    return headline_tables(dataset, **options) + option_details(dataset) + details(dataset)


def every_table(dataset: xr.Dataset) -> list[Table]:
    """The report's tables, each with a title, and with every group of people."""
    scenarios = scenarios_of(dataset).values()
    errors = (table for table, _ in accuracy_tables(scenarios))
    return [
        *_result_tables(dataset, most_groups=math.inf),
        *([plan.resources_table(dataset, math.inf)] if plan.has_plan(dataset) else []),
        *input_sheets(dataset),
        models_table(scenarios, Measures.of(dataset))._replace(title="Models"),
        *(table._replace(title=f"Accuracy of {table.title.lower()}") for table in errors),
    ]


def _rendered(template: str, dataset: xr.Dataset, drawn: Mapping[str, bytes], **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["unbroken"] = _unbroken
    return environment.get_template(template).render(
        title=dataset.attrs["title"],
        warnings=summary.warnings_to_read(dataset),
        plan=plan.plan_of(dataset),
        pictures={name: base64.b64encode(png).decode() for name, png in drawn.items()},
        **values,
    )


def plan_html(dataset: xr.Dataset, pictures: Mapping[str, bytes]) -> str:
    return _rendered("plan_page.html.j2", dataset, pictures, alone=True)


def report_html(dataset: xr.Dataset, pictures: Mapping[str, bytes], notes: Sequence[str]) -> str:
    """The `notes` are warnings about the pictures."""
    scenarios = scenarios_of(dataset).values()
    return _rendered(
        "report.html.j2",
        dataset,
        pictures,
        version=dataset.attrs["spillsim_version"],
        findings=findings_of(dataset),
        notes=notes,
        explorer=explorer_of(dataset),
        tables=_result_tables(dataset),
        captions=CAPTIONS["run"] | CAPTIONS["study"],
        inputs=input_groups(dataset),
        models=models_table(scenarios, Measures.of(dataset)),
        accuracy=accuracy_tables(scenarios),
    )
