"""Writing straight to a canvas's pixels, which is many times faster than having it redrawn."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import AxesImage
from numpy.typing import NDArray
from PIL import Image

Pixels = NDArray[np.uint8]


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
