"""The look that every picture shares."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
import xarray as xr
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from PIL import Image

from spillsim.output.measures import Measures, unit_in
from spillsim.output.plots.fonts import Fonts
from spillsim.wording import power_of_ten, short

INK, MUTED, BLUE, ORANGE, RED = "#1f2933", "#6b7785", "#1769aa", "#e07b00", "#b3261e"
GREEN, MAGENTA, GREY, DEADLY = "#00806a", "#b0179a", "#c4cad1", "#7a1f3d"
_OTHERS = "#7b4fa3", "#8c6d4f", "#d6619f", "#00a0b0", MUTED, "#a0a000"
SERIES = BLUE, ORANGE, "#2e8b57", RED, *_OTHERS

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # or a user's "$" would be read as TeX
    "text.usetex": False,
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 8),
    "axes.prop_cycle": f"cycler(color={list(SERIES)})",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": "#e3e7eb",
    "legend.frameon": False,
    "legend.fontsize": 9,
}

# matplotlib has one set of settings, so two threads would put back each other's.
_ONE_DRAWING = threading.RLock()


@contextmanager
def house_style(fonts: Fonts | None = None) -> Iterator[None]:
    """Draw from matplotlib's defaults, whatever style the user has set, and then put that back."""
    settings = _SETTINGS | {"font.family": list((fonts or Fonts()).families)}
    with _ONE_DRAWING, matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # `Fonts.warnings` says this once, with the remedy.
        warnings.filterwarnings("ignore", message=".*missing from.*font.*")
        yield


def all_short(labels: Iterable[object], width: int) -> list[str]:
    """Each cut to the width, unless two would then look the same."""
    texts = [str(label) for label in labels]
    cut = [short(text, width) for text in texts]
    return [
        one if cut.count(one) == 1 else textwrap.fill(text, width, max_lines=3, placeholder="…")
        for text, one in zip(texts, cut, strict=True)
    ]


def new_figure(title: str, size: tuple[float, float], dpi: int = 150) -> Figure:
    figure = Figure(figsize=size, dpi=dpi, layout="constrained")
    FigureCanvasAgg(figure)
    heading = textwrap.fill(title, int(7 * size[0]), max_lines=2, placeholder="…")
    if heading:
        figure.suptitle(heading, x=0.012, ha="left", fontsize=14, fontweight="bold")
    return figure


# The look of a line, a patch or a text.
Look = dict[str, Any]


def tallness_of(data: xr.Dataset, least: float, most: float) -> float:
    """A map's height over its width."""
    return float(np.clip(np.ptp(data.y.values) / np.ptp(data.x.values), least, most))


def tidy_chart(axes: Any, **settings: Any) -> None:
    axes.set(**settings)
    axes.grid(True)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            label_decades(axis)


def say_why_empty(axes: Any, reason: str) -> Any:
    box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0}
    place: Look = {"transform": axes.transAxes, "ha": "center", "va": "center"}
    return axes.text(0.5, 0.72, textwrap.fill(reason, 38), color=MUTED, bbox=box, zorder=6, **place)


def _log_label(value: float, _: int) -> str:
    is_decade = math.isclose(math.log10(value), round(math.log10(value)), abs_tol=1e-9)
    return power_of_ten(value) if is_decade and not 0.0099 < value < 1e5 else f"{value:g}"


def label_decades(axis: Axis) -> None:
    """Label a logarithmic axis without TeX."""
    axis.set_major_formatter(FuncFormatter(_log_label))
    axis.set_minor_formatter(NullFormatter())
    low, high = axis.get_view_interval()
    if high < 9 * low or 0.0099 < low < high < min(300 * low, 1e5):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def lay_out(figure: Figure) -> None:
    """Once and for all. The margins are found as if each map filled its panel: round a map that is
    held to its scale, matplotlib can make them too narrow."""
    aspects = {axes: axes.get_aspect() for axes in figure.axes if axes.name == "rectilinear"}
    for axes in aspects:
        axes.set_aspect("auto")
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine("none")
    for axes, aspect in aspects.items():
        axes.set_aspect(aspect)


def png(figure: Figure) -> bytes:
    lay_out(figure)
    canvas, data = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()  # `savefig` would go through the figure twice
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(data, "PNG", compress_level=4, dpi=(figure.dpi, figure.dpi))
    return data.getvalue()


class _RoundInUnit(MaxNLocator):
    def __init__(self, measures: Measures, unit: str, most: Any) -> None:
        super().__init__(most, steps=[1, 2, 5, 10])
        self._measures, self._unit = measures, unit

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ends = (self._measures.number(end, self._unit) for end in (vmin, vmax))
        return self._measures.stored(np.asarray(super().tick_values(*ends)), self._unit)


def mark_in(axis: Axis, measures: Measures, label: str, most: int | str = "auto") -> None:
    """Number an axis in the reader's unit, though its data are in the one that `label` names."""
    unit = unit_in(label)
    axis.set_label_text(measures.label(label))
    axis.set_major_locator(_RoundInUnit(measures, unit, most))
    if measures.symbol(unit) != unit:
        axis.set_major_formatter(
            lambda value, _: f"{round(measures.number(value, unit), 9) + 0:.9g}".replace("-", "−")
        )
