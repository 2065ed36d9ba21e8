"""Labels on a map that cover neither each other nor what they name.

They are placed as the map is drawn, in pixels, since only then is its size on the page known.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnchoredOffsetbox
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform
from shapely import Geometry

from spillsim.arrays import FloatArray
from spillsim.output.plots.style import INK, MUTED, all_short

LABEL_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0}

_MOST_NAMES = 60
_ROUND = np.arange(24) / 24  # the places that are tried round a thing

# A contour's label stays where it is until its line has moved by this many pixels.
_UNSEEN = 1.5

# Lengths on the page [points].
_GAPS = np.array([1.5, 9, 18, 30, 46, 66])
_MARKER_RADIUS, _PADDING = 3.5, 1.5

# A place costs its distance from what it names [points], and this much for each fault.
_HIDES_A_THING, _HIDES_A_WALL, _HIDES_A_ZONE, _HIDES_A_LINE = 80.0, 30.0, 18.0, 9.0
_NEEDS_A_LEADER, _LEADER_CROSSES, _SEEMS_ANOTHERS = 6.0, 14.0, 28.0


def _is_line(shape: Geometry) -> bool:
    return bool(shapely.get_dimensions(shape) == 1)


def _is_beside(line: Geometry, before: Geometry | None) -> bool:
    if before is None or line.is_empty or before.is_empty:
        return before is not None and line.is_empty and before.is_empty
    return bool(shapely.hausdorff_distance(line.simplify(0.5), before.simplify(0.5)) < _UNSEEN)


class _Page:
    """A map's frame in pixels, with what is drawn in it and the room that labels have taken."""

    def __init__(
        self, axes: Axes, taken: Iterable[Geometry], drawn: Sequence[tuple[Geometry, float]]
    ) -> None:
        """Each shape that is `drawn` comes with the cost of hiding it."""
        self.point = axes.figure.dpi / 72
        self.frame = shapely.box(*axes.bbox.extents)
        self.taken, self.drawn = list(taken), shapely.STRtree([shape for shape, _ in drawn])
        self._fines = np.array([fine for _, fine in drawn])

    def _take_best(
        self, middles: FloatArray, size: FloatArray, cost: Any, avoided: Any
    ) -> int | None:
        """The number of the cheapest place that is free, counting what a label there would hide."""
        boxes = shapely.box(*(middles - size / 2).T, *(middles + size / 2).T)
        box, thing = self.drawn.query(boxes, "intersects")
        cost = cost + np.bincount(box, self._fines[thing], len(boxes))
        cost += _HIDES_A_WALL * shapely.intersects(avoided, boxes)
        cost[~shapely.contains(self.frame, boxes)] = np.inf
        cost[shapely.STRtree(self.taken).query(boxes, "intersects")[0]] = np.inf
        if cost[best := int(cost.argmin())] > 2.5 * _HIDES_A_THING:
            return None
        self.taken.append(boxes[best])
        return best

    def beside(
        self, shape: Geometry, size: FloatArray, contours: Geometry | None = None
    ) -> tuple[FloatArray, Geometry | None] | None:
        """Take the best room next to a shape: its middle, and a leader if one is needed.

        A contour's label always has a leader, and must not seem to be that of the other `contours`.
        """
        gaps = _GAPS if contours is None else _GAPS[1:]
        rings = shapely.boundary(shapely.buffer(shape, gaps * self.point, quad_segs=4))
        around = shapely.line_interpolate_point(rings[:, None], _ROUND, normalized=True).ravel()
        leaders, distance = shapely.shortest_line(shape, around), np.repeat(gaps, len(_ROUND))
        start, end = shapely.get_coordinates(leaders).reshape(-1, 2, 2).transpose(1, 0, 2)
        outward = (end - start) / np.abs(end - start).max(axis=1, keepdims=True).clip(1e-9)
        middles = end + outward * size / 2
        boxes = shapely.box(*(middles - size / 2).T, *(middles + size / 2).T)

        things = self.drawn.geometries[self._fines >= _HIDES_A_WALL]
        others = shapely.GeometryCollection(list(things[~shapely.intersects(shape, things)]))
        is_unclear = shapely.distance(others, boxes) < 9 * self.point
        with_leader = _NEEDS_A_LEADER + _LEADER_CROSSES * (shapely.distance(others, leaders) == 0)
        cost = distance + np.where(distance > _GAPS[0], with_leader, is_unclear * _SEEMS_ANOTHERS)
        # Square on, above if it can be, and by the middle of a long side.
        off_centre = np.hypot(*(end - shape.centroid.coords[0]).T) / (shape.length / 4 + 1)
        cost += 2 * np.abs(outward).min(axis=1) - outward[:, 1] + 3 * off_centre.clip(max=1.5)
        cost[shapely.intersects(shape, boxes)] = np.inf
        cost[shapely.STRtree(self.taken).query(leaders, "crosses")[0]] = np.inf
        if (best := self._take_best(middles, size, cost, contours)) is None:
            return None
        self.taken.append(leaders[best])
        return middles[best], leaders[best] if distance[best] > _GAPS[0] else None

    def along(self, line: Geometry, size: FloatArray, others: Geometry) -> FloatArray | None:
        """Take the best room on a line: where it runs level, and near its top."""
        # On a small or a thin loop, it would hide the zone inside.
        is_thin = line.is_ring and shapely.Polygon(line).area < size[1] * line.length / 2
        if is_thin or line.length < (3 if line.is_ring else 1.3) * size[0]:
            return None
        steps = np.linspace(0, line.length, 90)[:, None] + np.array([-0.5, 0, 0.5]) * size[0]
        steps = steps % line.length if line.is_ring else steps.clip(0)
        points = shapely.line_interpolate_point(line, steps)
        start, middles, end = shapely.get_coordinates(points).reshape(-1, 3, 2).transpose(1, 0, 2)
        cost = 20 * np.abs(end - start)[:, 1] / size[0]
        cost += 8 * (line.bounds[3] - middles[:, 1]) / line.length
        best = self._take_best(middles, size, cost + 2 * _HIDES_A_THING, others)
        return None if best is None else middles[best]


