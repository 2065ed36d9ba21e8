"""The pictures of a study."""

from collections.abc import Callable

import numpy as np
import shapely
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from spillsim.output.files.regions import risk_regions
from spillsim.output.files.site_things import Thing, things_on
from spillsim.output.measures import Measures
from spillsim.output.plots import maps
from spillsim.output.plots.labels import contour_labels_of
from spillsim.output.plots.site_drawing import draw_background, draw_things, things_key
from spillsim.output.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MUTED,
    ORANGE,
    RED,
    SERIES,
    Look,
    all_short,
    new_figure,
    say_why_empty,
    tallness_of,
    tidy_chart,
)
from spillsim.output.plots.tree_picture import tree_figure
from spillsim.output.report.conditions import omitted_from_societal
from spillsim.output.report.study_tables import WHOSE_DEATHS
from spillsim.output.stored import document_of
from spillsim.study.levels import reaches
from spillsim.study.variables import CURVES
from spillsim.wording import power_of_ten, short

F_N_LABELS = {"xlabel": "Deaths, N", "ylabel": "Frequency of N or more [/yr]"}
_UNDER: Look = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "ncols": 2}
_MOST_EVENTS = 20


def _draw_site(axes: Axes, data: xr.Dataset, things: list[Thing]) -> None:
    draw_background(axes, data)
    draw_things(axes, things)
    maps.draw_north(axes, data, always=True)


def _frame(data: xr.Dataset) -> shapely.Polygon:
    return shapely.box(*(float(data[axis][end]) for end in (0, -1) for axis in "xy"))


def _on_the_map(data: xr.Dataset) -> tuple[list[Thing], str]:
    """The things, and a note of any part of the verdict that lies off the map."""
    frame, things = _frame(data), things_on(data)
    off = {thing.kind for thing in things if not frame.intersects(thing.shape)}
    note = " (the highest risk off site is beyond this map)" if "worst off site" in off else ""
    note = " (the boundary is beyond this map)" if "boundary" in off else note
    return [thing for thing in things if frame.intersects(thing.shape)], note


def draw_scale_and_system(axes: Axes, data: xr.Dataset) -> None:
    """A scale bar, and the coordinate system."""
    maps.draw_scale(axes, data)
    site = document_of(data).get("site", {})
    system = short(site["crs"], 40) if "crs" in site else "Local coordinates"
    if "latitude" in site:
        system = f"From latitude {site['latitude']:.8g}°, longitude {site['longitude']:.8g}°"
    axes.set_title(system, loc="right", fontsize=9, color=MUTED)


def _why_no_risk(data: xr.Dataset) -> str:
    if highest := float(data.max_individual_risk):
        return f"The risk is at most {highest:.1e} per year, which is under every contour."
    return "No event can kill a person anywhere on this map."


def risk_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(data.attrs["title"], (10, 2.2 + 7.6 * tallness_of(data, 0.4, 1.1)))
    axes, (things, note) = figure.subplots(), _on_the_map(data)
    levels = np.sort(data.risk_level.values)
    if len(levels):
        colours = colormaps["YlOrRd"](np.linspace(0.08, 0.8, len(levels)))
        # The edge of the map is no contour.
        regions, within = risk_regions(data), _frame(data).buffer(-1e-3)
        key = []
        for level, colour in zip(levels, colours, strict=True):
            look: Look = {"facecolor": colour, "edgecolor": INK, "linewidth": 0.6}
            maps.draw_region(axes, regions[level], **look)
            edges = shapely.get_parts(shapely.line_merge(regions[level].boundary & within))
            lines = [shapely.get_coordinates(edge) for edge in edges]
            contour_labels_of(axes).add(power_of_ten(level), lines.copy)
            key.append(Patch(label=f"≥ {power_of_ten(level)}", **look))
        axes.legend(handles=key[::-1], title="Per year", loc="upper left", bbox_to_anchor=(1.01, 1))
    else:
        say_why_empty(axes, _why_no_risk(data))
    _draw_site(axes, data, things)
    maps.key_below(figure, things_key(things), 5)
    maps.frame_map(axes, data, f"Individual risk of death{note}")
    draw_scale_and_system(axes, data)
    return figure


