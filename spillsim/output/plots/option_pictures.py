"""Pictures of a study's options."""

import json
import math
from collections.abc import Callable
from itertools import compress, cycle
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from spillsim.output.files.site_things import Thing, distinct, things_of, things_on
from spillsim.output.plots import maps
from spillsim.output.plots.labels import names_of
from spillsim.output.plots.risk_pictures import F_N_LABELS, draw_criteria
from spillsim.output.plots.site_drawing import draw_things
from spillsim.output.plots.style import (
    INK,
    MUTED,
    SERIES,
    Look,
    all_short,
    new_figure,
    say_why_empty,
    tallness_of,
    tidy_chart,
)
from spillsim.output.report.option_tables import TOGETHER, cases_of, rules_of
from spillsim.output.report.study_tables import WHOSE_DEATHS
from spillsim.study.judging import DEATHS, TAKEN, frequencies_at_deaths
from spillsim.study.variables import CURVES
from spillsim.wording import listing, power_of_ten

_DECADES = 4  # of change that a map shows, either way
_LEAST_CHANGE = 0.03  # as a share of the risk there; less may be numerical


def _draw_costs(axes: Axes, data: xr.Dataset) -> None:
    axes.set(xlabel="Cost", ylabel="Deaths averted [/yr]", title="Cost and gain of each alone")
    costs, saved = data.option_cost.values, data.option_lives_saved.values
    if not (is_shown := (costs > 0) & (saved > 0)).any():
        say_why_empty(axes, "No option both has a cost and saves a life.")
        return
    colours = np.resize(SERIES, len(costs))
    is_taken = data.step_verdict.sel(step=data.option).isin(TAKEN).values
    faces = np.where(is_taken, colours, "white")[is_shown]
    axes.scatter(
        costs[is_shown], saved[is_shown], 60, faces, edgecolors=colours[is_shown], zorder=3
    )
    axes.set_title("Hollow if not taken", loc="right", fontsize=9, color=MUTED)
    for name, *place in compress(zip(data.option.values, costs, saved, strict=True), is_shown):
        names_of(axes).add(name, shapely.Point(place))
    if others := listing(all_short(data.option.values[~is_shown], 20), 3):
        axes.set_xlabel(f"Cost\nNot shown, having no cost or no gain: {others}")
    ends = np.array([costs[is_shown].min() / 3, 3 * costs[is_shown].max()])
    axes.set(xscale="log", yscale="log", xlim=ends)
    if rules := rules_of(data):
        worth = float((data.option_benefit.values[is_shown] / saved[is_shown]).min())
        limit = ends / (worth * rules["disproportion"])
        axes.plot(ends, limit, c=MUTED, dashes=(6, 2), label="Under this: grossly disproportionate")
    axes.margins(y=0.15)


def _draw_curves(axes: Axes, data: xr.Dataset) -> None:
    """Of the people whom the first criterion is for."""
    whose = next(iter(data.criterion_applies_to.values.tolist()), "all")
    axes.set(**F_N_LABELS, title=f"Societal risk (F-N): {WHOSE_DEATHS[whose].lower()}")
    # All at the same values of N, so that an option that changes nothing lies on the base.
    base = frequencies_at_deaths(data, CURVES[whose])
    whole = data.reindex(option_fatalities=DEATHS, fill_value=0)
    cases = cases_of(whole, f"{CURVES[whose]}exceedance_frequency")
    axes.step(DEATHS, base, where="post", color=INK, lw=3.5, label="No option")
    for name, often, colour in zip(all_short(cases, 32), cases.values(), cycle(SERIES)):
        look: Look = {"color": INK, "ls": ":"} if name == TOGETHER else {"color": colour}
        label = name if often.any() else f"{name}: no deaths"
        axes.step(DEATHS, often, where="post", lw=1.6, label=label, **look)
    if not (shown := np.vstack([base, *cases.values()])).any():
        say_why_empty(axes, "No event is expected to kill anyone.")
        return
    most, low, high = DEATHS[shown.any(axis=0)].max(), shown[shown > 0].min(), shown.max()
    axes.set(xscale="log", yscale="log", xlim=(DEATHS[0], 3 * most), ylim=(low / 3, 3 * high))
    lines = data.isel(societal_criterion=data.criterion_applies_to == whose)
    if lines.criterion_ratio.size:
        draw_criteria(axes, lines, is_judged=False)


def options_figure(data: xr.Dataset) -> Figure | None:
    if not data.population.size:
        return None
    figure = new_figure(data.attrs["title"], (11, 5.2))
    for axes, draw in zip(figure.subplots(1, 2), (_draw_costs, _draw_curves), strict=True):
        draw(axes, data)
        tidy_chart(axes)
    figure.axes[0].xaxis.set_major_formatter("{x:,.12g}")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _things_with(things: list[Thing], site: dict[str, Any]) -> list[Thing]:
    """People are named only where the option has changed them."""
    moved = {one["name"]: one for one in site["population"] if "ground" not in one}
    kept = [one for one in things if not (one.kind == "people" and one.name in moved)]
    found = [one._replace(name="") for one in distinct(kept + things_of(site))]
    for name, one in moved.items():
        ring = one.get("vertices")
        shape = shapely.LineString([*ring, ring[0]]) if ring else shapely.Point(one["position"][:2])
        found.append(Thing("people", name, shape))
    return found


def maps_figure(data: xr.Dataset) -> Figure | None:
    cases = cases_of(data, "individual_risk")
    changes = np.array([*cases.values()]) - data.individual_risk.values
    changes[np.abs(changes) < _LEAST_CHANGE * data.individual_risk.values] = 0
    if not changes.any():
        return None
    top = math.ceil(math.log10(np.abs(changes).max()))
    sizes = 10.0 ** np.arange(top - _DECADES, top + 1)
    levels, rows = np.r_[-sizes[::-1], sizes], math.ceil(len(changes) / 2)
    height = 1.4 + rows * (0.8 + 4.6 * tallness_of(data, 0.3, 1.1))
    figure = new_figure(data.attrs["title"], (11, height))
    colours = ListedColormap(colormaps["RdBu_r"](np.linspace(0.15, 0.85, len(levels) - 1)))
    norm = BoundaryNorm(levels, colours.N)
    things = [one for one in things_on(data) if one.kind != "worst off site"]
    sites = json.loads(data.attrs["option_sites"])
    for number, name in enumerate(all_short(cases, 44)):
        axes = figure.add_subplot(rows, min(len(changes), 2), number + 1)
        shown = axes.pcolormesh(data.x, data.y, changes[number], norm=norm, cmap=colours)
        draw_things(axes, _things_with(things, sites[number]))
        maps.frame_map(axes, data, name)
    label = "Change in individual risk [/yr]: blue is better, red is worse, and under 3% is white"
    bar = figure.colorbar(shown, ax=figure.axes, location="bottom", aspect=50, pad=0.01)
    ticks = [("+" if one > 0 else "−") + power_of_ten(abs(one)) for one in levels]
    bar.ax.set(xticks=levels, xticklabels=ticks, xlabel=label)
    return figure


FIGURES: dict[str, Callable[[xr.Dataset], Figure | None]] = {
    "options.png": options_figure,
    "option-maps.png": maps_figure,
}
