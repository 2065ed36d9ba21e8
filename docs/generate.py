"""Write the pages that come from the code. Run it as `make docs`, from the project's root.

With `--quick` it skips the validation, which takes minutes.
"""

import inspect
import json
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2

from spillsim.catalogue import EVERY_FAMILY
from spillsim.output.report.table import Table
from spillsim.physics.presets import PRESETS
from spillsim.reading import limits
from spillsim.reading.readers import Reader
from spillsim.reading.sections import Section, meaning_of, reader_of, type_name, variants_of
from spillsim.resources import FLAME_ERRORS, SCORES
from spillsim.scenario.schema import Scenario
from spillsim.scenario.study import Study
from spillsim.simulation import variables as run_variables
from spillsim.study import variables as study_variables
from spillsim.validation.cases import CaseFile
from spillsim.validation.result_files import markdown
from spillsim.wording import pretty_unit

DOCS = Path(__file__).parent
VALIDATION = DOCS / "templates" / "validation.json"

# Keys that the reference's introduction covers.
_COMMON = {key: meaning_of(Study, key) for key in ("title", "format_version")}
_COMMON["name"] = "A unique name."
_BRIEFLY = {
    'degrees clockwise from grid north (the y axis), or a point such as "NW"': "bearing",
    'degrees clockwise from true north, or a point such as "NW"': "bearing",
    "a list, such as `[10, -5]`": "`[x, y]`",
    "a list, such as ": "as ",
    "a table, such as ": "as ",
    "a path, relative to this file": "path",
    ", in either direction": "",
    "`true` or `false`": "switch",
    ", or the same by volume": ", or a volume",
}

# The measurements that the validation page shows, by quantity.
_SHOWN = {
    "heat_flux": ["Diesel, 3 to 6 m, CERTEC", "Oils, 0.3 to 80 m, NFPA review"],
    "emissive_power": ["Oils, 0.3 to 80 m, NFPA review", "LPG, 1 to 20 m, NFPA review"],
    "flame_length": ["LNG, 35 m, Montoir", "LPG, 1 to 20 m, NFPA review"],
    "flame_tilt": ["LNG, 35 m, Montoir"],
    "mean_burning_rate": ["Gasoline, 1 to 20 mm deep"],
    "max_spread_distance": ["Silicone oil on a 2.5° slope, Lister"],
    "max_flammable_distance": ["LNG clouds, Burro and Coyote"],
    "peak_concentration": ["LNG concentrations, Burro and Coyote"],
    "receiver_dose": ["Shell's LNG fireballs"],
    "wall_temperature": ["Moodie's LPG tank wall", "SP's steel column"],
    "time_to_failure": ["Droste's propane tanks", "LPG tanks engulfed in fire"],
}


def _table(header: list[str], rows: list[list[str]]) -> str:
    return markdown(Table("", header, rows))


def _default(section: type[Section], key: str) -> str:
    field = section.model_fields[key]
    if field.is_required():
        return "**needed**"
    if field.default in (None, "", (), {}, False, 0, (0.0, 0.0)):
        return ""
    text = f"{field.default:.4g}" if isinstance(field.default, float) else json.dumps(field.default)
    return f"default `{text}`"


def _accepts(reader: Reader) -> str:
    """Without what the page's introduction says of every key."""
    text = reader.accepts
    for long, brief in _BRIEFLY.items():
        text = text.replace(long, brief)
    return pretty_unit(text)


def _keys(section: type[Section]) -> dict[str, str]:
    """Each key's line, with those that are needed first."""
    lines = {}
    fields = section.model_fields
    for key in sorted(fields, key=lambda one: not fields[one].is_required()):
        if (reader := reader_of(section, key)) and meaning_of(section, key) != _COMMON.get(key):
            notes = "; ".join(filter(None, [_accepts(reader), _default(section, key)]))
            lines[key] = f"- `{key}`{f' ({notes})' if notes else ''}: {meaning_of(section, key)}"
    return lines


def _about(section: type[Section]) -> str:
    return " ".join((inspect.getdoc(section) or "").split())


def _sections(document: type[Section], skipped: tuple[str, ...]) -> Iterator[str]:
    yield "\n".join(_keys(document).values())
    inner_seen: dict[type[Section], str] = {}
    for key in (one for one in document.model_fields if one not in skipped):
        variants, is_list = variants_of(document, key)
        yield from [f"### `[[{key}]]`" if is_list else f"### `[{key}]`"] * bool(variants)
        seen: dict[str, str] = {}
        for variant in variants:
            lines = _keys(variant)
            again = [f"`{one}`" for one, line in lines.items() if seen.get(one) == line]
            kind = f'**`type = "{type_name(variant)}"`.** ' if len(variants) > 1 else ""
            yield kind + _about(variant) + (f" As above: {', '.join(again)}." if again else "")
            yield "\n".join(line for one, line in lines.items() if seen.get(one) != line)
            seen |= lines
            for inner in variant.model_fields:
                items, are_many = variants_of(variant, inner)
                heading = f"`[[{key}.{inner}]]`" if are_many else f"`[{key}.{inner}]`"
                for item in items:
                    own = "\n".join([_about(item), "", *_keys(item).values()])
                    yield f"### {heading}"
                    yield f"As {inner_seen[item]}." if item in inner_seen else own
                    inner_seen.setdefault(item, heading)


