"""A study's event trees."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spillsim.output.plots.style import INK, MUTED, ORANGE, RED, new_figure
from spillsim.output.stored import scenarios_of
from spillsim.scenario.conditions import WORST
from spillsim.wording import clock, frequency, short

_MOST_TREES = 10

# Where each column starts, across the page.
_FIRST_FORK, _SECOND_FORK, _OUTCOME, _FREQUENCY, _LIVES = 0.25, 0.39, 0.53, 0.88, 1.0
_HEADINGS = {
    0.0: "Leak",
    _FIRST_FORK + 0.008: "Ignites at once?",
    _SECOND_FORK + 0.008: "Ignites later?",
    _OUTCOME + 0.008: "Outcome",
}


def _outcomes(data: xr.Dataset) -> list[list[str]]:
    """What follows each leak's early and late ignition."""
    scenarios, found = scenarios_of(data), []
    for leak in data.leak.values.tolist():
        late = scenarios.get(f"{leak}, late ignition") or scenarios.get(leak)
        ignition = late["ignition"] if late else {"delay": 0}
        fire = "Any cloud and pool burn" if ignition.get("flash_fire") else "Any pool burns"
        delay = ignition["delay"]
        when = "the worst delay" if delay == WORST else clock(delay).removesuffix(" 00 min")
        found.append(["Early fire", f"{fire} after {when}" if delay else "Late fire"])
    return found


def _draw_tree(axes: Axes, top: float, leak: xr.Dataset, names: list[str]) -> None:
    """Its three outcomes are on the rows from `top` down."""
    early, late = leak.branch_probability.values.tolist()
    delayed = round(late / (1 - early), 12) if early < 1 else 0.0

    def line(start: float, end: float, row: float, label: str, joins: float | None = None) -> None:
        rows = [row if joins is None else joins, row, row]
        axes.plot([start, start, end], top + np.array(rows), color=INK, linewidth=1)
        axes.text(start + 0.008 * bool(start), top + row - 0.08, label, size=9, va="bottom")

    line(0, _FIRST_FORK, 0.75, short(leak.leak.item(), 36))
    axes.text(0, top + 0.87, f"{leak.leak_frequency:.2e} per year", size=9, va="top", c=MUTED)
    line(_FIRST_FORK, _OUTCOME, 0, f"Yes, {early:.3g}", 0.75)
    line(_FIRST_FORK, _SECOND_FORK, 1.5, f"No, {1 - early:.4g}", 0.75)
    line(_SECOND_FORK, _OUTCOME, 1, f"Yes, {delayed:.3g}", 1.5)
    line(_SECOND_FORK, _OUTCOME, 2, f"No, {1 - delayed:.4g}", 1.5)
    shares = early, late, (1 - early) * max(1 - delayed, 0.0)
    lives = *leak.branch_loss_of_life.values.tolist(), 0.0
    for row, colour in enumerate((ORANGE, RED, MUTED)):
        often = shares[row] * float(leak.leak_frequency)
        style = {"size": 9, "va": "center", "color": colour if shares[row] else MUTED}
        axes.text(_OUTCOME + 0.008, top + row, names[row], style)
        for place, value in ((_FREQUENCY, often), (_LIVES, lives[row])):
            axes.text(place, top + row, frequency(value), style, ha="right")


def tree_figure(data: xr.Dataset) -> Figure | None:
    if "leak" not in data.dims:
        return None
    weight = data.branch_loss_of_life.sum("branch").values
    shown = np.sort(np.argsort(-weight, kind="stable")[:_MOST_TREES])
    figure = new_figure(data.attrs["title"], (11, 1.3 + 1.05 * len(shown)))
    axes, names = figure.subplots(), _outcomes(data)
    for number, index in enumerate(shown.tolist()):
        _draw_tree(axes, 3.5 * number, data.isel(leak=index), [*names[index], "No ignition"])
    for place, text in _HEADINGS.items():
        axes.text(place, -1.3, text, size=9, weight="bold")
    for place, text in ((_FREQUENCY, "Per year"), (_LIVES, "Deaths per year")):
        axes.text(place, -1.3, text, size=9, weight="bold", ha="right")
    axes.set(xlim=(0, 1), ylim=(3.5 * len(shown) - 1, -2))
    axes.set_axis_off()
    is_cut = len(shown) < len(weight)
    axes.set_title(f"Event trees{f': the {len(shown)} deadliest of {len(weight)}' * is_cut}")
    return figure
