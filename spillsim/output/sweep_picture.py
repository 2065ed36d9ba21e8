"""The picture of a sweep."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from spillsim.output.style import new_figure, short, tidy_chart
from spillsim.output.wording import pretty_unit

_MOST_PANELS = 6
_MOST_CURVES_NAMED = 20


def sweep_figure(
    title: str, keys: Sequence[str], rows: Mapping[tuple[str, ...], Mapping[str, float]]
) -> Figure:
    """The first key runs along the axis; each combination of the others is a curve."""
    every = dict.fromkeys(name for row in rows.values() for name in row)
    names = [name for name in every if name.startswith(("max_spread_area", "max_flame", "hazard"))]
    names = names[:_MOST_PANELS]
    places = {
        value: index for index, value in enumerate(dict.fromkeys(values[0] for values in rows))
    }
    curves = defaultdict(list)
    for values, row in rows.items():
        curves[", ".join(values[1:])].append((places[values[0]], row))

    figure = new_figure(title, (12, 1 + 3.2 * math.ceil(len(names) / 3)))
    for number, name in enumerate(names, 1):
        axes = figure.add_subplot(math.ceil(len(names) / 3), 3, number)
        lines = [
            axes.plot([x for x, _ in curve], [row.get(name, math.nan) for _, row in curve], "o-")[0]
            for curve in curves.values()
        ]
        labelled = list(places)[:: math.ceil(len(places) / 6)]
        axes.set_xticks(
            [places[value] for value in labelled], [short(value, 12) for value in labelled]
        )
        axes.set(title=pretty_unit(name.replace("_", " ")), xlabel=keys[0])
        axes.set_ylim(0, 1.1 * axes.dataLim.y1 or 1)
        tidy_chart(axes)
    if len(keys) > 1 and len(curves) <= _MOST_CURVES_NAMED:
        labels = [short(label) for label in curves]
        figure.legend(lines, labels, title=", ".join(keys[1:]), loc="outside lower center", ncols=5)
    return figure
