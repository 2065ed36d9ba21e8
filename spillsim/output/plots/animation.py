"""The moving maps."""

import math
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import imageio_ffmpeg
import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from spillsim.arrays import FloatArray
from spillsim.errors import RunError
from spillsim.output.files.site_things import tank_fires
from spillsim.output.measures import Measures
from spillsim.output.plots import maps
from spillsim.output.plots.blitting import FieldPainter, Overlay, Pixels, Stamps
from spillsim.output.plots.ground_picture import GroundMap
from spillsim.output.plots.labels import contour_labels_of
from spillsim.output.plots.pictures import area_chart, explain_empty_maps
from spillsim.output.plots.side_picture import SideView
from spillsim.output.plots.style import RED, lay_out, new_figure, tallness_of
from spillsim.output.stored import has_cloud
from spillsim.wording import clock, counted, time_unit

# In pixels: the width of a map with its scales, and the height of all but the maps.
_PANEL, _MAP, _REST = 720, 560, 390
_STRIP = 150  # the height of the side view and the chart
_FRAMES_PER_SECOND = 12
_MOST_FRAMES = 360
_MOST_NODES_ACROSS = 420

# The maps are not redrawn until something on them has changed by this share.
_UNSEEN = 0.003

_FROM_NOW = "Probability of death, for a person exposed from now"

_ENCODERS = {
    "mp4": "-c:v libx264 -preset ultrafast -coder cabac -crf 22 -sws_flags fast_bilinear "
    "-pix_fmt yuv420p -threads 1 -filter_threads 1 -movflags +faststart",
    "gif": "-vf scale=960:-1:flags=lanczos,split[a][b];[a]palettegen=stats_mode=single[p];"
    "[b][p]paletteuse=new=1:dither=none",
}


def _evenly(items: Any, most: int) -> list[int]:
    picks = np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)
    return [int(items[pick]) for pick in picks]


def _look_alike(one: FloatArray, other: FloatArray) -> bool:
    return one.shape == other.shape and np.allclose(one, other, _UNSEEN, _UNSEEN / 3)


