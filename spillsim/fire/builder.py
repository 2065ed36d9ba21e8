"""The flame that stands on a footprint."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.geometry import outline as outlines
from spillsim.geometry.footprint import Footprint
from spillsim.geometry.pieces import convex_pieces, halves
from spillsim.physics import emission, soot, wind
from spillsim.physics.air import Air
from spillsim.physics.fire import PoolFire
from spillsim.physics.flame_length import flame_length
from spillsim.physics.presets import Choices
from spillsim.pool.spill import Spill
from spillsim.radiation.flame import Flame
from spillsim.radiation.one_prism.prism import FlameShape, Prism

# Ground that departs from a plane by the first share of a flame's length is rough; ground that
# rises by less than the second under it is level.
_ROUGH, _LEVEL = 0.1, 0.01
_MOST_CUTS = 3


@dataclass(frozen=True, eq=False)
class FlameBuilder:
    spill: Spill
    models: Choices
    air: Air
    elevation: float = 0.0  # of the fuel, above the ground
    constants: soot.FlameConstants = soot.FITTED

    @property
    def follows_local_width(self) -> bool:
        """The published methods put one flame on each polygon, whatever its shape."""
        return (
            self.models.flame_length == "thomas-width" or self.models.emissive_power == "soot-yield"
        )

    def flame(self, footprint: Footprint, area: float, burning_rate: float) -> Flame:
        """`area` [m²] is alight, at a mean rate [kg/m²/s]."""
        fires = list(self._fires(footprint, area, burning_rate))
        alone = len(fires) == len(fires[0][1]) == 1
        parts = [part for fire, pieces in fires for part in self._parts(fire, pieces, alone)]
        return Flame(tuple(parts), fires[0][0])

    def _fires(
        self, footprint: Footprint, area: float, rate: float
    ) -> Iterator[tuple[PoolFire, Sequence[FloatArray]]]:
        fuel = self.spill.fuel
        if self.follows_local_width and footprint.patches:
            scale = rate / self.spill.mean_local_rate(footprint)
            for patch, deep in zip(
                footprint.patches, self.spill.local_rates(footprint), strict=True
            ):
                yield (
                    PoolFire(fuel, patch.local_area, patch.local_perimeter, scale * deep),
                    patch.pieces,
                )
            return
        wholes = [rings[0] for rings in footprint.polygons]
        enclosed = sum(map(outlines.area, wholes))
        for outline in wholes:
            share = outlines.area(outline) / enclosed
            yield PoolFire(fuel, share * area, outlines.perimeter(outline), rate), [outline]

    def _shape(self, fire: PoolFire, outline: FloatArray) -> FlameShape:
        models, air = self.models, self.air
        return FlameShape(
            outline,
            flame_length.evaluate(models.flame_length, fire, air),
            wind.tilt.evaluate(models.tilt, fire, air),
            air.wind_from + 180,
            wind.drag.evaluate(models.drag, fire, air),
            self.elevation,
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

    def _parts(self, fire: PoolFire, pieces: Sequence[FloatArray], alone: bool) -> Iterator[Prism]:
        """Cut pieces have inner walls, so their power comes from the uncut fire."""
        models, shape = self.models, self._shape(fire, pieces[0])
        is_whole = alone or not self.follows_local_width
        emitter = self._emitter(fire, shape, is_whole)
        if isinstance(models.emissive_power, str):
            zones = emission.emissive_power[models.emissive_power](emitter, self.air)
        else:
            zones = emission.Zones((models.emissive_power,))
        power = emitter.radiated_by(zones)
        if models.radiation == "point-source" and emitter.radiative_fraction:
            power = emitter.radiative_fraction * fire.heat_release_rate
        if is_whole:
            yield from self._on_ground(Prism(shape, zones, power))
            return
        for piece in pieces:
            share = outlines.area(piece) / fire.area
            yield from self._on_ground(Prism(replace(shape, footprint=piece), zones, power * share))

    def _on_ground(self, part: Prism, cuts: int = _MOST_CUTS) -> Iterator[Prism]:
        """Stand a part on the plane that fits the ground under it, cut up if none does."""
        relief, shape = self.spill.relief, part.shape
        if relief is None:
            yield part
            return
        centre = shape.pool_centre
        if self.elevation or self.spill.is_steady_pool:  # the fuel is level
            ground = float(relief(centre))
            yield replace(
                part, shape=replace(shape, elevation=ground + self.elevation, ground_level=ground)
            )
            return
        offsets = np.vstack([shape.footprint - centre, (shape.footprint - centre) / 2, [0, 0]])
        terms, heights = np.column_stack([np.ones(len(offsets)), offsets]), relief(centre + offsets)
        plane = np.linalg.lstsq(terms, heights, rcond=None)[0]
        is_rough = cuts and np.abs(terms @ plane - heights).max() > _ROUGH * shape.length
        if is_rough or not shape.convex:
            for piece in _cut_up(shape):
                power = part.radiated_power * outlines.area(piece) / outlines.area(shape.footprint)
                yield from self._on_ground(
                    Prism(replace(shape, footprint=piece), part.zones, power), max(cuts - 1, 0)
                )
            return
        # A flame that leans into a hill lies along it, not under it.
        rise = max(float(plane[1:] @ shape.axis[:2]), 1e-9)
        slope = plane[1:] * min(0.8 * shape.axis[2] / rise, 1.0)
        if np.ptp(offsets @ slope) < _LEVEL * shape.length:
            slope *= 0
        level = float(plane[0])
        yield replace(
            part, shape=replace(shape, elevation=level, ground_level=level, slope=tuple(slope))
        )


def _cut_up(shape: FlameShape) -> list[FloatArray]:
    polygon = shapely.Polygon(shape.footprint)
    if not shape.convex:
        return convex_pieces(polygon, 0.02)
    lengthwise = np.linalg.svd(shape.footprint - shape.pool_centre, full_matrices=False)[2][0]
    return [
        outlines.of_shape(half.convex_hull)
        for half in halves(polygon, shape.pool_centre, lengthwise[::-1] * [1, -1])
    ]