def _reference(document: type[Section], *skipped: str) -> str:
    return "\n\n".join(filter(None, _sections(document, skipped)))


def _families() -> Iterator[str]:
    for key, family in EVERY_FAMILY.items():
        lines = [f"### `{key}`", ""]
        for name, one in family.models.items():
            source = f" ({one.source})" if one.source else ""
            ranges = f"Range: {'; '.join(map(str, one.ranges))}." if one.ranges else ""
            lines.append(
                " ".join(f"- `{name}`{source}: {one.equation} {one.advice} {ranges}".split())
            )
        yield "\n".join(lines)


def _presets() -> str:
    choices = [vars(preset.choices) for preset in PRESETS.values()]
    rows = [
        [f"`{key}`", *(str(chosen[key]) for chosen in choices)]
        for key in choices[0]
        if key != "is_published"
    ]
    purposes = [f"- `{name}`: {preset.purpose}" for name, preset in PRESETS.items()]
    return "\n".join([*purposes, "", _table(["", *PRESETS], rows)])


def _variables(table: Mapping[str, run_variables.Variable]) -> str:
    """By their dimensions. A name that is its own meaning stands alone."""
    groups = defaultdict(list)
    for name, one in table.items():
        if not name.startswith("step_"):  # each is as its `option_` twin
            units = "" if one.units == "1" else f" [{one.units}]"
            meaning = "" if one.long_name == name.replace("_", " ") else f": {one.long_name}"
            groups[one.dims].append(f"  - `{name}`{units}{meaning}")
    return "\n".join(
        "\n".join([f"- **{', '.join(dims.split()) or 'Single values'}**", *lines])
        for dims, lines in groups.items()
    )


def _scores() -> dict[str, Any]:
    """What the validation page quotes."""
    stored = json.loads(VALIDATION.read_text(encoding="utf-8"))
    rows = []
    for quantity, cases in _SHOWN.items():
        for case in cases:
            found = stored["scores"]["measurement"][quantity][case]
            figures = (f"{found[key]:.2f}" for key in ("bias", "rms"))
            rows.append(
                [quantity.replace("_", " ").capitalize(), case, str(found["points"]), *figures]
            )
    tables = {name: _table(*one) for name, one in stored["tables"].items()}
    return tables | {"measured": _table(["Quantity", "Case", "Points", "Bias", "RMS"], rows)}


def kept_of(validation: Mapping[str, Any]) -> dict[str, Any]:
    """The scores and the tables of a `validation.json`, without its points."""
    scores: dict[str, Any] = defaultdict(dict)
    for one in validation["quantities"]:
        scores[one["kind"]][one["quantity"]] = {
            found["case"]: {key: round(found[key], 3) for key in ("points", "bias", "rms")}
            for found in one["scores"]
        }
    tables = {one["name"]: [one["header"], one["rows"]] for one in validation["tables"]}
    return {"scores": scores, "tables": tables}


def pages() -> dict[str, str]:
    """The text of each page that has a template."""
    parts = {
        "scenario": _reference(Scenario, "bunds"),
        "study": _reference(Study, *Scenario.model_fields),
        "case": _reference(CaseFile),
        "scores": _scores(),
        "families": "\n\n".join(_families()),
        "presets": _presets(),
        "run_variables": _variables(run_variables.VARIABLES),
        "study_variables": _variables(study_variables.VARIABLES),
        "limits": "\n".join(f"- {what}: {most:,}" for what, most in limits.DESCRIPTIONS.items()),
    }
    options = {"undefined": jinja2.StrictUndefined, "keep_trailing_newline": True}
    return {
        path.stem: f"<!-- Written by `make docs` from templates/{path.name}. -->\n\n"
        + jinja2.Template(path.read_text(encoding="utf-8"), **options).render(parts)
        for path in sorted((DOCS / "templates").glob("*.j2"))
    }


def _validate() -> None:
    with tempfile.TemporaryDirectory() as name:
        subprocess.run(
            [sys.executable, "-m", "spillsim", "validate", "--full", "-o", name], check=True
        )
        for place in (SCORES, FLAME_ERRORS, DOCS / "measurements.png"):
            shutil.copyfile(Path(name) / place.name, place)
        found = json.loads((Path(name) / "validation.json").read_text(encoding="utf-8"))
    VALIDATION.write_text(json.dumps(kept_of(found), indent=1, ensure_ascii=False), "utf-8")


def main() -> None:
    if "--quick" not in sys.argv:
        _validate()
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
