"""What `spillsim check` shows of an input, as lines for the terminal."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from spillsim.cli.terminal import table_lines
from spillsim.output.measures import Measures
from spillsim.output.report.inputs import input_rows
from spillsim.physics.discharge import NEVER
from spillsim.reading.sections import Section
from spillsim.scenario.location import LayoutAccount
from spillsim.scenario.nouns import placement_of
from spillsim.scenario.schema import Scenario
from spillsim.scenario.sources import PoolSource
from spillsim.study.plan import StudyPlan
from spillsim.wording import counted, listing, short

_MOST_EVENTS = 14


def values(
    title: str, document: Section, measures: Measures, given: Iterable[str] | None
) -> list[str]:
    """Every key; or else the `given` ones, with each list as the names of its items."""
    table = document.as_table()
    rows = input_rows(type(document), table, measures)
    if given is not None:
        keys = {*given}
        lists = dict.fromkeys(found[1] for key in given if (found := re.match(r"(\w+)\[", key)))
        rows = [row for row in rows if row[0] in keys and "[" not in row[0]]
        for name in (one for one in lists if table.get(one)):
            names = listing(short(item["name"]) for item in table[name] if item.get("name"))
            rows.append([name, f"{len(table[name]):,}: {names}".removesuffix(": ")])
    return table_lines(title, ["Key", "Value"], rows, words=True)


def figures(title: str, rows: list[tuple[str, str]], measures: Measures) -> list[str]:
    converted = [(name, measures.prose(value)) for name, value in rows]
    return table_lines(title, ["Figure", "Value"], converted, words=True) if rows else []


def layout(account: LayoutAccount) -> list[str]:
    title, header = "The site's files as understood", ["File", "Figure", "Value"]
    return table_lines(title, header, account.rows, words=True) if account.rows else []


def winds(rose: Any, measures: Measures) -> list[str]:
    blows = rose.speeds > 0  # calms have no direction, so they get a row of their own
    rows = [
        [f"{bearing:g}°", *(f"{100 * share:.2f}" for share in (*shares, shares.sum()))]
        for bearing, shares in zip(rose.bearings, rose.shares[:, blows], strict=True)
    ]
    speeds = [f"{speed:.3g}" for speed in measures.number(rose.speeds[blows], "m/s")]
    rows.append(["Calm", *[""] * len(speeds), f"{100 * rose.calm:.2f}"])
    title = f"Wind, % of the time at each speed in {measures.symbol('m/s')}"
    return table_lines(title, ["From", *speeds, "All"], rows)


def events(plan: StudyPlan, details: bool) -> list[str]:
    """Without `details`, many events are summed by their equipment."""
    sources = list(dict.fromkeys(filter(None, (leak.reference for leak in plan.leaks))))
    is_summed, groups = len(plan.fires) > _MOST_EVENTS and not details, defaultdict(list)
    for fire, spots in zip(plan.fires, plan.spots, strict=True):
        groups[fire.leak.equipment if is_summed else fire.name].append((fire, len(spots)))
    rows = []
    for name, own in groups.items():
        fires, (first, places) = [fire for fire, _ in own], own[0]
        least = sum(one.leak.frequency * one.probability for one in fires)
        most = sum(one.leak.frequency * one.beyond_boundary for one in fires)
        bund = placement_of(first.scenario).bund
        ground = (bund.name or "bund") if bund else "no bund"
        references = dict.fromkeys(filter(None, (one.leak.reference for one in fires)))
        name = f"{name} ({counted(len(fires), 'event')})" if is_summed else name
        leaks = f"{sum(one.share * one.leak.frequency for one in fires):.3g}"
        ignitions = " to ".join(dict.fromkeys([f"{least:.3g}", f"{most:.3g}"]))
        place = f"{places} on a line" if first.leak.line else ground
        cited = "".join(f"[{sources.index(one) + 1}]" for one in references)
        rows.append([name, leaks, ignitions, place, cited])
    header = ["Name", "Leaks a year", "Fires a year", "Place", "Source"]
    notes = [f"[{number}] {source}" for number, source in enumerate(sources, 1)]
    return [*table_lines("Events", header, rows)[:-1], *notes, ""]


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def leak_summary(scenario: Scenario) -> list[tuple[str, str]]:
    if isinstance(scenario.source, PoolSource):
        return []
    leak = placement_of(scenario).leak
    density, release = leak.fuel.density, leak.release
    mass, peak = release.total_mass, float(release.rates.max())
    rows = [("Total released", f"{_figure(mass)} kg ({_figure(mass / density)} m³)")]
    if release.end_time >= NEVER:
        rows = [("Total released", "no limit: the leak is never isolated")]
    elif peak:
        rows.append(("Lasts", f"{_figure(release.end_time)} s"))
    if peak:
        rows.append(("Peak rate", f"{_figure(peak)} kg/s ({_figure(3600 * peak / density)} m³/h)"))
    if leak.flash_fraction:
        shares = f"{leak.flash_fraction:.0%}; with its spray, {leak.airborne_fraction:.0%}"
        rows.append(("Flashes", f"{shares} never lands"))
    return rows


def likely_time(plan: StudyPlan) -> str:
    minutes = float(f"{plan.likely_seconds / 60:.1g}")
    work = "a minute or less" if minutes < 2 else f"roughly {minutes:.0f} minutes"
    count = len(plan.study.options)
    more = f" Its options make that about {count + 1} times as long." if count else ""
    return f"It should take {work} on one core.{more}"
