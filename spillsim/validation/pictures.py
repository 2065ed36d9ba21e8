"""Predicted against measured, a panel for each quantity."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spillsim.output.plots.style import INK, Look, new_figure, tidy_chart
from spillsim.validation.quantities import UNITS
from spillsim.validation.verdicts import Finding
from spillsim.wording import pretty_unit, short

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
