"""The flame that stands on a footprint."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.geometry.pieces import convex_halves, convex_pieces, off_dry_ground_behind
from spillsim.hazards.deflection import Barrier, turned_up
from spillsim.physics import emission, flashing, soot, wind
from spillsim.physics.air import Air
from spillsim.physics.fire import PoolFire
from spillsim.physics.flame_length import flame_length
from spillsim.physics.presets import Choices
from spillsim.pool.history import Surface
from spillsim.pool.spill import Spill
from spillsim.radiation.flame import Flame
from spillsim.radiation.one_prism.prism import FlameShape, Prism

# Ground that departs from a plane by the first share of a flame's length is rough; ground that
# rises by less than the second under it is level.
_ROUGH, _LEVEL = 0.1, 0.01
_MOST_CUTS = 3

# A footprint with less than this share of its outline filled is a ring.
_RING = 0.7


class _Stretch(NamedTuple):
    """Ground of one `area` [m²] that burns as part of a `fire`. Its `pieces` may overlap."""

    fire: PoolFire
    pieces: Sequence[FloatArray]
    area: float


def _thin(places: FloatArray) -> FloatArray:
    return np.zeros(len(places))


@lru_cache(maxsize=400)
def _pieces(footprint: Footprint, walls: bytes) -> list[list[FloatArray]]:
    """Each patch's, cut back at some walls. They are the same in every wind of a study."""
    ground = np.frombuffer(walls).reshape(-1, 2, 2), footprint.shape, footprint.blur
    return [
        [cut for one in patch.pieces for cut in off_dry_ground_behind(one, *ground)]
        for patch in footprint.patches
    ]


