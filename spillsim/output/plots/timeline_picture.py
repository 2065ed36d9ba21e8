"""The pre-incident plan's picture of what burns when."""

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spillsim.output.plots.labels import LABEL_BOX
from spillsim.output.plots.style import (
    BLUE,
    DEADLY,
    GREY,
    INK,
    ORANGE,
    RED,
    Look,
    all_short,
    new_figure,
    tidy_chart,
)
from spillsim.output.report import plan
from spillsim.output.stored import balls_of, document_of, rows_in
from spillsim.wording import clock, time_unit

_UNLIT, _BURNING, _SHRINKING = "Not yet alight", "Burning", "Shrinking under foam"
_BARS = {_UNLIT: GREY, _BURNING: ORANGE, _SHRINKING: "#8fb8de"}
_MARKS = {
    "Foam starts": ("v", BLUE),
    "Tank fails": ("X", RED),
    "Fireball or boilover": ("o", DEADLY),
}


def _rows(data: xr.Dataset) -> dict[str, list[float]]:
    """When each fire starts, starts to shrink and is out. Those that burn come first, and then the
    tanks that only fail.
    """
    wanted = "start_time", "control_start", "out_time"
    listed = rows_in(plan.listed_fires(data, math.inf), *wanted, of="fire")
    fires = {name: times for name, *times in listed}
    failing = data.tank.sortby(data.tank_failure_time)[
        : int(np.isfinite(data.tank_failure_time).sum())
    ]
    order = [*(name for name in fires if fires[name][0] < math.inf), *failing.values, *fires]
    rows = {name: fires.get(name, [math.inf] * 3) for name in order}
    # A failed tank's spill burns in that tank's row.
    for name, start, end in rows_in(data, "start_time", "end_time"):
        if name.endswith(" spill") and (row := rows.get(name.removesuffix(" spill"))):
            joins_another = end in data.outcome_start_time.values
            row[0], row[2] = start, float(data.burn_out_time) if joins_another else end
    return rows


def _fate(data: xr.Dataset, name: str, start: float, end: float) -> str:
    if start < math.inf:
        return "burns on" if end == math.inf else f"out after {clock(end)}"
    if name in data.fire:
        return "does not catch fire"
    return "bursts" if f"{name} fireball" in data.outcome else "no fire is modelled"


def _events(data: xr.Dataset, source: str) -> list[list[tuple[str, float]]]:
    """The row and the time of each, for each of the _MARKS."""
    foams = [(one["target"], one["start"]) for one in document_of(data)["foam"]]
    balls = rows_in(balls_of(data), "start_time")
    return [
        [(source if name == "spill" else name, time) for name, time in foams],
        [one for one in rows_in(data, "failure_time", of="tank") if one[1] < math.inf],
        [(name.rpartition(" ")[0] or source, time) for name, time in balls],
    ]


def timeline_figure(data: xr.Dataset) -> Figure | None:
    if not plan.has_plan(data):
        return None
    rows = _rows(data)
    names = list(rows)[: plan.MOST_FIRES]
    events, (starts, controls, ends) = _events(data, names[0]), np.array([*map(rows.get, names)]).T
    times = [*starts, *ends[controls < math.inf], ends[0], *(t for kind in events for _, t in kind)]
    last = 1.3 * max((t for t in times if 0 < t < math.inf), default=float(data.elapsed[-1]))
    seconds, unit = time_unit(last)
    figure = new_figure("", (8.5, 1.5 + 0.36 * len(names)), 130)
    axes = figure.subplots()
    spans = (np.zeros(1), starts[:1]), (starts, np.minimum(ends, controls)), (controls, ends)
    for (label, colour), (since, until) in zip(_BARS.items(), spans, strict=True):
        if len(shown := np.flatnonzero(since < until)):
            left, right = since[shown] / seconds, np.minimum(until[shown], last) / seconds
            axes.barh(shown, right - left, 0.5, left, color=colour, label=label)
    for row, name in enumerate(names):
        text = _fate(data, name, starts[row], ends[row])
        axes.text(
            0.995 * last / seconds, row, text, size=8.5, ha="right", va="center", bbox=LABEL_BOX
        )
    for (label, (mark, colour)), each in zip(_MARKS.items(), events, strict=True):
        if points := [(time / seconds, names.index(name)) for name, time in each if name in names]:
            look: Look = {"color": colour, "markersize": 8, "clip_on": False, "zorder": 3}
            axes.plot(*np.transpose(points), mark, label=label, **look)
    title = "What burns when"
    if left_out := len({name for name, _ in events[1]} - {*names}):
        title += f" ({left_out} more tanks fail: see the tables)"
    axes.set_yticks(range(len(names)), all_short(names, 28), color=INK)
    axes.set_xlabel(f"Time since the leak began [{unit}]")
    figure.legend(loc="outside lower center", ncols=5)
    tidy_chart(axes, xlim=(0, last / seconds), ylim=(len(names) - 0.5, -0.5), title=title)
    return figure
