"""Writing straight to a canvas's pixels, which is many times faster than having it redrawn."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.image import AxesImage
from matplotlib.text import Text
from numpy.typing import NDArray
from PIL import Image

from spillsim.arrays import FloatArray

Pixels = NDArray[np.uint8]

_ROOM = 2.0  # inches, to each side of a stamp's anchor


class FieldPainter:
    """Fills an image's axes with its data, whose outer nodes lie on the axes' edges."""

    def __init__(self, image: AxesImage, canvas: FigureCanvasAgg) -> None:
        left, bottom, right, top = np.round(image.axes.bbox.extents).astype(int)
        height = canvas.get_width_height()[1]
        self._image, self._place = image, np.s_[height - top : height - bottom, left:right]
        self._size = max(int(right - left), 1), max(int(top - bottom), 1)
        self._colours = np.asarray(image.cmap(np.arange(256), bytes=True)).view(np.uint32)[:, 0]

    def paint(self, pixels: Pixels) -> None:
        shares = np.asarray(self._image.norm(np.asarray(self._image.get_array())))
        rows, columns = shares.shape
        levels = Image.fromarray((255 * shares[::-1].clip(0, 1)).round().astype(np.uint8))
        nodes = 0.5, 0.5, columns - 0.5, rows - 0.5
        fitted = np.asarray(levels.resize(self._size, Image.Resampling.BILINEAR, nodes))
        pixels.view(np.uint32)[..., 0][self._place] = self._colours.take(fitted)


class Overlay:
    """Artists that never move, drawn once and then laid over each frame. It wipes the canvas."""

    def __init__(self, artists: Sequence[Artist], canvas: FigureCanvasAgg) -> None:
        canvas.get_renderer().clear()
        for artist in artists:
            canvas.figure.draw_artist(artist)
        drawn = np.asarray(canvas.buffer_rgba())
        self._where = np.flatnonzero(drawn[..., 3].repeat(4))
        opacity = drawn[..., 3].repeat(4)[self._where] / np.float32(255)
        drawn[..., 3] = 255
        self._ink, self._clearness = drawn.ravel()[self._where] * opacity + 0.5, 1 - opacity

    def lay_on(self, pixels: Pixels) -> None:
        flat = pixels.reshape(-1)
        flat[self._where] = flat[self._where] * self._clearness + self._ink


class Stamps:
    """Texts that are each drawn once, and then copied to wherever they stand. It is slow to set
    type, and a film's words mostly stay the same.
    """

    def __init__(self, canvas: FigureCanvasAgg) -> None:
        self._size, self._dpi = canvas.get_width_height(), canvas.figure.dpi
        self._known: dict[tuple[str, str, float], tuple[FloatArray, FloatArray, int, int]] = {}

    def _drawn(self, text: Text) -> tuple[FloatArray, FloatArray, int, int]:
        """Its ink, the clearness of that, and the column and the row of its anchor."""
        size, place = int(_ROOM * self._dpi), text.get_position()
        renderer = RendererAgg(2 * size, size // 2, self._dpi)
        text.set_position((size, size // 4))
        text.draw(renderer)
        text.set_position(place)
        drawn = np.asarray(renderer.buffer_rgba()).astype(np.float32)
        rows, columns = (np.flatnonzero(drawn[..., 3].any(axis=n)) for n in (1, 0))
        top, left = (int(one.min(initial=size)) for one in (rows, columns))
        drawn = drawn[top : rows.max(initial=0) + 1, left : columns.max(initial=0) + 1]
        opacity = drawn[..., 3:] / 255
        return drawn[..., :3] * opacity + 0.5, 1 - opacity, size - left, size // 2 - size // 4 - top

    def stamp(self, text: Text, pixels: Pixels) -> None:
        """The text's position must be in pixels."""
        key = text.get_text(), str(text.get_color()), float(text.get_fontsize())
        if key not in self._known:
            self._known[key] = self._drawn(text)
        ink, clearness, column, row = self._known[key]
        x, y = map(round, text.get_position())
        left, top = max(x - column, 0), max(self._size[1] - y - row, 0)
        under = pixels[top : top + ink.shape[0], left : left + ink.shape[1], :3]
        rows, columns = under.shape[:2]
        under[:] = under * clearness[:rows, :columns] + ink[:rows, :columns]
