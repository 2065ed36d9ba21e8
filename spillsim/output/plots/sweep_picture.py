"""The picture of a sweep."""

import math
from collections import defaultdict
from collections.abc import Sequence

from matplotlib.figure import Figure

from spillsim.output.plots.style import new_figure, tidy_chart
from spillsim.output.report.sweep_tables import HEADLINES, Figures, is_unreached
from spillsim.reading import units
from spillsim.wording import short

_MOST_PANELS = 12
_MOST_CURVES_NAMED = 20


def _to_scale(values: Sequence[str]) -> tuple[dict[str, float], str] | None:
    """Each value's number, and their unit, if they are all quantities in the same one."""
    try:
        numbers, written = zip(*map(units.split, values), strict=True)
    except ValueError:
        return None
    return (dict(zip(values, numbers, strict=True)), written[0]) if len(set(written)) == 1 else None


def sweep_figure(title: str, keys: Sequence[str], rows: Figures) -> Figure:
    """The first key runs along the axis; each combination of the others is a curve."""
    rows = {
        values: {name: value for name, value in row.items() if not is_unreached(name, value)}
        for values, row in rows.items()
    }
    finite = (name for row in rows.values() for name in row if math.isfinite(row[name]))
    names = [name for name in dict.fromkeys(finite) if name.startswith(tuple(HEADLINES))]
    names = names[:_MOST_PANELS]
    firsts = list(dict.fromkeys(values[0] for values in rows))
    scaled = _to_scale(firsts)
    places, unit = scaled or ({value: float(index) for index, value in enumerate(firsts)}, "")
    curves = defaultdict(list)
    for values in sorted(rows, key=lambda values: places[values[0]]):
        curves[", ".join(values[1:])].append((places[values[0]], rows[values]))

    figure = new_figure(title, (12, 1 + 3.2 * math.ceil(len(names) / 3)))
    for number, name in enumerate(names, 1):
        first = next(iter(figure.axes), None)
        axes, lines = figure.add_subplot(math.ceil(len(names) / 3), 3, number, sharex=first), []
        for curve in curves.values():
            points = [(x, row.get(name, math.nan)) for x, row in curve]
            lines += axes.plot(*zip(*points, strict=True), "o-" if scaled else "o")
        if not scaled:
            shown = firsts[:: math.ceil(len(firsts) / 6)]
            axes.set_xticks([places[value] for value in shown], [short(one, 12) for one in shown])
        axes.set_title(short(name.replace("_", " "), 42))
        axes.set(xlabel=keys[0] + (f" [{unit}]" if unit else ""))
        axes.set_ylim(0, 1.1 * axes.dataLim.y1 or 1)
        tidy_chart(axes)
    if len(keys) > 1 and len(curves) <= _MOST_CURVES_NAMED:
        labels = [short(label) for label in curves]
        figure.legend(lines, labels, title=", ".join(keys[1:]), loc="outside lower center", ncols=5)
    return figure
