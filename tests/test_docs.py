"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import doctest
import json
import math
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import spillsim
from docs.generate import VALIDATION, pages
from spillsim.catalogue import FAMILIES
from tests.helpers import ROOT, SMALL, cli, write_toml

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "name",
    ["README.md", pytest.param("docs/tutorial.md", marks=pytest.mark.long), "docs/validation.md"],
)
@pytest.mark.slow
def test_the_examples_run(name, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    text = (ROOT / name).read_text(encoding="utf-8")
    printed = ""
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "toml":
            Path(code.split()[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", code], check=True)
        elif language == "console":
            for line in code.splitlines():
                command, *arguments = shlex.split(line.removeprefix("$ spillsim"))
                done = cli(command, *arguments)
                # A late ignition always has its cautions, and so does a tank's rupture.
                said = [" ".join(one.split()) for one in done.stderr.split("Warning")[1:]]
                assert "site.toml" in line or all("late ignition:" in one for one in said)
                printed += " ".join(done.stdout.split())
    if "tutorial" in name:
        prose = re.sub(r"(?s)```.*?```|`.*?`", "", text)
        quotes = re.findall(r'"(.*?)"', prose)
        assert quotes and [one for one in quotes if one not in printed] == []
    assert list(Path("outputs").glob("*/*.json"))


@pytest.mark.slow
def test_the_notebook_runs_and_finds_a_wall(monkeypatch, capsys):
    monkeypatch.setenv("MPLBACKEND", "agg")
    runpy.run_path(str(ROOT / "docs/notebook.py"))
    said = capsys.readouterr().out
    fluxes = [float(flux) for flux in re.findall(r"leaves ([\d.]+) kW", said)]
    assert fluxes[0] > 4.73 > fluxes[-1]
    assert said.endswith("is enough.\n")
    assert Path("outputs/fire-wall/walls.png").is_file()


def test_the_manual_stays_short():
    words = {page.name: len(page.read_text("utf-8").split()) for page in PAGES}
    assert sum(words.values()) < 35_000 and words["validation.md"] < 3_000


def test_the_readmes_errors_are_those_of_the_validation():
    header, rows = json.loads(VALIDATION.read_text("utf-8"))["tables"]["fires_left_out"]
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    errors = [
        (f"{math.exp(float(row[header.index('RMS')])) - 1:.0%}", f"{float(row[-1][:-1]):.0f}%")
        for row in rows[:2]
    ]
    assert f"against {rows[0][1]} outdoor gauges" in readme
    assert "error of {}, and {} are within".format(*errors[0]) in readme
    assert "those are {} and {}".format(*errors[1]) in readme


def test_the_gallery_shows_every_example():
    shown = re.findall(r"\(gallery/(.*)\.png\)", (ROOT / "docs/gallery.md").read_text("utf-8"))
    assert sorted(shown) == sorted(file.stem for file in ROOT.glob("configs/*.toml"))


def test_generated_pages_are_current():
    for name, text in pages().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "Run `make docs`."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).is_file()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()


def test_the_reference_spells_each_model_as_it_is_typed():
    reference = pages()["scenario.md"]
    assert all(f"`{name}`" in reference for family in FAMILIES.values() for name in family.models)


@pytest.mark.parametrize("name", [name for name in spillsim.__all__ if name[0].islower()])
def test_each_public_function_has_an_example_that_runs(name):
    write_toml(Path("leak.toml"), SMALL)
    cli("run", "leak.toml", "--no-plots")
    names = {"spillsim": spillsim, "Path": Path}
    text = getattr(spillsim, name).__doc__
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried
    assert not failed


def test_the_architecture_page_names_only_what_exists():
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    named = re.findall(r"`([\w/]+\.py)(?:: ([\w.]+))?`", text)
    assert len(named) > 10
    for file, name in named:
        source = (ROOT / "spillsim" / file).read_text(encoding="utf-8")
        assert not name or f"def {name.split('.')[-1]}(" in source, name