class Animator:
    """Draws the frames, redrawing only what moves. Use it inside `house_style`."""

    def __init__(self, data: xr.Dataset) -> None:
        self.frames = _evenly(range(data.sizes["time"]), _MOST_FRAMES)
        # A map has only so many pixels, and a frame is quicker to read whole than strided.
        strides = {axis: math.ceil(data.sizes[axis] / _MOST_NODES_ACROSS) for axis in "yx"}
        self._thin = {axis: slice(None, None, stride) for axis, stride in strides.items()}
        self._data, thinned = data, data.isel(self._thin)
        self._times, self._outlines = data.elapsed.values, data.pool_boundary.values
        self._middle = self._outlines.reshape(-1, 2)[0]
        self._areas, self._heat = data.burning_area.values, data.heat_release_rate.values
        self._pool_areas = data.pool_area.values
        self._ignition = float(data.ignition_delay)
        self._time_scale, self._measures = time_unit(self._times[-1])[0], Measures.of(data)

        self._tank_spans = np.reshape([one[1:] for one in tank_fires(data, True)], (-1, 2)).T

        tallness = tallness_of(data, 0.4, 1.15)
        panels = self._lay_out("GAB" if "fuel_depth" in data else "AB", tallness)
        key = maps.site_key(data, "Pool")
        self._cloud = data.cloud_outline.values
        self._clouds = [maps.cloud_line(panels[name], self._cloud[0]) for name in "AB"]
        key += self._clouds[: has_cloud(data)]
        maps.key_below(self.figure, key, 10)
        self._fields = {
            "heat_flux": maps.flux_map(panels["A"], thinned, "Heat flux"),
            "fatality_probability": maps.fatality_map(panels["B"], thinned, _FROM_NOW),
        }
        self._side = SideView(panels["side"], data)
        panels["side"].set_title("The flames from the side")
        area_chart(panels["chart"], data)
        self._cursor = panels["chart"].axvline(0, color=RED, linewidth=1.5)
        self._chart = panels["chart"]
        self._moving: list[Artist] = [*self._clouds, self._side.flames]
        self._pools, self._tank_fires, on_top = [], [], [*self._side.standing]
        for axes, field in zip((panels["A"], panels["B"]), self._fields.values(), strict=True):
            self._pools.append(maps.draw_line(axes, self._outlines[0]))
            self._tank_fires += maps.burning_tanks(axes, data, in_film=True)
            self._moving += [*field.contours, self._pools[-1]]
            on_top += [*maps.draw_site(axes, data, in_film=True), *axes.spines.values()]
        on_top += explain_empty_maps(data, panels["A"], panels["B"])
        self._ground = None
        if "G" in panels:
            axes = panels["G"]
            self._ground = GroundMap(axes, thinned, "Fuel and fire", tallness)
            self._moving += self._ground.moving
            self._tank_fires += maps.burning_tanks(axes, data, in_film=True)
            on_top += [*maps.draw_site(axes, data, in_film=True), contour_labels_of(axes)]
        self._prepare_canvas(on_top, panels["side"])

    def _lay_out(self, names: str, tallness: float) -> dict[str, Axes]:
        """The maps in a row, over the side view and the chart."""
        width, map_height = min(len(names) * _PANEL, 1920), _MAP * tallness
        map_height *= (width / len(names) - _PANEL + _MAP) / _MAP
        self.size = width, 2 * round((map_height + _REST) / 2)  # the encoder needs even numbers
        inches = self.size[0] / 100, self.size[1] / 100
        self.figure = new_figure(self._data.attrs["title"], inches, dpi=100)
        rows: Any = self.figure.subfigures(2, height_ratios=(map_height + 75, _STRIP + 75))
        panels = dict(zip(names, rows[0].subplots(1, len(names)), strict=True))
        return panels | dict(zip(("side", "chart"), rows[1].subplots(1, 2), strict=True))

    def _prepare_canvas(self, on_top: list[Artist], side: Axes) -> None:
        self._canvas = canvas = FigureCanvasAgg(self.figure)
        lay_out(self.figure)
        self._side.fit(side.bbox.height / side.bbox.width)
        self.figure.draw_without_rendering()
        self._painters = [FieldPainter(field.image, canvas) for field in self._fields.values()]
        self._overlay = Overlay(on_top, canvas)
        self._uppermost = [tank for tank, *_ in self._tank_fires]
        self._stamps, labels = Stamps(canvas), [field.labels for field in self._fields.values()]
        for artist in (*self._moving, *self._uppermost, *labels, *on_top, self._cursor):
            artist.set_visible(False)
        canvas.draw()
        self._background = canvas.copy_from_bbox(self.figure.bbox)
        for artist in (*self._moving, *self._uppermost, self._cursor):
            artist.set_visible(True)
        self._shown: list[FloatArray] = []
        self._words: dict[str, tuple[Text, float]] = {}

    def _on_the_maps(self, frame: int) -> list[FloatArray]:
        names = [*self._fields, *["fuel_depth"] * bool(self._ground)]
        thin, time = tuple(self._thin.values()), self._times[frame]
        fire = self._data.fire_boundary.variable[frame].values if self._ground else np.empty(0)
        return [
            *(self._data.variables[name][frame].values[thin] for name in names),
            np.concatenate([np.empty((0, 2)), *self._side.rings(frame)]),
            self._cloud[frame] - self._cloud[0, 0],
            np.array([start <= time < end for _, start, end in self._tank_fires], float),
            *(np.reshape(line, (-1, 2)) - self._middle for line in (fire, self._outlines[frame])),
        ]

    def _draw_maps(self, frame: int, shown: list[FloatArray], pixels: Pixels) -> None:
        for field, values in zip(self._fields.values(), shown, strict=False):
            field.show(values)
        if self._ground:
            self._ground.show(shown[2], shown[-2] + self._middle)
        self._side.show(frame)
        for line in self._pools:
            line.set_data(*maps.broken_line(self._outlines[frame]))
        for line in self._clouds:
            line.set_data(*maps.broken_line(self._cloud[frame]))
        for (tank, *_), is_alight in zip(self._tank_fires, shown[-3], strict=True):
            tank.set_visible(bool(is_alight))
        self._canvas.restore_region(self._background)
        for painter in self._painters:
            painter.paint(pixels)
        for artist in self._moving:
            self.figure.draw_artist(artist)
        self._overlay.lay_on(pixels)
        for artist in self._uppermost:
            self.figure.draw_artist(artist)
        for field in self._fields.values():
            for artist in field.labels.arranged(self._canvas.get_renderer()):
                if isinstance(artist, Text):
                    self._stamps.stamp(artist, pixels)
                else:
                    self.figure.draw_artist(artist)
        self._shown, self._maps = shown, self._canvas.copy_from_bbox(self.figure.bbox)

    def draw(self, frame: int) -> Pixels:
        """The frame's pixels, as RGBA, valid until the next call."""
        shown, pixels = self._on_the_maps(frame), np.asarray(self._canvas.buffer_rgba())
        pairs = zip(shown, self._shown, strict=False)
        if self._shown and all(_look_alike(*pair) for pair in pairs):
            self._canvas.restore_region(self._maps)
        else:
            self._draw_maps(frame, shown, pixels)
        self._cursor.set_xdata([self._times[frame] / self._time_scale] * 2)
        self.figure.draw_artist(self._cursor)
        area = self._measures.figure(self._areas[frame], "m²")
        heat = self._measures.figure(self._heat[frame] / 1e3, "MW")
        starts, ends = self._tank_spans
        tanks = int(((starts <= self._times[frame]) & (self._times[frame] < ends)).sum())
        alight = f"; {counted(tanks, 'tank')} on fire" if tanks else ""
        state = f"Pool fire: {area}, {heat}{alight}"
        if diameter := float(self._data.fireball_diameter.variable[frame]):
            state = f"A ball of fire, {self._measures.figure(diameter, 'm')} wide"
        elif self._times[frame] < self._ignition:
            state = f"{self._measures.figure(self._pool_areas[frame], 'm²')} not yet alight"
        elif self._times[frame] == self._ignition and np.ptp(self._cloud[frame], axis=0).any():
            state = "The cloud ignites"
        self._write_clock(f"{state}, at {clock(self._times[frame])}", pixels)
        return pixels

    def _write_clock(self, words: str, pixels: Pixels) -> None:
        """Over the chart's right end, a word or a digit at a time, from the last."""
        x, y = self._chart.transAxes.transform((1, 1.2))  # clear of its title
        for word in reversed(re.findall(r"[0-9 ]|[^0-9 ]+", words)):
            if word not in self._words:
                text = Text(0, 0, word, size=12, figure=self.figure, transform=IdentityTransform())
                # Between two bars, so that the room at its sides is measured too.
                widths = []
                for barred in (f"|{word}|", "||", word):
                    text.set_text(barred)
                    widths.append(text.get_window_extent(self._canvas.get_renderer()).width)
                self._words[word] = text, widths[0] - widths[1]
            text, width = self._words[word]
            text.set_position((x := x - width, y))
            self._stamps.stamp(text, pixels)

    def encode(self, path: Path, kind: str, advance: Callable[[], None]) -> None:
        """Write an "mp4" or a "gif", calling `advance` after each frame."""
        width, height = self.size
        source = f"-f rawvideo -pix_fmt rgba -s {width}x{height} -r {_FRAMES_PER_SECOND} -i -"
        options = f"-y -loglevel error {source} {_ENCODERS[kind]} -f {kind}".split()
        command = [imageio_ffmpeg.get_ffmpeg_exe(), *options, str(path.absolute())]
        pipe = subprocess.PIPE
        encoder = subprocess.Popen(command, stdin=pipe, stderr=pipe)
        assert encoder.stdin
        try:
            for pixels in map(self.draw, self.frames):
                try:
                    encoder.stdin.write(pixels.data)
                except OSError:  # it has stopped, and will say why: EPIPE, or EINVAL on Windows
                    break
                advance()
        except BaseException:
            encoder.kill()
            raise
        finally:
            complaint = encoder.communicate()[1].decode(errors="replace").strip()
        if encoder.returncode or not path.is_file() or not path.stat().st_size:
            raise RunError(f"ffmpeg stopped with status {encoder.returncode}. {complaint[-300:]}")