class _Lettering(Artist):
    """`placed` holds the texts and leaders of the last drawing."""

    def __init__(self, axes: Axes) -> None:
        super().__init__()
        self.set(zorder=5, in_layout=False)
        self._map = axes
        self.placed: list[Artist] = []
        self._sizes: dict[tuple[str, float], FloatArray] = {}
        axes.add_artist(self)

    def _text(self, words: str, size: float, colour: str = INK) -> Text:
        text = Text(0, 0, words, color=colour, size=size, bbox=LABEL_BOX, ha="center", va="center")
        text.set(figure=self._map.figure, transform=IdentityTransform())
        return text

    def _size_of(self, text: Text, renderer: RendererBase) -> FloatArray:
        key = text.get_text(), float(text.get_fontsize())
        if key not in self._sizes:
            padding = 2 * _PADDING * self._map.figure.dpi / 72
            self._sizes[key] = np.add(text.get_window_extent(renderer).size, padding)
        return self._sizes[key]

    def _put(self, text: Text, middle: FloatArray, leader: Geometry | None = None) -> None:
        text.set_position(tuple(middle))
        if leader is not None:
            line = Line2D(*shapely.get_coordinates(leader).T, color=INK, linewidth=0.6)
            line.set(figure=self._map.figure, transform=IdentityTransform())
            self.placed.append(line)
        self.placed.append(text)

    def _place(self, renderer: RendererBase) -> None:
        raise NotImplementedError

    def get_children(self) -> list[Artist]:
        return self.placed

    def arranged(self, renderer: RendererBase) -> list[Artist]:
        self._place(renderer)
        return self.placed

    def draw(self, renderer: RendererBase) -> None:
        for artist in self.arranged(renderer) if self.get_visible() else ():
            artist.draw(renderer)


