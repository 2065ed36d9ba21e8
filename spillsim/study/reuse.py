"""Which of a study's runs still hold once an option has changed the site."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray
from spillsim.runtime.digests import digest
from spillsim.simulation.case import Case
from spillsim.site.placement import Placement
from spillsim.site.site import Obstacle
from spillsim.site.tanks import Tank
from spillsim.study.cache import RunCache
from spillsim.study.lethality import Course

Points = Callable[[], FloatArray]

# Between the moments that a fire's extent comes from, it may grow by this share of its perimeter.
_MARGIN = 0.02


def _on_site(case: Case, **changes: Any) -> Case:
    leak, site = case.spill.placement.leak, replace(case.spill.placement.site, **changes)
    return case._replace(spill=replace(case.spill, placement=Placement(leak, site)))


def _dry(tank: Tank) -> Tank:
    return replace(tank, water_spray=0.0, water_start=0.0)


def _bare(tank: Tank) -> Tank:
    return replace(_dry(tank), liquid_level=None)


def before_any_failure(case: Case) -> Case:
    """Without what matters only to a tank's failure, and so not to a pool or its cloud."""
    return _on_site(case, tanks=tuple(map(_bare, case.spill.placement.site.tanks)))


def _is_alike(new: Tank, old: Tank, time_to_failure: float, is_safe: float) -> bool:
    if is_safe:
        return digest(_bare(new)) == digest(_bare(old))
    is_spared = time_to_failure == np.inf and not old.water_spray
    return digest(_dry(new)) == digest(_dry(old)) if is_spared else digest(new) == digest(old)


def _meet(obstacles: list[Obstacle], extent: FloatArray, *more: FloatArray) -> bool:
    """Whether any stands in a fire's `extent`, or between that and some `more` places."""
    if not obstacles:
        return False
    fire = shapely.multipoints(extent).convex_hull
    places = shapely.get_coordinates(fire.buffer(_MARGIN * fire.length + 1, quad_segs=2))
    affected = shapely.LineString(np.vstack([places, *more])).convex_hull
    return any(affected.intersects(one.plan) for one in obstacles)


def _new_obstacles(course: Course, old: Case, new: Case) -> list[Obstacle] | None:
    """Those that a `new` case adds to an `old` one; None if its accident may take another course.

    A spray cannot help a tank that never failed, nor a level matter to one that could not fail. An
    obstacle matters only if it meets the fire, or stands between that and a tank that could fail.
    """
    before, after = old.spill.placement.site, new.spill.placement.site
    if len(before.tanks) != len(after.tanks) or not all(
        map(_is_alike, after.tanks, before.tanks, *course.tanks[2:])
    ):
        return None
    known = {digest(one) for one in before.obstacles}
    added = [one for one in after.obstacles if digest(one) not in known]
    kept = tuple(one for one in after.obstacles if one not in added)
    if digest(_on_site(new, tanks=before.tanks, obstacles=kept)) != digest(old):
        return None
    if added and (old.exposure.type not in ("purple-book", "fixed") or before.terrain):
        return None  # it may bar an escape, or change the ground that is read
    tanks = zip(before.tanks, course.tanks[3], strict=True)
    heated = (one.outline() for one, is_safe in tanks if not is_safe)
    return None if _meet(added, course.extent, *heated) else added


@dataclass
class Earlier:
    """What a study and its options have worked out so far. Each is found by a digest."""

    stored: RunCache
    timings: dict[str, Any] = field(default_factory=dict)
    edges: dict[str, shapely.Geometry] = field(default_factory=dict)
    keys: set[str] = field(default_factory=set)
    courses: dict[str, Course] = field(default_factory=dict)  # of runs that lack only their harm
    _runs: dict[str, dict[str, tuple[Case, Points]]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    def key_for(self, key: str, case: Case, points: Points) -> str:
        """That of an earlier run whose harm is the same, or else its own."""
        alike = self._runs[digest(case.air, case.spill.placement.leak)]
        for other, (old, theirs) in () if key in self.keys else alike.items():
            if other not in self.keys or not (outcome := self.stored.load(other)):
                continue
            if (added := _new_obstacles(course := outcome.course, old, case)) is None:
                continue
            harmed = theirs()[outcome.places, :2]
            is_shaded = _meet(added, course.extent, course.ball_extent, harmed)
            if not is_shaded and np.array_equal(theirs(), points()):
                return other
            self.courses[key] = course
        alike[key] = case, points
        return key
