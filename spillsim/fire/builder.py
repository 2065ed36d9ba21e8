"""The flame that stands on a footprint."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from spillsim.arrays import FloatArray
from spillsim.physics import emission, soot, wind
from spillsim.physics.air import Air
from spillsim.physics.fire import Fire
from spillsim.physics.flame_length import flame_length
from spillsim.physics.presets import Choices
from spillsim.pool.footprint import Footprint
from spillsim.pool.spill import Spill
from spillsim.radiation import outline as outlines
from spillsim.radiation.flame import Flame
from spillsim.radiation.prism import FlameShape, Prism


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
    ) -> Iterator[tuple[Fire, Sequence[FloatArray]]]:
        fuel = self.spill.fuel
        if self.follows_local_width and footprint.patches:
            scale = rate / self.spill.mean_local_rate(footprint)
            for patch, deep in zip(
                footprint.patches, self.spill.local_rates(footprint), strict=True
            ):
                yield (
                    Fire(fuel, patch.local_area, patch.local_perimeter, scale * deep),
                    patch.pieces,
                )
            return
        wholes = [rings[0] for rings in footprint.polygons]
        enclosed = sum(map(outlines.area, wholes))
        for outline in wholes:
            share = outlines.area(outline) / enclosed
            yield Fire(fuel, share * area, outlines.perimeter(outline), rate), [outline]

    def _shape(self, fire: Fire, outline: FloatArray) -> FlameShape:
        models, air = self.models, self.air
        return FlameShape(
            outline,
            flame_length.evaluate(models.flame_length, fire, air),
            wind.tilt.evaluate(models.tilt, fire, air),
            air.wind_from + 180,
            wind.drag.evaluate(models.drag, fire, air),
            self.elevation,
        )

    def _emitter(self, fire: Fire, shape: FlameShape, is_whole: bool) -> emission.Emitter:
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

    def _parts(self, fire: Fire, pieces: Sequence[FloatArray], alone: bool) -> Iterator[Prism]:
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
            yield Prism(shape, zones, power)
            return
        for piece in pieces:
            yield Prism(
                replace(shape, footprint=piece), zones, power * outlines.area(piece) / fire.area
            )