class Names(_Lettering):
    """The names of what stands on a map, each beside its thing. `names_of` gives a map's."""

    def __init__(self, axes: Axes) -> None:
        super().__init__(axes)
        self._things: list[tuple[str, Geometry, float]] = []
        self._frame: tuple[float, ...] = ()

    def add(self, name: object, shape: Geometry) -> None:
        fine = _HIDES_A_WALL if _is_line(shape) else _HIDES_A_THING
        self._things.append((str(name), shape, fine))

    def spare(self, shape: Geometry) -> None:
        """Keep labels off something that has no name, if there is other room."""
        self._things.append(("", shape, _HIDES_A_LINE if _is_line(shape) else _HIDES_A_THING))

    def spare_zone(self, zone: Geometry) -> None:
        """Keep labels off a part of the result, if there is other room close by."""
        self._things.append(("", zone, _HIDES_A_ZONE))

    def page(self, renderer: RendererBase) -> _Page:
        """The map with the names on it, for other labels to find room in."""
        self._place(renderer)
        return _Page(self._map, self._page.taken, self._drawn)

    def _in_pixels(self, shape: Geometry) -> Geometry:
        drawn = shapely.make_valid(shapely.transform(shape, self._map.transData.transform))
        radius = _MARKER_RADIUS * self._map.figure.dpi / 72
        is_speck = drawn.length < 2 * np.pi * radius
        drawn = drawn.centroid.buffer(radius, quad_segs=3) if is_speck else drawn
        return shapely.clip_by_rect(drawn, *self._map.bbox.extents)

    def _place(self, renderer: RendererBase) -> None:
        axes = self._map
        if self._frame == (frame := (*axes.bbox.extents, *axes.viewLim.extents)):
            return
        self._frame, self.placed = frame, []
        notes = [*axes.texts, *(one for one in axes.artists if isinstance(one, AnchoredOffsetbox))]
        taken = [shapely.box(*note.get_window_extent(renderer).padded(3).extents) for note in notes]
        things = [(name, self._in_pixels(shape), fine) for name, shape, fine in self._things]
        things = [thing for thing in things if not thing[1].is_empty]
        named = [(name, shape) for name, shape, _ in things if name]
        texts = all_short((name for name, _ in named), 28)
        named = [(text, shape) for text, (_, shape) in zip(texts, named, strict=True)]
        self._drawn = drawn = [(shape, fine) for _, shape, fine in things]

        # Room is kept for saying that some names had none.
        note = self._text(f"No room for {len(named)} of the names", 7.5, MUTED)
        size, corner = self._size_of(note, renderer), axes.bbox.extents[2:] - np.array(3.0)
        self._page = _Page(axes, [*taken, shapely.box(*(corner - size), *corner)], drawn)
        left_out = len(named)
        for name, shape in named[:_MOST_NAMES]:
            text = self._text(name, 8)
            if found := self._page.beside(shape, self._size_of(text, renderer)):
                self._put(text, *found)
                left_out -= 1
        if left_out:
            note.set_text(f"No room for {left_out} of the names")
            self._put(note, corner - size / 2)


def names_of(axes: Axes) -> Names:
    return next((one for one in axes.artists if isinstance(one, Names)), None) or Names(axes)


class ContourLabels(_Lettering):
    """Each level's value on its line, placed anew when the lines have moved, as in a film."""

    def __init__(self, axes: Axes) -> None:
        super().__init__(axes)
        self._names, self._traced = names_of(axes), dict[Text, Geometry]()
        self._levels: list[tuple[Text, Callable[[], Sequence[Any]]]] = []

    def add(self, label: str, lines: Callable[[], Sequence[Any]], colour: str = INK) -> None:
        """A label that fits nowhere on its line gets a leader to it, unless it is muted."""
        self._levels.append((self._text(label, 6.5 if colour == MUTED else 7.5, colour), lines))

    def _on_the_map(self, lines: Sequence[Any]) -> Geometry:
        drawn = [self._map.transData.transform(line) for line in lines if len(line) > 1]
        seen = shapely.clip_by_rect(shapely.MultiLineString(drawn), *self._map.bbox.extents)
        return shapely.line_merge(seen)  # clipping cuts a loop where it starts

    def _place(self, renderer: RendererBase) -> None:
        page = self._names.page(renderer)
        traced = {text: self._on_the_map(lines()) for text, lines in self._levels}
        stays = (_is_beside(line, self._traced.get(text)) for text, line in traced.items())
        if self._traced and all(stays):
            return
        self._traced, self.placed = traced, []
        main = {text: line for text, line in traced.items() if text.get_color() != MUTED}
        # The shortest lines have the least choice, so they choose first.
        for text in sorted(traced, key=lambda one: (one not in main, traced[one].length)):
            if traced[text].is_empty:
                continue
            line = max(shapely.get_parts(traced[text]), key=lambda piece: piece.length)
            others = shapely.GeometryCollection([main[one] for one in main if one is not text])
            shapely.prepare(others)
            size = self._size_of(text, renderer)
            if (middle := page.along(line, size, others)) is not None:
                self._put(text, middle)
            elif text in main and (found := page.beside(line.simplify(1), size, others)):
                self._put(text, *found)


def contour_labels_of(axes: Axes) -> ContourLabels:
    found = (one for one in axes.artists if isinstance(one, ContourLabels))
    return next(found, None) or ContourLabels(axes)