def events_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(data.attrs["title"], (12, 5.8))
    left, right = figure.subplots(1, 2, width_ratios=(1.1, 1))
    order = np.argsort(-data.event_share.values, kind="stable")[:_MOST_EVENTS]
    palette = [*SERIES[:8], *[GREY] * _MOST_EVENTS]

    leader = data.event_individual_risk.values.argmax(axis=0)
    mapped = reaches(data.individual_risk.values, data.risk_level.values.min(initial=np.inf))
    grounds = [*(leader == one for one in order[:8]), ~np.isin(leader, order[:8])]
    for colour, led in zip(palette, grounds, strict=False):
        left.contourf(data.x, data.y, (led & mapped) * 1.0, [0.5, 1.5], colors=[colour], alpha=0.55)
    named = "source", "line"  # by the bars
    things = [one._replace(name="") if one.kind in named else one for one in things_on(data)]
    _draw_site(left, data, things)
    if not mapped.any():
        say_why_empty(left, _why_no_risk(data))
    if not data.event_share.any():
        say_why_empty(right, "No event gives any risk on the map.")
    maps.frame_map(left, data, "The event that gives the most risk")

    rows = np.arange(len(order))
    right.barh(rows, 100 * data.event_share[order], 0.65, color=palette[: len(order)], alpha=0.55)
    if total := float(data.potential_loss_of_life):
        lives = 100 * data.event_loss_of_life.values[order] / total
        right.plot(lives, rows, "D", c=INK, ms=5, label="Share of the loss of life", clip_on=False)
        right.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1))
    right.set_yticks(rows, all_short(data.event.values[order], 36), color=INK)
    right.set_ylim(max(len(order), 6) - 0.5, -0.5)
    tidy_chart(right, xlabel="%", title="Share of the mapped risk")
    return figure


def draw_criteria(axes: Axes, data: xr.Dataset, is_judged: bool = True) -> None:
    cut_offs = data.criterion_most_fatalities.values
    furthest = 2 * cut_offs[np.isfinite(cut_offs)].max(initial=5)
    furthest = max(furthest, 5 * float(data.criterion_fewest_fatalities.max()))
    deaths = np.array([1, max(axes.get_xlim()[1], furthest)])
    for index, name in enumerate(data.societal_criterion.values):
        line = data.isel(societal_criterion=index)
        cut_off = float(line.criterion_most_fatalities)
        ends = np.clip(deaths, float(line.criterion_fewest_fatalities), max(cut_off, 1))
        limit = float(line.criterion_frequency) * ends ** float(line.criterion_slope)
        if np.isfinite(cut_off):  # no frequency is tolerable beyond it
            ends, limit = np.append(ends, cut_off), np.append(limit, 1e-30)
        under = "cannot be judged" if omitted_from_societal(data) else "not crossed"
        verdict = "crossed" if line.criterion_ratio > 1 else under
        colour = RED if line.criterion_ratio > 1 and is_judged else MUTED
        dashes = 6, 2, *(1, 2) * (index % 4)
        whose = line.criterion_applies_to.item()
        label = f"{short(name, 36)}{f' ({whose})' * (whose != 'all')}" + f": {verdict}" * is_judged
        axes.plot(ends, limit, color=colour, dashes=dashes, label=label, scaley=False)
    low, high = axes.get_ylim()
    starts = data.criterion_fewest_fatalities**data.criterion_slope
    starts = (data.criterion_frequency * starts).values
    axes.set_xlim(right=deaths[1])
    axes.set_ylim(min(low, starts.min() / 10), max(high, 3 * starts.max()))


