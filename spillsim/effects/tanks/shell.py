"""The heat flux on each patch of one tank, from any flame."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from spillsim.arrays import Flags, FloatArray
from spillsim.effects.tanks.engulfment import engulf, fringe_of
from spillsim.effects.tanks.mesh import Mesh
from spillsim.effects.tanks.plates import Plates
from spillsim.numerics.quantity import rows_of
from spillsim.numerics.tolerances import Tolerances
from spillsim.radiation.flame import Flame
from spillsim.radiation.methods import Irradiance, Radiator
from spillsim.radiation.parts import list_facing
from spillsim.site.bodies import tank_body_name
from spillsim.site.contents import Contents

# The flux changes little over this share of the gap between a tank and a flame.
_SHARE_OF_GAP = 0.1

# A flame's own hot spots are about this share of its size apart.
_SHARE_OF_FLAME = 0.25

# A smaller hot spot [m] is cooled by the steel round it.
_SMALLEST_PATCH = 0.15

# A face of the tank is refined only while it gets this share of the flux on the hottest dry steel.
_MATTERS = 0.5

_MOST_ROUNDS, _ROUNDS_IN_FRINGE = 10, 6

# The places round a patch, out to its neighbours, at which a hot spot is looked for.
_NET_SIDE, _HOT_PLACES = 7, 3
_CLIMB = 0.05  # the share that may be gained beyond the edge of a net
_NET = np.indices((_NET_SIDE,) * 2).reshape(2, -1).T / (_NET_SIDE // 2) - 1

# No flux under this [kW/m²] matters enough to be followed closely.
NEGLIGIBLE_FLUX = 0.5

_NOTHING = Irradiance.none(0)


def _appended(known: Irradiance, more: Irradiance) -> Irradiance:
    return Irradiance._make(map(np.append, known, more)) if len(known.flux) else more


class TankShell:
    """A tank's mesh, with the flux on it from each flame so far. The mesh only ever grows.

    `origin` is where the first fire starts.
    """

    def __init__(
        self, contents: Contents, radiator: Radiator, origin: FloatArray, tolerances: Tolerances
    ) -> None:
        self.tank, self.contents, self.tolerances = contents.tank, contents, tolerances
        self.air = radiator.air.temperature
        # A tank stands level, so its points are given by their true heights.
        tank = contents.tank
        ground = float(radiator.ground(np.array(tank.position))) if radiator.ground else 0.0
        self._placed = replace(tank, elevation=tank.elevation + ground)
        self._radiator = replace(radiator.without(tank_body_name(tank)), ground=None)
        east, north = origin - tank.position
        toward = math.atan2(north, east) if math.hypot(east, north) > 0.01 else 0.0
        self.mesh = Mesh(self._placed, contents.level, toward, tolerances.tank_fineness)
        self._coarsest = float(self.mesh.sizes.max())
        self._gaps: dict[Flame, float] = {}
        self._dry_from: FloatArray = np.empty(0)
        self._of_one: dict[Flame, Irradiance] = {}
        self._of_all: dict[tuple[Flame, ...], Irradiance] = {}

    def _radiated(self, fire: Flame, points: FloatArray, normals: FloatArray) -> Irradiance:
        """Radiation alone. Steel that faces away from the flame is skipped."""
        flux, in_flame = found = Irradiance.none(len(points))
        facing = np.empty(len(points), np.intp)
        if len(lit := facing[: list_facing(fire.packed.table, points, normals, facing)]):
            flux[lit], in_flame[lit] = self._radiator(
                fire, rows_of(points, lit), rows_of(normals, lit)
            )
        return found

    def _raised(self, fires: Sequence[Flame], points: FloatArray, found: Irradiance) -> Irradiance:
        """The flux that is `found` on some steel, raised in a flame and just outside it."""
        if not (fires := [one for one in fires if self._gap(one) < fringe_of(one)]):
            return found
        raised = np.where(found.in_flame, 0.0, found.flux)
        for fire in fires:
            points = fire.surfaced(points)
        for fire in fires:
            engulf(*fire.packed, *fire.rim, np.ascontiguousarray(points), found.flux, raised)
        return found._replace(flux=np.where(raised > 0, raised, found.flux))

    def _from_one(self, fire: Flame) -> Irradiance:
        known = self._of_one.get(fire, _NOTHING)
        if (first := len(known.flux)) < len(self.mesh.points):
            more = self._radiated(fire, self.mesh.points[first:], self.mesh.normals[first:])
            known = self._of_one[fire] = _appended(known, more)
        return known

    def irradiance(self, flame: Flame | None) -> Irradiance:
        """The flux [kW/m²] on each patch."""
        fires, count = flame.separate_flames if flame else (), len(self.mesh.points)
        if not fires:
            return Irradiance.none(count)
        known = self._of_all.get(fires, _NOTHING)
        if (first := len(known.flux)) < count:
            flux, in_flame = Irradiance.of_all(map(self._from_one, fires))
            more = self._raised(
                fires, self.mesh.points[first:], Irradiance(flux[first:], in_flame[first:])
            )
            known = self._of_all[fires] = _appended(known, more)
        return known

    def _hot_places(self, flame: Flame) -> Iterator[int]:
        """The hottest patches that are well apart, the one that a flame's fringe raises most, and
        the nearest to each small flame.
        """
        flux, mesh = self.felt(flame), self.mesh
        for least_gap in (0.0, self._coarsest):  # small patches may all lie on one ridge
            left = np.flatnonzero(flux >= _MATTERS * flux.max())
            for _ in range(_HOT_PLACES * self.tolerances.tank_fineness):
                if len(left):
                    yield (hottest := left[flux[left].argmax()])
                    gaps = np.linalg.norm(mesh.points[left] - mesh.points[hottest], axis=1)
                    left = left[
                        gaps > np.maximum(mesh.sizes[hottest] + mesh.sizes[left], least_gap)
                    ]
        radiated, in_flame = Irradiance.of_all(map(self._from_one, flame.separate_flames))
        if (gains := (flux - radiated) * ~in_flame).max() > 0:
            yield int(gains.argmax())
        for sizes in self._sizes_beside([flame]):
            if sizes.min() < mesh.sizes.max():
                yield int(sizes.argmin())

    def highest(self, flame: Flame | None, count: int) -> float:
        """The highest flux [kW/m²] anywhere. It may be on a sharp ridge between the first `count`
        patches, so ever finer nets are laid round the hot places.
        """
        best, mesh = float(self.felt(flame)[:count].max()), self.mesh
        if not flame or self.tank.exposure_point == "centre" or best < NEGLIGIBLE_FLUX / 5:
            return best
        is_near = self._patch_size(flame) < self._coarsest
        starts = [*dict.fromkeys(self._hot_places(flame))] if is_near else []
        fires, faces = flame.separate_flames, mesh.patches.faces[starts]
        centres, steps = mesh.patches.places[starts], mesh.patches.steps[starts]
        for number in range(_MOST_ROUNDS):
            if not len(centres):
                break
            places = mesh.on_faces(centres[:, None] + steps[:, None] * _NET, faces)
            points, normals = mesh.at(places.reshape(-1, 2))
            each = (self._radiated(fire, points, normals) for fire in fires)
            radiated = Irradiance.of_all(each)
            found = self._raised(fires, points, radiated).flux.reshape(len(places), -1)
            moved, ranked = places[np.arange(len(places)), found.argmax(axis=1)], np.sort(found)
            # A net grows along a ridge that it is still climbing, and closes in across it.
            is_climbing, best = np.abs(moved - centres) > 0.9 * steps, max(best, float(found.max()))
            doubt = ranked[:, -1] - ranked[:, -2 * _NET_SIDE]
            hoped = ranked[:, -1] * (1 + _CLIMB * is_climbing.any(axis=1)) + doubt
            # In a flame's fringe, the flux rises to a point that a coarse net can straddle.
            gains = found - np.where(radiated.in_flame, math.inf, radiated.flux).reshape(
                found.shape
            )
            hoped += gains.max(axis=1).clip(0) * (number < _ROUNDS_IN_FRINGE)
            kept = hoped > best * (1 + self.tolerances.hot_spot)
            centres, steps = moved[kept], (steps * np.where(is_climbing, 2, 0.4))[kept]
            faces = faces[kept]
        return best

    def felt(self, flame: Flame | None) -> FloatArray:
        """The flux [kW/m²] by which each patch is judged: its own, or that at the tank's centre."""
        if not flame or self.tank.exposure_point != "centre":
            return self.irradiance(flame).flux
        point = np.array([[*self.tank.position, flame.main.elevation]])
        normal = np.append(flame.centre_felt_from(point)[0] - self.tank.position, 1e-12)
        flux = self._radiator(flame, point, normal[None] / np.linalg.norm(normal)).flux
        return flux.repeat(len(self.mesh.points))

    def table(self, flames: Iterable[Flame | None]) -> FloatArray:
        """The flux that is `felt` from each flame, as (flame, patch)."""
        return np.array([*map(self.felt, flames)])

    def _is_roof(self) -> Flags:
        return (self.mesh.patches.faces > 0) & (self.tank.shape == "vertical")

    def dry_from(self) -> FloatArray:
        """The time [s] from which each patch is dry. A floating roof lies on the liquid."""
        if len(self._dry_from) < len(self.mesh.points):
            times = self.contents.dry_from(self.mesh.points[:, 2] - self._placed.elevation)
            is_afloat = self._is_roof() & (self.tank.roof == "floating")
            self._dry_from = np.where(is_afloat, math.inf, times)
        return self._dry_from

    def plates(self, times: FloatArray, flux: FloatArray) -> Plates:
        """Every patch as a plate, under what any protection leaves of a (time, patch) `flux`."""
        thickness = np.where(self._is_roof(), self.tank.roof_thickness, self.tank.shell_thickness)
        borne = (1 - self.tank.flux_reduction) * flux
        count = flux.shape[1]  # the mesh may have grown since
        return Plates(times, borne, thickness[:count], self.dry_from()[:count], self.air)

    def _gap(self, flame: Flame | None) -> float:
        """How far [m] the tank is from a flame, as seen from above."""
        if not flame or flame.joined:
            return min(map(self._gap, flame.joined if flame else ()), default=math.inf)
        if flame not in self._gaps:
            self._gaps[flame] = self.tank.plan.distance(flame.plan)
        return self._gaps[flame]

    def is_clear_of(self, flame: Flame | None) -> bool:
        """Whether a flame is too far off to touch the tank, or to heat it between the patches."""
        return self._gap(flame) > 2 * self._coarsest

    def _patch_size(self, flame: Flame | None) -> float:
        """The size [m] that patches need, to show the hottest place under a flame."""
        size = max(_SHARE_OF_GAP * self._gap(flame), _SMALLEST_PATCH)
        return size / self.tolerances.tank_fineness

    def _sizes_beside(self, flames: Iterable[Flame | None]) -> Iterator[FloatArray]:
        """For each small fire, the size [m] that each patch may have, lest it slip between them."""
        for fire in dict.fromkeys(
            one for flame in flames if flame for one in flame.separate_flames
        ):
            if _SHARE_OF_FLAME * max(fire.size, 2 * self._gap(fire)) < self._coarsest:
                distances = np.linalg.norm(self.mesh.points - fire.main.middle, axis=1)
                sizes = _SHARE_OF_FLAME * np.maximum(fire.size, 2 * distances)
                yield np.maximum(sizes, 2 * _SMALLEST_PATCH)

    def refine(self, times: FloatArray, flames: Sequence[Flame | None]) -> None:
        """Split the mesh beside each small flame, round the hottest patch and the hottest dry patch
        under each flame, and round the steel that fails first, until they are small enough.
        """
        sizes, water = (
            np.array([*map(self._patch_size, flames)]),
            (self.tank.water_spray, self.tank.water_start),
        )
        for _ in range(_MOST_ROUNDS if sizes.min() < self.mesh.sizes.max() else 0):
            flux = self.table(flames)
            plates, needed = self.plates(times, flux), np.full(flux.shape[1], math.inf)
            faces, dry = self.mesh.patches.faces, flux * (plates.dry_from <= times[:, None])
            least = np.maximum(NEGLIGIBLE_FLUX, _MATTERS * dry.max(axis=1))
            for table in (flux, *(dry * (faces == face) for face in np.unique(faces))):
                counts = table.max(axis=1) > least
                np.minimum.at(needed, table.argmax(axis=1)[counts], sizes[counts])
            curve = plates.only(worst := plates.worst()).heated(*water)
            first = np.minimum(curve.temperature, self.tank.failure_temperature).argmax()
            needed[worst[int(curve.plate[first])]] = sizes.min()
            # One that is small enough still gets neighbours, so that the mesh climbs a ridge.
            is_hottest = needed < self.mesh.sizes.max()
            needed = np.min([needed, *self._sizes_beside(flames)], axis=0)
            is_large = self.mesh.sizes > needed
            self.mesh.surround(np.flatnonzero(is_large | is_hottest), is_large)
            if len(self.mesh.points) == len(needed):
                return