@dataclass(frozen=True, eq=False)
class FlameBuilder:
    spill: Spill
    models: Choices
    air: Air
    constants: soot.FlameConstants = soot.FITTED
    barriers: tuple[Barrier, ...] = ()

    @property
    def elevation(self) -> float:
        """The fuel's height [m] above the ground."""
        return self.spill.placement.leak.elevation

    @property
    def follows_local_width(self) -> bool:
        """The published methods put one flame on each polygon, whatever its shape."""
        return (
            self.models.flame_length == "thomas-width" or self.models.emissive_power == "soot-yield"
        )

    @cached_property
    def _walls(self) -> FloatArray:
        return np.concatenate([np.empty((0, 2, 2)), *(one.sides[..., :2] for one in self.barriers)])

    def _is_by_patch(self, footprint: Footprint) -> bool:
        # One flame on a ring's whole outline would be far larger than its fuel allows.
        filled = sum(outlines.area(one[0]) for one in footprint.polygons)
        is_ring = footprint.shape.area < _RING * filled
        return (self.follows_local_width or is_ring) and bool(footprint.patches)

    def is_in_pieces(self, footprint: Footprint) -> bool:
        """Whether a footprint gets several prisms even on level ground in the open."""
        if self._is_by_patch(footprint):
            return sum(len(patch.pieces) for patch in footprint.patches) > 1
        return len(footprint.polygons) > 1

    def flame(
        self, footprint: Footprint, area: float, burning_rate: float, surface: Surface = 0.0
    ) -> Flame:
        """`area` [m²] is alight, at a mean rate [kg/m²/s]."""
        is_cut = self._is_by_patch(footprint)
        fires = list((self._by_patch if is_cut else self._whole)(footprint, area, burning_rate))
        is_whole = not is_cut or len(fires) == len(fires[0].pieces) == 1
        # A layer on level ground needs no plane fitted to it.
        is_level = not (callable(surface) or self.spill.relief)
        depth = surface if is_level and not callable(surface) else 0.0
        free = [part for stretch in fires for part in self._parts(stretch, is_whole, depth)]
        if not is_level:
            free = [placed for part in free for placed in self._on_fuel(part, surface)]
        return self._past_walls(Flame(tuple(free), fires[0].fire))

    def spray_flame(self, rate: float) -> Flame:
        """The flame at the hole, of `rate` kg/s. A jet's aim is not known, so it leans with the
        wind, and is as wide as its heat needs.
        """
        fuel, (centre, shell) = self.spill.fuel, self.spill.outlet
        heat = rate * fuel.heat_of_combustion / 1e3
        length, power = flashing.spray_flame_length(heat), flashing.SPRAY_RADIATIVE_FRACTION * heat
        surface = power / flashing.SPRAY_EMISSIVE_POWER
        radius = math.hypot(math.sqrt(length**2 + surface / math.pi) - length, shell)
        area = math.pi * radius**2
        fire = PoolFire(fuel, area, 2 * math.pi * radius, rate / area)
        tilt = wind.tilt.evaluate(self.models.tilt, fire, self.air)
        shape = FlameShape(outlines.circle(centre, radius), length, tilt, self.air.wind_from + 180)
        part = Prism(shape, emission.Zones((power / shape.surface_area,)), power)
        parts = self._on_fuel(part, 0.0) if self.spill.relief else [part]
        return self._past_walls(Flame(tuple(parts), fire))

    def _past_walls(self, flame: Flame) -> Flame:
        parts = tuple(turned_up(flame, self.barriers))
        return (
            flame if parts == flame.parts else Flame(parts, flame.pool_fire, unturned=flame.parts)
        )

    def _by_patch(self, footprint: Footprint, area: float, rate: float) -> Iterator[_Stretch]:
        # A flame that joins over a tank, or over scattered specks, has no more fuel for that.
        spread = min(area / footprint.shape.area, 1.0)
        rates, areas = self.spill.local_rates(footprint), [one.area for one in footprint.patches]
        scale = spread * rate * sum(areas) / float(np.dot(rates, areas))
        walls, (low, high) = self._walls, np.reshape(footprint.shape.bounds, (2, 2))
        walls = walls[((walls.max(axis=1) >= low) & (walls.min(axis=1) <= high)).all(axis=1)]
        cut = _pieces(footprint, walls.tobytes()) if len(walls) else None
        for number, (patch, deep) in enumerate(zip(footprint.patches, rates, strict=True)):
            fire = PoolFire(self.spill.fuel, patch.local_area, patch.local_perimeter, scale * deep)
            yield _Stretch(fire, cut[number] if cut else patch.pieces, patch.area)

    def _whole(self, footprint: Footprint, area: float, rate: float) -> Iterator[_Stretch]:
        wholes = [rings[0] for rings in footprint.polygons]
        enclosed = sum(map(outlines.area, wholes))
        for outline in wholes:
            own = area * outlines.area(outline) / enclosed
            fire = PoolFire(self.spill.fuel, own, outlines.perimeter(outline), rate)
            yield _Stretch(fire, [outline], own)

    def _shape(self, fire: PoolFire, outline: FloatArray, depth: float) -> FlameShape:
        models, air = self.models, self.air
        return FlameShape(
            outline,
            flame_length.evaluate(models.flame_length, fire, air),
            wind.tilt.evaluate(models.tilt, fire, air),
            air.wind_from + 180,
            wind.drag.evaluate(models.drag, fire, air),
            elevation=self.elevation or depth,
            fuel_depth=0.0 if self.elevation else depth,
        )

    def _emitter(self, fire: PoolFire, shape: FlameShape, is_whole: bool) -> emission.Emitter:
        areas = emission.typical_areas(fire, shape.length, shape.tilt, shape.drag)
        choice = self.models.radiative_fraction
        return emission.Emitter(
            fire,
            shape.length,
            *((shape.side_area, shape.top_area) if is_whole else areas),
            emission.radiative_fraction[choice](fire, self.air)
            if isinstance(choice, str)
            else choice,
            self.models.soot_fraction,
            shape.tilt,
            shape.drag,
            str(choice),
            self.constants,
        )

    def _parts(self, stretch: _Stretch, is_whole: bool, depth: float) -> Iterator[Prism]:
        """Cut pieces have inner walls, so their power comes from the uncut fire."""
        fire, pieces, area = stretch
        models, shape = self.models, self._shape(fire, pieces[0], depth)
        emitter = self._emitter(fire, shape, is_whole)
        if isinstance(models.emissive_power, str):
            zones = emission.emissive_power[models.emissive_power](emitter, self.air)
        else:
            zones = emission.Zones((models.emissive_power,))
        power = emitter.radiated_by(zones)
        if models.radiation == "point-source" and emitter.radiative_fraction:
            power = emitter.radiative_fraction * fire.heat_release_rate
        if is_whole:
            yield Prism(shape, zones, power)
            return
        sizes = [outlines.area(piece) for piece in pieces]
        for piece, size in zip(pieces, sizes, strict=True):
            share = size / sum(sizes) * area / fire.area
            own = shape if piece is shape.footprint else replace(shape, footprint=piece)
            yield Prism(own, zones, power * share)

    def _on_fuel(self, part: Prism, surface: Surface, cuts: int = _MOST_CUTS) -> Iterator[Prism]:
        """Stand a part on the plane that fits the fuel's top under it, cut up if none does."""
        relief, shape = self.spill.relief or _thin, part.shape
        centre = shape.pool_centre
        if self.elevation:  # the fuel is level
            ground = float(relief(centre[None])[0])
            yield replace(
                part, shape=replace(shape, elevation=ground + self.elevation, ground_level=ground)
            )
            return
        corners = shape.footprint - centre
        offsets = np.concatenate([corners, corners / 2, [[0.0, 0.0]]])
        places = centre + offsets
        depths = surface(places) if callable(surface) else np.full(len(places), surface)
        heights, depth = relief(places) + depths, float(depths.sum()) / len(depths)
        if (heights == heights[0]).all():
            yield replace(part, shape=shape.stood_on(float(heights[0]), depth))
            return
        terms = np.column_stack([np.ones(len(offsets)), offsets])
        plane = np.linalg.lstsq(terms, heights, rcond=None)[0]
        is_rough = cuts and np.abs(terms @ plane - heights).max() > _ROUGH * shape.length
        is_sloping = np.ptp(offsets @ plane[1:]) >= _LEVEL * shape.length
        if is_rough or (is_sloping and not shape.convex):
            for piece in _cut_up(shape):
                power = part.radiated_power * outlines.area(piece) / outlines.area(shape.footprint)
                smaller = Prism(replace(shape, footprint=piece), part.zones, power)
                yield from self._on_fuel(smaller, surface, max(cuts - 1, 0))
            return
        # A flame that leans into a hill lies along it, not under it.
        rise = max(float(plane[1:] @ shape.axis[:2]), 1e-9)
        slope = plane[1:] * min(0.8 * shape.axis[2] / rise, 1.0)
        placed = shape.stood_on(float(plane[0]), depth)
        yield replace(part, shape=replace(placed, slope=tuple(slope)) if is_sloping else placed)


def _cut_up(shape: FlameShape) -> list[FloatArray]:
    if not shape.convex:
        return convex_pieces(shapely.Polygon(shape.footprint), 0.02)
    lengthwise = np.linalg.svd(shape.footprint - shape.pool_centre, full_matrices=False)[2][0]
    return convex_halves(outlines.hull(shape.footprint), shape.pool_centre, lengthwise)