def _draw_curves(axes: Axes, data: xr.Dataset) -> None:
    most = data.fatalities.values[-1]
    fewest = 10.0 ** min(np.floor(np.log10(most)) - 1, -1)
    curves = {
        whose: (data[name].values, data[f"{start}exceedance_frequency"].values)
        for whose, start in CURVES.items()
        if data.sizes.get(name := f"{start}fatalities")
    }
    shown = np.concatenate([often[numbers >= fewest] for numbers, often in curves.values()])
    low = 10 ** np.floor(np.log10(shown.min()) - 0.3)
    for whose, colour in zip(curves, (BLUE, ORANGE, GREEN), strict=False):
        (numbers, often), label = curves[whose], WHOSE_DEATHS[whose] if len(curves) > 1 else ""
        steps = [min(fewest, numbers[0]), *numbers, numbers[-1]], [often[0], *often, low / 10]
        axes.step(*steps, c=colour, lw=3 if label == WHOSE_DEATHS["all"] else 2, label=label)
    axes.set(xscale="log", xlim=(fewest, 10 ** np.ceil(np.log10(most * 1.1))))
    axes.set(yscale="log", ylim=(low, 10 ** np.ceil(np.log10(shown.max()) + 0.1)))
    if data.societal_criterion.size:
        draw_criteria(axes, data)
    if data.societal_criterion.size or len(curves) > 1:
        axes.legend(**_UNDER)


def societal_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(data.attrs["title"], (7.5, 5.5))
    axes = figure.subplots()
    if data.fatalities.size:
        _draw_curves(axes, data)
    elif data.population.size:
        say_why_empty(axes, "No event kills any of the people given.")
    else:
        say_why_empty(axes, "The study gives no [[population]], so there are no deaths to count.")
    tidy_chart(axes, **F_N_LABELS, title="Societal risk (F-N)")
    return figure


def transect_figure(data: xr.Dataset) -> Figure | None:
    risks, measures = data.transect_individual_risk.values, Measures.of(data)
    if not risks.any():
        return None
    figure = new_figure(data.attrs["title"], (7.5, 5))
    axes, offsets = figure.subplots(), measures.number(data.offset.values, "m")
    for number, colour in zip(np.argsort(-risks.max(axis=1)), SERIES, strict=False):
        along = measures.figure(data.transect_chainage[number], "m")
        label = f"{short(data.line.values[number], 30)}, {along} along it"
        axes.plot(offsets, risks[number], color=colour, label=label, lw=2)
    top = 10 ** np.ceil(np.log10(risks.max()) + 0.05)
    widest = 1.3 * np.abs(offsets[(risks > 1e-4 * top).any(axis=0)]).max() or offsets[-1]
    axes.set(yscale="log", ylim=(1e-4 * top, top), ylabel="Per year")
    axes.set_xlim(np.clip([-widest, widest], *offsets[[0, -1]]))
    axes.legend(**_UNDER)
    label = measures.label("To the right of the line [m]")
    tidy_chart(axes, xlabel=label, title="Individual risk across the line")
    return figure


def growth_figure(data: xr.Dataset) -> Figure:
    figure = new_figure(data.attrs["title"], (7.5, 5))
    axes = figure.subplots()
    curves = {
        "Individual risk, summed over the map": data.individual_risk_by_time.sum(("y", "x")),
        "Potential loss of life": data.loss_of_life_by_time,
    }
    for (label, values), colour in zip(curves.items(), SERIES, strict=False):
        if values[-1] > 0:
            axes.plot(data.elapsed, 100 * values / values[-1], "o-", c=colour, label=label, ms=4)
    if axes.lines:
        axes.legend(**_UNDER)
    else:
        say_why_empty(axes, "No event gives any risk.")
    axes.set(xlabel="Time since the leak began [s]", ylabel="% of the total")
    tidy_chart(axes, xscale="log", ylim=(0, 105), title="The risk that has arisen by each time")
    return figure


FIGURES: dict[str, Callable[[xr.Dataset], Figure | None]] = {
    "individual-risk.png": risk_figure,
    "events.png": events_figure,
    "event-tree.png": tree_figure,
    "societal-risk.png": societal_figure,
    "transect.png": transect_figure,
    "risk-history.png": growth_figure,
}
