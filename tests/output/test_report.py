"""The report, in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.conftest import AWKWARD_NAME

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]

PROBE = """<script>
addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const [frame, slider, clock] = all("#frame, #slider, #clock");
  const shown = [0, slider.max].map(value => {
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
    return [clock.textContent, frame.src.length];
  });
  const found = {
    shown, title: document.title,
    headings: all("h2").map(heading => heading.id),
    pictures: all("img:not(#frame)").map(image => image.naturalWidth),
    sources: all("[src], link").map(item => (item.src || item.href).slice(0, 5)),
    overflows: document.documentElement.scrollWidth > innerWidth,
  };
  document.body.textContent = JSON.stringify(found);
});
</script>"""


@pytest.fixture
def browse(tmp_path):
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program and not os.environ.get("SPILLSIM_REQUIRE_BROWSER"):
        pytest.skip("Chromium is not installed")

    def run(page, *options):
        command = [program, *FLAGS, f"--user-data-dir={tmp_path / 'profile'}", *options]
        return subprocess.check_output([*command, page.as_uri()], timeout=120).decode()

    return run


def test_the_report_stands_alone_and_its_slider_moves_through_time(drawn, browse, tmp_path):
    page = tmp_path / "alone.html"
    page.write_bytes((drawn[0] / "report.html").read_bytes() + PROBE.encode())
    body = re.search("<body>(.*)</body>", browse(page, "--dump-dom"), re.DOTALL)[1]
    found = json.loads(html.unescape(body))
    assert found["title"] == f"{AWKWARD_NAME}</title></script>"
    order = ["findings", "maps", "animation", "plan", "inputs", "models", "warnings", "accuracy"]
    assert found["headings"] == order
    assert set(found["sources"]) == {"data:"}
    assert [width > 0 for width in found["pictures"]] == [True] * 8
    (first_clock, first_image), (last_clock, last_image) = found["shown"]
    assert (first_clock, last_clock) == ("0 s", "1 min 20 s")
    assert first_image != last_image
    assert not found["overflows"]


def test_the_report_prints_on_a_few_pages(drawn, browse, tmp_path):
    browse(drawn[0] / "report.html", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 4 <= len(re.findall(rb"/Type /Page\b", Path("report.pdf").read_bytes())) <= 14


def test_the_pre_incident_plan_prints_on_two_pages(drawn, browse, tmp_path):
    browse(drawn[0] / "plan.html", f"--print-to-pdf={tmp_path / 'plan.pdf'}")
    assert len(re.findall(rb"/Type /Page\b", Path("plan.pdf").read_bytes())) == 2
